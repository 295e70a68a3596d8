//! Ordinary circuits, and awkward eigenvalues.

use std::f64::consts::TAU;

use cosimo_solvers::{Element, Pulse, Pwl, Quantity, Sine};

use crate::circuit::{Circuit, MS, US};
use crate::follows;

#[test]
fn rc_charges_with_spice_signs() {
    let mut c = Circuit::default();
    let source = c.voltage("V1 in 0", 2.0);
    let resistor = c.resistor("R1 in out", 1e3);
    let capacitor = c.capacitor("C1 out 0", 1e-9, None);
    follows(&c, true, c.v("out"), 9 * US, |t| {
        2.0 - 2.0 * (-t / 1e-6).exp()
    });
    for (element, sign) in [(source, -1.0), (resistor, 1.0), (capacitor, 1.0)] {
        follows(&c, true, Quantity::Current(element), 9 * US, |t| {
            sign * 2e-3 * (-t / 1e-6).exp()
        });
    }
    follows(&c, false, c.v("out"), 9 * US, |_| 2.0);
    let out = c.0.node("OUT");
    c.0.set_initial_voltage(out, 3.0).unwrap();
    for uic in [false, true] {
        follows(&c, uic, c.v("out"), 9 * US, |t| 2.0 + (-t / 1e-6).exp());
    }
}

#[test]
fn undamped_tank_keeps_its_amplitude() {
    let mut c = Circuit::default();
    c.inductor("L1 a 0", 1e-3, None);
    c.capacitor("C1 a 0", 1e-9, None);
    let a = c.0.node("a");
    c.0.set_initial_voltage(a, 1.0).unwrap();
    follows(&c, false, c.v("a"), 200 * US, |t| (1e6 * t).cos());
}

#[test]
fn critical_damping() {
    let mut c = Circuit::default();
    c.resistor("R1 a b", 2e3);
    c.inductor("L1 b 0", 1e-3, None);
    c.capacitor("C1 a 0", 1e-9, Some(1.0));
    follows(&c, true, c.v("a"), 30 * US, |t| {
        (1.0 + 1e6 * t) * (-1e6 * t).exp()
    });
}

#[test]
fn ramp_into_a_chain_of_integrators() {
    let mut c = Circuit::default();
    c.voltage("V1 n0 0", Pwl::new([(0, 0.0), (1000 * MS, 1.0)]));
    for i in 1..=3 {
        c.add(&format!("G{i} 0 n{i} n{} 0", i - 1), |n| Element::Vccs {
            pos: n[0],
            neg: n[1],
            control_pos: n[2],
            control_neg: n[3],
            siemens: 1.0,
        });
        c.capacitor(&format!("C{i} n{i} 0"), 1.0, None);
    }
    follows(&c, false, c.v("n3"), 900 * MS, |t| t.powi(4) / 24.0);
}

#[test]
fn sine_at_resonance_grows_linearly() {
    let (mut c, omega) = (Circuit::default(), 1e6);
    c.voltage("V1 in 0", Sine::new(0.0, 1.0, omega / TAU));
    c.inductor("L1 in a", 1e-3, None);
    c.capacitor("C1 a 0", 1e-9, None);
    follows(&c, false, c.v("a"), 100 * US, |t| {
        0.5 * ((omega * t).sin() - omega * t * (omega * t).cos())
    });
}

#[test]
fn negative_resistor_grows() {
    let mut c = Circuit::default();
    c.resistor("R1 a 0", -1e3);
    c.capacitor("C1 a 0", 1e-9, Some(1e-3));
    follows(&c, true, c.v("a"), 20 * US, |t| 1e-3 * (1e6 * t).exp());
}

#[test]
fn controlled_sources_and_a_short() {
    let mut c = Circuit::default();
    c.add("I1 0 a", |n| Element::CurrentSource {
        pos: n[0],
        neg: n[1],
        source: Pulse::new(0.0, 1e-3).delay(1).into(),
    });
    c.resistor("R1 a 0", 1e3);
    c.capacitor("C1 a 0", 1e-9, None);
    c.add("E1 b 0 a 0", |n| Element::Vcvs {
        pos: n[0],
        neg: n[1],
        control_pos: n[2],
        control_neg: n[3],
        gain: 3.0,
    });
    let short = c.resistor("R2 b c", 0.0);
    let control = c.voltage("Vsense c d", 0.0);
    c.resistor("R3 d 0", 2.0);
    c.add("F1 0 f", |n| Element::Cccs {
        pos: n[0],
        neg: n[1],
        control,
        gain: 5.0,
    });
    c.resistor("R4 f 0", 7.0);
    c.add("H1 h 0", |n| Element::Ccvs {
        pos: n[0],
        neg: n[1],
        control,
        ohms: 11.0,
    });
    for (quantity, gain) in [
        (Quantity::Current(short), 1.5),
        (c.v("f"), 52.5),
        (c.v("h"), 16.5),
    ] {
        follows(&c, false, quantity, 5 * US, |t| {
            gain * (1.0 - (-(t - 1e-15) / 1e-6).exp())
        });
    }
}

#[test]
fn feedback_sets_the_operating_point_of_an_integrator() {
    let mut c = Circuit::default();
    c.voltage("V1 in 0", 2.0);
    c.add("G1 0 a in a", |n| Element::Vccs {
        pos: n[0],
        neg: n[1],
        control_pos: n[2],
        control_neg: n[3],
        siemens: 1e-3,
    });
    c.capacitor("C1 a 0", 1e-9, None);
    follows(&c, false, c.v("a"), US, |_| 2.0);
}

#[test]
fn few_states_among_many_nodes_are_solved_exactly() {
    let mut c = Circuit::default();
    (0..2000).for_each(|i| _ = c.resistor(&format!("R{i} {i} {}", i + 1), 0.5));
    c.capacitor("C1 2000 0", 1e-9, Some(1.0));
    follows(&c, true, c.v("1000"), 5 * US, |t| 0.5 * (-t / 1e-6).exp());
}
