//! One part of a model: its size, its temperature and how it starts.

use super::model::{DeviceModel, ModelKind};
use super::parameters::{ModelError, Parameters, lists, parameters};
use crate::{Instance, Node};

parameters! {
    /// The parameters of every kind of part; [`names`] says which kind has which.
    PartParameters {
        temp: f64 = 27.0, Celsius;
        area: Option<f64> = None, Positive;
        areab: Option<f64> = None, Positive;
        areac: Option<f64> = None, Positive;
        pj | perim: Option<f64> = None, NonNegative;
        l: f64 = 1e-4, Positive;
        w: f64 = 1e-4, Positive;
        ad: f64 = 0.0, NonNegative;
        r#as | as: f64 = 0.0, NonNegative;
        pd: f64 = 0.0, NonNegative;
        ps: f64 = 0.0, NonNegative;
        nrd: f64 = 1.0, NonNegative;
        nrs: f64 = 1.0, NonNegative;
        ic: Option<f64> = None, Any;
        icvbe: Option<f64> = None, Any;
        icvce: Option<f64> = None, Any;
        icvds: Option<f64> = None, Any;
        icvgs: Option<f64> = None, Any;
        icvbs: Option<f64> = None, Any;
    }
}

fn names(kind: ModelKind) -> &'static str {
    use ModelKind::*;
    match kind {
        Diode => "temp area pj perim ic",
        IdealDiode => "temp area",
        Npn | Pnp => "temp area areab areac icvbe icvce",
        Njf | Pjf => "temp area icvds icvgs",
        Nmos(_) | Pmos(_) => "temp l w ad as pd ps nrd nrs icvds icvgs icvbs",
        NVdmos | PVdmos => "temp icvds icvgs",
        VoltageSwitch | CurrentSwitch => "",
    }
}

/// What an element card adds to its [`DeviceModel`].
#[derive(Clone, Debug)]
pub struct Part<'m> {
    model: &'m DeviceModel,
    parameters: PartParameters,
    off: bool,
}

impl<'m> Part<'m> {
    pub(super) fn new(model: &'m DeviceModel) -> Self {
        Self {
            model,
            parameters: PartParameters::default(),
            off: false,
        }
    }

    /// Sets a parameter, such as `area`, `w`, `l`, or `temp` in °C.
    ///
    /// # Errors
    /// If this kind of part has no such parameter, or the value is out of range.
    pub fn set(mut self, name: &str, value: f64) -> Result<Self, ModelError> {
        let name = name.to_ascii_lowercase();
        if !lists(names(self.model.kind()), &name) {
            return Err(ModelError::Unknown(name));
        }
        self.parameters.set(&name, value).map(|()| self)
    }

    /// Starts the search for an operating point with this part turned off.
    #[must_use]
    pub fn off(self) -> Self {
        Self { off: true, ..self }
    }

    /// Joins the part to these nodes, in the order that its [`ModelKind`] gives.
    ///
    /// # Errors
    /// If the number of nodes is wrong, or the parameters contradict each other.
    pub fn connect(&self, terminals: impl Into<Vec<Node>>) -> Result<Instance, ModelError> {
        use ModelKind::*;
        let terminals = terminals.into();
        let (allowed, rule) = match self.model.kind() {
            Diode | IdealDiode | CurrentSwitch => (2..=2, "2"),
            Njf | Pjf | NVdmos | PVdmos => (3..=3, "3"),
            Npn | Pnp => (3..=4, "3 or 4"),
            Nmos(_) | Pmos(_) | VoltageSwitch => (4..=4, "4"),
        };
        let count = terminals.len();
        if !allowed.contains(&count) {
            let (name, value) = ("the number of terminals".to_owned(), count as f64);
            return Err(ModelError::OutOfRange { name, value, rule });
        }
        let device = self.model.device(&self.parameters, self.off, count)?;
        Ok(Instance::shared(device, terminals))
    }
}
