use cosimo_netlist::parse_number;

use super::*;

#[test]
fn numbers_take_spice_suffixes() {
    for (text, expected) in [
        ("1M", 1e-3),
        ("1Mohm", 1e-3),
        ("1MEG", 1e6),
        ("1F", 1e-15),
        ("1a", 1.0),
        ("1x", 1.0),
        ("10ohm", 10.0),
        ("10kΩ", 1e4),
        ("1mil", 25.4e-6),
        ("1e3k", 1e6),
        ("1d3", 1e3),
        ("100n", 1e-7),
        ("-.5u", -0.5e-6),
        ("+2.", 2.0),
        ("1µ", 1e-6),
        ("1999.999n", 1999.999e-9),
        ("2T", 2e12),
        ("1eV", 1.0),
    ] {
        assert_eq!(parse_number(text).unwrap(), expected, "{text}");
    }
    for text in [
        "", "k", ".", "-", "1.2.3", "1,5", "2.2k5", "1e999", "5%", "nan", "inf", "1 k",
    ] {
        assert!(parse_number(text).is_err(), "{text}");
    }
}

#[test]
fn what_ngspice_misreads_is_read_as_meant_with_a_warning() {
    for (text, meant) in [
        ("4k7", 4700.0),
        ("4R7", 4.7),
        ("{2u2}", 2.2e-6),
        ("1\u{3bc}", 1e-6),
        ("1milli", 1e-3),
    ] {
        let deck = read(&format!("R1 a 0 {text}"));
        assert_eq!(value(&deck, "r1"), meant);
        assert!(deck.warnings()[0].message().contains("ngspice differs"));
    }
    assert!(read("R1 a 0 4k0").warnings().is_empty());
}

#[test]
fn comments_and_continuations() {
    let deck = read(
        "R1 a ; one\n* between\n\n   + b $ two\n+ {1 +\n+ 2} // three\nR2 a \\\\\n b 5\nR3 a$ b//c 7",
    );
    assert_eq!([value(&deck, "r1"), value(&deck, "r2")], [3.0, 5.0]);
    assert_eq!(terminals(&deck, "r3"), ["a$", "b//c"]);
    assert_eq!(deck.element_location("R2").unwrap().line(), 8);
    refused("R1 a b 1 * note", Problem::Syntax, "*", "starts with `;`");
    assert!(
        read(".model m sw(\n+ ron=1\n)\nS1 a 0 a 0 m")
            .warnings()
            .is_empty()
    );
    refused("# note", Problem::Syntax, "#", "starts with `*`");
    assert_eq!(read("*# op").analyses().len(), 1);
    refused("+ 1k", Problem::Syntax, "+", "continue");
    refused("R1 a b 1,5k", Problem::Syntax, "5k", "decimal sign");
}

#[test]
fn the_first_line_is_the_title_unless_it_is_a_dot_card() {
    let parse = |text| Deck::parse(text, "deck.cir", &ReadOptions::new()).unwrap();
    let deck = parse("R1 a b 1k\nR2 a b 2k");
    assert_eq!(
        (deck.title(), deck.network().elements().len()),
        ("R1 a b 1k", 1)
    );
    assert_eq!(deck.warnings()[0].problem(), Problem::Ambiguous);
    assert_eq!(value(&parse(".param r=3\nR1 a b r"), "r1"), 3.0);
    assert_eq!(parse("").title(), "");
}

#[test]
fn cards_after_end_count_with_a_warning() {
    let deck = read(".end\nR1 a 0 1");
    assert_eq!(value(&deck, "r1"), 1.0);
    assert_eq!(deck.warnings()[0].location().unwrap().line(), 3);
}

#[test]
fn names_as_schematic_editors_write_them() {
    let deck = read("R1 Net-(R1-Pad2) GND 1\nR2 /x/+5V 00 1\nE1 ? 0 (Ü,0) 3\nR3 ü b[3] 1");
    assert_eq!(terminals(&deck, "r1"), ["net-(r1-pad2)", "0"]);
    assert_eq!(terminals(&deck, "r2"), ["/x/+5v", "00"]);
    assert_eq!(terminals(&deck, "r3"), ["ü", "b[3]"]);
    assert_eq!(deck.network().nodes().len(), 7);
}

#[test]
fn a_message_shows_place_line_path_and_hint() {
    let cards = ".subckt amp in out gain=2\n\tE1 out 0 in 0 {gian}\n.ends\nX1 a b amp";
    let expected = "\
deck.cir:3: unknown parameter `gian`
    |  E1 out 0 in 0 {gian}
    |                 ^^^^
    in: x1.e1
    hint: did you mean `gain`?";
    assert_eq!(
        try_read(cards, &ReadOptions::new())
            .unwrap_err()
            .to_string(),
        expected
    );
}
