//! Non-linear circuits that tests and benchmarks share.

use cosimo_solvers::{
    DeviceModel, Element, ElementId, Femtos, ModelKind, MosLevel, Pulse, Sine, SwitchModel,
};

use crate::circuit::{Circuit, NS, PS, US};

pub type Parameters<'a> = &'a [(&'a str, f64)];

pub fn model(kind: ModelKind, parameters: Parameters) -> DeviceModel {
    let set = |model: DeviceModel, &(name, value): &(&str, f64)| model.set(name, value).unwrap();
    parameters.iter().fold(DeviceModel::new(kind), set)
}

impl Circuit {
    pub fn part(&mut self, card: &str, model: &DeviceModel, sizes: Parameters) -> ElementId {
        let part = (sizes.iter()).fold(model.part(), |part, at| part.set(at.0, at.1).unwrap());
        self.add(card, |nodes| Element::Device(part.connect(nodes).unwrap()))
    }
}

pub fn junction() -> DeviceModel {
    model(
        ModelKind::Diode,
        &[("is", 1e-14), ("rs", 0.01), ("cjo", 10e-12)],
    )
}

pub fn ideal_diode(on_ohms: f64, off_ohms: f64) -> DeviceModel {
    model(
        ModelKind::IdealDiode,
        &[("ron", on_ohms), ("roff", off_ohms), ("vfwd", 0.5)],
    )
}

pub fn square(high: f64, edge: Femtos, width: Femtos, period: Femtos) -> Pulse {
    Pulse::new(0.0, high)
        .rise(edge)
        .fall(edge)
        .width(width)
        .period(period)
}

/// A bridge on 10 V at 50 Hz, which charges 1 mF at `p`, through a choke if that has henries.
pub fn bridge(diode: &DeviceModel, henries: f64, load_ohms: f64) -> Circuit {
    let mut c = Circuit::default();
    c.voltage("V1 a0 b", Sine::new(0.0, 10.0, 50.0));
    c.resistor("Rs a0 a", 0.5);
    c.resistor("Rb b 0", 1e6);
    let top = if henries > 0.0 { "k" } else { "p" };
    for card in [
        &format!("D1 a {top}"),
        &format!("D2 b {top}"),
        "D3 0 a",
        "D4 0 b",
    ] {
        c.part(card, diode, &[]);
    }
    if henries > 0.0 {
        c.inductor("L1 k p", henries, None);
        c.resistor("Rcore k p", 1e3);
    }
    c.capacitor("C1 p 0", 1e-3, None);
    c.resistor("R1 p 0", load_ohms);
    c
}

/// CMOS gates on a supply of 3.3 V, each with a load of 10 fF.
pub struct Logic {
    pub c: Circuit,
    pub n: DeviceModel,
    p: DeviceModel,
}

/// Gate and junction capacitances, and a body effect.
pub const PARASITICS: Parameters = &[
    ("tox", 20e-9),
    ("cgso", 3e-10),
    ("cgdo", 3e-10),
    ("cbd", 2e-15),
    ("cbs", 2e-15),
    ("gamma", 0.5),
    ("phi", 0.7),
];

impl Logic {
    pub fn new(extras: Parameters) -> Self {
        let mut c = Circuit::default();
        c.voltage("Vdd vdd 0", 3.3);
        let mos = |kind, own: Parameters| model(kind, &[own, extras].concat());
        let n = [("vto", 0.7), ("kp", 110e-6), ("lambda", 0.04)];
        let p = [("vto", -0.7), ("kp", 50e-6), ("lambda", 0.05)];
        Self {
            c,
            n: mos(ModelKind::Nmos(MosLevel::One), &n),
            p: mos(ModelKind::Pmos(MosLevel::One), &p),
        }
    }

    /// A NAND gate, which with one input is an inverter.
    pub fn nand(&mut self, out: &str, inputs: &[&str]) {
        let mut drain = out.to_string();
        for (at, gate) in inputs.iter().enumerate() {
            let source = if at + 1 == inputs.len() {
                "0".into()
            } else {
                format!("{out}_{at}")
            };
            let card = format!("Mp{out}_{at} {out} {gate} vdd vdd");
            self.c.part(&card, &self.p, &[("w", 4e-6), ("l", 1e-6)]);
            let card = format!("Mn{out}_{at} {drain} {gate} {source} 0");
            self.c.part(&card, &self.n, &[("w", 2e-6), ("l", 1e-6)]);
            drain = source;
        }
        self.c.capacitor(&format!("C{out} {out} 0"), 10e-15, None);
    }

    /// Inverters from node `{name}0` to `{name}{stages}`.
    pub fn chain(&mut self, name: &str, stages: usize) {
        (1..=stages)
            .for_each(|at| self.nand(&format!("{name}{at}"), &[&format!("{name}{}", at - 1)]));
    }
}

/// A chain from `n0`, which is driven at 50 MHz.
pub fn inverters(stages: usize, extras: Parameters) -> Logic {
    let mut logic = Logic::new(extras);
    logic.c.voltage(
        "Vin n0 0",
        square(3.3, 100 * PS, 9_900 * PS, 20 * NS).delay(NS),
    );
    logic.chain("n", stages);
    logic
}

/// A buck converter from 12 V whose current stops in every cycle.
pub fn light_buck(diode: &DeviceModel) -> Circuit {
    let mut c = Circuit::default();
    c.voltage("Vin in 0", 12.0);
    c.voltage("Vg g 0", square(1.0, NS, 1_999 * NS, 10 * US));
    c.switch("S1 in sw g 0", SwitchModel::new(1e-3, 1e12).threshold(0.5));
    c.part("Dbody sw in", diode, &[]);
    c.part("D1 0 sw", diode, &[]);
    c.inductor("L1 sw out", 20e-6, None);
    c.capacitor("C1 out 0", 10e-6, None);
    c.resistor("R1 out 0", 50.0);
    c
}

/// A flyback converter from 12 V, without its switch from `sw` to ground, whose gate is `g`.
pub fn flyback(diode: &DeviceModel, coefficient: f64) -> Circuit {
    let mut c = Circuit::default();
    c.voltage("Vin in 0", 12.0);
    c.voltage("Vg g 0", square(10.0, 10 * NS, 2_990 * NS, 10 * US));
    let first = c.inductor("Lp in sw", 50e-6, None);
    let second = c.inductor("Ls 0 s", 50e-6, None);
    c.add("K1", |_| Element::Coupling {
        first,
        second,
        coefficient,
    });
    c.part("Dbody 0 sw", diode, &[]);
    c.part("Dclamp sw clamp", diode, &[]);
    c.voltage("Vclamp clamp 0", 60.0);
    c.part("D1 s out", diode, &[]);
    c.capacitor("C1 out 0", 2e-6, None);
    c.resistor("R1 out 0", 100.0);
    c
}
