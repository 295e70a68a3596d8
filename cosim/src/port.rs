//! Connecting the ports of HDL instances.

use cosimo_kernel::extend::{Assemble, Connect, Observer, Recordable, Signal};
use cosimo_kernel::{
    Error, Galaxy, In, Input, Logic, Node, Out, Output, Particle, Result, Route, Sample, SignalKind,
};

use crate::boundary::Reader;
use crate::design::Span;
use crate::{Direction, HdlPorts, HdlValue, PortInfo};

/// A port of an HDL instance, or one bit of it.
///
/// It connects to a circuit node, to a Rust port of a matching [`HdlValue`], or to another HDL
/// port. Two HDL ports become one net inside the simulator, with its own resolution and order.
#[derive(Clone)]
pub struct HdlPort {
    instance: HdlPorts,
    name: String,
    bit: Option<i32>,
}

impl HdlPort {
    pub(crate) fn new(instance: HdlPorts, name: String) -> Self {
        Self {
            instance,
            name,
            bit: None,
        }
    }

    /// The one bit with this declared index.
    #[must_use]
    pub fn bit(self, index: i32) -> Self {
        Self {
            bit: Some(index),
            ..self
        }
    }

    /// The value at this port, whichever way it points, as an ordinary output: to delay, probe or
    /// return from a galaxy.
    pub fn output<T: HdlValue>(&self, galaxy: &mut Galaxy) -> Result<Output<T>> {
        self.read(galaxy, self.span_for::<T>()?, T::reader)
    }

    /// This port as an ordinary input.
    pub fn input<T: HdlValue>(&self, galaxy: &mut Galaxy) -> Result<Input<T>> {
        self.expect(Direction::Input)?;
        let span = self.span_for::<T>()?;
        let (star, port) = (self.instance.0.star, In::new());
        let input = galaxy.add_port(star, self.path(), &port)?;
        let mut boundary = galaxy.star_mut(&star);
        boundary
            .design
            .write(&span)
            .map_err(|error| error.with_path(self.path()))?;
        boundary.writers.push((span, T::writer(port)));
        Ok(input)
    }

    fn read<T: Particle>(
        &self,
        galaxy: &mut Galaxy,
        span: Span,
        reader: fn(Out<T>) -> Reader,
    ) -> Result<Output<T>> {
        let (star, port) = (self.instance.0.star, Out::new());
        let output = galaxy.add_port(star, self.path(), &port)?;
        let mut boundary = galaxy.star_mut(&star);
        boundary.design.watch(&span);
        boundary.readers.push((span, reader(port)));
        Ok(output)
    }

    fn path(&self) -> String {
        let bit = self
            .bit
            .filter(|_| self.locate_port().is_ok_and(|(port, _)| port.width() > 1));
        format!(
            "{}.{}{}",
            self.instance.0.path,
            self.name,
            bit.map(|index| format!("[{index}]")).unwrap_or_default()
        )
    }

    fn fault(&self, message: impl std::fmt::Display) -> Error {
        Error::input(message).with_path(self.path())
    }

    fn locate_port(&self) -> Result<(&PortInfo, usize)> {
        let (interface, first_channel) = self.instance.0.admitted.as_ref().map_err(Clone::clone)?;
        let index = interface
            .find_port(&self.name)
            .map_err(|error| error.with_path(&self.instance.0.path))?;
        Ok((&interface.ports()[index], first_channel + index))
    }

    fn locate(&self) -> Result<(&PortInfo, Span)> {
        let (port, channel) = self.locate_port()?;
        let bits = match self.bit {
            None => 0..port.width(),
            Some(index) => {
                let position = port
                    .position(index)
                    .ok_or_else(|| self.fault(format!("the port has no bit {index}")))?;
                position..position + 1
            }
        };
        Ok((port, Span { channel, bits }))
    }

    fn expect(&self, direction: Direction) -> Result<()> {
        let (port, _) = self.locate()?;
        if port.direction() == Direction::Inout {
            return Err(
                self.fault("an inout port is unsupported, except on a net of HDL ports alone")
            );
        }
        if port.direction() != direction {
            return Err(self.fault(format!(
                "this is an {}, but it is used as an {direction}",
                port.direction()
            )));
        }
        Ok(())
    }

