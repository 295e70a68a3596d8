//! The kernel and the domains, through the public interface alone.

mod dataflow;
mod dataflow_random;
mod de_reference;
mod failures;
mod memory;
mod participants;
mod stars;
mod wiring;
mod wormholes;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// Runs `check` on the same `cases` values every time, and shrinks one that fails.
fn seeded<S: Strategy>(cases: u32, values: S, check: impl Fn(S::Value)) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&values, |value| {
        check(value);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}
