//! An expression as a flat list of steps, which gives its value and its exact slopes.

use smallvec::{SmallVec, smallvec};

use super::{Affine, Binary, Expr, Node, Operation, Shape, Unary};
use crate::SignalKind;
use crate::diagnostic::Result;

/// What one input of a [`Tape`] reads.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    Signal(SignalKind),
    /// The rate of change of the result with this number.
    Rate(usize),
}

#[derive(Clone, Debug)]
enum Step {
    Number(f64),
    Time,
    Input(usize),
    /// The operands are earlier steps. Those that it lacks repeat the first.
    Apply(Operation, [usize; 3]),
}

#[derive(Clone, Debug, Default)]
pub struct Tape {
    steps: Vec<Step>,
    pub inputs: Vec<Input>,
    /// The step that gives each result: the argument of every `ddt`, and last the whole.
    results: Vec<usize>,
    /// The times, in order, at which it is known to jump or bend.
    pub breakpoints: Vec<f64>,
    pub reads_time: bool,
    pub jumps: bool,
    pub is_curved: bool,
}

/// As in ngspice, so that a first guess of 0 V does not end the search for a solution.
const TINY_DIVISOR: f64 = 1e-32;
const LARGEST: f64 = 1e99;
/// Values this close count as equal, or a node that a source holds at 5 V might be below 5.
const ROUNDING: f64 = 1e-11;

impl Tape {
    pub fn compile(expr: &Expr) -> Result<Self> {
        let mut tape = Self::default();
        let whole = tape.push(expr)?;
        tape.results.push(whole);
        tape.breakpoints.retain(|time| time.is_finite());
        tape.breakpoints.sort_by(f64::total_cmp);
        Ok(tape)
    }

    fn push(&mut self, expr: &Expr) -> Result<usize> {
        let step = match &expr.node {
            Node::Number(value) => Step::Number(*value),
            Node::Time => {
                self.reads_time = true;
                Step::Time
            }
            Node::Signal(signal) => self.input(Input::Signal(SignalKind::clone(signal))),
            Node::Apply(Operation::Rate, operands) => {
                let argument = self.push(&operands[0])?;
                self.results.push(argument);
                self.is_curved = true;
                self.input(Input::Rate(self.results.len() - 1))
            }
            Node::Apply(Operation::Builtin(builtin), _) if builtin.takes_phasors() => {
                return Err(expr.unsupported_in("a behavioural element"));
            }
            Node::Apply(operation, operands) => {
                self.survey(operation, operands);
                let mut at = [self.push(&operands[0])?; 3];
                for (slot, operand) in at.iter_mut().zip(operands.iter()).skip(1) {
                    *slot = self.push(operand)?;
                }
                Step::Apply(operation.clone(), at)
            }
            _ => return Err(expr.unsupported_in("a behavioural element")),
        };
        self.steps.push(step);
        Ok(self.steps.len() - 1)
    }

    fn input(&mut self, input: Input) -> Step {
        let known = self.inputs.iter().position(|known| *known == input);
        Step::Input(known.unwrap_or_else(|| {
            self.inputs.push(input);
            self.inputs.len() - 1
        }))
    }

    /// Notes an operation's shape, and the times at which it changes course.
    fn survey(&mut self, operation: &Operation, operands: &[Expr]) {
        let is_constant = |index: usize| operands[index].as_number().is_some();
        let shape = match operation {
            Operation::Unary(Unary::Negate) | Operation::Binary(Binary::Add | Binary::Subtract) => {
                return;
            }
            Operation::Binary(Binary::Multiply) if is_constant(0) || is_constant(1) => return,
            Operation::Binary(Binary::Divide) if is_constant(1) => return,
            Operation::Binary(Binary::Multiply | Binary::Divide | Binary::Power) => Shape::Curved,
            Operation::Builtin(builtin) => builtin.shape,
            Operation::Table(_) => Shape::Kinked,
            _ => Shape::Stepped,
        };
        self.is_curved |= shape == Shape::Curved;
        self.jumps |= shape == Shape::Stepped;
        let (line, levels) = match (operation, operands) {
            _ if shape == Shape::Curved => return,
            (Operation::Table(table), [x]) => (
                Affine::of(x),
                table.points.iter().map(|point| point[0]).collect(),
            ),
            (_, [left, right]) => (Affine::difference(left, right), vec![0.0]),
            _ => (Affine::of(&operands[0]), vec![0.0]),
        };
        let times = levels
            .into_iter()
            .filter_map(|level| line.as_ref()?.time_of(level));
        self.breakpoints.extend(times);
    }

    /// Gives `report` each result's number, its value and its slope against every input.
    pub fn run(&self, inputs: &[f64], time: f64, mut report: impl FnMut(usize, f64, &mut [f64])) {
        let mut values: SmallVec<[f64; 48]> = SmallVec::with_capacity(self.steps.len());
        for step in &self.steps {
            values.push(match step {
                Step::Number(value) => *value,
                Step::Time => time,
                Step::Input(index) => inputs[*index],
                Step::Apply(operation, at) => bounded(operation, at.map(|at| values[at])),
            });
        }
        for (result, &last) in self.results.iter().enumerate() {
            let mut slopes: SmallVec<[f64; 8]> = smallvec![0.0; inputs.len()];
            // How much the result moves with each step, found from the last step backwards.
            let mut weights: SmallVec<[f64; 48]> = smallvec![0.0; last + 1];
            weights[last] = 1.0;
            for index in (0..=last).rev() {
                let weight = weights[index];
                match &self.steps[index] {
                    _ if weight == 0.0 => {}
                    Step::Input(input) => slopes[*input] += weight,
                    Step::Apply(operation, at) if values[index].abs() < LARGEST => {
                        let local = operation.slopes(at.map(|at| values[at]));
                        // An upright tangent, as of a root at 0, would lead nowhere.
                        for (&at, slope) in at.iter().zip(local).filter(|(_, s)| s.is_finite()) {
                            weights[at] += weight * slope;
                        }
                    }
                    _ => {}
                }
            }
            report(result, values[last], &mut slopes);
        }
    }
}

#[inline]
fn bounded(operation: &Operation, arguments: [f64; 3]) -> f64 {
    match (operation, arguments) {
        (Operation::Binary(Binary::Divide), [a, 0.0, _]) => a / TINY_DIVISOR,
        (Operation::Binary(operator), [a, b, _])
            if operator.is_comparison() && (a - b).abs() <= ROUNDING * b.abs() =>
        {
            operator.apply(b, b)
        }
        _ => operation.apply(arguments).clamp(-LARGEST, LARGEST),
    }
}
