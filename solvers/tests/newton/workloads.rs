//! Circuits with semiconductors that tests and benchmarks share, and a way to record them.

use cosimo_solvers::{
    DeviceModel, Element, ElementId, Femtos, ModelKind, MosLevel, Options, Pulse, Quantity, Sine,
    Stats, seconds,
};

use crate::circuit::{Circuit, NS, PS};

pub fn model(kind: ModelKind, parameters: &[(&str, f64)]) -> DeviceModel {
    let set = |model: DeviceModel, &(name, value): &(&str, f64)| model.set(name, value).unwrap();
    parameters.iter().fold(DeviceModel::new(kind), set)
}

impl Circuit {
    pub fn part(&mut self, card: &str, model: &DeviceModel) -> ElementId {
        self.add(card, |nodes| {
            Element::Device(model.part().connect(nodes).unwrap())
        })
    }

    /// A CMOS inverter on the node `vdd`.
    pub fn inverter(&mut self, input: &str, output: &str) {
        let n = model(
            ModelKind::Nmos(MosLevel::One),
            &[("vto", 0.7), ("kp", 110e-6), ("lambda", 0.04)],
        );
        let p = model(
            ModelKind::Pmos(MosLevel::One),
            &[("vto", -0.7), ("kp", 50e-6), ("lambda", 0.05)],
        );
        for (model, width, rail) in [(p, 4e-6, "vdd"), (n, 2e-6, "0")] {
            let part = model
                .part()
                .set("w", width)
                .unwrap()
                .set("l", 1e-6)
                .unwrap();
            let card = format!("M{output}_{rail} {output} {input} {rail} {rail}");
            self.add(&card, |nodes| Element::Device(part.connect(nodes).unwrap()));
        }
    }

    /// Runs to `stop` with one quantity traced.
    pub fn record(&self, options: Options, quantity: Quantity, stop: Femtos) -> (Wave, Stats) {
        let (mut run, mut pieces) = (self.transient(options), Vec::new());
        run.trace(&[quantity], 0, stop, 1e-9).unwrap();
        run.start().unwrap();
        run.run_until(stop, &mut |_, _, start, cubic| {
            pieces.push((seconds(start), cubic))
        })
        .unwrap();
        (Wave(pieces), run.stats())
    }
}

/// Cubic pieces, by their start in seconds.
pub struct Wave(pub Vec<(f64, [f64; 4])>);

impl Wave {
    pub fn at(&self, time: f64) -> f64 {
        let (start, c) = self.0[self.0.partition_point(|piece| piece.0 <= time) - 1];
        c.iter()
            .rev()
            .fold(0.0, |sum, term| sum * (time - start) + term)
    }

    /// The mean, and the distance from least to greatest, between two times.
    pub fn mean_and_ripple(&self, from: f64, to: f64) -> (f64, f64) {
        let samples = (0..10_000).map(|n| self.at(from + (to - from) * (f64::from(n) + 0.5) / 1e4));
        let greatest = |sign: f64| {
            samples
                .clone()
                .map(|value| sign * value)
                .fold(f64::MIN, f64::max)
        };
        (
            samples.clone().sum::<f64>() / 1e4,
            greatest(1.0) + greatest(-1.0),
        )
    }

    /// Every time at which it passes a level, either way.
    pub fn crossings(&self, level: f64) -> Vec<f64> {
        let is_above = |time| self.at(time) > level;
        let spans = self.0.windows(2).map(|pair| [pair[0].0, pair[1].0]);
        let halve = |mut span: [f64; 2]| {
            for _ in 0..50 {
                let middle = 0.5 * (span[0] + span[1]);
                span[usize::from(is_above(middle) != is_above(span[0]))] = middle;
            }
            span[1]
        };
        spans
            .filter(|span| is_above(span[0]) != is_above(span[1]))
            .map(halve)
            .collect()
    }
}

/// A diode bridge that charges the node `p` at 50 Hz.
pub fn rectifier() -> Circuit {
    let mut c = Circuit::default();
    let diode = model(
        ModelKind::Diode,
        &[("is", 1e-14), ("rs", 0.01), ("cjo", 10e-12)],
    );
    c.voltage("V1 a0 b", Sine::new(0.0, 10.0, 50.0));
    c.resistor("Rs a0 a", 0.5);
    c.resistor("Rb b 0", 1e6);
    for card in ["D1 a p", "D2 b p", "D3 0 a", "D4 0 b"] {
        c.part(card, &diode);
    }
    c.capacitor("C1 p 0", 1e-3, None);
    c.resistor("R1 p 0", 100.0);
    c
}

/// A chain of inverters from `n0`, which a 50 MHz clock drives.
pub fn inverters(stages: usize) -> Circuit {
    let mut c = Circuit::default();
    c.voltage("Vdd vdd 0", 3.3);
    let clock = Pulse::new(0.0, 3.3).delay(NS).rise(100 * PS).fall(100 * PS);
    c.voltage("Vin n0 0", clock.width(9_900 * PS).period(20 * NS));
    for i in 1..=stages {
        c.inverter(&format!("n{}", i - 1), &format!("n{i}"));
        c.capacitor(&format!("C{i} n{i} 0"), 10e-15, None);
    }
    c
}
