//! The analyses without time: operating point, DC sweep and AC sweep.

use num_complex::Complex64;

use crate::error::{Result, SolverError};
use crate::network::{Element, ElementId, Network, Quantity};
use crate::newton::Steady;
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

    fn check(&self, network: &Network) -> Result<()> {
        let known = network.contains(Quantity::Current(self.element));
        SolverError::unless(known, "the swept element", "one of this network")?;
        let name = network.element_name(self.element);
        let can_be_swept = matches!(
            network.element(self.element),
            Element::VoltageSource { .. }
                | Element::CurrentSource { .. }
                | Element::Resistor { .. }
        );
        SolverError::unless(can_be_swept, name, "a V, an I or an R to be swept")?;
        SolverError::unless(
            self.values.iter().all(|value| value.is_finite()),
            name,
            "swept over finite values",
        )
    }
}

/// The value of each quantity at the operating point.
///
/// # Errors
/// If the circuit is singular, or no solution is found.
pub fn operating_point(
    network: &Network,
    options: &Options,
    quantities: &[Quantity],
) -> Result<Vec<f64>> {
    Steady::new(network, options, quantities, &[])?.solve()
}

/// One row of the quantities for each point, which is sought from the point before.
/// `inner` runs through its values for each of `outer`'s.
///
/// # Errors
/// As for [`operating_point`], or if an element cannot be swept.
pub fn dc_sweep(
    network: &Network,
    options: &Options,
    inner: &Sweep,
    outer: Option<&Sweep>,
    quantities: &[Quantity],
) -> Result<Vec<Vec<f64>>> {
    let sweeps = [Some(inner), outer].into_iter().flatten();
    sweeps.clone().try_for_each(|sweep| sweep.check(network))?;
    let swept: Vec<_> = sweeps.map(|sweep| sweep.element).collect();
    SolverError::unless(
        swept.get(1) != Some(&inner.element),
        "the outer sweep",
        "of another element than the inner",
    )?;
    let mut circuit = Steady::new(network, options, quantities, &swept)?;
    let mut rows = Vec::new();
    for pass in 0..outer.map_or(1, |outer| outer.values.len()) {
        let outer = outer.map(|outer| (outer.element, outer.values[pass]));
        circuit.forget();
        for &value in &inner.values {
            let settings = [Some((inner.element, value)), outer].into_iter().flatten();
            settings
                .clone()
                .for_each(|(element, value)| circuit.set(element, value));
            rows.push(circuit.solve().map_err(|mut error| {
                if let SolverError::NoConvergence { quantity, .. }
                | SolverError::Singular { quantity } = &mut error
                {
                    let settings: Vec<_> = settings
                        .map(|(id, value)| format!("{} = {value}", network.element_name(id)))
                        .collect();
                    *quantity = format!("{quantity} (with {})", settings.join(", "));
                }
                error
            })?);
        }
    }
    Ok(rows)
}

/// One row of the quantities' phasors for each frequency, linearised at the operating point.
///
/// # Errors
/// As for [`operating_point`], or if a frequency is negative or not finite.
pub fn ac_sweep(
    network: &Network,
    options: &Options,
    hertz: &[f64],
    quantities: &[Quantity],
) -> Result<Vec<Vec<Complex64>>> {
    let in_range = hertz
        .iter()
        .all(|hertz| (0.0..f64::INFINITY).contains(hertz));
    SolverError::unless(in_range, "a frequency", "finite and not negative")?;
    let mut circuit = Steady::new(network, options, quantities, &[])?;
    if !circuit.is_linear() {
        circuit.solve()?;
    }
    circuit.respond(hertz)
}
