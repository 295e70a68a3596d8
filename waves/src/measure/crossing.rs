//! Passages of a signal through a level.

use std::num::NonZeroU64;

use super::{NotMeasured, Window};
use crate::curve::Curve;

/// Which passage of a signal through a level a measurement waits for. Unless told otherwise, it is
/// the first in either direction.
///
/// Reaching the level counts, and so does jumping across it. Starting on it does not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crossing {
    /// `None` for a second signal.
    pub(super) level: Option<f64>,
    upward: Option<bool>,
    /// `None` for the last.
    ordinal: Option<NonZeroU64>,
    pub(super) window: Window,
}

impl Crossing {
    /// One signal crosses a constant.
    pub fn level(level: f64) -> Self {
        let level = Some(level);
        Self {
            level,
            ..Self::signals()
        }
    }

    /// One signal crosses a second.
    pub fn signals() -> Self {
        Self {
            level: None,
            upward: None,
            ordinal: Some(NonZeroU64::MIN),
            window: Window::whole(),
        }
    }

    /// Counts only passages from below.
    #[must_use]
    pub fn rising(mut self) -> Self {
        self.upward = Some(true);
        self
    }

    /// Counts only passages from above.
    #[must_use]
    pub fn falling(mut self) -> Self {
        self.upward = Some(false);
        self
    }

    /// Takes the passage with this number, counted from 1.
    #[must_use]
    pub fn nth(mut self, ordinal: NonZeroU64) -> Self {
        self.ordinal = Some(ordinal);
        self
    }

    /// Takes the last passage.
    #[must_use]
    pub fn last(mut self) -> Self {
        self.ordinal = None;
        self
    }

    /// Counts only passages in `window`.
    #[must_use]
    pub fn within(self, window: Window) -> Self {
        Self { window, ..self }
    }
}

/// Pieces meet only to within their tolerance, and the solver often ends one exactly on a level.
/// So after a passage the signal must leave the level by this many tolerances to pass again.
const DEAD_BAND: f64 = 4.0;

/// Counts the passages of one [`Crossing`].
pub struct Detector {
    pub crossing: Crossing,
    /// `None` until the signal has been off the level.
    above: Option<bool>,
    /// Whether it has left the dead band since its last passage.
    clear: bool,
    size: f64,
    count: u64,
}

impl Detector {
    pub fn new(crossing: Crossing) -> Self {
        Self {
            crossing,
            above: None,
            clear: false,
            size: 0.0,
            count: 0,
        }
    }

    pub fn is_satisfied(&self) -> bool {
        self.crossing
            .ordinal
            .is_some_and(|ordinal| self.count >= ordinal.get())
    }

    /// Follows one stretch, and returns the place in it of the wanted passage.
    pub fn follow(&mut self, signal: Curve, level: Curve, tolerance: f64) -> Option<f64> {
        let gap = signal.minus(level);
        let (mut wanted, mut previous) = (None, 0.0);
        for u in gap.knots() {
            self.size = self.size.max(signal.at(u).abs());
            if let Some(upward) = self.step(gap.at(u), DEAD_BAND * tolerance * self.size)
                && self.crossing.upward.is_none_or(|counted| counted == upward)
            {
                self.count += 1;
                if self.is_satisfied() {
                    return Some(gap.root(previous, u, upward));
                } else if self.crossing.ordinal.is_none() {
                    wanted = Some(gap.root(previous, u, upward));
                }
            }
            previous = u;
        }
        wanted
    }

    /// Moves monotonically to `gap` above the level. Returns the direction of a passage.
    fn step(&mut self, gap: f64, band: f64) -> Option<bool> {
        let outside = gap.abs() > band;
        let Some(above) = self.above else {
            (self.above, self.clear) = (outside.then_some(gap > 0.0), outside);
            return None;
        };
        let reached = if above { gap <= 0.0 } else { gap >= 0.0 };
        if reached && (self.clear || outside) {
            (self.above, self.clear) = (Some(!above), outside);
            return Some(!above);
        }
        self.clear |= outside;
        None
    }

    /// Why nothing was found, given the names of its signals.
    pub fn shortfall(&self, names: &[String]) -> NotMeasured {
        let verb = match self.crossing.upward {
            Some(true) => "rises through",
            Some(false) => "falls through",
            None => "crosses",
        };
        let level = self
            .crossing
            .level
            .map_or_else(|| names[1].clone(), |level| format!("{level:?}"));
        NotMeasured::TooFewCrossings {
            event: format!("{} {verb} {level}", names[0]),
            found: self.count,
            needed: self.crossing.ordinal.map_or(1, NonZeroU64::get),
        }
    }
}
