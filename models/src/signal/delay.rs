//! Delays, in time or in samples.

use std::collections::VecDeque;

use cosimo_kernel::{Firing, In, Out, Particle, Ports, Result, Setup, Star, Time};

use crate::check;

/// Passes every particle on, later.
#[derive(Ports)]
pub struct Delay<T: Particle> {
    input: In<T>,
    output: Out<T>,
    lag: Lag<T>,
}

enum Lag<T> {
    Time(Time),
    Samples(VecDeque<T>),
}

impl<T: Particle> Delay<T> {
    /// A delay of `time`, which can close a loop. For DE.
    pub fn new(time: Time) -> Self {
        Self {
            input: In::new(),
            output: Out::new(),
            lag: Lag::Time(time),
        }
    }

    /// Sends one particle for each that comes: first `initial`, then the input's.
    ///
    /// It waits for its input, so it cannot close a loop. In dataflow,
    /// [`Output::primed`](cosimo_kernel::Output::primed) does that.
    pub fn samples(initial: impl IntoIterator<Item = T>) -> Self {
        Self {
            lag: Lag::Samples(initial.into_iter().collect()),
            ..Self::new(Time::ZERO)
        }
    }
}

impl<T: Particle> Star for Delay<T> {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        if let Lag::Time(time) = self.lag {
            check::timed(setup, "a delay in time")?;
            setup.delay(&self.output, time);
        }
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let Some(particle) = cx.get(&self.input) else {
            return Ok(());
        };
        match &mut self.lag {
            Lag::Time(time) => cx.put_after(&self.output, *time, particle),
            Lag::Samples(line) => {
                line.push_back(particle);
                cx.put_all(&self.output, line.pop_front());
            }
        }
        Ok(())
    }
}
