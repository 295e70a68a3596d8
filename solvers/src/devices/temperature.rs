//! SPICE's rules for moving parameters from the temperature at which they were measured.

/// In coulombs. The constants are those of ngspice.
pub(super) const ELECTRON_CHARGE: f64 = 1.602_176_620_8e-19;
const BOLTZMANN: f64 = 1.380_648_52e-23;
const ZERO_CELSIUS: f64 = 273.15;
/// The rules for junctions are written around 27 °C.
const REFERENCE: Kelvin = Kelvin(300.15);

#[derive(Clone, Copy, Debug)]
pub(super) struct Kelvin(pub f64);

impl Kelvin {
    /// kT/q.
    pub fn thermal_volts(self) -> f64 {
        self.0 * BOLTZMANN / ELECTRON_CHARGE
    }

    /// Of silicon, in volts.
    pub fn band_gap(self) -> f64 {
        1.16 - 7.02e-4 * self.0 * self.0 / (self.0 + 1108.0)
    }

    /// A built-in potential here is this offset plus a part in proportion to the temperature.
    fn potential_offset(self) -> f64 {
        let ratio = self.0 / REFERENCE.0;
        self.band_gap() - 1.115_087_7 * ratio - 3.0 * self.thermal_volts() * ratio.ln()
    }
}

/// A device's temperature, and the one for which its parameters are given.
#[derive(Clone, Copy, Debug)]
pub(super) struct Temperature {
    pub actual: Kelvin,
    pub nominal: Kelvin,
}

impl Temperature {
    pub fn celsius(actual: f64, nominal: f64) -> Self {
        Self {
            actual: Kelvin(actual + ZERO_CELSIUS),
            nominal: Kelvin(nominal + ZERO_CELSIUS),
        }
    }

    pub fn thermal_volts(self) -> f64 {
        self.actual.thermal_volts()
    }

    pub fn ratio(self) -> f64 {
        self.actual.0 / self.nominal.0
    }

    pub fn rise(self) -> f64 {
        self.actual.0 - self.nominal.0
    }

    /// The factor for a parameter with these first- and second-order coefficients.
    pub fn quadratic(self, first: f64, second: f64) -> f64 {
        1.0 + self.rise() * (first + self.rise() * second)
    }

    /// The factor for the saturation current of a junction.
    pub fn saturation(self, band_gap: f64, exponent: f64, emission: f64) -> f64 {
        let activation = (self.ratio() - 1.0) * band_gap / self.thermal_volts();
        ((activation + exponent * self.ratio().ln()) / emission).exp()
    }

    /// A built-in potential, from its nominal value.
    pub fn potential(self, nominal: f64) -> f64 {
        (nominal - self.nominal.potential_offset()) * self.ratio() + self.actual.potential_offset()
    }

    /// The factor for the zero-bias capacitance of a junction with this nominal potential.
    pub fn capacitance(self, potential: f64, grading: f64) -> f64 {
        let reference = Self {
            actual: REFERENCE,
            ..self
        }
        .potential(potential);
        let factor = |at: Kelvin, potential: f64| {
            1.0 + grading * (4e-4 * (at.0 - REFERENCE.0) - (potential / reference - 1.0))
        };
        factor(self.actual, self.potential(potential)) / factor(self.nominal, potential)
    }
}
