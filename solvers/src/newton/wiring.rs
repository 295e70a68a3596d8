//! Faults in the wiring, and the equations that an operating point lacks where it is singular.

use super::circuit::{Circuit, Pair, Term, Unknown, across};
use crate::device::{Flow, Inner};
use crate::error::{Result, SolverError};
use crate::mna::graph::{Edge, Sets, loops};
use crate::network::{Element, ElementId, Network, Quantity};

/// The strength, in siemens or ohms, of an equation that only picks among equal solutions.
const ANCHOR: f64 = 1e-3;

/// Terms that hold an island at no charge or a loop at no flux. They carry nothing if an operating
/// point exists.
pub(super) struct Anchor {
    pub terms: Vec<Term>,
    fault: Option<SolverError>,
}

impl Anchor {
    pub fn check(&self, x: &[f64]) -> Result<()> {
        let flows = self
            .terms
            .iter()
            .map(|term| term.value * across(x, term.columns));
        let (net, size) = flows.fold((0.0, 0.0), |(net, size), flow| {
            (net + flow, size + flow.abs())
        });
        match &self.fault {
            Some(fault) if f64::abs(net) > 1e-6 * size + 1e-12 => Err(fault.clone()),
            _ => Ok(()),
        }
    }
}

pub(super) struct Wiring {
    pub anchors: Vec<Anchor>,
    /// For each unknown, whether sources and inductors tie it to ground.
    pub fixed: Vec<bool>,
    /// Terms that put nodes which nothing uses at 0 V.
    pub unused: Vec<Term>,
}

fn names(network: &Network, ids: impl Iterator<Item = ElementId>) -> Vec<String> {
    let mut ids: Vec<_> = ids.collect();
    ids.sort();
    ids.into_iter()
        .map(|id| network.element_name(id).into())
        .collect()
}

impl Wiring {
    pub fn new(network: &Network, circuit: &Circuit, observed: &[Quantity]) -> Result<Self> {
        let mut wiring = Self {
            anchors: Vec::new(),
            fixed: Vec::new(),
            unused: Vec::new(),
        };
        wiring.anchor_loops(network, circuit)?;
        wiring.anchor_islands(network, circuit, observed)?;
        Ok(wiring)
    }

    fn anchor_loops(&mut self, network: &Network, circuit: &Circuit) -> Result<()> {
        let mut sensed = vec![false; network.elements().len()];
        let mut edges = Vec::new();
        for (id, element) in network.elements() {
            if let Some(Quantity::Current(control)) = element.control() {
                sensed[control.index()] = true;
            }
            let henries = match *element {
                Element::Inductor { henries, .. } => henries.abs(),
                Element::VoltageSource { .. }
                | Element::Vcvs { .. }
                | Element::Ccvs { .. }
                | Element::Resistor { ohms: 0.0, .. } => 0.0,
                Element::Device(ref instance) => {
                    instance
                        .controls
                        .iter()
                        .for_each(|control| sensed[control.index()] = true);
                    continue;
                }
                _ => continue,
            };
            let ends = element.terminals();
            edges.extend(ends.map(|(pos, neg)| Edge {
                pos: pos.0,
                neg: neg.0,
                label: (id, henries),
            }));
        }
        edges.sort_by_key(|edge| edge.label.1 > 0.0);
        let size = circuit.unknowns.len();
        let mut sets = Sets::new(size);
        edges
            .iter()
            .for_each(|edge| _ = sets.join(edge.pos, edge.neg));
        self.fixed = (0..size as u32)
            .map(|unknown| sets.root(unknown) == 0)
            .collect();
        for members in loops(size, edges.into_iter()) {
            let ids = || members.iter().map(|&((id, _), _)| id);
            let total: f64 = members.iter().map(|&((_, henries), _)| henries).sum();
            let controlled = ids().any(|id| network.element(id).control().is_some());
            if controlled && ids().any(|id| sensed[id.index()]) {
                continue;
            }
            let elements = names(network, ids());
            if total == 0.0 {
                return Err(SolverError::VoltageLoop { elements });
            }
            let branch = |id| circuit.probe(Quantity::Current(id));
            let rows = branch(members[0].0.0);
            let coils = members.iter().filter(|((_, henries), _)| *henries > 0.0);
            let terms = coils.map(|&((id, henries), sign)| Term {
                rows,
                columns: branch(id),
                value: ANCHOR * sign * henries / total,
            });
            let fault = Some(SolverError::InductorLoop { elements });
            self.anchors.push(Anchor {
                terms: terms.collect(),
                fault,
            });
        }
        Ok(())
    }

