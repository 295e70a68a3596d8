//! Settings of a transient run.

use crate::error::{Result, SolverError};
use crate::time::Femtos;

/// Which engine runs a transient.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EngineChoice {
    /// `Pwl` when it is exact for the circuit, else `Newton`.
    #[default]
    Auto,
    /// Every device is linear within a region; smooth ones are cut into regions.
    Pwl,
    /// Smooth device equations, solved by iteration in each step.
    Newton,
}

/// How the newton engine steps through time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Backward differences of order 1 to 5, whichever allows the longest step.
    #[default]
    Adaptive,
    /// Backward differences of order 1 and 2, which are L-stable.
    Gear,
    /// The trapezoidal rule, which does not damp, with an L-stable step wherever it would ring.
    Trapezoidal,
}

/// Settings of a [`Transient`](crate::Transient). The defaults suit picosecond crossings.
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    pub(crate) uic: bool,
    pub(crate) relative_tolerance: f64,
    pub(crate) absolute_tolerance: f64,
    pub(crate) exact_state_limit: usize,
    pub(crate) engine: EngineChoice,
    pub(crate) method: Method,
    pub(crate) reltol: f64,
    pub(crate) vntol: f64,
    pub(crate) abstol: f64,
    pub(crate) gmin: f64,
    pub(crate) max_step: Femtos,
    pub(crate) pwl_tolerance: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            uic: false,
            relative_tolerance: 1e-9,
            absolute_tolerance: 1e-15,
            exact_state_limit: 24,
            engine: EngineChoice::Auto,
            method: Method::Adaptive,
            reltol: 1e-3,
            vntol: 1e-6,
            abstol: 1e-12,
            gmin: 1e-12,
            max_step: Femtos::MAX,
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

    /// Chooses the engine for a transient.
    #[must_use]
    pub fn engine(self, engine: EngineChoice) -> Self {
        Self { engine, ..self }
    }

    /// Chooses the newton engine's method.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets the newton engine's relative tolerance, on SPICE's scale: 1e-3 by default.
    #[must_use]
    pub fn reltol(self, reltol: f64) -> Self {
        Self { reltol, ..self }
    }

    /// Sets the error in volts that the newton engine always allows: 1e-6 by default.
    #[must_use]
    pub fn vntol(self, vntol: f64) -> Self {
        Self { vntol, ..self }
    }

    /// Sets the error in amperes that the newton engine always allows: 1e-12 by default.
    #[must_use]
    pub fn abstol(self, abstol: f64) -> Self {
        Self { abstol, ..self }
    }

    /// Sets the conductance across every junction: 1e-12 by default.
    #[must_use]
    pub fn gmin(self, gmin: f64) -> Self {
        Self { gmin, ..self }
    }

    /// Bounds the newton engine's steps, which otherwise only the tolerances do.
    #[must_use]
    pub fn max_step(self, max_step: Femtos) -> Self {
        Self { max_step, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        SolverError::unless(
            self.reltol > 0.0 && self.reltol < 1.0,
            "reltol",
            "between 0 and 1",
        )?;
        for (name, value) in [("vntol", self.vntol), ("abstol", self.abstol)] {
            SolverError::unless(
                value > 0.0 && value.is_finite(),
                name,
                "positive and finite",
            )?;
        }
        SolverError::unless(
            (0.0..f64::INFINITY).contains(&self.gmin),
            "gmin",
            "finite and not negative",
        )?;
        SolverError::unless(self.max_step > 0, "the longest step", "at least 1 fs")?;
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
