//! What a `.meas` card asks for.

use std::num::NonZeroU64;

use crate::diagnostic::Result;
use crate::expr::{Expr, Node};
use crate::{AnalysisId, Diagnostic, Location, Problem, Signal};

/// A result that the deck asks for: by `.meas` or `.four`, or in a script.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// As typed.
    pub name: String,
    /// What to measure.
    pub kind: MeasurementKind,
    /// The analysis that it belongs to. A formula may have none.
    pub analysis: Option<AnalysisId>,
    /// Whether it is printed, and not only used by later ones.
    pub is_shown: bool,
    /// Where the name stands.
    pub location: Location,
}

/// The forms of a [`Measurement`].
#[derive(Clone, Debug)]
pub enum MeasurementKind {
    /// `find SIGNAL at=TIME` or `find SIGNAL when ...`: the signal's value at that instant.
    Find(Signal, Instant),
    /// `deriv`: like `Find`, for the signal's slope.
    Slope(Signal, Instant),
    /// The signal at the operating point.
    Value(Signal),
    /// `.four`: the harmonics of this frequency in the last period of the run.
    Fourier(Signal, f64),
    /// `when ...`: the time of a crossing.
    When(Crossing),
    /// `trig ... targ ...`: the second instant less the first. Each is found on its own.
    Interval(Instant, Instant),
    /// `avg`, `rms` and the like.
    Statistic(Statistic, Signal, Window),
    /// `param=...`.
    Formula(Formula),
}

/// A moment in the run, or a point of a sweep.
#[derive(Clone, Debug)]
pub enum Instant {
    /// `at=TIME`.
    At(Formula),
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
    Value(Formula),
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
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Window {
    /// Its start, if given. Otherwise it starts with the output, at `.tran`'s start time.
    pub from: Option<Formula>,
    /// Its end, if given.
    pub to: Option<Formula>,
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

/// A number, or an expression over the results of earlier measurements.
#[derive(Clone, Debug)]
pub struct Formula(pub(crate) Expr);

impl Formula {
    /// Takes the results of [`Deck::measurements`](crate::Deck::measurements) so far, in order,
    /// with `None` for each that failed.
    pub fn evaluate(&self, earlier: &[Option<f64>]) -> Result<f64> {
        let result = |leaf: &Node| match leaf {
            Node::Result(index) => earlier.get(*index).copied().flatten(),
            _ => Some(0.0),
        };
        let failure = |part: &Expr, problem, lack| {
            let message = format!("`{}` has no {lack}", part.location.text());
            Err(Diagnostic::at(&part.location, problem, message))
        };
        if let Some(missing) = self.0.find(&|node| result(node).is_none()) {
            return failure(missing, Problem::Undefined, "result");
        }
        match self
            .0
            .evaluate(&|leaf| result(leaf).unwrap_or_default().into())
            .re
        {
            value if value.is_finite() => Ok(value),
            _ => failure(&self.0, Problem::Invalid, "finite value"),
        }
    }
}
