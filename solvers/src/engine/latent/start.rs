//! The state at time 0, and the errors of a failed search.

use std::sync::Arc;

use super::front::Front;
use super::pacing::Gait;
use super::rest::{Motion, Rest, Sleeper};
use super::stage::{Failure, Pull};
use super::{Carry, Latent};
use crate::engine::System;
use crate::error::{Result, SolverError};
use crate::mna::{GROUND, Meaning, Setting, Unknown};
use crate::network::Node;
use crate::time::Femtos;

/// The operating point is one step of 1e12 s from no charge. That leaves a node that only
/// capacitors reach uncharged, and a loop of inductors without flux.
const ETERNAL_SHIFT: f64 = 1e-12;
/// No circuit has such voltages or currents at rest, unless they grow without end.
const ABSURD: f64 = 1e9;
/// The conductance that holds a node at its initial voltage.
const GRIP: f64 = 1e12;

impl Latent {
    fn whole_front(&self, system: &System) -> Arc<Front> {
        let groups = (0..self.topology.groups.len() as u32).collect();
        let rest = Rest::new(self.topology.root.len());
        Arc::new(Front::new(system, &self.topology, groups, rest))
    }

    fn offset(&self, unknown: Unknown, sources: &[f64]) -> f64 {
        let offsets = self.topology.offsets[unknown as usize].iter();
        offsets
            .map(|&(input, sign)| sign * sources[input as usize])
            .sum()
    }

    /// Roots, with the values that put their nodes at some voltages.
    fn targets(
        &self,
        system: &System,
        sources: &[f64],
        volts: impl Fn(Node) -> Option<f64>,
    ) -> Vec<Option<f64>> {
        let mut targets = vec![None; self.topology.root.len()];
        for (meaning, unknown) in system.equations.unknowns.iter().zip(0..) {
            if let Meaning::Voltage(node) = *meaning
                && let Some(volts) = volts(node)
            {
                let root = self.topology.root[unknown as usize];
                targets[root as usize].get_or_insert(volts - self.offset(unknown, sources));
            }
        }
        targets
    }

    /// Solves a front at DC from a guess, with some roots held.
    fn settle(
        &mut self,
        system: &System,
        (front, setting): (&Front, &Setting),
        sources: &[f64],
        held: &[Option<f64>],
        values: &mut [f64],
    ) -> Result<(), Failure> {
        let (stage, none) = (&mut self.stage, vec![0.0; sources.len()]);
        stage.attach(system, front, setting);
        stage.linear.factors = None;
        stage.history.fill(0.0);
        for (root, (&unknown, nature)) in front.roots.iter().zip(&front.natures).enumerate() {
            stage.leeway[root] = if nature.is_current {
                f64::INFINITY
            } else {
                1e-9
            };
            stage
                .pulls
                .extend(held[unknown as usize].map(|target| Pull {
                    root,
                    siemens: GRIP,
                    target,
                }));
        }
        stage.begin(front, |_| 0.0, &none);
        stage.guess(
            front,
            |at| values[front.roots[at] as usize],
            [&none, sources],
        );
        stage.hold_capacitances(front, 1.0);
        if front.roots.iter().any(|&root| values[root as usize] != 0.0) {
            stage.locate(front);
        }
        let found = stage.search(front, ETERNAL_SHIFT);
        stage.pulls.clear();
        found?;
        (front.roots.iter().zip(&stage.values))
            .for_each(|(&at, &value)| values[at as usize] = value);
        Ok(())
    }

    /// The groups, each after those that drive its gates, as far as loops allow.
    fn signal_order(&self, system: &System) -> Vec<u32> {
        let topology = &self.topology;
        let (mut order, mut seen) = (Vec::new(), vec![false; topology.groups.len()]);
        let mut pending: Vec<_> = (0..seen.len() as u32).rev().map(|at| (at, false)).collect();
        while let Some((group, is_ready)) = pending.pop() {
            if is_ready {
                order.push(group);
            } else if !std::mem::replace(&mut seen[group as usize], true) {
                pending.push((group, true));
                let channels = topology.groups[group as usize].channels.iter();
                let gates = channels.map(|&at| system.equations.regions.channels[at].pins[0]);
                let roots = gates.map(|gate| topology.root[gate as usize]);
                let roots = roots.filter(|&root| root != GROUND);
                pending.extend(roots.map(|root| (topology.group_of[root as usize], false)));
            }
        }
        order
    }

    /// A guess from solving group after group. All at once, a long chain's gain would overflow.
    fn sweep(
        &mut self,
        system: &System,
        setting: &Setting,
        sources: &[f64],
        held: &[Option<f64>],
        values: &mut [f64],
    ) {
        let mut rest = Rest::new(values.len());
        for (value, root) in values.iter().zip(0..).filter(|(value, _)| **value != 0.0) {
            rest.set(root, Sleeper::forever(Motion::still(*value)));
        }
        for group in self.signal_order(system) {
            let front = Front::new(system, &self.topology, vec![group], rest);
            // A group that fails alone may yet be solved with the others.
            let _ = self.settle(system, (&front, setting), sources, held, values);
            rest = front.rest;
            for root in front.roots {
                rest.set(root, Sleeper::forever(Motion::still(values[root as usize])));
            }
        }
    }

