//! Expressions: their tree, its parser and its evaluator.

mod functions;
mod operators;
mod parse;
mod reduce;

use std::sync::Arc;

use functions::Builtin;
use operators::{Binary, Unary};
pub(crate) use parse::{parse_all, parse_prefix};
pub(crate) use reduce::{Binding, Effort, Environment, Function, reduce};

use crate::diagnostic::Result;
use crate::{Diagnostic, Location, Problem, SignalKind, limits};

/// A tree whose subtrees are shared, so substituting an argument copies nothing.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub node: Node,
    pub location: Location,
    /// Bounded, so that no walk over the tree can overflow the stack.
    height: u32,
    /// The nodes that such a walk visits, shared ones each time. Bounded too.
    size: u32,
}

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Number(f64),
    Name(Arc<str>),
    /// The two leaves that only a running simulation can give a value.
    Time,
    Signal(Arc<SignalKind>),
    Apply(Operation, Arc<[Expr]>),
}

#[derive(Clone, Debug)]
pub(crate) enum Operation {
    Unary(Unary),
    Binary(Binary),
    /// `condition ? then : otherwise`
    Choice,
    Builtin(&'static Builtin),
    /// A call as parsed, before it is known whether a `.func` or a built-in answers it.
    Call(Arc<str>),
}

impl Expr {
    pub fn leaf(node: Node, location: Location) -> Self {
        Self {
            node,
            location,
            height: 1,
            size: 1,
        }
    }

    fn apply(operation: Operation, operands: Vec<Self>, location: Location) -> Result<Self> {
        let height = 1 + operands.iter().map(|e| e.height).max().unwrap_or(0);
        if height > limits::EXPRESSION_DEPTH {
            return Err(too_deep(&location));
        }
        let size = operands
            .iter()
            .fold(1u32, |size, e| size.saturating_add(e.size));
        if size > limits::EXPRESSION_STEPS {
            return Err(too_long(&location));
        }
        Ok(Self {
            node: Node::Apply(operation, operands.into()),
            location,
            height,
            size,
        })
    }

    fn as_number(&self) -> Option<f64> {
        match self.node {
            Node::Number(value) => Some(value),
            _ => None,
        }
    }

    /// The value of a reduced expression that has to be constant.
    pub fn constant(&self) -> Result<f64> {
        let mut culprit = self;
        while let Node::Apply(_, operands) = &culprit.node
            && let Some(varying) = operands.iter().find(|e| e.as_number().is_none())
        {
            culprit = varying;
        }
        self.as_number().ok_or_else(|| culprit.not_constant())
    }

    /// Refuses the leaves that have a value only during a run.
    pub fn refuse_signals(&self) -> Result<()> {
        match &self.node {
            Node::Time | Node::Signal(_) => Err(self.not_constant()),
            Node::Apply(_, operands) => operands.iter().try_for_each(Self::refuse_signals),
            Node::Number(_) | Node::Name(_) => Ok(()),
        }
    }

    fn not_constant(&self) -> Diagnostic {
        let what = match &self.node {
            Node::Signal(signal) => signal.to_string(),
            _ => self.location.text().to_owned(),
        };
        let message = format!("unsupported use of `{what}` in a value that must be constant");
        Diagnostic::at(&self.location, Problem::Unsupported, message)
    }
}

fn too_deep(location: &Location) -> Diagnostic {
    Diagnostic::at(
        location,
        Problem::Limit,
        "the expression is nested too deeply",
    )
    .with_hint("split it into several `.param` cards, each after those that it uses")
}

fn too_long(location: &Location) -> Diagnostic {
    Diagnostic::at(
        location,
        Problem::Limit,
        "the expression takes too many steps to evaluate",
    )
}
