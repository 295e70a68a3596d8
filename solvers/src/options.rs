//! Settings of a transient run.

use crate::error::{Result, SolverError};

/// Settings of a [`Transient`](crate::Transient). The defaults suit picosecond crossings.
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    pub(crate) uic: bool,
    pub(crate) relative_tolerance: f64,
    pub(crate) absolute_tolerance: f64,
    pub(crate) exact_state_limit: usize,
    pub(crate) pwl_tolerance: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            uic: false,
            relative_tolerance: 1e-9,
            absolute_tolerance: 1e-15,
            exact_state_limit: 24,
            pwl_tolerance: 1e-2,
        }
    }
}

impl Options {
    /// Starts from the given initial conditions instead of the operating point.
    #[must_use]
    pub fn uic(self, uic: bool) -> Self {
        Self { uic, ..self }
    }

    /// Sets the error allowed in a step on anything watched or traced, as a share of the
    /// signal's size: from 1e-12 to 1e-2, and 1e-9 by default.
    #[must_use]
    pub fn relative_tolerance(self, relative_tolerance: f64) -> Self {
        Self {
            relative_tolerance,
            ..self
        }
    }

    /// Sets the error in volts or amperes that is always allowed: 1e-15 by default.
    #[must_use]
    pub fn absolute_tolerance(self, absolute_tolerance: f64) -> Self {
        Self {
            absolute_tolerance,
            ..self
        }
    }

    /// Solves a block exactly only if it has fewer states than this: 24 by default.
    /// With 0, every block takes the sparse method.
    #[must_use]
    pub fn exact_state_limit(self, exact_state_limit: usize) -> Self {
        Self {
            exact_state_limit,
            ..self
        }
    }

    /// Sets how far the pwl engine's straight segments may stray from a smooth device's curve,
    /// as a share of the control voltage: from 1e-6 to 0.1, and 0.01 by default.
    #[must_use]
    pub fn pwl_tolerance(self, pwl_tolerance: f64) -> Self {
        Self {
            pwl_tolerance,
            ..self
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        SolverError::unless(
            (1e-6..=0.1).contains(&self.pwl_tolerance),
            "the pwl tolerance",
            "from 1e-6 to 0.1",
        )?;
        SolverError::unless(
            (1e-12..=1e-2).contains(&self.relative_tolerance),
            "the relative tolerance",
            "from 1e-12 to 1e-2",
        )?;
        SolverError::unless(
            self.absolute_tolerance > 0.0 && self.absolute_tolerance.is_finite(),
            "the absolute tolerance",
            "positive and finite",
        )
    }
}
