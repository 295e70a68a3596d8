//! What a co-simulation relies on: exact crossings, and a course that only the drives decide.

use cosimo_solvers::{ElementId, Femtos, Outlook, Side, SwitchModel, femtos};

use crate::circuit::{Circuit, INFINITY, NS, PS, US};
use crate::{Law, assert_near, newton};

#[test]
fn a_crossing_lands_within_a_picosecond() {
    let mut c = Circuit::default();
    c.capacitor("C1 a 0", 1e-9, Some(1.0));
    c.law("X a 0", Law::Current(|v| (1e-3 * v * v, 2e-3 * v)));
    let mut run = c.transient(newton().uic(true));
    let watch = run.watch(c.v("a")).unwrap();
    run.set_window(watch, 0.5, INFINITY).unwrap();
    run.start().unwrap();
    // The voltage is 1 / (1 + t / 1 us).
    let time = next_crossing(&mut run);
    assert!(time.abs_diff(US) < PS, "{time}");
    assert_eq!(run.outside(watch).unwrap(), Some(Side::Low));
}

fn next_crossing(run: &mut cosimo_solvers::Transient) -> Femtos {
    loop {
        let outlook = run.look_ahead(1000 * US).unwrap();
        run.commit(outlook.time(), &mut ()).unwrap();
        assert!(run.now() < 1000 * US, "there is a crossing");
        if let Outlook::Crossing(time) = outlook {
            return time;
        }
    }
}

#[test]
fn drives_that_answer_crossings_make_an_exact_oscillator() {
    let mut c = Circuit::default();
    let pin = c.driver("pin a 0", 1e3);
    c.capacitor("C1 a 0", 1e-9, Some(1.0));
    let mut run = c.transient(newton().uic(true));
    let watch = run.watch(c.v("a")).unwrap();
    run.start().unwrap();
    for half in 1..=8 {
        let (target, low, high) = [(0.0, 1.0, INFINITY), (3.0, -INFINITY, 2.0)][half % 2];
        let (before, start) = (run.watched(watch).unwrap(), run.now());
        run.drive(pin, target, None, 1e3).unwrap();
        assert_near(run.watched(watch).unwrap(), before, 1e-8);
        run.set_window(watch, low, high).unwrap();
        let took = next_crossing(&mut run) - start;
        assert!(
            took.abs_diff(femtos(1e-6 * 2f64.ln()).unwrap()) < PS,
            "{took}"
        );
    }
}

#[test]
fn a_jump_of_a_driver_shows_at_once() {
    let mut c = Circuit::default();
    let pin = c.driver("pin a 0", 1e3);
    c.resistor("R1 a 0", 1e3);
    let mut run = c.transient(newton());
    let watch = run.watch(c.v("a")).unwrap();
    run.start().unwrap();
    run.run_until(7 * NS, &mut ()).unwrap();
    run.drive(pin, 4.0, None, 3e3).unwrap();
    assert_near(run.watched(watch).unwrap(), 1.0, 1e-12);
}

/// Inverters, a line and a switch behind a driver.
fn busy() -> (Circuit, ElementId) {
    let mut c = Circuit::default();
    c.voltage("Vdd vdd 0", 3.3);
    let pin = c.driver("pin in 0", 50.0);
    c.line("T1 in 0 n0 0", 300 * PS);
    for i in 1..=12 {
        c.inverter(&format!("n{}", i - 1), &format!("n{i}"));
        c.capacitor(&format!("C{i} n{i} 0"), 20e-15, None);
    }
    c.switch("S1 n12 0 n3 0", SwitchModel::new(1e4, 1e9).threshold(1.0));
    (c, pin)
}

#[test]
fn the_course_does_not_depend_on_limits_and_commits() {
    let course = |stride: Femtos, reach: Femtos| {
        let (c, pin) = busy();
        let (mut run, mut pieces) = (c.transient(newton()), Vec::new());
        run.trace(&[c.v("n12")], 0, 5 * NS, 1e-6).unwrap();
        run.start().unwrap();
        for (edge, volts) in [
            (700 * PS, 3.3),
            (1_900 * PS, 0.0),
            (2_300 * PS, 3.3),
            (5 * NS, 0.0),
        ] {
            while run.now() < edge {
                let outlook = run.look_ahead(run.now() + reach).unwrap();
                let time = outlook.time().min(run.now() + stride).min(edge);
                run.commit(time, &mut |_, _, start, cubic| pieces.push((start, cubic)))
                    .unwrap();
            }
            run.drive(pin, volts, Some(3e10), 40.0 + volts).unwrap();
        }
        pieces
    };
    let whole = course(US, US);
    assert!(whole.iter().any(|piece| piece.1[0] > 2.0));
    assert!(whole == course(1_777, 1_777) && whole == course(31 * PS, NS));
}

#[test]
fn a_look_ahead_does_a_bounded_amount_of_work() {
    let c = crate::workloads::rectifier();
    let mut run = c.transient(newton());
    run.start().unwrap();
    assert!(matches!(
        run.look_ahead(Femtos::MAX).unwrap(),
        Outlook::Clear(_)
    ));
    assert!(run.stats().steps <= 64);
}
