use super::*;

#[test]
fn instances_flatten_to_paths() {
    let deck = read(
        ".global vdd
        X1 in out pair r=10
        .subckt pair a b params: r=1 twice={2*r}
        Xa a mid one r=r
        Xb mid b one r={twice}
        .subckt one p n r=0
        .param half={r/2}
        R1 p n {half}
        C1 vdd gnd {twice}
        .ends one
        .ends",
    );
    assert_eq!(terminals(&deck, "x1.xa.r1"), ["in", "x1.mid"]);
    assert_eq!(terminals(&deck, "x1.xb.r1"), ["x1.mid", "out"]);
    assert_eq!(terminals(&deck, "x1.xb.c1"), ["vdd", "0"]);
    assert_eq!(
        ["x1.xa.r1", "x1.xb.r1", "x1.xa.c1"].map(|name| value(&deck, name)),
        [5.0, 10.0, 20.0]
    );
    assert_eq!(deck.subcircuits(), ["pair"]);
}

#[test]
fn a_default_may_build_on_the_callers_value_and_be_overridden() {
    let cards = ".param r=3\n.subckt s a r={2*r}\nR1 a 0 {r}\n.ends\nX1 n s\nX2 n s r=1";
    let deck = try_read(cards, &ReadOptions::new().set("X2.R", "r+1")).unwrap();
    assert_eq!([value(&deck, "x1.r1"), value(&deck, "x2.r1")], [6.0, 4.0]);
}

#[test]
fn a_local_model_is_evaluated_for_each_instance() {
    let deck = read(
        ".model m sw ron=9\n.subckt s a r=1\n.model m sw ron={r}\nS1 a 0 a 0 m\n.ends\nX1 n s r=2\nX2 n s r=3",
    );
    for (name, ohms) in [("x1.s1", 2.0), ("x2.s1", 3.0)] {
        let expected = cosimo_solvers::SwitchModel::new(ohms, 1e12);
        assert!(
            matches!(element(&deck, name), Element::VoltageSwitch { model, .. } if *model == expected)
        );
    }
}

#[test]
fn copies_of_a_subcircuit_share_the_sensed_current() {
    let deck =
        read(".subckt s a\nV1 a b\nR1 b 0 12 m=2\nF1 c 0 v1 5\nH1 d 0 v1 6\n.ends\nX1 n s m=3");
    assert_eq!(
        ["x1.r1", "x1.f1", "x1.h1"].map(|name| value(&deck, name)),
        [2.0, 5.0, 2.0]
    );
    let own = read(".subckt s a m=1\nR1 a 0 {m}\n.ends\nX1 n s m=3");
    assert_eq!(value(&own, "x1.r1"), 3.0);
}

#[test]
fn buses_pass_through_ports_leftmost_first() {
    let deck = read(".subckt s p[1:0] q\nR1 p[1] p[0] 1\nR2 q 0 1\n.ends\nX1 n[4:6] s");
    assert_eq!(terminals(&deck, "x1.r1"), ["n[4]", "n[5]"]);
    assert_eq!(terminals(&deck, "x1.r2"), ["n[6]", "0"]);
}

#[test]
fn a_port_named_gnd_is_ground() {
    let deck = read(".subckt s a GND\nR1 a gnd 1\n.ends\nX1 p 0 s\nX2 p q s");
    assert_eq!(terminals(&deck, "x2.r1"), ["p", "0"]);
    let [warning] = deck.warnings() else {
        panic!("one warning")
    };
    assert_eq!(warning.instance(), Some("x2"));
}

#[test]
fn only_a_used_subcircuit_has_to_be_supported() {
    let library = ".subckt s a\n.step p 1 2 1\nQ1 a a a npn\n.ends\n";
    assert_eq!(read(library).network().elements().len(), 0);
    refused(
        &format!("{library}X1 n s"),
        Problem::Unsupported,
        ".step",
        "in: x1",
    );
}

#[test]
fn mistakes_are_marked() {
    let with_amp = |card| format!(".subckt amp a b gain=1\n.ends\n{card}");
    refused(
        &with_amp("X1 a b anp"),
        Problem::Undefined,
        "anp",
        "did you mean `amp`",
    );
    refused(
        &with_amp("X1 a amp"),
        Problem::Invalid,
        "amp",
        "2 port(s), but 1",
    );
    warned(
        &with_amp("X1 a b amp gian=2"),
        Problem::Undefined,
        "gian",
        "`gain`",
    );
    refused(
        &with_amp("X1 a b amp\nx1 a b amp"),
        Problem::Duplicate,
        "x1",
        "deck.cir:4",
    );
    refused(".subckt s a\n", Problem::Syntax, "s", "no `.ends`");
    refused(".ends", Problem::Syntax, ".ends", "no subcircuit");
    refused(
        ".subckt s a a\n.ends\nX1 p q s",
        Problem::Duplicate,
        "a",
        "twice",
    );
    refused(
        ".subckt a\nX1 b\n.ends\n.subckt b\nX2 a\n.ends\nX0 a",
        Problem::Cycle,
        "a",
        "a -> b -> a",
    );
    refused(
        ".subckt a\n.subckt hidden\n.ends\n.ends\nX0 hidden",
        Problem::Undefined,
        "hidden",
        ".hdl",
    );
}
