//! Recognises the expressions that are a constant plus multiples of their leaves.

use super::{Binary, Expr, Node, Operation, Unary};

#[derive(Default)]
pub struct Affine<'e> {
    pub constant: f64,
    /// Each leaf once, with its gain.
    pub terms: Vec<(&'e Expr, f64)>,
}

impl<'e> Affine<'e> {
    pub fn of(expr: &'e Expr) -> Option<Self> {
        let mut sum = Self::default();
        sum.add(expr, 1.0)?;
        Some(sum)
    }

    /// `left` less `right`.
    pub fn difference(left: &'e Expr, right: &'e Expr) -> Option<Self> {
        let mut sum = Self::of(left)?;
        sum.add(right, -1.0)?;
        Some(sum)
    }

    /// When it reaches `level`, if it depends on the time alone.
    pub fn time_of(&self, level: f64) -> Option<f64> {
        match self.terms[..] {
            [(leaf, rate)] if matches!(leaf.node, Node::Time) => {
                Some((level - self.constant) / rate)
            }
            _ => None,
        }
    }

    fn add(&mut self, expr: &'e Expr, gain: f64) -> Option<()> {
        let (operation, operands) = match &expr.node {
            Node::Number(value) => {
                self.constant += gain * value;
                return Some(());
            }
            Node::Apply(operation, operands) => (operation, &operands[..]),
            _ => {
                match self
                    .terms
                    .iter_mut()
                    .find(|(leaf, _)| leaf.is_same_leaf(expr))
                {
                    Some((_, sum)) => *sum += gain,
                    None => self.terms.push((expr, gain)),
                }
                return Some(());
            }
        };
        match (operation, operands) {
            (Operation::Unary(Unary::Negate), [a]) => self.add(a, -gain),
            (Operation::Binary(Binary::Add), [a, b]) => {
                self.add(a, gain).and_then(|()| self.add(b, gain))
            }
            (Operation::Binary(Binary::Subtract), [a, b]) => {
                self.add(a, gain).and_then(|()| self.add(b, -gain))
            }
            (Operation::Binary(Binary::Multiply), [a, b]) => match a.as_number() {
                Some(factor) => self.add(b, gain * factor),
                None => self.add(a, gain * b.as_number()?),
            },
            (Operation::Binary(Binary::Divide), [a, b]) => {
                self.add(a, gain / b.as_number().filter(|&divisor| divisor != 0.0)?)
            }
            _ => None,
        }
    }
}
