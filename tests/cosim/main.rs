//! Rust stars, circuits and the real Icarus Verilog in one universe.

mod differential;
mod lookahead;
mod ports;
mod repeatability;
mod stars;
#[path = "../support/mod.rs"]
mod support;
