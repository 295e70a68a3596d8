//! Arithmetic between several signals.

use cosimo_kernel::{Firing, In, Out, Ports, Result, Setup, Star};

use crate::check;

/// Combines its inputs from first to last, by the rules of `f64`.
///
/// In dataflow it takes one sample from each. In DE it sends whenever any input has a new value,
/// using the latest of the others, once all have one.
#[derive(Ports)]
pub struct Arithmetic {
    /// The operands, in order.
    inputs: Vec<In<f64>>,
    output: Out<f64>,
    operation: Operation,
    initial: Option<f64>,
}

#[derive(Clone, Copy)]
enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
}

impl Arithmetic {
    /// The sum of `inputs` signals.
    pub fn add(inputs: usize) -> Self {
        Self::of(Operation::Add, inputs)
    }

    /// `inputs[0] - inputs[1]`.
    pub fn subtract() -> Self {
        Self::of(Operation::Subtract, 2)
    }

    /// The product of `inputs` signals.
    pub fn multiply(inputs: usize) -> Self {
        Self::of(Operation::Multiply, inputs)
    }

    /// `inputs[0] / inputs[1]`.
    pub fn divide() -> Self {
        Self::of(Operation::Divide, 2)
    }

    /// The least of `inputs` signals.
    pub fn min(inputs: usize) -> Self {
        Self::of(Operation::Min, inputs)
    }

    /// The greatest of `inputs` signals.
    pub fn max(inputs: usize) -> Self {
        Self::of(Operation::Max, inputs)
    }

    /// In DE, lets `value` stand for an input that has had none yet, as a loop needs to start.
    #[must_use]
    pub fn initial(self, value: f64) -> Self {
        Self {
            initial: Some(value),
            ..self
        }
    }

    fn of(operation: Operation, inputs: usize) -> Self {
        Self {
            inputs: In::bank(inputs),
            output: Out::new(),
            operation,
            initial: None,
        }
    }
}

impl Star for Arithmetic {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        check::at_least_one("inputs", self.inputs.len())?;
        check::all_connected(setup, "inputs", &self.inputs)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let operands = self
            .inputs
            .iter()
            .map(|input| cx.latest(input).or(self.initial));
        let result = operands.reduce(|left, right| {
            let (left, right) = (left?, right?);
            Some(match self.operation {
                Operation::Add => left + right,
                Operation::Subtract => left - right,
                Operation::Multiply => left * right,
                Operation::Divide => left / right,
                Operation::Min => left.min(right),
                Operation::Max => left.max(right),
            })
        });
        if let Some(result) = result.flatten() {
            cx.put(&self.output, result);
        }
        Ok(())
    }
}
