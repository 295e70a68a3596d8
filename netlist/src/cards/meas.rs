//! Reads `.meas`.

use std::cell::RefCell;
use std::num::NonZeroU64;

use foldhash::HashMap;

use super::Settings;
use crate::diagnostic::Result;
use crate::expr::{self, Binding, Effort, Environment, Function};
use crate::flatten::Scope;
use crate::text::{Cursor, Span};
use crate::{
    Crossing, Diagnostic, Edge, Formula, Instant, Level, Location, Measurement, MeasurementKind,
    Occurrence, Problem, Signal, Statistic, Window,
};

#[derive(Default)]
pub struct Measurements {
    list: Vec<Measurement>,
    positions: HashMap<String, usize>,
}

impl Measurements {
    pub fn into_list(self) -> Vec<Measurement> {
        self.list
    }
}

const STATISTICS: [(&str, Statistic); 9] = [
    ("avg", Statistic::Average),
    ("rms", Statistic::Rms),
    ("min", Statistic::Minimum),
    ("max", Statistic::Maximum),
    ("min_at", Statistic::TimeOfMinimum),
    ("max_at", Statistic::TimeOfMaximum),
    ("pp", Statistic::PeakToPeak),
    ("integ", Statistic::Integral),
    ("integral", Statistic::Integral),
];

pub fn read(
    _: Span<'_>,
    mut cursor: Cursor<'_>,
    scope: &Scope<'_>,
    settings: &mut Settings,
) -> Result<()> {
    let mut name = cursor.word("`tran`")?;
    match name.text() {
        "tran" => name = cursor.word("a name for the result")?,
        "ac" | "dc" | "op" | "sp" | "noise" => {
            return Err(name.unsupported(format!("measurement of the `{}` analysis", name.typed())));
        }
        _ => {}
    }
    let earlier = &mut settings.measurements;
    if let Some(&first) = earlier.positions.get(name.text()) {
        return Err(name.duplicate("measurement", &earlier.list[first].location));
    }
    let mut reader = Reader {
        cursor,
        scope,
        earlier,
    };
    let kind = reader
        .kind()
        .map_err(|error| explain_earlier_result(error, earlier))?;
    earlier
        .positions
        .insert(name.text().to_owned(), earlier.list.len());
    earlier.list.push(Measurement {
        name: name.typed().to_owned(),
        kind,
        location: name.location(),
    });
    Ok(())
}

/// A level or a time has to be known before the run, so it cannot name a result.
fn explain_earlier_result(error: Diagnostic, earlier: &Measurements) -> Diagnostic {
    match error.location() {
        Some(at)
            if error.problem() == Problem::Undefined
                && earlier.positions.contains_key(&at.text().to_lowercase()) =>
        {
            let message = format!(
                "unsupported use of the result `{}` outside `param=`",
                at.text()
            );
            Diagnostic::at(at, Problem::Unsupported, message)
        }
        _ => error,
    }
}

struct Reader<'r> {
    cursor: Cursor<'r>,
    scope: &'r Scope<'r>,
    earlier: &'r Measurements,
}

/// The `NAME=VALUE` words behind a signal.
#[derive(Default)]
struct Qualifiers {
    window: Window,
    level: Option<f64>,
    passage: Option<(Edge, Occurrence)>,
}

const WINDOW: &[&str] = &["from", "to", "td"];
const PASSAGE: &[&str] = &["from", "to", "td", "rise", "fall", "cross", "last"];
const PASSAGE_AND_LEVEL: &[&str] = &["from", "to", "td", "rise", "fall", "cross", "last", "val"];

