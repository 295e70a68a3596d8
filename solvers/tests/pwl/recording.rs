//! Runs a circuit with one trace, and measures it.

use cosimo_solvers::{EngineChoice, Femtos, Options, Quantity, Stats, seconds};

use crate::circuit::Circuit;

pub fn pwl() -> Options {
    Options::default().engine(EngineChoice::Pwl)
}

pub fn tight_newton() -> Options {
    Options::default().engine(EngineChoice::Newton).reltol(1e-6)
}

pub struct Recording {
    pub pieces: Vec<(Femtos, [f64; 4])>,
    pub stats: Stats,
}

pub fn record(c: &Circuit, options: Options, quantity: Quantity, stop: Femtos) -> Recording {
    let (mut run, mut pieces) = (c.transient(options), Vec::new());
    run.trace(&[quantity], 0, stop, 1e-6).unwrap();
    run.start().unwrap();
    let mut sink = |_, _, start, cubic| pieces.push((start, cubic));
    run.run_until(stop, &mut sink).unwrap();
    let stats = run.stats();
    Recording { pieces, stats }
}

impl Recording {
    pub fn at(&self, time: Femtos) -> f64 {
        let (start, c) = self.pieces[self.pieces.partition_point(|piece| piece.0 <= time) - 1];
        let s = seconds(time - start);
        c[0] + s * (c[1] + s * (c[2] + s * c[3]))
    }

    pub fn samples(&self, from: Femtos, to: Femtos) -> Vec<f64> {
        (0..4001)
            .map(|at| self.at(from + (to - from) * at / 4001))
            .collect()
    }

    pub fn mean(&self, from: Femtos, to: Femtos) -> f64 {
        self.samples(from, to).iter().sum::<f64>() / 4001.0
    }

    pub fn range(&self, from: Femtos, to: Femtos) -> (f64, f64) {
        let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        self.samples(from, to)
            .into_iter()
            .fold((f64::MAX, f64::MIN), widen)
    }

    /// The times at which it passes a level, either way.
    pub fn crossings(&self, level: f64) -> Vec<Femtos> {
        let spans = self.pieces.array_windows();
        let passing = spans.filter(|[a, b]| (a.1[0] > level) != (b.1[0] > level));
        let locate = |[a, b]: &[(Femtos, [f64; 4]); 2]| {
            let (mut early, mut late) = (a.0, b.0);
            while late - early > 1 {
                let middle = early.midpoint(late);
                match (self.at(middle) > level) == (a.1[0] > level) {
                    true => early = middle,
                    false => late = middle,
                }
            }
            late
        };
        passing.map(locate).collect()
    }

    /// The mean distance from another recording, as a share of that one's swing.
    pub fn distance(&self, truth: &Self, stop: Femtos) -> f64 {
        let (low, high) = truth.range(0, stop);
        let pairs = self
            .samples(0, stop)
            .into_iter()
            .zip(truth.samples(0, stop));
        pairs
            .map(|(own, true_value)| (own - true_value).abs())
            .sum::<f64>()
            / 4001.0
            / (high - low)
    }

    pub fn attempts(&self) -> u64 {
        self.stats.steps + self.stats.rejected_steps
    }
}

#[track_caller]
pub fn assert_near(got: f64, wanted: f64, tolerance: f64) {
    assert!(
        (got - wanted).abs() <= tolerance,
        "{got} is not within {tolerance} of {wanted}"
    );
}
