//! Dot cards. A new command is a reader function, and its keyword in [`COMMANDS`].

pub(crate) mod hdl;
mod initial;
pub(crate) mod logic;
mod meas;
pub(crate) mod measurement;
pub(crate) mod options;
mod probes;
pub(crate) mod transient;

use crate::diagnostic::Result;
use crate::flatten::Scope;
use crate::text::{Cursor, Span};
use crate::{Problem, SolverOptions, Transient};

/// What the commands add up to.
#[derive(Default)]
pub(crate) struct Settings {
    pub transient: Option<Transient>,
    pub options: SolverOptions,
    /// `.temp`, which wins over `.options temp` wherever it stands.
    pub temperature: Option<f64>,
    pub probes: probes::Probes,
    pub measurements: meas::Measurements,
    pub initial_voltages: initial::InitialVoltages,
}

type Reader = fn(Span<'_>, Cursor<'_>, &Scope<'_>, &mut Settings) -> Result<()>;

enum Place {
    TopLevel,
    Anywhere,
}

const COMMANDS: [(&[&str], Place, Reader); 8] = [
    (&[".temp"], Place::Anywhere, options::read_temperature),
    (&[".tran"], Place::TopLevel, transient::read),
    (&[".meas", ".measure"], Place::TopLevel, meas::read),
    (
        &[".options", ".option", ".opt"],
        Place::Anywhere,
        options::read,
    ),
    (&[".save", ".probe"], Place::Anywhere, probes::read_save),
    (&[".print", ".plot"], Place::Anywhere, probes::read_print),
    (&[".ic"], Place::Anywhere, initial::read),
    (&[".width", ".backanno"], Place::Anywhere, pass_over),
];

/// The cards that shape the outline, for suggestions.
const STRUCTURAL: [&str; 10] = [
    ".include", ".lib", ".subckt", ".ends", ".global", ".hdl", ".param", ".func", ".model", ".end",
];

const ANALYSES: [&str; 11] = [
    ".op", ".dc", ".ac", ".noise", ".tf", ".sens", ".pz", ".disto", ".four", ".sp", ".pss",
];

/// A dot card that is read once its scope is known.
pub(crate) struct Command<'a> {
    keyword: Span<'a>,
    rest: Cursor<'a>,
    reader: Reader,
}

impl<'a> Command<'a> {
    pub fn new(keyword: Span<'a>, rest: Cursor<'a>, in_subcircuit: bool) -> Result<Self> {
        let (name, typed) = (keyword.text(), keyword.typed());
        match COMMANDS
            .into_iter()
            .find(|(names, ..)| names.contains(&name))
        {
            Some((_, Place::TopLevel, _)) if in_subcircuit => {
                Err(keyword.unsupported(format!("`{typed}` inside a subcircuit")))
            }
            Some((.., reader)) => Ok(Self {
                keyword,
                rest,
                reader,
            }),
            None if ANALYSES.contains(&name) => {
                Err(keyword.unsupported(format!("analysis `{typed}`")))
            }
            None if name == ".control" => Err(keyword
                .unsupported("`.control` block")
                .with_hint("write its analysis and measurements as `.tran` and `.meas` cards")),
            None => {
                let commands = COMMANDS.into_iter().flat_map(|(names, ..)| names);
                let error = keyword.unsupported(format!("card `{typed}`"));
                Err(match name {
                    ".if" | ".endc" => error,
                    _ => error.suggest(name, commands.chain(&STRUCTURAL)),
                })
            }
        }
    }

    pub fn read(&self, scope: &Scope<'_>, settings: &mut Settings) -> Result<()> {
        (self.reader)(self.keyword, self.rest, scope, settings)?;
        settings.options.temp = settings.temperature.unwrap_or(settings.options.temp);
        Ok(())
    }
}

fn pass_over(keyword: Span<'_>, _: Cursor<'_>, scope: &Scope<'_>, _: &mut Settings) -> Result<()> {
    let message = format!("`{}` has no effect", keyword.typed());
    scope.warn(keyword.error(Problem::NoEffect, message));
    Ok(())
}
