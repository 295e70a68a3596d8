//! Properties that hold for random networks.

use cosimo_solvers::{
    Element, ElementId, Femtos, Options, Outlook, Pulse, Quantity, Sine, SwitchModel,
};

use crate::circuit::{Circuit, INFINITY, NS, US};
use crate::engines;

struct Random(u64);

impl Random {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 24) % bound
    }

    /// Spread evenly over some decades above a value.
    fn above(&mut self, least: f64, decades: u64) -> f64 {
        least * 10f64.powf(self.below(1000 * decades) as f64 / 1000.0)
    }
}

const NODES: u64 = 7;

/// A tree of resistors with capacitors, inductors, sources and a timed switch strewn over it.
fn network(seed: u64) -> (Circuit, ElementId, Vec<Quantity>) {
    let (mut c, mut random) = (Circuit::default(), Random(seed));
    for node in 1..=NODES {
        let parent = random.below(node);
        c.resistor(&format!("R{node} {node} {parent}"), random.above(10.0, 4));
    }
    let mut coils = Vec::new();
    for part in 0..3 + random.below(7) {
        let pos = random.below(NODES + 1);
        let neg = (pos + 1 + random.below(NODES)) % (NODES + 1);
        if random.below(3) == 0 {
            coils.push(c.inductor(
                &format!("L{part} {pos} x{part}"),
                random.above(1e-6, 3),
                None,
            ));
            c.resistor(&format!("RL{part} x{part} {neg}"), random.above(1.0, 3));
        } else {
            c.capacitor(
                &format!("C{part} {pos} {neg}"),
                random.above(1e-12, 4),
                None,
            );
        }
    }
    if let [first, second, ..] = coils[..] {
        let coefficient = [0.5, -0.99, 1.0][random.below(3) as usize];
        c.0.add(
            "K1",
            Element::Coupling {
                first,
                second,
                coefficient,
            },
        )
        .unwrap();
    }
    let edge = random.below(2) as Femtos * 30 * NS;
    c.voltage(
        "V1 1 0",
        Pulse::new(0.5, 2.0)
            .delay(100 * NS)
            .rise(edge)
            .width(700 * NS)
            .period(1700 * NS),
    );
    c.voltage("V2 gate 0", Sine::new(0.0, 1.0, 0.77e6));
    c.resistor("Rgate gate 3", 1e3);
    c.switch(
        "S1 4 5 gate 0",
        SwitchModel::new(5.0, 1e7).threshold(0.3).hysteresis(0.1),
    );
    let driver = c.driver("pin 2 0", 50.0);
    let nodes = (2..=NODES).map(|node| c.v(&node.to_string())).collect();
    (c, driver, nodes)
}

#[test]
fn the_engines_agree() {
    for seed in 0..60 {
        let (c, driver, nodes) = network(seed);
        let [exact, sparse] = engines(false).map(|(options, _)| {
            let mut run = c.transient(options);
            let watches: Vec<_> = nodes.iter().map(|&node| run.watch(node).unwrap()).collect();
            run.start().unwrap();
            let mut values = Vec::new();
            for round in 1..=12u32 {
                run.run_until(Femtos::from(round) * 333 * NS, &mut ())
                    .unwrap();
                values.extend(watches.iter().map(|&watch| run.watched(watch).unwrap()));
                run.drive(
                    driver,
                    f64::from(round % 3),
                    Some(1e8),
                    [50.0, 1e4][round as usize % 2],
                )
                .unwrap();
            }
            assert!(run.stats().steps < 10_000, "seed {seed}: {:?}", run.stats());
            values
        });
        for (exact, sparse) in exact.into_iter().zip(sparse) {
            assert!(
                (exact - sparse).abs() < 1e-6,
                "seed {seed}: {exact} against {sparse}"
            );
        }
    }
}

/// Every crossing, piece and sampled value of a run whose looks ahead reach as far as `stride`.
fn history(
    seed: u64,
    options: Options,
    mut stride: impl FnMut() -> Femtos,
) -> Vec<(Femtos, usize, [f64; 4])> {
    let (c, driver, nodes) = network(seed);
    let mut run = c.transient(options);
    let watch = run.watch(nodes[0]).unwrap();
    run.trace(&nodes, 0, Femtos::MAX, 1e-5).unwrap();
    run.start().unwrap();
    let mut events = Vec::new();
    for round in 1..=5u32 {
        let (stop, level) = (Femtos::from(round) * US, run.watched(watch).unwrap());
        run.set_window(watch, level - 0.1, level + 0.1).unwrap();
        while run.now() < stop {
            let outlook = run.look_ahead(run.now().saturating_add(stride())).unwrap();
            let mut sink = |_, member, start, cubic| events.push((start, member, cubic));
            run.commit(outlook.time().min(stop), &mut sink).unwrap();
            assert_eq!(
                run.outside(watch).unwrap().is_some(),
                outlook == Outlook::Crossing(run.now())
            );
            if outlook == Outlook::Crossing(run.now()) {
                events.push((run.now(), usize::MAX, [run.watched(watch).unwrap(); 4]));
                run.set_window(watch, -INFINITY, INFINITY).unwrap();
            }
        }
        run.drive(
            driver,
            f64::from(round % 2),
            Some(1e7),
            10.0 * f64::from(round),
        )
        .unwrap();
    }
    // Blocks report in turn, so only the order within a member is fixed.
    events.sort_by_key(|event| event.1);
    events
}

#[test]
fn a_long_run_equals_a_thousand_short_ones() {
    for seed in 0..20 {
        for (options, _) in engines(false) {
            let mut random = Random(seed);
            let long = history(seed, options.clone(), || Femtos::MAX);
            let short = history(seed, options, || 1 + Femtos::from(random.below(10_000_000)));
            assert!(long.len() > 100 && long == short, "seed {seed}");
        }
    }
}
