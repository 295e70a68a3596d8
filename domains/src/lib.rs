//! Cosimo's schedulers. Programs use them through the `cosimo` crate.

mod dataflow;
mod ddf;
mod de;
mod sdf;

pub use ddf::Ddf;
pub use de::De;
pub use sdf::Sdf;
