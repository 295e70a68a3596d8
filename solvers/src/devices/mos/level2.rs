//! Level 2: the bulk-charge model of Grove and Frohman, with short-channel effects.

use std::f64::consts::FRAC_PI_4;

use super::parameters::SILICON_PERMITTIVITY;
use super::{Biased, Channel, Conduction, MosParameters, Process, surface_root, variables};
use crate::devices::part::PartParameters;
use crate::devices::temperature::Temperature;

#[derive(Debug)]
pub(super) struct Level2 {
    process: Process,
    /// The narrow-channel effect, as a share of the oxide's capacitance.
    narrowing: f64,
    junction_depth: f64,
    surface_states: Option<f64>,
    /// The gate drive above which mobility falls, and the exponent with which it does.
    critical_drive: f64,
    mobility_exponent: f64,
    /// `vmax` over the mobility at low field.
    saturation_field: f64,
    lambda: f64,
    /// Like [`Process::depletion`], for the charge in the channel.
    channel_depletion: f64,
    /// The length at which the channel resists getting shorter.
    punch_through: f64,
}

impl Level2 {
    pub fn new(p: &MosParameters, part: &PartParameters, process: &Process) -> Self {
        let bulk_potential = Temperature::celsius(part.temp, p.tnom).potential(p.pb);
        Self {
            process: *process,
            narrowing: FRAC_PI_4 * p.delta * SILICON_PERMITTIVITY / (process.oxide * process.width),
            junction_depth: p.xj,
            surface_states: process.surface_states(p),
            critical_drive: p.ucrit * 100.0 * SILICON_PERMITTIVITY / process.oxide,
            mobility_exponent: p.uexp,
            saturation_field: p.vmax / (p.uo * 1e-4),
            lambda: p.lambda,
            channel_depletion: process.depletion / p.neff.sqrt(),
            punch_through: process.depletion * bulk_potential.max(0.0).sqrt(),
        }
    }

    /// The share of the bulk charge that one end takes from the gate, and its slope against `root`.
    fn charge_sharing(&self, root: Biased) -> (Biased, Biased) {
        if self.junction_depth == 0.0 {
            return (Biased::ZERO, Biased::ZERO);
        }
        let Process {
            depletion, length, ..
        } = self.process;
        let reach = (1.0 + root * (2.0 * depletion / self.junction_depth)).sqrt();
        (
            (reach - 1.0) * (0.5 * self.junction_depth / length),
            0.5 * depletion / length / reach,
        )
    }

    /// The slope of [`surface_root`] against the bulk's voltage.
    fn root_slope(&self, volts: Biased, root: Biased) -> Biased {
        match volts.value <= 0.0 {
            true => -0.5 / root,
            false => root.squared() * (-0.5 / self.process.phi.powf(1.5)),
        }
    }

    /// The drain voltage at which the channel pinches off or its carriers reach `vmax`.
    /// `drive` and `gamma` are over 1 + narrowing.
    fn saturation(&self, drive: Biased, gamma: Biased, vbs: Biased, mobility: Biased) -> Biased {
        let surface = self.process.phi - vbs;
        let top = drive + surface;
        let pinch_off = (0.25 * gamma.squared() + top).sqrt() - 0.5 * gamma;
        let at_pinch_off = match gamma.value > 0.0 {
            true if top.value <= 0.0 => Biased::ZERO,
            true => (pinch_off.squared() - surface).max(0.0),
            false => drive.max(0.0),
        };
        if self.saturation_field == 0.0 || top.value <= 0.0 {
            return at_pinch_off;
        }
        // Baum and Beneking's condition is a quartic in the root of the surface potential.
        let limit = self.saturation_field * self.process.length / mobility;
        let bulk = gamma * surface_root(self.process.phi, vbs).cubed();
        let quartic = [
            gamma * (4.0 / 3.0),
            -2.0 * (top + limit),
            -2.0 * gamma * limit,
            2.0 * top * (surface + limit) - surface.squared() - bulk * (4.0 / 3.0),
        ];
        falling_root(quartic, pinch_off.value)
            .map_or(at_pinch_off, |root| (root.squared() - surface).max(0.0))
    }

