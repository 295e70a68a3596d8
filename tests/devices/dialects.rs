//! The devices of LTspice and PSpice against closed forms, and the ways to size a part.

use crate::ngspice::both;
use crate::support::{Project, assert_near};

/// Pairs of the swept value and the current that `V1` delivers.
fn sweep(cards: &str) -> Vec<(f64, f64)> {
    let project = Project::empty();
    project.write("d.cir", &format!("title\n.options reltol=1e-7\n{cards}"));
    project.run(&["-o", "out.csv", "--probe", "i(v1)"]);
    let number = |text: &String| text.parse::<f64>().unwrap();
    let rows = project.table("out.csv");
    assert!(rows.len() > 10);
    rows[1..]
        .iter()
        .map(|row| (number(&row[0]), -number(&row[1])))
        .collect()
}

#[test]
fn an_ideal_diode_is_three_straight_lines() {
    let model = ".model d D(Ron=2 Roff=1k Vfwd=0.6 Vrev=3 Rrev=5 mfg=Acme type=silicon)";
    for (volts, amps) in sweep(&format!("V1 a 0 0\nD1 a 0 d\n{model}\n.dc V1 -5 2 0.25")) {
        let expected = match volts {
            0.6.. => 0.6 / 1e3 + (volts - 0.6) / 2.0,
            ..-3.0 => -3.0 / 1e3 + (volts + 3.0) / 5.0,
            _ => volts / 1e3,
        };
        assert_near(amps, expected, 1e-8);
    }
}

#[test]
fn gradual_switches_follow_the_formula_of_pspice() {
    for cards in [
        "S1 a 0 c 0 s\nV2 c 0 0\n.model s VSWITCH(Ron=2 Roff=50k Von=3 Voff=1)\n.dc V2 0 4 0.2",
        "W1 a 0 V2 s\nI2 0 c 0\nV2 c 0 0\n.model s ISWITCH(Ron=2 Roff=50k Ion=3 Ioff=1)\n.dc I2 0 4 0.2",
    ] {
        for (control, amps) in sweep(&format!("V1 a 0 1\n{cards}")) {
            let (mean, ratio) = ((2.0f64 * 50e3).sqrt().ln(), (2.0f64 / 50e3).ln());
            let x = (control.clamp(1.0, 3.0) - 2.0) / 2.0;
            let ohms = (mean + 1.5 * ratio * x - 2.0 * ratio * x.powi(3)).exp();
            assert_near(amps * ohms, 1.0, 1e-6);
        }
    }
}

#[test]
fn sizes_and_temperatures_come_from_where_ngspice_takes_them() {
    let model = ".model n nmos vto=0.7 kp=100u ld=0.1u js=1m";
    for cards in [
        format!("M1 a a 0 0 n w=10 l=2 ad=30 as=30\n{model}\n.options scale=1u"),
        format!("M1 a a 0 0 n\n{model}\n.options defl=3u defw=7u "),
        format!("M1 a a 0 0 n l=3u\n{model} w=20u l=1u"),
        format!("M1 a a 0 0 n\n{model}\n.options tnom=60 temp=10"),
        format!("X1 a s m=3\n.subckt s a\nM1 a a 0 0 n dtemp=30\n.ends\n{model}"),
    ] {
        let cards = format!("V1 a 0 0\n{cards}\n.dc V1 -0.6 3 0.3");
        let [ours, theirs] = both(&cards, &["i(v1)".into()]);
        for (ours, theirs) in ours.iter().zip(theirs) {
            let allowed = 1e-4 * theirs[0].abs() + 1e-11;
            assert!(
                (ours[0] - theirs[0]).abs() < allowed,
                "{ours:?} {theirs:?}\n{cards}"
            );
        }
    }
}

fn measured(cards: &str, expected: f64, tolerance: f64) {
    let project = Project::empty();
    project.write("d.cir", &format!("title\n{cards}"));
    project.run(&[]).check("x", expected, tolerance);
}

#[test]
fn a_diode_starts_from_its_ic() {
    let cards = "R1 a 0 1k\nD1 0 a d ic=-3\n.model d d cjo=10p m=0\n.tran 1n 20n uic";
    measured(
        &format!("{cards}\n.meas tran x find v(a) at=10n"),
        3.0 / std::f64::consts::E,
        3e-3,
    );
}

#[test]
fn a_bridge_of_ideal_diodes_loses_two_thresholds() {
    let cards = "V1 a b sin(0 10 1k)\nD1 a p d\nD2 b p d\nD3 0 a d\nD4 0 b d\nR1 p 0 98
        .model d d ron=1 roff=1g vfwd=0.7 vrev=50\n.tran 1u 2m\n.meas tran x find v(p) at=1.75m";
    measured(cards, (10.0 - 1.4) * 0.98, 1e-3);
}

#[test]
fn a_gradual_switch_that_controls_itself_settles_in_its_transition() {
    // Halfway it has 1 kΩ, the geometric mean, and the divider then gives just that control.
    let cards =
        "V1 in 0 4\nR1 in a 1k\nS1 a 0 a 0 s\n.model s vswitch ron=1m roff=1g von=2.05 voff=1.95
        .tran 1n 2n\n.meas tran x find v(a) at=1n";
    measured(cards, 2.0, 1e-4);
}
