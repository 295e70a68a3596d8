//! When a sampled source sends.

use cosimo_kernel::{Error, Firing, Out, Particle, Result, Setup, Time};

use crate::check;

/// Fires a source once a period in DE, and leaves it to the scheduler in dataflow.
#[derive(Default)]
pub(super) struct Pacer {
    pub period: Option<Time>,
    timed: bool,
    sent: u64,
}

impl Pacer {
    /// For a source whose samples do not depend on time.
    pub fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        if self.period.is_none() && !setup.is_timed() {
            return Ok(());
        }
        if !setup.is_timed() {
            setup.warn("`period` has no effect in dataflow, where each firing gives one sample");
        }
        self.setup_with_period(setup).map(drop)
    }

    /// For a source that samples a function of time, and so needs its period in dataflow too.
    pub fn setup_with_period(&mut self, setup: &Setup<'_>) -> Result<Time> {
        self.timed = setup.is_timed();
        let period = self.period.ok_or_else(|| {
            Error::input("`period` is not set")
                .with_hint("give the time between samples with `.period(..)`")
        })?;
        check::longer_than_zero("period", period)?;
        Ok(period)
    }

    pub fn is_timed(&self) -> bool {
        self.timed
    }

    pub fn begin(&self, cx: &mut Firing) {
        if self.timed {
            cx.wake_after(Time::ZERO);
        }
    }

    /// Asks for the next firing.
    #[inline]
    pub fn rearm(&self, cx: &mut Firing) {
        if let (true, Some(period)) = (self.timed, self.period) {
            cx.wake_after(period);
        }
    }

    /// Sends a batch of samples, each made from its number.
    #[inline]
    pub fn send<T: Particle>(
        &mut self,
        cx: &mut Firing,
        output: &Out<T>,
        sample: impl FnMut(u64) -> T,
    ) {
        let first = self.sent;
        self.sent += cx.batch() as u64;
        cx.put_all(output, (first..self.sent).map(sample));
        self.rearm(cx);
    }
}

/// The `period` builder of a star with a `pacer` field.
macro_rules! period_builder {
    () => {
        /// Sets the time between samples. In DE the first is sent at time zero.
        #[must_use]
        pub fn period(mut self, period: cosimo_kernel::Time) -> Self {
            self.pacer.period = Some(period);
            self
        }
    };
}

/// The `begin` of a star with a `pacer` field.
macro_rules! paced_begin {
    () => {
        fn begin(&mut self, cx: &mut Firing) -> Result<()> {
            self.pacer.begin(cx);
            Ok(())
        }
    };
}

pub(super) use {paced_begin, period_builder};
