//! Between single bits, buses and numbers.

use cosimo_kernel::{Error, Firing, In, Logic, LogicVec, Out, Ports, Result, Setup, Star};

use super::driver::{Driver, Timing, level};
use crate::check;

/// Joins bits into a bus. A bit that has had no value yet is U.
#[derive(Ports)]
pub struct BusMerge {
    /// The bits, leftmost first.
    inputs: Vec<In<Logic>>,
    output: Out<LogicVec>,
    driver: Driver<LogicVec>,
}

impl BusMerge {
    /// A merge of `width` bits.
    pub fn new(width: usize) -> Self {
        Self {
            inputs: In::bank(width),
            output: Out::new(),
            driver: Driver::default(),
        }
    }
}

impl Star for BusMerge {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        check::at_least_one("width", self.inputs.len())?;
        self.driver.setup(setup, &self.output, Timing::Immediate)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let bus = self.inputs.iter().map(|bit| level(cx, bit)).collect();
        self.driver.drive(cx, &self.output, bus);
        Ok(())
    }
}

/// Takes a bus apart. A bus of another width is an error.
#[derive(Ports)]
pub struct BusSplit {
    input: In<LogicVec>,
    /// The bits, leftmost first.
    outputs: Vec<Out<Logic>>,
    drivers: Vec<Driver<Logic>>,
}

impl BusSplit {
    /// A split into `width` bits.
    pub fn new(width: usize) -> Self {
        Self {
            input: In::new(),
            outputs: Out::bank(width),
            drivers: (0..width).map(|_| Driver::default()).collect(),
        }
    }
}

impl Star for BusSplit {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        check::at_least_one("width", self.outputs.len())?;
        let mut bits = self.drivers.iter_mut().zip(&self.outputs);
        bits.try_for_each(|(driver, output)| driver.setup(setup, output, Timing::Immediate))
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let bus = bus_level(cx, &self.input, self.outputs.len())?;
        for ((driver, output), &bit) in self.drivers.iter_mut().zip(&self.outputs).zip(bus.iter()) {
            driver.drive(cx, output, bit);
        }
        Ok(())
    }
}

/// Writes a number on a bus. A number that does not fit is an error.
#[derive(Ports)]
pub struct NumberToBus {
    input: In<i64>,
    output: Out<LogicVec>,
    coding: Coding,
    driver: Driver<LogicVec>,
}

impl NumberToBus {
    /// Plain binary in `width` bits, at most 63.
    pub fn unsigned(width: usize) -> Self {
        Self::of(Coding {
            width,
            signed: false,
        })
    }

    /// Two's complement in `width` bits, at most 64.
    pub fn signed(width: usize) -> Self {
        Self::of(Coding {
            width,
            signed: true,
        })
    }

    fn of(coding: Coding) -> Self {
        Self {
            input: In::new(),
            output: Out::new(),
            coding,
            driver: Driver::default(),
        }
    }
}

impl Star for NumberToBus {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.coding.check()?;
        self.driver.setup(setup, &self.output, Timing::Immediate)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let Some(number) = cx.latest(&self.input) else {
            return Ok(());
        };
        let Coding { width, signed } = self.coding;
        if self.coding.decode(number as u64) != number {
            let kind = if signed { "signed" } else { "unsigned" };
            return Err(Error::simulation(format!(
                "{number} does not fit in {width} {kind} bits"
            )));
        }
        self.driver
            .drive(cx, &self.output, LogicVec::from_u64(width, number as u64));
        Ok(())
    }
}

/// Reads a bus as a number. A bus with an unknown bit is an error, unless it is given a number.
#[derive(Ports)]
pub struct BusToNumber {
    input: In<LogicVec>,
    output: Out<i64>,
    coding: Coding,
    unknown: Option<i64>,
    driver: Driver<i64>,
}

impl BusToNumber {
    /// Plain binary in `width` bits, at most 63.
    pub fn unsigned(width: usize) -> Self {
        Self::of(Coding {
            width,
            signed: false,
        })
    }

    /// Two's complement in `width` bits, at most 64.
    pub fn signed(width: usize) -> Self {
        Self::of(Coding {
            width,
            signed: true,
        })
    }

    /// Sends `number` for a bus with a bit that is neither high nor low.
    #[must_use]
    pub fn unknown(self, number: i64) -> Self {
        Self {
            unknown: Some(number),
            ..self
        }
    }

    fn of(coding: Coding) -> Self {
        Self {
            input: In::new(),
            output: Out::new(),
            coding,
            unknown: None,
            driver: Driver::default(),
        }
    }
}

impl Star for BusToNumber {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.coding.check()?;
        self.driver.setup(setup, &self.output, Timing::Immediate)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let bus = bus_level(cx, &self.input, self.coding.width)?;
        let number = bus
            .to_u64()
            .map(|bits| self.coding.decode(bits))
            .or(self.unknown);
        let number = number.ok_or_else(|| {
            Error::simulation(format!("the bus is {bus}, which is no number"))
                .with_hint("choose a number for such values with `.unknown(..)`")
        })?;
        self.driver.drive(cx, &self.output, number);
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Coding {
    width: usize,
    signed: bool,
}

impl Coding {
    fn check(self) -> Result<()> {
        check_width(self.width, 63 + usize::from(self.signed))
    }

    /// The number in the low `width` of `bits`.
    fn decode(self, bits: u64) -> i64 {
        let spare = 64 - self.width;
        let top = bits << spare;
        if self.signed {
            top as i64 >> spare
        } else {
            (top >> spare) as i64
        }
    }
}

fn check_width(width: usize, most: usize) -> Result<()> {
    check::parameter(
        (1..=most).contains(&width),
        "width",
        width,
        &format!("from 1 to {most}"),
    )
}

pub(super) fn largest_unsigned(width: usize) -> Result<u64> {
    check_width(width, 64).map(|()| u64::MAX >> (64 - width))
}

/// The latest value of a bus, which is all U before the first.
pub(super) fn bus_level(cx: &mut Firing, input: &In<LogicVec>, width: usize) -> Result<LogicVec> {
    match cx.latest(input) {
        None => Ok(LogicVec::filled(width, Logic::U)),
        Some(bus) if bus.len() == width => Ok(bus),
        Some(bus) => Err(Error::simulation(format!(
            "the input has {} bits, but `width` is {width}",
            bus.len()
        ))),
    }
}
