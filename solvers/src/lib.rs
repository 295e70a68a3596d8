//! Cosimo's circuit solver. It knows no star and no text.

mod network;
mod time;

pub use network::{
    Element, ElementId, Network, NetworkError, Node, Pulse, Pwl, Quantity, Sine, Source,
    SwitchModel, Waveform,
};
pub use time::{Femtos, femtos, seconds};
