//! The analyses that need no universe, because they have no time.

use cosimo_kernel::Result;
use cosimo_solvers::{self as solver, Complex64, Sweep};

use super::Circuit;
use super::explain::explain;

/// A voltage or a current that an analysis is to report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable(Kind);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Kind {
    Voltage(String, String),
    Current(String),
}

impl Variable {
    /// The voltage of a node above ground.
    pub fn node(node: impl Into<String>) -> Self {
        Self::voltage(node, "0")
    }

    /// The voltage of `pos` above `neg`.
    pub fn voltage(pos: impl Into<String>, neg: impl Into<String>) -> Self {
        Self(Kind::Voltage(pos.into(), neg.into()))
    }

    /// The current into the first node of an element.
    pub fn current(element: impl Into<String>) -> Self {
        Self(Kind::Current(element.into()))
    }

    pub(super) fn within(&self, circuit: &Circuit) -> Result<solver::Quantity> {
        Ok(match &self.0 {
            Kind::Voltage(pos, neg) => {
                solver::Quantity::Voltage(circuit.find_node(pos)?, circuit.find_node(neg)?)
            }
            Kind::Current(element) => solver::Quantity::Current(circuit.find_element(element)?),
        })
    }
}

impl Circuit {
    fn quantities(&self, variables: &[Variable]) -> Result<Vec<solver::Quantity>> {
        variables
            .iter()
            .map(|variable| variable.within(self))
            .collect()
    }

    /// The value of each variable at the operating point.
    pub fn operating_point(&self, variables: &[Variable]) -> Result<Vec<f64>> {
        solver::operating_point(self.network(), &self.options, &self.quantities(variables)?)
            .map_err(|cause| explain(&self.deck, &cause))
    }

    /// One row of the variables for each of the `values` that a source or a resistor is given.
    pub fn dc(
        &self,
        element: &str,
        values: &[f64],
        variables: &[Variable],
    ) -> Result<Vec<Vec<f64>>> {
        let sweep = Sweep::new(self.find_element(element)?, values);
        solver::dc_sweep(
            self.network(),
            &self.options,
            &sweep,
            None,
            &self.quantities(variables)?,
        )
        .map_err(|cause| explain(&self.deck, &cause))
    }

    /// One row of the variables' phasors for each frequency, linearised at the operating point.
    pub fn ac(&self, hertz: &[f64], variables: &[Variable]) -> Result<Vec<Vec<Complex64>>> {
        solver::ac_sweep(
            self.network(),
            &self.options,
            hertz,
            &self.quantities(variables)?,
        )
        .map_err(|cause| explain(&self.deck, &cause))
    }
}
