//! Explains a singular circuit in terms of its wiring.

use super::graph::{Edge, Sets, loops};
use super::{Equations, GROUND, Meaning, Part, Probe, Role, Setting, Unknown};
use crate::error::{Result, SolverError};
use crate::network::Network;
use crate::sparse::SingularColumn;

impl Part {
    pub(super) fn edge<T>(&self, label: T) -> Edge<T> {
        Edge {
            pos: self.pos,
            neg: self.neg,
            label,
        }
    }
}

pub(super) fn names<'a>(network: &Network, parts: impl Iterator<Item = &'a Part>) -> Vec<String> {
    let mut ids: Vec<_> = parts.map(|part| part.id).collect();
    ids.sort();
    ids.into_iter()
        .map(|id| network.element_name(id).into())
        .collect()
}

impl Equations {
    /// Refuses wiring that is singular whatever the values. Rounding could hide it from a pivot.
    pub fn check_wiring(&self, network: &Network, setting: &Setting) -> Result<()> {
        self.wiring_fault(network, setting, false)
            .map_or(Ok(()), Err)
    }

    /// The likeliest cause of a failed factorisation.
    pub fn explain(&self, network: &Network, setting: &Setting, at: SingularColumn) -> SolverError {
        self.wiring_fault(network, setting, false)
            .or_else(|| self.wiring_fault(network, setting, true))
            .unwrap_or_else(|| SolverError::Singular {
                quantity: self.describe(network, at.0),
            })
    }

    pub(super) fn fixes_voltage(&self, part: &Part, setting: &Setting) -> bool {
        match part.role {
            Role::Voltage => true,
            Role::Variable(index) => self.ohms(setting, index as usize) == 0.0,
            _ => false,
        }
    }

    pub(super) fn is_sensed(&self, part: &Part) -> bool {
        self.sensed
            .iter()
            .any(|&branch| part.current == Probe::unknown(branch))
    }

    /// The sets of nodes that the chosen parts join.
    pub(super) fn islands(&self, joins: impl Fn(Role) -> bool) -> Sets {
        let mut sets = Sets::new(self.unknowns.len());
        for part in self.parts.iter().filter(|part| joins(part.role)) {
            sets.join(part.pos, part.neg);
        }
        sets
    }

    /// One node of each island that does not hold ground.
    pub(super) fn adrift(&self, islands: &mut Sets) -> Vec<Unknown> {
        let nodes = (GROUND + 1..self.unknowns.len() as Unknown).filter(|&at| !self.is_current(at));
        nodes.filter(|&node| islands.root(node) == node).collect()
    }

    /// The name of a node, and of the current sources that cross the edge of its island.
    pub(super) fn feeders(
        &self,
        network: &Network,
        islands: &mut Sets,
        node: Unknown,
    ) -> (String, Vec<String>) {
        let crossing = self.parts.iter().filter(|part| {
            matches!(part.role, Role::Current { .. })
                && (islands.root(part.pos) == node) != (islands.root(part.neg) == node)
        });
        let name = match self.unknowns[node as usize] {
            Meaning::Voltage(node) => network.node_name(node),
            Meaning::Current(id) | Meaning::Inner(id, _) => network.element_name(id),
        };
        (name.into(), names(network, crossing))
    }

    /// Controlled sources can make sense of such wiring, so they are blamed only on request.
    fn wiring_fault(
        &self,
        network: &Network,
        setting: &Setting,
        blame_controls: bool,
    ) -> Option<SolverError> {
        let rigid = self.parts.iter().filter(|part| {
            self.fixes_voltage(part, setting) && (blame_controls || !self.is_sensed(part))
        });
        if let Some(members) = loops(self.unknowns.len(), rigid.map(|part| part.edge(part))).next()
        {
            let elements = names(network, members.into_iter().map(|(part, _)| part));
            return Some(SolverError::VoltageLoop { elements });
        }
        let mut islands = self.islands(|role| match role {
            Role::Current { controlled } => controlled && !blame_controls,
            role => role != Role::Open,
        });
        let node = *self.adrift(&mut islands).first()?;
        let (node, elements) = self.feeders(network, &mut islands, node);
        Some(match elements.is_empty() {
            true => SolverError::FloatingNode { node },
            false => SolverError::CurrentCutSet { node, elements },
        })
    }
}
