//! The non-linear part of a block's equations.

use super::{Entry, Equations, GROUND, Probe, Setting, Unknown, stamp};
use crate::device::Pin;
use crate::network::{Element, ElementId, Network};
use crate::pwl::{Curve, Sampler, SquareLaw};

/// A current and a charge between two unknowns, which follow a [`Curve`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bend {
    pub id: ElementId,
    pub ends: [Unknown; 2],
    pub control: [Unknown; 2],
    pub curve: usize,
    pub scale: f64,
    /// The control from which its charge at time 0 is found, with `uic`.
    pub initial: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Channel {
    /// The gate, the drain, the bulk and the source.
    pub pins: [Unknown; 4],
    pub law: SquareLaw,
}

/// The capacitances of one device that belong to no charge. They are constant within a step.
#[derive(Clone, Debug)]
pub(crate) struct Varactor {
    pub sampler: Sampler,
    pub inputs: Vec<[Unknown; 2]>,
    pub plates: Vec<Plate>,
    pub scale: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plate {
    pub output: usize,
    pub ends: [Unknown; 2],
    pub control: [Unknown; 2],
}

/// One way through a device, kept so that its current can be worked out on request.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Path {
    pub id: ElementId,
    pub pins: [Pin; 2],
    pub ends: [Unknown; 2],
    pub carrier: Carrier,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Carrier {
    /// `gain * (x[0] - x[1])`, which is also in `G`.
    Linear([Unknown; 2], f64),
    Bend(usize),
    Channel(usize),
    /// A varactor, and one of its plates.
    Plate(usize, usize),
}

#[derive(Debug, Default)]
pub(crate) struct Regions {
    pub curves: Vec<Curve>,
    pub bends: Vec<Bend>,
    pub channels: Vec<Channel>,
    pub varactors: Vec<Varactor>,
    pub paths: Vec<Path>,
    /// The branches that carry the currents of terminals, in order of device and terminal.
    pub(super) meters: Vec<((ElementId, usize), Unknown)>,
}

/// A voltage source whose current nothing in the circuit reads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FreeSource {
    pub input: u32,
    pub branch: Unknown,
    pub pos: Unknown,
    pub neg: Unknown,
}

impl Regions {
    pub fn is_empty(&self) -> bool {
        self.bends.is_empty() && self.channels.is_empty() && self.varactors.is_empty()
    }
}

impl Equations {
    /// How to read the current into a terminal of a device, if it is in this block.
    pub fn terminal_current(&self, id: ElementId, terminal: usize) -> Option<Probe> {
        let Regions { meters, paths, .. } = &self.regions;
        if let Ok(at) = meters.binary_search_by_key(&(id, terminal), |meter| meter.0) {
            return Some(Probe::unknown(meters[at].1));
        }
        let found = paths.binary_search_by_key(&id, |path| path.id).is_ok();
        found.then_some(Probe::Terminal(id, terminal as u32))
    }

    pub fn free_sources(&self, network: &Network) -> Vec<FreeSource> {
        let mut sensed = self.sensed.clone();
        sensed.sort_unstable();
        let sources = self.inputs.iter().zip(0..).filter_map(|(source, input)| {
            let is_free = matches!(network.element(source.id), Element::VoltageSource { .. })
                && sensed.binary_search(&source.pos).is_err();
            let at = self.parts.binary_search_by_key(&source.id, |part| part.id);
            let part = self.parts[at.ok().filter(|_| is_free)?];
            Some(FreeSource {
                input,
                branch: source.pos,
                pos: part.pos,
                neg: part.neg,
            })
        });
        sources.collect()
    }

    /// Where each resistance of a [`Setting`] enters `G`, and with which sign.
    pub fn variable_places(&self) -> impl Iterator<Item = (usize, Entry)> {
        (self.variables.iter().enumerate()).flat_map(|(index, variable)| {
            let place = variable
                .branch
                .map_or((variable.pos, variable.neg), |at| (at, GROUND));
            stamp(place, place, 1.0).map(move |entry| (index, entry))
        })
    }

    /// What the signs of [`Self::variable_places`] multiply.
    pub fn variable_value(&self, setting: &Setting, index: usize) -> f64 {
        let ohms = self.ohms(setting, index);
        match self.variables[index].branch {
            Some(_) => -ohms,
            None => ohms.recip(),
        }
    }
}
