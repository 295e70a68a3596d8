//! SPICE's semiconductor models, for circuits built in Rust.

use cosimo_kernel::{Error, Result};
use cosimo_solvers::{DeviceModel, ModelKind};

/// What a `.model` card holds, for [`Part::semiconductor`](super::Part::semiconductor).
#[derive(Clone, Debug)]
pub struct Model(pub(super) DeviceModel);

impl Model {
    /// A model with every parameter at SPICE's default.
    pub fn new(kind: ModelKind) -> Self {
        Self(DeviceModel::new(kind))
    }

    /// Sets a parameter by its SPICE name. Fails if there is none, or the value is out of range.
    pub fn set(self, name: &str, value: f64) -> Result<Self> {
        self.0.set(name, value).map(Self).map_err(Error::input)
    }
}
