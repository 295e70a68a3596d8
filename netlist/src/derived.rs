//! Signals that are computed from others.

use std::fmt;
use std::hash::{Hash, Hasher};

use cosimo_solvers::Complex64;

use crate::SignalKind;
use crate::diagnostic::Result;
use crate::expr::{Expr, Node, Operation};

/// An expression over voltages and currents.
#[derive(Clone, Debug)]
pub struct Derived {
    expr: Expr,
    inputs: Vec<SignalKind>,
    text: String,
}

impl Derived {
    pub(crate) fn new(reduced: &Expr, text: &str) -> Result<Self> {
        let is_refused =
            |node: &Node| matches!(node, Node::Result(_) | Node::Apply(Operation::Rate, _));
        if let Some(culprit) = reduced.find(&is_refused) {
            return Err(culprit.unsupported_in("a signal"));
        }
        let mut inputs = Vec::new();
        Ok(Self {
            expr: reduced.list_signals(&mut inputs),
            inputs,
            text: text.split_whitespace().collect(),
        })
    }

    pub(crate) fn renamed(&self, rename: impl Fn(&SignalKind) -> SignalKind) -> Self {
        Self {
            inputs: self.inputs.iter().map(rename).collect(),
            ..self.clone()
        }
    }

    /// The voltages and currents that it reads, each once.
    pub fn inputs(&self) -> &[SignalKind] {
        &self.inputs
    }

    /// Its value at this time, frequency or sweep value, given the value of each input by position.
    pub fn evaluate(&self, axis: f64, input: impl Fn(usize) -> Complex64) -> Complex64 {
        self.expr.evaluate(&|leaf| match leaf {
            Node::Listed(index) => input(*index),
            _ => axis.into(),
        })
    }
}

impl PartialEq for Derived {
    fn eq(&self, other: &Self) -> bool {
        (&self.text, &self.inputs) == (&other.text, &other.inputs)
    }
}

impl Eq for Derived {}

impl Hash for Derived {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.text, &self.inputs).hash(state);
    }
}

impl fmt::Display for Derived {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
