//! Chatoyant's method: cutting non-linear devices into linear regions.

mod channel;
mod characteristic;
mod curve;
mod cut;
mod sampler;

pub(crate) use channel::{Grid, Plane, SquareLaw};
pub use characteristic::Characteristic;
pub(crate) use curve::{Curve, Segment};
pub use cut::Cut;
pub(crate) use cut::{Dissection, check, is_exact, is_hinged};
pub(crate) use sampler::Sampler;
