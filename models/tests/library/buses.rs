//! Between bits, buses and numbers.

use cosimo_kernel::{LogicVec, Result};
use cosimo_models::Harness;
use cosimo_models::digital::*;

use crate::support::*;

fn buses(texts: &[&str]) -> Vec<LogicVec> {
    texts.iter().map(|text| text.parse().unwrap()).collect()
}

#[test]
fn numbers_cross_in_binary_and_twos_complement() -> Result<()> {
    let words = buses(&["100", "111", "011"]);
    assert_eq!(in_every_domain!(NumberToBus::signed(3), [-4, -1, 3]), words);
    assert_eq!(in_every_domain!(NumberToBus::unsigned(3), [4, 7, 3]), words);
    assert_eq!(in_every_domain!(BusToNumber::signed(3), words), [-4, -1, 3]);
    assert_eq!(in_every_domain!(BusToNumber::unsigned(3), words), [4, 7, 3]);
    assert_eq!(
        in_every_domain!(BusToNumber::unsigned(2).unknown(-1), buses(&["1X"])),
        [-1]
    );
    let widest = in_every_domain!(NumberToBus::signed(64), [i64::MIN]);
    assert_eq!(
        in_every_domain!(BusToNumber::signed(64), widest),
        [i64::MIN]
    );
    Ok(())
}

#[test]
fn what_has_no_counterpart_is_an_error() -> Result<()> {
    for (star, number) in [(NumberToBus::signed(3), 4), (NumberToBus::unsigned(3), -1)] {
        let mut harness = Harness::dataflow(star);
        harness.feed(harness.input, [number])?;
        assert_fails(harness.run(), "does not fit in 3");
    }
    for (bus, words) in [
        ("1X", "the bus is 1X"),
        ("101", "has 3 bits, but `width` is 2"),
    ] {
        let mut harness = Harness::dataflow(BusToNumber::unsigned(2));
        harness.feed(harness.input, buses(&[bus]))?;
        assert_fails(harness.run(), words);
    }
    Ok(())
}

#[test]
fn a_split_sends_only_the_bits_that_change() -> Result<()> {
    let mut harness = Harness::timed(BusSplit::new(2));
    harness.feed_at(harness.input, at_ns((0..).zip(buses(&["0Z", "1Z", "1H"]))))?;
    let outputs = [0, 1].map(|bit| harness.probe(harness.outputs[bit]));
    harness.run()?;
    assert_eq!(
        outputs.map(|output| output.values()),
        [bits("01"), bits("ZH")]
    );
    Ok(())
}
