//! Devices made from a table, or from a user's own function.

use super::Cut;
use crate::device::{Device, Evaluation, Layout};
use crate::error::{Result, SolverError};

/// A device whose current, from terminal 0 to terminal 1, is a function of one voltage. Both
/// engines run it.
///
/// ```
/// use cosimo_solvers::{Characteristic, Element, Instance, Network, Node};
///
/// let mut network = Network::new();
/// let tank = network.node("tank");
/// let cubic = Characteristic::function(|volts| 1e-3 * (volts.powi(3) - volts));
/// network.add("N1", Element::Device(Instance::new(cubic, [tank, Node::GROUND])))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Characteristic {
    law: Law,
    /// The first of the two terminals whose voltage it reads.
    control: usize,
}

enum Law {
    Table(Vec<(f64, f64)>),
    Function(Box<dyn Fn(f64) -> f64 + Send + Sync>),
}

impl Characteristic {
    /// Amperes as a continuous function of volts. It must be finite at 0.
    pub fn function(amps: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self {
            law: Law::Function(Box::new(amps)),
            control: 0,
        }
    }

    /// Straight lines through points of volts and amperes. The first and the last go on for ever.
    ///
    /// # Errors
    /// Unless there are two points or more, all finite, and their voltages rise.
    pub fn table(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let points: Vec<_> = points.into_iter().collect();
        let valid = points.len() >= 2
            && points.iter().all(|at| at.0.is_finite() && at.1.is_finite())
            && points.is_sorted_by(|a, b| a.0 < b.0);
        let expected = "two or more finite points, with rising voltages";
        SolverError::unless(valid, "a table", expected)?;
        Ok(Self {
            law: Law::Table(points),
            control: 0,
        })
    }

    /// Reads the voltage from terminal 2 to terminal 3 instead of its own.
    #[must_use]
    pub fn controlled(self) -> Self {
        Self { control: 2, ..self }
    }
}

impl std::fmt::Debug for Characteristic {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (formatter.debug_struct("Characteristic")).finish_non_exhaustive()
    }
}

impl Device for Characteristic {
    fn declare(&self, layout: &mut Layout) {
        let [from, to, pos, neg] =
            [0, 1, self.control, self.control + 1].map(|index| layout.terminal(index));
        let volts = layout.input(pos, neg);
        layout.current(from, to, &[volts]);
    }

    fn evaluate(&self, at: &mut Evaluation) {
        let volts = at.input(0);
        match &self.law {
            Law::Table(points) => {
                let next = points.partition_point(|point| point.0 <= volts);
                let next = next.clamp(1, points.len() - 1);
                let (left, right) = (points[next - 1], points[next]);
                let slope = (right.1 - left.1) / (right.0 - left.0);
                at.set(0, left.1 + slope * (volts - left.0), &[slope]);
            }
            Law::Function(amps) => {
                let (here, nudge) = (amps(volts), 1e-7 * volts.abs().max(0.1));
                // At the edge of its domain, a function has a slope on one side only.
                let slope = |nudge| (amps(volts + nudge) - here) / nudge;
                let forward: f64 = slope(nudge);
                let slope = if forward.is_finite() {
                    forward
                } else {
                    slope(-nudge)
                };
                at.set(0, here, &[slope]);
            }
        }
    }

    fn is_piecewise_linear(&self) -> bool {
        matches!(self.law, Law::Table(_))
    }

    fn cut(&self) -> Option<Cut> {
        Some(match &self.law {
            Law::Table(points) => Cut::at_corners(points.iter().map(|point| point.0)),
            Law::Function(_) => Cut::smooth(),
        })
    }
}
