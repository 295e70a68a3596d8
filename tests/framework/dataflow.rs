//! SDF and DDF: schedules, ends of runs, and explanations.

use cosimo::prelude::*;
use cosimo::{Ending, ErrorKind};

use crate::stars::{Count, act, plus, rates};

#[test]
fn cd_to_dat_has_its_known_repetitions_and_least_buffers() -> Result<()> {
    let mut universe = Universe::new(Sdf::default().iterations(1));
    let stages = [(0, 1), (1, 2), (3, 2), (7, 8), (7, 5), (1, 0)];
    let stars: Vec<_> = (stages.iter().zip('a'..))
        .map(|(&(read, written), name)| universe.add(name, rates(&[read], &[written])))
        .collect();
    for pair in stars.windows(2) {
        universe.connect(pair[0].outputs[0], pair[1].inputs[0])?;
    }
    let schedule = universe.schedule()?;
    universe.run()?;
    assert_eq!(
        Vec::from_iter(stars.iter().map(|star| universe.star(star).firings)),
        [147, 147, 98, 28, 32, 160]
    );
    assert_eq!(
        Vec::from_iter(
            stars[1..]
                .iter()
                .map(|star| universe.star(star).most_waiting)
        ),
        [1, 4, 8, 14, 5]
    );
    assert!(
        schedule.contains("c fires 98")
            && schedule.contains("d.outputs[0] -> e.inputs[0] holds 14"),
        "{schedule}"
    );
    assert!(
        schedule.contains("2(a b)"),
        "the order is folded into loops: {schedule}"
    );
    Ok(())
}

#[test]
fn inconsistent_rates_name_the_arcs_in_conflict() -> Result<()> {
    let mut universe = Universe::new(Sdf::default());
    let source = universe.add("source", Count::default());
    let fork = universe.add("fork", rates(&[1], &[1, 1]));
    let halve = universe.add("halve", rates(&[2], &[1]));
    let join = universe.add("join", rates(&[1, 1], &[]));
    universe.connect(source.output, fork.inputs[0])?;
    universe.connect(fork.outputs[0], halve.inputs[0])?;
    universe.connect(halve.outputs[0], join.inputs[0])?;
    universe.connect(fork.outputs[1], join.inputs[1])?;
    let error = universe.run().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert_eq!(
        Vec::from_iter(error.message().lines().skip(1).map(str::trim)),
        [
            "fork.outputs[0] -> halve.inputs[0] (writes 1, reads 2)",
            "halve.outputs[0] -> join.inputs[0] (writes 1, reads 1)",
            "fork.outputs[1] -> join.inputs[1] (writes 1, reads 1)",
        ]
    );
    Ok(())
}

#[test]
fn a_deadlock_names_what_each_arc_holds_and_needs() -> Result<()> {
    for mut universe in [Universe::new(Sdf::default()), Universe::new(Ddf::default())] {
        let (a, b) = (
            universe.add("a", rates(&[3], &[3])),
            universe.add("b", plus(0)),
        );
        universe.connect(a.outputs[0], b.input)?;
        universe.connect(b.output.primed([0, 0]), a.inputs[0])?;
        let error = universe.run().unwrap_err().to_string();
        assert!(
            error.contains("deadlock")
                && error.contains("b.output -> a.inputs[0] (holds 2, needs 3)"),
            "{error}"
        );
        assert!(
            error.contains("a.outputs[0] -> b.input (holds 0, needs 1)"),
            "{error}"
        );
    }
    Ok(())
}

fn error_behind_a_source(mut universe: Universe, star: crate::stars::Act) -> String {
    let (source, star) = (
        universe.add("source", Count::default()),
        universe.add("star", star),
    );
    universe.connect(source.output, star.input).unwrap();
    universe.probe(star.output);
    universe.run().unwrap_err().to_string()
}

#[test]
fn a_star_that_breaks_its_rate_or_uses_time_is_an_error() {
    let silent = error_behind_a_source(
        Universe::new(Sdf::default().block(1)),
        act(|_, _, _| Ok(())),
    );
    assert!(
        silent.starts_with("star at 0 s: it wrote 0 particles in one firing on star.output"),
        "{silent}"
    );
    let late = act(|value, output, cx| {
        cx.put_after(output, 1.ns(), value);
        Ok(())
    });
    assert!(
        error_behind_a_source(Universe::new(Ddf::default()), late)
            .contains("dataflow has no timers")
    );
}

