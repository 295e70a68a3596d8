use cosimo_solvers::{Pulse, Pwl, Quantity, Sine, Source, SwitchModel};

use super::*;

#[track_caller]
fn source(specification: &str) -> Source {
    match element(&read(&format!("I1 a 0 {specification}\n.tran 2n 1u")), "i1") {
        Element::CurrentSource { source, .. } => source.clone(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn constant_sources() {
    for text in ["2", "dc 2", "DC=2", "1 m=2"] {
        assert_eq!(source(text), 2.0.into(), "{text}");
    }
    assert_eq!(source(""), 0.0.into());
    for (text, level, phase) in [
        ("ac 1", 0.0, 0.0),
        ("2 ac", 2.0, 0.0),
        ("AC 1 90 dc {1+1}", 2.0, 90.0),
    ] {
        assert_eq!(source(text), Source::from(level).with_ac(1.0, phase));
    }
}

#[test]
fn waveforms_take_defaults_from_tran() {
    let step = Pulse::new(0.0, 1.0).rise(2 * NS).fall(2 * NS);
    assert_eq!(source("pulse(0 1)"), step.into());
    assert_eq!(
        source("dc 5 PULSE 0,1,0,0,0,0,0"),
        Source::from(step).with_dc(5.0)
    );
    let train = step
        .delay(NS)
        .rise(3 * NS)
        .fall(4 * NS)
        .width(5 * NS)
        .period(20 * NS)
        .count(6);
    assert_eq!(source("pulse(0 1 1n 3n 4n 5n 20n 6)"), train.into());
    assert_eq!(
        source("sine(1, (3 + 1)/2)"),
        Sine::new(1.0, 2.0, 1e6).into()
    );
    let sine = Sine::new(2.0, 4.0, 1e3)
        .delay(NS)
        .damping(5.0)
        .phase_degrees(90.0);
    assert_eq!(
        source("sin(1 2 1k 1n 5 90) ac 1 m=2"),
        Source::from(sine).with_ac(2.0, 0.0)
    );
    let pwl = Pwl::new([(0, 0.0), (NS, -1.0)]);
    assert_eq!(source("pwl (0,0) (1n,-1)"), pwl.clone().into());
    assert_eq!(
        source("pwl(0 0 1n -1) r=0 td=3n"),
        pwl.repeat_from(0).delay(3 * NS).into()
    );
}

#[test]
fn multipliers_put_copies_in_parallel() {
    let deck = read(
        "R1 a 0 8 m=4\nC1 a 0 1 ic=3 m=4\nL1 a 0 8 m=4 ic=3\nG1 a 0 b 0 1 m=4\nE1 a 0 b 0 1 m=4",
    );
    assert_eq!(
        ["r1", "c1", "l1", "g1", "e1"].map(|name| value(&deck, name)),
        [2.0, 4.0, 2.0, 4.0, 1.0]
    );
    assert!(matches!(
        element(&deck, "c1"),
        Element::Capacitor {
            initial_volts: Some(3.0),
            ..
        }
    ));
    assert!(matches!(
        element(&deck, "l1"),
        Element::Inductor {
            initial_amps: Some(12.0),
            ..
        }
    ));
}

#[test]
fn references_may_point_forward() {
    let deck = read("K1 L1 L2 0.9\nF1 a 0 H1 2\nH1 b 0 Vs 3\nVs c 0\nL1 a 0 1\nL2 b 0 1");
    let current = |name| deck.network().find_element(name).map(Quantity::Current);
    assert_eq!(element(&deck, "f1").control(), current("h1"));
    assert_eq!(element(&deck, "h1").control(), current("vs"));
    assert_eq!(value(&deck, "k1"), 0.9);
    assert_eq!(deck.element_location("f1").unwrap().line(), 3);
}

#[test]
fn switches_read_their_models() {
    let deck = read(
        "S1 a 0 c 0 1sw ON m=2\n.model 1sw SW(Ron=4 Vt=-0.5 Vh = 0.1\nW1 a 0 v1 w off\nV1 c 0\n.model w csw it=1m\n.model unused npn(mfg=x)",
    );
    let model = |name| match element(&deck, name) {
        Element::VoltageSwitch { model, .. } | Element::CurrentSwitch { model, .. } => *model,
        other => panic!("{other:?}"),
    };
    assert_eq!(
        model("s1"),
        SwitchModel::new(2.0, 5e11)
            .threshold(-0.5)
            .hysteresis(0.1)
            .initially_on(true)
    );
    assert_eq!(model("w1"), SwitchModel::default().threshold(1e-3));
}

#[test]
fn missing_features_are_refused_by_name() {
    for (cards, marked, says) in [
        ("Z1 a b c d", "Z1", "MESFET"),
        ("V1 a 0 trnoise(1 1n)", "trnoise", "TRNOISE"),
        ("V1 a 0 pwl file=\"x\"", "file", "file"),
        ("E1 a 0 freq {v(b)}=(0,0,0)", "freq", "FREQ"),
        ("R1 a 0 1 ac=2", "ac", "ac"),
        ("L1 a 0 1 lm\n.model lm l nt=5", "nt", "parameter"),
        ("S1 a 0 b 0 s\n.model s aswitch", "aswitch", "model type"),
        ("S1 a 0 b 0 s\n.model s sw(von=1)", "von", "parameter"),
        ("S1 a 0 b 0 s\n.model s sw(vh=-1)", "-1", "hysteresis"),
    ] {
        refused(cards, Problem::Unsupported, marked, says);
    }
}

#[test]
fn mistakes_are_marked() {
    refused(
        "R1 a 0 1\nr1 b 0 1",
        Problem::Duplicate,
        "r1",
        "first is at deck.cir:2",
    );
    refused("R1 a 1k", Problem::Syntax, "", "expected a resistance");
    refused("R1 a[1:0] 0 1k", Problem::Invalid, "a[1:0]", "bus");
    refused("R1 a 0 1 m=0", Problem::Invalid, "0", "above 0");
    refused(
        "F1 a 0 vsens 1\nVsense a 0",
        Problem::Undefined,
        "vsens",
        "`vsense`",
    );
    refused(
        "F1 a 0 r1 1\nR1 a 0 1",
        Problem::Invalid,
        "F1",
        "voltage source",
    );
    refused("H1 a 0 h1 1", Problem::Unsupported, "H1", "loop");
    refused(
        "K1 l1 l2 2\nL1 a 0 1\nL2 b 0 1",
        Problem::Invalid,
        "K1",
        "-1 to 1",
    );
    refused("V1 a 0 1 2", Problem::Syntax, "2", "unexpected");
    warned("V1 a 0 sin(0 1 1k) 5", Problem::Ambiguous, "5", "one more");
    refused("V1 a 0 sin(1)", Problem::Syntax, "sin", "2 to 6 values");
    refused("V1 a 0 pwl(0 0 1n)", Problem::Syntax, "1n", "pairs");
    refused("V1 a 0 pwl(2n 0 1n 1)", Problem::Invalid, "1n", "earlier");
    refused(
        "S1 a 0 b 0 w\n.model w csw",
        Problem::Invalid,
        "w",
        "`sw` model belongs",
    );
}
