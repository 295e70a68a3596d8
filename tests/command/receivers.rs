//! From volts to HDL inputs.

use crate::support::{Project, assert_near};

const TRIANGLE: &str = "0 0 30n 3 60n 0";

/// What an input reads, with times in nanoseconds.
fn readings(model: &str, points: &str) -> Vec<String> {
    let run = Project::new(
        r#"module m(input a); always @(a) $display("%0.3f %b", $realtime, a); endmodule"#,
        &format!(".model default logic({model})\nV1 a 0 pwl({points})\nX1 a m\n.tran 7n 70n"),
    )
    .run(&[]);
    run.lines().into_iter().map(str::to_owned).collect()
}

#[test]
fn one_threshold_lies_midway() {
    assert_eq!(
        readings("vol=1 voh=2", TRIANGLE),
        ["0.000 0", "15.000 1", "45.000 0"]
    );
}

#[test]
fn the_band_reads_x() {
    let expected = ["0.000 0", "10.000 x", "20.000 1", "40.000 x", "50.000 0"];
    assert_eq!(readings("vil=1 vih=2", TRIANGLE), expected);
}

#[test]
fn hold_makes_a_schmitt_input() {
    let expected = ["0.000 0", "20.000 1", "50.000 0"];
    assert_eq!(readings("vil=1 vih=2 hold=1", TRIANGLE), expected);
}

#[test]
fn tx_forgives_only_a_quick_passage() {
    let expected = ["0.000 0", "2.000 1", "44.000 x", "50.000 0"];
    assert_eq!(
        readings("vil=1 vih=2 tx=4n", "0 0 3n 3 30n 3 60n 0"),
        expected
    );
}

#[test]
fn resting_on_a_threshold_counts_as_reaching_it() {
    let expected = ["0.000 0", "10.000 1", "30.000 0"];
    assert_eq!(
        readings("vil=1 vih=2 hold=1", "0 1 10n 2 20n 2 30n 1"),
        expected
    );
}

#[test]
fn a_real_input_follows_in_steps_of_vdelta() {
    let run = Project::new(
        r#"module m(input real a); always @(a) $display("%f %f", $realtime, a); endmodule"#,
        ".model default logic(vdelta=0.25)\nV1 a 0 pwl(0 1 11n 2.1)\nX1 a m\n.tran 1n 20n",
    )
    .run(&[]);
    assert_eq!(run.lines().len(), 5, "{}", run.stdout);
    for (step, line) in (0..).zip(run.lines()) {
        let (time, volts) = line.split_once(' ').unwrap();
        assert_near(time.parse().unwrap(), 2.5 * f64::from(step), 1e-3);
        assert_near(volts.parse().unwrap(), 1.0 + 0.25 * f64::from(step), 1e-5);
    }
}
