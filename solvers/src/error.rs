//! What can go wrong in a simulation.

use crate::time::{Femtos, seconds};

/// Why the solver stopped. [`SolverError::is_input_error`] tells whose fault it is.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolverError {
    /// Voltage sources and ideal shorts form a loop.
    #[error("{} form a loop of voltage sources or shorts; put a resistance in it", .elements.join(", "))]
    VoltageLoop {
        /// Every element of the loop.
        elements: Vec<String>,
    },
    /// Inductors short a voltage at time 0, so there is no operating point.
    #[error(
        "{} form a loop of inductors and voltage sources with no operating point; \
         put a resistance in it, or use uic",
        .elements.join(", ")
    )]
    InductorLoop {
        /// Every element of the loop.
        elements: Vec<String>,
    },
    /// Only current sources join a node to the rest of the circuit.
    #[error(
        "node {node} is reached only through a cut-set of current sources ({}); \
         give the current a path",
        .elements.join(", ")
    )]
    CurrentCutSet {
        /// A node that is cut off.
        node: String,
        /// The current sources.
        elements: Vec<String>,
    },
    /// A current charges capacitors at time 0 and has no other path.
    #[error(
        "node {node} has no operating point: it has no DC path to ground, and {} charges it; \
         add a resistance, or use .ic or uic",
        .elements.join(", ")
    )]
    NoDcPath {
        /// A node that is being charged.
        node: String,
        /// The current sources.
        elements: Vec<String>,
    },
    /// Nothing joins a node to ground.
    #[error("node {node} is floating: no element gives it a path to ground")]
    FloatingNode {
        /// The node.
        node: String,
    },
    /// The equations have no unique solution, because of element values rather than wiring.
    #[error(
        "the circuit is singular: nothing determines {quantity}; check gains and negative values"
    )]
    Singular {
        /// A voltage or current that is not determined.
        quantity: String,
    },
    /// A switch has no consistent state, or flips ever faster.
    #[error(
        "switch {switch} chatters at {:e} s: flipping it drives its control straight back; \
         give it hysteresis, or its control a delay and an initial condition",
        seconds(*.time)
    )]
    Chatter {
        /// The switch.
        switch: String,
        /// When.
        time: Femtos,
    },
    /// The solution grew beyond the range of numbers.
    #[error("{quantity} overflows at {:e} s: the circuit is unstable", seconds(*.time))]
    Overflow {
        /// A voltage or current that grew.
        quantity: String,
        /// When.
        time: Femtos,
    },
    /// A switch or a driver made the circuit singular during the run.
    #[error("at {:e} s, {cause}", seconds(*.time))]
    BecameSingular {
        /// When.
        time: Femtos,
        /// How it is singular.
        cause: Box<SolverError>,
    },
    /// The newton engine found no solution.
    #[error("no convergence {}: {quantity} does not settle{}", moment(*.time), blame(.device, .reason))]
    NoConvergence {
        /// When, or `None` at an operating point.
        time: Option<Femtos>,
        /// The voltage or current that was furthest from settling.
        quantity: String,
        /// The device that was furthest from settling.
        device: Option<String>,
        /// What that device gave as the cause.
        reason: Option<String>,
    },
    /// The circuit needs something that the chosen engine lacks.
    #[error("{feature} is unsupported")]
    Unsupported {
        /// What is lacking.
        feature: String,
    },
    /// An argument is out of range.
    #[error("{argument} must be {expected}")]
    InvalidArgument {
        /// Which argument.
        argument: String,
        /// What is allowed.
        expected: &'static str,
    },
    /// A method was called at the wrong point of the run.
    #[error("`{method}` may be called only {when}")]
    OutOfOrder {
        /// The method.
        method: &'static str,
        /// When it may be called.
        when: &'static str,
    },
}

impl SolverError {
    /// True if the circuit or a call is wrong; false if a valid simulation failed.
    pub fn is_input_error(&self) -> bool {
        !matches!(
            self,
            Self::NoConvergence { .. }
                | Self::Chatter { .. }
                | Self::Overflow { .. }
                | Self::BecameSingular { .. }
        )
    }

    #[inline]
    pub(crate) fn unless(holds: bool, argument: &str, expected: &'static str) -> Result<()> {
        if holds {
            Ok(())
        } else {
            Err(Self::InvalidArgument {
                argument: argument.into(),
                expected,
            })
        }
    }
}

fn moment(time: Option<Femtos>) -> String {
    time.map_or("at the operating point".into(), |time| {
        format!("at {:e} s", seconds(time))
    })
}

fn blame(device: &Option<String>, reason: &Option<String>) -> String {
    match (device, reason) {
        (Some(device), Some(reason)) => format!("; in {device}, {reason}"),
        (Some(device), None) => format!("; look at {device}"),
        _ => String::new(),
    }
}

pub(crate) type Result<T, E = SolverError> = std::result::Result<T, E>;
