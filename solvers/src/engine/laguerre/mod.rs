//! The engine for large blocks: a series of Laguerre polynomials in each step.
//!
//! Each term takes one solve with the same sparse factors, and steps are powers of two, so a few
//! factorisations serve a whole run. This is the singly implicit collocation method of order 8.

mod basis;
mod factoring;

use num_complex::Complex64;

use self::basis::{ORDER, Series, pole_seconds};
use self::factoring::Factoring;
use super::{Engine, Observed, Output, Pace, Span, State, System, TOP_LEVEL, covering_level};
use crate::error::Result;
use crate::mna::{Probe, Reading, Setting, Store, Unknown};
use crate::numeric::{Polynomial, larger};
use crate::stats::Stats;
use crate::time::{FEMTOS_PER_SECOND, power_of_two};

/// Stores that nothing observes may err this much more than the tolerances. Their error dies
/// away or spreads thin, and whatever reaches an observed quantity is tested there.
const SLACK: f64 = 1e3;
/// How much tighter than the stores an observed quantity can ask to be. Without a limit, one
/// that is only rounding noise would shrink the step for ever.
const MOST_TIGHTENING: f64 = 1e5;
/// Rounding in an output, as a share of its terms.
const NOISE: f64 = 1e-12;
/// About a nanosecond.
const FIRST_LEVEL: i32 = 20;

/// A state holds `y`, then `x`. A span's body holds `x` for each term of the series.
pub(super) struct Laguerre {
    factoring: Factoring,
    /// The entries of `P`: row, store and value.
    inertia: Vec<(u32, u32, f64)>,
    /// For each store, 1 if it is a current and 0 if a voltage.
    store_kinds: Vec<u8>,
    unknown_kinds: Vec<u8>,
    sources: Vec<Series>,
    /// What the terms so far leave unexplained of the stores at the start.
    remainder: Vec<f64>,
    work: Vec<f64>,
    rejected_steps: u64,
}

/// The largest size among the voltages, and among the currents.
fn peaks(values: &[f64], kinds: &[u8]) -> [f64; 2] {
    // Magnitudes order as their bits do, and integers compare without a chain of latencies.
    let (mut volts, mut amps) = (0, 0);
    for (value, &kind) in values.iter().zip(kinds) {
        let (bits, mask) = (value.abs().to_bits(), u64::from(kind).wrapping_neg());
        (volts, amps) = (volts.max(bits & !mask), amps.max(bits & mask));
    }
    [volts, amps].map(f64::from_bits)
}

fn difference(span: &Span, pos: Unknown, neg: Unknown) -> Series {
    let size = span.body.len() / (ORDER + 1);
    std::array::from_fn(|term| {
        span.body[term * size + pos as usize] - span.body[term * size + neg as usize]
    })
}

fn level_of(span: &Span) -> i32 {
    covering_level(span.per_tick.recip() as i64)
}

/// Expands one input, and returns the share of its sine that the series leaves out.
fn expand_input(
    system: &System,
    state: &State,
    input: usize,
    pole: f64,
    series: &mut Series,
) -> f64 {
    let layout = &system.excitation;
    let (_, excitation) = state.split(layout);
    let rise = excitation[layout.slope(input)] * pole;
    *series = [0.0; ORDER + 1];
    (series[0], series[1]) = (excitation[layout.level(input)] + rise, -rise);
    let Ok(index) = layout
        .oscillators
        .binary_search_by_key(&input, |sine| sine.input)
    else {
        return 0.0;
    };
    let pair = [excitation[2 * index], excitation[2 * index + 1]];
    let left_out = layout.oscillators[index].expand(pair, pole, series);
    if pair[0].abs() + pair[1].abs() > system.options.absolute_tolerance {
        left_out
    } else {
        0.0
    }
}

impl Laguerre {
    pub fn new(system: &System) -> Self {
        let equations = &system.equations;
        let kind = |unknown| u8::from(equations.is_current(unknown));
        Self {
            factoring: Factoring::new(system),
            inertia: equations
                .inertia
                .iter()
                .map(|entry| (entry.row, entry.store, entry.value()))
                .collect(),
            store_kinds: equations
                .stores
                .iter()
                .map(|store| kind(store.pos))
                .collect(),
            unknown_kinds: (0..equations.unknowns.len() as Unknown).map(kind).collect(),
            sources: vec![[0.0; ORDER + 1]; equations.inputs.len()],
            remainder: Vec::new(),
            work: Vec::new(),
            rejected_steps: 0,
        }
    }

