//! Judges the error of a series against the tolerances.

use super::basis::ORDER;
use super::difference;
use crate::engine::{Span, System};
use crate::mna::{Reading, Store, Unknown};
use crate::numeric::larger;

/// Stores that nothing observes may err this much more than the tolerances. Their error dies
/// away or spreads thin, and whatever reaches an observed quantity is tested there.
const SLACK: f64 = 1e3;
/// How much tighter than the stores an observed quantity can ask to be. Without a limit, one
/// that is only rounding noise would shrink the step for ever.
const MOST_TIGHTENING: f64 = 1e7;

/// The error is estimated before the seam is closed, which adds an order and gains about this.
const SEAM_GAIN: f64 = 10.0;
/// Rounding may be this much larger than one sample of it.
const ROUNDING_MARGIN: f64 = 16.0;
/// The terms left out add up to at most this many times the last one kept.
const LONGEST_TAIL: f64 = 100.0;

/// A voltage, then a current.
type PerKind = [f64; 2];

fn store_allowance(System { options, .. }: &System, scales: PerKind) -> PerKind {
    scales.map(|scale| SLACK * (options.relative_tolerance * scale + options.absolute_tolerance))
}

pub(super) struct Judge {
    /// The stores that are voltages, and those that are currents.
    stores: [Vec<u32>; 2],
    unknown_is_current: Vec<bool>,
    /// For each coupled inductor, its store and the share of each current in its flux.
    fluxes: Vec<(usize, Vec<(usize, f64)>)>,
    scratch: Vec<f64>,
}

impl Judge {
    pub fn new(system: &System) -> Self {
        let equations = &system.equations;
        let mut stores = [Vec::new(), Vec::new()];
        let mut fluxes = std::collections::BTreeMap::new();
        for (store, index) in equations.stores.iter().zip(0..) {
            stores[usize::from(equations.is_current(store.pos))].push(index);
            if equations.is_current(store.pos) {
                fluxes.insert(store.pos, (index as usize, Vec::new()));
            }
        }
        for inertia in &equations.inertia {
            if let Some((_, shares)) = fluxes.get_mut(&inertia.row) {
                shares.push((inertia.store as usize, inertia.value::<f64>()));
            }
        }
        let mut fluxes: Vec<_> = fluxes
            .into_values()
            .filter(|flux| flux.1.len() > 1)
            .collect();
        for (_, shares) in &mut fluxes {
            let largest = shares
                .iter()
                .fold(f64::MIN_POSITIVE, |most, share| larger(most, share.1.abs()));
            shares.iter_mut().for_each(|share| share.1 /= largest);
        }
        let unknowns = 0..equations.unknowns.len() as Unknown;
        let unknown_is_current = unknowns
            .map(|unknown| equations.is_current(unknown))
            .collect();
        Self {
            stores,
            unknown_is_current,
            fluxes,
            scratch: Vec::new(),
        }
    }

    fn peaks(&self, stored: &[f64]) -> PerKind {
        // Magnitudes order as their bits do, with NaN on top, and integers compare faster.
        let bits = |&store: &u32| stored[store as usize].abs().to_bits();
        self.stores
            .each_ref()
            .map(|stores| f64::from_bits(stores.iter().map(bits).fold(0, u64::max)))
    }

    /// The sizes that errors in a step are measured against: the largest so far, or soon to come.
    pub fn scales(&self, system: &System, span: &mut Span, seconds_to_corner: f64) -> PerKind {
        let (layout, pace) = (&system.excitation, span.origin.pace);
        let (own, excitation) = span.origin.split(layout);
        let [volts, amps] = self.peaks(own);
        let mut scales = [larger(pace.peak_volts, volts), larger(pace.peak_amps, amps)];
        let mut note = |input: usize, size: f64| {
            // A voltage source enters through the row of its branch current.
            let row = system.equations.inputs[input].pos;
            let scale = &mut scales[usize::from(!self.unknown_is_current[row as usize])];
            *scale = larger(*scale, size);
        };
        for input in 0..layout.inputs {
            let level = excitation[layout.level(input)];
            note(
                input,
                larger(
                    level.abs(),
                    (level + excitation[layout.slope(input)] * seconds_to_corner).abs(),
                ),
            );
        }
        for (oscillator, [sine, cosine]) in layout.oscillators.iter().zip(excitation.as_chunks().0)
        {
            note(oscillator.input, larger(sine.abs(), cosine.abs()));
        }
        (span.next_pace.peak_volts, span.next_pace.peak_amps) = scales.into();
        // Either kind may be nothing but rounding noise from the other.
        [
            larger(scales[0], 1e-6 * scales[1]),
            larger(scales[1], 1e-6 * scales[0]),
        ]
    }

