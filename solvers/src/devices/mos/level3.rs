//! Level 3: the semi-empirical short-channel model.

use std::f64::consts::FRAC_PI_2;

use super::parameters::SILICON_PERMITTIVITY;
use super::{Biased, Channel, Conduction, MosParameters, Process, surface_root, variables};
use crate::devices::part::PartParameters;
use crate::devices::temperature::Temperature;

#[derive(Debug)]
pub(super) struct Level3 {
    process: Process,
    /// The narrow-channel effect, as a share of the oxide's capacitance.
    narrowing: f64,
    junction_depth: f64,
    lateral_diffusion: f64,
    /// How far each volt on the drain lowers the threshold.
    feedback: f64,
    surface_states: Option<f64>,
    theta: f64,
    /// The drain voltage that would drive carriers of low-field mobility at `vmax`; 0 for none.
    velocity_volts: f64,
    kappa: f64,
}

impl Level3 {
    pub fn new(p: &MosParameters, part: &PartParameters, process: &Process) -> Self {
        let mobility = p.uo * 1e-4 / Temperature::celsius(part.temp, p.tnom).ratio().powf(1.5);
        Self {
            process: *process,
            narrowing: FRAC_PI_2 * p.delta * SILICON_PERMITTIVITY / (process.oxide * process.width),
            junction_depth: p.xj,
            lateral_diffusion: p.ld,
            feedback: p.eta * 8.15e-22 / (process.oxide * process.length.powi(3)),
            surface_states: process.surface_states(p),
            theta: p.theta,
            velocity_volts: process.length * p.vmax / mobility,
            kappa: p.kappa,
        }
    }

    /// The share of the bulk charge that is left to the gate, by Dang's model.
    fn short_channel(&self, root: Biased) -> Biased {
        let (depth, process) = (self.junction_depth, &self.process);
        if depth == 0.0 || process.depletion == 0.0 {
            return Biased::constant(1.0);
        }
        let plane = root * (process.depletion / depth);
        let corner = 0.063_135_3 + plane * (0.801_329_2 - 0.011_107_77 * plane);
        let lateral = self.lateral_diffusion / depth;
        let cosine = (1.0 - (plane / (1.0 + plane)).squared()).sqrt();
        1.0 - ((corner + lateral) * cosine - lateral) * (depth / process.length)
    }

    /// The length that the drain's depletion layer takes from the channel. `field` is the one at
    /// the pinch-off point, if velocity saturates.
    fn lost_length(&self, vds: Biased, vdsat: Biased, field: impl FnOnce() -> Biased) -> Biased {
        let (alpha, length) = (self.process.depletion.powi(2), self.process.length);
        let (spread, beyond) = (self.kappa * alpha, vds - vdsat);
        let lost = match (self.velocity_volts > 0.0, beyond.value > 0.0) {
            _ if spread == 0.0 => Biased::ZERO,
            (true, false) => Biased::ZERO,
            (true, true) => {
                let offset = field() * (0.5 * spread);
                (offset.squared() + spread * beyond).sqrt() - offset
            }
            (false, false) => (vdsat * (spread / 8.0)).sqrt() * (vds / vdsat).squared().squared(),
            (false, true) => (spread * (beyond + vdsat / 8.0)).sqrt(),
        };
        match lost.value > 0.5 * length {
            true => length - 0.25 * length * length / lost,
            false => lost,
        }
    }
}

impl Channel for Level3 {
    fn conduct(&self, vgs: f64, vds: f64, vbs: f64) -> Conduction {
        let [vgs, vds, vbs] = variables(vgs, vds, vbs);
        let process = &self.process;
        let root = surface_root(process.phi, vbs);
        let gamma = process.gamma * self.short_channel(root);
        let body = 1.0 + self.narrowing + 0.25 * gamma / root;
        let bulk_charge = (gamma + self.narrowing * root) * root;
        let threshold = process.built_in - self.feedback * vds + bulk_charge;
        let swing = self.surface_states.map(|states| {
            process.thermal_volts * (1.0 + states + 0.5 * bulk_charge / root.squared())
        });
        let von = swing.map_or(threshold, |swing| threshold + swing);
        if swing.is_none() && vgs.value <= von.value {
            return Conduction::cut_off(von.value);
        }

        let drive = vgs.max(von) - threshold;
        let slowing = 1.0 + self.theta * drive;
        let velocity_volts = self.velocity_volts * slowing;
        let saturates = self.velocity_volts > 0.0;
        let mut vdsat = drive / body;
        if saturates {
            // The sum less the hypotenuse, in a form that does not cancel.
            let hypotenuse = (vdsat.squared() + velocity_volts.squared()).sqrt();
            vdsat = 2.0 * vdsat * velocity_volts / (vdsat + velocity_volts + hypotenuse);
        }
        let across = vds.min(vdsat);
        let mut current = process.beta * (drive - 0.5 * body * across) * across / slowing;
        if saturates {
            current = current / (1.0 + across / velocity_volts);
        }
        let lost = self.lost_length(vds, vdsat, || {
            let conductance = current * across / (velocity_volts * (velocity_volts + across));
            current / (conductance.max(1e-12) * process.length)
        });
        current = current / (1.0 - lost / process.length);
        if let Some(swing) = swing.filter(|_| vgs.value < von.value) {
            current = current * ((vgs - von) / swing).exp();
        }
        Conduction {
            current,
            von: von.value,
            vdsat: vdsat.value,
        }
    }
}
