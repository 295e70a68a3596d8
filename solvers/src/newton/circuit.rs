//! The equations of a whole network: `G x + M x' + sources + devices = 0`.

use foldhash::{HashMap, HashMapExt};

use super::bank::{Bank, Wired};
use crate::device::{Inner, Instance, Layout, Pin, Place};
use crate::network::{Element, ElementId, Network, Node, Quantity, SwitchModel};
use crate::time::Femtos;

/// Two unknowns or two rows, the second counting negative. Number 0 is ground and is left out.
pub(super) type Pair = [u32; 2];

#[inline]
pub(super) fn across(x: &[f64], [pos, neg]: Pair) -> f64 {
    x[pos as usize] - x[neg as usize]
}

/// Enters a flow from one row to another into a right-hand side.
#[inline]
pub(super) fn send(side: &mut [f64], [from, to]: Pair, flow: f64) {
    side[from as usize] -= flow;
    side[to as usize] += flow;
}

/// A flow between two rows of `value` times the difference of two unknowns.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub rows: Pair,
    pub columns: Pair,
    pub value: f64,
}

/// The row, column and sign of each matrix entry that a flow makes.
pub(super) fn entries(rows: Pair, columns: Pair) -> impl Iterator<Item = (u32, u32, f64)> + Clone {
    [(0, 0, 1.0), (0, 1, -1.0), (1, 0, -1.0), (1, 1, 1.0)]
        .into_iter()
        .map(move |(row, column, sign)| (rows[row], columns[column], sign))
        .filter(|&(row, column, _)| row != 0 && column != 0)
}

/// Where a terminal's current goes, and where its voltage is read. The two differ at a rail, which
/// needs no sum of currents, and where the current is measured.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Port {
    pub row: u32,
    pub column: u32,
}