    /// Readies a series for judging. `remainder` is what it leaves unexplained of the stores at
    /// the start.
    pub fn complete(
        &mut self,
        system: &System,
        span: &mut Span,
        remainder: &mut [f64],
        scales: PerKind,
    ) {
        self.close_seam(span, remainder.len(), store_allowance(system, scales));
        // Perfectly coupled currents may jump; only their flux has to be explained.
        let flux = |shares: &[(usize, f64)]| {
            shares
                .iter()
                .map(|&(at, share)| share * remainder[at])
                .sum::<f64>()
        };
        self.scratch.clear();
        self.scratch
            .extend(self.fluxes.iter().map(|(_, shares)| flux(shares)));
        self.fluxes
            .iter()
            .zip(&self.scratch)
            .for_each(|((store, _), &flux)| remainder[*store] = flux);
    }

    /// The error of a series as a multiple of what is allowed. With a sample of the rounding in
    /// each unknown, it leaves out what that explains, since no shorter step would cure it.
    pub fn error(
        &self,
        system: &System,
        span: &Span,
        remainder: &mut [f64],
        scales: PerKind,
        rounding: Option<&[f64]>,
    ) -> f64 {
        let System {
            equations, options, ..
        } = system;
        let beyond_rounding = |error: f64, pos: Unknown, neg: Unknown| {
            let noise = rounding.map_or(0.0, |x| x[pos as usize].abs() + x[neg as usize].abs());
            larger(error.abs() - ROUNDING_MARGIN * noise, 0.0)
        };
        if rounding.is_some() {
            for (rest, store) in remainder.iter_mut().zip(&equations.stores) {
                *rest = beyond_rounding(*rest, store.pos, store.neg);
            }
        }
        let allowed = store_allowance(system, scales);
        let [volts, amps] = self.peaks(remainder);
        let store_error = volts / allowed[0] + amps / allowed[1];

        if store_error.is_nan() {
            return f64::INFINITY;
        }
        let mut observed_error = 0.0;
        for observed in &system.observed {
            // A rate shows in the second term, and differentiating magnifies the tail.
            let (pos, neg, leading, magnification) =
                match equations.resolve(observed.probe, &span.origin.setting) {
                    Reading::Difference { pos, neg, .. } => (pos, neg, 0, 1.0),
                    Reading::Rate { store, .. } => {
                        let Store { pos, neg } = equations.stores[store as usize];
                        (pos, neg, 1, ORDER as f64)
                    }
                    Reading::Input(_) => continue,
                };
            let series = difference(span, pos, neg);
            let scale = scales[usize::from(self.unknown_is_current[pos as usize])];
            let allowed = observed.tolerance * larger(series[leading].abs(), 0.03 * scale);
            let (gap, tail) = (series[ORDER].abs(), series[ORDER - 1].abs());
            let error = larger(gap.min(LONGEST_TAIL * tail), 0.03 * tail);
            let error = magnification * beyond_rounding(error, pos, neg);
            observed_error = larger(
                observed_error,
                error / (allowed + options.absolute_tolerance),
            );
        }
        larger(
            store_error,
            observed_error.min(MOST_TIGHTENING * store_error),
        ) / SEAM_GAIN
    }

    /// Sets the last term, which is 0 at the end of the step, so that each unknown starts where
    /// it was. One that is further off than truncation explains has jumped, and is left alone.
    fn close_seam(&self, span: &mut Span, stores: usize, allowed: PerKind) {
        let size = self.unknown_is_current.len();
        let (terms, last) = span.body.split_at_mut(ORDER * size);
        let before = &span.origin.values[stores..][..size];
        last.copy_from_slice(before);
        for term in terms.chunks_exact(size) {
            last.iter_mut()
                .zip(term)
                .for_each(|(gap, value)| *gap -= value);
        }
        for (gap, &is_current) in last.iter_mut().zip(&self.unknown_is_current) {
            *gap = if gap.abs() <= 4.0 * SEAM_GAIN * allowed[usize::from(is_current)] {
                *gap
            } else {
                0.0
            };
        }
        if span.origin.pace.disturbed {
            for ((gap, tail), value) in last
                .iter_mut()
                .zip(&terms[(ORDER - 1) * size..])
                .zip(before)
            {
                *gap = if gap.abs() <= LONGEST_TAIL * tail.abs() + 1e-11 * value.abs() {
                    *gap
                } else {
                    0.0
                };
            }
        }
    }
}
