//! Watches, drives, starts and errors, in blocks with curves.

use cosimo_solvers::{
    Characteristic, Element, Femtos, Instance, ModelKind, Options, Outlook, Quantity, Sine,
    SolverError,
};

use crate::circuit::{Circuit, INFINITY, MS, NS, PS};
use crate::circuits::*;
use crate::recording::*;

/// Closes a ring through a comparator and a driver, and returns its crossings and pieces.
fn ring_through_a_driver(
    options: Options,
    stride: Femtos,
) -> (Vec<Femtos>, Vec<(Femtos, [f64; 4])>) {
    let mut logic = Logic::new(PARASITICS);
    let pin = logic.c.driver("pin n0 0", 100.0);
    logic.chain("n", 41);
    let (mut run, out) = (logic.c.transient(options), logic.c.v("n41"));
    let watch = run.watch(out).unwrap();
    run.trace(&[logic.c.v("n20")], 0, 30 * NS, 1e-6).unwrap();
    run.start().unwrap();
    let (mut crossings, mut pieces) = (Vec::new(), Vec::new());
    while run.now() < 30 * NS {
        let is_high = run.watched(watch).unwrap() > 1.65;
        let (low, high) = if is_high {
            (1.65, INFINITY)
        } else {
            (-INFINITY, 1.65f64.next_up())
        };
        run.set_window(watch, low, high).unwrap();
        run.drive(pin, if is_high { 3.3 } else { 0.0 }, None, 100.0)
            .unwrap();
        let outlook = run.look_ahead((run.now() + stride).min(30 * NS)).unwrap();
        run.commit(outlook.time(), &mut |_, _, start, cubic| {
            pieces.push((start, cubic))
        })
        .unwrap();
        if let Outlook::Crossing(time) = outlook {
            assert_near(run.value(out).unwrap(), 1.65, 1e-4);
            crossings.push(time);
        }
    }
    (crossings, pieces)
}

#[test]
fn limits_do_not_sway_a_driven_run() {
    let long = ring_through_a_driver(pwl(), 30 * NS);
    assert!(long == ring_through_a_driver(pwl(), 7 * PS));
    let (truth, _) = ring_through_a_driver(tight_newton(), 30 * NS);
    assert!(truth.len() > 3 && truth.len() == long.0.len());
    assert_near(long.0[3] as f64 / truth[3] as f64, 1.0, 0.015);
}

#[test]
fn a_drive_does_not_undo_the_crossing_that_it_answers() {
    for level in (1..40).map(|at| 0.3 + 0.009 * f64::from(at)) {
        let mut c = Circuit::default();
        c.voltage("V1 in 0", Sine::new(0.0, 5.0, 1e3));
        c.resistor("R1 in out", 1e3);
        c.part("D1 out 0", &model(ModelKind::Diode, &[]), &[]);
        let pin = c.driver("pin out 0", 1e9);
        let mut run = c.transient(pwl());
        let watch = run.watch(c.v("out")).unwrap();
        run.set_window(watch, -INFINITY, level).unwrap();
        run.start().unwrap();
        while run.outside(watch).unwrap().is_none() {
            let time = run.look_ahead(MS).unwrap().time();
            run.commit(time, &mut ()).unwrap();
        }
        run.drive(pin, 1.0, Some(1e9), 1e9).unwrap();
        run.set_window(watch, level.next_down(), INFINITY).unwrap();
        while run.now() < MS / 4 {
            let outlook = run.look_ahead(MS / 4).unwrap();
            assert!(
                matches!(outlook, Outlook::Clear(_)),
                "{outlook:?} for {level}"
            );
            run.commit(outlook.time(), &mut ()).unwrap();
        }
    }
}

#[test]
fn currents_that_nobody_watches_can_be_read() {
    let c = inverters(3, PARASITICS).c;
    let [supply, transistor] = ["Vdd", "Mnn1_0"].map(|name| c.0.find_element(name).unwrap());
    let quantities = [
        Quantity::Current(supply),
        Quantity::Current(transistor),
        Quantity::Terminal(transistor, 1),
    ];
    for quantity in quantities {
        let mut run = c.transient(pwl().pwl_tolerance(1e-4));
        run.start().unwrap();
        run.run_until(1_080 * PS, &mut ()).unwrap();
        let truth = record(&c, tight_newton(), quantity, 2 * NS).at(1_080 * PS);
        assert_near(run.value(quantity).unwrap(), truth, 0.02 * truth.abs());
    }
}

#[test]
fn a_ring_starts_from_its_unstable_balance() {
    let mut logic = Logic::new(&[]);
    logic.chain("n", 10);
    logic.nand("n0", &["n10"]);
    let [own, truth] =
        [pwl(), tight_newton()].map(|at| record(&logic.c, at, logic.c.v("n0"), PS).at(0));
    assert_near(own, truth, 5e-3);
}

#[test]
fn another_start_solves_only_the_blocks_that_were_driven() {
    let mut c = Circuit::default();
    let pins: Vec<_> = (0..50)
        .map(|at| {
            c.resistor(&format!("R{at} n{at} 0"), 1e3);
            c.driver(&format!("pin{at} n{at} 0"), 1e3)
        })
        .collect();
    let mut run = c.transient(Options::default());
    run.start().unwrap();
    for (at, &pin) in pins.iter().enumerate() {
        run.drive(pin, 2.0, Some(1e9), 1e3).unwrap();
        run.start().unwrap();
        assert_near(run.value(c.v(&format!("n{at}"))).unwrap(), 1.0, 1e-12);
    }
    assert_eq!(run.stats().steps, 100);
}

fn failure(c: &Circuit) -> SolverError {
    let mut run = c.transient(pwl());
    (run.start().and_then(|()| run.run_until(MS, &mut ()))).unwrap_err()
}

#[test]
fn what_cannot_be_cut_is_refused_by_name() {
    let mut c = Circuit::default();
    c.voltage("V1 a 0", 1.0);
    c.part("Q7 a a 0", &model(ModelKind::Npn, &[]), &[]);
    let message = failure(&c).to_string();
    assert!(
        message.contains("Q7") && message.contains("unsupported"),
        "{message}"
    );
    assert!(Characteristic::table([(1.0, 0.0), (1.0, 1.0)]).is_err());
}

#[test]
fn leaving_the_domain_of_a_function_names_the_device() {
    let mut c = Circuit::default();
    c.voltage("V1 in 0", Sine::new(0.0, 5.0, 1e3));
    c.resistor("R1 in out", 1e3);
    let root = Characteristic::function(|volts| 1e-3 * volts.sqrt());
    c.add("Nroot out 0", |nodes| {
        Element::Device(Instance::new(root, nodes))
    });
    let message = failure(&c).to_string();
    assert!(
        message.contains("Nroot") && message.contains("v(out)"),
        "{message}"
    );
}
