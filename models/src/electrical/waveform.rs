//! What a source built in Rust puts out.

use cosimo_kernel::Time;
use cosimo_solvers::{Pulse, Pwl, Sine, Source};

/// The volts or amperes of a source over time. A plain number is a constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Waveform(pub(super) Source);

impl Waveform {
    /// `offset + amplitude sin(2π hertz t)`.
    pub fn sine(offset: f64, amplitude: f64, hertz: f64) -> Self {
        Self(Sine::new(offset, amplitude, hertz).into())
    }

    /// Starts to rise from `low` at `delay` and then once a `period`. Each of its two edges takes
    /// `edge`, and it stays at `high` for `width` between them.
    pub fn pulses(low: f64, high: f64, delay: Time, edge: Time, width: Time, period: Time) -> Self {
        let shape = Pulse::new(low, high)
            .rise(edge.as_fs())
            .fall(edge.as_fs())
            .width(width.as_fs());
        Self(shape.delay(delay.as_fs()).period(period.as_fs()).into())
    }

    /// Straight lines through `points`, which are in time order. Two at one time make a jump.
    pub fn lines(points: impl IntoIterator<Item = (Time, f64)>) -> Self {
        Self(
            Pwl::new(
                points
                    .into_iter()
                    .map(|(time, value)| (time.as_fs(), value)),
            )
            .into(),
        )
    }

    /// Sets its magnitude and its phase in degrees for [`Circuit::ac`](super::Circuit::ac).
    #[must_use]
    pub fn ac(self, magnitude: f64, degrees: f64) -> Self {
        Self(self.0.with_ac(magnitude, degrees))
    }
}

impl From<f64> for Waveform {
    fn from(value: f64) -> Self {
        Self(value.into())
    }
}
