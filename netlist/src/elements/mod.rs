//! Element cards. A new kind is a reader function, and its letter in [`reader`].

mod controlled;
mod passive;
mod semiconductor;
mod source;
mod switch;
mod waveform;

use cosimo_solvers::{Element, Node};

pub(crate) use semiconductor::Library;

use crate::cards::Settings;
use crate::diagnostic::Result;
use crate::flatten::{Circuit, Reference, Scope, Target};
use crate::text::{Cursor, Span, single_net};
use crate::{Diagnostic, Problem, SolverOptions, Transient};

type Reader = fn(Card<'_>) -> Result<()>;

fn reader(name: Span<'_>) -> Result<Reader> {
    let unsupported = |kind| Err(name.unsupported(format!("element `{}`: {kind}", name.typed())));
    Ok(match name.text().as_bytes()[0] {
        b'r' => passive::resistor,
        b'c' => passive::capacitor,
        b'l' => passive::inductor,
        b'k' => passive::coupling,
        b'v' => source::voltage,
        b'i' => source::current,
        b'e' => controlled::vcvs,
        b'f' => controlled::cccs,
        b'g' => controlled::vccs,
        b'h' => controlled::ccvs,
        b's' => switch::by_voltage,
        b'w' => switch::by_current,
        b'a' => return unsupported("XSPICE code model"),
        b'b' => return unsupported("behavioural source"),
        b'd' => semiconductor::diode,
        b'j' => semiconductor::jfet,
        b'm' => semiconductor::mosfet,
        b'n' => return unsupported("compiled compact model"),
        b'q' => semiconductor::bipolar,
        b'z' => return unsupported("MESFET"),
        b'o' | b'p' | b't' | b'u' | b'y' => return unsupported("transmission line"),
        _ => return Err(not_a_card(name)),
    })
}

fn not_a_card(start: Span<'_>) -> Diagnostic {
    match start.text().as_bytes() {
        [b'*', ..] => start
            .unsupported("control command: ngspice runs a line that starts with `*#`")
            .with_hint("for a comment, write `* #`"),
        [b'+', ..] => start.error(Problem::Syntax, "there is no card for `+` to continue"),
        _ => start
            .error(
                Problem::Syntax,
                "a card starts with an element's letter or a dot",
            )
            .with_hint("a comment line starts with `*`"),
    }
}

pub(crate) fn read(
    text: Span<'_>,
    scope: &Scope<'_>,
    settings: &Settings,
    circuit: &mut Circuit,
) -> Result<()> {
    let mut cursor = Cursor::new(text);
    let name = cursor.name("an element").map_err(|_| not_a_card(text))?;
    let card = Card {
        name,
        cursor,
        scope,
        transient: settings.transient.as_ref(),
        options: &settings.options,
        circuit,
        multiplier: scope.multiplier,
    };
    reader(name)
        .and_then(|read| read(card))
        .map_err(|error| match scope.path {
            "" => error,
            _ => error.in_instance(&scope.path_of(name.text())),
        })
}

/// An element's card, read as far as its name.
struct Card<'c> {
    name: Span<'c>,
    cursor: Cursor<'c>,
    scope: &'c Scope<'c>,
    transient: Option<&'c Transient>,
    options: &'c SolverOptions,
    circuit: &'c mut Circuit,
    /// Includes the card's own `m=` once its parameters have been read.
    multiplier: f64,
}

impl<'c> Card<'c> {
    fn node(&mut self) -> Result<Node> {
        let name = self.cursor.name("a node")?;
        if { self.cursor }.eat("=") {
            let message = format!("expected a node, found `{}=`", name.typed());
            return Err(name.error(Problem::Syntax, message));
        }
        Ok(self.circuit.node(&self.scope.net(single_net(name)?)))
    }

    fn node_pair(&mut self) -> Result<(Node, Node)> {
        Ok((self.node()?, self.node()?))
    }

    fn reference(&mut self, what: &str) -> Result<Reference> {
        let name = self.cursor.name(what)?;
        Ok(self.refer_to(name))
    }

    fn refer_to(&self, name: Span<'_>) -> Reference {
        Reference {
            name: self.scope.path_of(name.text()).into_owned(),
            location: name.location(),
        }
    }

    /// Reads the element's main value, which may be written `key=value`.
    fn value(&mut self, what: &str, key: &str) -> Result<f64> {
        let text = match self.cursor.key() {
            None => self.cursor.value(what)?,
            Some(name) if name.text() == key => self.cursor.assigned_value()?,
            Some(name) => return Err(self.unsupported_parameter(name)),
        };
        self.scope.number(text)
    }

    /// Reads the rest of the card: `m=`, and the value given for each of `names`.
    fn parameters<const N: usize>(&mut self, names: [&str; N]) -> Result<[Option<f64>; N]> {
        let mut values = [None; N];
        let mut multiplier = None;
        while let Some((name, text)) = self.cursor.assignment()? {
            let earlier = match names.iter().position(|known| *known == name.text()) {
                Some(index) => values[index].replace(self.scope.number(text)?),
                None if name.text() == "m" => multiplier.replace(self.scope.positive("m", text)?),
                None => return Err(self.unsupported_parameter(name)),
            };
            if earlier.is_some() {
                return Err(name.duplicate("parameter", &self.name.location()));
            }
        }
        self.multiplier *= multiplier.unwrap_or(1.0);
        Ok(values)
    }

    fn unsupported_parameter(&self, name: Span<'_>) -> Diagnostic {
        name.unsupported(format!(
            "parameter `{}` on `{}`",
            name.typed(),
            self.name.typed()
        ))
    }

    fn add(self, element: Element) -> Result<()> {
        let path = self.scope.path_of(self.name.text());
        self.circuit
            .add(&path, self.name.location(), self.multiplier, element)
    }

    /// Adds an element that needs the elements that it refers to, in the order given.
    fn add_later(
        self,
        references: impl Into<Vec<Reference>>,
        build: impl Fn(&[Target]) -> Element + 'static,
    ) -> Result<()> {
        let own = self.refer_to(self.name);
        self.circuit
            .add_later(own, self.multiplier, references.into(), Box::new(build));
        Ok(())
    }
}
