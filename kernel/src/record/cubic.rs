//! The pieces that analog signals are made of.

/// One piece of an analog signal: a polynomial in the seconds since the piece began.
///
/// A piece is in force from its own time until the next piece of the signal, or the end of the
/// run. It may be cut short, and the next one may start from another value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cubic([f64; 4]);

impl Cubic {
    /// The polynomial `c[0] + c[1] s + c[2] s² + c[3] s³`.
    pub const fn new(coefficients: [f64; 4]) -> Self {
        Self(coefficients)
    }

    /// A piece that stays at `value`.
    pub const fn constant(value: f64) -> Self {
        Self([value, 0.0, 0.0, 0.0])
    }

    /// The coefficients, the constant first.
    pub const fn coefficients(&self) -> [f64; 4] {
        self.0
    }

    /// The value `seconds` after the piece began.
    #[inline]
    pub fn at(&self, seconds: f64) -> f64 {
        let [c0, c1, c2, c3] = self.0;
        c0 + seconds * (c1 + seconds * (c2 + seconds * c3))
    }
}
