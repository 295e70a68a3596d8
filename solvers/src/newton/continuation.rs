//! Finding a solution from far away, by way of easier circuits.

use super::bank::Inputs;
use super::circuit::{across, send};
use super::failure::Failure;
use super::solver::{Effort, Solver};
use super::switching::Settling;
use crate::device::Guess;
use crate::error::Result;
use crate::time::Femtos;

/// The conductance that holds a node at its `.ic` or `.nodeset` voltage.
const HOLD: f64 = 1e9;
const DIRECT: Effort = Effort::thorough(100);
const STAGE: Effort = Effort::thorough(40);
const MOST_STAGES: usize = 600;

/// Nodes, and the voltages that they are held at.
pub(super) type Holds = [(usize, f64)];

/// The equations to solve, and a point to go back to.
struct Search<'a> {
    solver: &'a mut Solver,
    side: Vec<f64>,
    holds: &'a Holds,
    x: Vec<f64>,
    rates: Vec<f64>,
}

impl<'a> Search<'a> {
    fn new(solver: &'a mut Solver, holds: &'a Holds) -> Self {
        let (side, x, rates) = (solver.side.clone(), solver.x.clone(), solver.rates.clone());
        Self {
            solver,
            side,
            holds,
            x,
            rates,
        }
    }

    /// Solves with the sources scaled, and each node tied by `siemens` to ground, or to its last
    /// voltage if `to_last`. Success moves the point to go back to.
    fn attempt(
        &mut self,
        effort: Effort,
        scale: f64,
        siemens: f64,
        to_last: bool,
    ) -> Result<u32, Failure> {
        let solver = &mut *self.solver;
        solver.x.clone_from(&self.x);
        solver.rates.clone_from(&self.rates);
        solver.circuit.bank.reset(&self.x);
        let mut side: Vec<_> = self.side.iter().map(|value| scale * value).collect();
        solver.set_shunts(|node| {
            let held = self.holds.binary_search_by_key(&node, |hold| hold.0);
            let (siemens, volts) = match held {
                Ok(at) => (HOLD, scale * self.holds[at].1),
                Err(_) => (siemens, if to_last { self.x[node] } else { 0.0 }),
            };
            side[node] += siemens * volts;
            siemens
        });
        solver.side = side;
        let mut iterations = solver.iterate(effort);
        if effort.inputs == Inputs::Guessed && solver.has_off_devices() {
            iterations = solver.iterate(DIRECT);
        }
        if iterations.is_ok() {
            self.x.clone_from(&solver.x);
            self.rates.clone_from(&solver.rates);
        }
        iterations
    }

    /// Shunts every node to ground, ever more weakly.
    fn step_gmin(&mut self, first: Effort) -> Result<u32, Failure> {
        let (mut siemens, mut factor) = (1e-2, 10.0f64);
        self.attempt(first, 1.0, siemens, false)?;
        while siemens > 1e-12 {
            match self.attempt(STAGE, 1.0, siemens / factor, false) {
                Ok(iterations) => {
                    siemens /= factor;
                    factor = factor
                        .powf(if iterations <= 10 { 1.5 } else { 1.0 })
                        .min(10.0);
                }
                Err(failure) if factor < 1.02 => return Err(failure),
                Err(_) => factor = factor.powf(0.25),
            }
        }
        self.finish()
    }

    /// Raises every source from 0.
    fn step_sources(&mut self) -> Result<u32, Failure> {
        let (mut scale, mut stride) = (0.0f64, 0.01);
        self.attempt(DIRECT, 0.0, 1e-12, false)?;
        for _ in 0..MOST_STAGES {
            let next = (scale + stride).min(1.0);
            match self.attempt(STAGE, next, 1e-12, false) {
                Ok(_) if next == 1.0 => break,
                Ok(iterations) => {
                    (scale, stride) = (next, stride * if iterations <= 10 { 1.6 } else { 1.0 })
                }
                Err(failure) if stride < 1e-5 => return Err(failure),
                Err(_) => stride /= 5.0,
            }
        }
        self.finish()
    }

    /// Lets the circuit run down as if each node had a capacitor. Unlike the other two ways, this
    /// one gets past a fold, where the solution that was being followed ends.
    fn relax(&mut self) -> Result<u32, Failure> {
        let mut siemens = 1.0;
        for _ in 0..MOST_STAGES + 8 * self.x.len() {
            match self.attempt(Effort::thorough(15), 1.0, siemens, true) {
                Ok(_) if siemens < 1e-12 => break,
                Ok(iterations) => siemens /= if iterations <= 5 { 4.0 } else { 1.4 },
                Err(failure) if siemens > 1e9 => return Err(failure),
                Err(_) => siemens *= 5.0,
            }
        }
        self.finish()
    }

    /// Takes the shunts away. A node that devices leave wholly open keeps a trace of one.
    fn finish(&mut self) -> Result<u32, Failure> {
        match self.attempt(DIRECT, 1.0, 0.0, false) {
            Err(failure) if !self.solver.circuit.bank.members.is_empty() => {
                let last = self.x.clone();
                self.attempt(STAGE, 1.0, 1e-12, true)?;
                let still = last
                    .iter()
                    .zip(&self.x)
                    .all(|(last, x)| (last - x).abs() <= 1e-6 * (1.0 + x.abs()));
                if still { Ok(0) } else { Err(failure) }
            }
            result => result,
        }
    }

