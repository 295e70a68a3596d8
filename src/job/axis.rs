//! What a measurement runs along. A sweep is laid out in time, so that one kind of recorder serves
//! every analysis.

use crate::Time;

#[derive(Clone, Copy)]
pub(super) enum Axis {
    Time { start: Time, stop: Time },
    Sweep { first: f64, last: f64 },
}

/// How long a sweep lasts: so long that a tick is finer than any `f64` but those near its start.
const SWEEP_SECONDS: f64 = 1e6;
/// How far outside a sweep rounding may have put one of its ends.
const SLACK: f64 = 1e-12;

impl Axis {
    pub fn start(self) -> Time {
        match self {
            Self::Time { start, .. } => start,
            Self::Sweep { .. } => Time::ZERO,
        }
    }

    /// How far the axis moves in a second. It is negative for a falling sweep.
    pub fn rate(self) -> f64 {
        match self {
            Self::Sweep { first, last } if first != last => (last - first) / SWEEP_SECONDS,
            _ => 1.0,
        }
    }

    pub fn position(self, seconds: f64) -> f64 {
        match self {
            Self::Time { .. } => seconds,
            Self::Sweep { first, .. } => first + seconds * self.rate(),
        }
    }

    /// The time of `position`, or of the nearest end of the axis.
    pub fn nearest(self, position: f64) -> Time {
        let seconds = match self {
            Self::Time { .. } => position.max(0.0),
            Self::Sweep { first, last } if first == last => 0.0,
            Self::Sweep { first, last } => {
                ((position - first) / (last - first)).clamp(0.0, 1.0) * SWEEP_SECONDS
            }
        };
        cosimo_solvers::femtos(seconds).map_or(Time::MAX, Time::from_fs)
    }

    pub fn time(self, position: f64) -> Result<Time, String> {
        let (low, high) = match self {
            Self::Time { .. } => (0.0, f64::INFINITY),
            Self::Sweep { first, last } => (first.min(last), first.max(last)),
        };
        if position < low - SLACK * low.abs() || position > high + SLACK * high.abs() {
            return Err(format!("{position:e} is outside the analysis"));
        }
        Ok(self.nearest(position))
    }
}
