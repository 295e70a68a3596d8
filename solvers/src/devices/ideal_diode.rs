//! LTspice's ideal diode: straight pieces for off, on and breakdown.

use super::junction::{Depletion, set};
use super::parameters::{Range, Result, parameters};
use super::part::PartParameters;
use super::temperature::Temperature;
use crate::{Device, Evaluation, Layout};

parameters! {
    IdealDiodeParameters {
        ron: f64 = 1.0, Positive;
        roff: f64 = 1e12, Positive;
        vfwd: f64 = 0.0, Any;
        vrev: Option<f64> = None, Any;
        rrev: Option<f64> = None, Positive;
        epsilon: f64 = 0.0, NonNegative;
        revepsilon: f64 = 0.0, NonNegative;
        cjo | cj0: f64 = 0.0, NonNegative;
        vj: f64 = 1.0, NonNegative;
        m: f64 = 0.5, NonNegative;
        fc: f64 = 0.5, Fraction;
        tnom: f64 = 27.0, Celsius;
    }
    harmless: "kf af";
    refused "current limiting": "ilimit revilimit";
    refused "not part of an ideal diode": "tt bv";
}

/// A voltage beyond which the conductance is greater.
#[derive(Clone, Copy, Debug)]
struct Corner {
    volts: f64,
    added_siemens: f64,
    /// The conductance grows evenly over this many volts.
    width: f64,
}

impl Corner {
    /// The current that it adds, and the slope.
    fn current(&self, volts: f64) -> (f64, f64) {
        let beyond = volts - self.volts;
        if beyond <= 0.0 {
            (0.0, 0.0)
        } else if beyond < self.width {
            let siemens = self.added_siemens * beyond / self.width;
            (0.5 * siemens * beyond, siemens)
        } else {
            let siemens = self.added_siemens;
            (siemens * (beyond - 0.5 * self.width), siemens)
        }
    }
}

#[derive(Debug)]
pub(super) struct IdealDiode {
    off_siemens: f64,
    forward: Corner,
    /// In terms of the reverse voltage.
    reverse: Option<Corner>,
    layer: Depletion,
}

impl IdealDiode {
    pub fn new(p: &IdealDiodeParameters, part: &PartParameters) -> Result<Self> {
        let area = part.area.unwrap_or(1.0);
        let off_siemens = area / p.roff;
        let corner = |volts: f64, ohms: f64, width: f64| Corner {
            volts,
            added_siemens: area / ohms - off_siemens,
            width,
        };
        let reverse = p.vrev.map(f64::abs);
        if let Some(vrev) = reverse {
            Range::NonNegative.check("vfwd + vrev", p.vfwd + vrev)?;
        }
        let temperature = Temperature::celsius(part.temp, p.tnom);
        Ok(Self {
            off_siemens,
            forward: corner(p.vfwd, p.ron, p.epsilon),
            reverse: reverse.map(|vrev| corner(vrev, p.rrev.unwrap_or(p.ron), p.revepsilon)),
            layer: Depletion::at(temperature, p.cjo * area, p.vj, p.m, p.fc),
        })
    }

    /// The voltage, which stops in the off region on its way from one corner to the other:
    /// Newton's method could leap between the two steep pieces for ever.
    fn limited(&self, at: &mut Evaluation) -> f64 {
        if let Some(reverse) = self.reverse {
            let (low, high) = (-reverse.volts, self.forward.volts);
            let (new, old) = (at.input(0), at.previous(0));
            if new.min(old) < low && new.max(old) > high {
                at.limit(0, 0.5 * (low + high));
            }
        }
        at.input(0)
    }
}

impl Device for IdealDiode {
    fn declare(&self, layout: &mut Layout) {
        let (anode, cathode) = (layout.terminal(0), layout.terminal(1));
        let volts = layout.input(anode, cathode);
        layout.current(anode, cathode, &[volts]);
        if self.layer.is_present() {
            layout.charge(anode, cathode, &[volts]);
        }
    }

    fn evaluate(&self, at: &mut Evaluation) {
        let volts = self.limited(at);
        let forward = self.forward.current(volts);
        let reverse = self
            .reverse
            .map_or((0.0, 0.0), |corner| corner.current(-volts));
        let amps = self.off_siemens * volts + forward.0 - reverse.0;
        set(at, 0, (amps, self.off_siemens + forward.1 + reverse.1));
        if self.layer.is_present() {
            set(at, 1, self.layer.charge(volts));
        }
    }

    fn is_piecewise_linear(&self) -> bool {
        let sharp = |corner: Corner| corner.width == 0.0;
        sharp(self.forward) && self.reverse.is_none_or(sharp) && !self.layer.is_present()
    }

    fn cut(&self) -> Option<crate::Cut> {
        let breakdown = self.reverse.map(|corner| -corner.volts);
        Some(match self.is_piecewise_linear() {
            true => crate::Cut::at_corners(breakdown.into_iter().chain([self.forward.volts])),
            false => crate::Cut::smooth(),
        })
    }
}
