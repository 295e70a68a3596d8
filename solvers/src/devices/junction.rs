//! The current and the depletion charge of a pn junction. Each comes with its slope.

use std::f64::consts::E;

use super::temperature::Temperature;
use crate::{Evaluation, critical_voltage};

/// The exponential and its slope. It goes on straight where no real current is, to stay finite.
#[inline]
pub(super) fn bounded_exp(x: f64) -> (f64, f64) {
    const LARGEST: f64 = 230.0;
    if x <= LARGEST {
        let power = x.exp();
        (power, power)
    } else {
        (LARGEST.exp() * (1.0 + x - LARGEST), LARGEST.exp())
    }
}

/// Shockley's law.
#[derive(Clone, Copy, Debug)]
pub(super) struct Junction {
    pub saturation: f64,
    /// Includes the emission coefficient.
    pub thermal_volts: f64,
    pub critical_volts: f64,
    per_volt: f64,
}

impl Junction {
    pub fn new(saturation: f64, thermal_volts: f64) -> Self {
        Self {
            saturation,
            thermal_volts,
            critical_volts: critical_voltage(thermal_volts, saturation),
            per_volt: thermal_volts.recip(),
        }
    }

    /// The same, if it carries any current.
    pub fn if_present(self) -> Option<Self> {
        (self.saturation > 0.0).then_some(self)
    }

    /// The input that is this junction's voltage, after limiting.
    #[inline]
    pub fn limited(&self, at: &mut Evaluation, input: usize) -> f64 {
        at.junction(input, self.thermal_volts, self.critical_volts)
    }

    /// Below this voltage SPICE replaces the exponential with a cubic.
    #[inline]
    pub fn reverse_volts(&self) -> f64 {
        -3.0 * self.thermal_volts
    }

    #[inline]
    pub fn current(&self, volts: f64) -> (f64, f64) {
        if volts < self.reverse_volts() {
            let inverse = volts.recip();
            let tail = self.saturation * (self.thermal_volts * (3.0 / E) * inverse).powi(3);
            (-self.saturation - tail, 3.0 * tail * inverse)
        } else if volts == 0.0 {
            // Most sources are tied to their bulk.
            (0.0, self.saturation * self.per_volt)
        } else {
            self.exponential(volts)
        }
    }

    #[inline]
    pub fn exponential(&self, volts: f64) -> (f64, f64) {
        let (power, slope) = bounded_exp(volts * self.per_volt);
        (
            self.saturation * (power - 1.0),
            self.saturation * self.per_volt * slope,
        )
    }

    /// The current with `gmin` beside it.
    #[inline]
    pub fn shunted(&self, volts: f64, gmin: f64) -> (f64, f64) {
        let (amps, siemens) = self.current(volts);
        (amps + gmin * volts, siemens + gmin)
    }
}

/// A depletion layer. Above a knee, its capacitance goes on along the tangent.
#[derive(Clone, Copy, Debug)]
pub(super) struct Depletion {
    farads: f64,
    pub potential: f64,
    per_volt: f64,
    pub grading: f64,
    /// The factor of the charge below the knee.
    coulombs: f64,
    knee: f64,
    /// The charge, the capacitance and its slope at the knee.
    at_knee: [f64; 3],
}

impl Depletion {
    /// The temperature rule can take a small potential through 0.
    const LEAST_POTENTIAL: f64 = 0.01;

    /// The knee is at the fraction `fc` of the potential.
    pub fn new(farads: f64, potential: f64, grading: f64, fc: f64) -> Self {
        let potential = potential.max(Self::LEAST_POTENTIAL);
        let mut layer = Self {
            farads,
            potential,
            per_volt: potential.recip(),
            grading,
            coulombs: farads * potential / (1.0 - grading),
            knee: fc.min(0.9999) * potential,
            at_knee: [0.0; 3],
        };
        let (charge, farads) = layer.below_knee(layer.knee);
        layer.at_knee = [charge, farads, farads * grading / (potential - layer.knee)];
        layer
    }

    /// Like [`new`](Self::new), from nominal values.
    pub fn at(
        temperature: Temperature,
        farads: f64,
        potential: f64,
        grading: f64,
        fc: f64,
    ) -> Self {
        let potential = potential.max(Self::LEAST_POTENTIAL);
        let farads = farads * temperature.capacitance(potential, grading);
        Self::new(farads, temperature.potential(potential), grading, fc)
    }

    /// The same layer, with its potential cut down to `volts`.
    pub fn with_potential_at_most(self, volts: f64, fc: f64) -> Self {
        Self::new(self.farads, self.potential.min(volts), self.grading, fc)
    }

    #[inline]
    pub fn is_present(&self) -> bool {
        self.farads != 0.0
    }

    #[inline]
    pub fn charge(&self, volts: f64) -> (f64, f64) {
        if !self.is_present() {
            (0.0, 0.0)
        } else if volts < self.knee {
            self.below_knee(volts)
        } else {
            let ([charge, farads, slope], beyond) = (self.at_knee, volts - self.knee);
            (
                charge + beyond * (farads + 0.5 * slope * beyond),
                farads + slope * beyond,
            )
        }
    }

    #[inline]
    fn below_knee(&self, volts: f64) -> (f64, f64) {
        let depth = 1.0 - volts * self.per_volt;
        let factor = if self.grading == 0.5 {
            depth.sqrt().recip()
        } else if self.grading == 0.0 || volts == 0.0 && self.grading != 1.0 {
            1.0
        } else if self.grading == 1.0 {
            return (
                -self.farads * self.potential * depth.ln(),
                self.farads / depth,
            );
        } else {
            (-self.grading * depth.ln()).exp()
        };
        (self.coulombs * (1.0 - depth * factor), self.farads * factor)
    }
}

/// The sum of two values that each come with a slope.
#[inline]
pub(super) fn sum(first: (f64, f64), second: (f64, f64)) -> (f64, f64) {
    (first.0 + second.0, first.1 + second.1)
}

/// Sets an output that depends on one input.
#[inline]
pub(super) fn set(at: &mut Evaluation, output: usize, (value, slope): (f64, f64)) {
    at.set(output, value, &[slope]);
}
