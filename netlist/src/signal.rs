//! References to voltages, currents and nets, as probes and measurements write them.

use std::fmt;

use crate::diagnostic::Result;
use crate::text::{Cursor, GROUND, Nets, Source, Span, single_net};
use crate::{Location, Problem};

/// A signal that the user named. Whether it exists has not been checked.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Signal {
    /// What it refers to.
    pub kind: SignalKind,
    /// As typed, to name a column or a wave.
    pub text: String,
    /// Where it was typed.
    pub location: Location,
}

/// What a [`Signal`] refers to, by flattened lower-case names.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SignalKind {
    /// `v(a)` or `v(a,b)`: the first net's voltage less the second's, which is `0` if not given.
    Voltage(String, String),
    /// `i(v1)`: the current of an element.
    Current(String),
    /// A bare name, or the nets of a range `b[3:0]`, leftmost first. SPICE takes the bare name of
    /// an analog node for its voltage.
    Nets(Vec<String>),
}

impl Signal {
    /// Reads the argument of `--probe`.
    pub fn parse(text: &str) -> Result<Self> {
        let source = Source::argument("--probe", text);
        let mut cursor = Cursor::new(source.whole());
        let signal = Self::read(&mut cursor)?;
        cursor.finish()?;
        Ok(signal)
    }

    pub(crate) fn read(cursor: &mut Cursor<'_>) -> Result<Self> {
        const WHAT: &str = "a signal such as v(out) or i(v1)";
        cursor.at_end();
        let start = *cursor;
        if cursor.rest().starts_with(['{', '\'']) {
            return Err(cursor.value(WHAT)?.unsupported("expression as a signal"));
        }
        let word = cursor.word(WHAT)?;
        let is_call = word.text().chars().all(char::is_alphanumeric) && cursor.eat("(");
        let kind = if is_call {
            SignalKind::parse_call(word, cursor)?
                .ok_or_else(|| word.unsupported(format!("signal function `{}()`", word.typed())))?
        } else {
            *cursor = start;
            SignalKind::parse_bare(cursor.name(WHAT)?)?
        };
        if is_call && cursor.rest().starts_with(['+', '-', '*', '/', '^']) {
            return Err({ start }.value(WHAT)?.unsupported("expression as a signal"));
        }
        let span = cursor.since(&start);
        let text = match span.typed() {
            continued if continued.contains('\n') => kind.to_string(),
            typed => typed.to_owned(),
        };
        let location = span.location();
        Ok(Self {
            kind,
            text,
            location,
        })
    }

    /// A signal that the deck implies rather than spells.
    pub(crate) fn implied(kind: SignalKind, location: Location) -> Self {
        let text = kind.to_string();
        Self {
            kind,
            text,
            location,
        }
    }
}

impl SignalKind {
    /// Reads on from behind `function(`, if that is `v(` or `i(`.
    pub(crate) fn parse_call(function: Span<'_>, cursor: &mut Cursor<'_>) -> Result<Option<Self>> {
        if !matches!(function.text(), "v" | "i") {
            return Ok(None);
        }
        if { *cursor }.eat(")") {
            return Err(cursor.expected("a name"));
        }
        let first = cursor.name("a name")?;
        let kind = if function.text() == "i" {
            Self::current(first.text())
        } else {
            let second = match cursor.eat(",") {
                true => single_net(cursor.name("a net")?)?,
                false => GROUND,
            };
            Self::Voltage(single_net(first)?.to_owned(), second.to_owned())
        };
        cursor.require(")")?;
        Ok(Some(kind))
    }

    fn parse_bare(name: Span<'_>) -> Result<Self> {
        if let Some(element) = name.text().strip_suffix("#branch") {
            return Ok(Self::current(element));
        }
        if let Some(quantity) = name.text().strip_prefix('@') {
            let element = quantity.strip_suffix("[i]").map(Self::current);
            return element
                .ok_or_else(|| name.unsupported(format!("device quantity `{}`", name.typed())));
        }
        if name.text().contains(['"', '\'']) {
            return Err(name.error(Problem::Syntax, "a signal takes no quotes"));
        }
        Ok(Self::Nets(
            Nets::parse(name)?.names().map(String::from).collect(),
        ))
    }

    /// Accepts ngspice's `v.x1.v2` for `x1.v2`.
    fn current(element: &str) -> Self {
        let skipped = match element.as_bytes() {
            [letter, b'.', b'x', ..] if *letter != b'x' => 2,
            _ => 0,
        };
        Self::Current(element[skipped..].to_owned())
    }
}

impl fmt::Display for SignalKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Voltage(net, reference) if reference == GROUND => write!(f, "v({net})"),
            Self::Voltage(net, reference) => write!(f, "v({net},{reference})"),
            Self::Current(element) => write!(f, "i({element})"),
            Self::Nets(nets) => f.write_str(&nets.join(" ")),
        }
    }
}
