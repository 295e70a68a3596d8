//! Solves the piecewise-linear equations of one implicit stage:
//! `shift * (q(x) - q(start)) - history + f(x) = 0`.
//!
//! Within one combination of regions they are linear. So the solution is exact as soon as a
//! linear solve lands in the regions that it assumed.

use super::front::{Front, LocalChannel, Stamp};
use super::linear::Linear;
use crate::engine::System;
use crate::mna::{Setting, Varactor};
use crate::pwl::{Curve, Grid, Plane, Segment};
use crate::stats::Stats;

/// Why a stage has no solution.
#[derive(Clone, Copy, Debug)]
pub(super) enum Failure {
    /// This root has no pivot.
    Singular(usize),
    /// This root moved most in the last iteration.
    Unsettled(usize),
}

/// How far a solution is from the regions that gave it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Change {
    None,
    Mild,
    Sharp,
}

/// A conductance that draws a root's change towards a target.
#[derive(Clone, Copy)]
pub(super) struct Pull {
    pub root: usize,
    pub siemens: f64,
    pub target: f64,
}

pub(super) struct Stage {
    pub curves: Vec<Curve>,
    pub varactors: Vec<Varactor>,
    pub grid: Grid,
    pub tolerance: f64,
    pub linear: Linear,
    pub stats: Stats,
    /// By local: the value at the start, the change since, and their sum.
    pub start: Vec<f64>,
    pub change: Vec<f64>,
    pub values: Vec<f64>,
    /// By row.
    pub history: Vec<f64>,
    pub update: Vec<f64>,
    /// By root: an update this small ends the iteration, if no region changed sharply.
    pub leeway: Vec<f64>,
    pub pulls: Vec<Pull>,
    /// By bend.
    pub segments: Vec<Segment>,
    start_charges: Vec<f64>,
    /// By channel: its region, and the voltages that chose it.
    pub planes: Vec<(Plane, [f64; 3])>,
    farads: Vec<f64>,
    variables: Vec<f64>,
    inputs: Vec<f64>,
    pub shift: f64,
    /// Whether the factors will do for the present regions and shift.
    pub factored: bool,
    /// How far the channels' slopes have moved since then, against the capacitances beside them.
    pub staleness: f64,
}

impl<const N: usize> Stamp<N> {
    #[inline]
    pub fn inject(&self, rows: &mut [f64], flow: f64) {
        rows[self.rows[0]] += flow;
        rows[self.rows[1]] -= flow;
    }

    #[inline]
    fn enter(&self, matrix: &mut [f64], slopes: [f64; N]) {
        for ([from, to], slope) in self.slots.into_iter().zip(slopes) {
            matrix[from] += slope;
            matrix[to] -= slope;
        }
    }
}

impl Stamp<2> {
    #[inline]
    pub fn across(&self, locals: &[f64]) -> f64 {
        locals[self.pins[0]] - locals[self.pins[1]]
    }
}

impl Stamp<4> {
    #[inline]
    pub fn above_source(&self, locals: &[f64]) -> [f64; 3] {
        let source = locals[self.pins[3]];
        std::array::from_fn(|at| locals[self.pins[at]] - source)
    }
}

impl Stage {
    pub fn new(system: &System) -> Self {
        let regions = &system.equations.regions;
        Self {
            curves: regions.curves.clone(),
            varactors: regions.varactors.clone(),
            grid: Grid::new(system.options.pwl_tolerance),
            tolerance: system.options.pwl_tolerance,
            linear: Linear::default(),
            stats: Stats::default(),
            start: Vec::new(),
            change: Vec::new(),
            values: Vec::new(),
            history: Vec::new(),
            update: Vec::new(),
            leeway: Vec::new(),
            pulls: Vec::new(),
            segments: Vec::new(),
            start_charges: Vec::new(),
            planes: Vec::new(),
            farads: Vec::new(),
            variables: Vec::new(),
            inputs: vec![0.0; system.excitation.inputs],
            shift: 0.0,
            factored: false,
            staleness: 0.0,
        }
    }

    /// Makes room for a front, and takes its resistances from a setting.
    pub fn attach(&mut self, system: &System, front: &Front, setting: &Setting) {
        for locals in [&mut self.start, &mut self.change, &mut self.values] {
            locals.resize(front.columns.len(), 0.0);
        }
        for rows in [&mut self.history, &mut self.update] {
            rows.resize(front.size() + 1, 0.0);
        }
        self.leeway.resize(front.size(), 0.0);
        self.linear.values.resize(front.slots, 0.0);
        self.segments.clear();
        self.segments.resize(front.bends.len(), Segment::default());
        self.start_charges.resize(front.bends.len(), 0.0);
        self.planes.resize(front.channels.len(), Default::default());
        self.farads.resize(front.plates.len(), 0.0);
        let value = |index| system.equations.variable_value(setting, index);
        self.variables.clear();
        (self.variables).extend(
            front
                .variables
                .iter()
                .map(|(at, term)| term.value * value(*at)),
        );
    }

