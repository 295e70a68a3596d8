//! Reduces the equations of one region to `z' = M z`.
//!
//! `z` holds the independent states and then the excitation. Capacitor loops, inductor cut-sets
//! and perfect coupling leave fewer states than stores; exact ranks find how many.

use crate::engine::{Excitation, System};
use crate::error::{Result, SolverError};
use crate::mna::{Probe, Reading, Setting, Unknown};
use crate::numeric::{Double, Matrix, Scalar, Shadowed};
use crate::sparse::{Factors, Pattern, SingularColumn};

type Dense = Matrix<Shadowed>;

/// Any rate that is no natural frequency will do. Midway between the slowest and the fastest
/// that circuits have, it costs the fewest digits.
const SHIFT: f64 = 1_234_567.891_234_567;

pub(super) struct Reduction {
    /// The unknown that each state equals.
    pub states: Vec<Unknown>,
    /// The rows of `M` for the states and the oscillators.
    pub dynamics: Matrix<Double>,
    /// The states from the stores and the excitation, conserving charge and flux.
    pub entry: Matrix<f64>,
    /// The stores from `z`.
    pub exit: Matrix<f64>,
    unknowns: Matrix<Double>,
    rates: Matrix<Double>,
}

/// `rows * [moving; ramps]`, where `moving` covers the states and oscillators, and `ramps` adds
/// `ramp` times each slope to its level. With `M` and 1, this is the derivative of `rows * z`.
pub(super) fn chain<S: Scalar>(rows: &Matrix<S>, moving: &Matrix<S>, ramp: S) -> Matrix<S> {
    let mut product = rows.times(moving);
    let inputs = (moving.columns() - moving.rows()) / 2;
    for row in 0..rows.rows() {
        for level in moving.rows()..moving.rows() + inputs {
            let slope = (row, level + inputs);
            product[slope] = product[slope] + ramp * rows[(row, level)];
        }
    }
    product
}

fn derivative(rows: &Dense, dynamics: &Dense) -> Dense {
    chain(rows, dynamics, 1.0.into())
}

/// The rows of `M` for the oscillators, when `states` columns come before the excitation.
fn rotation(excitation: &Excitation, states: usize) -> Dense {
    let mut rows = Dense::zeros(excitation.level(0), states + excitation.len());
    for (index, oscillator) in excitation.oscillators.iter().enumerate() {
        let (sine, cosine) = (2 * index, 2 * index + 1);
        rows[(sine, states + sine)] = (-oscillator.damping).into();
        rows[(sine, states + cosine)] = oscillator.radians_per_second.into();
        rows[(cosine, states + sine)] = (-oscillator.radians_per_second).into();
        rows[(cosine, states + cosine)] = (-oscillator.damping).into();
    }
    rows
}

/// `W` and `F` in `x = F w - W (y' - SHIFT y)`, where `w` is the excitation.
fn responses(
    system: &System,
    pattern: &Pattern,
    setting: &Setting,
) -> Result<(Dense, Dense), SingularColumn> {
    let System {
        equations,
        excitation,
        ..
    } = system;
    let values = pattern.values(equations.entries(setting, Shadowed::from(SHIFT)));
    let factors = Factors::new(pattern, &values)?;
    let mut to_stores = Dense::zeros(equations.stores.len(), pattern.size());
    for inertia in &equations.inertia {
        let entry = &mut to_stores[(inertia.store as usize, inertia.row as usize)];
        *entry = *entry + inertia.value();
    }
    let mut to_sources = Dense::zeros(excitation.len(), pattern.size());
    let levels = (0..excitation.inputs).map(|input| (input, excitation.level(input)));
    let sines = excitation
        .oscillators
        .iter()
        .enumerate()
        .map(|(at, sine)| (sine.input, 2 * at));
    let mut work = Vec::new();
    for (input, column) in levels.chain(sines) {
        equations.inputs[input].inject(1.0.into(), to_sources.row_mut(column));
        factors.solve(to_sources.row_mut(column), &mut work);
    }
    (0..to_stores.rows()).for_each(|store| factors.solve(to_stores.row_mut(store), &mut work));
    Ok((to_stores.transposed(), to_sources.transposed()))
}

/// A basis of the rows that every power of a square matrix spans, and the powers that took.
fn lasting_rows(matrix: &Dense) -> (Dense, usize) {
    let (mut basis, mut powers) = (Dense::identity(matrix.rows(), matrix.rows()), 0);
    loop {
        let (next, _) = basis.times(matrix).row_basis();
        if next.rows() == basis.rows() {
            return (basis, powers);
        }
        (basis, powers) = (next, powers + 1);
    }
}

/// The solution of `T (y' - SHIFT y) + y = F w` in terms of some set of states.
struct Realisation {
    /// The states from `y`.
    projection: Dense,
    /// `y` from `z`.
    stores: Dense,
    dynamics: Dense,
}

