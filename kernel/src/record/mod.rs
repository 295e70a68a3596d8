//! Looking at signals: probes in memory, and recorders that stream.

mod cubic;
mod recorder;

pub use cubic::Cubic;
pub use recorder::{Channel, Demand, Recorder, Sample, SignalKind};
