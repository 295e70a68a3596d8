//! `.ic`.

use cosimo_solvers::Network;

use super::Settings;
use crate::diagnostic::Result;
use crate::flatten::Scope;
use crate::text::{Cursor, GROUND, Span};
use crate::{Diagnostic, Location, Problem, Signal, SignalKind};

/// They wait until every node exists.
#[derive(Default)]
pub struct InitialVoltages(Vec<(String, f64, Location)>);

pub fn read(
    _: Span<'_>,
    mut cursor: Cursor<'_>,
    scope: &Scope<'_>,
    settings: &mut Settings,
) -> Result<()> {
    while !cursor.at_end() {
        let Signal {
            kind,
            text,
            location,
        } = Signal::read(&mut cursor)?;
        let net = match scope.signal(&kind) {
            SignalKind::Voltage(net, reference) if reference == GROUND => net,
            _ => {
                let message = format!("unsupported `.ic` of `{text}`");
                return Err(Diagnostic::at(&location, Problem::Unsupported, message)
                    .with_hint("write v(NODE)=VALUE, or `ic=` on a capacitor or inductor"));
            }
        };
        cursor.require("=")?;
        let volts = scope.number(cursor.assigned_value()?)?;
        settings.initial_voltages.0.push((net, volts, location));
    }
    Ok(())
}

impl InitialVoltages {
    pub fn apply(&self, network: &mut Network) -> Result<()> {
        for (net, volts, location) in &self.0 {
            let Some(node) = network.find_node(net) else {
                let message = format!("no element of the circuit touches `{net}`");
                let known = network.nodes().map(|node| network.node_name(node));
                return Err(
                    Diagnostic::at(location, Problem::Undefined, message).suggest(net, known)
                );
            };
            network
                .set_initial_voltage(node, *volts)
                .map_err(|error| Diagnostic::at(location, Problem::Invalid, error.to_string()))?;
        }
        Ok(())
    }
}
