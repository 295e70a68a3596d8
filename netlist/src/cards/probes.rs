//! `.save`, `.probe`, `.print` and `.plot`.

use cosimo_solvers::Network;
use foldhash::HashSet;

use super::Settings;
use crate::diagnostic::Result;
use crate::flatten::Scope;
use crate::text::{Cursor, GROUND, Span, scan_number};
use crate::{Location, Problem, Signal, SignalKind};

#[derive(Default)]
pub struct Probes {
    listed: Vec<Signal>,
    all_voltages: Option<Location>,
    all_currents: Option<Location>,
}

const OTHER_ANALYSES: [&str; 6] = ["op", "dc", "ac", "noise", "disto", "sp"];

pub fn read_save(
    keyword: Span<'_>,
    mut cursor: Cursor<'_>,
    scope: &Scope<'_>,
    settings: &mut Settings,
) -> Result<()> {
    cursor.keyword("tran");
    if cursor.at_end() {
        settings.probes.all_voltages = Some(keyword.location());
    }
    settings.probes.read(cursor, scope)
}

pub fn read_print(
    keyword: Span<'_>,
    mut cursor: Cursor<'_>,
    scope: &Scope<'_>,
    settings: &mut Settings,
) -> Result<()> {
    if let Some(analysis) = cursor
        .peek_word()
        .filter(|word| OTHER_ANALYSES.contains(&word.text()))
    {
        let (card, name) = (keyword.typed(), analysis.typed());
        let message = format!("`{card} {name}` has no effect on a transient run");
        scope.warn(analysis.error(Problem::NoEffect, message));
        return Ok(());
    }
    cursor.keyword("tran");
    settings.probes.read(cursor, scope)
}

impl Probes {
    fn read(&mut self, mut cursor: Cursor<'_>, scope: &Scope<'_>) -> Result<()> {
        loop {
            skip_plot_limits(&mut cursor);
            if cursor.at_end() {
                return Ok(());
            }
            if let Some(name) = cursor.key() {
                cursor.assigned_value()?;
                let message = format!("`{}=` has no effect", name.typed());
                scope.warn(name.error(Problem::NoEffect, message));
                continue;
            }
            let signal = Signal::read(&mut cursor)?;
            match signal.text.to_lowercase().as_str() {
                "all" | "allv" | "v(*)" => self.all_voltages = Some(signal.location),
                "alli" | "i(*)" => self.all_currents = Some(signal.location),
                "time" => {}
                _ if scope.path.is_empty() => self.listed.push(signal),
                _ => self
                    .listed
                    .push(Signal::implied(scope.signal(&signal.kind), signal.location)),
            }
        }
    }

    pub fn finish(self, network: &Network) -> Vec<Signal> {
        let mut probes = self.listed;
        if let Some(location) = self.all_voltages {
            let voltage = |node| SignalKind::Voltage(network.node_name(node).into(), GROUND.into());
            let nodes = network.nodes().skip(1);
            probes.extend(nodes.map(|node| Signal::implied(voltage(node), location.clone())));
        }
        if let Some(location) = self.all_currents {
            let current = |id| SignalKind::Current(network.element_name(id).into());
            let elements = network
                .elements()
                .filter(|(_, element)| element.terminals().is_some());
            probes.extend(elements.map(|(id, _)| Signal::implied(current(id), location.clone())));
        }
        let mut seen = HashSet::default();
        probes.retain(|probe| seen.insert(probe.kind.clone()));
        probes
    }
}

/// Skips the `(low,high)` of `.plot tran v(out) (0,5)`.
fn skip_plot_limits(cursor: &mut Cursor<'_>) {
    let mut ahead = *cursor;
    let is_number =
        |word: Option<Span<'_>>| word.is_some_and(|word| scan_number(word.text()).is_some());
    if ahead.eat("(")
        && is_number(ahead.try_word())
        && is_number(ahead.try_word())
        && ahead.eat(")")
    {
        *cursor = ahead;
    }
}