    pub(super) fn find_operating_point(
        &mut self,
        system: &System,
        setting: &Setting,
        sources: &[f64],
    ) -> Result<Vec<f64>> {
        let network = &system.network;
        let nodesets: foldhash::HashMap<_, _> = network.nodesets().collect();
        let held = self.targets(system, sources, |node| network.initial_voltage(node));
        let hinted = self.targets(system, sources, |node| {
            (network.initial_voltage(node)).or_else(|| nodesets.get(&node).copied())
        });
        let mut values: Vec<_> = hinted.iter().map(|target| target.unwrap_or(0.0)).collect();
        if self.topology.groups.len() > 1 || !nodesets.is_empty() {
            self.sweep(system, setting, sources, &hinted, &mut values);
        }
        let front = self.whole_front(system);
        self.attached.0 = Arc::default();
        let found = self.settle(system, (&front, setting), sources, &held, &mut values);
        let runaway = (front.roots.iter()).position(|&root| values[root as usize].abs() > ABSURD);
        let found = found.and(runaway.map_or(Ok(()), |at| Err(Failure::Unsettled(at))));
        found.map_err(|failure| self.blame(system, &front, failure, None))?;
        self.check_solution(system, &front, None)?;
        values[GROUND as usize] = 0.0;
        let value =
            |(&root, unknown): (&Unknown, _)| values[root as usize] + self.offset(unknown, sources);
        let solution = self.topology.root.iter().zip(0..).map(value).collect();
        self.operating_point = values;
        Ok(solution)
    }

    /// Every group awake, at the operating point or at its initial conditions. Returns also the
    /// inputs that go with those values.
    pub(super) fn first_carry(
        &mut self,
        system: &System,
        stored: &[f64],
        mut sources: Vec<f64>,
    ) -> (Carry, Vec<f64>) {
        let (front, equations) = (self.whole_front(system), &system.equations);
        let mut values = std::mem::take(&mut self.operating_point);
        let mut owed = vec![0.0; self.topology.root.len()];
        if system.options.uic {
            let initial = |node| system.network.initial_voltage(node);
            sources.fill(0.0);
            let targets = self.targets(system, &sources, initial);
            values = targets.iter().map(|target| target.unwrap_or(0.0)).collect();
            values[GROUND as usize] = 0.0;
            let root = |unknown: Unknown| self.topology.root[unknown as usize] as usize;
            let across = |pos, neg| values[root(pos)] - values[root(neg)];
            for inertia in &equations.inertia {
                let store = equations.stores[inertia.store as usize];
                let missing = stored[inertia.store as usize] - across(store.pos, store.neg);
                owed[root(inertia.row)] += inertia.value::<f64>() * missing;
            }
            let given = |unknown: Unknown| match equations.unknowns[unknown as usize] {
                Meaning::Voltage(node) => initial(node).unwrap_or(0.0),
                _ => 0.0,
            };
            for bend in &equations.regions.bends {
                let ([pos, neg], curve) = (bend.control, &mut self.stage.curves[bend.curve]);
                let mut charge = |control| curve.find(control, 0).charge(control);
                let wanted = bend.initial.unwrap_or(given(pos) - given(neg));
                let missing = bend.scale * (charge(wanted) - charge(across(pos, neg)));
                owed[root(bend.ends[0])] += missing;
                owed[root(bend.ends[1])] -= missing;
            }
        }
        let motion = |&root: &Unknown| Motion {
            rate: owed[root as usize],
            ..Motion::still(values[root as usize])
        };
        let carry = Carry {
            roots: front.roots.iter().map(motion).collect(),
            front,
            gait: Gait::first(),
            has_inputs: true,
            ..Carry::default()
        };
        (carry, sources)
    }

    /// Refuses a solution that lies where a device gives no values.
    #[inline]
    pub(super) fn check_solution(
        &self,
        system: &System,
        front: &Front,
        time: Option<Femtos>,
    ) -> Result<()> {
        let values = &self.stage.values[..front.size()];
        if let Some(at) = values.iter().position(|value| value.abs() > 1e50) {
            system.check_range(&[f64::INFINITY], time.unwrap_or(0), |_| front.roots[at])?;
        }
        let mut bends = front.bends.iter().zip(&self.stage.segments);
        let Some((local, _)) = bends.find(|(bend, segment)| {
            let control = bend.stamp.across(&self.stage.values);
            !segment.defined && (control - segment.low).min(segment.high - control) > 1e-9
        }) else {
            return Ok(());
        };
        let bend = &system.equations.regions.bends[local.index];
        let control = local.stamp.across(&self.stage.values);
        Err(SolverError::NoConvergence {
            time,
            quantity: (system.equations).describe(&system.network, bend.ends[0].max(bend.ends[1])),
            device: Some(system.network.element_name(bend.id).into()),
            reason: Some(format!("the curve has no usable value at {control:.6}")),
        })
    }

    #[cold]
    pub(super) fn blame(
        &self,
        system: &System,
        front: &Front,
        failure: Failure,
        time: Option<Femtos>,
    ) -> SolverError {
        let (Failure::Singular(place) | Failure::Unsettled(place)) = failure;
        let root = front.roots.get(place).copied().unwrap_or(GROUND);
        let quantity = system.equations.describe(&system.network, root);
        if let Failure::Singular(_) = failure {
            return SolverError::Singular { quantity };
        }
        let mut paths = system.equations.regions.paths.iter();
        let touches = |end: &Unknown| self.topology.root[*end as usize] == root;
        let path = paths.find(|path| path.ends.iter().any(touches));
        SolverError::NoConvergence {
            time,
            quantity,
            device: path.map(|path| system.network.element_name(path.id).into()),
            reason: None,
        }
    }
}
