//! The sources and drivers, and the times at which they or the devices turn a corner.

use super::circuit::{Pair, send};
use super::solver::Solver;
use super::step::Ending;
use crate::network::{Element, Sine, Waveform};
use crate::time::{FEMTOS_PER_SECOND, Femtos, femtos, seconds};
use crate::transient::line::{Line, NEVER};

/// The longest step, as a share of the period of a sine. A longer one could miss it altogether.
const SHARE_OF_PERIOD: f64 = 1.0 / 8.0;
/// The same where a device could conduct only near the peaks. A peak between two steps is then
/// at most 0.2% higher than they are.
const SHARE_WITH_DEVICES: f64 = 1.0 / 50.0;

enum Course {
    Wave(Waveform),
    /// A driver's latest ramp.
    Driven(Line),
}

impl Course {
    fn line_at(&self, time: Femtos) -> Line {
        match self {
            Self::Wave(waveform) => waveform.line_at(time),
            Self::Driven(ramp) if time < ramp.end => *ramp,
            Self::Driven(ramp) => Line::flat(ramp.end, NEVER, ramp.to),
        }
    }
}

struct Source {
    rows: Pair,
    course: Course,
    line: Line,
}

impl Source {
    #[inline]
    fn at(&self, time: Femtos) -> f64 {
        let swing = |sine: &Sine| {
            let since = seconds(time - sine.delay);
            let angle = std::f64::consts::TAU * (sine.hertz * since).fract()
                + sine.phase_degrees.to_radians();
            let decay = if sine.damping == 0.0 {
                1.0
            } else {
                (-sine.damping * since).exp()
            };
            sine.amplitude * decay * angle.sin()
        };
        self.line.at(time) + self.running_sines().map(swing).sum::<f64>()
    }

    #[inline]
    fn running_sines(&self) -> impl Iterator<Item = &Sine> {
        let sines = match &self.course {
            Course::Wave(waveform) => waveform.sines(),
            Course::Driven(_) => &[],
        };
        sines.iter().filter(|sine| self.line.start >= sine.delay)
    }
}

/// The value of a waveform at a time.
pub(super) fn value_at(waveform: &Waveform, time: Femtos) -> f64 {
    let (line, course) = (waveform.line_at(time), Course::Wave(waveform.clone()));
    Source {
        rows: [0, 0],
        course,
        line,
    }
    .at(time)
}

/// In the order of the circuit's feeds.
pub(super) struct Sources {
    sources: Vec<Source>,
    /// The next corner, and its kind.
    pub corner: (Femtos, Ending),
    /// The longest step, in ticks, until then.
    pub longest_step: f64,
}

impl Sources {
    pub fn new(solver: &Solver) -> Self {
        let sources = solver.circuit.feeds.iter().map(|feed| {
            let course = match solver.network.element(feed.id) {
                Element::VoltageSource { source, .. } | Element::CurrentSource { source, .. } => {
                    Course::Wave(source.waveform().clone())
                }
                _ => Course::Driven(Line::flat(0, 0, 0.0)),
            };
            Source {
                rows: feed.rows,
                line: course.line_at(0),
                course,
            }
        });
        Self {
            sources: sources.collect(),
            corner: (0, Ending::Smooth),
            longest_step: f64::INFINITY,
        }
    }

    pub fn drive(&mut self, feed: usize, ramp: Line) {
        let source = &mut self.sources[feed];
        source.course = Course::Driven(ramp);
        source.line = source.course.line_at(ramp.start);
    }

    /// Moves to the stretch that starts at a time, earlier or later.
    pub fn seek(&mut self, time: Femtos, solver: &Solver) {
        self.longest_step = f64::INFINITY;
        let is_linear = solver.circuit.bank.members.is_empty();
        let share = if is_linear {
            SHARE_OF_PERIOD
        } else {
            SHARE_WITH_DEVICES
        };
        let mut corner = NEVER;
        for source in &mut self.sources {
            if time < source.line.start || time >= source.line.end {
                source.line = source.course.line_at(time);
            }
            corner = corner.min(source.line.end);
            for sine in source.running_sines().filter(|sine| sine.amplitude != 0.0) {
                self.longest_step = self
                    .longest_step
                    .min(share * FEMTOS_PER_SECOND / sine.hertz.abs());
            }
        }
        let jumps = |source: &Source| {
            source.line.end == corner && source.course.line_at(corner).at(corner) != source.line.to
        };
        let is_jump = corner != NEVER && self.sources.iter().any(jumps);
        self.corner = (
            corner,
            if is_jump {
                Ending::Jump
            } else {
                Ending::Corner
            },
        );
        let bank = &solver.circuit.bank;
        // Half a tick on, so that a breakpoint which rounds to this tick is not found again.
        let after = (seconds(time) + 0.5 / FEMTOS_PER_SECOND).next_up();
        for &member in &bank.timed {
            let breakpoint = bank.members[member as usize].device.next_breakpoint(after);
            if let Some(breakpoint) = breakpoint
                .and_then(femtos)
                .filter(|&at| at <= self.corner.0)
            {
                self.corner = (breakpoint.max(time + 1), Ending::Jump);
            }
        }
    }

    #[inline]
    pub fn send(&self, time: Femtos, side: &mut [f64]) {
        for source in &self.sources {
            send(side, source.rows, source.at(time));
        }
    }
}
