//! Running an assembled job, and reading its results.

use std::rc::Rc;

use cosimo_netlist::{Deck, MeasurementKind};
use cosimo_waves::Reading;

use super::BridgeInfo;
use crate::{Ending, Error, Result, Run, Time, Universe};

/// A [`Job`](crate::Job) that is ready to run.
pub struct Simulation {
    pub(super) universe: Universe,
    pub(super) deck: Rc<Deck>,
    pub(super) stop: Time,
    /// One for each `.meas` card, but none for a formula.
    pub(super) readings: Vec<Option<Reading>>,
    pub(super) bridges: Vec<BridgeInfo>,
    pub(super) warnings: Vec<String>,
}

/// The outcome of one `.meas` card.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measured {
    /// Its name, as typed.
    pub name: String,
    /// Its value in SI units, or why there is none.
    pub value: Result<f64>,
}

impl Simulation {
    /// The time at which it will stop.
    pub fn stop_time(&self) -> Time {
        self.stop
    }

    /// The HDL ports that meet the circuit.
    pub fn bridges(&self) -> &[BridgeInfo] {
        &self.bridges
    }

    /// What was doubtful in the files. The HDL compiler's warnings join once it has begun to run.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings
            .iter()
            .chain(self.universe.warnings())
            .map(String::as_str)
    }

    /// The universe: to run it in parts, or to read its statistics.
    pub fn universe(&mut self) -> &mut Universe {
        &mut self.universe
    }

    /// Runs to the stop time or the HDL's `$finish`, and completes files and measurements.
    ///
    /// After an interrupt they stay open: run again, or [finish](Universe::finish) the universe.
    pub fn run(&mut self) -> Result<Run> {
        let run = self.universe.run_until(self.stop)?;
        if run.ending != Ending::Paused {
            return Ok(run);
        }
        self.universe.finish()?;
        self.universe.run_until(self.stop)
    }

    /// The deck's measurements, in its order.
    pub fn measurements(&self) -> Vec<Measured> {
        let mut numbers = Vec::new();
        let mut results = Vec::new();
        for (card, reading) in self.deck.measurements().iter().zip(&self.readings) {
            let value = match (&card.kind, reading) {
                (MeasurementKind::Formula(formula), _) => formula
                    .evaluate(&numbers)
                    .map_err(|cause| cause.message().to_owned()),
                (_, reading) => {
                    let reading = reading.as_ref().expect("only a formula has no recorder");
                    reading
                        .get()
                        .map(|value| value.as_f64())
                        .map_err(|cause| cause.to_string())
                }
            };
            numbers.push(value.as_ref().ok().copied());
            let explain = |cause| {
                Error::simulation(format!(
                    "{}: `{}` was not measured: {cause}",
                    card.location, card.name
                ))
            };
            results.push(Measured {
                name: card.name.clone(),
                value: value.map_err(explain),
            });
        }
        results
    }

    /// The value of the measurement `name`.
    pub fn measurement(&self, name: &str) -> Result<f64> {
        let found = self
            .measurements()
            .into_iter()
            .find(|measured| measured.name.eq_ignore_ascii_case(name));
        found
            .ok_or_else(|| Error::input(format!("the deck has no measurement `{name}`")))?
            .value
    }
}
