//! The error is small at the default tolerance, and falls as that is tightened.

use std::io::Write;
use std::process::{Command, Stdio};

use cosimo_solvers::{
    Characteristic, Cut, Device, Element, Evaluation, Femtos, Instance, Layout, ModelKind,
    MosLevel, Pin, Quantity, Sine, seconds,
};

use crate::circuit::{Circuit, MS, NS, PS, US};
use crate::circuits::*;
use crate::recording::*;

/// Bounds the error against the newton engine, tenfold lower at a tighter tolerance, and the steps
/// that the default tolerance tries.
#[track_caller]
fn converges(c: &Circuit, uic: bool, quantity: Quantity, stop: Femtos, bound: f64, steps: u64) {
    let truth = record(c, tight_newton().uic(uic), quantity, stop);
    let [coarse, fine] =
        [1e-2, 1e-4].map(|at| record(c, pwl().uic(uic).pwl_tolerance(at), quantity, stop));
    let errors = [&coarse, &fine].map(|run| run.distance(&truth, stop));
    let report = format!("errors {errors:?} with {:?}", coarse.stats);
    assert!(errors[0] < bound && errors[1] < bound / 10.0, "{report}");
    assert!(coarse.attempts() < steps, "{report}");
}

#[test]
fn rectifiers_with_any_load() {
    for (henries, ohms) in [
        (0.0, 100.0),
        (0.0, 2.0),
        (0.0, 1e5),
        (10e-3, 100.0),
        (0.1, 5.0),
    ] {
        let c = bridge(&junction(), henries, ohms);
        converges(&c, false, c.v("p"), 200 * MS, 5e-3, 700);
    }
}

#[test]
fn the_current_of_a_diode_and_of_a_source() {
    let c = bridge(&junction(), 0.0, 100.0);
    for name in ["D1", "V1"] {
        let current = Quantity::Current(c.0.find_element(name).unwrap());
        converges(&c, false, current, 60 * MS, 2e-3, 500);
    }
}

#[test]
fn a_zener_clipper_and_a_slow_diode() {
    let zener = model(ModelKind::Diode, &[("bv", 5.1), ("ibv", 1e-3), ("rs", 2.0)]);
    let slow = model(
        ModelKind::Diode,
        &[("tt", 2e-6), ("cjo", 30e-12), ("rs", 0.1)],
    );
    for diode in [zener, slow] {
        let mut c = Circuit::default();
        c.voltage("V1 in 0", Sine::new(0.0, 20.0, 50e3));
        c.resistor("R1 in out", 1e3);
        c.part("D1 out 0", &diode, &[]);
        converges(&c, false, c.v("out"), 60 * US, 8e-3, 300);
    }
}

#[test]
fn converters_with_junction_diodes() {
    let diode = model(ModelKind::Diode, &[("is", 1e-9), ("rs", 0.02)]);
    let c = light_buck(&diode);
    converges(&c, false, c.v("out"), 300 * US, 6e-3, 800);
    let mut c = flyback(&diode, 0.99);
    let power = model(
        ModelKind::Nmos(MosLevel::One),
        &[("vto", 3.0), ("kp", 2.0), ("rd", 0.05)],
    );
    c.part("M1 sw g 0 0", &power, &[]);
    c.resistor("Rsnub sw snub", 500.0);
    c.capacitor("Csnub snub 0", 200e-12, None);
    converges(&c, false, c.v("out"), 200 * US, 5e-3, 3_000);
}

#[test]
fn a_latch_of_nand_gates() {
    for extras in [&[], PARASITICS] {
        let mut logic = Logic::new(extras);
        let pulses = square(3.3, 100 * PS, 2_400 * PS, 3 * NS);
        logic.c.voltage("Vs set 0", pulses.delay(200 * PS));
        logic.c.voltage(
            "Vr reset 0",
            square(3.3, 100 * PS, 2_400 * PS, 3 * NS).delay(1_700 * PS),
        );
        logic.nand("q", &["set", "qn"]);
        logic.nand("qn", &["reset", "q"]);
        converges(&logic.c, false, logic.c.v("q"), 9 * NS, 7e-4, 400);
    }
}

#[test]
fn a_ring_oscillator() {
    for (extras, uic) in [(&[][..], true), (PARASITICS, false)] {
        let mut logic = Logic::new(extras);
        logic.chain("n", 6);
        logic.nand("n0", &["n6"]);
        let first = logic.c.0.node("n0");
        logic.c.0.set_initial_voltage(first, 3.3).unwrap();
        converges(&logic.c, uic, logic.c.v("n3"), 3 * NS, 7e-3, 500);
    }
}

