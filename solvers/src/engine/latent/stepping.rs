//! One step of the awake groups: the trapezoidal rule, then a backward difference (TR-BDF2).

use std::f64::consts::SQRT_2;

use super::front::Front;
use super::rest::Motion;
use super::stage::Failure;
use super::topology::Nature;
use super::{Carry, Latent, WIDTH};
use crate::engine::Excitation;
use crate::numeric::larger;
use crate::time::FEMTOS_PER_SECOND;

/// The share of a step at which its first stage ends.
pub(super) const GAMMA: f64 = 2.0 - SQRT_2;
/// The weights of the three rates in the error of a step.
const ERROR_WEIGHTS: [f64; 3] = [(1.0 - SQRT_2) / 3.0, 1.0 / 3.0, -GAMMA / 3.0];
const ROUNDS: usize = 30;
/// What is not observed may be interpolated this much less closely.
const UNOBSERVED_LENIENCY: f64 = 30.0;
/// A parasitic node may err this much more, so that its fast modes cost no steps.
const PARASITIC_LENIENCY: f64 = 50.0;

/// How a step fared. Errors are in units of what is allowed.
pub(super) struct Verdict {
    pub charge_error: f64,
    pub curve_error: f64,
    /// The share of the step at which a junction would conduct, unseen by either stage.
    pub missed_peak: Option<f64>,
}

/// The linear and the square coefficient of a parabola from 0 through the ends of both stages.
#[inline]
pub(super) fn parabola(middle: f64, end: f64) -> [f64; 2] {
    let square = (end - middle * (1.0 / GAMMA)) * (1.0 / (1.0 - GAMMA));
    [end - square, square]
}

/// How much each oscillator's sine and cosine change in some time.
#[inline]
pub(super) fn turn(layout: &Excitation, excitation: &[f64], index: usize, time: f64) -> [f64; 2] {
    let oscillator = &layout.oscillators[index];
    let (sine, cosine) = (excitation[2 * index], excitation[2 * index + 1]);
    // Half angles keep the digits of a small change.
    let (sin, cos) = (0.5 * oscillator.radians_per_second * time).sin_cos();
    let fade = if oscillator.damping == 0.0 {
        0.0
    } else {
        (-oscillator.damping * time).exp_m1()
    };
    let along = fade - 2.0 * sin * sin * (1.0 + fade);
    let across = 2.0 * sin * cos * (1.0 + fade);
    [
        along * sine + across * cosine,
        along * cosine - across * sine,
    ]
}

/// How much each input changes in some time. The oscillators at that time go to `turned`.
#[inline]
fn travel(layout: &Excitation, excitation: &[f64], time: f64, to: &mut [f64], turned: &mut [f64]) {
    for (change, slope) in to.iter_mut().zip(&excitation[layout.slope(0)..]) {
        *change = slope * time;
    }
    for (index, oscillator) in layout.oscillators.iter().enumerate() {
        let [sine, cosine] = turn(layout, excitation, index, time);
        to[oscillator.input] += sine;
        turned[2 * index] = excitation[2 * index] + sine;
        turned[2 * index + 1] = excitation[2 * index + 1] + cosine;
    }
}

impl Latent {
    /// The error allowed in a root over a step in which it changes so much.
    #[inline]
    fn allowance(&self, nature: &Nature, motion: &Motion, change: f64) -> f64 {
        let floor = if nature.is_current { 1e-8 } else { 1e-4 };
        let leniency = if nature.is_parasitic {
            PARASITIC_LENIENCY
        } else {
            1.0
        };
        leniency * self.tolerance * (0.6 * change.abs() + 0.1 * (motion.high - motion.low) + floor)
    }

    /// Tries a step, and describes it in `body`.
    #[inline]
    pub(super) fn attempt(
        &mut self,
        layout: &Excitation,
        carry: &Carry,
        excitation: &[f64],
        step: f64,
        body: &mut [f64],
    ) -> Result<Verdict, Failure> {
        let (front, roots) = (&*carry.front, &carry.roots[..]);
        let (own, others) = body.split_at_mut(WIDTH * roots.len());
        let (input_curves, turned) = others.split_at_mut(3 * layout.inputs);
        let shift = 2.0 / (GAMMA * step);
        for (at, (motion, nature)) in roots.iter().zip(&front.natures).enumerate() {
            self.stage.leeway[at] = match nature.is_current && !nature.stores {
                true => f64::INFINITY,
                false => 2.0 * self.allowance(nature, motion, 0.0),
            };
            self.stage.history[at] = motion.rate;
        }
        let (stage, [early, late], [middle_rates, end_rates]) =
            (&mut self.stage, &mut self.travels, &mut self.rates);

        travel(layout, excitation, GAMMA * step, early, turned);
        stage.begin(front, |at| roots[at].value, &self.inputs);
        // A long step would magnify the remains of a fast decay.
        let trust = GAMMA * step.min(3.0 * carry.last_step);
        stage.guess(front, |at| roots[at].slope * trust, [&self.inputs, early]);
        stage.hold_capacitances(front, 0.5 / GAMMA);
        stage.solve(front, shift, ROUNDS)?;
        stage.rates(front, middle_rates);
        self.middle.clone_from(&stage.change);

        travel(layout, excitation, step, late, turned);
        for ((history, motion), middle) in stage.history.iter_mut().zip(roots).zip(&*middle_rates) {
            *history = (motion.rate + middle) * (SQRT_2 / (2.0 * GAMMA));
        }
        let middle = &self.middle;
        stage.guess(front, |at| middle[at] * (1.0 / GAMMA), [&self.inputs, late]);
        stage.solve(front, shift, ROUNDS)?;
        stage.rates(front, end_rates);

        for (at, curve) in own.as_chunks_mut::<WIDTH>().0.iter_mut().enumerate() {
            let [linear, square] = parabola(middle[at], stage.change[at]);
            *curve = [roots[at].value, linear, square, end_rates[at]];
            let rates = [roots[at].rate, middle_rates[at], end_rates[at]];
            let error: f64 = ERROR_WEIGHTS.iter().zip(rates).map(|(a, b)| a * b).sum();
            stage.update[at] = error * (2.0 / GAMMA);
        }
        for (at, curve) in input_curves.as_chunks_mut::<3>().0.iter_mut().enumerate() {
            let [linear, square] = parabola(early[at], late[at]);
            *curve = [self.inputs[at], linear, square];
        }
        // Passing the error through the matrix discounts the modes that the step has damped.
        stage.linear.solve(&mut stage.update);
        Ok(self.judge(carry, step, own))
    }

