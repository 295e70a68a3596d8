//! What the field-effect transistors share.

use crate::{Evaluation, limit_drain, limit_gate};

/// The first two inputs of a MOSFET.
pub(super) const VGS: usize = 0;
pub(super) const VDS: usize = 1;

/// Limits the gate against whichever end was the source, then the drain. Returns `vgs` and `vds`.
#[inline]
pub(super) fn limited(
    at: &mut Evaluation,
    threshold: impl FnOnce(&Evaluation) -> f64,
) -> (f64, f64) {
    let (vgs, vds) = (at.input(VGS), at.input(VDS));
    let (old_vgs, old_vds) = (at.previous(VGS), at.previous(VDS));
    // No rule acts on a move of less than half a volt.
    if (vgs - old_vgs).abs() + (vds - old_vds).abs() < 0.5 {
        return (vgs, vds);
    }
    let threshold = threshold(at);
    let (new_vgs, new_vds) = if old_vds >= 0.0 {
        let gate = limit_gate(vgs, old_vgs, threshold);
        (gate, limit_drain(vds + (gate - vgs), old_vds))
    } else {
        let vgd = vgs - vds;
        let moved = limit_gate(vgd, old_vgs - old_vds, threshold) - vgd;
        let drain = -limit_drain(moved - vds, -old_vds);
        (vgs + (moved + (drain - vds)), drain)
    };
    at.limit(VGS, new_vgs);
    at.limit(VDS, new_vds);
    (new_vgs, new_vds)
}