#[test]
fn an_open_input_and_a_time_that_never_comes_are_refused() {
    let mut universe = Universe::new(Sdf::default());
    universe.add("star", plus(0));
    assert_eq!(universe.run().unwrap_err().path(), Some("star.input"));
    let mut universe = Universe::new(Sdf::default());
    universe.add("source", Count::default());
    assert!(
        universe
            .run_until(1.ns())
            .unwrap_err()
            .message()
            .contains("would never reach 1 ns")
    );
}

#[test]
fn all_that_a_finishing_source_sent_still_arrives() -> Result<()> {
    for mut universe in [Universe::new(Sdf::default()), Universe::new(Ddf::default())] {
        let source = universe.add(
            "source",
            Count {
                limit: Some(1003),
                ..Count::default()
            },
        );
        let pairs = universe.add("pairs", rates(&[2], &[1]));
        universe.connect(source.output, pairs.inputs[0])?;
        let sums = universe.probe(pairs.outputs[0]);
        assert_eq!(universe.run()?.ending, Ending::Finished);
        assert_eq!(
            sums.values(),
            Vec::from_iter((0..501).map(|pair| 4 * pair + 1))
        );
    }
    Ok(())
}

#[test]
fn a_period_puts_iterations_in_time_and_lets_a_run_pause() -> Result<()> {
    let mut universe = Universe::new(Sdf::default().period(10.ns()));
    let source = universe.add("source", Count::default());
    let probe = universe.probe(source.output);
    assert_eq!(universe.run_until(15.ns())?.time, 15.ns());
    universe.run_until(20.ns())?;
    assert_eq!(
        probe.events(),
        [(Time::ZERO, 0), (10.ns(), 1), (20.ns(), 2)]
    );
    Ok(())
}

/// Passes on one particle in `keep`, on average.
fn sieve(keep: i64) -> crate::stars::Act {
    act(move |value, output, cx| {
        cx.put_all(output, (value % keep == 0).then_some(value));
        Ok(())
    })
}

#[test]
fn ddf_holds_a_fast_source_back_for_a_slow_one() -> Result<()> {
    let mut universe = Universe::new(Ddf::default().iterations(10_000));
    let (fast, slow) = (
        universe.add("fast", Count::default()),
        universe.add("slow", Count::default()),
    );
    let (sieve, join) = (
        universe.add("sieve", sieve(10)),
        universe.add("join", rates(&[1, 1], &[])),
    );
    universe.connect(slow.output, sieve.input)?;
    universe.connect(fast.output, join.inputs[0])?;
    universe.connect(sieve.output, join.inputs[1])?;
    universe.run()?;
    assert_eq!(
        (
            universe.star(&join).firings,
            universe.star(&join).most_waiting
        ),
        (1000, 1)
    );
    Ok(())
}

#[test]
fn a_graph_with_no_bounded_run_names_the_arc_that_grows() -> Result<()> {
    let mut universe = Universe::new(Ddf::default().buffer_limit(500));
    let source = universe.add("source", Count::default());
    let (sieve, join) = (
        universe.add("sieve", sieve(2)),
        universe.add("join", rates(&[1, 1], &[])),
    );
    universe.connect(source.output, sieve.input)?;
    universe.connect(source.output, join.inputs[0])?;
    universe.connect(sieve.output, join.inputs[1])?;
    assert_eq!(
        universe.run().unwrap_err().message(),
        "over 500 particles have piled up on source.output -> join.inputs[0]"
    );
    Ok(())
}

#[test]
fn a_star_may_write_to_itself_while_it_holds_a_slice() -> Result<()> {
    #[derive(Default, Ports)]
    struct Fibonacci {
        input: In<i64>,
        output: Out<i64>,
    }
    impl Star for Fibonacci {
        fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
            setup.past(&self.input, 1, 0);
            Ok(())
        }

        fn go(&mut self, cx: &mut Firing) -> Result<()> {
            let window = cx.take(&self.input, 1)?;
            cx.put_all(&self.output, [window.with_past().iter().sum()]);
            Ok(())
        }
    }
    let mut universe = Universe::new(Sdf::default().iterations(8));
    let star = universe.add("star", Fibonacci::default());
    universe.connect(star.output.primed([1]), star.input)?;
    let probe = universe.probe(star.output);
    universe.run()?;
    assert_eq!(probe.values(), [1, 2, 3, 5, 8, 13, 21, 34]);
    Ok(())
}
