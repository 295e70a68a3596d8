//! Stars with memory.

use cosimo_domains::De;
use cosimo_kernel::{Logic, LogicVec, Result, TimeUnits, Universe};
use cosimo_models::Harness;
use cosimo_models::digital::*;
use cosimo_models::signal::Clock;

use crate::support::*;

/// Feeds each named port a wave, and returns the probe of the output.
macro_rules! respond {
    ($star:expr, $($port:ident: $wave:expr),*) => {{
        let mut harness = Harness::timed($star);
        $(harness.feed_at(harness.$port, wave($wave))?;)*
        let output = harness.probe(harness.output);
        harness.run()?;
        output
    }};
}

#[test]
fn only_low_to_high_is_a_rising_edge() -> Result<()> {
    for before in Logic::ALL {
        for after in Logic::ALL {
            let output = respond!(FlipFlop::new(), input: "1", clock: &format!("{before}{after}"));
            let rises = "0L".contains(before.to_char()) && "1H".contains(after.to_char());
            assert_eq!(output.values(), bits(if rises { "U1" } else { "U" }));
        }
    }
    Ok(())
}

#[test]
fn reset_needs_no_clock_and_enable_gates_it() -> Result<()> {
    let output = respond!(FlipFlop::new().initial(Logic::One),
        clock: "0101010101", input: "0000111111", enable: "0011111111", reset: "0000001100");
    assert_eq!(trace(&output, 10), "1110010001");
    Ok(())
}

#[test]
fn a_jk_flip_flop_sets_holds_toggles_and_clears() -> Result<()> {
    let output = respond!(JkFlipFlop::new(), clock: "0101010101", j: "1100111100", k: "0000111111");
    assert_eq!(trace(&output, 10), "U111100110");
    Ok(())
}

#[test]
fn a_latch_follows_while_it_is_open() -> Result<()> {
    let output = respond!(Latch::new(), input: "0101001", enable: "0111000", reset: "0000010");
    assert_eq!(trace(&output, 7), "U101100");
    Ok(())
}

#[test]
fn a_counter_wraps_both_ways() -> Result<()> {
    let output = respond!(Counter::new(2).modulus(3).initial(1),
        clock: "01010101010", down: "00001111111", reset: "00000000001");
    let counts = Vec::from_iter(output.values().iter().filter_map(LogicVec::to_u64));
    assert_eq!(counts, [1, 2, 0, 2, 1, 0]);
    let widest = respond!(Counter::new(64).initial(u64::MAX), clock: "01");
    assert_eq!(widest.last().unwrap().to_u64(), Some(0));
    Ok(())
}

#[test]
fn a_register_stores_a_bus_after_its_delay() -> Result<()> {
    let mut harness = Harness::timed(Register::new(3).delay(1.ns()));
    harness.feed_at(
        harness.input,
        at_ns([(0, "1LZ".parse()?), (2, "111".parse()?)]),
    )?;
    harness.feed_at(harness.clock, wave("0100"))?;
    harness.feed_at(harness.reset, wave("00001"))?;
    let output = harness.probe(harness.output);
    harness.run()?;
    assert_eq!(
        output.events(),
        at_ns([
            (0, "UUU".parse()?),
            (2, "10X".parse()?),
            (5, "000".parse()?)
        ])
    );
    Ok(())
}

#[test]
fn a_shift_register_closed_through_a_gate_moves_one_place_an_edge() -> Result<()> {
    let mut universe = Universe::new(De::default());
    let clock = universe.add("clock", Clock::new(2.ns()));
    let stages =
        [0, 1, 2].map(|k| universe.add(format!("stage{k}"), FlipFlop::new().initial(Logic::Zero)));
    let twist = universe.add("twist", Buffer::inverting());
    let word = universe.add("word", BusMerge::new(3));
    let mut previous = twist.output;
    for (stage, &bit) in stages.iter().zip(&word.inputs) {
        universe.connect(clock.output, stage.clock)?;
        universe.connect(previous, stage.input)?;
        universe.connect(stage.output, bit)?;
        previous = stage.output;
    }
    universe.connect(previous, twist.input)?;
    let words = universe.probe(word.output);
    universe.run_until(12.ns())?;
    let words = Vec::from_iter(words.values().iter().map(LogicVec::to_string));
    assert_eq!(words, ["000", "100", "110", "111", "011", "001", "000"]);
    Ok(())
}

#[test]
fn a_flip_flop_fed_its_own_inverse_halves_the_clock() -> Result<()> {
    let mut harness = Harness::timed(FlipFlop::new().initial(Logic::Zero));
    let ports = *harness;
    harness.universe().connect(ports.inverse, ports.input)?;
    harness.feed_at(ports.clock, wave("01010101"))?;
    let output = harness.probe(ports.output);
    harness.run()?;
    assert_eq!(trace(&output, 8), "01100110");
    Ok(())
}
