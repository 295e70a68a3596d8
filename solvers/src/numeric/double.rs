//! Double-double arithmetic: about 32 digits from pairs of `f64`.

use std::ops::{Add, Mul, Neg, Sub};

use super::Scalar;

/// The unevaluated sum `high + low`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Double {
    high: f64,
    low: f64,
}

impl Double {
    fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let from_b = high - a;
        Self {
            high,
            low: (a - (high - from_b)) + (b - from_b),
        }
    }

    fn normalised(large: f64, small: f64) -> Self {
        let high = large + small;
        Self {
            high,
            low: small - (high - large),
        }
    }

    /// Dekker's product, since a fused multiply-add is a slow call on baseline x86-64.
    fn product(a: f64, b: f64) -> Self {
        let halves = |value: f64| {
            let spread = value * 134_217_729.0;
            let upper = spread - (spread - value);
            (upper, value - upper)
        };
        let ((a1, a2), (b1, b2)) = (halves(a), halves(b));
        let high = a * b;
        Self {
            high,
            low: ((a1 * b1 - high) + a1 * b2 + a2 * b1) + a2 * b2,
        }
    }
}

impl From<f64> for Double {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Add for Double {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let highs = Self::sum(self.high, other.high);
        Self::sum(highs.high, highs.low + (self.low + other.low))
    }
}

impl Neg for Double {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            high: -self.high,
            low: -self.low,
        }
    }
}

impl Sub for Double {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Double {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let highs = Self::product(self.high, other.high);
        Self::normalised(
            highs.high,
            highs.low + (self.high * other.low + self.low * other.high),
        )
    }
}

impl Scalar for Double {
    const ZERO: Self = Self {
        high: 0.0,
        low: 0.0,
    };

    fn reciprocal(self) -> Self {
        let refine = |guess: Self| guess + guess * (Self::from(1.0) - self * guess);
        refine(refine(Self::from(self.high.recip())))
    }

    fn rounded(self) -> f64 {
        self.high
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_thirty_digits() {
        let large = Double::from(1e12);
        assert_eq!((large + Double::from(1e-15) - large).rounded(), 1e-15);
        let third = Double::from(3.0).reciprocal();
        assert!((third * Double::from(3.0) - Double::from(1.0)).magnitude() < 1e-31);
    }
}
