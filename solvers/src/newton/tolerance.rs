//! How much error a step may make, and how much it has made.

use super::bank::Member;
use super::circuit::{Pair, Unknown};
use super::solver::Solver;
use super::step::Step;
use crate::device::Guess;
use crate::network::{Element, Network, Waveform};
use crate::numeric::larger;

/// An error that does not last, in an unknown that nobody reads, still counts by this share.
const LENIENCY: f64 = 0.01;
/// An unknown's swing counts as at least this share of its value.
const LEAST_SWING: f64 = 0.01;
/// The share of its swing, or of 1 V, by which the input of a formula may move in a step.
const SAMPLED_SHARE: f64 = 0.05;
/// The share of a past swing that each step forgets.
const FORGETTING: f64 = 2e-4;

/// The error allowed in a step, as a share of the swing: for voltages that are read between
/// steps, for other voltages, and for the currents of inductors.
struct Shares {
    read: f64,
    hidden: f64,
    coil: f64,
}

impl Shares {
    fn new(network: &Network, reltol: f64, is_watched: bool) -> Self {
        let any = |test: fn(&Element) -> bool| network.elements().any(|(_, element)| test(element));
        let factors = match (any(repeats), any(is_coil)) {
            // Crossings that another simulator waits for must land within about a picosecond.
            _ if is_watched => [1e-5; 3],
            // Sources that set the pace also wipe out old errors, except in a resonance.
            (true, false) => [0.3, 3.0, 0.02],
            (true, true) => [0.3, 0.3, 0.02],
            (false, false) if any(varies) => [0.02; 3],
            // In a circuit that keeps its own time, the errors of all steps add up.
            (false, _) => [0.002; 3],
        };
        // A small `reltol` is already meant to allow for that.
        let least = if is_watched {
            0.0
        } else {
            (0.3 * reltol).min(3e-7)
        };
        let [read, hidden, coil] = factors.map(|factor| (factor * reltol).max(least).max(1e-9));
        Self { read, hidden, coil }
    }
}

pub(super) struct Tolerance {
    pub share: f64,
    shares: Vec<f64>,
    /// Infinite for an unknown that has no say in the steps.
    floors: Vec<f64>,
    /// The least that forgiving may leave of each weight.
    leniency: Vec<f64>,
    /// The voltages that are read by devices without a junction or a gate.
    formula_inputs: Vec<usize>,
}

