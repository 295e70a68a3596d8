//! Sparse matrices, their ordering and their LU factors.

mod lu;
mod ordering;
mod pattern;
mod pivoting;
mod replay;

pub(crate) use lu::Factors;
pub(crate) use pattern::Pattern;
pub(crate) use pivoting::SingularColumn;
pub(crate) use replay::{Pivots, Replay};
