//! The analyses without time: operating point, DC sweep and AC sweep.

use num_complex::Complex64;

use crate::error::{Result, SolverError};
use crate::network::{ElementId, Network, Quantity};
use crate::options::Options;

/// The values that a DC sweep gives to one source or resistor.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    element: ElementId,
    values: Vec<f64>,
}

impl Sweep {
    /// Sweeps a V or I source's value, or a resistance.
    pub fn new(element: ElementId, values: impl Into<Vec<f64>>) -> Self {
        let values = values.into();
        Self { element, values }
    }
}

fn missing<T>() -> Result<T> {
    Err(SolverError::Unsupported {
        feature: "this analysis".into(),
    })
}

/// The value of each quantity at the operating point.
///
/// # Errors
/// If the circuit is singular, or no solution is found.
pub fn operating_point(_: &Network, _: &Options, _quantities: &[Quantity]) -> Result<Vec<f64>> {
    missing()
}

/// One row of the quantities for each point. `inner` runs through its values for each of `outer`'s.
///
/// # Errors
/// As for [`operating_point`], or if an element cannot be swept.
pub fn dc_sweep(
    _: &Network,
    _: &Options,
    _inner: &Sweep,
    _outer: Option<&Sweep>,
    _quantities: &[Quantity],
) -> Result<Vec<Vec<f64>>> {
    missing()
}

/// One row of the quantities' phasors for each frequency, linearised at the operating point.
///
/// # Errors
/// As for [`operating_point`].
pub fn ac_sweep(
    _: &Network,
    _: &Options,
    _hertz: &[f64],
    _quantities: &[Quantity],
) -> Result<Vec<Vec<Complex64>>> {
    missing()
}
