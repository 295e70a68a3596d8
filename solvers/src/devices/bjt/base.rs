//! The base of a bipolar transistor: its charge, its resistance and the time to cross it.

use super::{Biased, BjtParameters};
use crate::devices::parameters::reciprocal_or_zero;
use crate::devices::temperature::Temperature;

/// The majority charge over its value at zero bias: the Early effect and high injection.
#[derive(Debug)]
pub(super) struct BaseCharge {
    per_forward_early: f64,
    per_reverse_early: f64,
    per_forward_knee: f64,
    per_reverse_knee: f64,
    knee_exponent: f64,
}

impl BaseCharge {
    pub fn new(p: &BjtParameters, area: f64) -> Self {
        Self {
            per_forward_early: reciprocal_or_zero(p.vaf),
            per_reverse_early: reciprocal_or_zero(p.var),
            per_forward_knee: reciprocal_or_zero(p.ikf * area),
            per_reverse_knee: reciprocal_or_zero(p.ikr * area),
            knee_exponent: p.nkf.min(1.0),
        }
    }

    #[inline]
    pub fn reciprocal(&self, vbe: Biased, vbc: Biased, forward: Biased, reverse: Biased) -> Biased {
        let early = 1.0 - vbc * self.per_forward_early - vbe * self.per_reverse_early;
        if self.per_forward_knee == 0.0 && self.per_reverse_knee == 0.0 {
            return early;
        }
        let injection = forward * self.per_forward_knee + reverse * self.per_reverse_knee;
        let level = (1.0 + 4.0 * injection).max(f64::EPSILON);
        let root = match self.knee_exponent == 0.5 {
            true => level.sqrt(),
            false => level.powf(self.knee_exponent),
        };
        2.0 * early / (1.0 + root)
    }
}

/// Falls from `rb` to `rbm` as the current grows.
#[derive(Debug)]
pub(super) struct BaseResistance {
    least: f64,
    excess: f64,
    /// 0 if it follows the base charge instead of the base current.
    per_half_current: f64,
}

impl BaseResistance {
    pub fn new(p: &BjtParameters, area: f64, temperature: Temperature) -> Self {
        let most = p.rb * temperature.quadratic(p.trb1, p.trb2) / area;
        let least = match p.rb > 0.0 {
            true => p.rbm.unwrap_or(p.rb) * temperature.quadratic(p.trm1, p.trm2) / area,
            false => 0.0,
        };
        Self {
            least,
            excess: most - least,
            per_half_current: reciprocal_or_zero(p.irb * area),
        }
    }

    #[inline]
    pub fn constant(&self) -> Option<f64> {
        (self.excess == 0.0).then_some(self.least)
    }

    pub fn at(&self, base_current: Biased, per_charge: Biased) -> Biased {
        if self.per_half_current == 0.0 {
            return self.least + self.excess * per_charge;
        }
        // Hauser's current crowding, with SPICE's rounding of 144/π² and 24/π².
        let level = (base_current * self.per_half_current).max(1e-9);
        let z = level.sqrt() * (14.59025 / 2.4317) / (1.0 + (1.0 + 14.59025 * level).sqrt());
        let share = if z.value < 0.2 {
            // The closed form cancels here.
            let square = z.squared();
            1.0 - square * (4.0 / 15.0 + square * (4.0 / 105.0 + square * (8.0 / 1575.0)))
        } else {
            let tangent = z.value.tan();
            let tangent = z.chain((tangent, 1.0 + tangent * tangent));
            3.0 * (tangent - z) / (z * tangent.squared())
        };
        self.least + self.excess * share
    }
}

/// The forward transit time, which grows with the current and towards saturation.
#[derive(Debug)]
pub(super) struct TransitTime {
    seconds: f64,
    growth: f64,
    per_volt: f64,
    knee: f64,
}

impl TransitTime {
    pub fn new(p: &BjtParameters, area: f64) -> Self {
        Self {
            seconds: p.tf,
            growth: p.xtf,
            per_volt: reciprocal_or_zero(1.44 * p.vtf),
            knee: p.itf * area,
        }
    }

    #[inline]
    pub fn charge(&self, forward: Biased, vbc: Biased, per_charge: Biased) -> Biased {
        let ideal = forward * self.seconds;
        if ideal.value <= 0.0 {
            return ideal;
        }
        if self.growth == 0.0 {
            return ideal * per_charge;
        }
        let share = forward / (forward + self.knee);
        ideal * per_charge * (1.0 + self.growth * share.squared() * (vbc * self.per_volt).exp())
    }
}
