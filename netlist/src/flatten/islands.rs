//! Parts of a circuit that nothing joins to ground, such as an isolated winding.

use cosimo_solvers::{Element, ElementId, Network, Node};

use crate::diagnostic::{Result, Warnings};
use crate::{Diagnostic, Location, Problem};

/// Gives each such part a level. No current flows in the tie, so nothing else changes.
pub fn tie_down(
    network: &mut Network,
    locations: &mut Vec<Location>,
    warnings: &Warnings,
) -> Result<()> {
    for (pos, element) in islands(network) {
        let (name, at) = (
            network.node_name(pos).to_owned(),
            locations[element.index()].clone(),
        );
        let message =
            format!("this part of the circuit is floating, so its node `{name}` is taken as 0 V");
        warnings.push(Diagnostic::at(&at, Problem::Ambiguous, message));
        let tie = Element::Resistor {
            pos,
            neg: Node::GROUND,
            ohms: 1.0,
        };
        let added = network.add(&format!("tie of {name}"), tie);
        added.map_err(|error| Diagnostic::at(&at, Problem::Invalid, error.to_string()))?;
        locations.push(at);
    }
    Ok(())
}

/// One node of each such part that has several, with an element on it.
fn islands(network: &Network) -> Vec<(Node, ElementId)> {
    let mut leaders: Vec<usize> = (0..network.nodes().len()).collect();
    let mut join = |(a, b): (Node, Node)| {
        let [a, b] = [a, b].map(|node| leader(&mut leaders, node.index()));
        leaders[a.max(b)] = a.min(b);
    };
    for (_, element) in network.elements() {
        element.terminals().into_iter().for_each(&mut join);
        match *element {
            Element::Line {
                far_pos, far_neg, ..
            } => join((far_pos, far_neg)),
            Element::Device(ref instance) => instance
                .terminals()
                .windows(2)
                .for_each(|pair| join((pair[0], pair[1]))),
            _ => {}
        }
    }
    // If nothing at all touches ground, the deck has forgotten it.
    if !leaders[1..].contains(&0) {
        return Vec::new();
    }
    let mut found = Vec::new();
    for (id, element) in network.elements() {
        if let Some((pos, neg)) = element.terminals().filter(|(pos, neg)| pos != neg) {
            let part = leader(&mut leaders, pos.index());
            if std::mem::take(&mut leaders[part]) != 0 {
                found.push((neg, id));
            }
        }
    }
    found
}

fn leader(leaders: &mut [usize], mut node: usize) -> usize {
    while leaders[node] != node {
        leaders[node] = leaders[leaders[node]];
        node = leaders[node];
    }
    node
}
