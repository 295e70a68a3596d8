//! Operating points, DC sweeps and AC sweeps.

use std::f64::consts::TAU;

use cosimo_solvers::{
    Complex64, Element, Instance, ModelKind, Quantity, SolverError, Source, Sweep, SwitchModel,
    ac_sweep, dc_sweep, operating_point,
};

use crate::circuit::{Circuit, NS};
use crate::workloads::{inverters, model};
use crate::{Law, assert_near, newton};

/// Carries nothing at -1 V, 0 V and 1 V.
const CUBIC: Law = Law::Current(|v| (v * v * v - v, 3.0 * v * v - 1.0));

#[test]
fn a_diode_obeys_shockley_and_every_current_agrees() {
    let mut c = Circuit::default();
    let source = c.voltage("V1 in 0", 100.0);
    let resistor = c.resistor("R1 in a", 1e3);
    let diode = c.part("D1 a 0", &model(ModelKind::Diode, &[("is", 1e-14)]));
    let currents = [source, resistor, diode].map(Quantity::Current);
    let quantities = [&[c.v("a"), Quantity::Terminal(diode, 1)], &currents[..]].concat();
    let got = operating_point(&c.0, &newton(), &quantities).unwrap();
    let amps = (100.0 - got[0]) / 1e3;
    assert_near(got[0], 0.025_864_9 * (amps / 1e-14).ln(), 1e-5);
    for (got, sign) in got[1..].iter().zip([-1.0, -1.0, 1.0, 1.0]) {
        assert_near(*got, sign * amps, 1e-12);
    }
}

#[test]
fn a_multiplier_puts_copies_in_parallel() {
    let mut c = Circuit::default();
    c.current("I1 0 a", 18.0);
    c.add("X a 0", |nodes| {
        Element::Device(Instance::new(CUBIC, nodes).multiplier(3.0))
    });
    c.0.set_nodeset(c.0.find_node("a").unwrap(), 1.5).unwrap();
    assert_near(
        operating_point(&c.0, &newton(), &[c.v("a")]).unwrap()[0],
        2.0,
        1e-9,
    );
}

#[test]
fn a_nodeset_picks_among_solutions() {
    for (hint, volts) in [(0.8, 1.0), (-3.0, -1.0)] {
        let mut c = Circuit::default();
        c.law("X a 0", CUBIC);
        c.0.set_nodeset(c.0.find_node("a").unwrap(), hint).unwrap();
        assert_near(
            operating_point(&c.0, &newton(), &[c.v("a")]).unwrap()[0],
            volts,
            1e-9,
        );
    }
}

#[test]
fn a_sweep_keeps_its_branch_up_to_the_fold() {
    let mut c = Circuit::default();
    let source = c.current("I1 0 a", 0.0);
    c.law("X a 0", CUBIC);
    let amps = [-6.0, -0.3, 0.0, 0.38, 0.39, 6.0, 0.0];
    let rows = dc_sweep(
        &c.0,
        &newton(),
        &Sweep::new(source, amps),
        None,
        &[c.v("a")],
    )
    .unwrap();
    for ((row, amps), sign) in rows
        .iter()
        .zip(amps)
        .zip([-1.0, -1.0, -1.0, -1.0, 1.0, 1.0, 1.0])
    {
        assert_near(row[0].powi(3) - row[0], amps, 1e-7);
        assert!(row[0] * sign > 0.57, "{rows:?}");
    }
}

#[test]
fn nested_sweeps_of_a_source_and_a_resistor_work_a_switch() {
    let mut c = Circuit::default();
    let source = c.voltage("V1 in 0", 0.0);
    let resistor = c.resistor("R1 in a", 1.0);
    c.switch("S1 a 0 in 0", SwitchModel::new(1.0, 3.0).threshold(1.5));
    let (inner, outer) = (
        Sweep::new(source, [1.0, 2.0]),
        Sweep::new(resistor, [0.0, 1.0]),
    );
    let rows = dc_sweep(&c.0, &newton(), &inner, Some(&outer), &[c.v("a")]).unwrap();
    assert_eq!(rows.concat(), [1.0, 2.0, 0.75, 1.0]);
}

