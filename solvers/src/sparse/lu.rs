//! LU factors: solving with them, and refactoring on the same pivots.

use std::sync::Arc;

use super::pattern::{Columns, Pattern};
use crate::numeric::{Scalar, larger};

/// A kept pivot is refused when it is this much smaller than the best in its column.
const WEAKEST_PIVOT: f64 = 2e-3;

/// The pivots and fill of a factorisation, which matrices of one pattern can share.
/// Rows and columns of the factors are numbered by stage of elimination.
#[derive(Debug)]
pub(super) struct Layout {
    pub stage_of_row: Vec<u32>,
    pub row_of_stage: Vec<u32>,
    pub stage_of_column: Vec<u32>,
    pub lower: Columns,
    pub upper: Columns,
    /// The column of each entry, so that a solve is one flat loop with no branch to mispredict.
    lower_columns: Vec<u32>,
    upper_columns: Vec<u32>,
}

impl Layout {
    pub fn new(pattern: &Pattern, stage_of_row: Vec<u32>, lower: Columns, upper: Columns) -> Self {
        let inverse = |permutation: &[u32]| {
            let mut inverse = vec![0; permutation.len()];
            permutation
                .iter()
                .zip(0..)
                .for_each(|(&to, from)| inverse[to as usize] = from);
            inverse
        };
        let owners = |columns: &Columns| {
            (0..columns.len())
                .flat_map(|at| columns.span(at).map(move |_| at as u32))
                .collect()
        };
        Self {
            row_of_stage: inverse(&stage_of_row),
            stage_of_column: inverse(&pattern.order),
            lower_columns: owners(&lower),
            upper_columns: owners(&upper),
            stage_of_row,
            lower,
            upper,
        }
    }
}

/// A row, a column and a value.
type Entry<'a, S> = ((&'a u32, &'a u32), &'a S);

/// Two unit triangular factors, then a diagonal one.
#[derive(Clone, Debug)]
pub(crate) struct Factors<S> {
    pub(super) layout: Arc<Layout>,
    pub(super) lower: Vec<S>,
    pub(super) upper: Vec<S>,
    pub(super) inverse_pivots: Vec<S>,
}

#[inline]
pub(super) fn eliminate<S: Scalar>(work: &mut [S], rows: &[u32], column: &[S], factor: S) {
    for (&row, &entry) in rows.iter().zip(column) {
        work[row as usize] = work[row as usize] - entry * factor;
    }
}

impl<S: Scalar> Factors<S> {
    fn lower_entries(&self) -> impl DoubleEndedIterator<Item = Entry<'_, S>> {
        let Layout {
            lower,
            lower_columns,
            ..
        } = &*self.layout;
        lower.rows.iter().zip(lower_columns).zip(&self.lower)
    }

    fn upper_entries(&self) -> impl DoubleEndedIterator<Item = Entry<'_, S>> {
        let Layout {
            upper,
            upper_columns,
            ..
        } = &*self.layout;
        upper.rows.iter().zip(upper_columns).zip(&self.upper)
    }

    /// How many numbers the factors hold.
    pub fn entries(&self) -> usize {
        self.lower.len() + self.upper.len() + self.inverse_pivots.len()
    }

    /// Factors other values on the same pivots, or gives `None` if one has become too small.
    pub fn refactored(&self, pattern: &Pattern, values: &[S]) -> Option<Self> {
        let layout = &*self.layout;
        let weights = pattern.row_weights(values);
        let weight = |stage: usize| weights[layout.row_of_stage[stage] as usize];
        let mut lower = Vec::with_capacity(self.lower.len());
        let mut upper = Vec::with_capacity(self.upper.len());
        let mut inverse_pivots = Vec::with_capacity(pattern.size());
        let mut work = vec![S::ZERO; pattern.size()];
        for (stage, &column) in pattern.order.iter().enumerate() {
            let span = pattern.columns.span(column as usize);
            for (&row, &value) in pattern.columns.rows[span.clone()].iter().zip(&values[span]) {
                work[layout.stage_of_row[row as usize] as usize] = value;
            }
            for &earlier in layout.upper.rows_of(stage) {
                let entry = std::mem::replace(&mut work[earlier as usize], S::ZERO);
                upper.push(entry);
                let span = layout.lower.span(earlier as usize);
                eliminate(
                    &mut work,
                    &layout.lower.rows[span.clone()],
                    &lower[span],
                    entry,
                );
            }
            let pivot = std::mem::replace(&mut work[stage], S::ZERO);
            let inverse = pivot.reciprocal();
            let mut rival = 0.0;
            for &row in layout.lower.rows_of(stage) {
                let entry = std::mem::replace(&mut work[row as usize], S::ZERO);
                rival = larger(rival, entry.magnitude() * weight(row as usize));
                lower.push(entry * inverse);
            }
            let strong = pivot.magnitude() * weight(stage) > WEAKEST_PIVOT * rival;
            if !strong {
                return None;
            }
            for entry in &mut upper[layout.upper.starts[stage]..] {
                *entry = *entry * inverse;
            }
            inverse_pivots.push(inverse);
        }
        Some(Self {
            layout: Arc::clone(&self.layout),
            lower,
            upper,
            inverse_pivots,
        })
    }

    /// Replaces a right-hand side by the solution. `work` is scratch space.
    pub fn solve(&self, vector: &mut [S], work: &mut Vec<S>) {
        work.clear();
        work.extend(
            self.layout
                .row_of_stage
                .iter()
                .map(|&row| vector[row as usize]),
        );
        self.solve_staged(work, vector);
    }

    /// Where each row of a right-hand side goes for [`Self::solve_staged`].
    pub fn stages(&self) -> &[u32] {
        &self.layout.stage_of_row
    }

    /// Solves for a right-hand side that is in the order of elimination, and leaves that zeroed.
    pub fn solve_staged(&self, work: &mut [S], solution: &mut [S]) {
        let layout = &*self.layout;
        let mut update = |((&row, &column), &entry): Entry<S>| {
            work[row as usize] = work[row as usize] - entry * work[column as usize];
        };
        self.lower_entries().for_each(&mut update);
        self.upper_entries().rev().for_each(update);
        let inverse_pivots = &self.inverse_pivots[..work.len()];
        for (unknown, &stage) in solution.iter_mut().zip(&layout.stage_of_column) {
            *unknown = work[stage as usize] * inverse_pivots[stage as usize];
        }
        work.fill(S::ZERO);
    }
}

