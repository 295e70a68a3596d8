//! Every slope that a device reports, against finite differences.

use cosimo_netlist::{Deck, ReadOptions};
use cosimo_solvers::{Element, Harness};

use crate::cases;

/// Checks the one device among `cards` at points spread evenly over `low..high` in every input.
fn check(cards: &str, low: f64, high: f64) {
    const STEP: f64 = 1e-6;
    let deck = Deck::parse(&format!("title\n{cards}"), "d.cir", &ReadOptions::new()).unwrap();
    let device = deck
        .network()
        .elements()
        .find_map(|(_, element)| match element {
            Element::Device(instance) => Some(instance.device()),
            _ => None,
        });
    let harness = Harness::new(&**device.unwrap());
    let strides = [2.0f64, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0].map(f64::sqrt);
    for point in 1..1500 {
        let spread = |stride: &f64| low + (high - low) * (stride * f64::from(point)).fract();
        let inputs: Vec<f64> = strides[..harness.inputs()].iter().map(spread).collect();
        let outputs = harness.evaluate(&inputs, 0.0).unwrap();
        for input in 0..inputs.len() {
            let [below, above] = [-STEP, STEP].map(|step| {
                let mut moved = inputs.clone();
                moved[input] += step;
                harness.evaluate(&moved, 0.0).unwrap()
            });
            for (index, output) in outputs.iter().enumerate() {
                assert!(
                    output.value.is_finite(),
                    "output {index} at {inputs:?} of\n{cards}"
                );
                let Some(&slope) = output.slopes.get(input) else {
                    continue;
                };
                let difference = (above[index].value - below[index].value) / (2.0 * STEP);
                // An output may be the small difference of two saturation currents.
                let rounding = 1e-13 * (output.value.abs() + 1e-12) / STEP;
                assert!(
                    (slope - difference).abs() <= 1e-4 * slope.abs() + rounding,
                    "output {index} against input {input} at {inputs:?}: {slope:e}, \
                     but differences give {difference:e}\n{cards}"
                );
            }
        }
    }
}

#[test]
fn semiconductors_in_every_region() {
    for case in cases::all() {
        let cards = format!("{}.model dut {}\n.temp 70", case.element("n"), case.model);
        check(&cards, -1.0, 1.0);
        match case.letter {
            'd' | 'q' => check(&cards, -7.0, 1.0),
            _ => check(&cards, -6.0, 6.0),
        }
    }
}

#[test]
fn ideal_diodes_and_gradual_switches() {
    let diode = "ron=2 roff=1k vfwd=0.6 vrev=2 rrev=5 epsilon=0.3 revepsilon=0.2 cjo=1p";
    check(&format!("D1 a b d\n.model d d {diode}"), -3.0, 2.0);
    check("S1 a b c d s\n.model s vswitch von=-1 voff=1", -2.0, 2.0);
    check(
        "V1 c 0 0\nW1 a b V1 s\n.model s iswitch ion=1 ioff=0.2",
        -2.0,
        2.0,
    );
}
