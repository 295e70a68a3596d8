//! `.options`.

use super::Settings;
use crate::Problem;
use crate::diagnostic::Result;
use crate::flatten::Scope;
use crate::text::{Cursor, Span};

/// The tolerances that a deck sets. Each is above 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SolverOptions {
    /// Relative tolerance.
    pub reltol: Option<f64>,
    /// Absolute tolerance of currents, in amperes.
    pub abstol: Option<f64>,
    /// Absolute tolerance of voltages, in volts.
    pub vntol: Option<f64>,
}

/// Options that would change the circuit, and so cannot be passed over.
const UNSUPPORTED: [&str; 8] = [
    "rshunt", "cshunt", "gshunt", "rseries", "temp", "tnom", "scale", "parhier",
];

pub(super) fn read(
    keyword: Span<'_>,
    mut cursor: Cursor<'_>,
    scope: &Scope<'_>,
    settings: &mut Settings,
) -> Result<()> {
    let options = &mut settings.options;
    let mut passed_over = Vec::new();
    while !cursor.at_end() {
        let name = cursor.word("an option")?;
        let tolerance = match name.text() {
            "reltol" => &mut options.reltol,
            "abstol" => &mut options.abstol,
            "vntol" => &mut options.vntol,
            other if UNSUPPORTED.contains(&other) => {
                return Err(name.unsupported(format!("option `{}`", name.typed())));
            }
            other => {
                if cursor.eat("=") {
                    cursor.assigned_value()?;
                }
                passed_over.push(other);
                continue;
            }
        };
        cursor.eat("=");
        *tolerance = Some(scope.positive(name.text(), cursor.assigned_value()?)?);
    }
    if !passed_over.is_empty() {
        let message = format!("these options have no effect: {}", passed_over.join(", "));
        scope.warn(keyword.error(Problem::NoEffect, message));
    }
    Ok(())
}