    /// The length of the channel over its length with no drain voltage.
    fn shortening(&self, vds: Biased, vdsat: Biased, mobility: Biased) -> Biased {
        let Process {
            depletion, length, ..
        } = self.process;
        let lost = if depletion == 0.0 || self.lambda > 0.0 {
            vds * (self.lambda * length)
        } else if self.saturation_field == 0.0 {
            let quarter = (vds - vdsat) * 0.25;
            depletion * (quarter + (1.0 + quarter.squared()).sqrt()).sqrt()
        } else {
            let offset = 0.5 * self.saturation_field * self.channel_depletion / mobility;
            self.channel_depletion * ((offset.squared() + (vds - vdsat).max(0.0)).sqrt() - offset)
        };
        let least = if depletion == 0.0 {
            0.25e-6
        } else {
            self.punch_through
        };
        let left = length - lost;
        if left.value >= least {
            return left / length;
        }
        least / length / (1.0 + (self.punch_through - left) / least)
    }
}

/// The root of a monic quartic, highest coefficient first, if it falls through 0 on `0..=end`.
fn falling_root(coefficients: [Biased; 4], end: f64) -> Option<Biased> {
    let at = |x: f64| {
        let horner = |(value, slope), next: &Biased| (value * x + next.value, slope * x + value);
        coefficients.iter().fold((1.0, 0.0), horner)
    };
    if at(0.0).0 <= 0.0 || at(end).0 > 0.0 {
        return None;
    }
    let (mut low, mut high, mut x) = (0.0, end, end);
    for _ in 0..60 {
        let (value, slope) = at(x);
        *(if value > 0.0 { &mut low } else { &mut high }) = x;
        let next = x - value / slope;
        if (next - x).abs() <= 1e-9 * end {
            break;
        }
        x = if low < next && next < high {
            next
        } else {
            0.5 * (low + high)
        };
    }
    // A last step of Newton's method, with the coefficients' slopes, gives those of the root.
    let value = coefficients
        .iter()
        .fold(Biased::constant(1.0), |sum, &next| sum * x + next);
    Some(x - value / at(x).1)
}

impl Channel for Level2 {
    fn conduct(&self, vgs: f64, vds: f64, vbs: f64) -> Conduction {
        let [vgs, vds, vbs] = variables(vgs, vds, vbs);
        let process = &self.process;
        let source_root = surface_root(process.phi, vbs);
        let drain_root = surface_root(process.phi, vbs - vds);
        let (at_source, source_slope) = self.charge_sharing(source_root);
        let (at_drain, drain_slope) = self.charge_sharing(drain_root);
        let gamma = process.gamma * (1.0 - at_source - at_drain);
        let built_in = process.built_in + self.narrowing * (process.phi - vbs);
        let mut von = built_in + gamma * source_root;

        let mut weak_inversion = None;
        if let Some(states) = self.surface_states {
            let root_slope = self.root_slope(vbs, source_root);
            let sharing_slope =
                source_slope * root_slope + drain_slope * self.root_slope(vbs - vds, drain_root);
            let depletion = process.gamma * sharing_slope * source_root - gamma * root_slope;
            let swing = process.thermal_volts * (1.0 + states + self.narrowing + depletion);
            von = von + swing;
            weak_inversion = (vgs.value < von.value).then(|| ((vgs - von) / swing).exp());
        } else if vgs.value <= built_in.value {
            return Conduction::cut_off(von.value);
        }

        let gate = if weak_inversion.is_some() { von } else { vgs };
        let mobility = match self.mobility_exponent != 0.0 && self.critical_drive > 0.0 {
            true if (vgs - von).value > self.critical_drive => {
                (self.critical_drive / (vgs - von)).powf(self.mobility_exponent)
            }
            _ => Biased::constant(1.0),
        };
        let eta = 1.0 + self.narrowing;
        let vdsat = self.saturation((gate - built_in) / eta, gamma / eta, vbs, mobility);
        let across = vds.min(vdsat);
        let bulk = surface_root(process.phi, vbs - across).cubed() - source_root.cubed();
        let charge = (gate - built_in - 0.5 * eta * across) * across - gamma * bulk * (2.0 / 3.0);
        let strong = process.beta * mobility * charge / self.shortening(vds, vdsat, mobility);
        Conduction {
            current: match weak_inversion {
                Some(_) if vdsat.value <= 0.0 => Biased::ZERO,
                Some(factor) => strong * factor,
                None => strong,
            },
            von: von.value,
            vdsat: vdsat.value,
        }
    }
}
