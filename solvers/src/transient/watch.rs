//! Follows one watched quantity through the tentative steps.

use std::collections::VecDeque;

use super::stepper::Step;
use crate::numeric::Window;
use crate::time::Femtos;

/// A quantity whose leaving of a window ends a look ahead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Watch(pub(super) usize);

pub(super) struct Watcher {
    /// Its place among a step's outputs.
    pub output: usize,
    pub window: Window,
    /// The first tick that is not known to be inside the window.
    pub next: Femtos,
    /// Whether that tick is known to be outside.
    pub hit: bool,
    /// Its value just before the latest cut.
    pub before_cut: f64,
    /// What is added to it at the latest cut, to hide an error of interpolation.
    pub seam: f64,
}

impl Watcher {
    pub fn new(output: usize) -> Self {
        Self {
            output,
            window: Window::EVERYTHING,
            next: 0,
            hit: false,
            before_cut: f64::NAN,
            seam: 0.0,
        }
    }

    #[inline]
    pub fn forget(&mut self) {
        (self.next, self.hit) = (0, false);
    }

    /// Searches on from `now` until it has a hit, passes `bound` or runs out of steps. It
    /// always searches a step to its end, so that the bound cannot sway the rounding.
    #[inline]
    pub fn scan(
        &mut self,
        steps: &VecDeque<Box<Step>>,
        now: Femtos,
        bound: Femtos,
        roots: &mut u64,
    ) {
        if self.next <= now {
            (self.next, self.hit) = (now + 1, false);
        }
        if self.hit || self.next > bound {
            return;
        }
        let first = steps.partition_point(|step| step.end <= self.next);
        for step in steps.range(first..) {
            let (curve, span) = (&step.outputs[self.output].curve, &step.span);
            if let Some(offset) =
                self.window
                    .first_exit(curve, span.per_tick, step.offset(self.next), span.ticks - 1)
            {
                (self.next, self.hit) = (span.start + offset as Femtos, true);
                *roots += 1;
                return;
            }
            self.next = step.end;
            if self.next > bound {
                return;
            }
        }
    }
}