    fn anchor_islands(
        &mut self,
        network: &Network,
        circuit: &Circuit,
        observed: &[Quantity],
    ) -> Result<()> {
        let size = circuit.unknowns.len();
        let (mut islands, mut whole, mut used) =
            (Sets::new(size), Sets::new(size), vec![false; size]);
        let mut use_pair = |pair: Pair| pair.iter().for_each(|&end| used[end as usize] = true);
        observed
            .iter()
            .for_each(|&quantity| use_pair(circuit.probe(quantity)));
        circuit.bank.inputs.iter().for_each(|&pair| use_pair(pair));
        let (mut capacitors, mut feeders) = (Vec::new(), Vec::new());
        let mut link = |ends: Pair, conducts: bool| {
            whole.join(ends[0], ends[1]);
            if conducts {
                islands.join(ends[0], ends[1]);
            }
        };
        for (id, element) in network.elements() {
            let Some((pos, neg)) = element.terminals() else {
                continue;
            };
            let ends = [pos.0, neg.0];
            element
                .control()
                .into_iter()
                .for_each(|control| use_pair(circuit.probe(control)));
            match *element {
                Element::Device(_) => continue,
                Element::CurrentSource { .. } => feeders.push((id, ends)),
                Element::Capacitor { farads: 0.0, .. } => {}
                Element::Capacitor { farads, .. } => {
                    link(ends, false);
                    capacitors.push((ends, farads.abs()));
                }
                Element::Line {
                    far_pos, far_neg, ..
                } => {
                    link(ends, true);
                    link([far_pos.0, far_neg.0], true);
                }
                _ => link(ends, true),
            }
            use_pair(ends);
        }
        device_links(network, circuit, &mut link);

        let mut borders = vec![Vec::new(); size];
        for (ends, farads) in capacitors {
            let roots = ends.map(|end| islands.root(end) as usize);
            if roots[0] != roots[1] {
                borders[roots[0]].push((ends, farads));
                borders[roots[1]].push((ends, -farads));
            }
        }
        for root in (1..size as u32).filter(|&at| circuit.unknowns[at as usize].is_voltage()) {
            if islands.root(root) != root {
                continue;
            }
            let crosses = |(_, ends): &&(ElementId, Pair)| {
                (islands.root(ends[0]) == root) != (islands.root(ends[1]) == root)
            };
            let elements = names(
                network,
                feeders.iter().filter(crosses).map(|feeder| feeder.0),
            );
            let (rows, border) = ([root, 0], &borders[root as usize]);
            let to_ground = Term {
                rows,
                columns: rows,
                value: ANCHOR,
            };
            let Unknown::Node(node) = circuit.unknowns[root as usize] else {
                self.anchors.push(Anchor {
                    terms: vec![to_ground],
                    fault: None,
                });
                continue;
            };
            let node = network.node_name(node).into();
            if whole.root(root) != 0 {
                if !elements.is_empty() {
                    return Err(SolverError::CurrentCutSet { node, elements });
                } else if used[root as usize] {
                    return Err(SolverError::FloatingNode { node });
                }
                self.unused.push(to_ground);
                continue;
            }
            let total: f64 = border.iter().map(|(_, farads)| farads.abs()).sum();
            let mut terms: Vec<_> = border
                .iter()
                .map(|&(columns, farads)| Term {
                    rows,
                    columns,
                    value: ANCHOR * farads / total,
                })
                .collect();
            if terms.is_empty() {
                terms.push(to_ground);
            }
            let fault = (!elements.is_empty()).then_some(SolverError::NoDcPath { node, elements });
            self.anchors.push(Anchor { terms, fault });
        }
        Ok(())
    }
}

/// Calls `link` with each pair of unknowns that a device joins, and whether it does so at DC.
fn device_links(network: &Network, circuit: &Circuit, link: &mut impl FnMut(Pair, bool)) {
    let is_voltage = |end: &u32| circuit.unknowns[*end as usize].is_voltage();
    for path in circuit
        .bank
        .paths
        .iter()
        .filter(|path| path.ends.iter().all(is_voltage))
    {
        link(path.ends, path.flow == Flow::Current);
    }
    for member in &circuit.bank.members {
        let Element::Device(instance) = network.element(member.id) else {
            continue;
        };
        let unknown = |pin| member.unknown(instance, pin);
        for &(pos, neg, _) in &member.layout.conductances {
            link([pos, neg].map(unknown), true);
        }
        for &(_, inner) in &member.layout.inner {
            if let Inner::Branch(pos, neg) = inner {
                link([pos, neg].map(unknown), true);
            }
        }
    }
}
