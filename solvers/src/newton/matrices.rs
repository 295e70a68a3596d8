//! The linearised equations, in slots that are found once.

use std::ops::Range;

use super::circuit::{Pair, Term, entries};
use crate::sparse::Pattern;

/// Which part of the linearised equations a number belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    /// By slot: multiplies `x`.
    Conductance,
    /// By slot: multiplies `x'`.
    Capacitance,
    /// By slot: the slopes of the devices' charges.
    ChargeSlope,
    /// By row: the devices' currents at `x = 0`, along their tangents.
    Current,
    /// By row: the same for their charges.
    Charge,
}

pub(super) struct Matrices {
    pub pattern: Pattern,
    /// The row and column of each slot.
    pub positions: Vec<Pair>,
    /// Every part, end to end.
    pub sums: Vec<f64>,
    /// What the linear elements give to the first two parts.
    linear: Vec<f64>,
    /// For each entry of a conductance: its term, its slot and its sign.
    conductance_slots: Vec<(u32, u32, f64)>,
}

impl Matrices {
    pub fn new(
        size: usize,
        conductances: &[Term],
        capacitances: &[Term],
        others: &[(Pair, Pair)],
    ) -> Self {
        let terms = conductances
            .iter()
            .chain(capacitances)
            .map(|term| (term.rows, term.columns));
        let mut positions: Vec<_> = terms
            .chain(others.iter().copied())
            .flat_map(|(rows, columns)| entries(rows, columns))
            .map(|(row, column, _)| [row, column])
            .chain([[0, 0]])
            .collect();
        positions.sort_unstable_by_key(|&[row, column]| (column, row));
        positions.dedup();
        let pattern = Pattern::new(size, positions.iter().map(|&[row, column]| (row, column)));
        let slots = positions.len();
        let mut linear = vec![0.0; 2 * slots];
        for term in capacitances {
            for (row, column, sign) in entries(term.rows, term.columns) {
                linear[slots + pattern.slot(row, column)] += sign * term.value;
            }
        }
        let mut conductance_slots = Vec::new();
        for (at, term) in (0..).zip(conductances) {
            let slot = |(row, column, sign)| (at, pattern.slot(row, column) as u32, sign);
            conductance_slots.extend(entries(term.rows, term.columns).map(slot));
        }
        Self {
            pattern,
            positions,
            sums: vec![0.0; 3 * slots + 2 * size],
            linear,
            conductance_slots,
        }
    }

    #[inline]
    pub fn span(&self, part: Part) -> Range<usize> {
        let (slots, size) = (self.positions.len(), self.pattern.size());
        match part {
            Part::Conductance => 0..slots,
            Part::Capacitance => slots..2 * slots,
            Part::ChargeSlope => 2 * slots..3 * slots,
            Part::Current => 3 * slots..3 * slots + size,
            Part::Charge => 3 * slots + size..3 * slots + 2 * size,
        }
    }

    #[inline]
    pub fn part(&self, part: Part) -> &[f64] {
        &self.sums[self.span(part)]
    }

    /// Stamps the conductances in force, which are the first of those given at the start.
    pub fn set_conductances(&mut self, terms: &[Term]) {
        self.linear[..self.positions.len()].fill(0.0);
        self.linear[0] = 1.0;
        for &(term, slot, sign) in &self.conductance_slots {
            let Some(term) = terms.get(term as usize) else {
                break;
            };
            self.linear[slot as usize] += sign * term.value;
        }
    }

    /// Takes every device out of the sums.
    #[inline]
    pub fn clear_devices(&mut self) {
        let (linear, rest) = self.sums.split_at_mut(self.linear.len());
        linear.copy_from_slice(&self.linear);
        rest.fill(0.0);
    }

    /// The conductance and the whole capacitance in each slot.
    #[inline]
    pub fn slopes(&self) -> impl Iterator<Item = (f64, f64)> {
        let storage = self
            .part(Part::Capacitance)
            .iter()
            .zip(self.part(Part::ChargeSlope));
        self.part(Part::Conductance)
            .iter()
            .zip(storage)
            .map(|(&g, (m, c))| (g, m + c))
    }
}
