//! The independent sources V and I.

use cosimo_solvers::{Element, Femtos, Pwl, Source};

use super::Card;
use super::parasitics::Parasitics;
use super::waveform::{self, Form};
use crate::Problem;
use crate::diagnostic::Result;
use crate::text::{Span, scan_number};

pub fn voltage(mut card: Card<'_>) -> Result<()> {
    let nodes = card.node_pair()?;
    let specification = Specification::read(&mut card)?;
    let (pos, neg) = specification.parasitics.add(&mut card, nodes)?;
    let source = specification.source(&card, 1.0)?;
    card.add(Element::VoltageSource { pos, neg, source })
}

pub fn current(mut card: Card<'_>) -> Result<()> {
    let (pos, neg) = card.node_pair()?;
    let source = Specification::read(&mut card)?.source(&card, card.multiplier)?;
    card.add(Element::CurrentSource { pos, neg, source })
}

const UNSUPPORTED_FORMS: [&str; 6] = [
    "trnoise", "trrandom", "external", "repeat", "pat", "portnum",
];

/// The parts that take a magnitude and a phase.
const PHASORS: [&str; 3] = ["ac", "distof1", "distof2"];

/// How long LTspice's `startup` takes.
const STARTUP: Femtos = 20_000_000_000;

/// The parts of a source's card, which may come in any order.
struct Specification<'c> {
    dc: Option<Span<'c>>,
    form: Option<Form<'c>>,
    /// Magnitude and phase.
    ac: [f64; 2],
    parasitics: Parasitics,
}

impl<'c> Specification<'c> {
    fn read(card: &mut Card<'c>) -> Result<Self> {
        let mut this = Self {
            dc: next_value(card)?,
            form: None,
            ac: [0.0; 2],
            parasitics: Parasitics::default(),
        };
        while !card.cursor.at_end() {
            let before = card.cursor;
            let word = card.cursor.try_word().ok_or_else(|| before.unexpected())?;
            let is_key = card.cursor.eat("=");
            match (word.text(), &mut this.form) {
                ("dc", _) => this.dc = next_value(card)?.or(this.dc),
                (name, _) if PHASORS.contains(&name) => {
                    let mut phasor = [1.0, 0.0];
                    for value in &mut phasor {
                        *value =
                            next_value(card)?.map_or(Ok(*value), |text| card.scope.number(text))?;
                    }
                    if name == "ac" {
                        this.ac = phasor;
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
                (name, _) if is_key => match this.parasitics.slot(name) {
                    Some(slot) if card.name.text().starts_with('v') => {
                        *slot = card
                            .scope
                            .non_negative(name, card.cursor.assigned_value()?)?;
                    }
                    _ => return Err(card.unsupported_parameter(word)),
                },
                // Xyce may name the analysis before a waveform.
                ("tran", None) => {}
                (_, Some(form)) if scan_number(word.text()).is_some() => {
                    let message = "as in ngspice, this is one more value of the waveform";
                    card.scope.warn(word.error(Problem::Ambiguous, message));
                    form.push(word);
                }
                _ => return Err(before.unexpected()),
            }
        }
        Ok(this)
    }

    fn source(self, card: &Card<'_>, scale: f64) -> Result<Source> {
        let dc = self.dc.map(|text| card.scope.number(text)).transpose()?;
        let dc = dc.map(|value| value * scale);
        let source = match (self.form, dc.unwrap_or(0.0)) {
            (Some(form), _) => Source::from(form.waveform(card, scale)?),
            (None, level) if card.transient.is_some_and(|run| run.startup) => {
                Pwl::new([(0, 0.0), (STARTUP, level)]).into()
            }
            (None, level) => return Ok(Source::from(level).with_ac(self.ac[0] * scale, self.ac[1])),
        };
        Ok(dc
            .into_iter()
            .fold(source, Source::with_dc)
            .with_ac(self.ac[0] * scale, self.ac[1]))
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
        matches!(word, "dc" | "tran")
            || PHASORS.contains(&word)
            || waveform::is_form(word)
            || UNSUPPORTED_FORMS.contains(&word)
    });
    if starts_part || card.cursor.at_end() || card.cursor.at_key() {
        return Ok(None);
    }
    card.cursor.value("a value").map(Some)
}
