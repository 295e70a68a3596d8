//! Divides a block into groups that can sleep, and removes its voltage sources.
//!
//! A voltage source *ties* one of its nodes to the other, so only the *root* of each set of tied
//! nodes is solved for. Resistances, channels and branches join roots into a group. Gates and
//! small capacitances only let one group *read* another.

use crate::device::Flow;
use crate::engine::System;
use crate::mna::graph::Sets;
use crate::mna::{Entry, FreeSource, GROUND, Probe, Unknown};

/// A larger capacitor joins its two ends into one group.
const SMALL_FARADS: f64 = 1e-12;
/// Beside a capacitor as large as this, the charge of a junction hardly matters.
const RESERVOIR_FARADS: f64 = 1e-6;

#[derive(Clone, Copy)]
pub(super) struct Tie {
    pub branch: Unknown,
    pub child: Unknown,
    pub parent: Unknown,
    /// 1 if the child is the source's positive node, else -1.
    pub sign: f64,
}

/// The equations of one group. Their rows are its roots.
#[derive(Default)]
pub(super) struct Group {
    pub roots: Vec<Unknown>,
    pub conductances: Vec<Entry>,
    pub variables: Vec<(usize, Entry)>,
    pub storage: Vec<Entry>,
    /// Each column is an input.
    pub sources: Vec<Entry>,
    pub bends: Vec<usize>,
    pub channels: Vec<usize>,
    pub varactors: Vec<usize>,
    /// The roots of other groups, and the inputs, that it depends on.
    pub reads: Vec<Unknown>,
    pub inputs: Vec<u32>,
}

/// What a root is to error control.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Nature {
    pub is_current: bool,
    /// Whether a charge or a flux depends on it.
    pub stores: bool,
    pub observed: bool,
    /// Whether it stores only in junctions, beside real capacitors, and controls nothing.
    pub is_parasitic: bool,
}

pub(super) struct Topology {
    /// Ground for a node that sources fix, and for the current of a source that ties.
    pub root: Vec<Unknown>,
    /// The inputs, with signs, by which each unknown differs from its root.
    pub offsets: Vec<Vec<(u32, f64)>>,
    /// Parents come before their children.
    pub ties: Vec<Tie>,
    pub is_tie: Vec<bool>,
    pub natures: Vec<Nature>,
    pub group_of: Vec<u32>,
    pub groups: Vec<Group>,
    /// The other groups that read each root, and the groups that read each input.
    pub readers: Vec<Vec<u32>>,
    pub input_readers: Vec<Vec<u32>>,
}

impl Topology {
    pub fn new(system: &System) -> Self {
        let (size, inputs) = (system.equations.unknowns.len(), system.excitation.inputs);
        let mut topology = Self {
            root: (0..size as Unknown).collect(),
            offsets: vec![Vec::new(); size],
            ties: Vec::new(),
            is_tie: vec![false; inputs],
            natures: vec![Nature::default(); size],
            group_of: vec![0; size],
            groups: Vec::new(),
            readers: vec![Vec::new(); size],
            input_readers: vec![Vec::new(); inputs],
        };
        let observed: Vec<_> = (system.observed.iter())
            .flat_map(|observed| match observed.probe {
                Probe::Difference { pos, neg, .. } | Probe::Switch { pos, neg, .. } => [pos, neg],
                Probe::Rate { store, .. } => {
                    let store = system.equations.stores[store as usize];
                    [store.pos, store.neg]
                }
                Probe::Input(_) | Probe::Terminal(..) => [GROUND; 2],
            })
            .collect();
        let mut sources = system.equations.free_sources(&system.network);
        sources.retain(|source| !observed.contains(&source.branch));
        topology.tie(&sources);
        for unknown in observed {
            topology.nature(unknown).observed = true;
        }
        topology.form_groups(system);
        topology.share_out(system);
        topology.link();
        topology.find_parasitics(system);
        topology
    }

    fn nature(&mut self, unknown: Unknown) -> &mut Nature {
        &mut self.natures[self.root[unknown as usize] as usize]
    }

    /// Walks outwards from ground, then from every other node that has a source.
    fn tie(&mut self, sources: &[FreeSource]) {
        let mut touching = vec![Vec::new(); self.root.len()];
        for source in sources {
            touching[source.pos as usize].push((source, source.neg, -1.0));
            touching[source.neg as usize].push((source, source.pos, 1.0));
        }
        let mut reached = vec![false; self.root.len()];
        let mut pending = Vec::new();
        for start in 0..self.root.len() {
            if !std::mem::replace(&mut reached[start], true) {
                pending.push(start);
            }
            while let Some(parent) = pending.pop() {
                for &(source, child, sign) in &touching[parent] {
                    if std::mem::replace(&mut reached[child as usize], true) {
                        continue;
                    }
                    let mut offsets = self.offsets[parent].clone();
                    offsets.push((source.input, sign));
                    self.offsets[child as usize] = offsets;
                    self.root[child as usize] = start as Unknown;
                    self.root[source.branch as usize] = GROUND;
                    self.is_tie[source.input as usize] = true;
                    self.ties.push(Tie {
                        branch: source.branch,
                        child,
                        parent: parent as Unknown,
                        sign,
                    });
                    pending.push(child as usize);
                }
            }
        }
    }

