//! The linear controlled sources E, F, G and H.

use cosimo_solvers::{Element, Node};

use super::Card;
use crate::diagnostic::Result;
use crate::flatten::Reference;

pub fn vcvs(mut card: Card<'_>) -> Result<()> {
    let ([pos, neg, control_pos, control_neg], gain) = by_voltage(&mut card)?;
    card.add(Element::Vcvs {
        pos,
        neg,
        control_pos,
        control_neg,
        gain,
    })
}

pub fn vccs(mut card: Card<'_>) -> Result<()> {
    let ([pos, neg, control_pos, control_neg], gain) = by_voltage(&mut card)?;
    let siemens = gain * card.multiplier;
    card.add(Element::Vccs {
        pos,
        neg,
        control_pos,
        control_neg,
        siemens,
    })
}

pub fn cccs(mut card: Card<'_>) -> Result<()> {
    let ((pos, neg), control, gain) = by_current(&mut card)?;
    let gain = gain * card.multiplier;
    card.add_later([control], move |targets| Element::Cccs {
        pos,
        neg,
        control: targets[0].id,
        gain: gain / targets[0].multiplier,
    })
}

pub fn ccvs(mut card: Card<'_>) -> Result<()> {
    let ((pos, neg), control, gain) = by_current(&mut card)?;
    card.add_later([control], move |targets| Element::Ccvs {
        pos,
        neg,
        control: targets[0].id,
        ohms: gain / targets[0].multiplier,
    })
}

fn by_voltage(card: &mut Card<'_>) -> Result<([Node; 4], f64)> {
    let (pos, neg) = output(card)?;
    let (control_pos, control_neg) = card.node_pair()?;
    Ok(([pos, neg, control_pos, control_neg], gain(card)?))
}

fn by_current(card: &mut Card<'_>) -> Result<((Node, Node), Reference, f64)> {
    let output = output(card)?;
    let control = card.reference("the voltage source that senses the current")?;
    Ok((output, control, gain(card)?))
}

fn output(card: &mut Card<'_>) -> Result<(Node, Node)> {
    let nodes = card.node_pair()?;
    refuse_other_forms(card)?;
    Ok(nodes)
}

fn gain(card: &mut Card<'_>) -> Result<f64> {
    refuse_other_forms(card)?;
    let gain = card.value("a gain", "gain")?;
    card.parameters([])?;
    Ok(gain)
}

fn refuse_other_forms(card: &Card<'_>) -> Result<()> {
    const FORMS: [&str; 9] = [
        "poly", "value", "vol", "cur", "table", "laplace", "freq", "pwl", "tbl",
    ];
    let mut ahead = card.cursor;
    match ahead.try_word() {
        // Without what follows it, the word is a node or a parameter.
        Some(form)
            if FORMS.contains(&form.text())
                && ["(", "=", "{", "'"].iter().any(|s| ahead.eat(s)) =>
        {
            Err(form.unsupported(format!(
                "{} form of a controlled source",
                form.text().to_uppercase()
            )))
        }
        _ => Ok(()),
    }
}