    /// Sets the point from which changes count. Nothing that came before has any effect after it.
    #[inline]
    pub fn begin(&mut self, front: &Front, root: impl Fn(usize) -> f64, inputs: &[f64]) {
        let size = front.size();
        (self.start[..size].iter_mut().enumerate()).for_each(|(at, value)| *value = root(at));
        self.start[size] = 0.0;
        for local in size + 1..front.columns.len() {
            self.start[local] = self.start[front.columns[local]] + front.resting[local];
        }
        for &(local, input, sign) in &front.offsets {
            self.start[local] += sign * inputs[input];
        }
        let bends = front.bends.iter().zip(&mut self.segments);
        for ((bend, segment), charge) in bends.zip(&mut self.start_charges) {
            let control = bend.stamp.across(&self.start);
            if !segment.holds(control) {
                *segment = self.curves[bend.curve].find(control, segment.index);
            }
            *charge = segment.charge(control);
        }
        for (LocalChannel { stamp, .. }, (_, volts)) in front.channels.iter().zip(&mut self.planes)
        {
            *volts = stamp.above_source(&self.start);
        }
        self.factored = false;
    }

    /// Sets how far the inputs have moved, and a first guess of how far the roots have.
    #[inline(always)]
    pub fn guess(&mut self, front: &Front, root: impl Fn(usize) -> f64, inputs: [&[f64]; 2]) {
        let (size, [start, change]) = (front.size(), inputs);
        (self.change[..size].iter_mut().enumerate()).for_each(|(at, value)| *value = root(at));
        self.change[size] = 0.0;
        for local in size + 1..front.columns.len() {
            self.change[local] = self.change[front.columns[local]];
        }
        for &(local, input, sign) in &front.offsets {
            self.change[local] += sign * change[input];
        }
        for &(_, input, _) in &front.sources {
            self.inputs[input] = start[input] + change[input];
        }
        for ((value, start), change) in self.values.iter_mut().zip(&self.start).zip(&self.change) {
            *value = start + change;
        }
    }

    /// Fixes the capacitances of the varactors at a multiple of the present change.
    #[inline]
    pub fn hold_capacitances(&mut self, front: &Front, share: f64) {
        let mut farads = self.farads.iter_mut();
        for local in &front.varactors {
            let varactor = &mut self.varactors[local.index];
            let value = |at: usize| self.start[at] + share * self.change[at];
            for (input, &[pos, neg]) in varactor.sampler.inputs.iter_mut().zip(&local.inputs) {
                *input = value(pos) - value(neg);
            }
            varactor.sampler.evaluate();
            for (plate, farads) in varactor.plates.iter().zip(&mut farads) {
                *farads = varactor.scale * varactor.sampler.slope(plate.output);
            }
        }
    }

    /// Iterates from the present guess.
    #[inline]
    pub fn solve(&mut self, front: &Front, shift: f64, rounds: usize) -> Result<(), Failure> {
        self.set_shift(shift);
        // A guess is too rough to choose the segment of a junction.
        self.relocate_channels(front);
        for round in 0..rounds {
            self.find_update(front)?;
            self.apply(front, 1.0)?;
            // The share of the update by which the solution may still be wrong.
            let doubt = match self.relocate(front, round < 6) {
                Change::None if self.staleness == 0.0 => return Ok(()),
                Change::None | Change::Mild => self.staleness.min(1.0),
                Change::Sharp => continue,
            };
            if self.is_settled(doubt) {
                return Ok(());
            }
            self.factored &= round == 0;
        }
        Err(self.unsettled())
    }

    #[inline]
    pub fn set_shift(&mut self, shift: f64) {
        self.factored &= self.shift == shift;
        self.shift = shift;
    }

    #[inline]
    pub fn is_settled(&self, doubt: f64) -> bool {
        (self.update.iter().zip(&self.leeway))
            .all(|(update, &leeway)| doubt * update.abs() <= leeway)
    }

    #[cold]
    pub fn unsettled(&self) -> Failure {
        let excess = |&at: &usize| self.update[at].abs() / self.leeway[at];
        let worst = (0..self.leeway.len()).max_by(|a, b| excess(a).total_cmp(&excess(b)));
        Failure::Unsettled(worst.unwrap_or(0))
    }

