//! Devices cut into linear regions, against closed forms, the newton engine and ngspice.

#[allow(dead_code, reason = "shared with the tests of linear circuits")]
#[path = "../transient/circuit.rs"]
mod circuit;

mod accuracy;
mod circuits;
mod contract;
mod hinges;
mod latency;
mod recording;
