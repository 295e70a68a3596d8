//! Terminal currents and admittances, against a real ngspice.

use std::fmt::Write;

use crate::cases::{self, Case};
use crate::support::Project;

const OPTIONS: &str = ".options reltol=1e-7 vntol=1e-10 abstol=1e-15 gmin=1e-14";

/// Rows of the swept value and the probes, from Cosimo and from ngspice.
pub fn tables(options: &str, cards: &str, probes: &[String]) -> [Vec<Vec<f64>>; 2] {
    let project = Project::empty();
    project.write("d.cir", &format!("title\n{options}\n{cards}"));
    let mut arguments = vec!["-o", "ours.csv"];
    arguments.extend(probes.iter().flat_map(|probe| ["--probe", probe]));
    project.run(&arguments);

    let control = format!(
        "set wr_singlescale\nrun\nwrdata theirs {}",
        probes.join(" ")
    );
    let deck = format!("title\n{options}\n{cards}\n.control\n{control}\n.endc");
    project.write("peer.cir", &deck);
    let peer = project.program("ngspice").args(["-b", "peer.cir"]).output();
    let peer = peer.expect("ngspice should be installed");
    assert!(project.path("theirs").exists(), "{peer:?}");

    let rows = |file: &str, header: usize| -> Vec<Vec<f64>> {
        let row = |line: &str| {
            let fields = line.split([',', ' ']).filter(|field| !field.is_empty());
            fields.map(|field| field.parse().unwrap()).collect()
        };
        project.read(file).lines().skip(header).map(row).collect()
    };
    [rows("ours.csv", 1), rows("theirs", 0)]
}

/// The probes alone, for a sweep whose points are the same in both.
pub fn both(cards: &str, probes: &[String]) -> [Vec<Vec<f64>>; 2] {
    let tables = tables(OPTIONS, cards, probes).map(|rows| {
        let probed = rows.iter().map(|row| row[1..=probes.len()].to_vec());
        probed.collect::<Vec<_>>()
    });
    assert!(!tables[0].is_empty());
    assert_eq!(tables[0].len(), tables[1].len(), "{cards}");
    tables
}

/// A copy of the device with a source at each terminal, one of which may carry a small signal.
fn bench(case: &Case, prefix: &str, bias: [f64; 2], driven: Option<usize>) -> String {
    let mut cards = case.element(prefix);
    for (at, volts) in bias.iter().chain(case.others).enumerate() {
        let (volts, signal) = (case.sign * volts, u8::from(driven == Some(at)));
        writeln!(cards, "v{prefix}{at} {prefix}{at} 0 dc {volts} ac {signal}").unwrap();
    }
    cards
}

/// The worst difference as a share of what is allowed, and where it is.
#[derive(Default)]
struct Worst(f64, String);

impl Worst {
    fn note(&mut self, excess: f64, place: impl FnOnce() -> String) {
        if excess > self.0 || excess.is_nan() {
            *self = Self(excess, place());
        }
    }
}

fn curves(case: &Case, celsius: f64) -> Worst {
    let mut cards = bench(case, "n", [0.0; 2], None);
    write!(cards, ".model dut {}\n.temp {celsius}\n.dc", case.model).unwrap();
    for (at, sweep) in case.sweeps.iter().enumerate() {
        let [from, to, step] = sweep.map(|volts| case.sign * volts);
        write!(cards, " vn{at} {from} {} {step}", to + 0.01 * step).unwrap();
    }
    let mut probes = vec!["v(n0)".to_owned(), "v(n1)".to_owned()];
    probes.extend((0..case.terminals()).map(|at| format!("i(vn{at})")));
    let [ours, theirs] = both(&cards, &probes);
    let mut worst = Worst::default();
    for (ours, theirs) in ours.iter().zip(&theirs) {
        for (a, b) in ours.iter().zip(theirs) {
            let excess = (a - b).abs() / (1e-4 * b.abs() + 2e-12);
            worst.note(excess, || {
                format!("at {celsius} °C {ours:?}, but ngspice {theirs:?}")
            });
        }
    }
    worst
}

#[derive(Clone, Copy, PartialEq)]
enum Parts {
    Both,
    /// For models whose conductances in ngspice are not the slopes of its own curves.
    Capacitances,
}

/// Each entry of the admittance matrix, in its real and its imaginary part.
fn admittances(case: &Case, celsius: f64, parts: Parts) -> Worst {
    let mut cards = format!(
        ".model dut {}\n.temp {celsius}\n.ac dec 1 1meg 10meg\n",
        case.model
    );
    let (mut probes, mut places) = (Vec::new(), Vec::new());
    let count = case.terminals();
    for (index, &bias) in case.biases.iter().enumerate() {
        for driven in 0..count {
            let prefix = format!("b{index}d{driven}t");
            cards += &bench(case, &prefix, bias, Some(driven));
            for at in 0..count {
                writeln!(cards, "h{prefix}{at} y{prefix}{at} 0 v{prefix}{at} -1").unwrap();
                probes.extend(["vr", "vi"].map(|part| format!("{part}(y{prefix}{at})")));
                places.push(format!("y{at}{driven} at {bias:?} V, {celsius} °C"));
            }
        }
    }
    let [ours, theirs] = both(&cards, &probes);
    let mut worst = Worst::default();
    for (ours, theirs) in ours.iter().zip(&theirs) {
        for (at, (a, b)) in ours.iter().zip(theirs).enumerate() {
            if parts == Parts::Capacitances && at % 2 == 0 {
                continue;
            }
            let magnitude = theirs[at & !1].hypot(theirs[at | 1]);
            let excess = (a - b).abs() / (1e-3 * (b.abs() + 0.01 * magnitude) + 1e-11);
            let place = || {
                format!(
                    "{} {}: {a:e}, but ngspice {b:e}",
                    probes[at],
                    places[at / 2]
                )
            };
            worst.note(excess, place);
        }
    }
    worst
}

fn compare(cases: Vec<Case>, parts: Parts) {
    let mut failures = String::new();
    for case in cases {
        let mut results = Vec::from([-30.0, 27.0, 110.0].map(|celsius| curves(&case, celsius)));
        // ngspice's small signals miss a slope of these, which then reaches every entry.
        let inexact = [" rbm=", " isr=", " rq="]
            .iter()
            .any(|name| case.model.contains(name));
        if !case.biases.is_empty() && !inexact {
            results.push(admittances(&case, 75.0, parts));
        }
        for Worst(excess, place) in results {
            if excess > 1.0 || excess.is_nan() {
                writeln!(
                    failures,
                    "{} {}\n  {excess:.1} times too far {place}",
                    case.model, case.size
                )
                .unwrap();
            }
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn diodes() {
    compare(cases::diodes(), Parts::Both);
}

#[test]
fn bipolar_transistors() {
    compare(cases::bipolars(), Parts::Both);
}

#[test]
fn jfets() {
    compare(cases::jfets(), Parts::Both);
}

#[test]
fn mos_level_1() {
    compare(cases::level1(), Parts::Both);
}

#[test]
fn mos_level_2() {
    compare(cases::level2(), Parts::Capacitances);
}

#[test]
fn mos_level_3() {
    compare(cases::level3(), Parts::Capacitances);
}

#[test]
fn power_mosfets() {
    compare(cases::power_mosfets(), Parts::Both);
}
