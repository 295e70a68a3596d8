//! Changing when and how often a signal is sampled, without filtering it.

use std::iter::repeat_n;

use cosimo_kernel::{Firing, In, Logic, Out, Particle, Ports, Result, Setup, Star, Time};

use super::batch::Batch;
use crate::check;
use crate::digital::RisingEdge;

/// Keeps the first of every `factor` particles.
#[derive(Ports)]
pub struct Downsample<T: Particle> {
    input: In<T>,
    output: Out<T>,
    factor: usize,
    /// How many particles to drop before the next is kept.
    skip: usize,
    batch: Batch<T>,
}

impl<T: Particle> Downsample<T> {
    /// A star that lowers the rate by `factor`.
    pub fn new(factor: usize) -> Self {
        Self {
            input: In::new(),
            output: Out::new(),
            factor,
            skip: 0,
            batch: Batch::new(),
        }
    }
}

impl<T: Particle> Star for Downsample<T> {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.batch.declare(setup, &self.input, self.factor);
        check::rate("factor", self.factor)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        self.batch
            .process(cx, &self.input, &self.output, |window, kept| {
                kept.extend(window.iter().skip(self.skip).step_by(self.factor).cloned());
                self.skip = self.skip + kept.len() * self.factor - window.len();
            })
    }
}

/// Sends `factor` particles for each one. In DE they leave together.
#[derive(Ports)]
pub struct Upsample<T: Particle> {
    input: In<T>,
    output: Out<T>,
    factor: usize,
    fill: Option<T>,
    batch: Batch<T>,
}

impl<T: Particle> Upsample<T> {
    /// A star that follows each particle with `factor - 1` of `fill`.
    pub fn new(factor: usize, fill: T) -> Self {
        Self {
            fill: Some(fill),
            ..Self::holding(factor)
        }
    }

    /// A star that sends each particle `factor` times.
    pub fn holding(factor: usize) -> Self {
        Self {
            input: In::new(),
            output: Out::new(),
            factor,
            fill: None,
            batch: Batch::new(),
        }
    }
}

impl<T: Particle> Star for Upsample<T> {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.batch.declare(setup, &self.input, 1);
        setup.rate(&self.output, self.factor);
        check::rate("factor", self.factor)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        self.batch
            .process(cx, &self.input, &self.output, |window, results| {
                for particle in window.iter() {
                    let fill = self.fill.as_ref().unwrap_or(particle);
                    results.push(particle.clone());
                    results.extend(repeat_n(fill, self.factor - 1).cloned());
                }
            })
    }
}

/// Sends its input's latest value, if it has had one, at each rising edge of a clock. For DE.
///
/// The sample leaves one microstep after the edge, so the star can close a loop.
#[derive(Ports)]
pub struct SampleHold<T: Particle> {
    input: In<T>,
    /// Samples as it rises.
    clock: In<Logic>,
    output: Out<T>,
    edge: RisingEdge,
}

impl<T: Particle> SampleHold<T> {
    /// A sampler that has seen no clock.
    pub fn new() -> Self {
        Self {
            input: In::new(),
            clock: In::new(),
            output: Out::new(),
            edge: RisingEdge::default(),
        }
    }
}

impl<T: Particle> Default for SampleHold<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Particle> Star for SampleHold<T> {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        check::timed(setup, "a sample-and-hold")?;
        setup.delay(&self.output, Time::ZERO);
        check::connected(setup, "input", &self.input)?;
        check::connected(setup, "clock", &self.clock)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        if let (Some(value), true) = (cx.latest(&self.input), self.edge.rises(cx, &self.clock)) {
            cx.put_after(&self.output, Time::ZERO, value);
        }
        Ok(())
    }
}
