//! A source that follows straight lines between points.

use std::path::Path;

use cosimo_kernel::{Error, Firing, Out, Ports, Result, Setup, Star, Time};

use super::pacer::{Pacer, paced_begin, period_builder};
use super::table;
use crate::check;

/// Samples a piecewise-linear wave. Sample `k` is at `k * period`, so it needs a period in
/// dataflow too.
///
/// The wave is level before its first point and after its last. Two points at one time are a
/// step, and a sample at that time has the later value.
#[derive(Ports)]
pub struct Pwl {
    output: Out<f64>,
    points: Vec<(Time, f64)>,
    /// How many points are no later than the last sample.
    passed: usize,
    pacer: Pacer,
}

impl Pwl {
    /// The wave through `points`, which must be in order.
    pub fn new(points: impl IntoIterator<Item = (Time, f64)>) -> Self {
        let points = points.into_iter().collect();
        Self {
            output: Out::new(),
            points,
            passed: 0,
            pacer: Pacer::default(),
        }
    }

    /// Reads the points from a text file: on each line, a time in seconds and a value.
    ///
    /// Columns are separated by a comma, a semicolon, a tab or blanks. Numbers may have SPICE's
    /// suffixes, in which `M` is milli. Lines of words may come before the first point, and `#`,
    /// `*`, `;` or `//` starts a comment line. What could be read in two ways is an error: a
    /// decimal comma, a scaled unit in the header, a time relative to the one before.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        table::read(path.as_ref()).map(Self::new)
    }

    /// The points of the wave.
    pub fn points(&self) -> &[(Time, f64)] {
        &self.points
    }

    period_builder!();
}

impl Star for Pwl {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        check::parameter(
            !self.points.is_empty(),
            "points",
            "empty",
            "at least one point",
        )?;
        let mut earlier = Time::ZERO;
        for (index, &(time, value)) in self.points.iter().enumerate() {
            if time < earlier || !value.is_finite() {
                return Err(Error::input(format!(
                    "`points[{index}]` is {value} at {time}, but must be finite and not before {earlier}"
                )));
            }
            earlier = time;
        }
        setup.batches();
        self.pacer.setup_with_period(setup).map(drop)
    }

    paced_begin!();

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let period = self.pacer.period.unwrap_or_default();
        self.pacer.send(cx, &self.output, |k| {
            let time = period * k;
            let ahead = self.points[self.passed..].iter();
            self.passed += ahead.take_while(|(at, _)| *at <= time).count();
            let (start, from) = self.points[self.passed.saturating_sub(1)];
            match self.points.get(self.passed) {
                Some(&(end, to)) if self.passed > 0 => {
                    from + (to - from) * ((time - start).as_seconds() / (end - start).as_seconds())
                }
                _ => from,
            }
        });
        Ok(())
    }
}
