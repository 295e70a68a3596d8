//! What follows the model's name on a D, Q, J or M card.

use cosimo_solvers::{ModelError, ModelKind, Part};

use super::{Card, diagnostic};
use crate::SolverOptions;
use crate::diagnostic::Result;
use crate::text::Span;

pub struct Setting<'c> {
    /// The name that a [`Part`] knows it by.
    pub name: &'c str,
    pub value: f64,
    at: Span<'c>,
}

#[derive(Default)]
pub struct Sizing<'c> {
    pub settings: Vec<Setting<'c>>,
    pub off: bool,
}

/// What the values of `ic=` stand for.
fn initial_conditions(kind: ModelKind) -> &'static [&'static str] {
    match kind {
        ModelKind::Diode | ModelKind::IdealDiode => &["ic"],
        ModelKind::Npn | ModelKind::Pnp => &["icvbe", "icvce"],
        ModelKind::Nmos(_) | ModelKind::Pmos(_) => &["icvds", "icvgs", "icvbs"],
        _ => &["icvds", "icvgs"],
    }
}

impl<'c> Sizing<'c> {
    pub fn read(card: &mut Card<'c>, kind: ModelKind) -> Result<Self> {
        let mut sizing = Self::default();
        let has_area = !card.name.text().starts_with('m');
        let mut given: Vec<&str> = Vec::new();
        while !card.cursor.at_end() {
            if let Some(key) = card.cursor.key() {
                if given.contains(&key.text()) {
                    return Err(key.duplicate("parameter", &card.name.location()));
                }
                given.push(key.text());
                sizing.read_value(card, key, kind)?;
            } else if card.cursor.keyword("off") {
                sizing.off = true;
            } else if let Some(word) = card.cursor.peek_word().filter(|w| w.text() == "thermal") {
                return Err(word.unsupported("self-heating"));
            } else if has_area && !given.contains(&"area") {
                given.push("area");
                let at = card.cursor.value("an area")?;
                sizing.push("area", card.scope.number(at)?, at);
            } else {
                return Err(card.cursor.unexpected());
            }
        }
        Ok(sizing)
    }

    fn read_value(&mut self, card: &mut Card<'c>, key: Span<'c>, kind: ModelKind) -> Result<()> {
        let text = card.cursor.assigned_value()?;
        match key.text() {
            "m" => card.multiplier *= card.scope.positive("m", text)?,
            "ic" => {
                let names = initial_conditions(kind);
                self.push(names[0], card.scope.number(text)?, key);
                for name in &names[1..] {
                    let is_flag = card.cursor.peek_word().is_some_and(|w| w.text() == "off");
                    if card.cursor.at_end() || card.cursor.at_key() || is_flag {
                        break;
                    }
                    let value = card.scope.number(card.cursor.value("a voltage")?)?;
                    self.push(name, value, key);
                }
            }
            "ic-vds" => self.push("icvds", card.scope.number(text)?, key),
            "ic-vgs" => self.push("icvgs", card.scope.number(text)?, key),
            name => self.push(name, card.scope.number(text)?, key),
        }
        Ok(())
    }

    fn push(&mut self, name: &'c str, value: f64, at: Span<'c>) {
        self.settings.push(Setting { name, value, at });
    }

    /// Applies the settings to a part that has its defaults. `element` is the card's name.
    pub fn apply<'m>(
        &self,
        mut part: Part<'m>,
        options: &SolverOptions,
        element: Span<'_>,
    ) -> Result<Part<'m>> {
        let has_temp = self.settings.iter().any(|setting| setting.name == "temp");
        for &Setting { name, value, at } in &self.settings {
            let outcome = match name {
                "dtemp" if has_temp => continue,
                "dtemp" => part.set("temp", options.temp + value),
                _ => part.set(name, scaled(name, value, options)),
            };
            part = outcome.map_err(|error| match error {
                ModelError::Unknown(_) => {
                    at.unsupported(format!("parameter `{name}` on `{}`", element.typed()))
                }
                _ => diagnostic(&error, at),
            })?;
        }
        Ok(if self.off { part.off() } else { part })
    }
}

/// The value of a part's parameter after `.options scale`.
pub fn scaled(name: &str, value: f64, options: &SolverOptions) -> f64 {
    match name {
        "l" | "w" | "pd" | "ps" => value * options.scale,
        "ad" | "as" => value * options.scale * options.scale,
        _ => value,
    }
}
