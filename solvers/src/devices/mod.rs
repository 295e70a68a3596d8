//! SPICE's semiconductor models, each behind the [`Device`](crate::Device) trait.
//!
//! A device is built for one temperature and size. Its equations are those of the n type; the p
//! type declares every input and output the other way round.

mod bjt;
mod diode;
mod dual;
mod fet;
mod ideal_diode;
mod jfet;
mod junction;
mod model;
mod mos;
mod parameters;
mod part;
mod polarity;
mod switch;
mod temperature;
mod vdmos;

pub use model::{DeviceModel, ModelKind};
pub use mos::MosLevel;
pub use parameters::ModelError;
pub use part::Part;
