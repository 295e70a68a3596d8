//! `--set NAME=VALUE`.

use std::cell::Cell;

use super::Definition;
use crate::diagnostic::{Result, Warnings};
use crate::expr;
use crate::text::{Cursor, Span};

/// The overrides that name a parameter of an instance.
#[derive(Default)]
pub struct Overrides<'a>(Vec<Override<'a>>);

struct Override<'a> {
    instance: Span<'a>,
    name: Span<'a>,
    value: Span<'a>,
    used: Cell<bool>,
}

impl<'a> Overrides<'a> {
    /// Replaces a `.param` of `top` at once, and keeps an instance's parameter for later.
    pub fn add(
        &mut self,
        text: Span<'a>,
        top: &mut Definition<'a>,
        warnings: &Warnings,
    ) -> Result<()> {
        let mut cursor = Cursor::new(text);
        let name = cursor.key().ok_or_else(|| cursor.expected("NAME=VALUE"))?;
        cursor.skip_blanks();
        let value = cursor.take(cursor.rest().trim_end().len());
        if let Some(dot) = name.text().find(".logic.").or(name.text().rfind('.')) {
            self.0.push(Override {
                instance: name.slice(0..dot),
                name: name.slice(dot + 1..name.text().len()),
                value,
                used: Cell::new(false),
            });
            return Ok(());
        }
        let Some(&index) = top.parameter_index.get(name.text()) else {
            let error = name.unknown("`.param`", top.parameter_index.keys());
            return Err(match error.hint() {
                Some(_) => error,
                None => error.with_hint("a parameter of an instance is set like x1.NAME=VALUE"),
            });
        };
        top.parameters[index].value = expr::parse_all(value, warnings)?;
        Ok(())
    }

    /// The parameters of the instance at `path`: those `on_card`, with the overrides applied.
    pub fn apply(&self, path: &str, on_card: &[(Span<'a>, Span<'a>)]) -> Vec<(Span<'a>, Span<'a>)> {
        let mut parameters = on_card.to_vec();
        for entry in self.0.iter().filter(|entry| entry.instance.text() == path) {
            entry.used.set(true);
            parameters.retain(|(name, _)| name.text() != entry.name.text());
            parameters.push((entry.name, entry.value));
        }
        parameters
    }

    /// The instance path of the first override that no instance has taken.
    pub fn unused(&self) -> Option<Span<'a>> {
        let unused = self.0.iter().find(|entry| !entry.used.get());
        unused.map(|entry| entry.instance)
    }
}
