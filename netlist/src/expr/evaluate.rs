//! The value of a reduced expression once a run has given values to its leaves.

use cosimo_solvers::Complex64;

use super::{Binary, Expr, Node, Operation, Unary};

impl Expr {
    /// Arithmetic is complex, so that an AC analysis may divide one phasor by another.
    pub fn evaluate(&self, leaf: &impl Fn(&Node) -> Complex64) -> Complex64 {
        let (operation, operands) = match &self.node {
            Node::Number(value) => return value.into(),
            Node::Apply(operation, operands) => (operation, operands),
            other => return leaf(other),
        };
        let mut arguments = [Complex64::ZERO; 3];
        for (argument, operand) in arguments.iter_mut().zip(operands.iter()) {
            *argument = operand.evaluate(leaf);
        }
        let [a, b, c] = arguments;
        let is_real = a.im == 0.0 && b.im == 0.0;
        match operation {
            Operation::Choice if a.re != 0.0 => b,
            Operation::Choice => c,
            Operation::Builtin(builtin) => builtin.apply_to_phasors(arguments).into(),
            _ if is_real => operation.apply([a.re, b.re, c.re]).into(),
            Operation::Unary(Unary::Negate) => -a,
            Operation::Binary(Binary::Add) => a + b,
            Operation::Binary(Binary::Subtract) => a - b,
            Operation::Binary(Binary::Multiply) => a * b,
            Operation::Binary(Binary::Divide) => a / b,
            Operation::Binary(Binary::Power) => a.powc(b),
            _ => operation.apply([a.re, b.re, c.re]).into(),
        }
    }
}
