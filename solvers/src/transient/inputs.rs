//! The sources and drivers of one block, at the furthest time that it has reached.

use super::line::{Line, NEVER, first_pair};
use crate::engine::{Excitation, Oscillator};
use crate::mna::Equations;
use crate::network::{Element, Network, Sine, Waveform};
use crate::time::{FEMTOS_PER_SECOND, Femtos};

enum Plan {
    Source(Waveform),
    /// A driver's latest ramp.
    Driven(Line),
}

impl Plan {
    fn sines(&self) -> &[Sine] {
        match self {
            Self::Source(waveform) => waveform.sines(),
            Self::Driven(_) => &[],
        }
    }

    #[inline]
    fn line_at(&self, time: Femtos) -> Line {
        match self {
            Self::Source(waveform) => waveform.line_at(time),
            Self::Driven(ramp) if time < ramp.end => *ramp,
            Self::Driven(ramp) => Line::flat(ramp.end, NEVER, ramp.to),
        }
    }
}

pub(super) struct Inputs {
    plans: Vec<Plan>,
    lines: Vec<Line>,
    /// One for each oscillator.
    sines: Vec<Sine>,
    pub layout: Excitation,
}

impl Inputs {
    pub fn new(network: &Network, equations: &Equations) -> Self {
        let (mut plans, mut oscillators, mut sines) = (Vec::new(), Vec::new(), Vec::new());
        for (input, column) in equations.inputs.iter().enumerate() {
            let plan = match network.element(column.id) {
                Element::VoltageSource { source, .. } | Element::CurrentSource { source, .. } => {
                    Plan::Source(source.waveform().clone())
                }
                // The constant that the hinges of a block share.
                Element::Device(_) => Plan::Source(Waveform::Dc(1.0)),
                _ => Plan::Driven(Line::flat(0, 0, 0.0)),
            };
            for sine in plan.sines() {
                sines.push(*sine);
                let radians_per_second = std::f64::consts::TAU * sine.hertz;
                oscillators.push(Oscillator {
                    input,
                    radians_per_second,
                    damping: sine.damping,
                });
            }
            plans.push(plan);
        }
        let lines = plans.iter().map(|plan| plan.line_at(0)).collect();
        Self {
            layout: Excitation {
                oscillators,
                inputs: plans.len(),
            },
            plans,
            lines,
            sines,
        }
    }

    /// Goes back to time 0, and returns the excitation there.
    pub fn reset(&mut self) -> Vec<f64> {
        let mut excitation = vec![0.0; self.layout.len()];
        self.seek(0);
        self.write(0, &mut excitation);
        self.start_sines(0, &mut excitation);
        excitation
    }

    #[inline]
    pub fn drive(&mut self, input: usize, ramp: Line) {
        self.plans[input] = Plan::Driven(ramp);
        self.lines[input] = self.plans[input].line_at(ramp.start);
    }

    /// Makes the lines those in force at a time, earlier or later.
    #[inline]
    pub fn seek(&mut self, time: Femtos) {
        for (line, plan) in self.lines.iter_mut().zip(&self.plans) {
            if time < line.start || time >= line.end {
                *line = plan.line_at(time);
            }
        }
    }

    /// Writes the levels and slopes that the present lines have at a time.
    #[inline]
    pub fn write(&self, time: Femtos, excitation: &mut [f64]) {
        let (levels, slopes) = excitation[self.layout.level(0)..].split_at_mut(self.lines.len());
        for ((line, level), slope) in self.lines.iter().zip(levels).zip(slopes) {
            (*level, *slope) = (line.at(time), line.per_tick * FEMTOS_PER_SECOND);
        }
    }

    /// Sets going the sines whose delay ends at this time.
    #[inline]
    pub fn start_sines(&self, time: Femtos, excitation: &mut [f64]) {
        for (pair, sine) in excitation.as_chunks_mut().0.iter_mut().zip(&self.sines) {
            if sine.delay == time {
                *pair = first_pair(sine);
            }
        }
    }

    #[inline]
    pub fn next_corner(&self) -> Femtos {
        self.lines
            .iter()
            .map(|line| line.end)
            .min()
            .unwrap_or(NEVER)
    }
}
