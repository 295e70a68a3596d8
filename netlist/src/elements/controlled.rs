//! The controlled sources E, F, G and H.

use cosimo_solvers::{Element, Node};

use super::Card;
use super::behaviour::{self, Drive};
use crate::diagnostic::Result;
use crate::expr::Expr;
use crate::flatten::Target;
use crate::text::Span;

pub fn source(mut card: Card<'_>) -> Result<()> {
    let letter = card.name.text().as_bytes()[0];
    let drive = if matches!(letter, b'e' | b'h') {
        Drive::Voltage
    } else {
        Drive::Current
    };
    let senses_current = matches!(letter, b'f' | b'h');
    let nodes = card.node_pair()?;
    // HSPICE may spell out the kind.
    let _ = ["vcvs", "vccs", "cccs", "ccvs"]
        .iter()
        .any(|kind| card.cursor.keyword(kind));
    let formula = match form(&mut card)?.map(Span::text) {
        Some("poly") => behaviour::polynomial(&mut card, senses_current)?,
        Some("table" | "tbl") => {
            card.cursor.eat("=");
            let text = card.cursor.assigned_value()?;
            let input = crate::expr::parse_all(text, card.scope.outline.warnings)?;
            behaviour::table(&mut card, input)?
        }
        Some(_) => {
            card.cursor.eat("=");
            behaviour::parse(&mut card)?
        }
        None if senses_current => {
            let control = card.reference("the voltage source that senses the current")?;
            let gain = gain(&mut card, drive)?;
            return card.add_later([control], move |targets| {
                by_current(drive, nodes, targets[0], gain)
            });
        }
        None => {
            let (control, voltage) = card.nodes_and_voltage()?;
            match form(&mut card)? {
                None => {
                    let gain = gain(&mut card, drive)?;
                    return card.add(by_voltage(drive, nodes, control, gain));
                }
                Some(word) if matches!(word.text(), "table" | "tbl") => {
                    behaviour::table(&mut card, Expr::signal(voltage.kind()?, &word.location()))?
                }
                Some(word) => return Err(unsupported(word)),
            }
        }
    };
    card.parameters([])?;
    behaviour::add(card, nodes, drive, &formula)
}

pub fn by_voltage(
    drive: Drive,
    (pos, neg): (Node, Node),
    (control_pos, control_neg): (Node, Node),
    gain: f64,
) -> Element {
    match drive {
        Drive::Voltage => Element::Vcvs {
            pos,
            neg,
            control_pos,
            control_neg,
            gain,
        },
        Drive::Current => Element::Vccs {
            pos,
            neg,
            control_pos,
            control_neg,
            siemens: gain,
        },
    }
}

pub fn by_current(drive: Drive, (pos, neg): (Node, Node), target: Target, gain: f64) -> Element {
    let (control, gain) = (target.id, gain / target.multiplier);
    match drive {
        Drive::Voltage => Element::Ccvs {
            pos,
            neg,
            control,
            ohms: gain,
        },
        Drive::Current => Element::Cccs {
            pos,
            neg,
            control,
            gain,
        },
    }
}

fn gain(card: &mut Card<'_>, drive: Drive) -> Result<f64> {
    let gain = card.value("a gain", "gain")?;
    card.parameters([])?;
    Ok(if drive == Drive::Current {
        gain * card.multiplier
    } else {
        gain
    })
}

/// Takes the keyword of a form that is not linear.
fn form<'c>(card: &mut Card<'c>) -> Result<Option<Span<'c>>> {
    const KNOWN: [&str; 6] = ["poly", "value", "vol", "cur", "table", "tbl"];
    const OTHERS: [&str; 7] = ["laplace", "freq", "pwl", "and", "or", "nand", "nor"];
    let mut ahead = card.cursor;
    let Some(word) = ahead
        .try_word()
        .filter(|word| KNOWN.contains(&word.text()) || OTHERS.contains(&word.text()))
    else {
        return Ok(None);
    };
    // Without what follows it, the word is a node or a parameter.
    if !["(", "=", "{", "'"]
        .iter()
        .any(|symbol| { ahead }.eat(symbol))
    {
        return Ok(None);
    }
    card.cursor = ahead;
    if KNOWN.contains(&word.text()) {
        Ok(Some(word))
    } else {
        Err(unsupported(word))
    }
}

fn unsupported(form: Span<'_>) -> crate::Diagnostic {
    form.unsupported(format!(
        "{} form of a controlled source",
        form.text().to_uppercase()
    ))
}
