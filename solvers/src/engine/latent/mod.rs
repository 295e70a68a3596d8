//! The engine for blocks with devices that have been cut into regions.
//!
//! It takes L-stable steps whose error follows the pwl tolerance, and solves only for the *front*:
//! the groups of nodes that are moving, or that read one that is. The others sleep.

mod front;
mod linear;
mod pacing;
mod reading;
mod relocation;
mod rest;
mod search;
mod sleep;
mod stage;
mod start;
mod stepping;
mod topology;

use std::sync::Arc;

use self::front::Front;
use self::pacing::Gait;
use self::rest::Motion;
use self::stage::Stage;
use self::topology::Topology;
use super::{Engine, Output, Span, State, System};
use crate::error::Result;
use crate::mna::{GROUND, Probe, Setting};
use crate::numeric::{Polynomial, larger};
use crate::sparse::Factors;
use crate::stats::Stats;

/// A span's body has this many numbers for each awake root: a parabola, and the final rate. Then
/// comes a parabola for each input, and then the oscillators at the end.
const WIDTH: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Onset {
    /// The values may not satisfy the equations. The rates hold charges still to be added.
    #[default]
    Jump,
    Smooth,
}

/// This engine's part of a [`State`], whose own variables are the inputs that go with it.
#[derive(Debug, Default)]
pub(super) struct Carry {
    front: Arc<Front>,
    factors: Option<Arc<Factors<f64>>>,
    roots: Vec<Motion>,
    onset: Onset,
    /// Whether the state's own variables are up to date. If not, its excitation gives them.
    has_inputs: bool,
    /// Groups in which a resistance has just changed.
    to_wake: Vec<u32>,
    /// In seconds.
    last_step: f64,
    gait: Gait,
    /// The gait after the step that starts here.
    next_gait: Gait,
}

impl Carry {
    fn jump_here(&mut self) {
        if std::mem::replace(&mut self.onset, Onset::Jump) == Onset::Smooth {
            self.roots.iter_mut().for_each(|motion| motion.rate = 0.0);
        }
    }
}

#[inline]
fn copy(from: &State, to: &mut State) {
    to.setting.clone_from(&from.setting);
    to.values.clone_from(&from.values);
    let (from, to) = (&from.carry, &mut to.carry);
    if !Arc::ptr_eq(&from.front, &to.front) {
        to.front = Arc::clone(&from.front);
    }
    to.factors.clone_from(&from.factors);
    to.roots.clone_from(&from.roots);
    to.to_wake.clear();
    to.has_inputs = from.has_inputs;
    (to.onset, to.last_step, to.gait) = (from.onset, from.last_step, from.gait);
}

pub(super) struct Latent {
    topology: Topology,
    stage: Stage,
    /// What the stage has room for.
    attached: (Arc<Front>, Setting),
    tolerance: f64,
    /// The angle of a sine that one step may cover.
    longest_turn: f64,
    /// The roots, on their way from `operating_point` to `load`.
    operating_point: Vec<f64>,
    /// By input: its value at the start of the step, whether it moves, and how far by each stage.
    inputs: Vec<f64>,
    live: Vec<bool>,
    travels: [Vec<f64>; 2],
    /// The changes at the end of the first stage, and the rates at the end of each.
    middle: Vec<f64>,
    rates: [Vec<f64>; 2],
}

impl Latent {
    pub fn new(system: &System) -> Self {
        let (inputs, tolerance) = (system.excitation.inputs, system.options.pwl_tolerance);
        Self {
            topology: Topology::new(system),
            stage: Stage::new(system),
            attached: Default::default(),
            tolerance,
            longest_turn: 2.5 * tolerance.cbrt(),
            operating_point: Vec::new(),
            inputs: vec![0.0; inputs],
            live: Vec::new(),
            travels: [vec![0.0; inputs], vec![0.0; inputs]],
            middle: Vec::new(),
            rates: Default::default(),
        }
    }

    /// Wakes the groups that hold a switch or a driver whose resistance has changed.
    #[cold]
    fn note_setting(&mut self, system: &System, state: &mut State, setting: &Setting) {
        let equations = &system.equations;
        let ohms = |setting, index| equations.ohms(setting, index);
        let roots = (equations.variable_places())
            .filter(|&(index, _)| ohms(setting, index) != ohms(&state.setting, index))
            .map(|(_, (row, ..))| self.topology.root[row as usize])
            .filter(|&root| root != GROUND);
        let groups = roots.map(|root| self.topology.group_of[root as usize]);
        if self.topology.groups.len() > 1 {
            state.carry.to_wake.extend(groups);
        }
        state.carry.jump_here();
        state.setting.clone_from(setting);
    }
}

