//! The state at time 0: the DC solution, or the given initial conditions.

use super::diagnosis::names;
use super::graph::{Edge, Sets, loops};
use super::{Entry, Equations, GROUND, Meaning, Part, Role, Setting, Store, Unknown, stamp};
use crate::error::{Result, SolverError};
use crate::network::{Element, Network};
use crate::numeric::Scalar;
use crate::sparse::{Factors, Pattern, SingularColumn};

/// A replaced equation still holds if its terms cancel to this share of their size.
const BALANCE: f64 = 1e-9;

/// An equation that takes the place of one row of `G`.
struct Condition<'a, S> {
    row: Unknown,
    entries: Vec<Entry<S>>,
    value: f64,
    kind: Kind<'a>,
}

enum Kind<'a> {
    /// `.ic` decides, whatever the replaced equation says.
    Forced,
    /// An island that only capacitors hold has no net charge.
    NoCharge,
    /// A loop of inductors links no net flux.
    NoFlux(Vec<&'a Part>),
}

/// One attempt at the DC solution.
struct Problem<'a> {
    equations: &'a Equations,
    network: &'a Network,
    setting: &'a Setting,
    /// Whether to pin down the charges and fluxes that a controlled source might regulate.
    pin_controlled: bool,
}

impl Equations {
    /// What each store holds with `uic`: its own initial value, else what `.ic` implies, else 0.
    pub fn initial_conditions(&self, network: &Network) -> Vec<f64> {
        let held = |node| network.initial_voltage(node).unwrap_or(0.0);
        let stored = self
            .parts
            .iter()
            .filter_map(|part| match *network.element(part.id) {
                Element::Capacitor {
                    pos,
                    neg,
                    initial_volts,
                    ..
                } if part.role != Role::Open => {
                    Some(initial_volts.unwrap_or_else(|| held(pos) - held(neg)))
                }
                Element::Inductor { initial_amps, .. } => Some(initial_amps.unwrap_or(0.0)),
                _ => None,
            });
        stored.collect()
    }

    /// The DC solution `x` for one setting, with `.ic` nodes held.
    pub fn operating_point<S: Scalar>(
        &self,
        network: &Network,
        setting: &Setting,
        sources: &[f64],
    ) -> Result<Vec<f64>> {
        let attempt = |pin_controlled| {
            Problem {
                equations: self,
                network,
                setting,
                pin_controlled,
            }
            .solve::<S>(sources)
        };
        let solved = attempt(false).or_else(|_| attempt(true));
        solved.map_err(|column| self.explain(network, setting, column))?
    }
}

impl<'a> Problem<'a> {
    /// The outer error is a singular matrix, which another attempt may cure.
    fn solve<S: Scalar>(&self, sources: &[f64]) -> Result<Result<Vec<f64>>, SingularColumn> {
        let equations = self.equations;
        let size = equations.unknowns.len();
        let held = self.held_nodes();
        if held.is_empty() && sources.iter().all(|&source| source == 0.0) {
            return Ok(Ok(vec![0.0; size]));
        }
        let mut islands = equations.islands(|role| match role {
            Role::Current { controlled } => controlled && !self.pin_controlled,
            Role::Capacitor { .. } | Role::Open => false,
            _ => true,
        });
        held.iter()
            .for_each(|&(node, _)| _ = islands.join(node, GROUND));
        let mut conditions = self.charge_conditions::<S>(&mut islands);
        conditions.extend(self.flux_conditions(&held));
        conditions.extend(held.iter().map(|&(row, value)| Condition {
            row,
            entries: vec![(row, row, 1.0.into())],
            value,
            kind: Kind::Forced,
        }));

        let mut driven = vec![S::ZERO; size];
        for (input, &source) in equations.inputs.iter().zip(sources) {
            input.inject(source.into(), &mut driven);
        }
        let (mut solution, mut replaced) = (driven.clone(), vec![false; size]);
        for condition in &conditions {
            replaced[condition.row as usize] = true;
            solution[condition.row as usize] = condition.value.into();
        }
        let original = equations
            .fixed_entries::<S>()
            .chain(equations.variable_entries(self.setting));
        let entries = (original
            .clone()
            .filter(|&(row, ..)| !replaced[row as usize]))
        .chain(
            conditions
                .iter()
                .flat_map(|condition| condition.entries.iter().copied()),
        );
        let pattern = Pattern::new(size, entries.clone().map(|(row, column, _)| (row, column)));
        Factors::new(&pattern, &pattern.values(entries))?.solve(&mut solution, &mut Vec::new());

        let mut balances: Vec<_> = driven
            .iter()
            .map(|&term| (-term, term.magnitude()))
            .collect();
        for (row, column, value) in original.filter(|&(row, ..)| replaced[row as usize]) {
            let (sum, size) = &mut balances[row as usize];
            let term = value * solution[column as usize];
            (*sum, *size) = (*sum + term, *size + term.magnitude());
        }
        // A sine that starts at a zero crossing leaves a few units of rounding.
        let floor = 1e-14
            * sources
                .iter()
                .fold(1e-1, |most, source| source.abs().max(most));
        for condition in conditions {
            let (sum, size) = balances[condition.row as usize];
            if sum.magnitude() > BALANCE * size + floor
                && let Some(error) = self.imbalance(condition, &mut islands)
            {
                return Ok(Err(error));
            }
        }
        Ok(Ok(solution.into_iter().map(S::rounded).collect()))
    }

