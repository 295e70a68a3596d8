//! What lies beyond a bipolar transistor's collector junction: the epitaxial layer and the substrate.

use super::{Biased, BjtParameters, VBC};
use crate::devices::junction::{Depletion, Junction, set};
use crate::devices::polarity::Polarity;
use crate::devices::temperature::Temperature;
use crate::{Evaluation, Layout, Pin};

/// The number of the next input and of the next output.
#[derive(Clone, Copy)]
pub(super) struct Next {
    pub input: usize,
    pub output: usize,
}

impl Next {
    pub fn after(self, inputs: usize, outputs: usize) -> Self {
        Self {
            input: self.input + inputs,
            output: self.output + outputs,
        }
    }
}

/// Kull's quasi-saturation: carriers injected into the layer lower its resistance.
#[derive(Debug)]
pub(super) struct Epitaxy {
    ohms: f64,
    /// The voltage at which the carriers' velocity saturates.
    knee: f64,
    coulombs: f64,
    /// Its saturation current is the layer's doping factor.
    injection: Junction,
    /// For limiting the voltage from the base to the far side of the layer.
    limiter: Junction,
}

impl Epitaxy {
    pub fn new(
        p: &BjtParameters,
        polarity: Polarity,
        temperature: Temperature,
        limiter: Junction,
    ) -> Option<Self> {
        let (mobility, velocity) = match polarity {
            Polarity::N => (2.42, 0.87),
            Polarity::P => (2.2, 0.52),
        };
        let (ratio, growth) = match p.quasimod == 1.0 {
            true => (
                temperature.ratio(),
                temperature.saturation(p.vg, p.xti, 1.0),
            ),
            false => (1.0, 1.0),
        };
        (p.rco > 0.0).then(|| Self {
            ohms: p.rco * ratio.powf(p.cn.unwrap_or(mobility)),
            knee: p.vo * ratio.powf(p.d.unwrap_or(velocity)),
            coulombs: p.qco,
            injection: Junction::new(p.gamma * growth, temperature.thermal_volts()),
            limiter,
        })
    }

    /// The layer lies between the collector's two inner nodes.
    pub fn declare(
        &self,
        layout: &mut Layout,
        polarity: Polarity,
        base: Pin,
        [near, far]: [Pin; 2],
    ) {
        let (through, inner) = (polarity.orient(far, near), polarity.orient(base, near));
        let outer = polarity.orient(base, far);
        let volts = layout.input(outer.0, outer.1);
        layout.guess(volts, 0.0);
        layout.current(through.0, through.1, &[VBC, volts]);
        layout.charge(inner.0, inner.1, &[VBC]);
        layout.charge(outer.0, outer.1, &[volts]);
    }

    pub fn evaluate(&self, at: &mut Evaluation, next: Next, vbc: f64) -> Next {
        let near = Biased::variable(0, vbc);
        let far = Biased::variable(1, self.limiter.limited(at, next.input));
        let density = |volts: Biased| {
            let excess = volts.chain(self.injection.exponential(volts.value));
            (1.0 + self.injection.saturation + excess).sqrt()
        };
        let (at_near, at_far) = (density(near), density(far));
        let ratio = (1.0 + at_near) / (1.0 + at_far);
        let logarithm = ratio.chain((ratio.value.ln(), ratio.value.recip()));
        let across = near - far;
        let drive = across + self.injection.thermal_volts * (at_near - at_far - logarithm);
        let amps = drive / (self.ohms * (1.0 + across.max(-across) / self.knee));
        at.set(next.output, amps.value, &amps.slopes);
        for (end, density) in [at_near, at_far].into_iter().enumerate() {
            let charge = (density - 1.0) * self.coulombs;
            set(
                at,
                next.output + 1 + end,
                (charge.value, charge.slopes[end]),
            );
        }
        next.after(1, 3)
    }
}

#[derive(Debug)]
pub(super) struct Substrate {
    pub has_terminal: bool,
    /// It meets the collector; in a lateral transistor it meets the base.
    pub vertical: bool,
    pub junction: Option<Junction>,
    pub layer: Depletion,
}

impl Substrate {
    pub fn declare(&self, layout: &mut Layout, polarity: Polarity, base: Pin, collector: Pin) {
        let pin = if self.has_terminal {
            layout.terminal(3)
        } else {
            Pin::GROUND
        };
        let (pos, neg) = match self.vertical {
            true => polarity.orient(pin, collector),
            false => polarity.orient(base, pin),
        };
        let volts = layout.input(pos, neg);
        layout.current(pos, neg, &[volts]);
        if self.layer.is_present() {
            layout.charge(pos, neg, &[volts]);
        }
    }

    #[inline]
    pub fn evaluate(&self, at: &mut Evaluation, next: Next) -> Next {
        let gmin = at.gmin();
        let current = match &self.junction {
            Some(junction) => junction.shunted(junction.limited(at, next.input), gmin),
            None => (gmin * at.input(next.input), gmin),
        };
        set(at, next.output, current);
        if !self.layer.is_present() {
            return next.after(1, 1);
        }
        set(at, next.output + 1, self.layer.charge(at.input(next.input)));
        next.after(1, 2)
    }
}