impl Engine for Latent {
    fn operating_point(
        &mut self,
        system: &System,
        setting: &Setting,
        sources: &[f64],
    ) -> Result<Vec<f64>> {
        self.find_operating_point(system, setting, sources)
    }

    fn load(
        &mut self,
        system: &System,
        setting: &Setting,
        stored: &[f64],
        excitation: &[f64],
    ) -> Result<State> {
        let sources = system.excitation.sources(excitation);
        let (carry, mut values) = self.first_carry(system, stored, sources);
        values.extend_from_slice(excitation);
        Ok(State {
            setting: setting.clone(),
            values,
            carry,
            ..State::default()
        })
    }

    #[inline]
    fn transfer(
        &mut self,
        system: &System,
        before: &State,
        setting: &Setting,
        excitation: &[f64],
        after: &mut State,
    ) -> Result<()> {
        copy(before, after);
        let layout = &system.excitation;
        let (earlier_inputs, own) = after.values.split_at_mut(layout.inputs);
        if !before.carry.has_inputs {
            layout.write_sources(own, earlier_inputs);
        }
        if !own.iter().eq(excitation) {
            // A source that ties changes no rate of charge when its slope changes.
            let differs = |at: usize| own[at] != excitation[at];
            let bends = |input: usize| !self.topology.is_tie[input] && differs(layout.slope(input));
            if (0..layout.slope(0)).any(differs) || (0..layout.inputs).any(bends) {
                after.carry.jump_here();
            }
            after.carry.gait.cruise = 0.0;
            own.copy_from_slice(excitation);
        }
        after.carry.has_inputs = true;
        if before.setting != *setting {
            self.note_setting(system, after, setting);
        }
        Ok(())
    }

    fn step(&mut self, system: &System, span: &mut Span, horizon: i64) -> Result<()> {
        self.advance(system, span, horizon)
    }

    fn state_at(&self, system: &System, span: &Span, offset: i64, state: &mut State) {
        copy(&span.origin, state);
        let (layout, carry) = (&system.excitation, &mut state.carry);
        if offset == 0 {
            return;
        }
        let step = span.seconds_per_unit();
        let fraction = offset as f64 * span.per_tick;
        let is_whole = (offset as f64 + 0.5) * span.per_tick > 1.0;
        let (fraction, per_second) = (if is_whole { 1.0 } else { fraction }, step.recip());
        for (motion, curve) in carry.roots.iter_mut().zip(span.body.as_chunks::<WIDTH>().0) {
            let [constant, linear, square, rate] = *curve;
            motion.value = constant + (linear + square * fraction) * fraction;
            motion.slope = (linear + 2.0 * square * fraction) * per_second;
            motion.bend = square * per_second * per_second;
            motion.rate = rate;
            motion.high = larger(motion.high, motion.value);
            motion.low = -larger(-motion.low, -motion.value);
        }
        (carry.onset, carry.has_inputs) = (Onset::Smooth, false);
        (carry.last_step, carry.gait) = (step, span.origin.carry.next_gait);
        let oscillators = &mut state.values[layout.inputs..][..layout.level(0)];
        if is_whole {
            let turned = &span.body[span.body.len() - oscillators.len()..];
            oscillators
                .iter_mut()
                .zip(turned)
                .for_each(|(to, from)| *to = *from);
            return;
        }
        carry.jump_here();
        for index in 0..layout.oscillators.len() {
            let change = stepping::turn(layout, oscillators, index, fraction * step);
            (0..2).for_each(|at| oscillators[2 * index + at] += change[at]);
        }
        // The values go with the parabolas of the inputs, which a sine leaves a little.
        let curves = span.body[WIDTH * carry.roots.len()..].as_chunks::<3>().0;
        for (input, curve) in state.values[..layout.inputs].iter_mut().zip(curves) {
            *input = curve[0] + (curve[1] + curve[2] * fraction) * fraction;
        }
        carry.has_inputs = true;
    }

    fn outputs(
        &mut self,
        system: &System,
        span: &Span,
        first: usize,
        outputs: &mut [Output],
    ) -> Result<()> {
        for (output, observed) in outputs.iter_mut().zip(&system.observed[first..]) {
            self.read(system, span, observed.probe, output);
        }
        Ok(())
    }

    fn curve(&mut self, system: &System, span: &Span, probe: Probe) -> Result<Polynomial> {
        let mut output = Output::default();
        self.read(system, span, probe, &mut output);
        Ok(output.curve)
    }

    fn step_cost(&self, system: &System) -> usize {
        // A short queue of steps also stays in the processor's cache.
        100_000 + 400 * system.equations.unknowns.len()
    }

    fn stats(&self) -> Stats {
        self.stage.stats
    }
}
