//! A word of memory.

use cosimo_kernel::{Firing, In, Logic, LogicVec, Out, Ports, Result, Setup, Star};

use super::bus::bus_level;
use super::control::{Action, Control};
use super::driver::{Driver, Timing, buffered, delay_builders};
use crate::check;

/// D flip-flops for a whole bus.
#[derive(Ports)]
pub struct Register {
    input: In<LogicVec>,
    /// Stores the input as it rises.
    clock: In<Logic>,
    /// Clears at once. Optional.
    reset: In<Logic>,
    /// Lets edges count. Optional.
    enable: In<Logic>,
    output: Out<LogicVec>,
    width: usize,
    value: LogicVec,
    timing: Timing,
    control: Control,
    driver: Driver<LogicVec>,
}

impl Register {
    /// A register of `width` bits, all U.
    pub fn new(width: usize) -> Self {
        Self {
            input: In::new(),
            clock: In::new(),
            reset: In::new(),
            enable: In::new(),
            output: Out::new(),
            width,
            value: LogicVec::filled(width, Logic::U),
            timing: Timing::NEXT_MICROSTEP,
            control: Control::default(),
            driver: Driver::default(),
        }
    }

    /// Sets what it holds at time zero.
    #[must_use]
    pub fn initial(self, value: LogicVec) -> Self {
        Self { value, ..self }
    }

    delay_builders!();
}

impl Star for Register {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        check::at_least_one("width", self.width)?;
        let rule = format!("{} bits wide", self.width);
        check::parameter(
            self.value.len() == self.width,
            "initial",
            &self.value,
            &rule,
        )?;
        self.driver.setup(setup, &self.output, self.timing)?;
        self.control.setup(setup, &self.clock, &self.enable)
    }

    fn begin(&mut self, cx: &mut Firing) -> Result<()> {
        self.driver.begin(cx, &self.output, self.value.clone());
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let next = bus_level(cx, &self.input, self.width)?;
        match self
            .control
            .action(cx, &self.clock, &self.reset, &self.enable)
        {
            Action::Reset => self.value.fill(Logic::Zero),
            Action::Load => self.value = next.iter().copied().map(buffered).collect(),
            Action::Hold => {}
        }
        self.driver.drive(cx, &self.output, self.value.clone());
        Ok(())
    }
}