    fn form_groups(&mut self, system: &System) {
        let (equations, regions) = (&system.equations, &system.equations.regions);
        let mut sets = Sets::new(self.root.len());
        let mut join = |unknowns: &[Unknown]| {
            let roots = unknowns.iter().map(|&at| self.root[at as usize]);
            let mut roots = roots.filter(|&root| root != GROUND);
            if let Some(first) = roots.next() {
                roots.for_each(|root| _ = sets.join(first, root));
            }
        };
        let variables = equations.variable_places().map(|(_, entry)| entry);
        for (row, column, _) in equations.fixed_entries::<f64>().chain(variables) {
            join(&[row, column]);
        }
        for (row, column, value) in equations.storage_entries(1.0f64) {
            if value.abs() > SMALL_FARADS || equations.is_current(row) {
                join(&[row, column]);
            }
        }
        for bend in &regions.bends {
            if regions.curves[bend.curve].carries(Flow::Current) {
                join([bend.ends, bend.control].as_flattened());
            }
        }
        for channel in &regions.channels {
            join(&[channel.pins[1], channel.pins[3]]);
        }
        for unknown in 1..self.root.len() as Unknown {
            if self.root[unknown as usize] != unknown {
                continue;
            }
            let leader = sets.root(unknown);
            if leader == unknown {
                self.group_of[leader as usize] = self.groups.len() as u32;
                self.groups.push(Group::default());
            }
            self.group_of[unknown as usize] = self.group_of[leader as usize];
            self.groups[self.group_of[unknown as usize] as usize]
                .roots
                .push(unknown);
            self.natures[unknown as usize].is_current = equations.is_current(unknown);
        }
    }

    /// The group that holds a row, if any, after noting that it reads these unknowns.
    fn owner(&mut self, row: Unknown, reads: &[Unknown]) -> Option<&mut Group> {
        let root = Some(self.root[row as usize]).filter(|&root| root != GROUND)?;
        let number = self.group_of[root as usize];
        let group = &mut self.groups[number as usize];
        for &unknown in reads {
            let root = self.root[unknown as usize];
            if root != GROUND && self.group_of[root as usize] != number {
                group.reads.push(root);
            }
            (group.inputs).extend(self.offsets[unknown as usize].iter().map(|at| at.0));
        }
        Some(group)
    }

    /// Gives each entry and each piece of a device to the groups whose rows it is in.
    fn share_out(&mut self, system: &System) {
        let (equations, regions) = (&system.equations, &system.equations.regions);
        for entry @ (row, column, _) in equations.fixed_entries::<f64>() {
            let is_tie_current =
                equations.is_current(column) && self.root[column as usize] == GROUND;
            if !is_tie_current && let Some(group) = self.owner(row, &[column]) {
                group.conductances.push(entry);
            }
        }
        for place @ (_, (row, column, _)) in equations.variable_places() {
            (self.owner(row, &[column]).into_iter()).for_each(|group| group.variables.push(place));
        }
        for entry @ (row, column, _) in equations.storage_entries(1.0f64) {
            (self.owner(row, &[column]).into_iter()).for_each(|group| group.storage.push(entry));
            self.nature(column).stores = true;
        }
        for (source, input) in equations.inputs.iter().zip(0..) {
            for (row, sign) in [(source.pos, 1.0), (source.neg, -1.0)] {
                if let Some(group) = self.owner(row, &[]) {
                    group.sources.push((row, input, sign));
                    group.inputs.push(input);
                }
            }
        }
        for (index, bend) in regions.bends.iter().enumerate() {
            if bend.ends[0] == bend.ends[1] {
                continue;
            }
            for (row, read) in bend.ends.into_iter().zip(bend.control) {
                (self.owner(row, &bend.control).into_iter()).for_each(|at| at.bends.push(index));
                self.nature(read).stores |= regions.curves[bend.curve].carries(Flow::Charge);
            }
        }
        for (index, channel) in regions.channels.iter().enumerate() {
            for row in [channel.pins[1], channel.pins[3]] {
                (self.owner(row, &channel.pins).into_iter()).for_each(|at| at.channels.push(index));
            }
        }
        for (index, varactor) in regions.varactors.iter().enumerate() {
            for row in varactor.plates.iter().flat_map(|plate| plate.ends) {
                let group = self.owner(row, varactor.inputs.as_flattened());
                group.into_iter().for_each(|at| at.varactors.push(index));
                self.nature(row).stores = true;
            }
        }
    }

    fn find_parasitics(&mut self, system: &System) {
        let regions = &system.equations.regions;
        for group in &self.groups {
            let has_reservoir = group
                .storage
                .iter()
                .any(|entry| entry.2 >= RESERVOIR_FARADS);
            for &root in group.roots.iter().filter(|_| has_reservoir) {
                let nature = &mut self.natures[root as usize];
                nature.is_parasitic = !nature.observed && !nature.is_current;
            }
        }
        let stored = system
            .equations
            .storage_entries(1.0f64)
            .map(|entry| entry.1);
        let gates = regions.channels.iter().map(|channel| channel.pins[0]);
        let remote = regions
            .bends
            .iter()
            .filter(|bend| bend.ends != bend.control);
        for unknown in stored
            .chain(gates)
            .chain(remote.flat_map(|bend| bend.control))
        {
            self.nature(unknown).is_parasitic = false;
        }
    }

    fn link(&mut self) {
        for (group, number) in self.groups.iter_mut().zip(0..) {
            for (list, readers) in [
                (&mut group.reads, &mut self.readers),
                (&mut group.inputs, &mut self.input_readers),
            ] {
                list.sort_unstable();
                list.dedup();
                list.iter()
                    .for_each(|&at| readers[at as usize].push(number));
            }
        }
    }
}
