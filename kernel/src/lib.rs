//! Time, logic values, ports, stars and universes for Cosimo.

mod error;
mod logic;
mod record;
mod time;

pub use error::{Error, ErrorKind, Result};
pub use logic::{Family, Logic, LogicVec};
pub use record::{Channel, Cubic, Demand, Recorder, Sample, SignalKind};
pub use time::{Time, TimeUnits};