    #[inline]
    fn judge(&mut self, carry: &Carry, step: f64, curves: &[f64]) -> Verdict {
        let (mut charge_error, mut curve_error) = (0.0, 0.0);
        // The change of curvature from the step before shows the cubic term that is missing.
        let weight = 0.1 * step / (1.6 * step + 1.4 * carry.last_step);
        let roots = carry.roots.iter().zip(&carry.front.natures);
        for (at, (motion, nature)) in roots.enumerate() {
            let change = self.stage.change[at];
            let scale = self.allowance(nature, motion, change).recip();
            if nature.stores {
                charge_error = larger(charge_error, self.stage.update[at].abs() * scale);
            }
            let care = match (nature.observed, nature.is_current) {
                (true, _) => weight,
                (false, false) => weight * (1.0 / UNOBSERVED_LENIENCY),
                (false, true) => 0.0,
            };
            let surprise = curves[WIDTH * at + 2] - motion.bend * step * step;
            curve_error = larger(curve_error, care * surprise.abs() * scale);
        }
        Verdict {
            charge_error,
            curve_error,
            missed_peak: self.missed_peak(&carry.front),
        }
    }

    /// Looks for a control that peaks between the stages, and conducts only there.
    #[inline]
    fn missed_peak(&mut self, front: &Front) -> Option<f64> {
        let stage = &mut self.stage;
        (front.bends.iter().zip(&stage.segments)).find_map(|(bend, segment)| {
            let (middle, end) = (
                bend.stamp.across(&self.middle),
                bend.stamp.across(&stage.change),
            );
            let [linear, square] = parabola(middle, end);
            if linear * (linear + 2.0 * square) >= 0.0 || !segment.is_open() {
                return None;
            }
            let (share, way) = (-0.5 * linear / square, linear.signum());
            let (peak, seen) = (0.5 * linear * share, (way * middle).max(way * end).max(0.0));
            if way * peak - seen < 0.5 * self.tolerance || !(0.05..0.95).contains(&share) {
                return None;
            }
            let (start, curve) = (
                bend.stamp.across(&stage.start),
                &mut stage.curves[bend.curve],
            );
            let known = curve.find(start + way * seen, segment.index);
            let unseen = curve.find(start + peak, known.index);
            (known.is_open() && !unseen.is_open()).then_some(share)
        })
    }

    /// Crosses one tick by three backward Euler steps, which need no rates to start from. The
    /// first takes up any jump, and the other two give a value and a slope.
    pub(super) fn restart(
        &mut self,
        layout: &Excitation,
        carry: &Carry,
        [earlier_inputs, excitation]: [&[f64]; 2],
        body: &mut [f64],
    ) -> Result<(), Failure> {
        const THIRD: f64 = 1.0 / (3.0 * FEMTOS_PER_SECOND);
        let (front, stage) = (&*carry.front, &mut self.stage);
        let (own, others) = body.split_at_mut(WIDTH * front.size());
        let (input_curves, turned) = others.split_at_mut(3 * layout.inputs);
        let [from, change] = &mut self.travels;
        for (at, nature) in front.natures.iter().enumerate() {
            stage.leeway[at] = if nature.is_current {
                f64::INFINITY
            } else {
                1e-4 * self.tolerance
            };
            stage.history[at] = carry.roots[at].rate / THIRD;
        }
        stage.begin(front, |at| carry.roots[at].value, earlier_inputs);
        travel(layout, excitation, THIRD, change, turned);
        for (at, earlier) in earlier_inputs.iter().enumerate() {
            input_curves[3 * at..][..3].copy_from_slice(&[self.inputs[at], 3.0 * change[at], 0.0]);
            change[at] += self.inputs[at] - earlier;
        }
        stage.guess(front, |_| 0.0, [earlier_inputs, change]);
        stage.hold_capacitances(front, 0.0);
        stage.search(front, THIRD.recip())?;
        stage.history.fill(0.0);
        for done in [1.0, 2.0] {
            for at in 0..layout.inputs {
                change[at] = input_curves[3 * at + 1] / 3.0;
                from[at] = self.inputs[at] + done * change[at];
            }
            self.middle.clone_from(&stage.values);
            stage.begin(front, |at| self.middle[at], from);
            stage.guess(front, |_| 0.0, [from, change]);
            stage.search(front, THIRD.recip())?;
        }
        travel(layout, excitation, 3.0 * THIRD, change, turned);
        stage.rates(front, &mut self.rates[0]);
        for (at, curve) in own.as_chunks_mut::<WIDTH>().0.iter_mut().enumerate() {
            let linear = 3.0 * stage.change[at];
            *curve = [stage.values[at] - linear, linear, 0.0, self.rates[0][at]];
        }
        Ok(())
    }
}
