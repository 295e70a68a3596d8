//! A terse way to write circuits, and the workloads that tests and benchmarks share.

use cosimo_solvers::{
    Element, ElementId, Femtos, Network, Options, Outlook, Pulse, Quantity, Source, SwitchModel,
    Transient,
};

pub const PS: Femtos = 1_000;
pub const NS: Femtos = 1_000 * PS;
pub const US: Femtos = 1_000 * NS;
pub const MS: Femtos = 1_000 * US;
pub const INFINITY: f64 = f64::INFINITY;

#[derive(Default)]
pub struct Circuit(pub Network);

impl Circuit {
    /// Adds the element that `make` builds on the nodes of a card such as `"R1 a b"`.
    pub fn add(
        &mut self,
        card: &str,
        make: impl FnOnce(&[cosimo_solvers::Node]) -> Element,
    ) -> ElementId {
        let mut words = card.split(' ');
        let name = words.next().unwrap();
        let nodes: Vec<_> = words.map(|node| self.0.node(node)).collect();
        self.0.add(name, make(&nodes)).unwrap()
    }

    pub fn resistor(&mut self, card: &str, ohms: f64) -> ElementId {
        self.add(card, |n| Element::Resistor {
            pos: n[0],
            neg: n[1],
            ohms,
        })
    }

    pub fn capacitor(&mut self, card: &str, farads: f64, initial_volts: Option<f64>) -> ElementId {
        self.add(card, |n| Element::Capacitor {
            pos: n[0],
            neg: n[1],
            farads,
            initial_volts,
        })
    }

    pub fn inductor(&mut self, card: &str, henries: f64, initial_amps: Option<f64>) -> ElementId {
        self.add(card, |n| Element::Inductor {
            pos: n[0],
            neg: n[1],
            henries,
            initial_amps,
        })
    }

    pub fn voltage(&mut self, card: &str, source: impl Into<Source>) -> ElementId {
        self.add(card, |n| Element::VoltageSource {
            pos: n[0],
            neg: n[1],
            source: source.into(),
        })
    }

    pub fn driver(&mut self, card: &str, ohms: f64) -> ElementId {
        self.add(card, |n| Element::Driver {
            pos: n[0],
            neg: n[1],
            ohms,
        })
    }

    pub fn switch(&mut self, card: &str, model: SwitchModel) -> ElementId {
        self.add(card, |n| Element::VoltageSwitch {
            pos: n[0],
            neg: n[1],
            control_pos: n[2],
            control_neg: n[3],
            model,
        })
    }

    pub fn v(&self, node: &str) -> Quantity {
        Quantity::voltage(self.0.find_node(node).unwrap())
    }

    pub fn transient(&self, options: Options) -> Transient {
        Transient::new(&self.0, options).unwrap()
    }
}

/// A synchronous buck converter from 12 V to 6 V at 100 kHz.
pub fn buck() -> Circuit {
    let mut c = Circuit::default();
    c.voltage("Vin in 0", 12.0);
    c.voltage(
        "Vg g 0",
        Pulse::new(0.0, 1.0)
            .rise(NS)
            .fall(NS)
            .width(4_999 * NS)
            .period(10 * US),
    );
    c.switch("S1 in sw g 0", SwitchModel::new(1e-3, 1e9).threshold(0.5));
    c.switch("S2 sw 0 0 g", SwitchModel::new(1e-3, 1e9).threshold(-0.5));
    c.inductor("L1 sw out", 100e-6, None);
    c.capacitor("C1 out 0", 100e-6, None);
    c.resistor("R1 out 0", 2.0);
    c
}

/// Stages of 1 ohm and 1 pF behind a 1 ns edge, and the voltage at the far end.
pub fn ladder(stages: usize) -> (Circuit, Quantity) {
    let mut c = Circuit::default();
    c.voltage("V1 n0 0", Pulse::new(0.0, 1.0).rise(NS));
    for i in 1..=stages {
        c.resistor(&format!("R{i} n{} n{i}", i - 1), 1.0);
        c.capacitor(&format!("C{i} n{i} 0"), 1e-12, None);
    }
    let far = c.v(&format!("n{stages}"));
    (c, far)
}

