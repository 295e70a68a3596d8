//! Naming the nodes and currents of a circuit from outside.

use cosimo_kernel::extend::{
    Assemble, Declare, Handle, Observer, Ports, Recordable, Signal, StarRef,
};
use cosimo_kernel::{Cubic, Galaxy, Node, Result, SignalKind};

use super::{Circuit, Variable};

/// The nodes of a [`Circuit`] that was added to a universe. Names match without regard to case,
/// and a wrong one is an error when it is used.
#[derive(Clone, Copy)]
pub struct CircuitPorts(StarRef<Circuit>);

impl CircuitPorts {
    /// A node, to connect or to probe. Inside subcircuits, write its path: `x1.out`.
    pub fn node(&self, name: impl Into<String>) -> Node {
        Node::new(self.0, name)
    }

    /// The voltage of `pos` above `neg`, to probe.
    pub fn voltage(&self, pos: impl Into<String>, neg: impl Into<String>) -> Quantity {
        Quantity {
            star: self.0,
            variable: Variable::voltage(pos, neg),
        }
    }

    /// The current into the first node of an element, to probe.
    pub fn current(&self, element: impl Into<String>) -> Quantity {
        Quantity {
            star: self.0,
            variable: Variable::current(element),
        }
    }
}

impl Handle for CircuitPorts {
    type Star = Circuit;
    fn star_ref(&self) -> StarRef<Circuit> {
        self.0
    }
}

impl Ports for Circuit {
    type Handle = CircuitPorts;

    /// Its ports are added as its nodes are connected.
    fn declare(&self, ports: &mut Declare<'_>) -> CircuitPorts {
        CircuitPorts(ports.star())
    }
}

/// A voltage between two nodes of a circuit, or a current in it.
#[derive(Clone)]
pub struct Quantity {
    star: StarRef<Circuit>,
    variable: Variable,
}

impl Signal for Quantity {
    type Value = Cubic;

    fn observe(self, galaxy: &mut Galaxy, observer: Box<dyn Observer<Cubic>>) -> Result<()> {
        galaxy.check_open(self.star)?;
        let mut circuit = galaxy.star_mut(&self.star);
        let quantity = self.variable.within(&circuit)?;
        circuit.traces.add(quantity, observer);
        Ok(())
    }
}

impl Recordable for Quantity {
    fn kind(&self, _: &mut Galaxy) -> Result<SignalKind> {
        Ok(SignalKind::Analog)
    }
}
