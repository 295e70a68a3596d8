//! Logic with no memory.

use std::ops::{BitAnd, BitOr, BitXor};

use cosimo_kernel::{Firing, In, Logic, Out, Ports, Result, Setup, Star};

use super::driver::{Driver, Timing, buffered, delay_builders, level};
use crate::check;

/// A gate with any number of inputs. A loop of gates needs a delay in one of them.
#[derive(Ports)]
pub struct Gate {
    inputs: Vec<In<Logic>>,
    output: Out<Logic>,
    operation: fn(Logic, Logic) -> Logic,
    inverts: bool,
    timing: Timing,
    driver: Driver<Logic>,
}

impl Gate {
    /// 1 if all inputs are.
    pub fn and(inputs: usize) -> Self {
        Self::of(Logic::bitand, false, inputs)
    }

    /// 0 if all inputs are 1.
    pub fn nand(inputs: usize) -> Self {
        Self::of(Logic::bitand, true, inputs)
    }

    /// 1 if any input is.
    pub fn or(inputs: usize) -> Self {
        Self::of(Logic::bitor, false, inputs)
    }

    /// 0 if any input is 1.
    pub fn nor(inputs: usize) -> Self {
        Self::of(Logic::bitor, true, inputs)
    }

    /// 1 if an odd number of inputs are.
    pub fn xor(inputs: usize) -> Self {
        Self::of(Logic::bitxor, false, inputs)
    }

    /// 1 if an even number of inputs are.
    pub fn xnor(inputs: usize) -> Self {
        Self::of(Logic::bitxor, true, inputs)
    }

    fn of(operation: fn(Logic, Logic) -> Logic, inverts: bool, inputs: usize) -> Self {
        Self {
            inputs: In::bank(inputs),
            output: Out::new(),
            operation,
            inverts,
            timing: Timing::Immediate,
            driver: Driver::default(),
        }
    }

    delay_builders!();
}

impl Star for Gate {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        check::at_least_one("inputs", self.inputs.len())?;
        self.driver.setup(setup, &self.output, self.timing)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let levels = self.inputs.iter().map(|input| level(cx, input));
        let result = levels.reduce(self.operation).unwrap_or_default();
        self.driver
            .drive(cx, &self.output, result ^ self.inverts.into());
        Ok(())
    }
}

/// A buffer or an inverter. Weak values leave it strong.
#[derive(Default, Ports)]
pub struct Buffer {
    input: In<Logic>,
    output: Out<Logic>,
    inverts: bool,
    timing: Timing,
    driver: Driver<Logic>,
}

impl Buffer {
    /// A buffer that keeps its input's sense.
    pub fn new() -> Self {
        Self::default()
    }

    /// A NOT gate.
    pub fn inverting() -> Self {
        Self {
            inverts: true,
            ..Self::new()
        }
    }

    delay_builders!();
}

impl Star for Buffer {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.driver.setup(setup, &self.output, self.timing)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let result = level(cx, &self.input) ^ self.inverts.into();
        self.driver.drive(cx, &self.output, result);
        Ok(())
    }
}

/// Buffers the input that `select` numbers.
///
/// While bits of `select` are unknown, the output is X unless all the inputs that they could mean agree.
#[derive(Ports)]
pub struct Multiplexer {
    inputs: Vec<In<Logic>>,
    /// The number of an input, most significant bit first.
    select: Vec<In<Logic>>,
    output: Out<Logic>,
    timing: Timing,
    driver: Driver<Logic>,
}

impl Multiplexer {
    /// A choice between `inputs` signals, which must be 2, 4, 8 or another power of two.
    pub fn new(inputs: usize) -> Self {
        Self {
            inputs: In::bank(inputs),
            select: In::bank(inputs.max(1).ilog2() as usize),
            output: Out::new(),
            timing: Timing::Immediate,
            driver: Driver::default(),
        }
    }

    delay_builders!();
}

impl Star for Multiplexer {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        let count = self.inputs.len();
        check::parameter(
            count > 1 && count.is_power_of_two(),
            "inputs",
            count,
            "a power of two from 2 up",
        )?;
        self.driver.setup(setup, &self.output, self.timing)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let (known, ones) = self.select.iter().fold((0, 0), |(known, ones), bit| {
            let bit = level(cx, bit).to_bool();
            (
                known << 1 | usize::from(bit.is_some()),
                ones << 1 | usize::from(bit == Some(true)),
            )
        });
        let levels = self.inputs.iter().map(|input| buffered(level(cx, input)));
        let candidates = levels.zip(0..).filter(|(_, index)| index & known == ones);
        let result = candidates
            .map(|(value, _)| value)
            .reduce(|a, b| if a == b { a } else { Logic::X });
        self.driver
            .drive(cx, &self.output, result.unwrap_or_default());
        Ok(())
    }
}