/// A square of 1 ohm and 1 pF cells fed at one corner, and the voltage at the opposite one.
pub fn mesh(side: usize) -> (Circuit, Quantity) {
    let mut c = Circuit::default();
    c.voltage("V1 in 0", Pulse::new(0.0, 1.0).rise(NS));
    c.resistor("Rin in n0_0", 1.0);
    for (i, j) in (0..side).flat_map(|i| (0..side).map(move |j| (i, j))) {
        c.capacitor(&format!("C{i}_{j} n{i}_{j} 0"), 1e-12, None);
        if i + 1 < side {
            c.resistor(&format!("Rv{i}_{j} n{i}_{j} n{}_{j}", i + 1), 1.0);
        }
        if j + 1 < side {
            c.resistor(&format!("Rh{i}_{j} n{i}_{j} n{i}_{}", j + 1), 1.0);
        }
    }
    let far = c.v(&format!("n{0}_{0}", side - 1));
    (c, far)
}

/// Runs a first-order modulator at 10 MHz as a co-simulation would, and counts its ones.
pub fn sigma_delta(cycles: Femtos) -> (u32, Transient) {
    let mut c = Circuit::default();
    c.voltage("Vin in 0", 0.7123);
    let feedback = c.driver("fb fb 0", 0.0);
    c.resistor("R1 in x", 10e3);
    c.resistor("R2 fb x", 10e3);
    c.capacitor("C1 x 0", 1e-9, Some(0.9));
    let mut run = c.transient(Options::default().uic(true));
    let x = run.watch(c.v("x")).unwrap();
    run.start().unwrap();
    let (mut above, mut ones) = (false, 0);
    run.set_window(x, -INFINITY, 0.9).unwrap();
    for edge in (0..cycles).map(|cycle| 50 * NS + cycle * 100 * NS) {
        while run.now() < edge {
            let outlook = run.look_ahead(edge).unwrap();
            run.commit(outlook.time(), &mut ()).unwrap();
            if let Outlook::Crossing(_) = outlook {
                above = !above;
                let (low, high) = if above {
                    (0.9f64.next_down(), INFINITY)
                } else {
                    (-INFINITY, 0.9)
                };
                run.set_window(x, low, high).unwrap();
            }
        }
        ones += u32::from(above);
        run.drive(feedback, if above { 0.0 } else { 1.8 }, Some(1.8e9), 0.0)
            .unwrap();
    }
    (ones, run)
}

/// Runs to `stop`, and returns when a quantity first reached a level from below.
pub fn rise_time(run: &mut Transient, quantity: Quantity, level: f64, stop: Femtos) -> Femtos {
    let watch = run.watch(quantity).unwrap();
    run.set_window(watch, -INFINITY, level).unwrap();
    run.start().unwrap();
    let mut reached = None;
    while run.now() < stop {
        let outlook = run.look_ahead(stop).unwrap();
        run.commit(outlook.time(), &mut ()).unwrap();
        if let Outlook::Crossing(time) = outlook {
            assert!(run.outside(watch).unwrap().is_some());
            run.set_window(watch, -INFINITY, INFINITY).unwrap();
            reached = Some(time);
        }
    }
    reached.expect("the level is reached")
}

/// Ten thousand cycles of the buck converter, with the output of the last hundred traced.
pub fn buck_run(mut piece: impl FnMut(Femtos, [f64; 4])) -> Transient {
    let c = buck();
    let mut run = c.transient(Options::default());
    run.trace(&[c.v("out")], 99 * MS, 100 * MS, 1e-9).unwrap();
    run.start().unwrap();
    run.run_until(100 * MS, &mut |_, _, start, cubic| piece(start, cubic))
        .unwrap();
    run
}
