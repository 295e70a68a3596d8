//! Stars whose rates depend on their data, and those that move particles in time.

use cosimo_domains::Sdf;
use cosimo_kernel::{Result, TimeUnits};
use cosimo_models::Harness;
use cosimo_models::signal::*;

use crate::support::*;

#[test]
fn a_switch_sorts_particles() -> Result<()> {
    let mut harness = Harness::dataflow(Switch::new(2));
    harness.feed(harness.input, "abcd".chars())?;
    harness.feed(harness.control, [true, false, false, true])?;
    let outputs = [0, 1].map(|way| harness.probe(harness.outputs[way]));
    harness.run()?;
    assert_eq!(
        outputs.map(|output| String::from_iter(output.values())),
        ["bc", "ad"]
    );
    Ok(())
}

#[test]
fn a_select_keeps_other_inputs_waiting_in_dataflow() -> Result<()> {
    let mut harness = Harness::dataflow(Select::new(2));
    harness.feed(harness.inputs[0], "ab".chars())?;
    harness.feed(harness.inputs[1], "XYZ".chars())?;
    harness.feed(harness.control, [1_usize, 1, 0, 0, 1])?;
    let output = harness.probe(harness.output);
    harness.run()?;
    assert_eq!(String::from_iter(output.values()), "XYabZ");
    Ok(())
}

#[test]
fn a_select_drops_other_inputs_in_time() -> Result<()> {
    let mut harness = Harness::timed(Select::new(2));
    harness.feed_at(harness.inputs[0], at_ns([(1, 'a'), (3, 'b')]))?;
    harness.feed_at(harness.inputs[1], at_ns([(1, 'X'), (4, 'Y')]))?;
    harness.feed_at(harness.control, at_ns([(0, false), (2, true), (9, false)]))?;
    let output = harness.probe(harness.output);
    harness.run()?;
    assert_eq!(output.events(), at_ns([(1, 'a'), (4, 'Y')]));
    Ok(())
}

#[test]
fn a_wrong_control_is_an_error_with_its_time() -> Result<()> {
    for (control, words) in [
        ((1, 2_usize), "star at 1 ns: `control` is 2"),
        ((5, 0), "before `control`"),
    ] {
        let mut harness = Harness::timed(Switch::new(2));
        harness.feed_at(harness.input, at_ns([(1, ())]))?;
        harness.feed_at(harness.control, at_ns([control]))?;
        assert_fails(harness.run(), words);
    }
    Ok(())
}

#[test]
fn repeat_follows_its_count() -> Result<()> {
    let mut harness = Harness::dataflow(Repeat::new());
    harness.feed(harness.input, "abc".chars())?;
    harness.feed(harness.count, [2, 0, 3])?;
    let output = harness.probe(harness.output);
    harness.run()?;
    assert_eq!(String::from_iter(output.values()), "aaccc");
    Ok(())
}

#[test]
fn a_filter_runs_in_ddf_and_is_refused_by_sdf() -> Result<()> {
    let run = |mut harness: Harness<FilterMap<u32, u32, _>>| {
        harness.feed(harness.input, [1, 4, 5])?;
        let output = harness.probe(harness.output);
        harness.run().map(|_| output.values())
    };
    let less_three = |x: u32| x.checked_sub(3);
    assert_eq!(run(Harness::dataflow(FilterMap::new(less_three)))?, [1, 2]);
    assert_fails(
        run(Harness::new(Sdf::default(), FilterMap::new(less_three))),
        "need DDF",
    );
    Ok(())
}

#[test]
fn zip_pairs_two_types() -> Result<()> {
    let mut harness = Harness::dataflow(Zip::new(str::repeat));
    harness.feed(harness.left, ["a", "b"])?;
    harness.feed(harness.right, [2, 1])?;
    let output = harness.probe(harness.output);
    harness.run()?;
    assert_eq!(output.values(), ["aa", "b"]);
    Ok(())
}

#[test]
fn a_merge_and_a_delay_close_a_loop() -> Result<()> {
    let mut harness = Harness::timed(Merge::new(2));
    harness.feed_at(harness.inputs[0], at_ns([(0, 'a'), (3, 'b')]))?;
    let (output, back) = (harness.output, harness.inputs[1]);
    let delay = harness.universe().add("delay", Delay::new(3.ns()));
    harness.universe().connect(output, delay.input)?;
    harness.universe().connect(delay.output, back)?;
    let output = harness.probe(output);
    harness.run_until(6.ns())?;
    assert_eq!(
        output.events(),
        at_ns([(0, 'a'), (3, 'b'), (3, 'a'), (6, 'b'), (6, 'a')])
    );
    Ok(())
}

#[test]
fn sample_and_hold_takes_the_latest_value_at_each_edge() -> Result<()> {
    let mut harness = Harness::timed(SampleHold::new());
    harness.feed_at(harness.input, at_ns([(2, 'a'), (4, 'b'), (5, 'c')]))?;
    harness.feed_at(harness.clock, wave("01010101"))?;
    let output = harness.probe(harness.output);
    harness.run()?;
    assert_eq!(output.events(), at_ns([(3, 'a'), (5, 'c'), (7, 'c')]));
    Ok(())
}
