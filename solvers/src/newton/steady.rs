//! Operating points, and small signals around them.

use std::sync::Arc;

use num_complex::Complex64;

use super::bank::Inputs;
use super::circuit::{Pair, across, entries, send};
use super::solver::Solver;
use super::sources::value_at;
use crate::error::{Result, SolverError};
use crate::network::{Element, ElementId, Network, Quantity, Source};
use crate::options::Options;
use crate::sparse::Factors;
use crate::time::seconds;

/// A circuit at rest, whose sources and resistors can be changed from one solution to the next.
pub(crate) struct Steady {
    solver: Solver,
    probes: Vec<Pair>,
    /// The value of each feed.
    levels: Vec<f64>,
    is_solved: bool,
}

fn source(network: &Network, id: ElementId) -> Option<&Source> {
    match network.element(id) {
        Element::VoltageSource { source, .. } | Element::CurrentSource { source, .. } => {
            Some(source)
        }
        _ => None,
    }
}

impl Steady {
    pub fn new(
        network: &Network,
        options: &Options,
        quantities: &[Quantity],
        swept: &[ElementId],
    ) -> Result<Self> {
        options.check()?;
        quantities
            .iter()
            .try_for_each(|&quantity| network.check_quantity(quantity))?;
        let solver = Solver::new(
            Arc::new(network.without_index()),
            options,
            quantities,
            swept,
        )?;
        let level = |source: &Source| {
            source
                .dc()
                .unwrap_or_else(|| value_at(source.waveform(), 0))
        };
        let feeds = solver.circuit.feeds.iter();
        Ok(Self {
            levels: feeds
                .map(|feed| source(network, feed.id).map_or(0.0, level))
                .collect(),
            probes: quantities
                .iter()
                .map(|&quantity| solver.circuit.probe(quantity))
                .collect(),
            solver,
            is_solved: false,
        })
    }

    /// Sets the value of a source, or of a resistor that was named as swept.
    pub fn set(&mut self, id: ElementId, value: f64) {
        let circuit = &self.solver.circuit;
        if let Ok(feed) = circuit.feeds.binary_search_by_key(&id, |feed| feed.id) {
            self.levels[feed] = value;
        } else if let Some(&(_, resistance)) = circuit.adjustable.iter().find(|pair| pair.0 == id) {
            self.solver.set_ohms(resistance, value);
        }
    }

    /// Makes the next solution start afresh.
    pub fn forget(&mut self) {
        self.is_solved = false;
    }

    /// Whether small signals behave the same at any operating point.
    pub fn is_linear(&self) -> bool {
        self.solver.circuit.bank.members.is_empty() && self.solver.on.is_empty()
    }

    /// The quantities at the operating point, which is sought from the one before.
    pub fn solve(&mut self) -> Result<Vec<f64>> {
        let solver = &mut self.solver;
        solver.side.fill(0.0);
        for (feed, &level) in solver.circuit.feeds.iter().zip(&self.levels) {
            send(&mut solver.side, feed.rows, level);
        }
        solver.operating_point(false, self.is_solved)?;
        self.is_solved = true;
        // Adding 0 turns -0 into 0.
        Ok(self
            .probes
            .iter()
            .map(|&pair| across(&solver.x, pair) + 0.0)
            .collect())
    }

    /// The quantities' phasors at each frequency, around the latest solution.
    pub fn respond(mut self, hertz: &[f64]) -> Result<Vec<Vec<Complex64>>> {
        let solver = &mut self.solver;
        solver.set_steady(false);
        solver.linearise(Inputs::All);
        let (circuit, pattern) = (&solver.circuit, &solver.matrices.pattern);
        let mut side = vec![Complex64::ZERO; solver.x.len()];
        for feed in &circuit.feeds {
            let (magnitude, degrees) =
                source(&solver.network, feed.id).map_or((0.0, 0.0), Source::ac);
            for (row, _, sign) in entries(feed.rows, [1, 0]) {
                side[row as usize] -= Complex64::from_polar(sign * magnitude, degrees.to_radians());
            }
        }
        let (mut last, mut work) = (None::<Factors<Complex64>>, Vec::new());
        let respond = |&hertz: &f64| {
            let omega = std::f64::consts::TAU * hertz;
            let mut values: Vec<_> = solver
                .matrices
                .slopes()
                .map(|(g, c)| Complex64::new(g, omega * c))
                .collect();
            for line in &circuit.lines {
                let lag = Complex64::cis(-omega * seconds(line.delay));
                for term in line.crossing_terms() {
                    for (row, column, sign) in entries(term.rows, term.columns) {
                        values[pattern.slot(row, column)] += lag * sign * term.value;
                    }
                }
            }
            let factors = match last
                .as_ref()
                .and_then(|last| last.refactored(pattern, &values))
            {
                Some(factors) => factors,
                None => Factors::new(pattern, &values).map_err(|column| {
                    let unknown = circuit.unknowns[column.0 as usize].describe(&solver.network);
                    SolverError::Singular {
                        quantity: format!("{unknown} at {hertz:e} Hz"),
                    }
                })?,
            };
            let mut x = side.clone();
            last.insert(factors).solve(&mut x, &mut work);
            Ok(self
                .probes
                .iter()
                .map(|&[pos, neg]| x[pos as usize] - x[neg as usize])
                .collect())
        };
        hertz.iter().map(respond).collect()
    }
}
