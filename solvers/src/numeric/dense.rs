//! Small dense matrices over any [`Scalar`].

use std::ops::{Index, IndexMut, Range};

use super::Scalar;

#[derive(Clone, Debug)]
pub(crate) struct Matrix<S> {
    rows: usize,
    columns: usize,
    entries: Vec<S>,
}

impl<S> Index<(usize, usize)> for Matrix<S> {
    type Output = S;

    fn index(&self, (row, column): (usize, usize)) -> &S {
        &self.entries[row * self.columns + column]
    }
}

impl<S> IndexMut<(usize, usize)> for Matrix<S> {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut S {
        &mut self.entries[row * self.columns + column]
    }
}

impl<S: Copy> Matrix<S> {
    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> S) -> Self {
        let mut entries = Vec::with_capacity(rows * columns);
        for row in 0..rows {
            entries.extend((0..columns).map(|column| entry(row, column)));
        }
        Self {
            rows,
            columns,
            entries,
        }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[S] {
        &self.entries[row * self.columns..][..self.columns]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [S] {
        &mut self.entries[row * self.columns..][..self.columns]
    }

    pub fn map<T>(&self, convert: impl Fn(S) -> T) -> Matrix<T> {
        let entries = self.entries.iter().copied().map(convert).collect();
        Matrix {
            rows: self.rows,
            columns: self.columns,
            entries,
        }
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |row, column| self[(column, row)])
    }

    pub fn take_columns(&self, range: Range<usize>) -> Self {
        Self::from_fn(self.rows, range.len(), |row, column| {
            self[(row, range.start + column)]
        })
    }

    /// This matrix with another to its right.
    pub fn beside(&self, right: &Self) -> Self {
        Self::from_fn(
            self.rows,
            self.columns + right.columns,
            |row, column| match column.checked_sub(self.columns) {
                Some(column) => right[(row, column)],
                None => self[(row, column)],
            },
        )
    }

    /// This matrix with another below it.
    pub fn above(mut self, lower: &Self) -> Self {
        self.entries.extend_from_slice(&lower.entries);
        self.rows += lower.rows;
        self
    }
}

impl<S: Scalar> Matrix<S> {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self {
            rows,
            columns,
            entries: vec![S::ZERO; rows * columns],
        }
    }

    /// Ones on the diagonal; it need not be square.
    pub fn identity(rows: usize, columns: usize) -> Self {
        Self::from_fn(rows, columns, |row, column| {
            S::from(f64::from(row == column))
        })
    }

    /// The product. Columns beyond the rows of `right` are left out.
    pub fn times(&self, right: &Self) -> Self {
        let mut product = Self::zeros(self.rows, right.columns);
        for row in 0..self.rows {
            for (inner, &factor) in self.row(row)[..right.rows].iter().enumerate() {
                add_multiple(product.row_mut(row), factor, right.row(inner));
            }
        }
        product
    }

    /// `self + factor * other`.
    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        add_multiple(&mut self.entries, factor.into(), &other.entries);
        self
    }

    /// A basis of the row space in reduced echelon form, and the column of each row's 1.
    /// Complete pivoting keeps the other entries near or below 1.
    pub fn row_basis(self) -> (Self, Vec<usize>) {
        let columns = self.columns;
        self.eliminate(columns)
    }

    pub fn inverse(&self) -> Option<Self> {
        let size = self.rows;
        let (reduced, pivots) = self.beside(&Self::identity(size, size)).eliminate(size);
        let mut inverse = Self::zeros(size, size);
        for (row, &pivot) in pivots.iter().enumerate() {
            inverse
                .row_mut(pivot)
                .copy_from_slice(&reduced.row(row)[size..]);
        }
        (pivots.len() == size).then_some(inverse)
    }

    /// Gauss-Jordan elimination with pivots from the first `eligible` columns.
    fn eliminate(mut self, eligible: usize) -> (Self, Vec<usize>) {
        let mut pivots = Vec::new();
        while let Some((row, column)) = self.largest_entry(pivots.len()..self.rows, eligible) {
            let rank = pivots.len();
            let scale = self[(row, column)].reciprocal();
            let unit: Vec<S> = self.row(row).iter().map(|&entry| entry * scale).collect();
            let width = self.columns;
            self.entries
                .copy_within(rank * width..(rank + 1) * width, row * width);
            for other in (0..self.rows).filter(|&other| other != rank) {
                let factor = -self[(other, column)];
                add_multiple(self.row_mut(other), factor, &unit);
            }
            self.row_mut(rank).copy_from_slice(&unit);
            pivots.push(column);
        }
        self.rows = pivots.len();
        self.entries.truncate(self.rows * self.columns);
        (self, pivots)
    }

    fn largest_entry(&self, rows: Range<usize>, columns: usize) -> Option<(usize, usize)> {
        let mut best = (0.0, None);
        for row in rows {
            for (column, entry) in self.row(row)[..columns].iter().enumerate() {
                if entry.magnitude() > best.0 {
                    best = (entry.magnitude(), Some((row, column)));
                }
            }
        }
        best.1
    }
}

fn add_multiple<S: Scalar>(target: &mut [S], factor: S, source: &[S]) {
    if !factor.is_zero() {
        for (sum, &term) in target.iter_mut().zip(source) {
            *sum = *sum + factor * term;
        }
    }
}
