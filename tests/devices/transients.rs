//! Stored charge and the start of a run, against a real ngspice.

use crate::ngspice::tables;

/// Compares `v(out)` at 200 times, by the root mean square of the difference over the swing.
#[track_caller]
fn check(cards: &str, stop: f64, start: &str) {
    let step = stop / 4000.0;
    let cards = format!("{cards}\n.tran {step} {stop} 0 {step} {start}");
    let [ours, theirs] = tables(".options reltol=1e-5", &cards, &["v(out)".into()]).map(|rows| {
        let at = |index| {
            let time = stop * (f64::from(index) + 0.37) / 200.0;
            let after = rows.partition_point(|row| row[0] < time);
            let (from, to) = (&rows[after - 1], &rows[after]);
            from[1] + (to[1] - from[1]) * (time - from[0]) / (to[0] - from[0])
        };
        (0..200).map(at).collect::<Vec<f64>>()
    });
    let extreme = |pick: fn(f64, f64) -> f64| theirs.iter().copied().reduce(pick).unwrap();
    let squares = ours.iter().zip(&theirs).map(|(a, b)| (a - b).powi(2));
    let error = (squares.sum::<f64>() / 200.0).sqrt() / (extreme(f64::max) - extreme(f64::min));
    assert!(
        error < 2e-3,
        "error {error}\n{cards}\n{ours:.3?}\n{theirs:.3?}"
    );
}

#[test]
fn a_diode_recovers() {
    let cards = "V1 in 0 pulse(5 -5 20n 2n 2n 150n)\nR1 in out 200\nD1 out 0 d
        .model d d is=1n n=1.6 rs=1 tt=60n cjo=30p m=0.4";
    check(cards, 300e-9, "");
}

#[test]
fn a_bipolar_leaves_saturation_late() {
    for (extra, stop) in [
        ("tr=40n", 300e-9),
        ("ptf=90", 100e-9),
        ("rco=30 gamma=2n ", 300e-9),
    ] {
        let cards = format!(
            "V1 in 0 pulse(0 3 5n 1n 1n 40n)\nV2 top 0 5\nR1 in b 5k\nR2 top out 1k\nQ1 out b 0 q
            .model q npn bf=80 rb=50 rbm=10 rc=5 tf=1n cje=2p cjc=1p xcjc=0.5 cjs=1p {extra}"
        );
        check(&cards, stop, "");
    }
}

#[test]
fn a_gate_couples_through_meyer_s_capacitances() {
    for level in 1..=3 {
        let cards = format!(
            "V1 in 0 pulse(0 4 1n 1n 1n 4n)\nV2 top 0 4\nR1 in g 10k\nR2 top out 10k
            M1 out g 0 0 n w=20u l=2u ad=40p
            .model n nmos level={level} vto=0.8 tox=20n nsub=2e16 cj=0.3m cgdo=0.2n"
        );
        check(&cards, 12e-9, "");
    }
}

#[test]
fn a_power_mosfet_has_its_miller_plateau() {
    let cards =
        "V1 in 0 pulse(0 10 20n 5n 5n 300n)\nV2 top 0 30\nR1 in out 30\nR2 top d 5\nM1 d out 0 v
        .model v vdmos vto=3 kp=8 rd=30m rg=2 cgs=1n cgdmin=50p cgdmax=900p a=0.4 cjo=500p";
    check(cards, 700e-9, "");
}

#[test]
fn initial_conditions_charge_the_junctions() {
    for part in [
        "Q1 out 0 0 q ic=0,3\n.model q npn cjc=10p",
        "Q1 out 0 0 q ic=0,-3\n.model q pnp cjc=10p",
        "M1 out 0 0 0 p ic=-3,0,0\n.model p pmos vto=-1 cbd=10p",
    ] {
        check(&format!("R1 out 0 1k\n{part}"), 40e-9, "uic");
    }
}

#[test]
fn off_chooses_the_state_of_a_latch() {
    for (first, second) in [("off", ""), ("", "off")] {
        let cards = format!(
            "V1 top 0 pwl(0 5 1u 6)\nR1 top out 1k\nR2 top other 1k\nR3 out b2 10k\nR4 other b1 10k
            Q1 out b1 0 q {first}\nQ2 other b2 0 q {second}\n.model q npn"
        );
        check(&cards, 1e-6, "");
    }
}
