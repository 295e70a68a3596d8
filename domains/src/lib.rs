//! Cosimo's schedulers. Programs use them through the `cosimo` crate.

mod de;

pub use de::De;
