//! Digital values, and the voltages that stand for them.

mod family;
mod value;
mod vector;

pub use family::Family;
pub use value::Logic;
pub use vector::LogicVec;