    fn imbalance<S>(&self, condition: Condition<S>, islands: &mut Sets) -> Option<SolverError> {
        match condition.kind {
            Kind::Forced => None,
            Kind::NoCharge => {
                let (node, elements) = self.equations.feeders(self.network, islands, condition.row);
                (!elements.is_empty()).then_some(SolverError::NoDcPath { node, elements })
            }
            Kind::NoFlux(parts) => Some(SolverError::InductorLoop {
                elements: names(self.network, parts.into_iter()),
            }),
        }
    }

    fn rigid_parts(&self) -> impl Iterator<Item = &'a Part> {
        self.equations
            .parts
            .iter()
            .filter(|part| self.equations.fixes_voltage(part, self.setting))
    }

    /// The `.ic` nodes, less those that voltage sources fix already.
    fn held_nodes(&self) -> Vec<(Unknown, f64)> {
        let mut rigid = Sets::new(self.equations.unknowns.len());
        self.rigid_parts()
            .for_each(|part| _ = rigid.join(part.pos, part.neg));
        let wanted = self
            .equations
            .unknowns
            .iter()
            .zip(0..)
            .filter_map(|(meaning, unknown)| {
                let Meaning::Voltage(node) = *meaning else {
                    return None;
                };
                Some((unknown, self.network.initial_voltage(node)?))
            });
        wanted
            .filter(|&(node, _)| rigid.join(node, GROUND))
            .collect()
    }

    fn charge_conditions<S: Scalar>(&self, islands: &mut Sets) -> Vec<Condition<'a, S>> {
        let rows = self.equations.adrift(islands);
        let empty = |&row| Condition {
            row,
            entries: Vec::new(),
            value: 0.0,
            kind: Kind::NoCharge,
        };
        let mut conditions: Vec<_> = rows.iter().map(empty).collect();
        for part in &self.equations.parts {
            let Role::Capacitor { farads } = part.role else {
                continue;
            };
            let (pos, neg) = (islands.root(part.pos), islands.root(part.neg));
            for (row, charge) in [(pos, farads), (neg, -farads)] {
                if let (true, Ok(at)) = (pos != neg, rows.binary_search(&row)) {
                    let entries = stamp((row, GROUND), (part.pos, part.neg), charge.into());
                    conditions[at].entries.extend(entries);
                }
            }
        }
        conditions
    }

    fn flux_conditions<S: Scalar>(&self, held: &[(Unknown, f64)]) -> Vec<Condition<'a, S>> {
        let equations = self.equations;
        let branch = |part: Option<&Part>| match part?.role {
            Role::Inductor { branch } => Some(branch),
            _ => None,
        };
        let inductors = equations
            .parts
            .iter()
            .filter(|part| branch(Some(part)).is_some());
        let edges = (self.rigid_parts().map(|part| part.edge(Some(part))))
            .chain(held.iter().map(|&(pos, _)| Edge {
                pos,
                neg: GROUND,
                label: None,
            }))
            .chain(inductors.map(|part| part.edge(Some(part))));
        let mut by_row = equations.inertia.clone();
        by_row.sort_by_key(|inertia| inertia.row);

        let conditions = loops(equations.unknowns.len(), edges).filter_map(|members| {
            let row = branch(members[0].0)?;
            let parts: Vec<_> = members.iter().filter_map(|&(part, _)| part).collect();
            // A loop current that controls nothing is free even if a controlled source is in it.
            if !self.pin_controlled && parts.iter().any(|part| equations.is_sensed(part)) {
                return None;
            }
            let mut entries = Vec::new();
            for (coil, sign) in members
                .iter()
                .filter_map(|&(part, sign)| Some((branch(part)?, sign)))
            {
                let first = by_row.partition_point(|inertia| inertia.row < coil);
                for inertia in by_row[first..]
                    .iter()
                    .take_while(|inertia| inertia.row == coil)
                {
                    let Store { pos, .. } = equations.stores[inertia.store as usize];
                    entries.push((row, pos, S::from(sign) * inertia.value()));
                }
            }
            let kind = if parts.len() < members.len() {
                Kind::Forced
            } else {
                Kind::NoFlux(parts)
            };
            Some(Condition {
                row,
                entries,
                value: 0.0,
                kind,
            })
        });
        conditions.collect()
    }
}
