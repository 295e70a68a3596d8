//! R, C, L and K.

use cosimo_solvers::Element;

use super::Card;
use crate::Problem;
use crate::diagnostic::Result;
use crate::flatten::Model;

pub fn resistor(mut card: Card<'_>) -> Result<()> {
    let (pos, neg) = card.node_pair()?;
    let ohms = value(&mut card, "a resistance", "r")?;
    card.parameters([])?;
    if ohms == 0.0 {
        let message = "0 ohms is an ideal short; ngspice differs, and uses 1 milliohm";
        card.scope
            .warn(card.name.error(Problem::Ambiguous, message));
    }
    let ohms = ohms / card.multiplier;
    card.add(Element::Resistor { pos, neg, ohms })
}

pub fn capacitor(mut card: Card<'_>) -> Result<()> {
    let (pos, neg) = card.node_pair()?;
    let farads = value(&mut card, "a capacitance", "c")?;
    let initial_volts = initial_condition(&mut card)?;
    let farads = farads * card.multiplier;
    card.add(Element::Capacitor {
        pos,
        neg,
        farads,
        initial_volts,
    })
}

pub fn inductor(mut card: Card<'_>) -> Result<()> {
    let (pos, neg) = card.node_pair()?;
    let henries = value(&mut card, "an inductance", "l")?;
    let initial_amps = initial_condition(&mut card)?.map(|amps| amps * card.multiplier);
    let henries = henries / card.multiplier;
    card.add(Element::Inductor {
        pos,
        neg,
        henries,
        initial_amps,
    })
}

pub fn coupling(mut card: Card<'_>) -> Result<()> {
    let inductors = [
        card.reference("an inductor")?,
        card.reference("a second inductor")?,
    ];
    let mut ahead = card.cursor;
    if let Ok(third) = ahead.value("")
        && third.text().starts_with('l')
        && !ahead.at_end()
    {
        let error = third.unsupported("coupling of more than two inductors on one card");
        return Err(error.with_hint("write one K card for each pair"));
    }
    let coefficient = card.value("a coupling coefficient", "k")?;
    card.cursor.finish()?;
    card.add_later(inductors, move |targets| Element::Coupling {
        first: targets[0].id,
        second: targets[1].id,
        coefficient,
    })
}

/// Reads the main value. A model may stand before or after it, and is refused.
fn value(card: &mut Card<'_>, what: &str, key: &str) -> Result<f64> {
    refuse_model(card)?;
    let value = card.value(what, key)?;
    refuse_model(card)?;
    Ok(value)
}

fn refuse_model(card: &Card<'_>) -> Result<()> {
    if card
        .scope
        .outline
        .enclosing(card.scope.id)
        .all(|definition| definition.models.is_empty())
    {
        return Ok(());
    }
    match card.cursor.peek_word() {
        Some(word)
            if Model::find(word.text(), card.scope).is_some()
                && card.scope.parameter(word.text()).is_none()
                && !card.cursor.at_key() =>
        {
            Err(word.unsupported(format!("model `{}` on an R, C or L", word.typed())))
        }
        _ => Ok(()),
    }
}

fn initial_condition(card: &mut Card<'_>) -> Result<Option<f64>> {
    let [initial] = card.parameters(["ic"])?;
    let ignored = card.transient.is_some_and(|transient| !transient.uic);
    if ignored && initial.is_some_and(|value| value != 0.0) {
        let warning = card
            .name
            .error(Problem::NoEffect, "`ic=` has no effect without `uic`");
        card.scope
            .warn(warning.with_hint("add `uic` to `.tran`, or use `.ic`"));
    }
    Ok(initial)
}
