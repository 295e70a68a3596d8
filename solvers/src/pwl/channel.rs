//! The channel of a level-1 MOS transistor, cut into flat triangles.
//!
//! The current depends on the gate's overdrive and on the drain voltage. Both axes are divided
//! geometrically, by dropping the low bits of the number, so that the relative error is the same
//! everywhere and no table is needed. The threshold is cut likewise against the bulk voltage.

use std::hint::select_unpredictable;

/// The parameters of a channel, as for an n-type device.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SquareLaw {
    /// 1 for n-type and -1 for p-type.
    pub polarity: f64,
    pub beta: f64,
    /// With no bulk bias.
    pub threshold: f64,
    pub gamma: f64,
    pub phi: f64,
    pub lambda: f64,
}

/// A division of the positive numbers into cells of about equal ratio.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    /// The width of a cell, in units of the last place.
    width: u64,
    /// The end of the cell that starts at 0.
    least: f64,
}

impl Grid {
    pub fn new(tolerance: f64) -> Self {
        // A chord of a square errs by a quarter of the square of its relative width.
        let bits = (-0.5 * (4.0 * tolerance).log2()).ceil() as u32;
        Self {
            width: 1 << (52 - bits),
            least: (1e-4 * tolerance).log2().floor().exp2(),
        }
    }

    #[inline]
    fn cell(&self, value: f64) -> (f64, f64) {
        if value < self.least {
            return (0.0, self.least);
        }
        let low = value.to_bits() & !(self.width - 1);
        (
            f64::from_bits(low),
            f64::from_bits(low.wrapping_add(self.width)),
        )
    }
}

/// The reciprocal of the width of a cell, which is a power of two.
#[inline]
fn inverse(width: f64) -> f64 {
    f64::from_bits((2046u64 << 52).wrapping_sub(width.to_bits()))
}

/// The current from drain to source in one region, against the voltages of the gate, the drain
/// and the bulk above the source.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Plane {
    pub slopes: [f64; 3],
    offset: f64,
}

impl Plane {
    #[inline]
    pub fn current(&self, [gate, drain, bulk]: [f64; 3]) -> f64 {
        self.offset + self.slopes[0] * gate + self.slopes[1] * drain + self.slopes[2] * bulk
    }
}

impl SquareLaw {
    #[inline]
    fn current(&self, overdrive: f64, drain: f64) -> f64 {
        let pinched = if drain < overdrive { drain } else { overdrive };
        self.beta * pinched * (overdrive - 0.5 * pinched) * (1.0 + self.lambda * drain)
    }

    /// The threshold's line near a bulk voltage: its value at 0, and its slope.
    #[inline]
    fn threshold_line(&self, grid: &Grid, bulk: f64) -> (f64, f64) {
        if self.gamma == 0.0 {
            return (self.threshold, 0.0);
        }
        let scale = self.gamma * self.phi.sqrt();
        if bulk >= 2.0 * self.phi {
            (self.threshold - scale, 0.0)
        } else if bulk > 0.0 {
            (self.threshold, -0.5 * scale / self.phi)
        } else {
            let (low, high) = grid.cell(1.0 - bulk / self.phi);
            let slope = (low.sqrt() + high.sqrt()).recip();
            let at_zero = low.sqrt() + slope * (1.0 - low) - 1.0;
            (self.threshold + scale * at_zero, -scale * slope / self.phi)
        }
    }

    /// The region that holds these voltages.
    #[inline(always)]
    pub fn plane(&self, grid: &Grid, volts: [f64; 3]) -> Plane {
        let [mut gate, mut drain, mut bulk] = volts.map(|volts| self.polarity * volts);
        let reversed = drain < 0.0;
        if reversed {
            (gate, bulk, drain) = (gate - drain, bulk - drain, -drain);
        }
        let (threshold, body) = self.threshold_line(grid, bulk);
        let overdrive = gate - threshold - body * bulk;
        if overdrive <= 0.0 {
            return Plane::default();
        }
        let ((weak, strong), (low, high)) = (grid.cell(overdrive), grid.cell(drain));
        let (first, last) = (self.current(weak, low), self.current(strong, high));
        let (across, up) = (strong - weak, high - low);
        // Both triangles are worked out, since which one holds is too hard to predict.
        let (below, above) = (self.current(strong, low), self.current(weak, high));
        let is_below = (overdrive - weak) * up > (drain - low) * across;
        let gm = select_unpredictable(is_below, below - first, last - above) * inverse(across);
        let gds = select_unpredictable(is_below, last - below, above - first) * inverse(up);
        let gmb = -gm * body;
        let offset = self.polarity * (first - gm * (weak + threshold) - gds * low);
        match reversed {
            false => Plane {
                slopes: [gm, gds, gmb],
                offset,
            },
            true => Plane {
                slopes: [-gm, gm + gds + gmb, -gmb],
                offset: -offset,
            },
        }
    }
}
