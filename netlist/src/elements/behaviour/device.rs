//! The device that runs an expression's tape.

use std::sync::Arc;

use cosimo_solvers::{Cut, Device, Evaluation, Layout, Pin};
use smallvec::SmallVec;

use super::Drive;
use crate::expr::Tape;

/// Where one input of the tape comes from.
#[derive(Clone, Copy, Debug)]
pub enum Sensor {
    /// This terminal less the next.
    Voltage(usize),
    /// This share of a control: one copy of a subcircuit sees only its own part of a current.
    Current(usize, f64),
    OwnCurrent,
    /// The rate of change of the next result.
    Rate,
}

#[derive(Debug)]
pub struct Behaviour {
    pub tape: Arc<Tape>,
    pub drive: Drive,
    pub sensors: Vec<Sensor>,
    pub longest_step: f64,
}

impl Behaviour {
    fn scale(&self, values: &mut [f64]) {
        for (value, sensor) in values.iter_mut().zip(&self.sensors) {
            if let Sensor::Current(_, share) = sensor {
                *value *= share;
            }
        }
    }
}

impl Device for Behaviour {
    fn declare(&self, layout: &mut Layout) {
        let (pos, neg) = (layout.terminal(0), layout.terminal(1));
        let (from, to) = match self.drive {
            Drive::Voltage => (layout.branch(pos, neg), Pin::GROUND),
            Drive::Current => (pos, neg),
        };
        let (mut inputs, mut rates) = (Vec::new(), Vec::new());
        for sensor in &self.sensors {
            let (plus, minus) = match *sensor {
                Sensor::Voltage(first) => (layout.terminal(first), layout.terminal(first + 1)),
                Sensor::Current(control, _) => (layout.control(control), Pin::GROUND),
                Sensor::OwnCurrent => (from, Pin::GROUND),
                Sensor::Rate => {
                    rates.push(layout.variable("ddt"));
                    (rates[rates.len() - 1], Pin::GROUND)
                }
            };
            inputs.push(layout.input(plus, minus));
        }
        for rate in rates {
            layout.charge(rate, Pin::GROUND, &inputs);
        }
        layout.current(from, to, &inputs);
        // However little its inputs have moved, a jump may lie between, so no call may be skipped.
        if self.tape.reads_time || self.tape.jumps {
            layout.depends_on_time();
        }
    }

    fn evaluate(&self, at: &mut Evaluation) {
        let mut inputs: SmallVec<[f64; 8]> = at.inputs().into();
        self.scale(&mut inputs);
        at.bound_step(self.longest_step);
        self.tape.run(&inputs, at.time(), |output, value, slopes| {
            if value.is_nan() {
                at.fail("its expression has no value, as for the root or logarithm of a negative number");
            }
            self.scale(slopes);
            at.set(output, value, slopes);
        });
    }

    fn next_breakpoint(&self, after: f64) -> Option<f64> {
        let times = &self.tape.breakpoints;
        times
            .get(times.partition_point(|&time| time <= after))
            .copied()
    }

    fn cut(&self) -> Option<Cut> {
        (!self.tape.jumps).then(Cut::smooth)
    }

    fn is_piecewise_linear(&self) -> bool {
        !(self.tape.is_curved || self.tape.jumps || self.tape.reads_time)
    }
}
