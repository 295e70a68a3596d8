//! A square wave of logic values.

use cosimo_kernel::{Firing, Logic, Out, Ports, Result, Setup, Star, Time};

use crate::check;

/// A clock that is 0 at time zero, and by default rises half a period later. For DE.
#[derive(Ports)]
pub struct Clock {
    output: Out<Logic>,
    period: Time,
    high_time: Time,
    first_edge: Option<Time>,
    high: bool,
}

impl Clock {
    /// A clock that rises once every `period`.
    pub fn new(period: Time) -> Self {
        Self {
            output: Out::new(),
            period,
            high_time: period / 2,
            first_edge: None,
            high: false,
        }
    }

    /// Sets how long it is high in each period. The default is half.
    #[must_use]
    pub fn high_time(self, high_time: Time) -> Self {
        Self { high_time, ..self }
    }

    /// Sets when it first rises. The default is when it has been low for its usual time.
    #[must_use]
    pub fn first_edge(self, time: Time) -> Self {
        Self {
            first_edge: Some(time),
            ..self
        }
    }
}

impl Star for Clock {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        check::timed(setup, "a clock")?;
        check::parameter(
            self.period.as_fs() > 1,
            "period",
            self.period,
            "at least 2 fs",
        )?;
        let fits = Time::ZERO < self.high_time && self.high_time < self.period;
        check::parameter(
            fits,
            "high_time",
            self.high_time,
            "between zero and the period",
        )
    }

    fn begin(&mut self, cx: &mut Firing) -> Result<()> {
        cx.put(&self.output, Logic::Zero);
        cx.wake_at(self.first_edge.unwrap_or(self.period - self.high_time));
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        self.high = !self.high;
        if cx.now() == Time::ZERO {
            // Readers must see the 0 first, or there would be no edge.
            cx.put_after(&self.output, Time::ZERO, Logic::One);
        } else {
            cx.put(&self.output, self.high.into());
        }
        cx.wake_after(if self.high {
            self.high_time
        } else {
            self.period - self.high_time
        });
        Ok(())
    }
}
