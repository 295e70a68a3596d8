//! Number types, small dense matrices and polynomials.

mod crossing;
mod dense;
mod double;
mod polynomial;
mod shadowed;

use std::ops::{Add, Mul, Neg, Sub};

pub use crossing::Side;
pub(crate) use crossing::Window;
pub(crate) use dense::Matrix;
pub(crate) use double::Double;
pub(crate) use polynomial::{Polynomial, TERMS};
pub(crate) use shadowed::Shadowed;

/// What elimination needs of a number.
pub(crate) trait Scalar:
    Copy + From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    const ZERO: Self;

    fn reciprocal(self) -> Self;

    /// The nearest `f64`.
    fn rounded(self) -> f64;

    fn magnitude(self) -> f64 {
        self.rounded().abs()
    }

    fn is_zero(self) -> bool {
        self.rounded() == 0.0
    }
}

impl Scalar for f64 {
    const ZERO: Self = 0.0;

    fn reciprocal(self) -> Self {
        self.recip()
    }

    fn rounded(self) -> f64 {
        self
    }
}

impl Scalar for num_complex::Complex64 {
    const ZERO: Self = Self::new(0.0, 0.0);

    fn reciprocal(self) -> Self {
        let scale = self.l1_norm().recip();
        (self * scale).inv() * scale
    }

    /// A size, which is all that elimination asks of it.
    fn rounded(self) -> f64 {
        self.l1_norm()
    }
}

/// The larger of two numbers, in one instruction. It is `first` if either is NaN.
#[inline]
pub(crate) fn larger(first: f64, second: f64) -> f64 {
    if second > first { second } else { first }
}