    /// The rate of change of the charge in each row.
    #[inline(always)]
    pub fn rates(&self, front: &Front, rates: &mut Vec<f64>) {
        rates.clear();
        rates.extend(self.history.iter().map(|history| -history));
        self.add_linear_rates(front, rates);
        let bends = front.bends.iter().zip(&self.segments);
        for ((bend, segment), start) in bends.zip(&self.start_charges) {
            let gained = segment.charge(bend.stamp.across(&self.values)) - start;
            bend.stamp.inject(rates, bend.scale * self.shift * gained);
        }
    }

    #[inline(always)]
    fn add_linear_rates(&self, front: &Front, rates: &mut [f64]) {
        for term in &front.storage {
            rates[term.row] += self.shift * term.value * self.change[term.column];
        }
        for (stamp, farads) in front.plates.iter().zip(&self.farads) {
            stamp.inject(rates, self.shift * farads * stamp.across(&self.change));
        }
    }

    /// Leaves in `update` what must be taken from the roots, if the regions stay as they are.
    #[inline(always)]
    pub fn find_update(&mut self, front: &Front) -> Result<(), Failure> {
        if !self.factored {
            self.factor(front)?;
        }
        let mut residual = std::mem::take(&mut self.update);
        let (rows, values) = (&mut residual[..], &self.values[..]);
        (rows.iter_mut().zip(&self.history)).for_each(|(row, history)| *row = -history);
        self.add_linear_rates(front, rows);
        for term in &front.conductances {
            rows[term.row] += term.value * values[term.column];
        }
        for ((_, term), value) in front.variables.iter().zip(&self.variables) {
            rows[term.row] += value * values[term.column];
        }
        for &(row, input, sign) in &front.sources {
            rows[row] -= sign * self.inputs[input];
        }
        let bends = front.bends.iter().zip(&self.segments);
        for ((bend, segment), start) in bends.zip(&self.start_charges) {
            let control = bend.stamp.across(values);
            let flow = segment.current(control) + self.shift * (segment.charge(control) - start);
            bend.stamp.inject(rows, bend.scale * flow);
        }
        for (LocalChannel { stamp, .. }, (plane, _)) in front.channels.iter().zip(&self.planes) {
            stamp.inject(rows, plane.current(stamp.above_source(values)));
        }
        for pull in &self.pulls {
            rows[pull.root] += pull.siemens * (self.change[pull.root] - pull.target);
        }
        self.linear.solve(rows);
        self.update = residual;
        self.stats.evaluations += (front.bends.len() + front.channels.len()) as u64;
        Ok(())
    }

    #[inline(always)]
    pub fn factor(&mut self, front: &Front) -> Result<(), Failure> {
        let matrix = &mut self.linear.values[..];
        matrix.fill(0.0);
        for term in &front.conductances {
            matrix[term.slot] += term.value;
        }
        for ((_, term), value) in front.variables.iter().zip(&self.variables) {
            matrix[term.slot] += value;
        }
        for term in &front.storage {
            matrix[term.slot] += self.shift * term.value;
        }
        for (stamp, farads) in front.plates.iter().zip(&self.farads) {
            stamp.enter(matrix, [self.shift * farads, -self.shift * farads]);
        }
        for (bend, segment) in front.bends.iter().zip(&self.segments) {
            let slope = bend.scale * (segment.siemens + self.shift * segment.farads);
            bend.stamp.enter(matrix, [slope, -slope]);
        }
        for (LocalChannel { stamp, .. }, (plane, _)) in front.channels.iter().zip(&self.planes) {
            let [gate, drain, bulk] = plane.slopes;
            stamp.enter(matrix, [gate, drain, bulk, -(gate + drain + bulk)]);
        }
        for pull in &self.pulls {
            matrix[front.slot(pull.root, pull.root)] += pull.siemens;
        }
        self.stats.factorisations += 1;
        self.staleness = 0.0;
        let factored = self.linear.factor(front);
        self.factored = factored.is_ok();
        factored.map_err(|column| Failure::Singular(column.0 as usize))
    }

    /// Takes a share of the update.
    #[inline(always)]
    pub fn apply(&mut self, front: &Front, share: f64) -> Result<(), Failure> {
        let mut total = 0.0;
        let locals = self.change.iter_mut().zip(&mut self.values);
        for (((change, value), start), &column) in locals.zip(&self.start).zip(&front.columns) {
            *change -= share * self.update[column];
            *value = start + *change;
            total += change.abs();
        }
        if total < 1e100 {
            Ok(())
        } else {
            Err(self.unsettled())
        }
    }
}
