//! How much error a step may make, and how much it has made.

use super::circuit::{Pair, Unknown};
use super::solver::Solver;
use super::step::Step;
use crate::network::Element;
use crate::numeric::larger;

/// A step's error, as a share of `reltol` times the swing of each unknown.
const SHARE: f64 = 0.1;
/// The errors of successive steps add up in a circuit that can ring.
const RINGING_SHARE: f64 = 0.003;
/// Crossings that another simulator waits for must land within about a picosecond.
const WATCHED_SHARE: f64 = 1e-5;
/// An unknown's swing counts as at least this share of its value.
const LEAST_SWING: f64 = 0.01;
/// The share of a past swing that each step forgets.
const FORGETTING: f64 = 2e-4;

pub(super) struct Tolerance {
    pub share: f64,
    shares: Vec<f64>,
    /// Infinite for an unknown that has no say in the steps.
    floors: Vec<f64>,
}

impl Tolerance {
    /// Voltages, the currents of inductors, and the currents that are `observed` have a say.
    pub fn new(solver: &mut Solver, observed: &[Pair], is_watched: bool) -> Self {
        let (options, circuit) = (&solver.options, &mut solver.circuit);
        let is_coil = |element: &Element| matches!(element, Element::Inductor { .. });
        let can_ring = solver
            .network
            .elements()
            .any(|(_, element)| is_coil(element));
        let strictness = match (is_watched, can_ring) {
            (true, _) => WATCHED_SHARE,
            (false, true) => RINGING_SHARE,
            (false, false) => SHARE,
        };
        let share = (strictness * options.reltol).max(1e-9);
        let volts = options.vntol * if is_watched { 0.01 } else { 1.0 };
        let amps = 1e3 * options.abstol;
        let floor = |unknown: &Unknown| match *unknown {
            Unknown::Node(_) | Unknown::Inner(..) => volts,
            Unknown::Current(id) if is_coil(solver.network.element(id)) => amps,
            _ => f64::INFINITY,
        };
        let mut floors: Vec<_> = circuit.unknowns.iter().map(floor).collect();
        let mut shares = vec![share; floors.len()];
        let controls = circuit.switches.iter().map(|switch| &switch.control);
        for &at in observed.iter().chain(controls).flatten() {
            // Such a current may be the slope of a voltage, and so an order less accurate.
            if floors[at as usize].is_infinite() {
                (floors[at as usize], shares[at as usize]) = (amps, (10.0 * share).max(1e-5));
            }
        }
        let bank = &mut circuit.bank;
        for member in &bank.members {
            for at in member.inputs.clone() {
                let is_voltage = bank.inputs[at]
                    .iter()
                    .all(|&end| circuit.unknowns[end as usize].is_voltage());
                bank.slack[at] = match (member.layout.timed, is_voltage) {
                    (true, _) => f64::INFINITY,
                    (false, true) => 10.0 * volts,
                    (false, false) => options.abstol,
                };
            }
        }
        Self {
            share,
            shares,
            floors,
        }
    }

    /// The reciprocal of each unknown's tolerance, for a step from `before` to about `x`.
    #[inline]
    pub fn weigh(&self, before: &Step, x: &[f64], weights: &mut [f64]) {
        let ranges = before.low.iter().zip(&before.high).zip(x);
        let allowances = self.shares.iter().zip(&self.floors);
        for ((weight, ((low, high), x)), (share, floor)) in
            weights.iter_mut().zip(ranges).zip(allowances)
        {
            *weight = (share * (high - low + LEAST_SWING * x.abs()) + floor).recip();
        }
    }
}

/// Widens the ranges of the step before to hold the end of this one.
#[inline]
pub(super) fn follow_swings(before: &Step, step: &mut Step) {
    step.low.resize(before.low.len(), 0.0);
    step.high.resize(before.low.len(), 0.0);
    let old = before.low.iter().zip(&before.high).zip(&step.differences);
    for ((low, high), ((old_low, old_high), &x)) in step.low.iter_mut().zip(&mut step.high).zip(old)
    {
        let shrink = FORGETTING * (old_high - old_low);
        *low = -larger(-x, -(old_low + shrink));
        *high = larger(x, old_high - shrink);
    }
}

/// The largest of some values, each by its weight.
#[inline]
pub(super) fn norm(values: &[f64], weights: &[f64]) -> f64 {
    let (weights, last_weights) = weights.as_chunks::<4>();
    let (values, last_values) = values.split_at(4 * weights.len());
    let mut lanes = [0.0; 4];
    for (values, weights) in values.as_chunks::<4>().0.iter().zip(weights) {
        for lane in 0..4 {
            lanes[lane] = larger(lanes[lane], values[lane].abs() * weights[lane]);
        }
    }
    let rest = last_values
        .iter()
        .zip(last_weights)
        .map(|(value, weight)| value.abs() * weight);
    lanes.into_iter().chain(rest).fold(0.0, larger)
}