impl Factors<f64> {
    /// A sample of the error that rounding has made in a solution: the response to a disturbance
    /// of one part in 2^52 in every term of the factors. `work` is scratch space.
    pub fn rounding(&self, solution: &[f64], noise: &mut [f64], work: &mut [f64]) {
        let layout = &*self.layout;
        for (value, &stage) in solution.iter().zip(&layout.stage_of_column) {
            work[stage as usize] = (value / self.inverse_pivots[stage as usize]).abs();
        }
        let mut grow = |((&row, &column), entry): Entry<f64>| {
            work[row as usize] += entry.abs() * work[column as usize];
        };
        self.upper_entries().for_each(&mut grow);
        self.lower_entries().rev().for_each(grow);
        for (stage, size) in (0u64..).zip(&mut *work) {
            // Uneven shares keep the disturbances of neighbouring rows from cancelling.
            let scattered =
                stage.wrapping_mul(0x9e37_79b9_7f4a_7c15) as i64 as f64 / i64::MAX as f64;
            *size *= f64::EPSILON * (scattered + 0.5f64.copysign(scattered));
        }
        self.solve_staged(work, noise);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matrix(corner: f64) -> (Pattern, Vec<f64>) {
        let entries = [
            (0, 0, corner),
            (0, 1, 1.0),
            (1, 0, 1.0),
            (1, 1, corner),
            (2, 2, 4.0),
        ];
        let pattern = Pattern::new(3, entries.iter().map(|&(row, column, _)| (row, column)));
        let values = pattern.values(entries.into_iter());
        (pattern, values)
    }

    fn solution(factors: &Factors<f64>) -> [f64; 3] {
        let mut vector = [8.0, 0.0, 2.0];
        factors.solve(&mut vector, &mut Vec::new());
        vector.map(|value| (value * 1e9).round() / 1e9)
    }

    #[test]
    fn refactoring_keeps_good_pivots_and_refuses_bad_ones() {
        let (pattern, values) = matrix(2.0);
        let first = Factors::new(&pattern, &values).unwrap();
        assert_eq!(
            solution(&first.refactored(&pattern, &matrix(3.0).1).unwrap()),
            [3.0, -1.0, 0.5]
        );
        let weak = matrix(1e-20).1;
        assert!(first.refactored(&pattern, &weak).is_none());
        assert_eq!(
            solution(&Factors::new(&pattern, &weak).unwrap()),
            [0.0, 8.0, 0.5]
        );
        assert!(Factors::new(&pattern, &matrix(1.0).1).is_err());
    }
}
