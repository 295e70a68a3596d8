//! Places the pieces of devices that have been cut into regions.

use std::sync::Arc;

use super::{Assembler, Pair};
use crate::device::{Flow, Inner, Instance, Pin, Place};
use crate::mna::partition::controls;
use crate::mna::{
    Bend, Carrier, Channel, GROUND, Meaning, Part, Path, Plate, Probe, Role, Unknown, Varactor,
};
use crate::network::{Element, ElementId, Quantity};
use crate::pwl::{Dissection, Sampler, SquareLaw};

/// The unknowns of one instance.
pub(super) struct Wiring {
    pub id: ElementId,
    pub scale: f64,
    terminals: Vec<Unknown>,
    controls: Vec<Unknown>,
    inner: Vec<Unknown>,
}

impl Wiring {
    pub fn at(&self, pins: [Pin; 2]) -> [Unknown; 2] {
        pins.map(|Pin(place)| match place {
            Place::Ground => GROUND,
            Place::Terminal(index) => self.terminals[index],
            Place::Control(index) => self.controls[index],
            Place::Inner(index) => self.inner[index],
        })
    }
}

pub(super) fn pair([pos, neg]: [Unknown; 2]) -> Pair {
    (pos, neg)
}

impl Assembler<'_> {
    /// Notes the terminals whose currents are read in every step, and so need a branch.
    pub(super) fn note_meters(
        &mut self,
        elements: &[ElementId],
        observed: impl Iterator<Item = Quantity>,
    ) {
        let network = self.network;
        let controls = elements
            .iter()
            .flat_map(|&id| controls(network.element(id)));
        self.metered = (controls.chain(observed))
            .filter_map(|quantity| match quantity {
                Quantity::Current(id) => Some((id, 0)),
                Quantity::Terminal(id, terminal) => Some((id, terminal)),
                Quantity::Voltage(..) => None,
            })
            .filter(|&(id, _)| matches!(network.element(id), Element::Device(_)))
            .collect();
        self.dissections.clear();
    }

    pub(super) fn device(&mut self, id: ElementId, instance: &Instance) {
        let key = Arc::as_ptr(&instance.device).cast::<()>() as usize;
        let (dissection, first_curve) = self.dissections.remove(&key).unwrap_or_else(|| {
            let dissection = Dissection::new(&instance.device, self.options);
            let curves = &mut self.equations.regions.curves;
            let first_curve = curves.len();
            curves.extend(dissection.strands.iter().map(|strand| strand.curve.clone()));
            (dissection, first_curve)
        });
        let wiring = self.wire(id, instance, &dissection);
        if !dissection.folded {
            self.inner_equations(&wiring, &dissection);
        }
        for (strand, curve) in dissection.strands.iter().zip(first_curve..) {
            let (ends, control) = (wiring.at(strand.ends), wiring.at(strand.control));
            let role = match strand.curve.carries(Flow::Current) {
                true if ends == control || ends == [control[1], control[0]] => Role::Resistance,
                true => Role::Current { controlled: true },
                false => Role::Capacitor { farads: 0.0 },
            };
            if self.is_hinged {
                let segments = self.equations.regions.curves[curve].segments();
                self.hinged(&wiring, [ends, control], &segments);
                self.part(id, ends, role);
                continue;
            }
            let bends = &mut self.equations.regions.bends;
            let carrier = Carrier::Bend(bends.len());
            bends.push(Bend {
                id,
                ends,
                control,
                curve,
                scale: wiring.scale,
                initial: strand.initial,
            });
            self.path(&wiring, strand.ends, role, carrier);
        }
        if let Some((pins, law)) = dissection.channel {
            self.channel(&wiring, pins, law);
        }
        self.varactor(&wiring, instance, &dissection);
        self.dissections.insert(key, (dissection, first_curve));
    }

    pub(super) fn inner(&mut self, meaning: Meaning) -> Unknown {
        self.equations.unknowns.push(meaning);
        self.equations.unknowns.len() as Unknown - 1
    }

    fn wire(&mut self, id: ElementId, instance: &Instance, dissection: &Dissection) -> Wiring {
        let terminals = (instance.terminals.iter().enumerate())
            .map(|(terminal, &node)| {
                let outer = self.node(node);
                match self.is_hinged || self.metered.contains(&(id, terminal)) {
                    true => self.meter(id, terminal, outer),
                    false => outer,
                }
            })
            .collect();
        let controls: Vec<_> = instance
            .controls
            .iter()
            .map(|&id| self.branch(id))
            .collect();
        self.equations.sensed.extend(&controls);
        let inner = (dissection.layout.inner.iter())
            .map(|&(name, kind)| match kind {
                _ if dissection.folded => GROUND,
                Inner::Branch(..) => self.inner(Meaning::Current(id)),
                Inner::Node | Inner::Variable => self.inner(Meaning::Inner(id, name)),
            })
            .collect();
        Wiring {
            id,
            scale: instance.multiplier,
            terminals,
            controls,
            inner,
        }
    }

    /// Puts a short in series with a terminal, and returns the node behind it.
    fn meter(&mut self, id: ElementId, terminal: usize, outer: Unknown) -> Unknown {
        let inner = self.inner(Meaning::Inner(id, "terminal"));
        let branch = match terminal {
            0 => self.branch(id),
            _ => self.inner(Meaning::Current(id)),
        };
        self.stamp((outer, inner), (branch, GROUND), 1.0);
        self.stamp((branch, GROUND), (outer, inner), 1.0);
        self.equations.regions.meters.push(((id, terminal), branch));
        self.part(id, [outer, inner], Role::Resistance);
        inner
    }

    /// The resistances and branches that a device declares. Their rows are scaled like its
    /// outputs, so that a multiplier needs no other care.
    fn inner_equations(&mut self, wiring: &Wiring, dissection: &Dissection) {
        let scale = wiring.scale;
        for &(pos, neg, siemens) in &dissection.layout.conductances {
            let ends = wiring.at([pos, neg]);
            self.stamp(pair(ends), pair(ends), scale * siemens);
            let carrier = Carrier::Linear(ends, scale * siemens);
            self.path(wiring, [pos, neg], Role::Resistance, carrier);
        }
        for (&(_, kind), &unknown) in dissection.layout.inner.iter().zip(&wiring.inner) {
            let own = [unknown, GROUND];
            match kind {
                Inner::Node => {}
                Inner::Variable => {
                    self.stamp(pair(own), pair(own), -scale);
                    self.part(wiring.id, own, Role::Resistance);
                }
                Inner::Branch(pos, neg) => {
                    let ends = pair(wiring.at([pos, neg]));
                    self.stamp(ends, pair(own), scale);
                    self.stamp(pair(own), ends, -scale);
                    let carrier = Carrier::Linear(own, scale);
                    self.path(wiring, [pos, neg], Role::Resistance, carrier);
                }
            }
        }
    }

    fn channel(&mut self, wiring: &Wiring, pins: [Pin; 2], law: SquareLaw) {
        let [drain, source] = wiring.at(pins);
        let channels = &mut self.equations.regions.channels;
        let carrier = Carrier::Channel(channels.len());
        channels.push(Channel {
            pins: [wiring.terminals[1], drain, wiring.terminals[3], source],
            law: SquareLaw {
                beta: wiring.scale * law.beta,
                ..law
            },
        });
        self.path(wiring, pins, Role::Resistance, carrier);
    }

    fn varactor(&mut self, wiring: &Wiring, instance: &Instance, dissection: &Dissection) {
        let layout = &dissection.layout;
        let inputs = layout.inputs.iter();
        let inputs: Vec<_> = inputs.map(|at| wiring.at([at.pos, at.neg])).collect();
        let (index, mut plates) = (self.equations.regions.varactors.len(), Vec::new());
        for (output, declared) in layout.outputs.iter().enumerate() {
            if declared.flow == Flow::Capacitance {
                let pins = [declared.from, declared.to];
                let carrier = Carrier::Plate(index, plates.len());
                self.path(wiring, pins, Role::Capacitor { farads: 0.0 }, carrier);
                plates.push(Plate {
                    output,
                    ends: wiring.at(pins),
                    control: inputs[layout.slopes[declared.slopes.start]],
                });
            }
        }
        if !plates.is_empty() {
            self.equations.regions.varactors.push(Varactor {
                sampler: Sampler::new(&instance.device, layout, self.options.gmin),
                inputs,
                plates,
                scale: wiring.scale,
            });
        }
    }

    fn path(&mut self, wiring: &Wiring, pins: [Pin; 2], role: Role, carrier: Carrier) {
        let (id, ends) = (wiring.id, wiring.at(pins));
        self.part(id, ends, role);
        self.equations.regions.paths.push(Path {
            id,
            pins,
            ends,
            carrier,
        });
    }

    pub(super) fn part(&mut self, id: ElementId, [pos, neg]: [Unknown; 2], role: Role) {
        self.equations.parts.push(Part {
            id,
            current: Probe::Terminal(id, 0),
            pos,
            neg,
            role,
        });
    }
}
