//! The benchmark circuits: their answers, and the work that they take.

use cosimo_solvers::{Options, seconds};

use crate::circuit::{self, MS, NS, PS, US, rise_time};

#[test]
fn sigma_delta_modulator() {
    let (ones, run) = circuit::sigma_delta(100_000);
    assert_eq!(ones, 39_844);
    assert!(run.stats().steps < 170_000 && run.stats().regions == 1);
}

#[test]
fn buck_converter() {
    let mut pieces = Vec::new();
    let stats = circuit::buck_run(|start, cubic| pieces.push((start, cubic))).stats();
    let ends = pieces.iter().skip(1).map(|piece| piece.0).chain([100 * MS]);
    let areas = pieces.iter().zip(ends).map(|(&(start, c), end)| {
        let s = seconds(end - start);
        s * (c[0] + s * (c[1] / 2.0 + s * (c[2] / 3.0 + s * c[3] / 4.0)))
    });
    assert!((areas.sum::<f64>() / 1e-3 - 6.0 * 2.0 / 2.001).abs() < 1e-7);
    assert_eq!(
        (stats.steps, stats.switch_events, stats.regions),
        (60_001, 40_000, 2)
    );
}

#[test]
fn ladder_crosses_within_a_picosecond() {
    let (c, far) = circuit::ladder(1000);
    let mut run = c.transient(Options::default());
    let time = rise_time(&mut run, far, 0.5, 2 * US);
    let stats = run.stats();
    assert!(time.abs_diff(379_626_650) < PS / 10);
    assert!(stats.steps + stats.rejected_steps < 85 && stats.factorisations < 20);
}

#[test]
fn mesh() {
    let (c, far) = circuit::mesh(50);
    let mut run = c.transient(Options::default());
    let time = rise_time(&mut run, far, 0.5, 50 * NS);
    let stats = run.stats();
    assert!(time.abs_diff(6_779_300) < PS);
    assert!(stats.steps + stats.rejected_steps < 70 && stats.factorisations < 14);
}
