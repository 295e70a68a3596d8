//! The description of a circuit: named nodes and named elements.

mod element;
mod waveform;

use foldhash::{HashMap, HashMapExt};

pub use element::{Element, SwitchModel};
pub use waveform::{Pulse, Pwl, Sine, SineSum, Source, Waveform};

/// A node of one [`Network`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(pub(crate) u32);

impl Node {
    /// The reference node, named `0` or `gnd`.
    pub const GROUND: Self = Self(0);

    /// Its place among [`Network::nodes`]; ground is 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An element of one [`Network`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ElementId(pub(crate) u32);

impl ElementId {
    /// Its place among [`Network::elements`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Something that can be watched or recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// The first node's voltage less the second's.
    Voltage(Node, Node),
    /// The current from `pos` through any element but a coupling to `neg`, so a source that
    /// delivers power has a negative current.
    Current(ElementId),
    /// The current into one terminal of a device, counted from 0.
    Terminal(ElementId, usize),
}

impl Quantity {
    /// A node's voltage above ground.
    pub fn voltage(node: Node) -> Self {
        Self::Voltage(node, Node::GROUND)
    }
}

/// Why a [`Network`] refused an addition.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum NetworkError {
    /// Two elements have one name.
    #[error("there is already an element named {name}")]
    DuplicateName {
        /// The name.
        name: String,
    },
    /// A value is out of range.
    #[error("{name}: the {parameter} is {value}, but must be {expected}")]
    InvalidValue {
        /// The element or node.
        name: String,
        /// Which of its values.
        parameter: &'static str,
        /// The value given.
        value: f64,
        /// What is allowed.
        expected: &'static str,
    },
    /// An element refers to another of the wrong kind.
    #[error("{name} refers to {target}, which must be {expected}")]
    InvalidReference {
        /// The element that refers.
        name: String,
        /// The element referred to.
        target: String,
        /// What is allowed.
        expected: &'static str,
    },
    /// A handle came from another network.
    #[error("{name} uses a node or element of another network")]
    ForeignHandle {
        /// What used the handle.
        name: String,
    },
}

/// A flat circuit. Names keep their spelling and match without regard to case.
#[derive(Clone, Debug)]
pub struct Network {
    node_names: Vec<String>,
    nodes_by_name: HashMap<String, Node>,
    elements: Vec<(String, Element)>,
    elements_by_name: HashMap<String, ElementId>,
    initial_voltages: std::collections::BTreeMap<Node, f64>,
    nodesets: std::collections::BTreeMap<Node, f64>,
}

impl Default for Network {
    fn default() -> Self {
        Self::new()
    }
}

impl Network {
    /// A network with only the ground node.
    pub fn new() -> Self {
        Self {
            node_names: vec!["0".into()],
            nodes_by_name: ["0", "gnd"]
                .map(|name| (name.into(), Node::GROUND))
                .into_iter()
                .collect(),
            elements: Vec::new(),
            elements_by_name: HashMap::new(),
            initial_voltages: Default::default(),
            nodesets: Default::default(),
        }
    }

    /// Makes room for this many more nodes and elements, which saves growing step by step.
    pub fn reserve(&mut self, nodes: usize, elements: usize) {
        self.node_names.reserve(nodes);
        self.nodes_by_name.reserve(nodes);
        self.elements.reserve(elements);
        self.elements_by_name.reserve(elements);
    }

    /// The node of this name, created if it is new.
    pub fn node(&mut self, name: &str) -> Node {
        // Most names are known and already in lower case, which spares the copy.
        if let Some(&node) = self.nodes_by_name.get(name) {
            return node;
        }
        *self
            .nodes_by_name
            .entry(name.to_lowercase())
            .or_insert_with(|| {
                self.node_names.push(name.into());
                Node(self.node_names.len() as u32 - 1)
            })
    }

    /// Adds an element.
    ///
    /// # Errors
    /// If the name is taken, a value is out of range, or it refers to the wrong kind of element.
    pub fn add(&mut self, name: &str, element: Element) -> Result<ElementId, NetworkError> {
        element
            .check_values()
            .map_err(|fault| invalid_value(name, fault))?;
        self.check_references(name, &element)?;
        let id = ElementId(self.elements.len() as u32);
        match self.elements_by_name.entry(name.to_lowercase()) {
            std::collections::hash_map::Entry::Occupied(_) => {
                return Err(NetworkError::DuplicateName { name: name.into() });
            }
            std::collections::hash_map::Entry::Vacant(slot) => slot.insert(id),
        };
        self.elements.push((name.into(), element));
        Ok(id)
    }

    /// Sets a node's voltage at time 0, as `.ic` does. The last call for a node wins.
    ///
    /// # Errors
    /// If the voltage is not finite, or the node is ground and the voltage is not 0.
    pub fn set_initial_voltage(&mut self, node: Node, volts: f64) -> Result<(), NetworkError> {
        self.check_node_voltage(node, volts)?;
        if node != Node::GROUND {
            self.initial_voltages.insert(node, volts);
        }
        Ok(())
    }

    /// Suggests a node's voltage to the search for an operating point, as `.nodeset` does.
    ///
    /// # Errors
    /// As for [`set_initial_voltage`](Self::set_initial_voltage).
    pub fn set_nodeset(&mut self, node: Node, volts: f64) -> Result<(), NetworkError> {
        self.check_node_voltage(node, volts)?;
        if node != Node::GROUND {
            self.nodesets.insert(node, volts);
        }
        Ok(())
    }

