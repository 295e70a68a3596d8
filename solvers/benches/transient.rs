//! Whole runs of the solver's four standard workloads.

#[path = "../tests/transient/circuit.rs"]
mod circuit;

use std::hint::black_box;

use circuit::{NS, US};
use cosimo_solvers::Options;
use criterion::Criterion;

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    criterion.bench_function("sigma-delta, 100,000 cycles", |b| {
        b.iter(|| circuit::sigma_delta(100_000).0)
    });
    criterion.bench_function("buck, 10,000 cycles", |b| {
        b.iter(|| circuit::buck_run(|_, cubic| _ = black_box(cubic)));
    });
    for (name, (network, far), stop) in [
        ("ladder, 10,000 nodes", circuit::ladder(10_000), 200 * US),
        ("mesh, 2,500 nodes", circuit::mesh(50), 50 * NS),
    ] {
        criterion.bench_function(name, |b| {
            b.iter(|| {
                circuit::rise_time(&mut network.transient(Options::default()), far, 0.5, stop)
            });
        });
    }
    criterion.final_summary();
}
