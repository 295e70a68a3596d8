//! Left-looking LU factorisation that chooses its pivots as it goes.

use std::sync::Arc;

use super::lu::{Factors, Layout};
use super::pattern::{Columns, Pattern};
use crate::numeric::Scalar;

/// The ordering's own pivot is kept unless it is this much smaller than the best.
const PREFERENCE: f64 = 1e-2;
const UNUSED: u32 = u32::MAX;

/// The unknown for which elimination found no pivot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SingularColumn(pub u32);

/// Finds the rows that a column fills, by a depth-first walk through the lower factor.
struct Reach {
    visited_in: Vec<u32>,
    stack: Vec<(u32, usize)>,
    /// Every row comes after those that it updates.
    rows: Vec<u32>,
}

impl Reach {
    fn find(&mut self, stage: u32, seeds: &[u32], lower: &Columns, stage_of_row: &[u32]) {
        self.rows.clear();
        for &seed in seeds {
            if std::mem::replace(&mut self.visited_in[seed as usize], stage) != stage {
                self.stack.push((seed, 0));
            }
            while let Some((row, done)) = self.stack.pop() {
                let children = match stage_of_row[row as usize] {
                    UNUSED => &[],
                    earlier => &lower.rows_of(earlier as usize)[done..],
                };
                match children
                    .iter()
                    .position(|&child| self.visited_in[child as usize] != stage)
                {
                    Some(at) => {
                        self.visited_in[children[at] as usize] = stage;
                        self.stack.extend([(row, done + at + 1), (children[at], 0)]);
                    }
                    None => self.rows.push(row),
                }
            }
        }
    }
}

impl<S: Scalar> Factors<S> {
    /// Factors a matrix with fresh pivots.
    pub fn new(pattern: &Pattern, values: &[S]) -> Result<Self, SingularColumn> {
        let size = pattern.size();
        let weights = pattern.row_weights(values);
        let (mut lower, mut upper) = (Columns::new(), Columns::new());
        let (mut lower_values, mut upper_values) = (Vec::<S>::new(), Vec::new());
        let mut inverse_pivots = Vec::with_capacity(size);
        let mut stage_of_row = vec![UNUSED; size];
        let mut reach = Reach {
            visited_in: vec![UNUSED; size],
            stack: vec![],
            rows: vec![],
        };
        let mut work = vec![S::ZERO; size];

        for (stage, &column) in pattern.order.iter().enumerate() {
            let span = pattern.columns.span(column as usize);
            let seeds = &pattern.columns.rows[span.clone()];
            reach.find(stage as u32, seeds, &lower, &stage_of_row);
            for (&row, &value) in seeds.iter().zip(&values[span]) {
                work[row as usize] = value;
            }
            for &row in reach.rows.iter().rev() {
                let earlier = stage_of_row[row as usize];
                if earlier != UNUSED {
                    let entry = std::mem::replace(&mut work[row as usize], S::ZERO);
                    upper.rows.push(earlier);
                    upper_values.push(entry);
                    let span = lower.span(earlier as usize);
                    super::lu::eliminate(
                        &mut work,
                        &lower.rows[span.clone()],
                        &lower_values[span],
                        entry,
                    );
                }
            }
            reach
                .rows
                .retain(|&row| stage_of_row[row as usize] == UNUSED);

            let merit = |row: u32| {
                let merit = work[row as usize].magnitude() * weights[row as usize];
                if row == column {
                    merit / PREFERENCE
                } else {
                    merit
                }
            };
            let best = reach
                .rows
                .iter()
                .copied()
                .max_by(|&a, &b| merit(a).total_cmp(&merit(b)));
            let pivot_row = best
                .filter(|&row| merit(row) > 0.0)
                .ok_or(SingularColumn(column))?;
            let inverse = std::mem::replace(&mut work[pivot_row as usize], S::ZERO).reciprocal();
            stage_of_row[pivot_row as usize] = stage as u32;
            inverse_pivots.push(inverse);
            for entry in &mut upper_values[upper.starts[stage]..] {
                *entry = *entry * inverse;
            }
            for &row in reach.rows.iter().filter(|&&row| row != pivot_row) {
                lower.rows.push(row);
                lower_values.push(std::mem::replace(&mut work[row as usize], S::ZERO) * inverse);
            }
            lower.end_column();
            upper.end_column();
        }
        lower
            .rows
            .iter_mut()
            .for_each(|row| *row = stage_of_row[*row as usize]);
        let layout = Arc::new(Layout::new(pattern, stage_of_row, lower, upper));
        Ok(Self {
            layout,
            lower: lower_values,
            upper: upper_values,
            inverse_pivots,
        })
    }
}
