//! Transients against closed forms, and the work that they take.

use cosimo_solvers::{
    Method, ModelKind, Options, Pulse, Pwl, Quantity, Sine, SolverError, SwitchModel,
};

use crate::circuit::{self, Circuit, MS, NS, PS, US};
use crate::workloads::{inverters, model, rectifier};
use crate::{Law, assert_near, newton};

#[test]
fn every_method_follows_a_ringing_tank() {
    let mut c = Circuit::default();
    c.capacitor("C1 a 0", 1e-6, Some(1.0));
    c.inductor("L1 a 0", 1e-6, None);
    for (method, error, steps) in [
        (Method::Adaptive, 2e-3, 800),
        (Method::Gear, 2e-2, 8000),
        (Method::Trapezoidal, 3e-3, 8000),
    ] {
        let (wave, stats) = c.record(newton().uic(true).method(method), c.v("a"), 63 * US);
        for time in (0..630).map(|n| f64::from(n) * 1e-7) {
            assert_near(wave.at(time), (1e6 * time).cos(), error);
        }
        assert!(stats.steps < steps, "{method:?} {stats:?}");
    }
}

#[test]
fn the_trapezoidal_rule_does_not_ring() {
    let mut c = Circuit::default();
    c.voltage("V1 a 0", Pulse::new(0.0, 1.0).delay(US).rise(US));
    let capacitor = c.capacitor("C1 a 0", 1e-6, None);
    let (wave, _) = c.record(
        newton().method(Method::Trapezoidal).max_step(20 * NS),
        Quantity::Current(capacitor),
        4 * US,
    );
    for time in (0..400).map(|n| (f64::from(n) + 0.5) * 1e-8) {
        assert_near(wave.at(time), f64::from((1e-6..2e-6).contains(&time)), 1e-6);
    }
}

#[test]
fn a_charge_is_conserved_and_a_capacitance_agrees_with_it() {
    let laws = [
        (Law::Charge(|v| (v + v * v * v, 1.0 + 3.0 * v * v)), 1e-6),
        (Law::Capacitance(|v| 1.0 + 3.0 * v * v), 1e-3),
    ];
    for (law, error) in laws {
        let mut c = Circuit::default();
        c.current("I1 0 a", 1e3);
        c.law("X a 0", law);
        let (wave, _) = c.record(newton().uic(true).reltol(1e-4), c.v("a"), 11 * MS);
        assert_near(wave.at(10e-3), 2.0, error + 1e-5);
    }
}

#[test]
fn conflicting_initial_conditions_share_their_charge() {
    let mut c = Circuit::default();
    c.capacitor("C1 a 0", 1e-6, Some(4.0));
    c.capacitor("C2 a 0", 3e-6, Some(0.0));
    assert_near(
        c.record(newton().uic(true), c.v("a"), US).0.at(0.0),
        1.0,
        1e-9,
    );
}

#[test]
fn a_held_node_is_let_go_at_time_zero() {
    let mut c = Circuit::default();
    c.resistor("R1 a 0", 1e3);
    c.capacitor("C1 a 0", 1e-9, None);
    c.0.set_initial_voltage(c.0.find_node("a").unwrap(), 2.0)
        .unwrap();
    assert_near(
        c.record(newton(), c.v("a"), 2 * US).0.at(1e-6),
        2.0 / 1f64.exp(),
        1e-4,
    );
}

#[test]
fn a_line_reflects_an_edge_again_and_again() {
    let mut c = Circuit::default();
    c.voltage("V1 in 0", Pulse::new(0.0, 1.0).rise(100 * PS));
    c.resistor("R1 in a", 150.0);
    c.line("T1 a 0 b 0", NS);
    let (wave, stats) = c.record(Options::default(), c.v("b"), 12 * NS);
    for time in (0..1200).map(|n| f64::from(n) * 0.01) {
        let echo =
            |n: i32| 0.5f64.powi(n + 1) * ((time - f64::from(2 * n + 1)) / 0.1).clamp(0.0, 1.0);
        assert_near(wave.at(time * 1e-9), (0..6).map(echo).sum(), 1e-4);
    }
    assert!(stats.steps < 200, "{stats:?}");
}

#[test]
fn a_circuit_without_capacitance_jumps_at_its_folds() {
    let mut c = Circuit::default();
    c.current(
        "I1 0 a",
        Pwl::new([(0, -1.0), (2 * MS, 1.0), (4 * MS, -1.0)]),
    );
    c.law(
        "X a 0",
        Law::Current(|v| (v * v * v - v, 3.0 * v * v - 1.0)),
    );
    let jumps = c.record(newton(), c.v("a"), 4 * MS).0.crossings(0.0);
    let fold = 2e-3 / 27f64.sqrt();
    assert_eq!(jumps.len(), 2);
    assert_near(jumps[0], 1e-3 + fold, 1e-8);
    assert_near(jumps[1], 3e-3 + fold, 1e-8);
}

