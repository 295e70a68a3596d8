use cosimo_kernel::Logic;
use proptest::prelude::*;

use super::*;

fn csv(signals: &[Signal], end: Time) -> String {
    written("out.csv", WriteOptions::new(), signals, end)
}

fn points(text: &str, column: usize) -> Vec<(f64, f64)> {
    let cell = |line: &str, column| line.split(',').nth(column).unwrap().parse().unwrap();
    text.lines()
        .skip(1)
        .map(|line| (cell(line, 0), cell(line, column)))
        .collect()
}

#[test]
fn lines_follow_each_signal_with_few_rows() {
    let signals = [sine("a", 0.0, 1.ns()), sine("b", 1.0, 130.ps())];
    for tolerance in [1e-2, 1e-4, 1e-6] {
        let text = written(
            "out.CSV",
            WriteOptions::new().tolerance(tolerance),
            &signals,
            3.us(),
        );
        for (column, phase) in [(1, 0.0), (2, 1.0)] {
            assert!(worst_error(&points(&text, column), |t| sine_at(t, phase)) <= 2.0 * tolerance);
        }
        // Even steps of this many radians just meet the tolerance at the peaks.
        let even_rows = 3.0 * TAU / (8.0 * 2.0 * tolerance).sqrt();
        let rows = points(&text, 1);
        assert!((rows.len() as f64) < 1.4 * even_rows, "{} rows", rows.len());
        assert_eq!((rows[0].0, rows[rows.len() - 1].0), (0.0, 3e-6));
    }
}

#[test]
fn a_line_in_many_pieces_needs_two_rows() {
    let pieces: Vec<_> = (0..1000u64)
        .map(|n| (n.ns(), [n as f64, 1e9, 0.0, 0.0]))
        .collect();
    assert_eq!(
        csv(&[analog("v", &pieces)], 1.us()),
        "time,v\n0,0.0\n1e-6,1000.0\n"
    );
}

#[test]
fn jumps_stay_sharp_and_times_exact_after_days() {
    let late = Time::from_fs(10u128.pow(21) + 7);
    let step = analog("v", &[(Time::ZERO, [0.0; 4]), (late, [1.0, 0.0, 0.0, 0.0])]);
    let expected = "time,v,r
0,0.0,
9.99999e-10,0.0,
1e-9,0.0,2.5
1.000000000000000000006e6,0.0,2.5
1.000000000000000000007e6,1.0,2.5
1.000000000000001000007e6,1.0,2.5
";
    assert_eq!(
        csv(&[step, real("r", &[(1.ns(), 2.5)])], late + 1.ns()),
        expected
    );
}

#[test]
fn digital_values_get_a_row_for_each_change() {
    let bits = [
        (0u64, Logic::U),
        (1, Logic::One),
        (2, Logic::Zero),
        (2, Logic::One),
        (3, Logic::L),
    ];
    let bit = signal(
        "q",
        SignalKind::Logic,
        bits.map(|(n, bit)| (n.ns(), Sample::Logic(bit))).into(),
    );
    let bus = signal(
        "b[2:0]",
        SignalKind::Bus(3),
        vec![(1.ns(), Sample::Bus("01Z".parse().unwrap()))],
    );
    assert_eq!(
        csv(&[bit, bus], 3.ns()),
        "time,q,b[2:0]\n0,U,\n1e-9,1,01Z\n3e-9,L,01Z\n"
    );
}

#[test]
fn output_may_start_inside_a_piece_or_never() {
    let signals = [analog("v", &[(Time::ZERO, [0.0, 1.0, 0.0, 0.0])])];
    let from = |start: u64| {
        written(
            "out.csv",
            WriteOptions::new().start(start.ms()),
            &signals,
            2000.ms(),
        )
    };
    assert_eq!(from(500), "time,v\n5e-1,0.5\n2,2.0\n");
    assert_eq!(from(2001), "time,v\n");
}

#[test]
fn names_stay_text() {
    let signals = ["V(a,b)", "say \"x\"", "=1+1", "@r1[i]", "-a,b"].map(|name| real(name, &[]));
    let header = "time,\"V(a,b)\",\"say \"\"x\"\"\",'=1+1,'@r1[i],\"'-a,b\"";
    assert_eq!(csv(&signals, Time::ZERO).lines().next(), Some(header));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_pieces_are_followed_to_the_tolerance(
        shapes in prop::collection::vec((1..50u64, prop::array::uniform3(-1.0..1.0f64), any::<bool>()), 1..8)
    ) {
        let (mut pieces, mut time, mut value) = (Vec::new(), Time::ZERO, 0.0);
        for (length, [a1, a2, a3], jumps) in shapes {
            let h = length.ns().as_seconds();
            value += if jumps { a2 } else { 0.0 };
            pieces.push((time, [value, a1 / h, a2 / (h * h), a3 / (h * h * h)]));
            (time, value) = (time + length.ns(), value + a1 + a2 + a3);
        }
        let exact = |t: f64| {
            let tick = Time::from_seconds(t).unwrap();
            let (start, coefficients) = pieces.iter().rfind(|(start, _)| *start <= tick).unwrap();
            Cubic::new(*coefficients).at(t - start.as_seconds())
        };
        let rows = points(&csv(&[analog("v", &pieces)], time), 1);
        let values = || rows.iter().map(|&(_, value)| value);
        let swing = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
        for between_jumps in rows.chunk_by(|a, b| b.0 - a.0 > 1.5e-15) {
            prop_assert!(worst_error(between_jumps, exact) <= 1.001e-4 * swing);
        }
    }
}
