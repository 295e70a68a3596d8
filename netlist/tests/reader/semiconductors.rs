//! The cards D, Q, J and M, and their models.

use std::sync::Arc;

use cosimo_netlist::{Deck, Problem};
use cosimo_solvers::{Element, Harness, Instance};

use crate::{element, read, refused};

fn instance<'d>(deck: &'d Deck, name: &str) -> &'d Instance {
    match element(deck, name) {
        Element::Device(instance) => instance,
        other => panic!("{other:?} is no device"),
    }
}

/// The first output of a device, with its first input at `volts` and the others at 0.
fn current(deck: &Deck, name: &str, volts: f64) -> f64 {
    let harness = Harness::new(&**instance(deck, name).device());
    let mut inputs = vec![0.0; harness.inputs()];
    inputs[0] = volts;
    harness.evaluate(&inputs, 0.0).unwrap()[0].value
}

#[test]
fn the_model_ends_the_nodes() {
    let models = ".model 2N2222 npn\n.model n nmos\n.model v vdmos\n.model j njf\n.model d d";
    for (card, nodes) in [
        ("D1 a k d 2 off ic=0.6", "a k"),
        ("Q1 c b e 2N2222 2 off ic=0.6, 5 temp=50", "c b e"),
        ("Q1 c b e s 2N2222 area=2 m=3", "c b e s"),
        ("Q1 c b e [s] 2N2222", "c b e s"),
        ("J1 d g s j {1+1} ic=1,2 off", "d g s"),
        ("M1 d g s n n w = 1u l=1u off ic=1,2,3", "d g s n"),
        ("M1 d g s v", "d g s"),
        ("M1 d g s s v", "d g s"),
    ] {
        let deck = read(&format!("{card}\n{models}"));
        let terminals = instance(&deck, &card[..2].to_lowercase())
            .terminals()
            .iter();
        let names: Vec<&str> = terminals
            .map(|&node| deck.network().node_name(node))
            .collect();
        assert_eq!(names.join(" "), nodes);
        assert!(deck.warnings().is_empty(), "{:?}", deck.warnings());
    }
}

#[test]
fn models_are_read_as_libraries_write_them() {
    let deck = read(
        "D1 a 0 base\nD2 a 0 twice\nD3 a 0 bare\nD4 a 0 base 4
        .model base D(IS=1p, N=2 kf=1e-16 Iave=200m Vpk=75 mfg=OnSemi type=silicon)
        .model twice ako:base D(is=2p)\n.model bare ako: twice js 3p",
    );
    let unit = 1e-12 * (0.5f64 / (2.0 * 0.025_864_917)).exp_m1();
    for (name, factor) in [("d1", 1.0), ("d2", 2.0), ("d3", 3.0), ("d4", 4.0)] {
        assert!(
            (current(&deck, name, 0.5) / unit - factor).abs() < 1e-5,
            "{name}"
        );
    }
    assert!(deck.warnings().is_empty(), "{:?}", deck.warnings());
}

#[test]
fn a_local_model_takes_each_instance_s_parameters_and_equal_parts_share_a_device() {
    let deck = read(
        ".subckt s a k=1\nD1 a 0 d\nD2 a 0 d\n.model d d is={k*1p}\n.ends\nX1 a s\nX2 a s k=5",
    );
    assert!((current(&deck, "x2.d1", 0.5) / current(&deck, "x1.d1", 0.5) - 5.0).abs() < 1e-9);
    let [first, second] = ["x1.d1", "x1.d2"].map(|name| instance(&deck, name).device());
    assert!(Arc::ptr_eq(first, second));
}

#[test]
fn unknown_parameters_warn_once() {
    let deck = read("M1 d g 0 0 n\nM2 d g 0 0 n w=1u\n.model n nmos theta=0.1 Wibble=2");
    let [warning] = deck.warnings() else {
        panic!("{:?}", deck.warnings())
    };
    assert!(warning.message().contains("theta, Wibble"), "{warning}");
}

#[test]
fn what_is_missing_is_refused_by_name_and_only_if_used() {
    read("R1 a 0 1\n.model n nmos level=54\n.model l ltra");
    for (cards, marked, says) in [
        (
            "M1 d g s b n nf=2\n.model n nmos level=54",
            "level",
            "BSIM4",
        ),
        ("M1 d g s b n\n.model n pmos level=49", "level", "BSIM3"),
        ("M1 d g s b n\n.model n.1 nmos level=54", "n", "binned"),
        ("M1 d g s b n\n.model n psp103va", "psp103va", "model type"),
        (
            "M1 d g s tj tc v thermal\n.model v vdmos",
            "thermal",
            "self-heating",
        ),
        ("D1 a k tj d\n.model d d rth0=10", "tj", "self-heating"),
        ("Q1 c b e s t q\n.model q npn level=9", "level", "VBIC"),
        ("Q1 c b e q\n.model q npn tlev=1", "tlev", "temperature"),
        ("D1 a k d\n.model d d ron=1 ilimit=1", "ilimit", "limiting"),
        ("M1 d g s b n nf=2\n.model n nmos", "nf", "parameter `nf`"),
    ] {
        refused(cards, Problem::Unsupported, marked, says);
    }
}

#[test]
fn mistakes_are_explained() {
    use Problem::*;
    for (cards, problem, marked, says) in [
        (
            "Q1 c b e bc574 2\n.model bc547 npn",
            Undefined,
            "bc574",
            "bc547",
        ),
        ("D1 a k", Syntax, "", "a model"),
        ("D1 a k q\n.model q npn", Invalid, "npn", "needs `d`"),
        ("D1 a k d\n.model d d n=0", Invalid, "n", "above 0"),
        ("D1 a k d\n.model d d is", Syntax, "is", "needs a value"),
        ("D1 a k d temp=-260\n.model d d", Invalid, "temp", "-200"),
        ("D1 a k d -1\n.model d d", Invalid, "-1", "area"),
        ("D1 a k d\n.model d ako:d d", Cycle, "d", "ako"),
        (
            "M1 d g s n\n.model n nmos",
            Invalid,
            "M1",
            "terminals must be 4",
        ),
        (
            "M1 d g s b n l=1u\n.model n nmos ld=1u",
            Invalid,
            "M1",
            "length",
        ),
        (
            "M1 d g s b n w=1 w=2\n.model n nmos",
            Duplicate,
            "w",
            "twice",
        ),
    ] {
        refused(cards, problem, marked, says);
    }
}
