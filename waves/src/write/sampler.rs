//! Turns samples into rows.
//!
//! Analog signals are cut into candidate points far closer than the tolerance needs, and thinned.
//! Every change of another signal gets a row.

use cosimo_kernel::{Channel, Sample, SignalKind, Time};

use super::WriteOptions;
use super::thinning::Thinner;
use crate::curve::Piece;

/// The share of the tolerance for lines between candidates, and again for a step between pieces
/// that is too small to be drawn as a jump. Thinning has the rest.
const FINE_SHARE: f64 = 0.05;
const THINNING_SHARE: f64 = 1.0 - 2.0 * FINE_SHARE;
/// Movement below this fraction of a signal's size is rounding noise.
const NOISE: f64 = 1e-10;
const TICK: Time = Time::from_fs(1);

pub struct Row<'r> {
    pub time: Time,
    /// The analog signals in channel order. NaN stands for no value.
    pub analog: &'r [f64],
    pub columns: &'r [Column],
    /// The held channels that differ from the row before.
    pub changed: &'r [usize],
}

pub enum Column {
    /// An index into [`Row::analog`].
    Analog(usize),
    Held(Option<Sample>),
}

type Write<'w> = &'w mut dyn FnMut(&Row<'_>);

struct Trace {
    piece: Piece,
    /// The piece that takes over at `now`.
    next: Option<Piece>,
    lowest: f64,
    highest: f64,
}

pub struct Sampler {
    options: WriteOptions,
    holds_reals: bool,
    /// Samples up to this time are still being collected.
    now: Time,
    columns: Vec<Column>,
    traces: Vec<Trace>,
    /// Held values that take over at `now`, and the channels that have one.
    arrivals: Vec<Option<Sample>>,
    arrived: Vec<usize>,
    values: Vec<f64>,
    slack: Vec<f64>,
    thinner: Thinner,
}

impl Sampler {
    pub fn new(channels: &[Channel], options: WriteOptions, holds_reals: bool) -> Self {
        let mut traces = Vec::new();
        let column = |channel: &Channel| {
            if channel.kind != SignalKind::Analog {
                return Column::Held(None);
            }
            traces.push(Trace {
                piece: Piece::UNKNOWN,
                next: None,
                lowest: f64::NAN,
                highest: f64::NAN,
            });
            Column::Analog(traces.len() - 1)
        };
        Self {
            options,
            holds_reals,
            now: options.start,
            columns: channels.iter().map(column).collect(),
            arrivals: vec![None; channels.len()],
            arrived: Vec::new(),
            values: vec![0.0; traces.len()],
            slack: vec![options.floor; traces.len()],
            thinner: Thinner::new(traces.len()),
            traces,
        }
    }

    pub fn record(&mut self, time: Time, channel: usize, sample: &Sample, write: Write<'_>) {
        self.advance(time, write);
        match self.columns[channel] {
            Column::Analog(index) => self.traces[index].next = Piece::of(time, sample),
            Column::Held(_) => {
                if self.arrivals[channel].replace(sample.clone()).is_none() {
                    self.arrived.push(channel);
                }
            }
        }
    }

    pub fn end(&mut self, time: Time, write: Write<'_>) {
        if time >= self.options.start {
            self.advance(time, write);
            self.settle(write);
            self.keep_latest(&[], write);
        }
    }

    fn advance(&mut self, time: Time, write: Write<'_>) {
        if time > self.now {
            self.settle(write);
            self.subdivide(time, write);
            self.now = time;
        }
    }

    /// Puts the samples of `now` into force, and offers that point.
    fn settle(&mut self, write: Write<'_>) {
        let mut changed = std::mem::take(&mut self.arrived);
        changed.retain(|&channel| {
            let arrival = &mut self.arrivals[channel];
            let repeats = matches!(&self.columns[channel], Column::Held(held) if held == arrival);
            arrival.take_if(|_| repeats).is_none()
        });
        let is_real = |&channel: &usize| matches!(self.arrivals[channel], Some(Sample::Real(_)));
        let mut jumps = !self.holds_reals && changed.iter().any(is_real);
        for (trace, slack) in self.traces.iter().zip(&self.slack) {
            if let Some(next) = trace.next {
                let (old, new) = (trace.piece.at(self.now), next.at(self.now));
                let step_is_visible = (new - old).abs() > slack * (FINE_SHARE / THINNING_SHARE);
                jumps |= step_is_visible || old.is_nan() != new.is_nan();
            }
        }
        if let Some(latest) = self.thinner.latest().filter(|_| jumps) {
            if latest + TICK < self.now {
                self.offer(self.now - TICK, write);
            }
            self.keep_latest(&[], write);
        }

        for trace in &mut self.traces {
            trace.piece = trace.next.take().unwrap_or(trace.piece);
        }
        self.offer(self.now, write);
        for &channel in &changed {
            self.columns[channel] = Column::Held(self.arrivals[channel].take());
        }
        if jumps || !changed.is_empty() {
            self.keep_latest(&changed, write);
        }
        changed.clear();
        self.arrived = changed;
    }

    /// Offers evenly spaced points strictly between `now` and `end`.
    fn subdivide(&mut self, end: Time, write: Write<'_>) {
        let mut parts_squared = 1f64;
        for (trace, slack) in self.traces.iter_mut().zip(&mut self.slack) {
            let curve = trace.piece.between(self.now, end);
            if !curve.is_finite() {
                continue;
            }
            // Four values bound a cubic's bend, and with it the number of parts.
            for value in [0.0, 0.25, 0.75, 1.0].map(|u| curve.at(u)) {
                (trace.lowest, trace.highest) = (trace.lowest.min(value), trace.highest.max(value));
            }
            let allowed = (self.options.tolerance * (trace.highest - trace.lowest))
                .max(NOISE * trace.highest.abs())
                .max(self.options.floor);
            *slack = THINNING_SHARE * allowed;
            // A chord over a part of length h strays by at most bend * h^2 / 8.
            parts_squared = parts_squared.max(curve.bend() / (8.0 * FINE_SHARE * allowed));
        }
        if parts_squared > 1.0 {
            let length = (end - self.now).as_fs();
            let parts = length.min(parts_squared.sqrt().ceil() as u128);
            let (step, longer_parts) = (length / parts, length % parts);
            for part in 1..parts {
                self.offer(
                    self.now + Time::from_fs(part * step + part.min(longer_parts)),
                    write,
                );
            }
        }
    }

    fn offer(&mut self, time: Time, write: Write<'_>) {
        for (value, trace) in self.values.iter_mut().zip(&self.traces) {
            *value = trace.piece.at(time);
        }
        self.thinner.offer(
            time,
            &self.values,
            &self.slack,
            rows(&self.columns, &[], write),
        );
    }

    fn keep_latest(&mut self, changed: &[usize], write: Write<'_>) {
        self.thinner
            .keep_latest(rows(&self.columns, changed, write));
    }
}

/// Completes the thinner's points to rows.
fn rows(columns: &[Column], changed: &[usize], write: Write<'_>) -> impl FnMut(Time, &[f64]) {
    move |time, analog| {
        write(&Row {
            time,
            analog,
            columns,
            changed,
        })
    }
}
