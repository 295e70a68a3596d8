//! Numbers that know when they are exactly zero.
//!
//! Every `f64` is a rational number, so a calculation can be repeated without rounding modulo a
//! large prime. A result whose residue is 0 is truly 0, but for a chance of 1 in 2^61. Ranks
//! are thus decided with no threshold, however widely the element values are spread.

use std::ops::{Add, Mul, Neg, Sub};

use super::{Double, Scalar};

const BITS: u32 = 61;
const PRIME: u64 = (1 << BITS) - 1;

/// A double-double value with the residue of its unrounded counterpart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shadowed {
    value: Double,
    residue: u64,
}

fn reduce(residue: u64) -> u64 {
    if residue >= PRIME {
        residue - PRIME
    } else {
        residue
    }
}

fn multiply(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    reduce((product as u64 & PRIME) + (product >> BITS) as u64)
}

impl Shadowed {
    pub fn value(self) -> Double {
        self.value
    }
}

impl From<f64> for Shadowed {
    fn from(value: f64) -> Self {
        let bits = value.to_bits();
        let (fraction, biased) = (bits & ((1 << 52) - 1), (bits >> 52 & 0x7ff) as i32);
        let mantissa = if biased == 0 {
            fraction << 1
        } else {
            fraction | 1 << 52
        };
        // 2^61 is 1 modulo the prime, so the exponent wraps around.
        let power = 1 << (biased - 1075).rem_euclid(BITS as i32);
        let size = Self {
            value: value.abs().into(),
            residue: multiply(mantissa, power),
        };
        if value < 0.0 { -size } else { size }
    }
}

impl Add for Shadowed {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        match reduce(self.residue + other.residue) {
            0 => Self::ZERO,
            residue => Self {
                value: self.value + other.value,
                residue,
            },
        }
    }
}

impl Neg for Shadowed {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            value: -self.value,
            residue: reduce(PRIME - self.residue),
        }
    }
}

impl Sub for Shadowed {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Shadowed {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self {
            value: self.value * other.value,
            residue: multiply(self.residue, other.residue),
        }
    }
}

impl Scalar for Shadowed {
    const ZERO: Self = Self {
        value: Double::ZERO,
        residue: 0,
    };

    fn reciprocal(self) -> Self {
        // Fermat: the inverse is the power PRIME - 2.
        let residue = (0..BITS).rev().fold(1, |power, bit| {
            let square = multiply(power, power);
            if (PRIME - 2) >> bit & 1 == 1 {
                multiply(square, self.residue)
            } else {
                square
            }
        });
        Self {
            value: self.value.reciprocal(),
            residue,
        }
    }

    fn rounded(self) -> f64 {
        self.value.rounded()
    }

    fn is_zero(self) -> bool {
        self.residue == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_a_true_zero_from_a_small_difference() {
        let [a, b, c] = [1e3, 1e-12, -0.7].map(Shadowed::from);
        let zero = ((a + b) * c.reciprocal() * c - a) * b.reciprocal() - Shadowed::from(1.0);
        assert!(zero.is_zero() && zero.rounded() == 0.0);
        assert!(!(a + b * b - a).is_zero());
    }
}
