//! One step, with all that the next one needs: the past as divided differences.

use std::sync::Arc;

use super::circuit::{Pair, across};
use crate::numeric::Polynomial;
use crate::sparse::Pivots;
use crate::time::Femtos;

pub(super) const HIGHEST_ORDER: usize = 5;
/// Estimating the error of an order takes two differences more than the order.
pub(super) const LEVELS: usize = HIGHEST_ORDER + 2;

/// What happens where a step ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ending {
    #[default]
    Smooth,
    /// Slopes may change, so the past is no guide.
    Corner,
    /// Values may change too.
    Jump,
}

/// What the choice of steps remembers.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pace {
    /// The length in ticks, and the order, to try next.
    pub ticks: f64,
    pub order: usize,
    /// About the longest of the recent steps, in ticks.
    pub stride: f64,
    /// Whether the trapezoidal rule has begun to ring.
    pub rings: bool,
    /// Steps since it last did.
    pub undamped: u8,
    /// Whether it has lately paid to ask which errors last.
    pub forgives: bool,
    pub last_flip: Femtos,
    /// Flips in a row that came at once after the one before.
    pub hasty_flips: u32,
    /// Steps in a row that were as short as can be.
    pub crawled: u32,
}

#[derive(Debug, Default)]
pub(super) struct Step {
    pub start: Femtos,
    /// Its length as computed. A switch or a drive may make it end sooner.
    pub ticks: i64,
    pub end: Femtos,
    pub ending: Ending,
    /// The degree of its polynomials.
    pub degree: usize,
    /// How many points of the past may be used, counting its own end.
    pub levels: usize,
    /// How many ticks before its computed end each of those lies.
    pub ages: [f64; LEVELS],
    /// The unknowns, then the devices' charge at each row if they have any.
    pub width: usize,
    /// A row of `width` for each level.
    pub differences: Vec<f64>,
    /// The rates at its end, kept only for the trapezoidal rule.
    pub rates: Vec<f64>,
    /// The recent least and greatest value of each unknown.
    pub low: Vec<f64>,
    pub high: Vec<f64>,
    pub on: Vec<bool>,
    pub pace: Pace,
    pub pivots: Option<Arc<Pivots>>,
}

impl Step {
    #[inline]
    pub fn level(&self, level: usize) -> &[f64] {
        &self.differences[level * self.width..][..self.width]
    }

    #[inline]
    pub fn per_tick(&self) -> f64 {
        (self.ticks as f64).recip()
    }

    #[inline]
    pub fn offset(&self, time: Femtos) -> i64 {
        (time - self.start) as i64
    }

    #[inline]
    pub fn fraction(&self, time: Femtos) -> f64 {
        self.offset(time) as f64 * self.per_tick()
    }

    /// The values, and their change per tick, some ticks after its computed end.
    #[inline]
    pub fn extrapolate(&self, degree: usize, ticks: f64, values: &mut [f64], slopes: &mut [f64]) {
        values.copy_from_slice(self.level(degree));
        slopes.fill(0.0);
        for level in (0..degree).rev() {
            let span = ticks + self.ages[level];
            for ((value, slope), difference) in
                values.iter_mut().zip(&mut *slopes).zip(self.level(level))
            {
                *slope = *slope * span + *value;
                *value = *value * span + difference;
            }
        }
    }

    /// The values, and their change per tick, at a time within it.
    pub fn interpolate(&self, time: Femtos, values: &mut [f64], slopes: &mut [f64]) {
        self.extrapolate(
            self.degree,
            (self.offset(time) - self.ticks) as f64,
            values,
            slopes,
        );
    }

    /// Takes new values at its end, and works out `levels` differences from those of the step before.
    #[inline]
    pub fn difference(&mut self, before: &Self, values: &[f64], levels: usize) {
        let width = values.len();
        (self.width, self.levels) = (width, levels);
        self.differences.resize(LEVELS * width, 0.0);
        self.differences[..width].copy_from_slice(values);
        for level in 1..levels {
            self.ages[level] = self.ticks as f64 + before.ages[level - 1];
            let per_tick = self.ages[level].recip();
            let (done, next) = self.differences[(level - 1) * width..].split_at_mut(width);
            for ((next, done), old) in next.iter_mut().zip(&*done).zip(before.level(level - 1)) {
                *next = (done - old) * per_tick;
            }
        }
    }

    /// The difference of two unknowns, as a polynomial in the fraction of the step.
    #[inline]
    pub fn curve(&self, pair: Pair) -> Polynomial {
        let (mut curve, ticks) = (Polynomial::default(), self.ticks as f64);
        let terms = &mut curve.0;
        terms[0] = across(self.level(self.degree), pair);
        for level in (0..self.degree).rev() {
            let lead = self.ages[level] - ticks;
            for power in (1..=HIGHEST_ORDER).rev() {
                terms[power] = terms[power] * lead + terms[power - 1] * ticks;
            }
            terms[0] = terms[0] * lead + across(self.level(level), pair);
        }
        curve
    }
}