    /// Computes the series at one level, and returns its error as a multiple of what is allowed.
    fn attempt(&mut self, system: &System, span: &mut Span, level: i32) -> Result<f64> {
        let System {
            equations, options, ..
        } = system;
        let pole = pole_seconds(level);
        let mut source_error = 0.0;
        for (input, series) in self.sources.iter_mut().enumerate() {
            source_error = larger(
                source_error,
                expand_input(system, &span.origin, input, pole, series),
            );
        }
        self.solve_terms(system, span, level)?;

        let scales = self.scales(system, span);
        let allowed = scales
            .map(|scale| SLACK * (options.relative_tolerance * scale + options.absolute_tolerance));
        let [volts, amps] = peaks(&self.remainder, &self.store_kinds);
        let store_error = volts / allowed[0] + amps / allowed[1];
        if store_error.is_nan() {
            return Ok(f64::INFINITY);
        }
        self.close_seam(span, equations.stores.len(), allowed);
        let mut observed_error = 0.0;
        for observed in &system.observed {
            if let Reading::Difference { pos, neg, .. } =
                equations.resolve(observed.probe, &span.origin.setting)
            {
                let series = difference(span, pos, neg);
                let scale = larger(
                    series[0].abs(),
                    0.01 * scales[usize::from(equations.is_current(pos))],
                );
                let error = larger(series[ORDER].abs(), 0.1 * series[ORDER - 1].abs());
                let allowed = observed.tolerance * scale + options.absolute_tolerance;
                observed_error = larger(observed_error, error / allowed);
            }
        }
        let observed_error = observed_error.min(MOST_TIGHTENING * store_error);
        Ok(store_error
            .max(observed_error)
            .max(source_error / options.relative_tolerance))
    }

    fn solve_terms(&mut self, system: &System, span: &mut Span, level: i32) -> Result<()> {
        let equations = &system.equations;
        let factors = self
            .factoring
            .factors(system, &span.origin.setting, level)?;
        let shift = pole_seconds(level).recip();
        self.remainder.clear();
        self.remainder
            .extend_from_slice(&span.origin.values[..equations.stores.len()]);
        span.body
            .resize((ORDER + 1) * equations.unknowns.len(), 0.0);
        for (degree, term) in span
            .body
            .chunks_exact_mut(equations.unknowns.len())
            .take(ORDER)
            .enumerate()
        {
            term.fill(0.0);
            for &(row, store, value) in &self.inertia {
                term[row as usize] += shift * value * self.remainder[store as usize];
            }
            for (input, series) in equations.inputs.iter().zip(&self.sources) {
                input.inject(series[degree], term);
            }
            factors.solve(term, &mut self.work);
            for (rest, store) in self.remainder.iter_mut().zip(&equations.stores) {
                *rest -= term[store.pos as usize] - term[store.neg as usize];
            }
        }
        Ok(())
    }

    /// The voltage and the current that errors are measured against: the largest so far.
    fn scales(&self, system: &System, span: &mut Span) -> [f64; 2] {
        let Pace {
            peak_volts,
            peak_amps,
            ..
        } = span.origin.pace;
        let [volts, amps] = peaks(&span.origin.values, &self.store_kinds);
        let mut scales = [larger(peak_volts, volts), larger(peak_amps, amps)];
        (span.next_pace.peak_volts, span.next_pace.peak_amps) = scales.into();
        for (input, series) in system.equations.inputs.iter().zip(&self.sources) {
            // A voltage source enters through the row of its branch current.
            let scale = &mut scales[usize::from(!system.equations.is_current(input.pos))];
            *scale = larger(*scale, series[0].abs() + series[1].abs());
        }
        // Either kind may be nothing but rounding noise from the other.
        [
            larger(scales[0], 1e-6 * scales[1]),
            larger(scales[1], 1e-6 * scales[0]),
        ]
    }

    /// Sets the last term, which is 0 at the end of the step, so that each unknown starts where
    /// it was. One that is further off than the tolerance has truly jumped, and is left alone.
    fn close_seam(&self, span: &mut Span, stores: usize, allowed: [f64; 2]) {
        let size = self.unknown_kinds.len();
        let (terms, last) = span.body.split_at_mut(ORDER * size);
        last.copy_from_slice(&span.origin.values[stores..][..size]);
        for term in terms.chunks_exact(size) {
            last.iter_mut()
                .zip(term)
                .for_each(|(gap, value)| *gap -= value);
        }
        for (gap, &kind) in last.iter_mut().zip(&self.unknown_kinds) {
            *gap = if gap.abs() <= 4.0 * allowed[usize::from(kind & 1)] {
                *gap
            } else {
                0.0
            };
        }
    }
}

impl Engine for Laguerre {
    fn operating_point(
        &self,
        system: &System,
        setting: &Setting,
        sources: &[f64],
    ) -> Result<Vec<f64>> {
        system
            .equations
            .operating_point::<f64>(&system.network, setting, sources)
    }

    fn load(
        &mut self,
        system: &System,
        setting: &Setting,
        stored: &[f64],
        excitation: &[f64],
    ) -> Result<State> {
        let unknown = vec![f64::NAN; system.equations.unknowns.len()];
        let pace = Pace {
            level: FIRST_LEVEL,
            disturbed: true,
            ..Pace::default()
        };
        Ok(State {
            setting: setting.clone(),
            values: [stored, &unknown, excitation].concat(),
            pace,
        })
    }

    fn transfer(
        &mut self,
        system: &System,
        before: &State,
        setting: &Setting,
        excitation: &[f64],
        after: &mut State,
    ) -> Result<()> {
        after.copy_from(before);
        after.pace.disturbed |=
            before.setting != *setting || before.split(&system.excitation).1 != excitation;
        after.setting.clone_from(setting);
        after
            .excitation_mut(&system.excitation)
            .copy_from_slice(excitation);
        Ok(())
    }

