//! Sources, arithmetic, filters, queues and sinks.
//!
//! A star works in DE, SDF and DDF unless its page says otherwise. A bad parameter is an error
//! when the run starts.

mod batch;
mod closure;
mod fir;
mod pacer;
mod sink;
mod waveform;

pub use closure::*;
pub use fir::*;
pub use sink::*;
pub use waveform::*;
