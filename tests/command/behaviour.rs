//! Behavioural elements, source forms and passive models, against a real ngspice and closed forms.

use crate::analyses::deck;
use crate::support::{Outcome, assert_near};

/// Runs `cards` in both simulators, and compares what `script` prints for each of `names`.
#[track_caller]
fn compare(cards: &str, script: &str, names: &[String], flags: &[&str], tolerance: f64) {
    let project = deck(&format!("{cards}\n.control\n{script}\n.endc\n.end"));
    let peer = project.program("ngspice").args(["-b", "d.cir"]).output();
    let (theirs, ours) = (
        Outcome::from(peer.expect("ngspice is installed")),
        project.run(flags),
    );
    for name in names {
        let value = theirs
            .stdout
            .lines()
            .find_map(|line| line.strip_prefix(name)?.trim().strip_prefix('='));
        let value =
            value.unwrap_or_else(|| panic!("no {name} in {}{}", theirs.stdout, theirs.stderr));
        let value: f64 = value.trim().parse().unwrap();
        println!("{name} should be {value}");
        ours.check(name, value, tolerance * value.abs().max(1.0));
    }
}

fn nodes(count: usize) -> Vec<String> {
    (1..=count).map(|node| format!("v({node})")).collect()
}

#[test]
fn operating_points_match_ngspice() {
    let cards = ".temp 57\nVa a 0 -2\nVb b 0 3\nRb b 0 2\nB1 1 0 v=v(a)**3 + pwr(v(a),3)/2
B2 2 0 v=2*v(a) - v(b,a)/4 + 5*i(vb) + 1\nB3 0 3 i=v(a)*i(vb) + temper\nR3 3 0 2
E4 4 0 poly(2) a 0 b 0 1 2 3 4 5 6 7 8 9 10 11\nF5 0 5 poly(1) vb 1 2 3\nR5 5 0 1
G6 0 6 value={tanh(v(a))} m=2\nR6 6 0 r='1 + v(b)'\nE7 7 0 table {v(b)} = (0,0) (2,1) (4,5)
B8 8 0 v=pwl(v(b), 0,0, 1,2, 2,3) tc1=0.01\nR9 b 9 rm l=10u w=3u\nR10 9 0 1k tc1=1m tc2=1u
.model rm r rsh=100 narrow=0.5u short=1u tc1=2m\nE10 10 0 poly(1) a 0 3";
    let names = nodes(10);
    compare(
        &format!("{cards}\n.options reltol=1e-7"),
        &format!("op\nprint {}", names.join(" ")),
        &names,
        &[],
        1e-5,
    );
}

#[test]
fn waveforms_and_stores_match_ngspice_in_both_engines() {
    let linear = "V1 1 0 am(2 0.5 1k 10k 0.1m)\nV2 2 0 sffm(1 2 10k 3 1k 30 60)
V3 3 0 pulse(0 1 -0.1m 0.2m 0.2m 0.1m 0.6m)\nI4 0 4 exp(1m 2m 0.1m 0.1m 0.4m 0.2m)\nR4 4 0 1k
C4 4 0 cm l=1m w=2m\n.model cm c cj=0.01 cjsw=1e-6 narrow=0.1m\nV5 5 0 sin(0 1 1k -0.1m 500)
R6 2 6 100\nL6 6 0 1m\nL7 7 0 2m\nR7 7 0 50\nK1 L6 L7 0.5";
    let varying = "R8 5 8 1k\nC8 8 0 c='50n*(2+v(3))'\nR9 3 9 10\nL9 9 0 l='1m*(2+v(5))'
B10 10 0 v=time>0.3m ? sin(2*pi*2k*time) : v(1)";
    for (cards, count, engine) in [
        (linear.to_owned(), 7, "pwl"),
        (format!("{linear}\n{varying}"), 10, "newton"),
    ] {
        let (mut script, mut names) = ("tran 1u 1m 0 0.1u".to_owned(), Vec::new());
        for (node, at) in (1..=count).flat_map(|node| [(node, 233), (node, 741)]) {
            names.push(format!("n{node}_{at}"));
            script += &format!("\nmeas tran n{node}_{at} find v({node}) at={at}u");
        }
        compare(&cards, &script, &names, &["--engine", engine], 2e-3);
    }
}

