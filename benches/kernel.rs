//! Criterion benchmarks of the schedulers, for comparing one change with another.

#![allow(missing_docs)]

#[path = "scheduler/fir.rs"]
mod fir;
#[path = "scheduler/models.rs"]
mod models;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};

const EVENTS: u64 = 200_000;

fn schedulers(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("schedulers");
    group.throughput(Throughput::Elements(EVENTS));
    for (name, build) in models::MODELS {
        let models::Model {
            mut universe,
            span,
            events,
        } = build(EVENTS).expect("the model is valid");
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                universe
                    .run_until(universe.now() + span)
                    .map(|_| events(&universe))
            });
        });
    }
    group.bench_function("fir with sdf", |bencher| {
        bencher.iter(|| fir::with_sdf(EVENTS))
    });
    group.bench_function("fir by hand", |bencher| {
        bencher.iter(|| fir::by_hand(EVENTS))
    });
}

criterion_group!(benches, schedulers);
criterion_main!(benches);