impl Reader<'_> {
    fn kind(&mut self) -> Result<MeasurementKind> {
        let form = self
            .cursor
            .word("a kind of measurement, such as find, when or avg")?;
        let kind = match form.text() {
            "find" => {
                let signal = Signal::read(&mut self.cursor)?;
                let instant = match self.at()? {
                    Some(instant) => instant,
                    None if self.cursor.keyword("when") => {
                        Instant::Crossing(self.crossing()?.into())
                    }
                    None => return Err(self.cursor.expected("`at=` or `when`")),
                };
                MeasurementKind::Find(signal, instant)
            }
            "when" => MeasurementKind::When(self.crossing()?),
            "trig" => {
                let trigger = self.instant()?;
                if !self.cursor.keyword("targ") {
                    return Err(self.cursor.expected("`targ`"));
                }
                MeasurementKind::Interval(trigger, self.instant()?)
            }
            "param" => MeasurementKind::Formula(self.formula()?),
            other => {
                let Some((_, statistic)) = STATISTICS.into_iter().find(|(name, _)| *name == other)
                else {
                    let known = STATISTICS.map(|(name, _)| name).into_iter();
                    let error = form.unsupported(format!("kind of measurement `{}`", form.typed()));
                    return Err(
                        error.suggest(other, known.chain(["find", "when", "trig", "param"]))
                    );
                };
                let signal = Signal::read(&mut self.cursor)?;
                MeasurementKind::Statistic(statistic, signal, self.qualifiers(WINDOW)?.window)
            }
        };
        self.cursor.finish()?;
        Ok(kind)
    }

    fn at(&mut self) -> Result<Option<Instant>> {
        if !self.cursor.keyword("at") {
            return Ok(None);
        }
        self.cursor.eat("=");
        Ok(Some(Instant::At(
            self.scope.time("at", self.cursor.assigned_value()?)?,
        )))
    }

    fn instant(&mut self) -> Result<Instant> {
        match self.at()? {
            Some(instant) => Ok(instant),
            None => Ok(Instant::Crossing(self.crossing()?.into())),
        }
    }

    /// Reads `SIGNAL=LEVEL ...` or `SIGNAL val=LEVEL ...`.
    fn crossing(&mut self) -> Result<Crossing> {
        let signal = Signal::read(&mut self.cursor)?;
        let level = self.cursor.eat("=").then(|| self.level()).transpose()?;
        let qualifiers = self.qualifiers(if level.is_some() {
            PASSAGE
        } else {
            PASSAGE_AND_LEVEL
        })?;
        let Some(level) = level.or(qualifiers.level.map(Level::Value)) else {
            let message = format!("`{}` needs a level to cross", signal.text);
            return Err(Diagnostic::at(&signal.location, Problem::Syntax, message)
                .with_hint(format!("write {0}=0.5 or {0} val=0.5", signal.text)));
        };
        let first = (Edge::Either, Occurrence::Nth(NonZeroU64::MIN));
        let (edge, occurrence) = qualifiers.passage.unwrap_or(first);
        Ok(Crossing {
            signal,
            level,
            edge,
            occurrence,
            window: qualifiers.window,
        })
    }

    fn level(&mut self) -> Result<Level> {
        self.cursor.skip_blanks();
        match self.cursor.rest().as_bytes() {
            [b'v' | b'i', b'(', ..] => Signal::read(&mut self.cursor).map(Level::Signal),
            _ => self
                .scope
                .number(self.cursor.assigned_value()?)
                .map(Level::Value),
        }
    }

    fn qualifiers(&mut self, allowed: &[&str]) -> Result<Qualifiers> {
        let mut found = Qualifiers::default();
        while let Some(key) = self.cursor.peek_word().filter(|word| word.text() != "targ") {
            if !allowed.contains(&key.text()) {
                let error = match self.cursor.at_key() {
                    true => key.unsupported(format!("`{}=` in this measurement", key.typed())),
                    false => key.error(Problem::Syntax, format!("unexpected `{}`", key.typed())),
                };
                let hint = format!("it takes {}", allowed.join(", "));
                return Err(error.with_hint(hint).suggest(key.text(), allowed));
            }
            self.cursor.try_word();
            if self.qualifier(key, &mut found)? {
                let message = format!(
                    "`{}` repeats or contradicts what stands before it",
                    key.typed()
                );
                return Err(key.error(Problem::Duplicate, message));
            }
            if found
                .window
                .to
                .is_some_and(|to| to <= found.window.from.unwrap_or(0))
            {
                return Err(key.error(Problem::Invalid, "the window must end after it starts"));
            }
        }
        Ok(found)
    }

    /// Reads the value of `key`, and says whether it replaced an earlier one.
    fn qualifier(&mut self, key: Span<'_>, found: &mut Qualifiers) -> Result<bool> {
        let (key, scope) = (key.text(), self.scope);
        if key == "last" {
            return Ok(found
                .passage
                .replace((Edge::Either, Occurrence::Last))
                .is_some());
        }
        self.cursor.require("=")?;
        let value = self.cursor.assigned_value()?;
        let edge = match key {
            "from" | "td" => {
                found.window.from = found.window.from.max(Some(scope.time(key, value)?));
                return Ok(false);
            }
            "to" => return Ok(found.window.to.replace(scope.time(key, value)?).is_some()),
            "val" => return Ok(found.level.replace(scope.number(value)?).is_some()),
            "rise" => Edge::Rise,
            "fall" => Edge::Fall,
            _ => Edge::Either,
        };
        let occurrence = match value.text() {
            "last" => Occurrence::Last,
            _ => Occurrence::Nth(scope.count(key, value)?),
        };
        Ok(found.passage.replace((edge, occurrence)).is_some())
    }

    fn formula(&mut self) -> Result<Formula> {
        self.cursor.eat("=");
        let parsed = expr::parse_prefix(&mut self.cursor, self.scope.outline.warnings)?;
        let names = FormulaNames {
            reader: self,
            inputs: RefCell::default(),
        };
        let expr = expr::reduce(&parsed, &names, &self.scope.effort())?;
        expr.refuse_signals()?;
        Ok(Formula {
            expr,
            inputs: names.inputs.take(),
        })
    }
}

/// Earlier results, and behind them the deck's parameters.
struct FormulaNames<'r> {
    reader: &'r Reader<'r>,
    inputs: RefCell<Vec<(String, usize)>>,
}

impl Environment for FormulaNames<'_> {
    fn lookup(&self, name: &str, at: &Location, effort: &Effort<'_>) -> Result<Binding> {
        let Some(&position) = self.reader.earlier.positions.get(name) else {
            return self.reader.scope.lookup(name, at, effort);
        };
        self.inputs.borrow_mut().push((name.to_owned(), position));
        Ok(Binding::Later)
    }

    fn function(&self, name: &str) -> Option<&Function> {
        self.reader.scope.function(name)
    }

    fn names(&self) -> Vec<&str> {
        let mut names = self.reader.scope.names();
        names.extend(self.reader.earlier.positions.keys().map(String::as_str));
        names
    }
}