fn realise(coupling: &Dense, forcing: &Dense, excitation: &Excitation) -> Option<Realisation> {
    let (left, depth) = lasting_rows(coupling);
    let right = lasting_rows(&coupling.transposed()).0.transposed();
    let states = Some(left.rows()).filter(|&states| states == right.columns())?;
    let projection = left.times(&right).inverse()?.times(&left);
    let rates = projection.times(coupling).times(&right).inverse()?;
    let free = Dense::zeros(states, states).plus(SHIFT, &Dense::identity(states, states));
    let dynamics = (free
        .plus(-1.0, &rates)
        .beside(&rates.times(&projection.times(forcing))))
    .above(&rotation(excitation, states));

    // The rest of `y` follows the sources and as many of their derivatives as `depth` says.
    let spin = rotation(excitation, 0);
    let mut following = Dense::zeros(forcing.rows(), forcing.columns());
    for _ in 0..depth {
        let change = derivative(&following, &spin).plus(-SHIFT, &following);
        let all = forcing.clone().plus(-1.0, &coupling.times(&change));
        let lasting = right.times(&projection.times(&all));
        following = all.plus(-1.0, &lasting);
    }
    Some(Realisation {
        projection,
        stores: right.beside(&following),
        dynamics,
    })
}

impl Reduction {
    pub fn new(system: &System, pattern: &Pattern, setting: &Setting) -> Result<Self> {
        let System {
            equations, network, ..
        } = system;
        let (to_stores, to_sources) = responses(system, pattern, setting)
            .map_err(|column| equations.explain(network, setting, column))?;
        Self::from_responses(system, &to_stores, &to_sources).ok_or_else(|| {
            let unknown = equations
                .stores
                .first()
                .map_or(0, |store| store.pos.max(store.neg));
            SolverError::Singular {
                quantity: equations.describe(network, unknown),
            }
        })
    }

    fn from_responses(system: &System, to_stores: &Dense, to_sources: &Dense) -> Option<Self> {
        let System {
            equations,
            excitation,
            ..
        } = system;
        let stored = |unknowns: &Dense| {
            Dense::from_fn(
                equations.stores.len(),
                unknowns.columns(),
                |store, column| {
                    let store = equations.stores[store];
                    unknowns[(store.pos as usize, column)] - unknowns[(store.neg as usize, column)]
                },
            )
        };
        let Realisation {
            projection,
            stores,
            dynamics,
        } = realise(&stored(to_stores), &stored(to_sources), excitation)?;
        let (count, width) = (projection.rows(), dynamics.columns());
        let rates = derivative(&stores, &dynamics);
        let unknowns = (Dense::zeros(to_sources.rows(), count).beside(to_sources))
            .plus(-1.0, &to_stores.times(&rates.clone().plus(-SHIFT, &stores)));

        // The most sensitive unknowns become the states. Otherwise a voltage might be 1e12 ohms
        // times the difference of two currents, and lose twelve digits in every step.
        let (_, chosen) = unknowns.take_columns(0..count).transposed().row_basis();
        (chosen.len() == count).then_some(())?;
        let slopes = count + excitation.slope(0);
        let new_states = Dense::from_fn(count, width, |state, column| {
            if column < slopes {
                unknowns[(chosen[state], column)]
            } else {
                Shadowed::ZERO
            }
        });
        let offsets = new_states.take_columns(count..width);
        let inverse = new_states.take_columns(0..count).inverse()?;
        let rebase = |rows: &Dense| {
            let own = rows.times(&inverse);
            let driven = rows
                .take_columns(count..width)
                .plus(-1.0, &own.times(&offsets));
            own.beside(&driven).map(Shadowed::value)
        };
        let moving = derivative(&new_states, &dynamics).above(&rotation(excitation, count));
        Some(Self {
            states: chosen.iter().map(|&unknown| unknown as Unknown).collect(),
            dynamics: rebase(&moving),
            entry: new_states
                .times(&projection)
                .beside(&offsets)
                .map(Shadowed::rounded),
            exit: rebase(&stores).map(Double::rounded),
            unknowns: rebase(&unknowns),
            rates: rebase(&rates),
        })
    }

    /// The weights on `z` that give a quantity.
    pub fn weights(&self, system: &System, setting: &Setting, probe: Probe) -> Vec<f64> {
        let (excitation, states) = (&system.excitation, self.states.len());
        let probe = system.equations.resolve(probe, setting);
        let weight = |column| match probe {
            Reading::Difference { pos, neg, gain } => {
                let [pos, neg] =
                    [pos, neg].map(|unknown| self.unknowns[(unknown as usize, column)]);
                gain * (pos - neg).rounded()
            }
            Reading::Rate { store, gain } => gain * self.rates[(store as usize, column)].rounded(),
            Reading::Input(input) => {
                let input = input as usize;
                let mut sines = excitation.oscillators.iter().enumerate();
                let is_sine =
                    sines.any(|(at, sine)| sine.input == input && column == states + 2 * at);
                f64::from(is_sine || column == states + excitation.level(input))
            }
        };
        (0..self.dynamics.columns()).map(weight).collect()
    }

    pub fn bytes(&self) -> usize {
        let rows = self.unknowns.rows() + 2 * self.rates.rows() + 16 * self.dynamics.rows();
        1024 + rows * self.dynamics.columns() * size_of::<Double>()
    }
}
