//! The waves that are on their way along transmission lines.

use std::collections::VecDeque;

use super::circuit::{Line, across, send};
use super::step::Step;
use crate::numeric::Polynomial;
use crate::time::{Femtos, ticks_as_f64};
use crate::transient::line::NEVER;

/// A corner is passed on only if it bends the wave by this many tolerances within one delay.
const LEAST_BEND: f64 = 300.0;

struct Piece {
    start: Femtos,
    per_tick: f64,
    /// The wave that leaves each port.
    waves: [Polynomial; 2],
}

impl Piece {
    fn fraction(&self, time: Femtos) -> f64 {
        ticks_as_f64(time - self.start) * self.per_tick
    }
}

pub(super) struct Delay {
    line: Line,
    /// The waves before time 0.
    resting: [f64; 2],
    pieces: VecDeque<Piece>,
    /// When each corner left, and when the step that revealed it began.
    corners: VecDeque<[Femtos; 2]>,
}

impl Delay {
    pub fn new(line: Line, x: &[f64]) -> Self {
        let wave =
            |port: usize| across(x, line.volts[port]) + line.ohms * x[line.branches[port] as usize];
        Self {
            line,
            resting: [0, 1].map(wave),
            pieces: VecDeque::new(),
            corners: VecDeque::new(),
        }
    }

    /// Half the delay, so that a corner is known before a step could pass its arrival.
    pub fn longest_step(&self) -> f64 {
        0.5 * ticks_as_f64(self.line.delay)
    }

    /// Enters the waves that arrive as a time is reached.
    pub fn send(&self, time: Femtos, side: &mut [f64]) {
        let left = time.saturating_sub(self.line.delay);
        let waves = match self
            .pieces
            .partition_point(|piece| piece.start < left)
            .checked_sub(1)
        {
            Some(at) => self.pieces[at]
                .waves
                .map(|wave| wave.at(self.pieces[at].fraction(left))),
            None => self.resting,
        };
        for (port, wave) in waves.into_iter().enumerate() {
            send(side, [self.line.branches[1 - port], 0], wave);
        }
    }

    /// The first arrival of a corner after a time.
    pub fn next_corner(&self, time: Femtos) -> Femtos {
        let arrival = |corner: &[Femtos; 2]| corner[0].saturating_add(self.line.delay);
        let next = self
            .corners
            .partition_point(|corner| arrival(corner) <= time);
        self.corners.get(next).map_or(NEVER, arrival)
    }

    /// Notes a step. If it is the second after a corner, it shows how sharp that was.
    pub fn record(&mut self, step: &Step, follows_corner: bool, weights: &[f64]) {
        let line = &self.line;
        let waves = [0, 1].map(|port| {
            let mut wave = step.curve(line.volts[port]);
            wave.add_multiple(line.ohms, &step.curve([line.branches[port], 0]));
            wave
        });
        let piece = Piece {
            start: step.start,
            per_tick: step.per_tick(),
            waves,
        };
        if let Some(corner) = self
            .pieces
            .back()
            .filter(|_| follows_corner)
            .map(|first| first.start)
        {
            let before = self.pieces.iter().nth_back(1);
            let is_sharp = |port: usize| {
                let (value, slope) = before.map_or((self.resting[port], 0.0), |before| {
                    let (wave, fraction) = (&before.waves[port], before.fraction(corner));
                    (
                        wave.at(fraction),
                        wave.derivative().at(fraction) * before.per_tick,
                    )
                });
                let wave = &piece.waves[port].0;
                let bend = (wave[0] - value).abs()
                    + (wave[1] * piece.per_tick - slope).abs() * ticks_as_f64(line.delay);
                bend * weights[line.volts[port][0].max(line.volts[port][1]) as usize] > LEAST_BEND
            };
            if is_sharp(0) || is_sharp(1) {
                self.corners.push_back([corner, step.start]);
            }
        }
        self.pieces.push_back(piece);
    }

    /// Forgets the steps that start at or after a time.
    pub fn rewind(&mut self, time: Femtos) {
        self.pieces
            .truncate(self.pieces.partition_point(|piece| piece.start < time));
        self.corners
            .truncate(self.corners.partition_point(|corner| corner[1] < time));
    }

    /// Forgets what has arrived by a time that is final.
    pub fn release(&mut self, time: Femtos) {
        let left = time.saturating_sub(self.line.delay);
        while self.pieces.get(2).is_some_and(|piece| piece.start < left) {
            self.pieces.pop_front();
        }
        while self.corners.front().is_some_and(|corner| corner[0] < left) {
            self.corners.pop_front();
        }
    }
}
