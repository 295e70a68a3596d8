//! When switches flip.

use super::circuit::{Switch, across};
use super::solver::Solver;
use crate::error::{Result, SolverError};
use crate::numeric::Window;
use crate::time::Femtos;

impl Switch {
    /// The control values at which it keeps its state. The margin keeps rounding from flipping it
    /// straight back.
    #[inline]
    pub fn keeping(&self, is_on: bool) -> Window {
        let model = &self.model;
        let reach = model.hysteresis + 1e-13 * (model.threshold.abs() + model.hysteresis) + 1e-15;
        if is_on {
            Window {
                low: model.threshold - reach,
                ..Window::EVERYTHING
            }
        } else {
            Window {
                high: model.threshold + reach,
                ..Window::EVERYTHING
            }
        }
    }
}

impl Solver {
    pub fn flip(&mut self, switch: usize) {
        self.set_switch(switch, !self.on[switch]);
        self.stats.switch_events += 1;
    }

    pub fn chatter(&self, switch: usize, time: Femtos) -> SolverError {
        let switch = self
            .network
            .element_name(self.circuit.switches[switch].id)
            .into();
        SolverError::Chatter { switch, time }
    }
}

/// The search for switch states that agree with their controls at one instant.
#[derive(Default)]
pub(super) struct Settling {
    rounds: usize,
    /// The switch that flipped last.
    pub flipped: Option<usize>,
}

impl Settling {
    /// Flips the switches that the solution makes due, and returns whether there were any.
    pub fn flip_due(&mut self, solver: &mut Solver, time: Femtos) -> Result<bool> {
        let (count, mut any) = (solver.on.len(), false);
        for index in 0..count {
            let switch = &solver.circuit.switches[index];
            if switch
                .keeping(solver.on[index])
                .side(across(&solver.x, switch.control))
                .is_none()
            {
                continue;
            } else if self.rounds >= 8 * count + 32 {
                return Err(solver.chatter(index, time));
            }
            solver.flip(index);
            (any, self.flipped) = (true, Some(index));
            // The two halves of a latch swap for ever if they flip together.
            if self.rounds >= count + 4 {
                break;
            }
        }
        self.rounds += usize::from(any);
        Ok(any)
    }
}
