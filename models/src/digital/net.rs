//! Wires with several drivers.

use cosimo_kernel::{Firing, In, Logic, Out, Ports, Result, Setup, Star};

use super::driver::{Driver, Timing, buffered, delay_builders, level};
use crate::check;

/// A buffer while `enable` is high, Z while it is low, and X while it is unknown.
#[derive(Default, Ports)]
pub struct TriState {
    input: In<Logic>,
    /// Whether to drive the output.
    enable: In<Logic>,
    output: Out<Logic>,
    timing: Timing,
    driver: Driver<Logic>,
}

impl TriState {
    /// A buffer with no delay.
    pub fn new() -> Self {
        Self::default()
    }

    delay_builders!();
}

impl Star for TriState {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.driver.setup(setup, &self.output, self.timing)?;
        check::connected(setup, "enable", &self.enable)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let input = level(cx, &self.input);
        let result = match level(cx, &self.enable).to_bool() {
            Some(true) => buffered(input),
            Some(false) => Logic::Z,
            None => Logic::X,
        };
        self.driver.drive(cx, &self.output, result);
        Ok(())
    }
}

/// Resolves several drivers into one value, as a `std_logic` signal does.
///
/// A driver that has sent nothing is U, and so then is the net.
#[derive(Ports)]
pub struct Net {
    /// One for each driver.
    inputs: Vec<In<Logic>>,
    output: Out<Logic>,
    pull: Option<Logic>,
    driver: Driver<Logic>,
}

impl Net {
    /// A net with `inputs` drivers.
    pub fn new(inputs: usize) -> Self {
        Self {
            inputs: In::bank(inputs),
            output: Out::new(),
            pull: None,
            driver: Driver::default(),
        }
    }

    /// Adds a resistor that drives H.
    #[must_use]
    pub fn pull_up(self) -> Self {
        self.pulled(Logic::H)
    }

    /// Adds a resistor that drives L.
    #[must_use]
    pub fn pull_down(self) -> Self {
        self.pulled(Logic::L)
    }

    fn pulled(self, to: Logic) -> Self {
        Self {
            pull: Some(self.pull.map_or(to, |pull| pull.resolve(to))),
            ..self
        }
    }
}

impl Star for Net {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        check::at_least_one("inputs", self.inputs.len())?;
        check::all_connected(setup, "inputs", &self.inputs)?;
        self.driver.setup(setup, &self.output, Timing::Immediate)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let drivers = self.inputs.iter().map(|input| level(cx, input));
        let result = drivers.chain(self.pull).reduce(Logic::resolve);
        self.driver
            .drive(cx, &self.output, result.unwrap_or_default());
        Ok(())
    }
}
