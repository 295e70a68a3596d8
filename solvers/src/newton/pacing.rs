//! The error of a step, and from it the length and order of the next.

use super::matrices::Part;
use super::step::{HIGHEST_ORDER, Pace, Step};
use super::stepper::Stepper;
use super::tolerance::norm;
use crate::options::Method;

/// A step aims at an error this many times smaller than is allowed, so that few are rejected.
const SAFETY: f64 = 6.0;

impl Stepper {
    /// The error that an order makes in a step, over the difference of the next level.
    #[inline]
    fn error_scale(step: &Step, order: usize) -> f64 {
        step.ages[1..=order].iter().product::<f64>() * step.ages[1]
    }

    /// The error that an order would make in a step, in tolerances.
    #[inline]
    pub fn error(&self, step: &Step, order: usize) -> f64 {
        Self::error_scale(step, order) * norm(step.level(order + 1), &self.solver.weights)
    }

    /// The part of the error that stays in the charges and fluxes for two more such steps.
    pub fn lasting_error(&mut self, step: &Step, order: usize) -> f64 {
        let (solver, scale) = (&mut self.solver, Self::error_scale(step, order));
        let size = solver.x.len();
        self.scratch.clear();
        self.scratch.extend(
            step.level(order + 1)[..size]
                .iter()
                .map(|difference| scale * difference),
        );
        for _ in 0..2 {
            solver.propagate(&self.scratch);
            self.scratch.clone_from(&solver.update);
        }
        self.scratch.resize(3 * size, 0.0);
        let (errors, rest) = self.scratch.split_at_mut(size);
        let (stored, allowed) = rest.split_at_mut(size);
        let matrices = &solver.matrices;
        let storage = matrices
            .part(Part::Capacitance)
            .iter()
            .zip(matrices.part(Part::ChargeSlope));
        for (&[row, column], (m, c)) in matrices
            .positions
            .iter()
            .zip(storage)
            .filter(|(_, (m, c))| *m + *c != 0.0)
        {
            let column = column as usize;
            stored[row as usize] += (m + c) * errors[column];
            allowed[row as usize] += (m + c).abs() / solver.weights[column];
        }
        stored
            .iter()
            .zip(&*allowed)
            .map(|(stored, allowed)| stored.abs() / allowed)
            .fold(0.0, f64::max)
    }

    /// The unknown with the largest difference of a level.
    pub fn roughest(&self, step: &Step, level: usize) -> usize {
        let sizes = step
            .level(level)
            .iter()
            .zip(&self.solver.weights)
            .map(|(value, weight)| value.abs() * weight);
        sizes
            .enumerate()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |(at, _)| at)
    }

    /// Chooses the order that allows the longest next step.
    #[inline]
    pub fn plan_next(
        &self,
        before: &Step,
        step: &Step,
        error: f64,
        was_rejected: bool,
        pace: &mut Pace,
    ) {
        let (order, ticks, method) = (pace.order, step.ticks as f64, self.solver.options.method);
        if order == 0 {
            (pace.order, pace.ticks) = (1, 1e3 * ticks);
            return;
        }
        pace.stride = ticks.max(0.98 * pace.stride);
        let highest = if method == Method::Adaptive {
            HIGHEST_ORDER
        } else {
            2
        };
        let mut best = growth(error, order);
        let mut consider = |other: usize, bias: f64| {
            let growth = bias * growth(self.error(step, other), other);
            if growth > best {
                (best, pace.order) = (growth, other);
            }
        };
        if order > 1 {
            consider(order - 1, 1.0);
        }
        if order < highest && step.levels > order + 2 {
            consider(order + 1, 0.95);
        }
        let most = match pace.order {
            _ if was_rejected => 1.0,
            1 => 10.0,
            2 => 2.5,
            _ => 2.0,
        };
        pace.ticks = (ticks * best.min(most)).max(if best > 1.2 { ticks + 1.0 } else { 1.0 });
        // A change of method itself disturbs the differences for a few steps.
        pace.undamped = if pace.rings {
            0
        } else {
            pace.undamped.saturating_add(1)
        };
        pace.rings = method == Method::Trapezoidal
            && order == 2
            && before.levels > 3
            && pace.undamped > 8
            && {
                let at = self.roughest(step, 3);
                step.level(3)[at] * before.level(3)[at] < 0.0
            };
    }

    pub fn plan_retry(&self, step: &Step, error: f64, rejections: u32, pace: &mut Pace) {
        let order = pace.order;
        let mut shrink = growth(error, order);
        if order > 1 {
            let lower = growth(self.error(step, order - 1), order - 1);
            if lower > shrink || rejections > 1 {
                (shrink, pace.order) = (lower, order - 1);
            }
        }
        let (least, most) = match (order, rejections) {
            (0, _) => (1e-3, 0.5),
            (_, 1) => (0.1, 0.85),
            _ => (0.1, 0.5),
        };
        pace.ticks = step.ticks as f64 * shrink.clamp(least, most);
        pace.rings = true;
    }
}

/// How much longer a step could be, with room to spare.
#[inline]
fn growth(error: f64, order: usize) -> f64 {
    // First-order steps follow every corner and always damp, so their errors add up.
    let safety = if order == 1 { 4.0 * SAFETY } else { SAFETY };
    f64::from(((safety * error) as f32 + 1e-12).powf(-1.0 / (order + 1) as f32))
}
