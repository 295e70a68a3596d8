//! Turns the elements of one block into equations.

mod devices;
mod hinges;

use foldhash::{HashMap, HashSet};

use super::graph::Sets;
use super::{
    Equations, GROUND, Inertia, Input, Meaning, Part, Partition, Probe, Role, Store, Switch,
    Unknown, Variable, stamp,
};
use crate::network::{Element, ElementId, Network, Node, Quantity, SwitchModel};
use crate::options::Options;
use crate::pwl::{Dissection, is_hinged};

/// Below this a resistance gets a branch, since its conductance would swamp its neighbours'.
const LEAST_NODAL_OHMS: f64 = 1e-6;

/// What has been allotted to one element of the block being assembled.
#[derive(Clone, Copy, Default)]
struct Allotment {
    branch: Unknown,
    store: u32,
    coupled: bool,
}

/// Assembles block after block, reusing its tables so that many small blocks stay cheap.
pub(crate) struct Assembler<'a> {
    network: &'a Network,
    /// `GROUND` for a node that the block has not used yet.
    node_unknowns: Vec<Unknown>,
    allotments: Vec<Allotment>,
    equations: Equations,
    options: &'a Options,
    /// Whether every device of the block is a few straight pieces.
    is_hinged: bool,
    /// The unknown that is always 1, or `GROUND` until a hinge needs it.
    unit: Unknown,
    /// The terminals of devices whose currents are read in every step.
    metered: HashSet<(ElementId, usize)>,
    /// By the address of a device: its pieces, and the place of its first curve.
    dissections: HashMap<usize, (Dissection, usize)>,
}

type Pair = (Unknown, Unknown);

impl<'a> Assembler<'a> {
    pub fn new(network: &'a Network, options: &'a Options) -> Self {
        Self {
            network,
            node_unknowns: vec![GROUND; network.nodes().len()],
            allotments: vec![Allotment::default(); network.elements().len()],
            equations: Equations::default(),
            options,
            is_hinged: true,
            unit: GROUND,
            metered: HashSet::default(),
            dissections: HashMap::default(),
        }
    }

    /// The block's equations, and a probe for each quantity that it supplies.
    pub fn assemble(
        &mut self,
        block: &Partition,
        observed: &[Quantity],
    ) -> (Equations, Vec<Probe>) {
        self.equations.unknowns.push(Meaning::Voltage(Node::GROUND));
        self.equations.fixed.push((GROUND, GROUND, 1.0));
        self.equations.parts.reserve(block.elements.len());
        let mut capacitive = self.survey(&block.elements);
        self.note_meters(
            &block.elements,
            block.observed.iter().map(|&at| observed[at]),
        );
        self.unit = GROUND;
        self.is_hinged = block
            .elements
            .iter()
            .all(|&id| match self.network.element(id) {
                Element::Device(instance) => is_hinged(&*instance.device),
                _ => true,
            });
        // Drivers go last, because a setting lists the switches first.
        let is_driver =
            |id: &&ElementId| matches!(self.network.element(**id), Element::Driver { .. });
        let (drivers, others): (Vec<ElementId>, Vec<_>) =
            block.elements.iter().partition(is_driver);
        for id in others.into_iter().chain(drivers) {
            self.place(id, &mut capacitive);
        }
        self.equations.parts.sort_by_key(|part| part.id);
        let probes = block
            .observed
            .iter()
            .map(|&index| self.probe(observed[index]))
            .collect();

        let equations = std::mem::take(&mut self.equations);
        for meaning in &equations.unknowns {
            if let Meaning::Voltage(node) = meaning {
                self.node_unknowns[node.index()] = GROUND;
            }
        }
        block
            .elements
            .iter()
            .for_each(|id| self.allotments[id.index()] = Allotment::default());
        (equations, probes)
    }

    /// Numbers the nodes, counts the states, and returns the sets of nodes that capacitors join.
    fn survey(&mut self, elements: &[ElementId]) -> Sets {
        let mut capacitors = Vec::new();
        for &id in elements {
            let element = self.network.element(id);
            let ends = element
                .terminals()
                .map(|(pos, neg)| (self.node(pos), self.node(neg)));
            match *element {
                Element::Capacitor { .. } => capacitors.extend(ends),
                Element::Inductor { .. } => self.equations.order += 1,
                Element::Coupling { first, second, .. } => {
                    self.allotments[first.index()].coupled = true;
                    self.allotments[second.index()].coupled = true;
                }
                _ => {}
            }
        }
        let mut sets = Sets::new(self.equations.unknowns.len());
        self.equations.order += capacitors
            .into_iter()
            .filter(|&(a, b)| sets.join(a, b))
            .count();
        sets
    }