impl Tolerance {
    /// Voltages, the currents of inductors, and the currents that are `observed` have a say.
    pub fn new(solver: &mut Solver, observed: &[Pair], is_watched: bool) -> Self {
        let (options, circuit) = (&solver.options, &mut solver.circuit);
        let Shares {
            read: share,
            hidden: hidden_share,
            coil: coil_share,
        } = Shares::new(&solver.network, options.reltol, is_watched);
        let volts = options.vntol * if is_watched { 0.01 } else { 1.0 };
        let amps = 1e3 * options.abstol;
        let floor = |unknown: &Unknown| match *unknown {
            Unknown::Node(_) | Unknown::Inner(..) => volts,
            Unknown::Current(id) if is_coil(solver.network.element(id)) => amps,
            _ => f64::INFINITY,
        };
        let mut floors: Vec<_> = circuit.unknowns.iter().map(floor).collect();
        let share_of = |unknown: &Unknown| {
            if unknown.is_voltage() {
                hidden_share
            } else {
                coil_share
            }
        };
        let mut shares: Vec<_> = circuit.unknowns.iter().map(share_of).collect();
        // What a capacitor holds can build up over many periods, as in a charge pump.
        for &at in circuit.capacitances.iter().flat_map(|term| &term.columns) {
            shares[at as usize] = shares[at as usize].min(2.0 * share);
        }
        let controls = circuit.switches.iter().map(|switch| &switch.control);
        for &at in observed.iter().chain(controls).flatten() {
            // Such a current may be the slope of a voltage, and so an order less accurate.
            if floors[at as usize].is_infinite() {
                (floors[at as usize], shares[at as usize]) = (amps, (10.0 * share).max(1e-5));
            }
        }
        for (slack, unknown) in circuit.bank.latency.slack.iter_mut().zip(&circuit.unknowns) {
            *slack = if unknown.is_voltage() {
                10.0 * volts
            } else {
                options.abstol
            };
        }
        let mut leniency = vec![LENIENCY; floors.len()];
        let waves = circuit.lines.iter().flat_map(|line| &line.volts);
        let controls = circuit.switches.iter().map(|switch| &switch.control);
        for &at in observed.iter().chain(controls).chain(waves).flatten() {
            leniency[at as usize] = 1.0;
            if circuit.unknowns[at as usize].is_voltage() {
                shares[at as usize] = share;
            }
        }
        let bank = &circuit.bank;
        let is_formula = |member: &&Member| {
            member
                .layout
                .inputs
                .iter()
                .all(|input| input.guess == Guess::None)
        };
        let mut formula_inputs: Vec<_> = bank
            .members
            .iter()
            .filter(is_formula)
            .flat_map(|member| &bank.inputs[member.inputs.clone()])
            .flatten()
            .map(|&at| at as usize)
            .filter(|&at| circuit.unknowns[at].is_voltage())
            .collect();
        formula_inputs.sort_unstable();
        formula_inputs.dedup();
        Self {
            share,
            shares,
            floors,
            leniency,
            formula_inputs,
        }
    }

    /// The most ticks that may follow a step. A formula may do anything between two values of its
    /// inputs and show no error at either, so those must move by small parts of their swing.
    #[inline]
    pub fn sampling(&self, step: &Step) -> f64 {
        let ticks = |&at: &usize| {
            let reach = SAMPLED_SHARE * (step.high[at] - step.low[at]).max(1.0);
            reach / step.level(1)[at].abs()
        };
        self.formula_inputs
            .iter()
            .map(ticks)
            .fold(f64::INFINITY, f64::min)
    }

    /// Lightens the weights of unknowns that nobody reads between steps, as far as their `errors`
    /// do not last: `lasting` is what the circuit keeps of them.
    #[inline]
    pub fn forgive(&self, errors: &[f64], lasting: &[f64], weights: &mut [f64]) {
        let kept = errors
            .iter()
            .zip(lasting)
            .map(|(error, lasting)| (lasting / error).abs());
        for ((weight, kept), &least) in weights.iter_mut().zip(kept).zip(&self.leniency) {
            *weight *= -larger(-1.0, -larger(least, kept));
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
            let swing = larger(*high, *x) + larger(-low, -x);
            *weight = (share * (swing + LEAST_SWING * x.abs()) + floor).recip();
        }
    }
}

fn is_coil(element: &Element) -> bool {
    matches!(element, Element::Inductor { .. })
}

fn waveform(element: &Element) -> Option<&Waveform> {
    match element {
        Element::VoltageSource { source, .. } | Element::CurrentSource { source, .. } => {
            Some(source.waveform())
        }
        _ => None,
    }
}

fn varies(element: &Element) -> bool {
    waveform(element).is_some_and(|waveform| !matches!(waveform, Waveform::Dc(_)))
}

fn repeats(element: &Element) -> bool {
    waveform(element).is_some_and(|waveform| match waveform {
        Waveform::Pulse(pulse) => pulse.period.is_some(),
        Waveform::Pwl(pwl) => pwl.repeat_from.is_some(),
        other => other.sines().iter().any(|sine| sine.hertz != 0.0),
    })
}

/// Widens the ranges of the step before to hold the end of this one.
#[inline]
pub(super) fn follow_swings(before: &Step, step: &mut Step, widen: bool) {
    if !widen {
        step.low.clone_from(&before.low);
        step.high.clone_from(&before.high);
        return;
    }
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