/// An AC analysis sees the derivative that the tape gives, and a DC sweep only its values.
#[test]
fn slopes_agree_with_finite_differences() {
    let unary =
        "abs sqrt sqr exp ln log10 sin cos tan asin acos atan sinh cosh tanh asinh atanh u2 uramp";
    let mut formulas: Vec<String> = unary.split(' ').map(|name| format!("{name}(x)")).collect();
    let others = "acosh(1+x) min(x,2*x) max(x,x*x) atan2(x,1-x) hypot(x,3*x) x**x pwr(-x,1+x) limit(x,0,x/2) \
        1/x (x>0?x*x:sqrt(-x)) table(x,0,0,1,3) (1+x)%x";
    formulas.extend(others.split_whitespace().map(String::from));
    let mut cards =
        "V1 a 0 0.3 ac 1\n.options reltol=1e-9\n.dc v1 0.2999 0.3001 0.0002\n.ac lin 1 1 1"
            .to_owned();
    for (n, formula) in formulas.iter().enumerate() {
        cards += &format!(
            "\n.func f{n}(x) {{{formula}}}\nB{n} n{n} 0 v=f{n}(v(a))\n.meas dc d{n} deriv v(n{n}) at=0.3
.meas ac a{n} find vr(n{n}) at=1\n.meas ac e{n} param=a{n}/d{n}"
        );
    }
    let run = deck(&cards).run(&[]);
    (0..formulas.len()).for_each(|n| run.check(&format!("e{n}"), 1.0, 1e-5));
}

#[test]
fn a_comparison_switches_once_and_on_time() {
    let run = deck(
        "V1 a 0 pwl(0 0 16m 5)\nB1 b 0 v=v(a)>=4.375 ? 5 : 0\nB2 c 0 v=u(time-3m)\n.tran 1m 16m
.meas tran first when v(b)=2.5\n.meas tran final when v(b)=2.5 cross=last\n.meas tran step when v(c)=0.7",
    )
    .run(&["--stats"]);
    run.check("first", 14e-3, 1e-8);
    run.check("final", 14e-3, 1e-8);
    run.check("step", 3e-3, 1e-12);
    assert!(run.count("steps") < 400, "{}", run.stderr);
}

#[test]
fn a_line_delays_and_three_coils_couple() {
    let run = deck(
        "V1 a 0 pulse(0 2 0 1n)\nR1 a b 50\nT1 b 0 c 0 z0=50 f=50meg\nR2 c 0 50\n.tran 0.1n 10n
I1 0 p pwl(0 0 10n 1)\nL1 p 0 1n\nL2 q 0 4n\nL3 r 0 9n\nK1 L1 L2 L3 0.5\nR3 q 0 1g\nR4 r 0 1g
.meas tran arrival when v(c)=0.5\n.meas tran third find v(r) at=5n",
    )
    .run(&[]);
    run.check("arrival", 5.5e-9, 1e-12);
    run.check("third", 0.15, 1e-4);
}

#[test]
fn made_up_nodes_stay_hidden_and_what_we_lack_is_named() {
    let project = deck("V1 a 0 1\nB1 b 0 v=2*v(a)+1\n.tran 1n 2n");
    project.run(&["--engine", "pwl", "-o", "o.csv"]);
    let table = project.table("o.csv");
    assert_eq!(table[0], ["time", "v(a)", "v(b)"]);
    assert_near(table[1][2].parse().unwrap(), 3.0, 1e-12);
    for (card, name) in [
        ("B1 a 0 v=hertz", "hertz"),
        ("B1 a 0 v=idt(v(b))", "idt"),
        ("E1 a 0 laplace {v(b)}={1/s}", "LAPLACE"),
    ] {
        deck(&format!("{card}\n.op"))
            .attempt(&[])
            .expect(2, &["unsupported", name]);
    }
}

#[test]
fn each_parallel_copy_senses_its_own_current() {
    let cell = ".subckt s p\nVs p q 0\nR q 0 1\nB 0 p i=0.1*i(vs)*i(vs)\n.ends";
    let run = deck(&format!("{cell}\nI1 0 a 2\nX1 a s m=2\n.op")).run(&[]);
    run.check("v(a)", 5.0 - 15_f64.sqrt(), 1e-6);
}
