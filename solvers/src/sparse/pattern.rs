//! Where a square matrix has entries.

use std::ops::Range;

use super::ordering;
use crate::numeric::Scalar;

/// Lists of indices, one list per column, stored end to end.
#[derive(Clone, Debug)]
pub(super) struct Columns {
    pub starts: Vec<usize>,
    pub rows: Vec<u32>,
}

impl Columns {
    pub fn new() -> Self {
        Self {
            starts: vec![0],
            rows: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn span(&self, column: usize) -> Range<usize> {
        self.starts[column]..self.starts[column + 1]
    }

    #[inline]
    pub fn rows_of(&self, column: usize) -> &[u32] {
        &self.rows[self.span(column)]
    }

    pub fn end_column(&mut self) {
        self.starts.push(self.rows.len());
    }

    /// Sorts `(row, column)` positions into columns, without repeats.
    pub fn gather(size: usize, positions: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut ends = vec![0; size + 1];
        positions
            .clone()
            .for_each(|(_, column)| ends[column as usize + 1] += 1);
        for column in 0..size {
            ends[column + 1] += ends[column];
        }
        let mut rows = vec![0; ends[size]];
        positions.for_each(|(row, column)| {
            rows[ends[column as usize]] = row;
            ends[column as usize] += 1;
        });
        let (mut columns, mut start) = (Self::new(), 0);
        for &end in &ends[..size] {
            rows[start..end].sort_unstable();
            columns
                .rows
                .extend(rows[start..end].chunk_by(|a, b| a == b).map(|run| run[0]));
            columns.end_column();
            start = end;
        }
        columns
    }
}

/// The positions of a matrix's entries, with an order of elimination that keeps fill low.
/// Values live apart, in a slice indexed by slot.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(super) columns: Columns,
    pub(super) order: Vec<u32>,
}

impl Pattern {
    pub fn new(size: usize, positions: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let columns = Columns::gather(size, positions);
        let order = ordering::elimination_order(&columns);
        Self { columns, order }
    }

    pub fn size(&self) -> usize {
        self.columns.len()
    }

    /// Where the value of a declared position is kept.
    pub fn slot(&self, row: u32, column: u32) -> usize {
        let column = column as usize;
        self.columns.starts[column] + self.columns.rows_of(column).partition_point(|&r| r < row)
    }

    /// Sums `(row, column, value)` entries into their slots.
    pub fn values<S: Scalar>(&self, entries: impl Iterator<Item = (u32, u32, S)>) -> Vec<S> {
        let mut values = vec![S::ZERO; self.columns.rows.len()];
        entries.for_each(|(row, column, value)| {
            let sum = &mut values[self.slot(row, column)];
            *sum = *sum + value;
        });
        values
    }

    /// The reciprocal of each row's largest entry, which makes pivots of unlike units comparable.
    pub(super) fn row_weights<S: Scalar>(&self, values: &[S]) -> Vec<f64> {
        let mut weights = vec![f64::MIN_POSITIVE; self.size()];
        for (&row, value) in self.columns.rows.iter().zip(values) {
            weights[row as usize] =
                crate::numeric::larger(weights[row as usize], value.magnitude());
        }
        weights
            .iter_mut()
            .for_each(|weight| *weight = weight.recip());
        weights
    }
}
