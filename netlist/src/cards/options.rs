//! `.options` and `.temp`.

use super::Settings;
use crate::Problem;
use crate::diagnostic::Result;
use crate::flatten::Scope;
use crate::text::{Cursor, Span};

/// The settings of `.options` and `.temp`, each in SI units or degrees Celsius.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolverOptions {
    /// Relative tolerance.
    pub reltol: Option<f64>,
    /// Absolute tolerance of currents.
    pub abstol: Option<f64>,
    /// Absolute tolerance of voltages.
    pub vntol: Option<f64>,
    /// The conductance across every junction.
    pub gmin: Option<f64>,
    /// The integration method.
    pub method: Option<Integration>,
    /// The circuit's temperature: 27 unless set.
    pub temp: f64,
    /// The temperature at which models were measured: 27 unless set.
    pub tnom: f64,
    /// Multiplies the dimensions of devices: 1 unless set.
    pub scale: f64,
    /// The default channel length: 100 um unless set.
    pub defl: f64,
    /// The default channel width: 100 um unless set.
    pub defw: f64,
    /// The default drain area: 0 unless set.
    pub defad: f64,
    /// The default source area: 0 unless set.
    pub defas: f64,
    /// A resistance from every node to ground.
    pub rshunt: Option<f64>,
    /// A capacitance from every node to ground.
    pub cshunt: Option<f64>,
}

/// The value of `.options method=`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Integration {
    /// `trap`
    Trapezoidal,
    /// `gear`
    Gear,
}

impl Default for SolverOptions {
    fn default() -> Self {
        Self {
            reltol: None,
            abstol: None,
            vntol: None,
            gmin: None,
            method: None,
            temp: 27.0,
            tnom: 27.0,
            scale: 1.0,
            defl: 1e-4,
            defw: 1e-4,
            defad: 0.0,
            defas: 0.0,
            rshunt: None,
            cshunt: None,
        }
    }
}

/// Options that would change the circuit, and so cannot be passed over.
const UNSUPPORTED: [&str; 5] = ["gshunt", "rseries", "parhier", "scalm", "badmos3"];

/// Xyce's groups of options for its own solvers, in which even `reltol` means something else.
const FOREIGN_GROUPS: [&str; 5] = ["timeint", "nonlin", "nonlin-tran", "linsol", "output"];

/// The options that have an effect.
pub(super) const NAMES: [&str; 14] = [
    "reltol", "abstol", "vntol", "gmin", "temp", "tnom", "scale", "defl", "defw", "defad", "defas",
    "rshunt", "cshunt", "method",
];

pub(super) fn read(
    keyword: Span<'_>,
    cursor: Cursor<'_>,
    scope: &Scope<'_>,
    settings: &mut Settings,
) -> Result<()> {
    let passed_over = settings.options.read(cursor, scope)?;
    if !passed_over.is_empty() {
        let message = format!("these options have no effect: {}", passed_over.join(", "));
        scope.warn(keyword.error(Problem::NoEffect, message));
    }
    Ok(())
}

pub(super) fn read_temperature(
    _: Span<'_>,
    mut cursor: Cursor<'_>,
    scope: &Scope<'_>,
    settings: &mut Settings,
) -> Result<()> {
    cursor.eat("=");
    settings.temperature = Some(celsius(scope, cursor.value("a temperature")?)?);
    match cursor.at_end() {
        true => Ok(()),
        false => Err(cursor.value("")?.unsupported("list of temperatures")),
    }
}

fn celsius(scope: &Scope<'_>, text: Span<'_>) -> Result<f64> {
    scope.checked("a temperature", text, "above -273.15", |t| t > -273.15)
}

impl SolverOptions {
    /// Returns the names of the options that have no effect.
    pub(super) fn read<'a>(
        &mut self,
        mut cursor: Cursor<'a>,
        scope: &Scope<'_>,
    ) -> Result<Vec<&'a str>> {
        let mut passed_over = Vec::new();
        while !cursor.at_end() {
            let name = cursor.word("an option")?;
            if FOREIGN_GROUPS.contains(&name.text()) {
                passed_over.push(name.text());
                break;
            }
            if self.set(name, &mut cursor, scope)? || name.text() == "device" {
                continue;
            }
            if cursor.eat("=") {
                cursor.assigned_value()?;
            }
            passed_over.push(name.text());
        }
        Ok(passed_over)
    }

    /// Reads the value of the option `name`, and says whether it is one that has an effect.
    fn set(&mut self, name: Span<'_>, cursor: &mut Cursor<'_>, scope: &Scope<'_>) -> Result<bool> {
        let key = name.text();
        let mut value = || {
            cursor.eat("=");
            cursor.assigned_value()
        };
        match key {
            "reltol" => self.reltol = Some(scope.positive(key, value()?)?),
            "abstol" => self.abstol = Some(scope.positive(key, value()?)?),
            "vntol" => self.vntol = Some(scope.positive(key, value()?)?),
            "gmin" => self.gmin = Some(scope.non_negative(key, value()?)?),
            "temp" => self.temp = celsius(scope, value()?)?,
            "tnom" => self.tnom = celsius(scope, value()?)?,
            "scale" => self.scale = scope.positive(key, value()?)?,
            "defl" => self.defl = scope.positive(key, value()?)?,
            "defw" => self.defw = scope.positive(key, value()?)?,
            "defad" => self.defad = scope.non_negative(key, value()?)?,
            "defas" => self.defas = scope.non_negative(key, value()?)?,
            "rshunt" => self.rshunt = Some(scope.positive(key, value()?)?),
            "cshunt" => self.cshunt = Some(scope.non_negative(key, value()?)?),
            "method" => {
                self.method = match value()?.unquoted().text() {
                    "gear" | "8" => Some(Integration::Gear),
                    "trap" | "trapezoidal" | "modtrap" | "7" => Some(Integration::Trapezoidal),
                    _ => return Ok(false),
                }
            }
            _ if UNSUPPORTED.contains(&key) => {
                return Err(name.unsupported(format!("option `{}`", name.typed())));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}
