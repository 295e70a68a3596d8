//! Exact arithmetic on the pieces of a signal.

use cosimo_kernel::{Cubic, Sample, Time};

/// The piece of a numeric signal that is in force.
#[derive(Clone, Copy)]
pub struct Piece {
    start: Time,
    cubic: Cubic,
}

impl Piece {
    /// Stands for a signal that has had no sample.
    pub const UNKNOWN: Self = Self {
        start: Time::ZERO,
        cubic: Cubic::constant(f64::NAN),
    };

    /// A digital sample makes no piece.
    pub fn of(start: Time, sample: &Sample) -> Option<Self> {
        let cubic = match *sample {
            Sample::Analog(cubic) => cubic,
            Sample::Real(value) => Cubic::constant(value),
            _ => return None,
        };
        Some(Self { start, cubic })
    }

    pub fn at(&self, time: Time) -> f64 {
        self.cubic.at(time.saturating_sub(self.start).as_seconds())
    }

    pub fn between(&self, from: Time, to: Time) -> Curve {
        let s = from.saturating_sub(self.start).as_seconds();
        let h = (to - from).as_seconds();
        let [_, c1, c2, c3] = self.cubic.coefficients();
        Curve([
            self.cubic.at(s),
            (c1 + s * (2.0 * c2 + 3.0 * c3 * s)) * h,
            (c2 + 3.0 * c3 * s) * h * h,
            c3 * h * h * h,
        ])
    }
}

/// A cubic in `u`, which runs from 0 to 1 over some stretch of time. So scaled, its coefficients
/// have the size of the signal whether the stretch lasts femtoseconds or days.
#[derive(Clone, Copy)]
pub struct Curve([f64; 4]);

impl Curve {
    pub fn constant(value: f64) -> Self {
        Self([value, 0.0, 0.0, 0.0])
    }

    pub fn minus(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k] - other.0[k]))
    }

    pub fn is_finite(&self) -> bool {
        self.0.iter().all(|a| a.is_finite())
    }

    pub fn at(&self, u: f64) -> f64 {
        Cubic::new(self.0).at(u)
    }

    pub fn mean(&self) -> f64 {
        let [a0, a1, a2, a3] = self.0;
        a0 + a1 / 2.0 + a2 / 3.0 + a3 / 4.0
    }

    /// A sum of squares of Legendre coefficients, which no cancellation can make negative.
    pub fn mean_square(&self) -> f64 {
        let [_, a1, a2, a3] = self.0;
        let p1 = (a1 + a2) / 2.0 + 0.45 * a3;
        let p2 = a2 / 6.0 + a3 / 4.0;
        let p3 = a3 / 20.0;
        self.mean().powi(2) + p1 * p1 / 3.0 + p2 * p2 / 5.0 + p3 * p3 / 7.0
    }

    /// The largest second derivative.
    pub fn bend(&self) -> f64 {
        let [_, _, a2, a3] = self.0;
        (2.0 * a2).abs().max((2.0 * a2 + 6.0 * a3).abs())
    }

    /// 0, the turning points in order, and 1. The curve is monotonic from each to the next.
    pub fn knots(&self) -> impl Iterator<Item = f64> + use<> {
        let [_, a1, a2, a3] = self.0;
        // This form of the roots stays accurate as `a3` vanishes. A missing root is NaN or infinite.
        let q = -(a2 + (a2 * a2 - 3.0 * a3 * a1).sqrt().copysign(a2));
        let (first, second) = (q / (3.0 * a3), a1 / q);
        let turns = if first > second {
            [second, first]
        } else {
            [first, second]
        };
        let inside = turns.into_iter().filter(|&u| 0.0 < u && u < 1.0);
        [0.0].into_iter().chain(inside).chain([1.0])
    }

    /// Where the curve, monotonic from `low` to `high`, first reaches 0 on its way `upward` or
    /// down. That is `low` if it starts beyond 0.
    pub fn root(&self, mut low: f64, mut high: f64, upward: bool) -> f64 {
        let reached = |u| {
            if upward {
                self.at(u) >= 0.0
            } else {
                self.at(u) <= 0.0
            }
        };
        if reached(low) {
            return low;
        }
        for _ in 0..64 {
            let middle = low.midpoint(high);
            *(if reached(middle) { &mut high } else { &mut low }) = middle;
        }
        high
    }
}
