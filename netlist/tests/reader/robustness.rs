use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

#[track_caller]
fn over_a_limit(cards: &str) {
    let error = try_read(cards, &ReadOptions::new()).unwrap_err();
    assert_eq!(error.problem(), Problem::Limit, "{error}");
    assert!(error.to_string().len() < 800, "{error}");
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|n| line(n) + "\n").collect()
}

#[test]
fn deep_expressions_do_not_overflow_the_stack() {
    for opening in ["(", "-", "abs(", "1+", "1?1:", "2^-", "1||1&&1==1<1+1*1^("] {
        let closing = ")".repeat(50_000 * opening.matches('(').count());
        over_a_limit(&format!(".param p={}1{closing}", opening.repeat(50_000)));
    }
    over_a_limit(&(lines(5000, |n| format!(".param p{n}=p{}", n + 1)) + ".param p5000=1"));
    let in_order = lines(5000, |n| format!(".param p{}={{p{n}+1}}", n + 1));
    assert_eq!(
        value(&read(&(in_order + ".param p0=0\nR1 a 0 p5000")), "r1"),
        5000.0
    );
}

#[test]
fn doubling_is_refused_before_it_is_done() {
    over_a_limit(
        &(lines(60, |n| format!(".func f{}(x) {{f{n}(x)+f{n}(x)}}", n + 1))
            + ".func f0(x) {x}\nR1 a 0 f60(1)"),
    );
    let doubled = format!("{}v(m){}", "d(".repeat(60), ")".repeat(60));
    over_a_limit(&format!(".func d(x) {{x+x}}\nB1 a 0 v={doubled}"));
    over_a_limit(
        &(lines(40, |n| {
            format!(".subckt s{}\nX1 s{n}\nX2 s{n}\n.ends", n + 1)
        }) + ".subckt s0\n.ends\nX1 s40"),
    );
}

#[test]
fn deep_hierarchies_are_refused() {
    over_a_limit(&(lines(5000, |n| format!(".subckt s{}\nX1 s{n}\n.ends", n + 1)) + "X1 s5000"));
    over_a_limit(&".subckt s\n".repeat(5000));
}

#[test]
fn warnings_come_once_a_place_and_are_capped() {
    let reused = ".subckt s\nR1 a 0 4k7\n.ends\nX1 s\nX2 s";
    assert_eq!(read(reused).warnings().len(), 1);
    assert_eq!(
        read(&lines(500, |n| format!("R{n} a 0 4k7")))
            .warnings()
            .len(),
        51
    );
}

const SAMPLE: &str = "\
.param a=2 b={a*max(1,2)} f(x)='x?1:2'
.subckt s p[1:0] params: r=1k
R1 p[1] p[0] {r} m=2
.model m sw(ron=1 vt=0.5)
S1 p[1] 0 p[0] 0 m on
.ends
X1 n[0:1] s r=f(b)
V1 n[0] 0 dc 1 pulse(0 1 1n 1n 1n 5n 20n) ac 1
I1 n[1] 0 pwl(0 0
+ 1n 1µ) r=0 ; note
F1 n[1] 0 v1 2
.ic v(n[1])=1
.tran 1n 1u uic
.save v(n[0],n[1]) i(v1) @r1[i]
.meas tran t trig v(n[0]) val=0.5 rise=1 targ at=1n
.meas tran u param='t*2'
";

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_deck_is_read_or_refused_with_a_place(
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, "[-+*(){}\\[\\]'\"=,.:;$\\\\ \n\r0-9a-xµİ\u{a0}]{0,3}"), 1..4)
    ) {
        let mut text: Vec<char> = SAMPLE.chars().collect();
        for (at, removed, inserted) in edits {
            let at = at.index(text.len() - removed);
            text.splice(at..at + removed, inserted.chars());
        }
        let diagnostics = match try_read(&String::from_iter(text), &ReadOptions::new()) {
            Ok(deck) => deck.warnings().to_vec(),
            Err(error) => vec![error],
        };
        for diagnostic in diagnostics {
            prop_assert!(diagnostic.to_string().starts_with("deck.cir:"), "{diagnostic}");
        }
    }

    #[test]
    fn a_suffix_rounds_like_an_exponent(digits in "[0-9]{1,17}(\\.[0-9]{0,6})?", suffix in 0..9usize) {
        let (suffix, power) = [("f", -15), ("p", -12), ("n", -9), ("u", -6), ("m", -3), ("", 0), ("k", 3), ("meg", 6), ("t", 12)][suffix];
        let expected: f64 = format!("{digits}e{power}").parse().unwrap();
        prop_assert_eq!(cosimo_netlist::parse_number(&format!("{digits}{suffix}")).unwrap(), expected);
    }
}

#[test]
fn the_sample_that_gets_damaged_is_sound() {
    assert_eq!(read(SAMPLE).network().elements().len(), 5);
}