    fn span_for<T: HdlValue>(&self) -> Result<Span> {
        let (port, span) = self.locate()?;
        if !T::fits(port, span.bits.len()) {
            return Err(self
                .fault(format!("this is {}, which cannot be carried as {}", shape(port, &span), T::NAME))
                .with_hint("use Logic or a node for one bit, such as `.bit(0)`, LogicVec for a bus, f64 for a real"));
        }
        Ok(span)
    }

    fn with_family(&self, node: Node) -> Node {
        node.or_family(self.instance.0.family.clone())
    }
}

fn shape(port: &PortInfo, span: &Span) -> String {
    match span.bits.len() {
        _ if port.is_real() => "a real".to_owned(),
        1 => "one bit".to_owned(),
        width => format!("a bus of {width} bits"),
    }
}

impl<T: HdlValue> Connect<Input<T>> for HdlPort {
    fn connect(self, to: Input<T>, galaxy: &mut Galaxy) -> Result<()> {
        self.expect(Direction::Output)?;
        let output = self.output::<T>(galaxy)?;
        galaxy.connect(output, to)
    }
}

impl<T: HdlValue> Connect<HdlPort> for Route<T> {
    fn connect(self, to: HdlPort, galaxy: &mut Galaxy) -> Result<()> {
        let input = to.input::<T>(galaxy)?;
        galaxy.connect(self, input)
    }
}

impl<T: HdlValue> Connect<HdlPort> for Output<T> {
    fn connect(self, to: HdlPort, galaxy: &mut Galaxy) -> Result<()> {
        galaxy.connect(Route::from(self), to)
    }
}

impl Connect<Node> for HdlPort {
    fn connect(self, to: Node, galaxy: &mut Galaxy) -> Result<()> {
        self.expect(Direction::Output)?;
        let node = self.with_family(to);
        if self.locate()?.0.is_real() {
            self.output::<f64>(galaxy)?.connect(node, galaxy)
        } else {
            self.output::<Logic>(galaxy)?.connect(node, galaxy)
        }
    }
}

impl Connect<HdlPort> for Node {
    fn connect(self, to: HdlPort, galaxy: &mut Galaxy) -> Result<()> {
        let node = to.with_family(self);
        if to.locate()?.0.is_real() {
            node.connect(to.input::<f64>(galaxy)?, galaxy)
        } else {
            node.connect(to.input::<Logic>(galaxy)?, galaxy)
        }
    }
}

impl Connect<HdlPort> for HdlPort {
    fn connect(self, to: HdlPort, galaxy: &mut Galaxy) -> Result<()> {
        galaxy.check_open(self.instance.0.star)?;
        galaxy.check_open(to.instance.0.star)?;
        let ((from_port, from), (to_port, onto)) = (self.locate()?, to.locate()?);
        let (from_shape, to_shape) = (shape(from_port, &from), shape(to_port, &onto));
        if from_port.is_real() != to_port.is_real() || from.bits.len() != onto.bits.len() {
            return Err(self.fault(format!(
                "this is {from_shape}, but {} is {to_shape}",
                to.path()
            )));
        }
        galaxy
            .star_mut(&self.instance.0.star)
            .design
            .join(&from, &onto)
            .map_err(|error| error.with_path(to.path()))
    }
}

impl Signal for HdlPort {
    type Value = Sample;

    fn observe(self, galaxy: &mut Galaxy, observer: Box<dyn Observer<Sample>>) -> Result<()> {
        self.read(galaxy, self.locate()?.1, Reader::Sample)?
            .observe(galaxy, observer)
    }
}

impl Recordable for HdlPort {
    fn kind(&self, _: &mut Galaxy) -> Result<SignalKind> {
        let (port, span) = self.locate()?;
        Ok(match span.bits.len() {
            _ if port.is_real() => SignalKind::Real,
            1 => SignalKind::Logic,
            width => SignalKind::Bus(width),
        })
    }
}
