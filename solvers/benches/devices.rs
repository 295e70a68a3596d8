//! The cost of each model: a DC sweep of many equal parts on two driven nodes, so that the
//! matrix is tiny and the time goes into evaluating and stamping them.

use cosimo_solvers::{
    DeviceModel, Element, ModelKind, MosLevel, Network, Node, Options, Quantity, Sweep, dc_sweep,
};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

const PARTS: u32 = 200;
const POINTS: u32 = 100;

const DIODE: &[(&str, f64)] = &[("cjo", 4e-12), ("tt", 1e-8)];
const BIPOLAR: &[(&str, f64)] = &[
    ("vaf", 70.0),
    ("ikf", 0.1),
    ("ise", 1e-15),
    ("cje", 2e-11),
    ("cjc", 7e-12),
    ("tf", 4e-10),
];
const MOS: &[(&str, f64)] = &[("vto", 0.3), ("tox", 2e-8), ("nsub", 1e16), ("cbd", 1e-14)];

fn devices(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("devices");
    group.throughput(Throughput::Elements((PARTS * POINTS).into()));
    for (name, kind, parameters) in [
        ("diode", ModelKind::Diode, DIODE),
        ("bipolar", ModelKind::Npn, BIPOLAR),
        ("mos1", ModelKind::Nmos(MosLevel::One), MOS),
        ("mos2", ModelKind::Nmos(MosLevel::Two), MOS),
        ("mos3", ModelKind::Nmos(MosLevel::Three), MOS),
    ] {
        let mut model = DeviceModel::new(kind);
        for &(name, value) in parameters {
            model.update(name, value).unwrap();
        }
        let mut network = Network::new();
        let (input, output, ground) = (network.node("in"), network.node("out"), Node::GROUND);
        let [swept, _] = [("vin", input, 0.0), ("vout", output, 2.0)].map(|(name, pos, volts)| {
            let (neg, source) = (ground, volts.into());
            network
                .add(name, Element::VoltageSource { pos, neg, source })
                .unwrap()
        });
        let terminals = match kind {
            ModelKind::Diode => vec![input, ground],
            _ => vec![output, input, ground, ground],
        };
        let part = model.part().connect(terminals).unwrap();
        for index in 0..PARTS {
            network
                .add(&format!("x{index}"), Element::Device(part.clone()))
                .unwrap();
        }
        let volts = (0..POINTS).map(|point| 0.4 + 0.3 * f64::from(point) / f64::from(POINTS));
        let sweep = Sweep::new(swept, volts.collect::<Vec<_>>());
        let (options, probes) = (Options::default(), [Quantity::Current(swept)]);
        group.bench_function(name, |bencher| {
            bencher.iter(|| dc_sweep(&network, &options, &sweep, None, &probes).unwrap());
        });
    }
}

criterion_group!(benches, devices);
criterion_main!(benches);
