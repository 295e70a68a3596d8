//! How a value follows the temperature.

use crate::SolverOptions;

#[derive(Default)]
pub struct Thermal {
    pub tc1: Option<f64>,
    pub tc2: Option<f64>,
    /// In percent for each degree. It takes the place of the other two.
    pub tce: Option<f64>,
    pub temp: Option<f64>,
    pub dtemp: Option<f64>,
    pub tnom: Option<f64>,
}

impl Thermal {
    pub fn factor(&self, options: &SolverOptions) -> f64 {
        let celsius = self
            .temp
            .unwrap_or(options.temp + self.dtemp.unwrap_or(0.0));
        let rise = celsius - self.tnom.unwrap_or(options.tnom);
        match self.tce {
            Some(percent) => 1.01_f64.powf(percent * rise),
            None => 1.0 + rise * (self.tc1.unwrap_or(0.0) + rise * self.tc2.unwrap_or(0.0)),
        }
    }
}
