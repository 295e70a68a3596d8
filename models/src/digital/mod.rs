//! Gates, registers and buses, with the nine values and the tables of IEEE 1164.
//!
//! - An input that has had no value is U.
//! - In DE an output is sent only when it changes. Stars with no memory and no delay also work in
//!   dataflow, where each firing sends one value.
//! - Stars with memory are for DE. They answer one microstep after the cause, as a VHDL process
//!   does, so they close loops with no other delay.
//! - A rising edge goes from 0 or L to 1 or H. `reset` and `enable` act when they are 1 or H, and
//!   may be left unconnected. `reset` does not wait for the clock.

mod bus;
mod control;
mod counter;
mod driver;
mod flip_flop;
mod gate;
mod net;
mod register;

pub use bus::*;
pub(crate) use control::RisingEdge;
pub use counter::*;
pub use flip_flop::*;
pub use gate::*;
pub use net::*;
pub use register::*;
