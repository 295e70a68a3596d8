//! Turns steps into cubic pieces.

use super::circuit::Pair;
use super::step::Step;
use crate::numeric::{Polynomial, larger};
use crate::time::{FEMTOS_PER_SECOND, Femtos};
use crate::transient::line::NEVER;
use crate::transient::{Sink, TraceId};

pub(super) struct Recorder {
    pub id: TraceId,
    members: Vec<Pair>,
    from: Femtos,
    to: Femtos,
    /// The error allowed in a piece, as a share of its member's swing.
    tolerance: f64,
    /// The start of the next piece.
    next: Femtos,
    curves: Vec<Polynomial>,
}

impl Recorder {
    pub fn new(id: TraceId, members: Vec<Pair>, from: Femtos, to: Femtos, tolerance: f64) -> Self {
        // Starting a tick early gives a value at `from` even if the run stops there.
        let from = from.saturating_sub(1);
        Self {
            id,
            members,
            from,
            to,
            tolerance,
            next: from,
            curves: Vec::new(),
        }
    }

    /// Starts the next piece at a time.
    #[inline]
    pub fn move_to(&mut self, time: Femtos) {
        self.next = if time > self.to {
            NEVER
        } else {
            time.max(self.from)
        };
    }

    /// Emits the pieces of a step that start before `time`.
    #[inline]
    pub fn emit(&mut self, step: &Step, time: Femtos, sink: &mut impl Sink) {
        let until = time.min(step.end);
        if self.next >= until {
            return;
        }
        self.curves.clear();
        let mut roughness = 0.0;
        for &pair in &self.members {
            let curve = step.curve(pair);
            let swing: f64 = pair
                .iter()
                .map(|&end| step.high[end as usize] - step.low[end as usize])
                .sum();
            let size = swing.min(curve.0[0].abs() + curve.0[1].abs() + 0.01 * swing);
            // A Hermite cubic errs by width^4 / 384 times the fourth derivative.
            let error = (curve.0[4].abs() + 5.0 * curve.0[5].abs()) / 16.0;
            roughness = larger(roughness, error / (self.tolerance * size + 1e-12));
            self.curves.push(curve);
        }
        let pieces = (roughness.sqrt().sqrt() as i64).min(15) + 1;
        let piece_ticks = (step.ticks - 1) / pieces + 1;
        while self.next < until {
            let offset = step.offset(self.next);
            let ticks = piece_ticks.min(step.ticks - offset);
            let per_second = FEMTOS_PER_SECOND / ticks as f64;
            for (member, curve) in self.curves.iter().enumerate() {
                let c = match ticks == step.ticks {
                    true => curve.0,
                    false => {
                        curve
                            .restricted(step.fraction(self.next), ticks as f64 * step.per_tick())
                            .0
                    }
                };
                let (square, cube) = (c[2] - c[4] - 2.0 * c[5], c[3] + 2.0 * c[4] + 3.0 * c[5]);
                let cubic = [
                    c[0],
                    c[1] * per_second,
                    square * per_second.powi(2),
                    cube * per_second.powi(3),
                ];
                sink.piece(self.id, member, self.next, cubic);
            }
            self.move_to((self.next + ticks as Femtos).min(step.end));
        }
    }
}
