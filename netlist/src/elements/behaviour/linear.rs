//! A linear expression, built from plain controlled sources.

use cosimo_solvers::{Element, Node};

use super::{Card, Drive};
use crate::diagnostic::Result;
use crate::elements::controlled::{by_current, by_voltage};
use crate::expr::{self, Affine, Expr};
use crate::flatten::Reference;
use crate::{Location, SignalKind};

fn signal(leaf: &Expr) -> Option<&SignalKind> {
    match &leaf.node {
        expr::Node::Signal(signal) => Some(signal),
        _ => None,
    }
}

/// F and H can sense only the currents that are unknowns of the circuit.
pub fn can_build(sum: &Affine<'_>, card: &Card<'_>) -> bool {
    sum.terms.iter().all(|(leaf, gain)| match signal(leaf) {
        _ if !gain.is_finite() => false,
        Some(SignalKind::Current(name)) => {
            name.starts_with(['v', 'l', 'e', 'h']) && name != card.name.text()
        }
        other => other.is_some(),
    })
}

pub fn reference(card: &Card<'_>, current: &SignalKind, location: &Location) -> Reference {
    let name = match card.scope.signal(current) {
        SignalKind::Current(name) => name,
        other => other.to_string(),
    };
    Reference {
        name,
        location: location.clone(),
    }
}

pub fn add(
    mut card: Card<'_>,
    nodes @ (pos, neg): (Node, Node),
    drive: Drive,
    sum: &Affine<'_>,
) -> Result<()> {
    let scale = if drive == Drive::Current {
        card.multiplier
    } else {
        1.0
    };
    match sum.terms[..] {
        [] => {
            let source = (sum.constant * scale).into();
            card.add(match drive {
                Drive::Voltage => Element::VoltageSource { pos, neg, source },
                Drive::Current => Element::CurrentSource { pos, neg, source },
            })
        }
        [(leaf, gain)] if sum.constant == 0.0 => {
            add_term(&mut card, "", nodes, drive, leaf, gain * scale)
        }
        _ => {
            // Each term sends its current through one ohm, whose voltage is then the sum.
            let (total, ground) = (card.inner_node("sum"), Node::GROUND);
            card.add_part(
                "sum",
                Element::Resistor {
                    pos: total,
                    neg: ground,
                    ohms: 1.0,
                },
            )?;
            card.add_part(
                "offset",
                Element::CurrentSource {
                    pos: ground,
                    neg: total,
                    source: sum.constant.into(),
                },
            )?;
            for (index, &(leaf, gain)) in sum.terms.iter().enumerate() {
                add_term(
                    &mut card,
                    &format!("term {index}"),
                    (ground, total),
                    Drive::Current,
                    leaf,
                    gain,
                )?;
            }
            card.add(by_voltage(drive, nodes, (total, ground), scale))
        }
    }
}

fn add_term(
    card: &mut Card<'_>,
    part: &str,
    nodes: (Node, Node),
    drive: Drive,
    leaf: &Expr,
    gain: f64,
) -> Result<()> {
    match signal(leaf).expect("only signals are built") {
        SignalKind::Voltage(plus, minus) => {
            let [plus, minus] = [plus, minus].map(|net| card.circuit.node(&card.scope.net(net)));
            card.add_part(part, by_voltage(drive, nodes, (plus, minus), gain))
        }
        current => {
            let control = reference(card, current, &leaf.location);
            card.add_part_later(part, [control], move |targets| {
                by_current(drive, nodes, targets[0], gain)
            })
        }
    }
}
