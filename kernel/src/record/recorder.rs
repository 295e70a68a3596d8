//! The contract of everything that consumes signals as a run goes: files and measurements.

use super::Cubic;
use crate::{Logic, LogicVec, Result, Time};

/// What a recorded signal carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SignalKind {
    /// [`Sample::Logic`].
    Logic,
    /// [`Sample::Bus`], this many bits wide.
    Bus(usize),
    /// [`Sample::Real`].
    Real,
    /// [`Sample::Analog`].
    Analog,
}

/// One signal of a [`Recorder`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Channel {
    /// The name that the user gave it.
    pub name: String,
    /// What it carries.
    pub kind: SignalKind,
}

impl Channel {
    /// A signal called `name`.
    pub fn new(name: impl Into<String>, kind: SignalKind) -> Self {
        Self {
            name: name.into(),
            kind,
        }
    }
}

/// What a signal becomes at some time. It holds until the signal's next sample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Sample {
    /// One digital value.
    Logic(Logic),
    /// A bus.
    Bus(LogicVec),
    /// A number.
    Real(f64),
    /// A piece of a continuous signal.
    Analog(Cubic),
}

/// How much of its analog signals a consumer needs. Less makes the run faster.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Demand {
    /// The first time of interest. The piece in force then may have begun earlier.
    pub from: Time,
    /// The last time of interest.
    pub to: Time,
    /// How far the pieces may stray from the solution, relative to the signal's size.
    pub tolerance: f64,
}

impl Demand {
    /// The whole run, to `tolerance`.
    pub const fn new(tolerance: f64) -> Self {
        Self {
            from: Time::ZERO,
            to: Time::MAX,
            tolerance,
        }
    }

    /// Only the times from `from` to `to`.
    #[must_use]
    pub const fn between(self, from: Time, to: Time) -> Self {
        Self { from, to, ..self }
    }
}

/// The whole run, to one part in 10⁹.
impl Default for Demand {
    fn default() -> Self {
        Self::new(1e-9)
    }
}

/// Consumes signals in time order as the run goes.
///
/// Add one with [`Universe::record`](crate::Universe::record), and give it signals with
/// [`Universe::watch`](crate::Universe::watch).
pub trait Recorder: 'static {
    /// How much of its analog signals it needs. Digital ones always arrive in full.
    fn demand(&self) -> Demand {
        Demand::default()
    }

    /// Called once before any sample, with the signals in the order they were added.
    fn begin(&mut self, channels: &[Channel]) -> Result<()>;

    /// The signal at index `channel` becomes `sample` at `time`.
    ///
    /// Times never decrease. Of several samples of one signal at one time, the last holds.
    fn record(&mut self, time: Time, channel: usize, sample: &Sample) -> Result<()>;

    /// Whether it needs no further sample. Some may still arrive.
    fn is_done(&self) -> bool {
        false
    }

    /// Called once, with the time that the run reached, also when it failed or was interrupted.
    fn end(&mut self, time: Time) -> Result<()>;
}

impl Recorder for Box<dyn Recorder> {
    fn demand(&self) -> Demand {
        (**self).demand()
    }

    fn begin(&mut self, channels: &[Channel]) -> Result<()> {
        (**self).begin(channels)
    }

    fn record(&mut self, time: Time, channel: usize, sample: &Sample) -> Result<()> {
        (**self).record(time, channel, sample)
    }

    fn is_done(&self) -> bool {
        (**self).is_done()
    }

    fn end(&mut self, time: Time) -> Result<()> {
        (**self).end(time)
    }
}
