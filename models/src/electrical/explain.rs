//! Pointing a solver's error at the deck.

use cosimo_kernel::Error;
use cosimo_netlist::{Deck, Diagnostic, Location, Problem};
use cosimo_solvers::SolverError;

/// The error for a failure of the solver, with the place in the deck that it concerns.
#[cold]
pub fn explain(deck: &Deck, cause: &SolverError) -> Error {
    let message = match culprit(deck, cause) {
        Some(location) => Diagnostic::at(location, Problem::Invalid, cause.to_string()).to_string(),
        None => cause.to_string(),
    };
    if cause.is_input_error() {
        Error::input(message)
    } else {
        Error::simulation(message)
    }
}

fn culprit<'a>(deck: &'a Deck, cause: &SolverError) -> Option<&'a Location> {
    match cause {
        SolverError::VoltageLoop { elements }
        | SolverError::InductorLoop { elements }
        | SolverError::CurrentCutSet { elements, .. }
        | SolverError::NoDcPath { elements, .. } => {
            elements.iter().find_map(|name| deck.element_location(name))
        }
        SolverError::Chatter { switch, .. } => deck.element_location(switch),
        SolverError::BecameSingular { cause, .. } => culprit(deck, cause),
        SolverError::FloatingNode { node } => {
            let network = deck.network();
            let node = network.find_node(node)?;
            let touches = |(pos, neg)| pos == node || neg == node;
            let (id, _) = network
                .elements()
                .find(|(_, element)| element.terminals().is_some_and(touches))?;
            deck.element_location(network.element_name(id))
        }
        _ => None,
    }
}
