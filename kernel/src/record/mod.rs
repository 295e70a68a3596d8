//! Looking at signals: probes in memory, and recorders that stream.

mod cubic;
mod probe;
mod recorder;
mod recording;
mod signal;

pub use cubic::Cubic;
pub use probe::Probe;
pub use recorder::{Channel, Demand, Recorder, Sample, SignalKind};
pub use recording::Recording;
pub use signal::{Bus, Observer, Recordable, Signal};
