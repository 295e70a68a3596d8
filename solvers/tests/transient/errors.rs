//! Each failure names its cause.

use cosimo_solvers::{Element, NetworkError, Node, Options, Pwl, SolverError};

use crate::circuit::{Circuit, MS, NS, US};
use crate::engines;

#[track_caller]
fn refused(c: &Circuit, wanted: SolverError) {
    for (options, _) in engines(false) {
        assert_eq!(c.transient(options).start(), Err(wanted.clone()));
    }
    assert!(wanted.is_input_error());
}

fn names(list: &str) -> Vec<String> {
    list.split(' ').map(String::from).collect()
}

fn current(c: &mut Circuit, card: &str) {
    c.add(card, |n| Element::CurrentSource {
        pos: n[0],
        neg: n[1],
        source: 1.0.into(),
    });
}

#[test]
fn loop_of_voltage_sources() {
    let mut c = Circuit::default();
    for card in ["V1 a 0", "Vother x 0", "V2 b a", "V3 b 0"] {
        c.voltage(card, 1.0);
    }
    refused(
        &c,
        SolverError::VoltageLoop {
            elements: names("V1 V2 V3"),
        },
    );
}

#[test]
fn inductor_across_a_source() {
    let mut c = Circuit::default();
    c.voltage("V1 a 0", 1.0);
    c.inductor("L1 a 0", 1e-3, None);
    refused(
        &c,
        SolverError::InductorLoop {
            elements: names("V1 L1"),
        },
    );
    crate::follows(
        &c,
        true,
        cosimo_solvers::Quantity::Current(c.0.find_element("l1").unwrap()),
        MS,
        |t| 1e3 * t,
    );
}

#[test]
fn cut_set_of_current_sources() {
    let mut c = Circuit::default();
    current(&mut c, "I1 0 a");
    current(&mut c, "I2 b 0");
    c.resistor("R1 a b", 1.0);
    refused(
        &c,
        SolverError::CurrentCutSet {
            node: "a".into(),
            elements: names("I1 I2"),
        },
    );
}

#[test]
fn current_into_a_capacitor() {
    let mut c = Circuit::default();
    current(&mut c, "I1 0 a");
    c.capacitor("C1 a 0", 1.0, None);
    refused(
        &c,
        SolverError::NoDcPath {
            node: "a".into(),
            elements: names("I1"),
        },
    );
    crate::follows(&c, true, c.v("a"), MS, |t| t);
}

#[test]
fn floating_nodes() {
    let mut c = Circuit::default();
    c.resistor("R1 out 0", 1.0);
    let lonely = cosimo_solvers::Quantity::voltage(c.0.node("Lonely"));
    let mut run = c.transient(Options::default());
    run.watch(lonely).unwrap();
    assert_eq!(
        run.start(),
        Err(SolverError::FloatingNode {
            node: "Lonely".into()
        })
    );
    c.switch("S1 out 0 gate 0", Default::default());
    refused(
        &c,
        SolverError::FloatingNode {
            node: "gate".into(),
        },
    );
}

#[test]
fn resistances_that_cancel() {
    let mut c = Circuit::default();
    c.resistor("R1 a 0", 3.0);
    c.resistor("R2 a 0", -3.0);
    refused(
        &c,
        SolverError::Singular {
            quantity: "v(a)".into(),
        },
    );
}

#[test]
fn overflow() {
    let mut c = Circuit::default();
    c.resistor("R1 a 0", -1e3);
    c.capacitor("C1 a 0", 1e-9, Some(1.0));
    for (options, _) in engines(true) {
        let mut run = c.transient(options);
        run.start().unwrap();
        run.run_until(300 * US, &mut ()).unwrap();
        let error = run.run_until(1000 * MS, &mut ()).unwrap_err();
        assert!(
            matches!(&error, SolverError::Overflow { quantity, .. } if quantity == "v(a)"),
            "{error}"
        );
    }
}

#[test]
fn ideal_drivers_may_hand_over_but_not_fight() {
    let mut c = Circuit::default();
    let (first, second) = (c.driver("first a 0", 0.0), c.driver("second a 0", 1e12));
    let mut run = c.transient(Options::default());
    run.start().unwrap();
    run.run_until(NS, &mut ()).unwrap();
    run.drive(second, 1.0, None, 0.0).unwrap();
    let cause = Box::new(SolverError::VoltageLoop {
        elements: names("first second"),
    });
    assert_eq!(
        run.value(c.v("a")),
        Err(SolverError::BecameSingular { time: NS, cause })
    );
    run.drive(first, 0.0, None, 1e12).unwrap();
    assert_eq!(run.value(c.v("a")), Ok(1.0));
}

#[test]
fn wrong_calls() {
    let mut c = Circuit::default();
    let (driver, resistor) = (c.driver("pin a 0", 1.0), c.resistor("R1 a 0", 1.0));
    let mut run = c.transient(Options::default());
    assert!(matches!(
        run.look_ahead(NS),
        Err(SolverError::OutOfOrder { .. })
    ));
    run.start().unwrap();
    run.run_until(NS, &mut ()).unwrap();
    assert!(matches!(
        run.watch(c.v("a")),
        Err(SolverError::OutOfOrder { .. })
    ));
    assert_eq!(
        run.drive(resistor, 1.0, None, 0.0).unwrap_err().to_string(),
        "R1 must be a driver"
    );
    assert!(run.drive(driver, f64::NAN, None, 0.0).is_err());
    assert!(run.drive(driver, 1.0, Some(0.0), 0.0).is_err());
    assert!(run.drive(driver, 1.0, None, -1.0).is_err());
    assert!(run.commit(2 * NS, &mut ()).is_err());
}

#[test]
fn wrong_values() {
    let mut c = Circuit::default();
    let (first, second) = (
        c.inductor("L1 a 0", 1.0, None),
        c.inductor("L2 a 0", 1.0, None),
    );
    let (pos, neg) = (c.0.node("a"), Node::GROUND);
    for element in [
        Element::Resistor {
            pos,
            neg,
            ohms: f64::NAN,
        },
        Element::Coupling {
            first,
            second,
            coefficient: 1.01,
        },
        Element::VoltageSource {
            pos,
            neg,
            source: Pwl::new([(2, 0.0), (1, 0.0)]).into(),
        },
    ] {
        assert!(matches!(
            c.0.add("X", element),
            Err(NetworkError::InvalidValue { .. })
        ));
    }
    let twin = c.0.add(
        "l1",
        Element::Resistor {
            pos,
            neg,
            ohms: 1.0,
        },
    );
    assert_eq!(twin, Err(NetworkError::DuplicateName { name: "l1".into() }));
}
