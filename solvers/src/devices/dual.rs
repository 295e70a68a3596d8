//! Numbers that carry their own derivatives.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A value with its slope against each of `N` variables.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dual<const N: usize> {
    pub value: f64,
    pub slopes: [f64; N],
}

impl<const N: usize> Dual<N> {
    pub const ZERO: Self = Self::constant(0.0);

    #[inline]
    pub const fn constant(value: f64) -> Self {
        let slopes = [0.0; N];
        Self { value, slopes }
    }

    #[inline]
    pub fn variable(index: usize, value: f64) -> Self {
        let slopes = from_fn(|at| f64::from(at == index));
        Self { value, slopes }
    }

    /// A function of this number, given by its value and slope there.
    #[inline]
    pub fn chain(self, (value, slope): (f64, f64)) -> Self {
        let slopes = self.slopes.map(|inner| inner * slope);
        Self { value, slopes }
    }

    /// 0 with no slope, unless the number is positive.
    #[inline]
    pub fn sqrt(self) -> Self {
        if self.value <= 0.0 {
            return Self::ZERO;
        }
        let root = self.value.sqrt();
        self.chain((root, 0.5 / root))
    }

    #[inline]
    pub fn exp(self) -> Self {
        self.chain(super::junction::bounded_exp(self.value))
    }

    /// For a positive number.
    #[inline]
    pub fn powf(self, exponent: f64) -> Self {
        let power = self.value.powf(exponent);
        self.chain((power, exponent * power / self.value))
    }

    #[inline]
    pub fn squared(self) -> Self {
        self.chain((self.value * self.value, 2.0 * self.value))
    }

    #[inline]
    pub fn cubed(self) -> Self {
        let square = self.value * self.value;
        self.chain((square * self.value, 3.0 * square))
    }

    #[inline]
    pub fn recip(self) -> Self {
        let inverse = self.value.recip();
        self.chain((inverse, -inverse * inverse))
    }

    #[inline]
    pub fn max(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        if self.value >= other.value {
            self
        } else {
            other
        }
    }

    #[inline]
    pub fn min(self, other: Self) -> Self {
        if self.value <= other.value {
            self
        } else {
            other
        }
    }
}

impl<const N: usize> From<f64> for Dual<N> {
    #[inline]
    fn from(value: f64) -> Self {
        Self::constant(value)
    }
}

impl<const N: usize> Neg for Dual<N> {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        self * -1.0
    }
}

/// Implements an operator between two duals, and with a plain number on either side.
macro_rules! operator {
    ($trait:ident $method:ident |$a:ident, $b:ident| $both:expr, $right:expr, $left:expr) => {
        operator!($trait $method, $a: Dual<N>, $b: Dual<N>, $both);
        operator!($trait $method, $a: Dual<N>, $b: f64, $right);
        operator!($trait $method, $a: f64, $b: Dual<N>, $left);
    };
    ($trait:ident $method:ident, $a:ident: $first:ty, $b:ident: $second:ty, $body:expr) => {
        impl<const N: usize> $trait<$second> for $first {
            type Output = Dual<N>;
            #[inline]
            #[allow(clippy::suspicious_arithmetic_impl)]
            fn $method(self, $b: $second) -> Dual<N> {
                let $a = self;
                $body
            }
        }
    };
}

operator!(Add add |a, b|
    Dual { value: a.value + b.value, slopes: from_fn(|i| a.slopes[i] + b.slopes[i]) },
    Dual { value: a.value + b, ..a },
    b + a
);
operator!(Sub sub |a, b| a + -b, a + -b, -b + a);
operator!(Mul mul |a, b|
    Dual {
        value: a.value * b.value,
        slopes: from_fn(|i| a.slopes[i] * b.value + a.value * b.slopes[i]),
    },
    a.chain((a.value * b, b)),
    b * a
);
operator!(Div div |a, b| a * b.recip(), a * b.recip(), b.recip() * a);
