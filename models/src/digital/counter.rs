//! Counting clock edges.

use cosimo_kernel::{Firing, In, Logic, LogicVec, Out, Ports, Result, Setup, Star};

use super::bus::largest_unsigned;
use super::control::{Action, Control};
use super::driver::{Driver, Timing, delay_builders, level};
use crate::check;

/// A binary counter that wraps round in both directions.
#[derive(Ports)]
pub struct Counter {
    /// Counts as it rises.
    clock: In<Logic>,
    /// Clears at once. Optional.
    reset: In<Logic>,
    /// Lets edges count. Optional.
    enable: In<Logic>,
    /// Counts down while high. Optional.
    down: In<Logic>,
    output: Out<LogicVec>,
    width: usize,
    modulus: Option<u64>,
    highest: u64,
    count: u64,
    timing: Timing,
    control: Control,
    driver: Driver<LogicVec>,
}

impl Counter {
    /// A counter of `width` bits, at most 64, that starts at 0.
    pub fn new(width: usize) -> Self {
        Self {
            clock: In::new(),
            reset: In::new(),
            enable: In::new(),
            down: In::new(),
            output: Out::new(),
            width,
            modulus: None,
            highest: 0,
            count: 0,
            timing: Timing::NEXT_MICROSTEP,
            control: Control::default(),
            driver: Driver::default(),
        }
    }

    /// Sets the count at time zero.
    #[must_use]
    pub fn initial(self, count: u64) -> Self {
        Self { count, ..self }
    }

    /// Counts from 0 to `modulus - 1`, rather than through all the values of its width.
    #[must_use]
    pub fn modulus(self, modulus: u64) -> Self {
        Self {
            modulus: Some(modulus),
            ..self
        }
    }

    delay_builders!();
}

impl Star for Counter {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.highest = largest_unsigned(self.width)?;
        if let Some(modulus) = self.modulus {
            let rule = format!("from 1 to {}", u128::from(self.highest) + 1);
            check::parameter(
                modulus > 0 && modulus - 1 <= self.highest,
                "modulus",
                modulus,
                &rule,
            )?;
            self.highest = modulus - 1;
        }
        let rule = format!("at most {}", self.highest);
        check::parameter(self.count <= self.highest, "initial", self.count, &rule)?;
        self.driver.setup(setup, &self.output, self.timing)?;
        self.control.setup(setup, &self.clock, &self.enable)
    }

    fn begin(&mut self, cx: &mut Firing) -> Result<()> {
        self.driver
            .begin(cx, &self.output, LogicVec::from_u64(self.width, self.count));
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let down = level(cx, &self.down).is_high();
        self.count = match self
            .control
            .action(cx, &self.clock, &self.reset, &self.enable)
        {
            Action::Hold => self.count,
            Action::Load if down => self.count.checked_sub(1).unwrap_or(self.highest),
            Action::Load if self.count < self.highest => self.count + 1,
            Action::Load | Action::Reset => 0,
        };
        self.driver
            .drive(cx, &self.output, LogicVec::from_u64(self.width, self.count));
        Ok(())
    }
}