    /// The `.nodeset` voltages, in node order.
    pub fn nodesets(&self) -> impl Iterator<Item = (Node, f64)> + '_ {
        self.nodesets.iter().map(|(&node, &volts)| (node, volts))
    }

    fn check_node_voltage(&self, node: Node, volts: f64) -> Result<(), NetworkError> {
        let Some(name) = self.node_names.get(node.index()) else {
            return Err(NetworkError::ForeignHandle {
                name: "an initial voltage".into(),
            });
        };
        let checked = if node == Node::GROUND {
            element::require(volts == 0.0, "initial voltage", volts, "0 at ground")
        } else {
            element::finite("initial voltage", volts)
        };
        checked.map_err(|fault| invalid_value(name, fault))
    }

    /// The `.ic` voltages, in node order.
    pub fn initial_voltages(&self) -> impl Iterator<Item = (Node, f64)> + '_ {
        self.initial_voltages
            .iter()
            .map(|(&node, &volts)| (node, volts))
    }

    pub(crate) fn initial_voltage(&self, node: Node) -> Option<f64> {
        self.initial_voltages.get(&node).copied()
    }

    /// A copy that cannot look names up, which is a third of the cost of a clone.
    pub(crate) fn without_index(&self) -> Self {
        Self {
            node_names: self.node_names.clone(),
            elements: self.elements.clone(),
            initial_voltages: self.initial_voltages.clone(),
            nodesets: self.nodesets.clone(),
            ..Self::new()
        }
    }

    /// The node of this name, if there is one.
    pub fn find_node(&self, name: &str) -> Option<Node> {
        self.nodes_by_name.get(&name.to_lowercase()).copied()
    }

    /// The element of this name, if there is one.
    pub fn find_element(&self, name: &str) -> Option<ElementId> {
        self.elements_by_name.get(&name.to_lowercase()).copied()
    }

    /// The name of a node of this network, as first spelt.
    pub fn node_name(&self, node: Node) -> &str {
        &self.node_names[node.index()]
    }

    /// The name of an element of this network.
    pub fn element_name(&self, id: ElementId) -> &str {
        &self.elements[id.index()].0
    }

    /// An element of this network.
    pub fn element(&self, id: ElementId) -> &Element {
        &self.elements[id.index()].1
    }

    /// Every node in order of creation, ground first.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node> + use<> {
        (0..self.node_names.len() as u32).map(Node)
    }

    /// Every element in order of addition.
    pub fn elements(&self) -> impl ExactSizeIterator<Item = (ElementId, &Element)> {
        self.elements
            .iter()
            .enumerate()
            .map(|(at, (_, element))| (ElementId(at as u32), element))
    }

    /// Whether the handles in a quantity are in range for this network.
    pub(crate) fn contains(&self, quantity: Quantity) -> bool {
        match quantity {
            Quantity::Voltage(pos, neg) => pos.max(neg).index() < self.node_names.len(),
            Quantity::Current(id) => id.index() < self.elements.len(),
            Quantity::Terminal(id, terminal) => matches!(
                self.elements.get(id.index()),
                Some((_, Element::Device(instance))) if terminal < instance.terminals.len()
            ),
        }
    }

    fn check_references(&self, name: &str, element: &Element) -> Result<(), NetworkError> {
        let known = |quantity| match self.contains(quantity) {
            true => Ok(()),
            false => Err(NetworkError::ForeignHandle { name: name.into() }),
        };
        let refer = |target: ElementId, allowed: &dyn Fn(&Element) -> bool, expected| {
            known(Quantity::Current(target))?;
            if allowed(self.element(target)) {
                return Ok(());
            }
            let target = self.element_name(target).into();
            Err(NetworkError::InvalidReference {
                name: name.into(),
                target,
                expected,
            })
        };
        if let Some((pos, neg)) = element.terminals() {
            known(Quantity::Voltage(pos, neg))?;
        }
        if let Element::Line {
            far_pos, far_neg, ..
        } = *element
        {
            known(Quantity::Voltage(far_pos, far_neg))?;
        }
        if let Element::Device(instance) = element {
            for &node in &instance.terminals {
                known(Quantity::voltage(node))?;
            }
            for &id in &instance.controls {
                refer(
                    id,
                    &|e| e.terminals().is_some(),
                    "an element that has a current",
                )?;
            }
        }
        if let Element::Coupling { first, second, .. } = *element {
            let coil =
                |e: &Element| matches!(e, Element::Inductor { henries, .. } if *henries >= 0.0);
            refer(first, &coil, "an inductor that is not negative")?;
            refer(second, &coil, "an inductor that is not negative")?;
            refer(second, &|_| first != second, "two different inductors")?;
        }
        match element.control() {
            Some(Quantity::Current(id)) => {
                refer(id, &Element::can_control, "a voltage source or an inductor")
            }
            Some(voltage) => known(voltage),
            None => Ok(()),
        }
    }
}

fn invalid_value(name: &str, fault: element::Fault) -> NetworkError {
    let element::Fault {
        parameter,
        value,
        expected,
    } = fault;
    NetworkError::InvalidValue {
        name: name.into(),
        parameter,
        value,
        expected,
    }
}
