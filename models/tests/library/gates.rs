//! Gates and nets.

use cosimo_domains::De;
use cosimo_kernel::{Logic, Probe, Result, TimeUnits, Universe};
use cosimo_models::Harness;
use cosimo_models::digital::*;
use cosimo_models::signal::Timetable;

use crate::support::*;

// The tables of IEEE 1164, as GHDL evaluates them. Rows and columns are in the order `UX01ZWLH-`.
const AND: &str =
    "UU0UUU0UU UX0XXX0XX 000000000 UX01XX01X UX0XXX0XX UX0XXX0XX 000000000 UX01XX01X UX0XXX0XX";
const OR: &str =
    "UUU1UUU1U UXX1XXX1X UX01XX01X 111111111 UXX1XXX1X UXX1XXX1X UX01XX01X 111111111 UXX1XXX1X";
const XOR: &str =
    "UUUUUUUUU UXXXXXXXX UX01XX01X UX10XX10X UXXXXXXXX UXXXXXXXX UX01XX01X UX10XX10X UXXXXXXXX";
const NAND: &str =
    "UU1UUU1UU UX1XXX1XX 111111111 UX10XX10X UX1XXX1XX UX1XXX1XX 111111111 UX10XX10X UX1XXX1XX";
const NOR: &str =
    "UUU0UUU0U UXX0XXX0X UX10XX10X 000000000 UXX0XXX0X UXX0XXX0X UX10XX10X 000000000 UXX0XXX0X";
const XNOR: &str =
    "UUUUUUUUU UXXXXXXXX UX10XX10X UX01XX01X UXXXXXXXX UXXXXXXXX UX10XX10X UX01XX01X UXXXXXXXX";
const RESOLVED: &str =
    "UUUUUUUUU UXXXXXXXX UX0X0000X UXX11111X UX01ZWLHX UX01WWWWX UX01LWLWX UX01HWWHX UXXXXXXXX";

macro_rules! assert_table {
    ($star:expr, $table:expr) => {
        let mut harness = Harness::dataflow($star);
        harness.feed(
            harness.inputs[0],
            Logic::ALL.into_iter().flat_map(|row| [row; 9]),
        )?;
        harness.feed(harness.inputs[1], Logic::ALL.repeat(9))?;
        let output = harness.probe(harness.output);
        harness.run()?;
        assert_eq!(output.values(), bits(&$table.replace(' ', "")));
    };
}

#[test]
fn every_entry_of_every_table_is_the_standards() -> Result<()> {
    assert_table!(Gate::and(2), AND);
    assert_table!(Gate::or(2), OR);
    assert_table!(Gate::xor(2), XOR);
    assert_table!(Gate::nand(2), NAND);
    assert_table!(Gate::nor(2), NOR);
    assert_table!(Gate::xnor(2), XNOR);
    assert_table!(Net::new(2), RESOLVED);
    assert_eq!(buffer(Buffer::inverting(), "UX01ZWLH-", 9)?, "UX10XX10X");
    assert_eq!(buffer(Buffer::new(), "UX01ZWLH-", 9)?, "UX01XX01X");
    Ok(())
}

fn buffer(star: Buffer, input: &str, length: u64) -> Result<String> {
    let mut harness = Harness::timed(star);
    harness.feed_at(harness.input, wave(input))?;
    let output = harness.probe(harness.output);
    harness.run()?;
    Ok(trace(&output, length))
}

#[test]
fn an_inertial_delay_swallows_only_shorter_pulses() -> Result<()> {
    let input = "000100011000";
    assert_eq!(
        buffer(Buffer::new().delay(2.ns()), input, 13)?,
        "UU00000001100"
    );
    assert_eq!(
        buffer(Buffer::new().transport_delay(2.ns()), input, 13)?,
        "UU00010001100"
    );
    Ok(())
}

#[test]
fn a_wide_gate_sends_only_changes() -> Result<()> {
    let mut harness = Harness::timed(Gate::xor(3));
    for (index, input) in ["0101", "0111", "0001"].into_iter().enumerate() {
        harness.feed_at(harness.inputs[index], wave(input))?;
    }
    let output = harness.probe(harness.output);
    harness.run()?;
    assert_eq!(output.events(), at_ns([(0, Logic::Zero), (2, Logic::One)]));
    Ok(())
}

fn cross_coupled(gate: fn() -> Gate) -> Result<Probe<Logic>> {
    let mut universe = Universe::new(De::default());
    let gates = ["upper", "lower"].map(|name| universe.add(name, gate()));
    for (side, input) in ["10000010", "00010000"].into_iter().enumerate() {
        let source = universe.add(format!("source{side}"), Timetable::new(wave(input)));
        universe.connect(source.output, gates[side].inputs[0])?;
        universe.connect(gates[1 - side].output, gates[side].inputs[1])?;
    }
    let output = universe.probe(gates[0].output);
    universe.run().map(|_| output)
}

#[test]
fn cross_coupled_gates_latch_only_with_a_delay() -> Result<()> {
    assert_fails(cross_coupled(|| Gate::nor(2)), "a loop has no delay");
    assert_eq!(
        trace(&cross_coupled(|| Gate::nor(2).delay(0.ns()))?, 8),
        "00011100"
    );
    assert_eq!(
        trace(&cross_coupled(|| Gate::nor(2).delay(100.ps()))?, 8),
        "U0001110"
    );
    Ok(())
}

#[test]
fn a_multiplexer_is_unknown_only_where_its_candidates_differ() -> Result<()> {
    let mut harness = Harness::timed(Multiplexer::new(4));
    for (index, input) in ["0", "1", "H", "1"].into_iter().enumerate() {
        harness.feed_at(harness.inputs[index], wave(input))?;
    }
    harness.feed_at(harness.select[0], wave("00101X"))?;
    harness.feed_at(harness.select[1], wave("010XX0"))?;
    let output = harness.probe(harness.output);
    harness.run()?;
    assert_eq!(trace(&output, 6), "011X1X");
    Ok(())
}

#[test]
fn tri_state_buffers_share_a_pulled_net() -> Result<()> {
    for (net, expected) in [
        (Net::new(2), "Z01XX"),
        (Net::new(2).pull_up(), "H01XX"),
        (Net::new(2).pull_down(), "L01XX"),
    ] {
        let mut universe = Universe::new(De::default());
        let net = universe.add("net", net);
        for (index, (data, enable)) in [("0", "0101X"), ("1", "00110")].into_iter().enumerate() {
            let driver = universe.add(format!("driver{index}"), TriState::new());
            for (input, text) in [(driver.input, data), (driver.enable, enable)] {
                let source = universe.add(format!("source{text}"), Timetable::new(wave(text)));
                universe.connect(source.output, input)?;
            }
            universe.connect(driver.output, net.inputs[index])?;
        }
        let output = universe.probe(net.output);
        universe.run()?;
        assert_eq!(trace(&output, 5), expected);
    }
    Ok(())
}
