//! Latency: which groups fall asleep, and what wakes them.

use std::sync::Arc;

use super::front::Front;
use super::rest::{Motion, Sleeper};
use super::{Carry, Latent, WIDTH};
use crate::engine::System;
use crate::mna::Unknown;

/// A root is still if it would take this many steps to stir.
const PATIENCE: f64 = 32.0;
/// One that is coming to rest may sleep this much longer than its present slope would allow.
const SETTLING_GRACE: f64 = 256.0;

impl Motion {
    /// Whether it keeps its slope for a while, as opposed to dying away.
    fn is_drifting(&self, step: f64) -> bool {
        (self.bend * step * PATIENCE).abs() < 0.25 * self.slope.abs()
    }
}

impl Latent {
    /// The least movement of a root that counts.
    #[inline]
    fn stir(&self, root: Unknown, motion: &Motion) -> f64 {
        let is_current = self.topology.natures[root as usize].is_current;
        let floor = if is_current { 1e-10 } else { 1e-4 };
        self.tolerance * (floor + 1e-2 * (motion.high - motion.low))
    }

    /// Puts to sleep the groups that are still and read nothing that moves, once there are enough
    /// of them to repay a new front.
    pub(super) fn doze(&mut self, system: &System, carry: &mut Carry, now: f64, live: &[bool]) {
        let (front, topology) = (&carry.front, &self.topology);
        let span = PATIENCE * carry.last_step;
        let moves = |root: &Unknown| {
            front.place(*root).is_some_and(|at| {
                let Motion { slope, bend, .. } = carry.roots[at];
                let nature = front.natures[at];
                (nature.stores || !nature.is_current)
                    && (slope.abs() + bend.abs() * carry.last_step) * span
                        > self.stir(*root, &carry.roots[at])
            })
        };
        let is_needed = |&number: &u32| {
            let group = &topology.groups[number as usize];
            group.roots.iter().chain(&group.reads).any(moves)
                || group.inputs.iter().any(|&input| live[input as usize])
        };
        let needed = front.groups.iter().filter(|&at| is_needed(at)).count();
        if needed < front.groups.len() && 3 * needed <= 2 * front.groups.len() {
            let groups = front.groups.iter().copied().filter(is_needed).collect();
            self.reshape(system, carry, groups, now);
        }
    }

    /// The sleeping groups that read a root which has stirred in the step just tried.
    pub(super) fn disturbed(&self, carry: &Carry, body: &[f64]) -> Vec<u32> {
        let (front, mut groups) = (&carry.front, Vec::new());
        for &place in &front.borders {
            let (root, curve) = (front.roots[place], &body[WIDTH * place..]);
            let end = curve[0] + curve[1] + curve[2];
            if (end - carry.roots[place].announced).abs() + curve[2].abs()
                > self.stir(root, &carry.roots[place])
            {
                groups.extend(&self.topology.readers[root as usize]);
            }
        }
        groups
    }

    /// Wakes groups, and their readers to some depth, since those are likely to follow.
    pub(super) fn wake(
        &mut self,
        system: &System,
        carry: &mut Carry,
        mut layer: Vec<u32>,
        depth: usize,
        now: f64,
    ) {
        let topology = &self.topology;
        let mut awake: foldhash::HashSet<_> = carry.front.groups.iter().copied().collect();
        for _ in 0..depth {
            layer.retain(|&group| awake.insert(group));
            if layer.is_empty() {
                break;
            }
            let roots = layer
                .iter()
                .flat_map(|&at| &topology.groups[at as usize].roots);
            let readers = roots.flat_map(|&root| &topology.readers[root as usize]);
            layer = readers.copied().collect();
        }
        if awake.len() > carry.front.groups.len() {
            let mut groups: Vec<_> = awake.into_iter().collect();
            groups.sort_unstable();
            self.reshape(system, carry, groups, now);
        }
    }

    /// Wakes the groups whose alarms ring before `until`, and those that are halfway there.
    pub(super) fn ring_alarms(&mut self, system: &System, carry: &mut Carry, now: f64, until: f64) {
        let (front, mut next) = (Arc::clone(&carry.front), f64::INFINITY);
        let is_due = |at: &Sleeper| at.alarm <= until.max(2.0 * now - at.since);
        let mut groups = Vec::new();
        for (group, number) in self.topology.groups.iter().zip(0..) {
            let sleepers = group.roots.iter().map(|&root| front.rest.get(root));
            if front.is_awake(number) || sleepers.clone().any(is_due) {
                groups.push(number);
            } else {
                next = sleepers.fold(next, |next, sleeper| next.min(sleeper.alarm));
            }
        }
        self.reshape_with_alarm(system, carry, groups, now, next);
    }

    fn reshape(&mut self, system: &System, carry: &mut Carry, groups: Vec<u32>, now: f64) {
        let alarm = carry.front.rest.alarm;
        self.reshape_with_alarm(system, carry, groups, now, alarm);
    }

    /// Makes these groups the ones that are awake.
    fn reshape_with_alarm(
        &mut self,
        system: &System,
        carry: &mut Carry,
        groups: Vec<u32>,
        now: f64,
        alarm: f64,
    ) {
        let old = &carry.front;
        let mut rest = old.rest.clone();
        rest.alarm = alarm;
        for (place, (&root, motion)) in old.roots.iter().zip(&mut carry.roots).enumerate() {
            if old.borders.binary_search(&place).is_err() {
                motion.announced = motion.value;
            }
            if groups
                .binary_search(&self.topology.group_of[root as usize])
                .is_err()
            {
                rest.set(root, self.sleeper(root, *motion, now, carry.last_step));
            }
        }
        let front = Front::new(system, &self.topology, groups, rest);
        let motion = |&root: &Unknown| match old.place(root) {
            Some(place) => carry.roots[place],
            None => {
                let Sleeper {
                    mut motion, since, ..
                } = *front.rest.get(root);
                motion.value += motion.slope * (now - since);
                motion
            }
        };
        carry.roots = front.roots.iter().map(motion).collect();
        (carry.front, carry.factors) = (Arc::new(front), None);
    }

    /// A slow drift is not lost: the root wakes before it has stirred, and catches up.
    fn sleeper(&self, root: Unknown, mut motion: Motion, now: f64, step: f64) -> Sleeper {
        let mut nap = self.stir(root, &motion) / motion.slope.abs();
        if !motion.is_drifting(step) {
            (nap, motion.slope) = (SETTLING_GRACE * nap, 0.0);
        }
        motion.bend = 0.0;
        Sleeper {
            motion,
            since: now,
            alarm: now + nap,
        }
    }
}
