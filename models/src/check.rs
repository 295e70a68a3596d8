//! Checks that many stars make as they are set up.

use std::fmt::Display;

use cosimo_kernel::extend::Port;
use cosimo_kernel::{Error, Result, Setup, Time};

/// Fails unless `holds`, with the parameter's name, its value and the rule that it breaks.
pub fn parameter(holds: bool, name: &str, value: impl Display, rule: &str) -> Result<()> {
    if holds {
        return Ok(());
    }
    Err(Error::input(format!(
        "`{name}` is {value}, but must be {rule}"
    )))
}

pub fn finite(name: &str, value: f64) -> Result<()> {
    parameter(value.is_finite(), name, value, "finite")
}

pub fn at_least_one(name: &str, count: usize) -> Result<()> {
    parameter(count > 0, name, count, "at least 1")
}

pub fn coefficients(name: &str, values: &[f64]) -> Result<()> {
    parameter(!values.is_empty(), name, "empty", "at least one number")?;
    match values.iter().position(|value| !value.is_finite()) {
        Some(index) => finite(&format!("{name}[{index}]"), values[index]),
        None => Ok(()),
    }
}

pub fn timed(setup: &Setup<'_>, what: &str) -> Result<()> {
    if setup.is_timed() {
        return Ok(());
    }
    Err(
        Error::input(format!("{what} needs time, which dataflow does not have"))
            .with_hint("put it in a DE universe or a DE wormhole"),
    )
}

/// For an input without which a star in DE would stay silent for ever.
pub fn connected(setup: &mut Setup<'_>, name: impl Display, port: &impl Port) -> Result<()> {
    if setup.is_connected(port) {
        return Ok(());
    }
    Err(Error::input(format!("`{name}` is not connected")))
}

pub fn all_connected(setup: &mut Setup<'_>, name: &str, bank: &[impl Port]) -> Result<()> {
    let mut ports = bank.iter().enumerate();
    ports.try_for_each(|(index, port)| connected(setup, format_args!("{name}[{index}]"), port))
}

pub fn not_negative(name: &str, value: f64) -> Result<()> {
    parameter(
        value.is_finite() && value >= 0.0,
        name,
        value,
        "finite and not negative",
    )
}

pub fn interval(low: f64, high: f64) -> Result<()> {
    parameter(
        low <= high,
        "high",
        high,
        &format!("at least `low`, which is {low}"),
    )
}

pub fn longer_than_zero(name: &str, time: Time) -> Result<()> {
    parameter(time > Time::ZERO, name, time, "longer than zero")
}

/// A rate beyond this is a slip, and its buffers would exhaust the memory.
pub fn rate(name: &str, count: usize) -> Result<()> {
    parameter(
        (1..=1 << 24).contains(&count),
        name,
        count,
        "from 1 to 16777216",
    )
}
