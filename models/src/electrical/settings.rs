//! How a circuit is solved. Each of these overrides what its deck says.

use cosimo_kernel::Time;
use cosimo_solvers::{EngineChoice, Method, Options};

use super::Circuit;

impl Circuit {
    fn with(mut self, change: impl FnOnce(Options) -> Options) -> Self {
        self.options = change(std::mem::take(&mut self.options));
        self
    }

    /// Chooses the engine. The default is pwl where that is exact, else newton.
    #[must_use]
    pub fn engine(self, engine: EngineChoice) -> Self {
        self.with(|options| options.engine(engine))
    }

    /// Sets how far the pwl engine's straight pieces may stray from a smooth device's curve.
    #[must_use]
    pub fn pwl_tolerance(self, tolerance: f64) -> Self {
        self.with(|options| options.pwl_tolerance(tolerance))
    }

    /// Sets the newton engine's relative tolerance, as `.options reltol` does.
    #[must_use]
    pub fn reltol(self, tolerance: f64) -> Self {
        self.with(|options| options.reltol(tolerance))
    }

    /// Chooses how the newton engine steps through time.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        self.with(|options| options.method(method))
    }

    /// Bounds the newton engine's steps, which otherwise only its tolerances do.
    #[must_use]
    pub fn max_step(self, longest: Time) -> Self {
        self.with(|options| options.max_step(longest.as_fs()))
    }
}
