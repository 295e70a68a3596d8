//! The matrix of a front, dense or sparse, and its factors.

use std::sync::Arc;

use super::front::Front;
use crate::sparse::{Factors, SingularColumn};

#[derive(Default)]
pub(super) struct Linear {
    /// By slot. Dense factors replace them.
    pub values: Vec<f64>,
    /// The latest sparse factors, whose pivots the next ones try first.
    pub factors: Option<Arc<Factors<f64>>>,
    swaps: Vec<usize>,
    work: Vec<f64>,
}

/// Calls a function with a size that is a constant if it is small, so that its loops unroll.
macro_rules! with_size {
    ($size:expr, $function:ident($($argument:expr),*)) => {
        match $size {
            1 => $function(1, $($argument),*),
            2 => $function(2, $($argument),*),
            3 => $function(3, $($argument),*),
            4 => $function(4, $($argument),*),
            size => $function(size, $($argument),*),
        }
    };
}

impl Linear {
    #[inline]
    pub fn factor(&mut self, front: &Front) -> Result<(), SingularColumn> {
        let Some(pattern) = &front.pattern else {
            if self.swaps.len() < front.size() {
                self.swaps.resize(front.size(), 0);
            }
            return with_size!(front.size(), factor(&mut self.values, &mut self.swaps));
        };
        let old = self.factors.as_ref();
        let factors = match old.and_then(|old| old.refactored(pattern, &self.values)) {
            Some(factors) => factors,
            None => Factors::new(pattern, &self.values)?,
        };
        self.factors = Some(Arc::new(factors));
        Ok(())
    }

    /// Replaces a right-hand side, which has a place for ground, by the solution.
    #[inline(always)]
    pub fn solve(&mut self, vector: &mut [f64]) {
        let size = vector.len() - 1;
        vector[size] = 0.0;
        match &self.factors {
            Some(factors) => factors.solve(&mut vector[..size], &mut self.work),
            None => with_size!(size, solve(&self.values, &self.swaps, vector)),
        }
    }
}

/// Elimination with row pivoting. It leaves the reciprocals of the pivots on the diagonal.
#[inline(always)]
fn factor(size: usize, matrix: &mut [f64], swaps: &mut [usize]) -> Result<(), SingularColumn> {
    let (matrix, swaps) = (&mut matrix[..size * size], &mut swaps[..size]);
    for stage in 0..size {
        let (mut best, mut largest) = (stage, matrix[stage * size + stage].abs());
        for row in stage + 1..size {
            let candidate = matrix[row * size + stage].abs();
            if candidate > 8.0 * largest {
                (best, largest) = (row, candidate);
            }
        }
        if largest == 0.0 {
            return Err(SingularColumn(stage as u32));
        }
        swaps[stage] = best;
        if best != stage {
            (0..size).for_each(|column| matrix.swap(stage * size + column, best * size + column));
        }
        let (above, below) = matrix.split_at_mut((stage + 1) * size);
        let pivot_row = &mut above[stage * size..];
        pivot_row[stage] = pivot_row[stage].recip();
        for row in 0..size - stage - 1 {
            let row = &mut below[row * size..][..size];
            if row[stage] != 0.0 {
                row[stage] *= pivot_row[stage];
                for column in stage + 1..size {
                    row[column] -= row[stage] * pivot_row[column];
                }
            }
        }
    }
    Ok(())
}

#[inline(always)]
fn solve(size: usize, matrix: &[f64], swaps: &[usize], vector: &mut [f64]) {
    let (matrix, vector) = (&matrix[..size * size], &mut vector[..size]);
    for (stage, &other) in swaps[..size].iter().enumerate() {
        if other != stage {
            vector.swap(stage, other);
        }
    }
    for stage in 1..size {
        let row = &matrix[stage * size..][..size];
        vector[stage] = (0..stage).fold(vector[stage], |sum, at| sum - row[at] * vector[at]);
    }
    for stage in (0..size).rev() {
        let row = &matrix[stage * size..][..size];
        let terms = (stage + 1..size).rev();
        vector[stage] =
            terms.fold(vector[stage], |sum, at| sum - row[at] * vector[at]) * row[stage];
    }
}
