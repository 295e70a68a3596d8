//! Spans of time: the one that a measurement asks about, and the one that it is looking at.

use cosimo_kernel::Time;

use super::NotMeasured;
use super::reading::Instant;
use crate::curve::{Curve, Piece};

/// The part of a run that a measurement covers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Window {
    pub(super) from: Option<Time>,
    pub(super) to: Option<Time>,
}

impl Window {
    /// From the signal's first sample to the end of the run.
    pub fn whole() -> Self {
        Self::default()
    }

    /// Sets its start.
    #[must_use]
    pub fn from(mut self, time: Time) -> Self {
        self.from = Some(time);
        self
    }

    /// Sets its end.
    #[must_use]
    pub fn to(mut self, time: Time) -> Self {
        self.to = Some(time);
        self
    }

    pub(super) fn start(self) -> Time {
        self.from.unwrap_or(Time::ZERO)
    }

    pub(super) fn end(self) -> Time {
        self.to.unwrap_or(Time::MAX)
    }
}

/// A time in which no signal gets a new piece. It excludes `end`, unless that is also `start`.
#[derive(Clone, Copy)]
pub struct Stretch<'m> {
    pub start: Time,
    pub end: Time,
    pub pieces: &'m [Option<Piece>],
    pub names: &'m [String],
    pub tolerance: f64,
}

impl Stretch<'_> {
    /// The part that lies in `window`, which may be a single instant.
    pub fn within(&self, window: Window) -> Option<Self> {
        let (start, end) = (self.start.max(window.start()), self.end.min(window.end()));
        let excluded = start == self.end && self.start < self.end;
        (start <= end && !excluded).then_some(Self {
            start,
            end,
            ..*self
        })
    }

    /// `None` before the signal's first sample.
    pub fn curve(&self, channel: usize) -> Result<Option<Curve>, NotMeasured> {
        match self.pieces[channel].map(|piece| piece.between(self.start, self.end)) {
            Some(curve) if !curve.is_finite() => {
                Err(NotMeasured::no_value(&self.names[channel], self.start))
            }
            curve => Ok(curve),
        }
    }

    /// The instant a fraction `u` of the way through.
    pub fn instant(&self, u: f64) -> Instant {
        Instant::after(self.start, u * (self.end - self.start).as_fs() as f64)
    }
}
