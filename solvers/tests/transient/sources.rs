//! The shapes of PULSE, PWL and SIN.

use std::f64::consts::TAU;

use cosimo_solvers::{Femtos, Options, Pulse, Pwl, Sine, Source};

use crate::circuit::{Circuit, MS, NS, US};
use crate::follows;

#[track_caller]
fn takes(source: impl Into<Source>, points: &[(Femtos, f64)]) {
    let mut c = Circuit::default();
    c.voltage("V1 a 0", source);
    let mut run = c.transient(Options::default());
    run.start().unwrap();
    for &(time, wanted) in points {
        run.run_until(time, &mut ()).unwrap();
        let got = run.value(c.v("a")).unwrap();
        assert!(
            (got - wanted).abs() < 1e-14,
            "{got} is not {wanted} at {time}"
        );
    }
}

#[test]
fn pulse_stops_after_its_count() {
    let pulse = Pulse::new(1.0, 3.0)
        .delay(5)
        .rise(4)
        .width(10)
        .fall(2)
        .period(20)
        .count(2);
    let points = [
        (0, 1.0),
        (6, 1.5),
        (19, 3.0),
        (20, 2.0),
        (24, 1.0),
        (30, 3.0),
        (50, 1.0),
        (NS, 1.0),
    ];
    takes(Source::from(pulse).with_dc(7.0), &points);
}

#[test]
fn short_period_cuts_a_pulse_off() {
    takes(
        Pulse::new(0.0, 8.0).rise(8).period(4),
        &[(3, 3.0), (4, 0.0), (9, 1.0)],
    );
}

#[test]
fn pulse_does_not_drift_over_days() {
    let period = 86_400_000 * MS + 1;
    let pulse = Pulse::new(0.0, 1.0).rise(2).width(NS).period(period);
    takes(
        pulse,
        &[
            (30 * period, 0.0),
            (30 * period + 1, 0.5),
            (30 * period + 2, 1.0),
        ],
    );
}

#[test]
fn pwl_jumps_and_repeats() {
    let pwl = Pwl::new([(10, 1.0), (20, 3.0), (20, 5.0), (30, 0.0)]).delay(100);
    takes(
        pwl.clone(),
        &[(0, 1.0), (115, 2.0), (120, 5.0), (128, 1.0), (NS, 0.0)],
    );
    takes(
        pwl.repeat_from(15),
        &[(128, 1.0), (130, 2.0), (134, 2.8), (135, 5.0), (145, 2.0)],
    );
}

#[test]
fn sine_with_delay_damping_and_phase() {
    let mut c = Circuit::default();
    c.voltage(
        "V1 a 0",
        Sine::new(1.0, 2.0, 1e6)
            .delay(US)
            .damping(3e5)
            .phase_degrees(30.0),
    );
    follows(&c, false, c.v("a"), 8 * US, |t| {
        let s = (t - 1e-6).max(0.0);
        1.0 + 2.0 * (-3e5 * s).exp() * (TAU * (1e6 * s + 1.0 / 12.0)).sin()
    });
}
