//! The equations of the groups that are awake, numbered compactly.

use foldhash::HashMap;

use super::rest::Rest;
use super::topology::{Group, Nature, Topology};
use crate::engine::System;
use crate::mna::{Entry, GROUND, Unknown};
use crate::pwl::SquareLaw;
use crate::sparse::Pattern;

/// Up to this many roots, a dense matrix is the quicker.
const MOST_DENSE: usize = 24;

/// One entry of a matrix. Its column is a local.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub row: usize,
    pub column: usize,
    pub slot: usize,
    pub value: f64,
}

/// Something that flows between two rows, and depends on `N` locals.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stamp<const N: usize> {
    pub rows: [usize; 2],
    pub pins: [usize; N],
    pub slots: [[usize; 2]; N],
}

#[derive(Debug)]
pub(super) struct LocalBend {
    pub stamp: Stamp<2>,
    /// Its place in the block.
    pub index: usize,
    pub curve: usize,
    pub scale: f64,
    /// Whether its control is the voltage across it.
    pub is_passive: bool,
}

#[derive(Debug)]
pub(super) struct LocalChannel {
    pub stamp: Stamp<4>,
    pub law: SquareLaw,
    /// The sum of the reciprocals of the fixed capacitances from its ends to ground.
    pub elastance: f64,
}

#[derive(Debug)]
pub(super) struct LocalVaractor {
    pub index: usize,
    pub inputs: Vec<[usize; 2]>,
}

/// The *locals* are the awake roots, then ground, then every other unknown that they read. Rows
/// and columns are the roots; ground's row and column take whatever falls outside.
#[derive(Debug, Default)]
pub(super) struct Front {
    /// Both in rising order.
    pub groups: Vec<u32>,
    pub roots: Vec<Unknown>,
    pub natures: Vec<Nature>,
    /// For each local: the column that it moves with, and the value of its root if that sleeps.
    pub columns: Vec<usize>,
    pub resting: Vec<f64>,
    /// A local, an input that adds to it, and its sign.
    pub offsets: Vec<(usize, usize, f64)>,
    /// A row, an input that feeds it, and its sign.
    pub sources: Vec<(usize, usize, f64)>,
    pub conductances: Vec<Term>,
    pub variables: Vec<(usize, Term)>,
    pub storage: Vec<Term>,
    pub bends: Vec<LocalBend>,
    pub channels: Vec<LocalChannel>,
    pub varactors: Vec<LocalVaractor>,
    /// Those of every varactor, end to end.
    pub plates: Vec<Stamp<2>>,
    /// `None` for a dense matrix.
    pub pattern: Option<Pattern>,
    pub slots: usize,
    /// The awake roots, and the inputs, that a sleeping group reads.
    pub borders: Vec<usize>,
    pub border_inputs: Vec<usize>,
    pub rest: Rest,
}

struct Builder<'a> {
    topology: &'a Topology,
    front: Front,
    others: HashMap<Unknown, usize>,
}

impl Front {
    pub fn new(system: &System, topology: &Topology, groups: Vec<u32>, rest: Rest) -> Self {
        let members: Vec<_> = groups
            .iter()
            .map(|&at| &topology.groups[at as usize])
            .collect();
        let roots = union(&members, |group| &group.roots);
        let size = roots.len();
        let mut builder = Builder {
            topology,
            others: HashMap::with_capacity_and_hasher(7, Default::default()),
            front: Self {
                natures: roots
                    .iter()
                    .map(|&at| topology.natures[at as usize])
                    .collect(),
                columns: (0..=size).collect(),
                resting: vec![0.0; size + 1],
                groups,
                roots,
                rest,
                ..Self::default()
            },
        };
        members.iter().for_each(|group| builder.linear(group));
        builder.devices(system, &members);
        let mut front = builder.front;
        front.allot_slots();
        front.find_borders(topology, &members);
        front
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.roots.len()
    }

    /// The place of a root, if it is awake.
    #[inline]
    pub fn place(&self, root: Unknown) -> Option<usize> {
        self.roots.binary_search(&root).ok()
    }

    pub fn is_awake(&self, group: u32) -> bool {
        self.groups.binary_search(&group).is_ok()
    }

    pub fn slot(&self, row: usize, column: usize) -> usize {
        slot(self.pattern.as_ref(), self.size(), self.slots, row, column)
    }

    /// Calls `visit` with the row, the column and the slot of every entry of the matrix.
    fn each_entry(&mut self, mut visit: impl FnMut(usize, usize, &mut usize)) {
        let variables = self.variables.iter_mut().map(|(_, term)| term);
        for term in (self.conductances.iter_mut().chain(variables)).chain(&mut self.storage) {
            visit(term.row, self.columns[term.column], &mut term.slot);
        }
        let mut each = |rows: [usize; 2], pins: &[usize], slots: &mut [[usize; 2]]| {
            for (&pin, slots) in pins.iter().zip(slots) {
                (0..2).for_each(|end| visit(rows[end], self.columns[pin], &mut slots[end]));
            }
        };
        let bends = self.bends.iter_mut().map(|bend| &mut bend.stamp);
        for stamp in bends.chain(&mut self.plates) {
            each(stamp.rows, &stamp.pins, &mut stamp.slots);
        }
        for LocalChannel { stamp, .. } in &mut self.channels {
            each(stamp.rows, &stamp.pins, &mut stamp.slots);
        }
    }

