//! The work of the two speed workloads, and the cost of what is quiet.

use cosimo_solvers::{Element, Pulse, seconds};

use crate::circuit::{MS, NS, PS, US};
use crate::circuits::*;
use crate::recording::*;

#[test]
fn a_thousand_cycles_of_a_bridge() {
    let c = bridge(&junction(), 0.0, 100.0);
    let run = record(&c, pwl(), c.v("p"), 20_000 * MS);
    let (low, high) = run.range(19_900 * MS, 20_000 * MS);
    assert_near(run.mean(19_900 * MS, 20_000 * MS), 7.9388, 0.02);
    assert_near(high - low, 0.6310, 0.01);
    assert!(run.attempts() < 34_000, "{:?}", run.stats);
}

#[test]
fn only_the_edge_in_a_chain_is_awake() {
    let c = inverters(101, &[]).c;
    let run = record(&c, pwl(), c.v("n101"), 400 * NS);
    assert_near(
        seconds(run.crossings(1.65)[38] - 381_050 * PS),
        4.1377e-9,
        0.03e-9,
    );
    assert!(run.attempts() < 24_000, "{:?}", run.stats);
    // Evaluating all 404 pieces twice a step would make 800.
    assert!(
        run.stats.evaluations < 100 * run.attempts(),
        "{:?}",
        run.stats
    );
}

#[test]
fn a_quiet_part_adds_next_to_nothing() {
    for extras in [&[], PARASITICS] {
        let work = |quiet_stages| {
            let mut logic = inverters(5, extras);
            logic.nand("m0", &["0", "n5"]);
            logic.chain("m", quiet_stages);
            let [settling, whole] =
                [20, 200].map(|stop| record(&logic.c, pwl(), logic.c.v("n5"), stop * NS));
            assert_eq!(whole.stats.blocks, 1);
            whole.stats.evaluations - settling.stats.evaluations
        };
        let (few, many) = (work(20), work(1_000));
        assert!(many < few + few / 10, "{many} against {few}");
    }
}

#[test]
fn a_slow_drift_goes_on_beside_fast_edges() {
    let mut logic = inverters(3, &[]);
    let source = Pulse::new(0.0, 1e-9).into();
    logic.c.add("I1 0 hold", |n| Element::CurrentSource {
        pos: n[0],
        neg: n[1],
        source,
    });
    logic.c.capacitor("Chold hold 0", 1e-10, None);
    logic.nand("out", &["n3", "hold"]);
    let run = record(&logic.c, pwl().uic(true), logic.c.v("hold"), 4 * US);
    assert_near(run.at(4 * US - 1), 40e-6, 2e-6);
}