#[test]
fn a_long_chain_of_inverters_has_an_operating_point() {
    let c = inverters(1000);
    let got = operating_point(&c.0, &newton(), &[c.v("n999"), c.v("n1000")]).unwrap();
    assert_near(got[0], 3.3, 1e-6);
    assert_near(got[1], 0.0, 1e-6);
}

#[test]
fn islands_hold_no_charge_and_loops_no_flux() {
    let mut c = Circuit::default();
    c.voltage("V1 in 0", 4.0);
    c.capacitor("C1 in a", 1e-9, None);
    c.capacitor("C2 a 0", 3e-9, None);
    c.resistor("R1 in b", 1.0);
    let coil = c.inductor("L1 b 0", 1e-3, None);
    c.inductor("L2 b 0", 3e-3, None);
    let got = operating_point(&c.0, &newton(), &[c.v("a"), Quantity::Current(coil)]).unwrap();
    assert_near(got[0], 1.0, 1e-9);
    assert_near(got[1], 3.0, 1e-9);
}

#[test]
fn bad_wiring_is_named() {
    let fault = |add: fn(&mut Circuit) -> _| {
        let mut c = Circuit::default();
        c.voltage("V1 in 0", 1.0);
        c.capacitor("C1 in a", 1e-9, None);
        add(&mut c);
        operating_point(&c.0, &newton(), &[]).unwrap_err()
    };
    assert!(
        matches!(fault(|c| c.voltage("V2 in 0", 2.0)), SolverError::VoltageLoop { elements } if elements == ["V1", "V2"])
    );
    assert!(matches!(
        fault(|c| c.inductor("L1 in 0", 1.0, None)),
        SolverError::InductorLoop { .. }
    ));
    assert!(
        matches!(fault(|c| c.current("I1 0 a", 1e-3)), SolverError::NoDcPath { node, .. } if node == "a")
    );
    assert!(
        matches!(fault(|c| c.current("I1 0 b", 1e-3)), SolverError::CurrentCutSet { node, .. } if node == "b")
    );
    assert!(matches!(
        fault(|c| c.resistor("R1 b c", 1.0)),
        SolverError::FloatingNode { .. }
    ));
}

#[test]
fn no_solution_names_the_node_and_the_device() {
    let mut c = Circuit::default();
    c.resistor("R1 a 0", 1.0);
    c.law("X1 a 0", Law::Current(|v| (v * v + 1.0, 2.0 * v)));
    let error = operating_point(&c.0, &newton(), &[]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "no convergence at the operating point: node a does not settle; look at X1"
    );
    assert!(!error.is_input_error());
}

#[test]
fn small_signals_see_the_slopes_at_the_operating_point() {
    let mut c = Circuit::default();
    c.current("I1 0 a", Source::from(10.0).with_ac(2.0, 90.0));
    c.law(
        "X1 a 0",
        Law::Current(|v| (v * v * v + v, 3.0 * v * v + 1.0)),
    );
    c.law("X2 a 0", Law::Charge(|v| (v * v, 2.0 * v)));
    c.law("X3 a 0", Law::Capacitance(|v| v));
    let hertz = [0.0, 0.3, 1e3];
    for (row, hertz) in ac_sweep(&c.0, &newton(), &hertz, &[c.v("a")])
        .unwrap()
        .iter()
        .zip(hertz)
    {
        let admittance = Complex64::new(13.0, TAU * hertz * 6.0);
        assert_near((row[0] * admittance - 2.0 * Complex64::I).norm(), 0.0, 1e-7);
    }
}

#[test]
fn a_line_is_a_wire_at_rest_and_transforms_impedance() {
    let mut c = Circuit::default();
    c.current("I1 0 a", Source::from(1.0).with_ac(1.0, 0.0));
    c.line("T1 a 0 b 0", NS);
    c.resistor("R1 b 0", 100.0);
    assert_near(
        operating_point(&c.0, &newton(), &[c.v("a")]).unwrap()[0],
        100.0,
        1e-9,
    );
    let quarter_wave = &ac_sweep(&c.0, &newton(), &[250e6], &[c.v("a"), c.v("b")]).unwrap()[0];
    assert_near((quarter_wave[0] - 25.0).norm(), 0.0, 1e-9);
    assert_near((quarter_wave[1] + 50.0 * Complex64::I).norm(), 0.0, 1e-9);
}
