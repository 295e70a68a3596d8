//! A MOSFET's parameters, and what follows from its process, size and temperature.

use super::MosLevel;
use crate::devices::parameters::{Range, Result, parameters};
use crate::devices::part::PartParameters;
use crate::devices::polarity::Polarity;
use crate::devices::temperature::{ELECTRON_CHARGE, Kelvin, Temperature};

const VACUUM_PERMITTIVITY: f64 = 8.854_214_871e-12;
pub(super) const SILICON_PERMITTIVITY: f64 = 11.7 * VACUUM_PERMITTIVITY;
const OXIDE_PERMITTIVITY: f64 = 3.9 * VACUUM_PERMITTIVITY;
/// Of silicon at 300 K, per cm³.
const INTRINSIC_DENSITY: f64 = 1.45e10;

parameters! {
    /// Those of all three levels; [`MosLevel::lacks`] says which level has which.
    MosParameters {
        vto | vt0: Option<f64> = None, Any;
        kp: Option<f64> = None, NonNegative;
        gamma: Option<f64> = None, NonNegative;
        phi: Option<f64> = None, Positive;
        lambda: f64 = 0.0, Any;
        rd: Option<f64> = None, NonNegative;
        rs: Option<f64> = None, NonNegative;
        rsh: f64 = 0.0, NonNegative;
        is: f64 = 1e-14, NonNegative;
        js: f64 = 0.0, NonNegative;
        cbd: Option<f64> = None, NonNegative;
        cbs: Option<f64> = None, NonNegative;
        cj: f64 = 0.0, NonNegative;
        mj: f64 = 0.5, NonNegative;
        cjsw: f64 = 0.0, NonNegative;
        mjsw: f64 = 0.33, NonNegative;
        pb: f64 = 0.8, Positive;
        fc: f64 = 0.5, Fraction;
        cgso: f64 = 0.0, NonNegative;
        cgdo: f64 = 0.0, NonNegative;
        cgbo: f64 = 0.0, NonNegative;
        tox: Option<f64> = None, NonNegative;
        ld: f64 = 0.0, Any;
        uo | u0: f64 = 600.0, Positive;
        nsub: f64 = 0.0, NonNegative;
        tpg: f64 = 1.0, Sign;
        nss: f64 = 0.0, Any;
        tnom: f64 = 27.0, Celsius;
        delta: f64 = 0.0, Any;
        vmax: f64 = 0.0, NonNegative;
        xj: f64 = 0.0, NonNegative;
        nfs: f64 = 0.0, NonNegative;
        uexp: f64 = 0.0, Any;
        ucrit: f64 = 1e4, NonNegative;
        neff: f64 = 1.0, Positive;
        eta: f64 = 0.0, Any;
        theta: f64 = 0.0, Any;
        kappa: f64 = 0.2, NonNegative;
        xl: f64 = 0.0, Any;
        xw: f64 = 0.0, Any;
        wd: f64 = 0.0, Any;
        delvto | delvt0: f64 = 0.0, Any;
    }
    harmless: "kf af nlev gdsnoi";
}

/// What every level needs to know of the channel, in SI units and for the n type.
#[derive(Clone, Copy, Debug)]
pub(super) struct Process {
    pub length: f64,
    pub width: f64,
    /// Capacitance per area; 0 if level 1 has no `tox`.
    pub oxide: f64,
    pub beta: f64,
    pub gamma: f64,
    pub phi: f64,
    /// The threshold less the body effect.
    pub built_in: f64,
    /// The depth of a depletion layer per square root of a volt; 0 without `nsub`.
    pub depletion: f64,
    pub thermal_volts: f64,
}