    fn run(mut self, is_near: bool) -> Result<(), Failure> {
        let first = Effort {
            inputs: if is_near {
                Inputs::All
            } else {
                Inputs::Guessed
            },
            ..DIRECT
        };
        let start = (self.x.clone(), self.rates.clone());
        let mut result = self.attempt(first, 1.0, 0.0, false);
        let ways: [&dyn Fn(&mut Self) -> _; 3] = [
            &|search| search.step_gmin(first),
            &Self::step_sources,
            &Self::relax,
        ];
        // Near a known solution, relaxing stays on its branch; and a step has no other way.
        let order: &[usize] = match (is_near, self.solver.alpha == 0.0) {
            _ if self.solver.circuit.bank.members.is_empty() => &[],
            (true, false) => &[2],
            (true, true) => &[2, 0, 1],
            (false, _) => &[0, 1, 2],
        };
        for &way in order {
            if result.is_err() {
                (self.x, self.rates) = start.clone();
                result = ways[way](&mut self).or(result);
            }
        }
        self.solver.set_shunts(|_| 0.0);
        self.solver.side = self.side;
        result.map(drop)
    }
}

impl Solver {
    fn has_off_devices(&self) -> bool {
        let mut inputs = self
            .circuit
            .bank
            .members
            .iter()
            .flat_map(|member| &member.layout.inputs);
        inputs.any(|input| input.guess == Guess::Off)
    }

    /// Solves the present equations by every means, from `x`.
    pub fn search(&mut self, holds: &Holds, is_near: bool) -> Result<(), Failure> {
        Search::new(self, holds).run(is_near)
    }

    /// Like [`Self::search`], until the switches agree with their controls.
    fn search_with_switches(
        &mut self,
        holds: &Holds,
        mut is_near: bool,
        time: Option<Femtos>,
    ) -> Result<()> {
        let mut settling = Settling::default();
        loop {
            self.search(holds, is_near)
                .map_err(|failure| self.explain(failure, time))?;
            if !settling.flip_due(self, 0)? {
                return Ok(());
            }
            is_near = true;
        }
    }

    /// Finds the operating point for the present right-hand side. A transient's holds its `.ic`
    /// nodes.
    pub fn operating_point(&mut self, hold_initials: bool, is_near: bool) -> Result<()> {
        let mut holds = std::collections::BTreeMap::new();
        let network = std::sync::Arc::clone(&self.network);
        let list = |holds: &std::collections::BTreeMap<usize, f64>, fixed: &[bool]| -> Vec<_> {
            holds
                .iter()
                .map(|(&node, &volts)| (node, volts))
                .filter(|hold| !fixed[hold.0])
                .collect()
        };
        if hold_initials {
            holds.extend(
                network
                    .initial_voltages()
                    .map(|(node, volts)| (node.index(), volts)),
            );
        }
        let held = list(&holds, &self.wiring.fixed);
        let mut is_near = is_near;
        if !is_near {
            for (node, volts) in network.nodesets() {
                holds.entry(node.index()).or_insert(volts);
            }
            let hinted = list(&holds, &self.wiring.fixed);
            self.x.fill(0.0);
            hinted
                .iter()
                .for_each(|&(node, volts)| self.x[node] = volts);
            if hinted.len() > held.len() {
                is_near = self.search_with_switches(&hinted, false, None).is_ok();
                if !is_near {
                    self.x.fill(0.0);
                }
            }
        }
        self.search_with_switches(&held, is_near, None)?;
        if held.is_empty() {
            self.wiring
                .anchors
                .iter()
                .try_for_each(|anchor| anchor.check(&self.x))?;
        }
        Ok(())
    }

    /// Finds the state that the initial conditions lead to within an instant, conserving charge
    /// and flux where they conflict.
    pub fn initial_conditions(&mut self) -> Result<()> {
        let mut given = vec![0.0; self.x.len()];
        for (node, volts) in self.network.initial_voltages() {
            given[node.index()] = volts;
        }
        self.x.clone_from(&given);
        self.linearise(Inputs::Initial);
        let mut charges = vec![0.0; given.len()];
        self.circuit.bank.add_touching_charges(&given, &mut charges);
        for &(term, initial) in &self.circuit.initials {
            let term = self.circuit.capacitances[term];
            send(
                &mut charges,
                term.rows,
                -term.value * (initial - across(&given, term.columns)),
            );
        }
        let sources = self.side.clone();
        let mut result = Ok(());
        // Rounding can defeat the shortest instant.
        for seconds in [1e-15, 1e-12, 1e-9] {
            self.alpha = 1.0 / seconds;
            self.x.clone_from(&given);
            self.rates.fill(0.0);
            for ((side, source), charge) in self.side.iter_mut().zip(&sources).zip(&charges) {
                *side = source + self.alpha * charge;
            }
            result = self.search_with_switches(&[], false, Some(0));
            if result.is_ok() {
                break;
            }
        }
        result
    }
}
