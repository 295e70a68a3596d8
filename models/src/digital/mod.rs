//! Gates, registers and buses, with the nine values and the tables of IEEE 1164.

mod bus;

pub use bus::{BusMerge, BusMergePorts};