    fn step(&mut self, system: &System, span: &mut Span, horizon: i64) -> Result<()> {
        let stores = &system.equations.stores;
        let unknown = |index: usize| stores[index].pos.max(stores[index].neg);
        system.check_range(&span.origin.values[..stores.len()], span.start, unknown)?;
        let Pace {
            level: hint,
            disturbed,
            ..
        } = span.origin.pace;
        let first = hint.min(covering_level(horizon));
        let mut level = first;
        let mut error = self.attempt(system, span, level)?;
        while error > 1.0 && level > 0 {
            self.rejected_steps += 1;
            // Just after a corner the solution is rough, and the error falls slowly with the step.
            let order = if disturbed || level < first {
                2.0
            } else {
                ORDER as f64
            };
            level = (level - ((error.log2() / order).ceil() as i32).clamp(1, 8)).max(0);
            error = self.attempt(system, span, level)?;
        }
        system.check_range(&self.remainder, span.start, unknown)?;
        let climb = ((-(1.5 * error).log2() / ORDER as f64) as i32).clamp(0, 3);
        let next = if level == first && error <= 1.0 {
            hint.max(level + climb)
        } else {
            level
        };
        span.next_pace = Pace {
            level: next.min(TOP_LEVEL),
            disturbed: false,
            ..span.next_pace
        };
        span.unresolved = error > 1.0;
        span.ticks = horizon.min(1 << level);
        span.per_tick = power_of_two(-level);
        Ok(())
    }

    fn state_at(&self, system: &System, span: &Span, offset: i64, state: &mut State) {
        state.copy_from(&span.origin);
        let System {
            equations,
            excitation,
            ..
        } = system;
        let (stored, rest) = state.values.split_at_mut(equations.stores.len());
        let (unknowns, pairs) = rest.split_at_mut(equations.unknowns.len());
        unknowns.fill(0.0);
        let weights = basis::values_at(offset as f64 * span.per_tick);
        for (term, weight) in span.body.chunks_exact(unknowns.len()).zip(weights) {
            unknowns
                .iter_mut()
                .zip(term)
                .for_each(|(sum, value)| *sum += weight * value);
        }
        if offset == 0 {
            return;
        }
        state.pace = span.next_pace;
        for (value, store) in stored.iter_mut().zip(&equations.stores) {
            *value = unknowns[store.pos as usize] - unknowns[store.neg as usize];
        }
        for (pair, oscillator) in pairs
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(&excitation.oscillators)
        {
            let turn = oscillator.exponent(offset as f64 / FEMTOS_PER_SECOND).exp();
            let turned = Complex64::new(pair[1], pair[0]) * turn;
            *pair = [turned.im, turned.re];
        }
    }

    fn outputs(
        &mut self,
        system: &System,
        span: &Span,
        first: usize,
        outputs: &mut [Output],
    ) -> Result<()> {
        for (output, &Observed { probe, .. }) in outputs.iter_mut().zip(&system.observed[first..]) {
            let curve = self.curve(system, span, probe)?;
            let size = match probe {
                Probe::Difference { pos, neg, gain } => {
                    gain.abs() * (span.body[pos as usize].abs() + span.body[neg as usize].abs())
                }
                _ => curve.0[0].abs(),
            };
            *output = Output {
                curve,
                noise: NOISE * size,
            };
        }
        Ok(())
    }

    fn curve(&mut self, system: &System, span: &Span, probe: Probe) -> Result<Polynomial> {
        let (powers, gain) = match system.equations.resolve(probe, &span.origin.setting) {
            Reading::Difference { pos, neg, gain } => {
                (basis::to_powers(difference(span, pos, neg)), gain)
            }
            Reading::Rate { store, gain } => {
                let Store { pos, neg } = system.equations.stores[store as usize];
                (
                    basis::to_powers(difference(span, pos, neg)).derivative(),
                    gain / span.seconds_per_unit(),
                )
            }
            Reading::Input(input) => {
                let mut series = [0.0; ORDER + 1];
                expand_input(
                    system,
                    &span.origin,
                    input as usize,
                    pole_seconds(level_of(span)),
                    &mut series,
                );
                (basis::to_powers(series), 1.0)
            }
        };
        let mut curve = Polynomial(powers.0.map(|coefficient| gain * coefficient));
        if span.unresolved {
            let mean_change = curve
                .0
                .iter()
                .zip(1..)
                .skip(1)
                .map(|(term, n)| term / f64::from(n))
                .sum();
            curve.0[1..].fill(0.0);
            curve.0[1] = mean_change;
        }
        Ok(curve)
    }

    fn step_cost(&self, system: &System) -> usize {
        2 * ORDER
            * (self.factoring.entries()
                + 6 * system.equations.unknowns.len()
                + 8 * system.observed.len())
    }

    fn stats(&self) -> Stats {
        Stats {
            rejected_steps: self.rejected_steps,
            ..self.factoring.stats
        }
    }
}
