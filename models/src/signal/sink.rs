//! Where streams end. Read a sink's state with `universe.star(&handle)`.

use cosimo_kernel::{Firing, In, Particle, Ports, Result, Setup, Star};

use super::batch::Intake;
use crate::check;

/// Keeps every particle. For their times too, use [`Universe::probe`](cosimo_kernel::Universe::probe).
#[derive(Ports)]
pub struct Collect<T: Particle> {
    input: In<T>,
    values: Vec<T>,
    intake: Intake,
}

impl<T: Particle> Collect<T> {
    /// An empty collection.
    pub fn new() -> Self {
        Self {
            input: In::new(),
            values: Vec::new(),
            intake: Intake::default(),
        }
    }

    /// The particles so far, oldest first.
    pub fn values(&self) -> &[T] {
        &self.values
    }
}

impl<T: Particle> Default for Collect<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Particle> Star for Collect<T> {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.intake = Intake::declare(setup, &self.input, 1);
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        self.values
            .extend_from_slice(&self.intake.take(cx, &self.input)?);
        Ok(())
    }
}

/// Counts particles and drops them.
#[derive(Ports)]
pub struct Discard<T: Particle> {
    input: In<T>,
    count: u64,
    intake: Intake,
}

impl<T: Particle> Discard<T> {
    /// A sink that has seen nothing.
    pub fn new() -> Self {
        Self {
            input: In::new(),
            count: 0,
            intake: Intake::default(),
        }
    }

    /// How many particles have come.
    pub fn count(&self) -> u64 {
        self.count
    }
}

impl<T: Particle> Default for Discard<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Particle> Star for Discard<T> {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.intake = Intake::declare(setup, &self.input, 1);
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        self.count += self.intake.take(cx, &self.input)?.len() as u64;
        Ok(())
    }
}

/// Keeps the statistics of its samples in constant memory. Each counts once, whatever its time.
#[derive(Default, Ports)]
pub struct Statistics {
    input: In<f64>,
    count: u64,
    mean: f64,
    /// Squared distances from the running mean, which do not cancel as plain squares would.
    spread: f64,
    range: Option<(f64, f64)>,
    intake: Intake,
}

impl Statistics {
    /// A sink that has seen nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many samples have come.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The mean, from the first sample on.
    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then_some(self.mean)
    }

    /// The unbiased variance, from the second sample on.
    pub fn variance(&self) -> Option<f64> {
        (self.count > 1).then(|| self.spread / (self.count - 1) as f64)
    }

    /// The least sample.
    pub fn min(&self) -> Option<f64> {
        self.range.map(|(min, _)| min)
    }

    /// The greatest sample.
    pub fn max(&self) -> Option<f64> {
        self.range.map(|(_, max)| max)
    }
}

impl Star for Statistics {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.intake = Intake::declare(setup, &self.input, 1);
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        for &sample in self.intake.take(cx, &self.input)?.iter() {
            self.count += 1;
            let distance = sample - self.mean;
            self.mean += distance / self.count as f64;
            self.spread += distance * (sample - self.mean);
            let (min, max) = self.range.unwrap_or((sample, sample));
            self.range = Some((min.min(sample), max.max(sample)));
        }
        Ok(())
    }
}

/// Finishes the run once it has had a number of particles.
#[derive(Ports)]
pub struct StopAfter<T: Particle> {
    input: In<T>,
    left: usize,
}

impl<T: Particle> StopAfter<T> {
    /// A sink that waits for `count` particles.
    pub fn new(count: usize) -> Self {
        Self {
            input: In::new(),
            left: count,
        }
    }
}

impl<T: Particle> Star for StopAfter<T> {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        check::at_least_one("count", self.left)?;
        check::connected(setup, "input", &self.input)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        if cx.get(&self.input).is_some() {
            self.left = self.left.saturating_sub(1);
        }
        if self.left == 0 {
            cx.finish();
        }
        Ok(())
    }
}