    fn allot_slots(&mut self) {
        let size = self.size();
        let mut slots = size * size + 1;
        let pattern = (size > MOST_DENSE).then(|| {
            let mut positions: Vec<_> = (0..size as u32).map(|at| (at, at)).collect();
            self.each_entry(|row, column, _| {
                if row < size && column < size {
                    positions.push((row as u32, column as u32));
                }
            });
            let pattern = Pattern::new(size, positions.iter().copied());
            slots = pattern.values::<f64>(std::iter::empty()).len() + 1;
            pattern
        });
        self.each_entry(|row, column, place| {
            *place = slot(pattern.as_ref(), size, slots, row, column);
        });
        (self.pattern, self.slots) = (pattern, slots);
    }

    fn find_borders(&mut self, topology: &Topology, members: &[&Group]) {
        let has_sleeper = |&place: &usize| {
            let readers = &topology.readers[self.roots[place] as usize];
            !readers.iter().all(|&group| self.is_awake(group))
        };
        self.borders = (0..self.size()).filter(has_sleeper).collect();
        let mut asleep: Vec<_> = topology.input_readers.iter().map(Vec::len).collect();
        for &input in members.iter().flat_map(|group| &group.inputs) {
            asleep[input as usize] -= 1;
        }
        self.border_inputs = (0..asleep.len()).filter(|&at| asleep[at] > 0).collect();
    }
}

fn slot(pattern: Option<&Pattern>, size: usize, slots: usize, row: usize, column: usize) -> usize {
    match pattern {
        _ if row == size || column == size => slots - 1,
        Some(pattern) => pattern.slot(row as u32, column as u32),
        None => row * size + column,
    }
}

fn union<T: Copy + Ord>(members: &[&Group], list: impl Fn(&Group) -> &Vec<T>) -> Vec<T> {
    let mut all = Vec::with_capacity(members.iter().map(|group| list(group).len()).sum());
    members.iter().for_each(|group| all.extend(list(group)));
    all.sort_unstable();
    all.dedup();
    all
}

impl Builder<'_> {
    fn row(&self, unknown: Unknown) -> usize {
        let root = self.topology.root[unknown as usize];
        self.front.place(root).unwrap_or(self.front.size())
    }

    fn local(&mut self, unknown: Unknown) -> usize {
        let (root, column) = (self.topology.root[unknown as usize], self.row(unknown));
        let front = &mut self.front;
        let sleeps = root != GROUND && column == front.size();
        if root == unknown && !sleeps {
            return column;
        }
        *self.others.entry(unknown).or_insert_with(|| {
            let local = front.columns.len();
            front.columns.push(column);
            (front.resting).push(if sleeps {
                front.rest.get(root).motion.value
            } else {
                0.0
            });
            let offsets = self.topology.offsets[unknown as usize].iter();
            (front.offsets).extend(offsets.map(|&(input, sign)| (local, input as usize, sign)));
            local
        })
    }

    fn term(&mut self, (row, column, value): Entry) -> Term {
        Term {
            row: self.row(row),
            column: self.local(column),
            slot: 0,
            value,
        }
    }

    fn stamp<const N: usize>(&mut self, ends: [Unknown; 2], pins: [Unknown; N]) -> Stamp<N> {
        Stamp {
            rows: ends.map(|end| self.row(end)),
            pins: pins.map(|pin| self.local(pin)),
            slots: [[0; 2]; N],
        }
    }

    fn linear(&mut self, group: &Group) {
        for &entry in &group.conductances {
            let term = self.term(entry);
            self.front.conductances.push(term);
        }
        for &(index, entry) in &group.variables {
            let term = self.term(entry);
            self.front.variables.push((index, term));
        }
        for &entry in &group.storage {
            let term = self.term(entry);
            self.front.storage.push(term);
        }
        for &(row, input, sign) in &group.sources {
            let row = self.row(row);
            self.front.sources.push((row, input as usize, sign));
        }
    }

    fn devices(&mut self, system: &System, members: &[&Group]) {
        let regions = &system.equations.regions;
        let bend = |index: usize| {
            let bend = &regions.bends[index];
            LocalBend {
                stamp: self.stamp(bend.ends, bend.control),
                index,
                curve: bend.curve,
                scale: bend.scale,
                is_passive: bend.ends == bend.control,
            }
        };
        self.front.bends = union(members, |at| &at.bends)
            .into_iter()
            .map(bend)
            .collect();
        let mut farads = vec![0.0; self.front.size()];
        for term in &self.front.storage {
            if self.front.columns[term.column] < farads.len() {
                farads[term.row] += term.value;
            }
        }
        farads.push(f64::INFINITY);
        let channel = |index: usize| {
            let (pins, law) = (regions.channels[index].pins, regions.channels[index].law);
            let stamp = self.stamp([pins[1], pins[3]], pins);
            let elastance = stamp
                .rows
                .iter()
                .map(|&row| farads[row].max(0.0).recip())
                .sum();
            LocalChannel {
                stamp,
                law,
                elastance,
            }
        };
        self.front.channels = union(members, |at| &at.channels)
            .into_iter()
            .map(channel)
            .collect();
        for index in union(members, |group| &group.varactors) {
            let varactor = &regions.varactors[index];
            for plate in &varactor.plates {
                let stamp = self.stamp(plate.ends, plate.control);
                self.front.plates.push(stamp);
            }
            let inputs = varactor.inputs.iter();
            let inputs = inputs.map(|pins| pins.map(|pin| self.local(pin))).collect();
            self.front.varactors.push(LocalVaractor { index, inputs });
        }
    }
}
