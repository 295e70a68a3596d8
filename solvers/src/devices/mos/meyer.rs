//! Meyer's gate capacitances, with the overlaps.

use super::{MosParameters, Process};

#[derive(Debug)]
pub(super) struct GateCapacitance {
    /// Of the oxide over the whole channel.
    oxide: f64,
    per_phi: f64,
    /// To the source, the drain and the bulk.
    overlaps: [f64; 3],
}

impl GateCapacitance {
    /// Keeps the share of each end continuous where `vds` passes 0 near the threshold.
    const LEAST_VDSAT: f64 = 0.025;

    /// Nothing if the gate has no capacitance at all.
    pub fn new(p: &MosParameters, process: &Process) -> Option<Self> {
        let Process { width, length, .. } = *process;
        let oxide = process.oxide * width * length;
        let overlaps = [p.cgso * width, p.cgdo * width, p.cgbo * length];
        (oxide > 0.0 || overlaps != [0.0; 3]).then_some(Self {
            oxide,
            per_phi: process.phi.recip(),
            overlaps,
        })
    }

    /// To the source, the drain and the bulk. `drive` is how far the gate is above its threshold.
    #[inline]
    pub fn at(&self, drive: f64, vds: f64, vdsat: f64) -> [f64; 3] {
        let depleted = (-drive * self.per_phi).clamp(0.0, 1.0);
        let channel = self.oxide * (2.0 / 3.0) * (1.0 - 2.0 * depleted).max(0.0);
        let (across, vdsat) = (vds.abs(), vdsat.max(Self::LEAST_VDSAT));
        let (near, far) = if across >= vdsat {
            (channel, 0.0)
        } else {
            let share = vdsat / (2.0 * vdsat - across);
            (
                channel * share * (2.0 - share),
                channel * (1.0 - share * share),
            )
        };
        let (source, drain) = if vds < 0.0 { (far, near) } else { (near, far) };
        let [gs, gd, gb] = self.overlaps;
        [gs + source, gd + drain, gb + self.oxide * depleted]
    }
}
