//! Figures over a window.

use cosimo_kernel::Time;

use super::reading::Instant;
use super::{NotMeasured, Stretch, Value, Window};

/// A figure for a signal over a [`Window`]. A jump at the very end of the window lies outside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Statistic {
    /// The mean over time.
    Average,
    /// The root of the mean square.
    Rms,
    /// The integral over time, in seconds.
    Integral,
    /// The lowest value.
    Minimum,
    /// The highest value.
    Maximum,
    /// The highest value less the lowest.
    PeakToPeak,
    /// When the lowest value is first reached.
    TimeOfMinimum,
    /// When the highest value is first reached.
    TimeOfMaximum,
}

pub struct Accumulator {
    statistic: Statistic,
    window: Window,
    covered: Time,
    integral: Sum,
    lowest: (f64, Instant),
    highest: (f64, Instant),
}

/// A compensated sum, whose error does not grow with the number of pieces.
#[derive(Default)]
struct Sum {
    total: f64,
    excess: f64,
}

impl Sum {
    fn add(&mut self, term: f64) {
        let term = term - self.excess;
        let total = self.total + term;
        self.excess = (total - self.total) - term;
        self.total = total;
    }
}

impl Accumulator {
    pub fn new(statistic: Statistic, window: Window) -> Self {
        let start = Instant::after(Time::ZERO, 0.0);
        Self {
            statistic,
            window,
            covered: Time::ZERO,
            integral: Sum::default(),
            lowest: (f64::INFINITY, start),
            highest: (f64::NEG_INFINITY, start),
        }
    }

    pub fn window(&self) -> Window {
        self.window
    }

    pub fn examine(&mut self, stretch: &Stretch<'_>) -> Result<(), NotMeasured> {
        let Some(part) = stretch
            .within(self.window)
            .filter(|part| part.start < part.end)
        else {
            return Ok(());
        };
        let curve = match part.curve(0)? {
            Some(curve) => curve,
            None if self.window.from.is_none() => return Ok(()),
            None => return Err(NotMeasured::no_value(&part.names[0], part.start)),
        };
        let length = part.end - part.start;
        self.covered += length;
        match self.statistic {
            Statistic::Average | Statistic::Integral => {
                self.integral.add(curve.mean() * length.as_seconds());
            }
            Statistic::Rms => self.integral.add(curve.mean_square() * length.as_seconds()),
            _ => {
                for (u, value) in curve.knots().map(|u| (u, curve.at(u))) {
                    if value < self.lowest.0 {
                        self.lowest = (value, part.instant(u));
                    }
                    if value > self.highest.0 {
                        self.highest = (value, part.instant(u));
                    }
                }
            }
        }
        Ok(())
    }

    pub fn result(&self, name: &str, ended: Time) -> Result<Value, NotMeasured> {
        let (start, needed) = (
            self.window.start(),
            self.window.to.unwrap_or(self.window.start()),
        );
        if needed > ended {
            return Err(NotMeasured::RunTooShort { needed, ended });
        }
        if start >= self.window.end().min(ended) {
            return Err(NotMeasured::EmptyWindow);
        }
        if self.covered == Time::ZERO {
            return Err(NotMeasured::no_value(name, start));
        }
        let mean = self.integral.total / self.covered.as_seconds();
        Ok(match self.statistic {
            Statistic::Average => mean.into(),
            Statistic::Rms => mean.sqrt().into(),
            Statistic::Integral => self.integral.total.into(),
            Statistic::Minimum => self.lowest.0.into(),
            Statistic::Maximum => self.highest.0.into(),
            Statistic::PeakToPeak => (self.highest.0 - self.lowest.0).into(),
            Statistic::TimeOfMinimum => self.lowest.1.into(),
            Statistic::TimeOfMaximum => self.highest.1.into(),
        })
    }
}
