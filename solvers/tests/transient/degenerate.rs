//! Circuits with fewer states than stores, or with values far apart.

use std::f64::consts::TAU;

use cosimo_solvers::{Element, Options, Pulse, Pwl, Quantity, Sine};

use crate::circuit::{Circuit, MS, US};
use crate::follows;

#[test]
fn capacitive_divider_conserves_charge_over_a_jump() {
    let mut c = Circuit::default();
    c.voltage("V1 in 0", Pulse::new(0.0, 4.0).delay(US));
    c.capacitor("C1 in a", 1e-9, None);
    c.capacitor("C2 a 0", 3e-9, None);
    c.resistor("R1 a 0", 1e3);
    follows(&c, false, c.v("a"), 10 * US, |t| {
        if t < 1e-6 {
            0.0
        } else {
            (-(t - 1e-6) / 4e-6).exp()
        }
    });
}

#[test]
fn capacitor_across_a_source_follows_its_slope() {
    let mut c = Circuit::default();
    let ramp = c.voltage("V1 a 0", Pwl::new([(US, 0.0), (3 * US, 2.0)]));
    c.capacitor("C1 a 0", 1e-6, None);
    let sine = c.voltage("V2 b 0", Sine::new(0.0, 1.0, 1e6 / TAU));
    c.capacitor("C2 b 0", 1e-6, None);
    follows(&c, false, Quantity::Current(ramp), 5 * US, |t| {
        -f64::from((1e-6..3e-6).contains(&t))
    });
    follows(&c, false, Quantity::Current(sine), 20 * US, |t| {
        -(1e6 * t).cos()
    });
}

#[test]
fn parallel_capacitors_share_their_initial_charge() {
    let mut c = Circuit::default();
    c.capacitor("C1 a 0", 1e-9, Some(4.0));
    c.capacitor("C2 a 0", 3e-9, Some(0.0));
    c.resistor("R1 a 0", 1e3);
    follows(&c, true, c.v("a"), 10 * US, |t| (-t / 4e-6).exp());
}

#[test]
fn series_inductors_share_their_initial_flux() {
    let mut c = Circuit::default();
    let first = c.inductor("L1 a b", 1e-3, Some(4.0));
    c.inductor("L2 b 0", 3e-3, None);
    c.resistor("R1 a 0", 1e3);
    follows(&c, true, Quantity::Current(first), 10 * US, |t| {
        (-t / 4e-6).exp()
    });
    follows(&c, true, c.v("b"), 10 * US, |t| -750.0 * (-t / 4e-6).exp());
}

#[test]
fn current_source_through_an_inductor() {
    for leak in [None, Some(1e12)] {
        let mut c = Circuit::default();
        let source = Pwl::new([(0, 1.0), (MS, 2.0)]).into();
        c.add("I1 0 a", |n| Element::CurrentSource {
            pos: n[0],
            neg: n[1],
            source,
        });
        c.inductor("L1 a 0", 1e-3, None);
        leak.map(|ohms| c.resistor("R1 a 0", ohms));
        follows(&c, false, c.v("a"), 900 * US, |_| 1.0);
    }
}

#[test]
fn perfectly_coupled_inductors() {
    let mut c = Circuit::default();
    c.voltage("V1 in 0", 2.0);
    c.resistor("R1 in a", 100.0);
    let first = c.inductor("L1 a 0", 0.7e-3, None);
    let second = c.inductor("L2 b 0", 6.3e-3, None);
    c.0.add(
        "K1",
        Element::Coupling {
            first,
            second,
            coefficient: 1.0,
        },
    )
    .unwrap();
    c.resistor("R2 b 0", 900.0);
    follows(&c, true, c.v("b"), 50 * US, |t| {
        3.0 * (-t * 50.0 / 0.7e-3).exp()
    });
}

#[test]
fn slow_mode_beside_a_very_fast_one() {
    let mut c = Circuit::default();
    c.capacitor("C1 a 0", 1e-9, Some(1.0));
    c.resistor("R1 a b", 1e-3);
    c.resistor("R2 b 0", 1e9);
    c.inductor("L1 b c", 1e-4, None);
    c.resistor("R3 c 0", 1e12);
    let mut run = c.transient(Options::default().uic(true));
    run.start().unwrap();
    run.run_until(2000 * MS, &mut ()).unwrap();
    let wanted = (-2.0 * 1.001f64).exp();
    assert!((run.value(c.v("c")).unwrap() - wanted).abs() < 1e-11);
    assert!(run.stats().steps < 20, "{:?}", run.stats());
}

#[test]
fn huge_resistance_between_two_inductors() {
    let mut c = Circuit::default();
    c.inductor("L1 a b", 1e-3, Some(1.0));
    c.inductor("L2 b 0", 3e-3, Some(1.0));
    c.resistor("R1 a 0", 1.0);
    c.resistor("Rleak b 0", 1e12);
    follows(&c, true, c.v("b"), 10 * MS, |t| -0.75 * (-t / 4e-3).exp());
}

#[test]
fn node_between_capacitors_starts_without_charge() {
    let mut c = Circuit::default();
    c.voltage("V1 in 0", Pwl::new([(0, 4.0), (US, 8.0)]));
    c.capacitor("C1 in a", 1e-9, None);
    c.capacitor("C2 a 0", 3e-9, None);
    follows(&c, false, c.v("a"), US, |t| 1.0 + 1e6 * t);
}

#[test]
fn inductor_loop_starts_without_flux() {
    let mut c = Circuit::default();
    c.voltage("V1 in 0", 4.0);
    c.resistor("R1 in a", 1.0);
    let first = c.inductor("L1 a 0", 1e-3, None);
    c.inductor("L2 0 a", 3e-3, None);
    follows(&c, false, Quantity::Current(first), MS, |_| 3.0);
}
