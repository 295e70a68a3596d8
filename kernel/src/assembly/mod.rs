//! Building a universe: adding stars, wiring them, and turning the result into graphs.

mod analog;
mod connect;
mod dot;
mod elaborate;
mod galaxy;
mod names;
mod plan;
mod wires;

pub use analog::{Analog, Bridge, Node};
pub use connect::Connect;
pub use galaxy::{Assemble, Block, Galaxy};

pub(crate) use elaborate::elaborate;
pub(crate) use names::Names;
pub(crate) use plan::{Plan, PortCell, PortEntry};
