//! What a `.meas` card asks for.

use std::num::NonZeroU64;

use cosimo_solvers::Femtos;

use crate::diagnostic::{Result, Warnings};
use crate::expr::{self, Binding, Effort, Environment, Expr};
use crate::{Diagnostic, Location, Problem, Signal};

/// A `.meas tran` card.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// As typed. No two differ only in case.
    pub name: String,
    /// What to measure.
    pub kind: MeasurementKind,
    /// Where the name stands.
    pub location: Location,
}

/// The forms of a [`Measurement`].
#[derive(Clone, Debug)]
pub enum MeasurementKind {
    /// `find SIGNAL at=TIME` or `find SIGNAL when ...`: the signal's value at that instant.
    Find(Signal, Instant),
    /// `when ...`: the time of a crossing.
    When(Crossing),
    /// `trig ... targ ...`: the second instant less the first. Each is found on its own.
    Interval(Instant, Instant),
    /// `avg`, `rms` and the like.
    Statistic(Statistic, Signal, Window),
    /// `param=...`.
    Formula(Formula),
}

/// A moment in the run.
#[derive(Clone, Debug)]
pub enum Instant {
    /// `at=TIME`.
    At(Femtos),
    /// When a signal crosses a level.
    Crossing(Box<Crossing>),
}

/// One passage of a signal through a level.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Crossing {
    /// The signal.
    pub signal: Signal,
    /// What it crosses.
    pub level: Level,
    /// The direction that counts.
    pub edge: Edge,
    /// Which of the passages that count.
    pub occurrence: Occurrence,
    /// Only passages in here count. `td=` is its start.
    pub window: Window,
}

/// What a [`Crossing`] crosses.
#[derive(Clone, Debug)]
pub enum Level {
    /// A constant.
    Value(f64),
    /// Another signal.
    Signal(Signal),
}

/// The direction of a [`Crossing`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    /// `rise=`
    Rise,
    /// `fall=`
    Fall,
    /// `cross=`, or no direction given.
    Either,
}

/// Which of several crossings is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occurrence {
    /// Counted from 1.
    Nth(NonZeroU64),
    /// `last`
    Last,
}

/// `from=` and `to=`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Window {
    /// Its start, if given. Otherwise it starts with the output, at `.tran`'s start time.
    pub from: Option<Femtos>,
    /// Its end, if given, which is after its start.
    pub to: Option<Femtos>,
}

/// A figure over a [`Window`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statistic {
    /// `avg`
    Average,
    /// `rms`
    Rms,
    /// `min`
    Minimum,
    /// `max`
    Maximum,
    /// `min_at`: the time of the minimum.
    TimeOfMinimum,
    /// `max_at`: the time of the maximum.
    TimeOfMaximum,
    /// `pp`
    PeakToPeak,
    /// `integ`
    Integral,
}

/// An expression over the results of earlier measurements.
#[derive(Clone, Debug)]
pub struct Formula {
    pub(super) expr: Expr,
    /// The measurements that it names, each with its position in the deck's list.
    pub(super) inputs: Vec<(String, usize)>,
}

impl Formula {
    /// Takes the results of [`Deck::measurements`](crate::Deck::measurements) so far, in order,
    /// with `None` for each that failed.
    pub fn evaluate(&self, earlier: &[Option<f64>]) -> Result<f64> {
        let results = Results {
            formula: self,
            earlier,
        };
        expr::reduce(&self.expr, &results, &Effort::new(&Warnings::default()))?.constant()
    }
}

struct Results<'r> {
    formula: &'r Formula,
    earlier: &'r [Option<f64>],
}

impl Environment for Results<'_> {
    fn lookup(&self, name: &str, at: &Location, _: &Effort<'_>) -> Result<Binding> {
        let input = self.formula.inputs.iter().find(|(input, _)| input == name);
        let value = input.and_then(|&(_, index)| *self.earlier.get(index)?);
        value.map(Binding::Value).ok_or_else(|| {
            Diagnostic::at(
                at,
                Problem::Undefined,
                format!("`{}` has no result", at.text()),
            )
        })
    }
}