impl Process {
    pub fn new(
        polarity: Polarity,
        level: MosLevel,
        p: &MosParameters,
        part: &PartParameters,
    ) -> Result<Self> {
        let temperature = Temperature::celsius(part.temp, p.tnom);
        let length = part.l - 2.0 * p.ld + p.xl;
        let width = part.w - 2.0 * p.wd + p.xw;
        let oxide = match (level, p.tox) {
            (MosLevel::One, None | Some(0.0)) => 0.0,
            (_, tox) => OXIDE_PERMITTIVITY / Range::Positive.check("tox", tox.unwrap_or(1e-7))?,
        };
        let from_mobility = if oxide > 0.0 {
            p.uo * 1e-4 * oxide
        } else {
            2e-5
        };
        let kp = p.kp.unwrap_or(from_mobility) / temperature.ratio().powf(1.5);

        let nominal = Threshold::new(polarity, level, p, oxide, temperature.nominal)?;
        let phi = temperature.potential(nominal.phi);
        let gap_change = temperature.nominal.band_gap() - temperature.actual.band_gap();
        let built_in = polarity.sign() * (nominal.vto + p.delvto + 0.5 * gap_change)
            - nominal.gamma * nominal.phi.sqrt()
            + 0.5 * (phi - nominal.phi);
        let doping = ELECTRON_CHARGE * p.nsub * 1e6;
        Ok(Self {
            length: Range::Positive.check("the channel length, l - 2 ld,", length)?,
            width: Range::Positive.check("the channel width, w - 2 wd,", width)?,
            oxide,
            beta: kp * width / length,
            gamma: nominal.gamma,
            phi: Range::Positive.check("phi at this temperature", phi)?,
            built_in,
            depletion: match doping > 0.0 {
                true => (2.0 * SILICON_PERMITTIVITY / doping).sqrt(),
                false => 0.0,
            },
            thermal_volts: temperature.thermal_volts(),
        })
    }

    /// What the fast surface states add to the subthreshold slope factor, if there are any.
    pub fn surface_states(&self, p: &MosParameters) -> Option<f64> {
        (p.nfs > 0.0).then(|| ELECTRON_CHARGE * p.nfs * 1e4 / self.oxide)
    }
}

/// The nominal threshold. What is not given follows from the doping, if that is.
struct Threshold {
    vto: f64,
    gamma: f64,
    phi: f64,
}

impl Threshold {
    fn new(
        polarity: Polarity,
        level: MosLevel,
        p: &MosParameters,
        oxide: f64,
        at: Kelvin,
    ) -> Result<Self> {
        if oxide == 0.0 || p.nsub == 0.0 {
            return Ok(Self {
                vto: p.vto.unwrap_or(0.0),
                gamma: p.gamma.unwrap_or(0.0),
                phi: p.phi.unwrap_or(0.6),
            });
        }
        let (sign, gap, thermal) = (polarity.sign(), at.band_gap(), at.thermal_volts());
        let mut intrinsic = INTRINSIC_DENSITY;
        if level == MosLevel::Three {
            let ratio = at.0 / 300.0;
            intrinsic *= ratio.powf(1.5) * (0.5 * gap * (ratio - 1.0) / thermal).exp();
        }
        Range::Positive.check("nsub less the intrinsic density", p.nsub - intrinsic)?;
        let phi = p
            .phi
            .unwrap_or((2.0 * thermal * (p.nsub / intrinsic).ln()).max(0.1));
        let doping = ELECTRON_CHARGE * p.nsub * 1e6;
        let gamma = p
            .gamma
            .unwrap_or((2.0 * SILICON_PERMITTIVITY * doping).sqrt() / oxide);

        let mid_gap = 3.25 + 0.5 * gap;
        let gate_work = match p.tpg == 0.0 {
            true => 3.2,
            false => mid_gap - 0.5 * sign * p.tpg * gap,
        };
        let bulk_work = mid_gap + 0.5 * sign * phi;
        let flat_band = gate_work - bulk_work - p.nss * 1e4 * ELECTRON_CHARGE / oxide;
        let vto = p
            .vto
            .unwrap_or(flat_band + sign * (gamma * phi.sqrt() + phi));
        Ok(Self { vto, gamma, phi })
    }
}
