//! The cards D, Q, J and M, and PSpice's gradual switches.

mod library;
mod model_card;
mod sizing;

use cosimo_solvers::{DeviceModel, Element, Instance, ModelError, ModelKind, Node};

pub(crate) use library::Library;
use model_card::{Family, ModelText};
use sizing::Sizing;

use super::Card;
use crate::diagnostic::Result;
use crate::flatten::Model;
use crate::text::{Span, single_net};
use crate::{Diagnostic, Problem};

pub fn diode(card: Card<'_>) -> Result<()> {
    read(card, Family::Diode)
}

pub fn bipolar(card: Card<'_>) -> Result<()> {
    read(card, Family::Bipolar)
}

pub fn jfet(card: Card<'_>) -> Result<()> {
    read(card, Family::Jfet)
}

pub fn mosfet(card: Card<'_>) -> Result<()> {
    read(card, Family::Mosfet)
}

fn read(mut card: Card<'_>, family: Family) -> Result<()> {
    let (names, model) = nodes_and_model(&mut card, family)?;
    let entry = card.circuit.library.entry(&model, family, card.options)?;
    let kind = entry.model.kind();
    let sizing = Sizing::read(&mut card, kind)?;
    let terminals = terminals(&mut card, &names, kind)?;
    let library = &mut card.circuit.library;
    let instance = library.connect(&entry, &sizing, terminals, card.options, card.name)?;
    let element = Element::Device(instance.multiplier(card.multiplier));
    card.add(element)
}

/// Only the model's name tells where the nodes end.
fn nodes_and_model<'c>(card: &mut Card<'c>, family: Family) -> Result<(Vec<Span<'c>>, Model<'c>)> {
    /// With the thermal and body nodes of models that are then refused by name.
    const MOST_NODES: usize = 7;
    let least = if family == Family::Diode { 2 } else { 3 };
    let find = |name: Span<'_>| Model::find(name.text(), card.scope);
    let mut names = Vec::with_capacity(4);
    while names.len() <= MOST_NODES && !card.cursor.at_key() {
        let Ok(name) = card.cursor.name("a node") else {
            break;
        };
        // A bulk or a substrate may share its name with a model.
        let model_follows = || card.cursor.peek_word().and_then(find).is_some();
        if let Some(model) = (names.len() >= least).then(|| find(name)).flatten()
            && (names.len() > 3 || card.cursor.at_key() || !model_follows())
        {
            return Ok((names, model));
        }
        names.push(name);
    }
    let candidates = names.get(least..).unwrap_or_default();
    let is_name = |word: &&Span<'_>| {
        !matches!(word.text(), "off" | "thermal") && word.text().parse::<f64>().is_err()
    };
    match candidates.iter().rfind(is_name).or(candidates.last()) {
        Some(&name) => Err(model_card::missing(name, card.scope)),
        None if names.len() < least => Err(card.cursor.expected("a node")),
        None => Err(card.cursor.expected("a model")),
    }
}

fn terminals(card: &mut Card<'_>, names: &[Span<'_>], kind: ModelKind) -> Result<Vec<Node>> {
    let mut nodes = Vec::with_capacity(names.len());
    for &name in names {
        // PSpice puts a named substrate in brackets.
        let name = match name.text().as_bytes() {
            [b'[', inner @ .., b']'] if nodes.len() == 3 && !inner.is_empty() => {
                name.slice(1..1 + inner.len())
            }
            _ => name,
        };
        nodes.push(card.circuit.node(&card.scope.net(single_net(name)?)));
    }
    let first_thermal = match kind {
        ModelKind::Diode => 2,
        ModelKind::Npn | ModelKind::Pnp => 4,
        ModelKind::NVdmos | ModelKind::PVdmos => {
            // LTspice writes the source again, as the bulk.
            if nodes.len() == 4 && nodes[3] == nodes[2] {
                nodes.pop();
            }
            3
        }
        _ => return Ok(nodes),
    };
    match nodes.len() > first_thermal {
        true => {
            let name = names[first_thermal];
            Err(name.unsupported(format!("self-heating: the thermal node `{}`", name.typed())))
        }
        false => Ok(nodes),
    }
}

/// Whether the model named next on an S or W card is one of PSpice's that has no hysteresis.
pub fn is_gradual_switch(card: &Card<'_>, kind: &str) -> Result<bool> {
    let name = card.cursor.peek_word();
    let Some(model) = name.and_then(|name| Model::find(name.text(), card.scope)) else {
        return Ok(false);
    };
    let text = ModelText::read(&model)?;
    Ok(text.kind.text() == kind && !text.gives(&["vt", "vh", "it", "ih"]))
}

/// Reads the rest of an S or W card whose model is gradual. The result takes the factor by which
/// a controlling current is scaled.
pub fn gradual_switch(
    card: &mut Card<'_>,
    terminals: Vec<Node>,
) -> Result<impl Fn(f64) -> Instance + use<>> {
    let name = card.cursor.word("a model")?;
    let model = Model::find(name.text(), card.scope);
    let model = model.ok_or_else(|| model_card::missing(name, card.scope))?;
    let entry = card
        .circuit
        .library
        .entry(&model, Family::Switch, card.options)?;
    // Without hysteresis there is no state for these to choose.
    let _ = card.cursor.keyword("off") || card.cursor.keyword("on");
    card.parameters([])?;
    let instance = entry.model.part().connect(terminals);
    let instance = instance.map_err(|error| diagnostic(&error, model.card.name))?;
    let text = ModelText::read(&model)?;
    let levels = [
        ("ion", text.number("ion")?.unwrap_or(1e-3)),
        ("ioff", text.number("ioff")?.unwrap_or(0.0)),
    ];
    let multiplier = card.multiplier;
    Ok(move |scale: f64| {
        let rescale =
            |model: DeviceModel, &(name, amps): &(&str, f64)| model.set(name, amps * scale);
        // A voltage switch has no such levels, and stays as it is.
        let rescaled = levels.iter().try_fold(entry.model.clone(), rescale);
        let rescaled = rescaled.and_then(|model| model.part().connect(instance.terminals()));
        rescaled
            .unwrap_or_else(|_| instance.clone())
            .multiplier(multiplier)
    })
}

fn diagnostic(error: &ModelError, at: Span<'_>) -> Diagnostic {
    let problem = match error {
        ModelError::Unknown(_) => Problem::Undefined,
        ModelError::Unsupported { .. } => Problem::Unsupported,
        _ => Problem::Invalid,
    };
    at.error(problem, error.to_string())
}
