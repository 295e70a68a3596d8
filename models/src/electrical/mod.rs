//! Circuits as stars.

mod circuit;
mod drive;
mod explain;
mod handle;
mod sense;
mod startup;
mod traces;

pub use circuit::{Circuit, circuit_of};
pub use handle::{CircuitPorts, Quantity};