#[test]
fn a_source_follower_feels_the_body_effect() {
    let mut logic = Logic::new(PARASITICS);
    logic.c.voltage("Vin in 0", Sine::new(2.2, 1.0, 1e6));
    logic
        .c
        .part("M1 vdd in out 0", &logic.n, &[("w", 20e-6), ("l", 1e-6)]);
    logic.c.resistor("R1 out 0", 10e3);
    converges(&logic.c, false, logic.c.v("out"), 2 * US, 4e-4, 50);
}

#[test]
fn a_users_function_oscillates() {
    let mut c = Circuit::default();
    let cubic = Characteristic::function(|volts| 0.03 * (volts.powi(3) / 3.0 - volts));
    c.add("N1 tank 0", |nodes| {
        Element::Device(Instance::new(cubic, nodes))
    });
    c.capacitor("C1 tank 0", 1e-6, Some(0.01));
    c.inductor("L1 tank 0", 1e-3, None);
    converges(&c, true, c.v("tank"), MS, 5e-3, 180);
}

#[test]
fn a_saturating_amplifier_in_a_loop() {
    let mut c = Circuit::default();
    c.voltage("V1 in 0", Sine::new(0.5, 1.0, 1e3));
    let gain = Characteristic::function(|volts| 1e-3 * (200.0 * volts).tanh()).controlled();
    c.add("N1 0 out in out", |nodes| {
        Element::Device(Instance::new(gain, nodes))
    });
    c.resistor("R1 out 0", 1e3);
    converges(&c, false, c.v("out"), 2 * MS, 6e-4, 80);
}

/// A voltage source that follows a current and saturates.
#[derive(Debug)]
struct Transimpedance;

impl Device for Transimpedance {
    fn declare(&self, layout: &mut Layout) {
        let (pos, neg, sensed) = (layout.terminal(0), layout.terminal(1), layout.control(0));
        let (branch, amps) = (layout.branch(pos, neg), layout.input(sensed, Pin::GROUND));
        layout.current(branch, Pin::GROUND, &[amps]);
    }

    fn evaluate(&self, at: &mut Evaluation) {
        let share = (1e3 * at.input(0)).tanh();
        at.set(0, 5.0 * share, &[5e3 * (1.0 - share * share)]);
    }

    fn cut(&self) -> Option<Cut> {
        Some(Cut::smooth())
    }
}

#[test]
fn a_users_device_with_a_branch_and_a_control() {
    let mut c = Circuit::default();
    let source = c.voltage("V1 in 0", Sine::new(0.0, 3.0, 1e3));
    c.resistor("R1 in 0", 1e3);
    let instance = |nodes: &[_]| Instance::new(Transimpedance, nodes).controls([source]);
    c.add("B1 a 0", |nodes| Element::Device(instance(nodes)));
    c.resistor("R2 a out", 1e3);
    c.capacitor("C1 out 0", 1e-7, None);
    converges(&c, false, c.v("out"), 2 * MS, 5e-3, 200);
}

#[test]
fn a_chain_has_the_delay_that_ngspice_finds() {
    let extras: String = PARASITICS
        .iter()
        .map(|(name, at)| format!(" {name}={at:e}"))
        .collect();
    let stage = |at: usize| {
        let nodes = format!("n{at} n{}", at - 1);
        format!(
            "Mp{at} {nodes} vdd vdd p W=4u L=1u\nMn{at} {nodes} 0 0 n W=2u L=1u\nC{at} n{at} 0 10f\n"
        )
    };
    let stages: String = (1..=9).map(stage).collect();
    let deck = format!(
        "chain\nVdd vdd 0 3.3\nVin n0 0 PULSE(0 3.3 1n 0.1n 0.1n 9.9n 20n)\n{stages}\
         .model n NMOS(vto=0.7 kp=110u lambda=0.04{extras})\n\
         .model p PMOS(vto=-0.7 kp=50u lambda=0.05{extras})\n\
         .options reltol=1e-5\n.tran 0.2p 2.5n\n.meas tran edge when v(n9)=1.65 fall=1\n.end\n"
    );
    let mut ngspice = Command::new("ngspice");
    let ngspice = ngspice
        .arg("-b")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = ngspice
        .stderr(Stdio::null())
        .spawn()
        .expect("ngspice is installed");
    child
        .stdin
        .take()
        .unwrap()
        .write_all(deck.as_bytes())
        .unwrap();
    let printed = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    let line = printed
        .lines()
        .find(|line| line.starts_with("edge"))
        .unwrap();
    let delay = line
        .split_whitespace()
        .nth(2)
        .unwrap()
        .parse::<f64>()
        .unwrap()
        - 1.05e-9;

    let c = inverters(9, PARASITICS).c;
    for (tolerance, share) in [(1e-2, 1.5e-2), (1e-4, 2e-3)] {
        let run = record(&c, pwl().pwl_tolerance(tolerance), c.v("n9"), 3 * NS);
        assert_near(
            seconds(run.crossings(1.65)[0]) - 1.05e-9,
            delay,
            share * delay,
        );
    }
}
