//! Galaxies that run under a domain of their own.

mod gate;
mod region;
mod star;

pub(crate) use gate::{Gate, GateMaker, Passage};
pub(crate) use region::Region;
pub(crate) use star::Door;
pub(crate) use star::Wormhole;
