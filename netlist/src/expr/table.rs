//! Straight lines between points: `table()`, `pwl()` and the TABLE form.

use super::Expr;
use crate::diagnostic::Result;
use crate::{Diagnostic, Location, Problem};

#[derive(Debug)]
pub struct Table {
    /// In rising order of input.
    pub points: Vec<[f64; 2]>,
    /// Whether the outer segments go on beyond the ends. Otherwise the end values hold.
    extends: bool,
}

impl Table {
    /// Takes reduced inputs and outputs by turns.
    pub fn new(values: &[Expr], extends: bool, at: &Location) -> Result<Self> {
        let values: Vec<f64> = values.iter().map(Expr::constant).collect::<Result<_>>()?;
        let (points @ [_, ..], []) = values.as_chunks() else {
            let message = "a table takes pairs of an input and an output";
            return Err(Diagnostic::at(at, Problem::Syntax, message));
        };
        let mut points = points.to_vec();
        if points[0][0] > points[points.len() - 1][0] {
            points.reverse();
        }
        if !points.is_sorted_by(|a, b| a[0] <= b[0]) {
            let message = "the inputs of a table must be in order";
            return Err(Diagnostic::at(at, Problem::Invalid, message));
        }
        Ok(Self { points, extends })
    }

    /// The value and the slope.
    pub fn at(&self, x: f64) -> (f64, f64) {
        let last = self.points.len() - 1;
        let after = self.points.partition_point(|point| point[0] <= x);
        let held = (self.points[after.min(last)][1], 0.0);
        if last == 0 || (!self.extends && (after == 0 || after > last)) {
            return held;
        }
        let after = after.clamp(1, last);
        let ([x0, y0], [x1, y1]) = (self.points[after - 1], self.points[after]);
        let slope = (y1 - y0) / (x1 - x0);
        if x0 == x1 {
            held
        } else {
            (y0 + slope * (x - x0), slope)
        }
    }
}
