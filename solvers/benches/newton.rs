//! The newton engine: its LU, the evaluation of devices, and whole transients.

#![allow(
    missing_docs,
    dead_code,
    reason = "criterion's macros, and circuits shared with the tests"
)]

#[path = "../tests/transient/circuit.rs"]
mod circuit;
#[path = "../tests/newton/workloads.rs"]
mod workloads;

use std::hint::black_box;

use circuit::{MS, NS};
use cosimo_solvers::{Harness, ModelKind, MosLevel, Node, Options, Sweep, ac_sweep, dc_sweep};
use criterion::{Criterion, criterion_group, criterion_main};

/// Each point of these sweeps factors the matrix of a 30 by 30 mesh once.
fn lu(criterion: &mut Criterion) {
    let (c, far) = circuit::mesh(30);
    let (options, values) = (
        Options::default(),
        (1..=100).map(f64::from).collect::<Vec<_>>(),
    );
    let sweep = Sweep::new(c.0.find_element("Rin").unwrap(), values.clone());
    criterion.bench_function("lu/100 real", |b| {
        b.iter(|| dc_sweep(&c.0, &options, &sweep, None, &[far]).unwrap())
    });
    criterion.bench_function("lu/100 complex", |b| {
        b.iter(|| ac_sweep(&c.0, &options, &values, &[far]).unwrap())
    });
}

fn devices(criterion: &mut Criterion) {
    let kinds = [
        ("diode", ModelKind::Diode, 2),
        ("bjt", ModelKind::Npn, 3),
        ("mos1", ModelKind::Nmos(MosLevel::One), 4),
        ("mos2", ModelKind::Nmos(MosLevel::Two), 4),
        ("mos3", ModelKind::Nmos(MosLevel::Three), 4),
    ];
    for (name, kind, terminals) in kinds {
        let instance = workloads::model(kind, &[])
            .part()
            .connect(vec![Node::GROUND; terminals])
            .unwrap();
        let harness = Harness::new(&**instance.device());
        let inputs: Vec<_> = [0.7, 0.3, -1.0]
            .into_iter()
            .cycle()
            .take(harness.inputs())
            .collect();
        criterion.bench_function(&format!("evaluate/{name}"), |b| {
            b.iter(|| harness.evaluate(black_box(&inputs), 0.0).unwrap())
        });
    }
}

fn transients(criterion: &mut Criterion) {
    let runs = [
        ("rectifier", workloads::rectifier(), "p", 1000 * MS),
        ("inverters", workloads::inverters(101), "n101", 20 * NS),
    ];
    for (name, c, node, stop) in runs {
        criterion.bench_function(&format!("newton/{name}"), |b| {
            b.iter(|| c.record(Options::default(), c.v(node), stop))
        });
    }
}

criterion_group!(benches, lu, devices, transients);
criterion_main!(benches);