    fn node(&mut self, node: Node) -> Unknown {
        if node != Node::GROUND && self.node_unknowns[node.index()] == GROUND {
            self.node_unknowns[node.index()] = self.equations.unknowns.len() as Unknown;
            self.equations.unknowns.push(Meaning::Voltage(node));
        }
        self.node_unknowns[node.index()]
    }

    fn branch(&mut self, id: ElementId) -> Unknown {
        let branch = &mut self.allotments[id.index()].branch;
        if *branch == GROUND {
            *branch = self.equations.unknowns.len() as Unknown;
            self.equations.unknowns.push(Meaning::Current(id));
        }
        *branch
    }

    /// The two unknowns whose difference controls an element.
    fn control(&mut self, quantity: Quantity) -> Pair {
        match quantity {
            Quantity::Voltage(pos, neg) => (self.node(pos), self.node(neg)),
            Quantity::Current(id) | Quantity::Terminal(id, _) => (self.branch(id), GROUND),
        }
    }

    fn probe(&mut self, quantity: Quantity) -> Probe {
        match quantity {
            Quantity::Voltage(..) => difference(self.control(quantity), 1.0),
            Quantity::Current(id) => self.equations.current(id).unwrap_or(Probe::unknown(GROUND)),
            Quantity::Terminal(id, terminal) => {
                (self.equations.terminal_current(id, terminal)).unwrap_or(Probe::unknown(GROUND))
            }
        }
    }

    fn stamp(&mut self, rows: Pair, columns: Pair, value: f64) {
        self.equations.fixed.extend(stamp(rows, columns, value));
    }

    /// Gives an element a current of its own, and a row that starts with its voltage.
    fn voltage_branch(&mut self, id: ElementId, ends: Pair) -> Unknown {
        let branch = self.branch(id);
        self.stamp(ends, (branch, GROUND), 1.0);
        self.stamp((branch, GROUND), ends, 1.0);
        branch
    }

    fn store(&mut self, (pos, neg): Pair) -> u32 {
        self.equations.stores.push(Store { pos, neg });
        self.equations.stores.len() as u32 - 1
    }

    fn inertia(&mut self, row: Unknown, store: u32, factors: [f64; 2]) {
        if row != GROUND {
            self.equations.inertia.push(Inertia {
                row,
                store,
                factors,
            });
        }
    }

    fn input(&mut self, id: ElementId, (pos, neg): Pair, resistance: Option<usize>) -> u32 {
        self.equations.inputs.push(Input {
            id,
            pos,
            neg,
            resistance,
        });
        self.equations.inputs.len() as u32 - 1
    }

    fn variable(&mut self, (pos, neg): Pair, branch: Option<Unknown>) -> u32 {
        self.equations.variables.push(Variable {
            pos,
            neg,
            branch,
            hinge: None,
        });
        self.equations.variables.len() as u32 - 1
    }

    fn place(&mut self, id: ElementId, capacitive: &mut Sets) {
        let element = self.network.element(id);
        if let Element::Coupling {
            first,
            second,
            coefficient,
        } = *element
        {
            return self.coupling(first, second, coefficient);
        }
        if let Element::Device(instance) = element {
            return self.device(id, instance);
        }
        let Some((pos, neg)) = element.terminals() else {
            return;
        };
        let ends = (self.node(pos), self.node(neg));
        let control = element
            .control()
            .map_or((GROUND, GROUND), |control| self.control(control));
        if matches!(element, Element::Cccs { .. } | Element::Ccvs { .. }) {
            self.equations.sensed.push(control.0);
        }
        let (role, current) = match *element {
            Element::Resistor { ohms, .. } => self.resistor(id, ends, ohms),
            Element::Capacitor { farads, .. } => {
                self.capacitor(id, ends, farads, capacitive.root(ends.0) == GROUND)
            }
            Element::Inductor { henries, .. } => self.inductor(id, ends, henries),
            Element::VoltageSource { .. } => {
                let branch = self.voltage_branch(id, ends);
                self.input(id, (branch, GROUND), None);
                (Role::Voltage, Probe::unknown(branch))
            }
            Element::CurrentSource { .. } => {
                let input = self.input(id, (ends.1, ends.0), None);
                (Role::Current { controlled: false }, Probe::Input(input))
            }
            Element::Vcvs { gain, .. } | Element::Ccvs { ohms: gain, .. } => {
                let branch = self.voltage_branch(id, ends);
                self.stamp((branch, GROUND), control, -gain);
                (Role::Voltage, Probe::unknown(branch))
            }
            Element::Cccs { gain, .. } | Element::Vccs { siemens: gain, .. } => {
                self.stamp(ends, control, gain);
                (
                    Role::Current { controlled: true },
                    difference(control, gain),
                )
            }
            Element::VoltageSwitch { model, .. } | Element::CurrentSwitch { model, .. } => {
                self.switch(id, ends, control, model)
            }
            Element::Driver { .. } => {
                let branch = self.voltage_branch(id, ends);
                let index = self.variable(ends, Some(branch));
                self.input(id, (branch, GROUND), Some(index as usize));
                (Role::Variable(index), Probe::unknown(branch))
            }
            Element::Coupling { .. } | Element::Line { .. } | Element::Device(_) => return,
        };
        self.equations.parts.push(Part {
            id,
            current,
            pos: ends.0,
            neg: ends.1,
            role,
        });
    }

