//! The independent sources V and I.

use cosimo_solvers::{Element, Source};

use super::Card;
use super::waveform::{self, Form};
use crate::Problem;
use crate::diagnostic::Result;
use crate::text::Span;

pub fn voltage(mut card: Card<'_>) -> Result<()> {
    let (pos, neg) = card.node_pair()?;
    let source = Specification::read(&mut card)?.source(&card, 1.0)?;
    card.add(Element::VoltageSource { pos, neg, source })
}

pub fn current(mut card: Card<'_>) -> Result<()> {
    let (pos, neg) = card.node_pair()?;
    let source = Specification::read(&mut card)?.source(&card, card.multiplier)?;
    card.add(Element::CurrentSource { pos, neg, source })
}

const UNSUPPORTED_FORMS: [&str; 11] = [
    "exp", "sffm", "am", "trnoise", "trrandom", "external", "distof1", "distof2", "repeat", "pat",
    "portnum",
];

/// The parts of a source's card, which may come in any order.
struct Specification<'c> {
    dc: Option<Span<'c>>,
    form: Option<Form<'c>>,
}

impl<'c> Specification<'c> {
    fn read(card: &mut Card<'c>) -> Result<Self> {
        let mut this = Self {
            dc: next_value(card)?,
            form: None,
        };
        while !card.cursor.at_end() {
            let before = card.cursor;
            let word = card.cursor.try_word().ok_or_else(|| before.unexpected())?;
            let is_key = card.cursor.eat("=");
            match (word.text(), &mut this.form) {
                ("dc", _) if this.dc.is_none() => this.dc = next_value(card)?,
                ("ac", _) => {
                    // Magnitude and phase are checked, but a transient has no use for them.
                    for _ in 0..2 {
                        next_value(card)?
                            .map(|text| card.scope.number(text))
                            .transpose()?;
                    }
                }
                (name, None) if waveform::is_form(name) => {
                    this.form = Some(Form::new(word, arguments(card, name)?));
                }
                (name, Some(_)) if waveform::is_form(name) => {
                    return Err(word.error(Problem::Duplicate, "a source has only one waveform"));
                }
                (name, _) if UNSUPPORTED_FORMS.contains(&name) => {
                    return Err(word.unsupported(format!("source form {}", name.to_uppercase())));
                }
                ("m", _) if is_key => {
                    card.multiplier *= card.scope.positive("m", card.cursor.assigned_value()?)?;
                }
                ("r", Some(form)) if form.is_pwl() => {
                    form.repeat_from = Some(card.cursor.assigned_value()?);
                }
                ("td", Some(form)) if form.is_pwl() => {
                    form.delay = Some(card.cursor.assigned_value()?)
                }
                _ if is_key => return Err(card.unsupported_parameter(word)),
                _ => return Err(before.unexpected()),
            }
        }
        Ok(this)
    }

    fn source(self, card: &Card<'_>, scale: f64) -> Result<Source> {
        let dc = self.dc.map(|text| card.scope.number(text)).transpose()?;
        let dc = dc.map(|value| value * scale);
        let Some(form) = self.form else {
            return Ok(dc.unwrap_or(0.0).into());
        };
        let source = Source::from(form.waveform(card, scale)?);
        Ok(dc.into_iter().fold(source, Source::with_dc))
    }
}

/// Takes a waveform's values. A closing bracket ends them, except where it may close a PWL point.
fn arguments<'c>(card: &mut Card<'c>, form: &str) -> Result<Vec<Span<'c>>> {
    if form == "pwl" || !card.cursor.eat("(") {
        return std::iter::from_fn(|| next_value(card).transpose()).collect();
    }
    let mut values = Vec::new();
    while !card.cursor.eat(")") && !card.cursor.rest().is_empty() {
        values.push(card.cursor.assigned_value()?);
        card.cursor.eat(",");
    }
    Ok(values)
}

/// Takes the next value, unless the next part of the card starts here.
fn next_value<'c>(card: &mut Card<'c>) -> Result<Option<Span<'c>>> {
    let starts_part = card.cursor.peek_word().is_some_and(|word| {
        let word = word.text();
        matches!(word, "dc" | "ac") || waveform::is_form(word) || UNSUPPORTED_FORMS.contains(&word)
    });
    if starts_part || card.cursor.at_end() || card.cursor.at_key() {
        return Ok(None);
    }
    card.cursor.value("a value").map(Some)
}
