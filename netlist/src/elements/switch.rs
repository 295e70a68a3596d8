//! The switches S and W, and their models.

use cosimo_solvers::{Element, SwitchModel};

use super::{Card, semiconductor};
use crate::diagnostic::Result;
use crate::flatten::Model;
use crate::text::Span;

pub fn by_voltage(mut card: Card<'_>) -> Result<()> {
    let (pos, neg) = card.node_pair()?;
    let (control_pos, control_neg) = card.node_pair()?;
    if semiconductor::is_gradual_switch(&card, "vswitch")? {
        let terminals = vec![pos, neg, control_pos, control_neg];
        let instance = semiconductor::gradual_switch(&mut card, terminals)?(1.0);
        return card.add(Element::Device(instance));
    }
    let model = model(&mut card, ["sw", "vswitch"], ["ron", "roff", "vt", "vh"])?(1.0);
    card.add(Element::VoltageSwitch {
        pos,
        neg,
        control_pos,
        control_neg,
        model,
    })
}

pub fn by_current(mut card: Card<'_>) -> Result<()> {
    let (pos, neg) = card.node_pair()?;
    let control = card.reference("the voltage source that senses the current")?;
    if semiconductor::is_gradual_switch(&card, "iswitch")? {
        let connect = semiconductor::gradual_switch(&mut card, vec![pos, neg])?;
        return card.add_later([control], move |targets| {
            Element::Device(connect(targets[0].multiplier).controls([targets[0].id]))
        });
    }
    let model = model(&mut card, ["csw", "iswitch"], ["ron", "roff", "it", "ih"])?;
    card.add_later([control], move |targets| Element::CurrentSwitch {
        pos,
        neg,
        control: targets[0].id,
        model: model(targets[0].multiplier),
    })
}

/// Reads the rest of the card. The result takes the factor by which the control is scaled.
fn model(
    card: &mut Card<'_>,
    [spice_kind, pspice_kind]: [&str; 2],
    names: [&str; 4],
) -> Result<impl Fn(f64) -> SwitchModel + use<>> {
    let name = card.cursor.word("a model")?;
    let (model, default_off) = match Model::find(name.text(), card.scope) {
        Some(model) if model.card.kind.text() == pspice_kind => (model, 1e6),
        _ => (Model::require(name, spice_kind, card.scope)?, 1e12),
    };
    let initially_on = !card.cursor.keyword("off") && card.cursor.keyword("on");
    card.parameters([])?;

    let scope = model.scope;
    let [on, off, threshold, band] = model.values(names)?;
    let number = |text: Option<Span<'_>>| text.map_or(Ok(0.0), |text| scope.number(text));
    let on = on.map_or(Ok(1.0), |text| scope.non_negative("ron", text))? / card.multiplier;
    let off =
        off.map_or(Ok(default_off), |text| scope.non_negative("roff", text))? / card.multiplier;
    let (threshold, hysteresis) = (number(threshold)?, number(band)?);
    if let Some(band) = band.filter(|_| hysteresis < 0.0) {
        return Err(band.unsupported("negative hysteresis, which asks for a gradual switch"));
    }
    Ok(move |scale: f64| {
        SwitchModel::new(on, off)
            .threshold(threshold * scale)
            .hysteresis(hysteresis * scale)
            .initially_on(initially_on)
    })
}
