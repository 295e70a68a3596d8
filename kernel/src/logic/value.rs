//! The nine values of IEEE 1164.

use std::fmt::{self, Write};
use std::ops::{BitAnd, BitOr, BitXor, Not};

use crate::{Error, Result};

/// One digital value, as VHDL's `std_logic`. The operators follow IEEE 1164.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Logic {
    /// Never driven.
    #[default]
    U,
    /// Strong unknown.
    X,
    /// Strong 0.
    Zero,
    /// Strong 1.
    One,
    /// High impedance.
    Z,
    /// Weak unknown.
    W,
    /// Weak 0.
    L,
    /// Weak 1.
    H,
    /// Don't care, written `-`.
    DontCare,
}

use Logic::{DontCare, H, L, One, U, W, X, Z, Zero};

impl Logic {
    /// Every value, in the standard's order.
    pub const ALL: [Self; 9] = [U, X, Zero, One, Z, W, L, H, DontCare];

    /// The truth value of 0, 1, L and H; `None` for the others.
    #[inline]
    pub fn to_bool(self) -> Option<bool> {
        match self {
            Zero | L => Some(false),
            One | H => Some(true),
            _ => None,
        }
    }

    /// Whether this is 1 or H.
    #[inline]
    pub fn is_high(self) -> bool {
        self.to_bool() == Some(true)
    }

    /// Whether this is 0 or L.
    #[inline]
    pub fn is_low(self) -> bool {
        self.to_bool() == Some(false)
    }

    /// One of `U X 0 1 Z W L H -`.
    pub fn to_char(self) -> char {
        b"UX01ZWLH-"[self as usize].into()
    }

    /// The value of a net that both `self` and `other` drive.
    #[must_use]
    pub fn resolve(self, other: Self) -> Self {
        match (self, other) {
            (U, _) | (_, U) => U,
            (X | DontCare, _) | (_, X | DontCare) => X,
            (Z, value) | (value, Z) => value,
            _ if self == other => self,
            (Zero | One, Zero | One) => X,
            (strong @ (Zero | One), _) | (_, strong @ (Zero | One)) => strong,
            _ => W,
        }
    }

    /// What a gate gives when its inputs do not decide it.
    fn undecided(self, other: Self) -> Self {
        if self == U || other == U { U } else { X }
    }
}

impl From<bool> for Logic {
    #[inline]
    fn from(value: bool) -> Self {
        if value { One } else { Zero }
    }
}

impl TryFrom<char> for Logic {
    type Error = Error;

    fn try_from(symbol: char) -> Result<Self> {
        let found = Self::ALL
            .into_iter()
            .find(|v| v.to_char() == symbol.to_ascii_uppercase());
        found.ok_or_else(|| Error::input(format!("`{symbol}` is not one of U X 0 1 Z W L H -")))
    }
}

impl Not for Logic {
    type Output = Self;
    #[inline]
    fn not(self) -> Self {
        self.to_bool()
            .map_or(self.undecided(X), |value| Self::from(!value))
    }
}

impl BitAnd for Logic {
    type Output = Self;
    #[inline]
    fn bitand(self, other: Self) -> Self {
        match (self.to_bool(), other.to_bool()) {
            (Some(false), _) | (_, Some(false)) => Zero,
            (Some(true), Some(true)) => One,
            _ => self.undecided(other),
        }
    }
}

impl BitOr for Logic {
    type Output = Self;
    #[inline]
    fn bitor(self, other: Self) -> Self {
        !(!self & !other)
    }
}

impl BitXor for Logic {
    type Output = Self;
    #[inline]
    fn bitxor(self, other: Self) -> Self {
        match (self.to_bool(), other.to_bool()) {
            (Some(left), Some(right)) => Self::from(left != right),
            _ => self.undecided(other),
        }
    }
}

impl fmt::Display for Logic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char(self.to_char())
    }
}

impl fmt::Debug for Logic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
