//! Random and pseudo-random sources.

use cosimo_kernel::{Firing, Logic, Out, Ports, Result, Setup, Star, Time};

use super::pacer::{Pacer, paced_begin, period_builder};
use crate::check;

/// Independent random samples, set by the universe's seed and the star's path. In DE it needs a period.
#[derive(Ports)]
pub struct Noise {
    output: Out<f64>,
    distribution: Distribution,
    pacer: Pacer,
}

#[derive(Clone, Copy)]
enum Distribution {
    Uniform { low: f64, high: f64 },
    Gaussian { mean: f64, deviation: f64 },
}

impl Noise {
    /// Samples spread evenly between `low` and `high`.
    pub fn uniform(low: f64, high: f64) -> Self {
        Self::of(Distribution::Uniform { low, high })
    }

    /// Normally distributed samples.
    pub fn gaussian(mean: f64, deviation: f64) -> Self {
        Self::of(Distribution::Gaussian { mean, deviation })
    }

    fn of(distribution: Distribution) -> Self {
        Self {
            output: Out::new(),
            distribution,
            pacer: Pacer::default(),
        }
    }

    period_builder!();
}

impl Star for Noise {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        match self.distribution {
            Distribution::Uniform { low, high } => {
                check::finite("low", low)?;
                check::interval(low, high)?;
                check::finite("high - low", high - low)?;
            }
            Distribution::Gaussian { mean, deviation } => {
                check::finite("mean", mean)?;
                check::not_negative("deviation", deviation)?;
            }
        }
        self.pacer.setup(setup)
    }

    paced_begin!();

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let sample = match self.distribution {
            Distribution::Uniform { low, high } => low + (high - low) * cx.random().uniform(),
            Distribution::Gaussian { mean, deviation } => mean + deviation * cx.random().normal(),
        };
        cx.put(&self.output, sample);
        self.pacer.rearm(cx);
        Ok(())
    }
}

/// For each order `n`, the `m` of the primitive polynomial `x^n + x^m + 1`.
const PRBS_TAPS: [(u32, u32); 9] = [
    (7, 6),
    (9, 5),
    (10, 7),
    (11, 9),
    (15, 14),
    (17, 14),
    (20, 3),
    (23, 18),
    (31, 28),
];

/// A maximal-length bit sequence, which repeats after `2^order - 1` bits. In DE it needs a period.
///
/// | `order` | 7 | 9 | 10 | 11 | 15 | 17 | 20 | 23 | 31 |
/// |---|---|---|---|---|---|---|---|---|---|
/// | `m` | 6 | 5 | 7 | 9 | 14 | 14 | 3 | 18 | 28 |
///
/// Bit `k` is the exclusive or of bits `k - order` and `k - m`. No order is inverted.
#[derive(Ports)]
pub struct Prbs {
    output: Out<Logic>,
    order: u32,
    tap: u32,
    /// The bits sent last, the newest in bit 0.
    history: u32,
    seed: Option<u32>,
    pacer: Pacer,
}

impl Prbs {
    /// The sequence of this order.
    pub fn new(order: u32) -> Self {
        Self {
            output: Out::new(),
            order,
            tap: 0,
            history: 0,
            seed: None,
            pacer: Pacer::default(),
        }
    }

    /// Sets the `order` bits that came before the first, the newest in bit 0. The default is all ones.
    #[must_use]
    pub fn seed(self, seed: u32) -> Self {
        Self {
            seed: Some(seed),
            ..self
        }
    }

    period_builder!();
}

impl Star for Prbs {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        let known = PRBS_TAPS
            .into_iter()
            .find(|&(order, _)| order == self.order);
        let orders = format!("one of {:?}", PRBS_TAPS.map(|(order, _)| order));
        check::parameter(known.is_some(), "order", self.order, &orders)?;
        self.tap = known.unwrap_or_default().1;
        let ones = (1 << self.order) - 1;
        self.history = self.seed.unwrap_or(ones);
        let fits = (1..=ones).contains(&self.history);
        check::parameter(fits, "seed", self.history, &format!("from 1 to {ones}"))?;
        setup.batches();
        self.pacer.setup(setup)
    }

    paced_begin!();

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        self.pacer.send(cx, &self.output, |_| {
            let bit = (self.history >> (self.order - 1) ^ self.history >> (self.tap - 1)) & 1;
            self.history = self.history << 1 | bit;
            Logic::from(bit == 1)
        });
        Ok(())
    }
}

/// Arrivals at independent, exponentially distributed intervals. For DE.
#[derive(Ports)]
pub struct Poisson {
    /// The time of each arrival, so that a later star can tell its age.
    output: Out<Time>,
    mean_interval: Time,
}

impl Poisson {
    /// Arrivals that are `mean_interval` apart on average.
    pub fn new(mean_interval: Time) -> Self {
        Self {
            output: Out::new(),
            mean_interval,
        }
    }

    fn await_next(&self, cx: &mut Firing) -> Result<()> {
        let interval = exponential_time(cx, self.mean_interval)?;
        cx.wake_after(interval);
        Ok(())
    }
}

impl Star for Poisson {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        check::timed(setup, "a Poisson process")?;
        check::longer_than_zero("mean_interval", self.mean_interval)
    }

    fn begin(&mut self, cx: &mut Firing) -> Result<()> {
        self.await_next(cx)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        cx.put(&self.output, cx.now());
        self.await_next(cx)
    }
}

pub(super) fn exponential_time(cx: &mut Firing, mean: Time) -> Result<Time> {
    Time::from_seconds(mean.as_seconds() * cx.random().exponential())
}
