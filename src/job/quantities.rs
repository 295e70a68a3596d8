//! The voltages and currents behind the signals of an analysis without time.

use cosimo_netlist::{Diagnostic, Problem, Signal, SignalKind, is_internal};
use cosimo_solvers::{Complex64, Element, Network, Quantity};

use super::locate;
use crate::{Error, Result};

/// The plain signals that make up `kind`.
pub(super) fn leaves(kind: &SignalKind) -> &[SignalKind] {
    match kind {
        SignalKind::Derived(derived) => derived.inputs(),
        plain => std::slice::from_ref(plain),
    }
}

pub(super) fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let nearest = Diagnostic::new(Problem::Undefined, "").suggest(name, known);
    let error = Error::input(format!("the circuit has no {what} `{name}`"));
    nearest.hint().into_iter().fold(error, Error::with_hint)
}

pub(super) fn find(network: &Network, leaf: &SignalKind) -> Result<Quantity> {
    let node = |name: &str| {
        let known = network.nodes().map(|node| network.node_name(node));
        network
            .find_node(name)
            .ok_or_else(|| unknown("node", name, known))
    };
    match leaf {
        SignalKind::Voltage(pos, neg) => Ok(Quantity::Voltage(node(pos)?, node(neg)?)),
        SignalKind::Nets(nets) if nets.len() == 1 => node(&nets[0]).map(Quantity::voltage),
        SignalKind::Current(name) => {
            let known = network.elements().map(|(id, _)| network.element_name(id));
            let found = network
                .find_element(name)
                .filter(|&id| network.element(id).terminals().is_some());
            found
                .map(Quantity::Current)
                .ok_or_else(|| unknown("element", name, known))
        }
        other => Err(Error::input(format!(
            "`{other}` is unsupported outside a transient"
        ))),
    }
}

/// What is shown when nothing is named: each node, then the current of each voltage source.
pub(super) fn everything(network: &Network) -> impl Iterator<Item = (String, Quantity)> {
    let nodes = network
        .nodes()
        .skip(1)
        .map(|node| ('v', network.node_name(node), Quantity::voltage(node)));
    let sources = network
        .elements()
        .filter(|(_, element)| matches!(element, Element::VoltageSource { .. }));
    let currents = sources.map(|(id, _)| ('i', network.element_name(id), Quantity::Current(id)));
    let shown = nodes
        .chain(currents)
        .filter(|(_, name, _)| !is_internal(name));
    shown.map(|(letter, name, quantity)| (format!("{letter}({name})"), quantity))
}

/// A signal, and where its quantities start in a row of results.
pub(super) struct Column {
    pub name: String,
    formula: Option<cosimo_netlist::Derived>,
    first: usize,
}

impl Column {
    /// Adds to `quantities` those that the signal needs.
    pub fn new(signal: &Signal, network: &Network, quantities: &mut Vec<Quantity>) -> Result<Self> {
        let found: Result<Vec<_>> = leaves(&signal.kind)
            .iter()
            .map(|leaf| find(network, leaf))
            .collect();
        let first = quantities.len();
        quantities.extend(found.map_err(|error| locate(&error, &signal.location))?);
        let formula = match &signal.kind {
            SignalKind::Derived(derived) => Some(derived.clone()),
            _ => None,
        };
        Ok(Self {
            name: signal.text.clone(),
            formula,
            first,
        })
    }

    pub fn plain(name: String, quantity: Quantity, quantities: &mut Vec<Quantity>) -> Self {
        quantities.push(quantity);
        Self {
            name,
            formula: None,
            first: quantities.len() - 1,
        }
    }

    pub fn is_plain(&self) -> bool {
        self.formula.is_none()
    }

    pub fn value(&self, axis: f64, row: &[Complex64]) -> Complex64 {
        match &self.formula {
            Some(formula) => formula.evaluate(axis, |input| row[self.first + input]),
            None => row[self.first],
        }
    }
}