#[test]
fn a_switching_converter_agrees_with_the_pwl_engine() {
    let c = circuit::buck();
    let [(exact, _), (wave, stats)] =
        [Options::default(), newton()].map(|options| c.record(options, c.v("out"), MS));
    for time in (0..100).map(|n| f64::from(n) * 0.997e-5) {
        assert_near(wave.at(time), exact.at(time), 5e-3);
    }
    assert!(
        stats.switch_events >= 400 && stats.steps < 4500,
        "{stats:?}"
    );
}

#[test]
fn a_switch_that_slides_is_an_error() {
    let mut c = Circuit::default();
    c.current("I1 0 a", 1e-3);
    c.capacitor("C1 a 0", 1e-9, None);
    c.switch("S1 a 0 a 0", SwitchModel::new(1.0, 1e9).threshold(1.0));
    let mut run = c.transient(newton().uic(true));
    run.start().unwrap();
    let error = run.run_until(MS, &mut ()).unwrap_err();
    assert!(matches!(error, SolverError::Chatter { switch, .. } if switch == "S1"));
}

#[test]
fn a_failure_names_its_time_node_and_device() {
    let mut c = Circuit::default();
    c.voltage("V1 a 0", Pwl::new([(0, 1.0), (2 * US, -1.0)]));
    c.law("X1 a 0", Law::Current(|v| (v.powf(1.5), 1.5 * v.sqrt())));
    let mut run = c.transient(newton());
    run.start().unwrap();
    let error = run.run_until(2 * US, &mut ()).unwrap_err();
    let SolverError::NoConvergence {
        time: Some(time),
        quantity,
        device: Some(device),
        ..
    } = error
    else {
        panic!("{error}");
    };
    assert!(time.abs_diff(US) < 20 * PS, "{time}");
    assert_eq!([quantity, device], ["node a", "X1"]);
}

#[test]
fn any_current_can_be_read_without_being_watched() {
    let mut c = Circuit::default();
    let source = c.voltage("V1 in 0", Sine::new(1.0, 1.0, 1e6));
    let diode = c.part(
        "D1 in a",
        &model(ModelKind::Diode, &[("rs", 5.0), ("cjo", 1e-10)]),
    );
    let resistor = c.resistor("R1 a 0", 100.0);
    let mut run = c.transient(newton().reltol(1e-7));
    run.start().unwrap();
    run.run_until(400 * NS, &mut ()).unwrap();
    let amps = run.value(c.v("a")).unwrap() / 100.0;
    for (element, sign) in [(source, -1.0), (diode, 1.0), (resistor, 1.0)] {
        assert_near(
            run.value(Quantity::Current(element)).unwrap(),
            sign * amps,
            1e-3 * amps,
        );
    }
}

#[test]
fn a_lightly_loaded_bridge_catches_every_peak() {
    let mut c = Circuit::default();
    c.voltage("V1 a b", Sine::new(0.0, 325.0, 50.0));
    for card in ["D1 a p", "D2 b p", "D3 0 a", "D4 0 b"] {
        c.part(card, &model(ModelKind::Diode, &[("rs", 0.01)]));
    }
    c.capacitor("C1 p 0", 470e-6, None);
    c.resistor("R1 p 0", 1e3);
    let (wave, _) = c.record(Options::default(), c.v("p"), 401 * MS);
    for valley in 1..=40 {
        // The peak less two junctions, after 5 ms of discharge.
        assert_near(
            wave.at(f64::from(valley) * 0.01),
            323.4 * (-5.0f64 / 470.0).exp(),
            0.5,
        );
    }
}

#[test]
fn rectifier_workload() {
    let c = rectifier();
    let (wave, stats) = c.record(Options::default(), c.v("p"), 1000 * MS);
    let (mean, ripple) = wave.mean_and_ripple(0.9, 1.0);
    assert_near(mean, 7.9388, 2e-3);
    assert_near(ripple, 0.6310, 3e-3);
    assert!(stats.iterations < 12_000, "{stats:?}");
}

#[test]
fn inverters_workload_leaves_quiet_devices_alone() {
    let c = inverters(101);
    let (wave, stats) = c.record(Options::default(), c.v("n101"), 40 * NS);
    assert_near(wave.crossings(1.65)[2] - 21.05e-9, 4.1377e-9, 1e-11);
    assert!(
        stats.iterations < 6500 && stats.evaluations < 25 * stats.iterations,
        "{stats:?}"
    );
}
