//! Cosimo's boundary to HDL simulators. Programs use it through the `cosimo` crate.

mod boundary;
mod cache;
mod design;
mod hdl;
mod icarus;
mod interface;
mod port;
mod transport;

pub use boundary::{HdlValue, SyncMode};
pub use hdl::{Hdl, HdlPorts};
pub use interface::{Direction, Interface, ParameterValue, PortInfo};
pub use port::HdlPort;