impl Port {
    fn own(unknown: u32) -> Self {
        Self {
            row: unknown,
            column: unknown,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unknown {
    Node(Node),
    Inner(ElementId, &'static str),
    Current(ElementId),
    Variable(ElementId, &'static str),
}

impl Unknown {
    pub fn is_voltage(self) -> bool {
        matches!(self, Self::Node(_) | Self::Inner(..))
    }

    pub fn describe(self, network: &Network) -> String {
        match self {
            Self::Node(node) => format!("node {}", network.node_name(node)),
            Self::Inner(id, name) => {
                format!("the inner {name} node of {}", network.element_name(id))
            }
            Self::Current(id) => format!("the current of {}", network.element_name(id)),
            Self::Variable(id, name) => format!("{name} in {}", network.element_name(id)),
        }
    }
}

/// A resistance that can change: a term of `G` that holds it, or its reciprocal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Resistance {
    pub term: usize,
    pub in_ohms: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Switch {
    pub id: ElementId,
    pub model: SwitchModel,
    pub control: Pair,
    pub resistance: Resistance,
}

/// A source or a driver, whose value flows between two rows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Feed {
    pub id: ElementId,
    pub rows: Pair,
    pub resistance: Option<Resistance>,
}

/// A transmission line. Each port is its impedance in series with the wave from the other.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub volts: [Pair; 2],
    pub branches: [u32; 2],
    pub ohms: f64,
    pub delay: Femtos,
}

impl Line {
    /// The terms that bring each port's wave to the other without delay.
    pub fn crossing_terms(&self) -> impl Iterator<Item = Term> {
        [0, 1].into_iter().flat_map(|port| {
            let rows = [self.branches[1 - port], 0];
            [
                (self.volts[port], 1.0),
                ([self.branches[port], 0], self.ohms),
            ]
            .map(|(columns, value)| Term {
                rows,
                columns,
                value,
            })
        })
    }
}

#[derive(Default)]
pub(super) struct Circuit {
    /// The nodes come first, in the network's order.
    pub unknowns: Vec<Unknown>,
    pub conductances: Vec<Term>,
    pub capacitances: Vec<Term>,
    /// With `uic`, the capacitances that start from a value of their own.
    pub initials: Vec<(usize, f64)>,
    pub feeds: Vec<Feed>,
    pub switches: Vec<Switch>,
    pub lines: Vec<Line>,
    pub bank: Bank,
    /// The resistors that were asked to be adjustable.
    pub adjustable: Vec<(ElementId, Resistance)>,
    /// For each node, the grounded source that takes the place of its sum of currents.
    pub rails: Vec<Option<ElementId>>,
    /// Each rail, with -1 if its source is upside down.
    pub rail_signs: Vec<(usize, f64)>,
    /// The unknown for the current into a terminal, where there is one.
    currents: HashMap<(ElementId, usize), u32>,
}

impl Circuit {
    pub fn new(network: &Network, observed: &[Quantity], adjustable: &[ElementId]) -> Self {
        let mut circuit = Self {
            unknowns: network.nodes().map(Unknown::Node).collect(),
            rails: vec![None; network.nodes().len()],
            currents: HashMap::new(),
            ..Self::default()
        };
        observed
            .iter()
            .for_each(|&quantity| circuit.measure(quantity));
        for (id, element) in network.elements() {
            match element {
                Element::Inductor { .. } => circuit.measure(Quantity::Current(id)),
                Element::Device(instance) => {
                    for &control in &instance.controls {
                        circuit.measure(Quantity::Current(control));
                    }
                }
                _ => element
                    .control()
                    .into_iter()
                    .for_each(|control| circuit.measure(control)),
            }
        }
        for (id, element) in network.elements() {
            if let Element::VoltageSource { pos, neg, .. } = *element
                && (pos == Node::GROUND) != (neg == Node::GROUND)
                && !circuit.currents.contains_key(&(id, 0))
            {
                circuit.rails[pos.max(neg).index()].get_or_insert(id);
            }
        }
        for (id, element) in network.elements() {
            match element {
                Element::Device(instance) => circuit.place_device(id, instance),
                _ => circuit.place(network, id, adjustable.contains(&id)),
            }
        }
        circuit
    }

    /// The unknowns whose difference is a quantity, if it has any.
    pub fn find(&self, quantity: Quantity) -> Option<Pair> {
        let current = |key| self.currents.get(&key).map(|&unknown| [unknown, 0]);
        match quantity {
            Quantity::Voltage(pos, neg) => Some([pos.0, neg.0]),
            Quantity::Current(id) => current((id, 0)),
            Quantity::Terminal(id, terminal) => current((id, terminal)),
        }
    }

    /// Like [`Self::find`], for a quantity that was observed or is a control.
    pub fn probe(&self, quantity: Quantity) -> Pair {
        self.find(quantity)
            .expect("every observed current has an unknown")
    }

    /// Whether an unknown is a voltage whose row sums the currents at its node.
    pub fn is_free_node(&self, unknown: usize) -> bool {
        unknown != 0
            && self.unknowns[unknown].is_voltage()
            && !matches!(self.rails.get(unknown), Some(Some(_)))
    }

    fn add(&mut self, unknown: Unknown) -> u32 {
        self.unknowns.push(unknown);
        self.unknowns.len() as u32 - 1
    }

    fn measure(&mut self, quantity: Quantity) {
        match quantity {
            Quantity::Voltage(..) => {}
            Quantity::Current(id) => _ = self.current(id, 0),
            Quantity::Terminal(id, terminal) => _ = self.current(id, terminal),
        }
    }

    fn current(&mut self, id: ElementId, terminal: usize) -> u32 {
        let next = self.unknowns.len() as u32;
        let unknown = *self.currents.entry((id, terminal)).or_insert(next);
        if unknown == next {
            self.add(Unknown::Current(id));
        }
        unknown
    }

    fn port(&self, node: Node) -> Port {
        let row = if self.rails[node.index()].is_some() {
            0
        } else {
            node.0
        };
        Port {
            row,
            column: node.0,
        }
    }

    /// A terminal whose current, if it is measured, passes through an unknown of its own.
    fn metered(&mut self, id: ElementId, terminal: usize, node: Node) -> Port {
        let port = self.port(node);
        let Some(&row) = self.currents.get(&(id, terminal)) else {
            return port;
        };
        self.conduct([port.row, row], [row, 0], 1.0);
        Port { row, ..port }
    }

    fn conduct(&mut self, rows: Pair, columns: Pair, value: f64) -> usize {
        self.conductances.push(Term {
            rows,
            columns,
            value,
        });
        self.conductances.len() - 1
    }

    fn store(&mut self, rows: Pair, columns: Pair, value: f64, initial: Option<f64>) {
        self.initials
            .extend(initial.map(|initial| (self.capacitances.len(), initial)));
        self.capacitances.push(Term {
            rows,
            columns,
            value,
        });
    }

    /// Makes an unknown the current between two ports. What flows out of its row is their voltage.
    fn join(&mut self, branch: u32, pos: Port, neg: Port, copies: f64) -> Pair {
        self.conduct([pos.row, neg.row], [branch, 0], copies);
        self.conduct([0, branch], [pos.column, neg.column], copies);
        [branch, 0]
    }

    fn branch(&mut self, id: ElementId, terminal: usize, pos: Node, neg: Node) -> Pair {
        let branch = self.current(id, terminal);
        self.join(branch, self.port(pos), self.port(neg), 1.0)
    }

    fn rows(&mut self, id: ElementId, pos: Node, neg: Node) -> Pair {
        [self.metered(id, 0, pos).row, self.port(neg).row]
    }

    fn resistance(
        &mut self,
        id: ElementId,
        pos: Node,
        neg: Node,
        ohms: f64,
        in_ohms: bool,
    ) -> Resistance {
        let term = if in_ohms {
            let branch = self.branch(id, 0, pos, neg);
            self.conduct(branch, branch, ohms)
        } else {
            let rows = self.rows(id, pos, neg);
            self.conduct(rows, [pos.0, neg.0], ohms.recip())
        };
        Resistance { term, in_ohms }
    }

    fn feed(&mut self, id: ElementId, rows: Pair, resistance: Option<Resistance>) {
        self.feeds.push(Feed {
            id,
            rows,
            resistance,
        });
    }

    fn place(&mut self, network: &Network, id: ElementId, adjustable: bool) {
        let element = network.element(id);
        let (pos, neg) = element.terminals().unwrap_or((Node::GROUND, Node::GROUND));
        let control = element
            .control()
            .map_or([0, 0], |control| self.probe(control));
        match *element {
            Element::Resistor { ohms, .. } => {
                let resistance = self.resistance(id, pos, neg, ohms, adjustable || ohms == 0.0);
                self.adjustable
                    .extend(adjustable.then_some((id, resistance)));
            }
            Element::Capacitor {
                farads,
                initial_volts,
                ..
            } => {
                let rows = self.rows(id, pos, neg);
                self.store(rows, [pos.0, neg.0], farads, initial_volts);
            }
            Element::Inductor {
                henries,
                initial_amps,
                ..
            } => {
                let branch = self.branch(id, 0, pos, neg);
                self.store(branch, branch, henries, initial_amps);
            }
            Element::Coupling {
                first,
                second,
                coefficient,
            } => {
                let [first, second] = [first, second].map(|id| match *network.element(id) {
                    Element::Inductor {
                        henries,
                        initial_amps,
                        ..
                    } => (self.probe(Quantity::Current(id)), henries, initial_amps),
                    _ => unreachable!("a network couples only inductors"),
                });
                let mutual = coefficient * (first.1 * second.1).sqrt();
                self.store(first.0, second.0, mutual, second.2);
                self.store(second.0, first.0, mutual, first.2);
            }
            Element::VoltageSource { .. } if self.rails[pos.max(neg).index()] == Some(id) => {
                let rail = pos.max(neg).0;
                self.rail_signs
                    .push((rail as usize, if pos > neg { 1.0 } else { -1.0 }));
                self.conduct([0, rail], [pos.0, neg.0], 1.0);
                self.feed(id, [rail, 0], None);
            }
            Element::VoltageSource { .. } => {
                let branch = self.branch(id, 0, pos, neg);
                self.feed(id, branch, None);
            }
            Element::CurrentSource { .. } => {
                let rows = self.rows(id, pos, neg);
                self.feed(id, rows, None);
            }
            Element::Vcvs { gain, .. } | Element::Ccvs { ohms: gain, .. } => {
                let branch = self.branch(id, 0, pos, neg);
                self.conduct(branch, control, gain);
            }
            Element::Cccs { gain, .. } | Element::Vccs { siemens: gain, .. } => {
                let rows = self.rows(id, pos, neg);
                self.conduct(rows, control, gain);
            }
            Element::VoltageSwitch { model, .. } | Element::CurrentSwitch { model, .. } => {
                let may_short = model.on_ohms.min(model.off_ohms) == 0.0;
                let resistance = self.resistance(id, pos, neg, model.off_ohms, may_short);
                self.switches.push(Switch {
                    id,
                    model,
                    control,
                    resistance,
                });
            }
            Element::Driver { ohms, .. } => {
                let resistance = self.resistance(id, pos, neg, ohms, true);
                self.feed(id, self.probe(Quantity::Current(id)), Some(resistance));
            }
            Element::Line {
                far_pos,
                far_neg,
                ohms,
                delay,
                ..
            } => {
                let branches = [
                    self.branch(id, 0, pos, neg),
                    self.branch(id, 1, far_pos, far_neg),
                ];
                for branch in branches {
                    self.conduct(branch, branch, ohms);
                }
                let (volts, branches) = (
                    [[pos.0, neg.0], [far_pos.0, far_neg.0]],
                    branches.map(|pair| pair[0]),
                );
                self.lines.push(Line {
                    volts,
                    branches,
                    ohms,
                    delay,
                });
            }
            Element::Device(_) => unreachable!("devices are placed apart"),
        }
    }

    fn place_device(&mut self, id: ElementId, instance: &Instance) {
        let (layout, copies) = (Layout::of(&*instance.device), instance.multiplier);
        let terminals: Vec<_> = (0..)
            .zip(&instance.terminals)
            .map(|(at, &node)| self.metered(id, at, node))
            .collect();
        let controls: Vec<_> = instance
            .controls
            .iter()
            .map(|&id| self.probe(Quantity::Current(id))[0])
            .collect();
        let first = self.unknowns.len() as u32;
        let port = |pin: Pin| match pin.0 {
            Place::Ground => Port::default(),
            Place::Terminal(at) => terminals[at],
            Place::Control(at) => Port {
                row: 0,
                column: controls[at],
            },
            Place::Inner(at) => Port::own(first + at as u32),
        };
        for &(name, inner) in &layout.inner {
            match inner {
                Inner::Node => _ = self.add(Unknown::Inner(id, name)),
                Inner::Branch(pos, neg) => {
                    let branch = self.add(Unknown::Current(id));
                    self.join(branch, port(pos), port(neg), copies);
                }
                Inner::Variable => {
                    let variable = self.add(Unknown::Variable(id, name));
                    self.conduct([0, variable], [variable, 0], copies);
                }
            }
        }
        for &(pos, neg, siemens) in &layout.conductances {
            let ports = [pos, neg].map(port);
            self.conduct(
                ports.map(|port| port.row),
                ports.map(|port| port.column),
                copies * siemens,
            );
        }
        self.bank.add(
            Wired {
                id,
                instance,
                layout,
                first_inner: first,
            },
            port,
        );
    }
}
