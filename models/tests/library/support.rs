//! Shorthands for the tests.

use cosimo_kernel::{Logic, Probe, Result, Time, TimeUnits};

/// Runs `$star`, built anew each time, under DE, DDF and SDF. They must agree, and that is returned.
macro_rules! in_every_domain {
    ($star:expr, $samples:expr) => {{
        use cosimo_kernel::TimeUnits;
        use cosimo_models::Harness;
        let mut timed = Harness::timed($star);
        timed.feed_at(
            timed.input,
            (0..).map(|k: u64| k.ns()).zip($samples.to_vec()),
        )?;
        let expected = timed.probe(timed.output);
        timed.run()?;
        for mut harness in [
            Harness::dataflow($star),
            Harness::new(cosimo_domains::Sdf::default(), $star),
        ] {
            harness.feed(harness.input, $samples.to_vec())?;
            let output = harness.probe(harness.output);
            harness.run()?;
            assert_eq!(output.values(), expected.values());
        }
        expected.values()
    }};
}

pub(crate) use in_every_domain;

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (a, b)) in found.iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= tolerance, "sample {index} is {a}, not {b}");
    }
}

#[track_caller]
pub fn assert_fails<T>(outcome: Result<T>, words: &str) {
    let message = outcome.err().expect("it should fail").to_string();
    assert!(message.contains(words), "{message}");
}

/// Repeatable samples with no pattern that a filter could exploit.
pub fn jumble(count: usize) -> Vec<f64> {
    (1..=count).map(|k| ((k * k) as f64).sin()).collect()
}

pub fn at_ns<T>(events: impl IntoIterator<Item = (u64, T)>) -> Vec<(Time, T)> {
    events
        .into_iter()
        .map(|(ns, value)| (ns.ns(), value))
        .collect()
}

pub fn bits(text: &str) -> Vec<Logic> {
    text.chars()
        .map(|symbol| symbol.try_into().unwrap())
        .collect()
}

/// One value for each nanosecond.
pub fn wave(text: &str) -> Vec<(Time, Logic)> {
    at_ns((0..).zip(bits(text)))
}

/// The level in each of the first `count` nanoseconds.
pub fn trace(probe: &Probe<Logic>, count: u64) -> String {
    (0..count)
        .map(|ns| probe.at(ns.ns()).unwrap_or_default().to_char())
        .collect()
}
