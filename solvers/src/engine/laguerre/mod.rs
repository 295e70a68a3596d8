//! The engine for large blocks: a series of Laguerre polynomials in each step.
//!
//! Each term takes one solve with the same sparse factors, and steps are powers of two, so a few
//! factorisations serve a whole run. This is the singly implicit collocation method of order 8.

mod accuracy;
mod basis;
mod factoring;

use num_complex::Complex64;

use self::accuracy::Judge;
use self::basis::{ORDER, Series, pole_seconds};
use self::factoring::Factoring;
use super::{Engine, Observed, Output, Pace, Span, State, System, TOP_LEVEL, covering_level};
use crate::error::Result;
use crate::mna::{GROUND, Probe, Reading, Setting, Store, Unknown};
use crate::numeric::{Polynomial, larger};
use crate::stats::Stats;
use crate::time::{FEMTOS_PER_SECOND, power_of_two};

/// Rounding in an output, as a share of its terms.
const NOISE: f64 = 1e-12;
/// After this many steps without a climb, rounding is suspected of holding the step down.
const PATIENCE: u32 = 6;
/// About a nanosecond.
const FIRST_LEVEL: i32 = 20;

/// A state holds `y`, then `x`. A span's body holds `x` for each term of the series.
pub(super) struct Laguerre {
    factoring: Factoring,
    /// The entries of `P`: row, store and value.
    inertia: Vec<(u32, u32, f64)>,
    judge: Judge,
    sources: Vec<Series>,
    /// What the terms so far leave unexplained of the stores at the start.
    remainder: Vec<f64>,
    noise: Vec<f64>,
    work: Vec<f64>,
    rejected_steps: u64,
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
    let first = layout
        .oscillators
        .partition_point(|sine| sine.input < input);
    let own = layout.oscillators[first..]
        .iter()
        .take_while(|sine| sine.input == input);
    let mut left_out: f64 = 0.0;
    for (sine, &pair) in own.zip(&excitation.as_chunks::<2>().0[first..]) {
        let share = sine.expand(pair, pole, series);
        if pair[0].abs() + pair[1].abs() > system.options.absolute_tolerance {
            left_out = left_out.max(share);
        }
    }
    left_out
}

/// Chooses the level to try after a step, which was `shortened` if a longer one was rejected.
fn plan_next(pace: &Pace, level: i32, shortened: bool, error: f64, next: &mut Pace) {
    // Transients fade as they age, so the next step can be a little bolder than this one.
    let climb = ((-(0.5 * error).log2() / ORDER as f64) as i32).clamp(0, 3);
    next.level = if shortened {
        level
    } else {
        pace.level.max(level + climb).min(TOP_LEVEL)
    };
    next.stalled = match (pace.stalled == PATIENCE, next.level > pace.level) {
        (true, true) => PATIENCE,
        (false, false) => pace.stalled + 1,
        _ => 0,
    };

    next.disturbed = false;
}

impl Laguerre {
    pub fn new(system: &System) -> Self {
        let equations = &system.equations;
        Self {
            factoring: Factoring::new(system),
            inertia: equations
                .inertia
                .iter()
                .map(|entry| (entry.row, entry.store, entry.value()))
                .collect(),
            judge: Judge::new(system),
            sources: vec![[0.0; ORDER + 1]; equations.inputs.len()],
            remainder: Vec::new(),
            noise: vec![0.0; equations.unknowns.len()],
            work: Vec::new(),
            rejected_steps: 0,
        }
    }

    /// Computes the series at one level, and returns its error as a multiple of what is allowed.
    fn attempt(
        &mut self,
        system: &System,
        span: &mut Span,
        level: i32,
        scales: [f64; 2],
    ) -> Result<f64> {
        let pole = pole_seconds(level);
        let mut source_error = 0.0;
        for (input, series) in self.sources.iter_mut().enumerate() {
            source_error = larger(
                source_error,
                expand_input(system, &span.origin, input, pole, series),
            );
        }
        self.solve_terms(system, span, level)?;

        self.judge
            .complete(system, span, &mut self.remainder, scales);
        let mut error = self
            .judge
            .error(system, span, &mut self.remainder, scales, None);
        if error > 1.0 || span.origin.pace.stalled == PATIENCE {
            let solution = &span.body[..system.equations.unknowns.len()];
            let factors = self
                .factoring
                .factors(system, &span.origin.setting, level)?;
            factors.rounding(solution, &mut self.noise, &mut self.work);
            error = self
                .judge
                .error(system, span, &mut self.remainder, scales, Some(&self.noise));
        }
        Ok(larger(
            error,
            source_error / system.options.relative_tolerance,
        ))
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
        self.work.clear();
        self.work.resize(equations.unknowns.len(), 0.0);
        let (stages, work, remainder) = (
            factors.stages(),
            &mut self.work[..],
            &mut self.remainder[..],
        );
        for (degree, term) in span
            .body
            .chunks_exact_mut(equations.unknowns.len())
            .take(ORDER)
            .enumerate()
        {
            for &(row, store, value) in &self.inertia {
                work[stages[row as usize] as usize] += shift * value * remainder[store as usize];
            }
            for (input, series) in equations.inputs.iter().zip(&self.sources) {
                work[stages[input.pos as usize] as usize] += series[degree];
                work[stages[input.neg as usize] as usize] -= series[degree];
            }
            work[stages[GROUND as usize] as usize] = 0.0;
            factors.solve_staged(work, term);
            for (rest, store) in remainder.iter_mut().zip(&equations.stores) {
                *rest -= term[store.pos as usize] - term[store.neg as usize];
            }
        }
        Ok(())
    }
}

impl Engine for Laguerre {
    fn operating_point(
        &mut self,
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
            carry: Default::default(),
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
        let scales = self
            .judge
            .scales(system, span, horizon as f64 / FEMTOS_PER_SECOND);
        let mut error = self.attempt(system, span, level, scales)?;
        while error > 1.0 && level > 0 {
            self.rejected_steps += 1;
            // Just after a corner the solution is rough, and the error falls slowly with the step.
            let order = if disturbed || level < first {
                2.0
            } else {
                ORDER as f64
            };
            level = (level - ((error.log2() / order).ceil() as i32).clamp(1, 8)).max(0);
            error = self.attempt(system, span, level, scales)?;
        }
        system.check_range(&self.remainder, span.start, unknown)?;
        plan_next(
            &span.origin.pace,
            level,
            level < first,
            error,
            &mut span.next_pace,
        );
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
                doubt: 0.0,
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