    fn resistor(&mut self, id: ElementId, ends: Pair, ohms: f64) -> (Role, Probe) {
        if ohms.abs() >= LEAST_NODAL_OHMS {
            self.stamp(ends, ends, ohms.recip());
            return (Role::Resistance, difference(ends, ohms.recip()));
        }
        let branch = self.voltage_branch(id, ends);
        self.stamp((branch, GROUND), (branch, GROUND), -ohms);
        let role = if ohms == 0.0 {
            Role::Voltage
        } else {
            Role::Resistance
        };
        (role, Probe::unknown(branch))
    }

    fn capacitor(
        &mut self,
        id: ElementId,
        ends: Pair,
        farads: f64,
        grounded: bool,
    ) -> (Role, Probe) {
        if farads == 0.0 {
            return (Role::Open, Probe::unknown(GROUND));
        }
        let store = self.store(ends);
        let current = if grounded {
            self.inertia(ends.0, store, [farads, 1.0]);
            self.inertia(ends.1, store, [-farads, 1.0]);
            Probe::Rate {
                store,
                gain: farads,
            }
        } else {
            // In nodal form, a short step would round away the conductances that place both ends.
            let branch = self.branch(id);
            self.stamp(ends, (branch, GROUND), 1.0);
            self.stamp((branch, GROUND), (branch, GROUND), -1.0);
            self.inertia(branch, store, [farads, 1.0]);
            Probe::unknown(branch)
        };
        (Role::Capacitor { farads }, current)
    }

    fn inductor(&mut self, id: ElementId, ends: Pair, henries: f64) -> (Role, Probe) {
        let branch = self.voltage_branch(id, ends);
        let store = self.store((branch, GROUND));
        self.allotments[id.index()].store = store;
        let factors = match self.allotments[id.index()].coupled {
            true => [-henries.sqrt(), henries.sqrt()],
            false => [-henries, 1.0],
        };
        self.inertia(branch, store, factors);
        let role = match henries == 0.0 {
            true => Role::Voltage,
            false => Role::Inductor { branch },
        };
        (role, Probe::unknown(branch))
    }

    fn coupling(&mut self, first: ElementId, second: ElementId, coefficient: f64) {
        let root = |id| match *self.network.element(id) {
            Element::Inductor { henries, .. } => henries.sqrt(),
            _ => 0.0,
        };
        let factors = [-coefficient * root(first), root(second)];
        let [first, second] = [first, second].map(|id| self.allotments[id.index()]);
        self.inertia(first.branch, second.store, factors);
        self.inertia(second.branch, first.store, factors);
    }

    fn switch(
        &mut self,
        id: ElementId,
        ends: Pair,
        control: Pair,
        model: SwitchModel,
    ) -> (Role, Probe) {
        let may_short = model.on_ohms.min(model.off_ohms) < LEAST_NODAL_OHMS;
        let branch = may_short.then(|| self.voltage_branch(id, ends));
        let index = self.variable(ends, branch);
        self.equations.switches.push(Switch {
            id,
            model,
            control: difference(control, 1.0),
            is_hinge: false,
        });
        let nodal = Probe::Switch {
            pos: ends.0,
            neg: ends.1,
            index,
        };
        (Role::Variable(index), branch.map_or(nodal, Probe::unknown))
    }
}

fn difference((pos, neg): Pair, gain: f64) -> Probe {
    Probe::Difference { pos, neg, gain }
}
