//! The rule for time at each kind of wall, loops through wormholes, and a domain of one's own.

use cosimo::extend::{Domain, Graph, Pace, Scheduler};
use cosimo::prelude::*;

use crate::stars::{Count, act, plus, rates, script};

type Ends = (Input<i64>, Output<i64>);

fn sum_of(galaxy: &mut Galaxy, count: usize) -> Result<Ends> {
    let star = galaxy.add("sum", rates(&[count], &[1]));
    Ok((star.inputs[0], star.outputs[0]))
}

/// Feeds `ends` with 1, 2, 3.. at 1, 2, 3.. ns, and returns the times in ns and the values.
fn response(
    count: u64,
    build: impl FnOnce(&mut Galaxy) -> Result<Ends>,
) -> Result<Vec<(u128, i64)>> {
    let mut universe = Universe::new(De::default());
    let source = universe.add("source", script((1..=count).map(|n| (n.ns(), n as i64))));
    let (input, output) = build(&mut universe)?;
    let sink = universe.add("sink", plus(0));
    universe.connect(source.output, input)?;
    universe.connect(output, sink.input)?;
    let probe = universe.probe(sink.output);
    universe.run_until(100.ns())?;
    Ok(probe
        .events()
        .into_iter()
        .map(|(time, value)| (time.as_fs() / 1_000_000, value))
        .collect())
}

#[test]
fn dataflow_in_de_answers_at_the_time_of_the_particle_that_completes_it() -> Result<()> {
    assert_eq!(
        response(7, |de| de
            .wormhole("w", Sdf::default(), |sdf| sum_of(sdf, 3)))?,
        [(3, 6), (6, 15)]
    );
    assert_eq!(
        response(7, |de| de
            .wormhole("w", Ddf::default(), |ddf| sum_of(ddf, 3)))?,
        [(3, 6), (6, 15)]
    );
    Ok(())
}

#[test]
fn with_a_period_an_iteration_waits_for_its_tick() -> Result<()> {
    let paced = response(6, |de| {
        de.wormhole("w", Sdf::default().period(10.ns()), |sdf| sum_of(sdf, 2))
    })?;
    assert_eq!(paced, [(2, 3), (10, 7), (20, 11)]);
    Ok(())
}

#[test]
fn a_wormhole_with_no_input_needs_a_period() -> Result<()> {
    let source = |domain: Sdf| {
        let mut universe = Universe::new(De::default());
        let count = universe.wormhole("w", domain, |sdf| Ok(sdf.add("count", Count::default())))?;
        let probe = universe.probe(count.output);
        universe.run_until(10.ns()).map(|_| probe.events())
    };
    assert_eq!(
        source(Sdf::default().period(4.ns()))?,
        [(Time::ZERO, 0), (4.ns(), 1), (8.ns(), 2)]
    );
    assert_eq!(source(Sdf::default()).unwrap_err().path(), Some("w"));
    Ok(())
}

/// A DE galaxy that starts at -1, and follows its input `delay` late.
fn lag(galaxy: &mut Galaxy, delay: Time) -> Result<Ends> {
    galaxy.wormhole("lag", De::default(), |de| {
        let (star, (result, output)) = (de.add("star", plus(0)), de.port("output"));
        de.merge([star.output.delayed(delay).primed([-1])], result)?;
        Ok((star.input, output))
    })
}

#[test]
fn sdf_samples_the_de_inside_it_whose_events_keep_their_own_times() -> Result<()> {
    let mut universe = Universe::new(Sdf::default().period(10.ns()).iterations(5));
    let (source, sink) = (
        universe.add("source", Count::default()),
        universe.add("sink", plus(0)),
    );
    let (input, output) = lag(&mut universe, 15.ns())?;
    universe.connect(source.output, input)?;
    universe.connect(output, sink.input)?;
    let (inside, sampled) = (universe.probe(output), universe.probe(sink.output));
    universe.run()?;
    assert_eq!(
        inside.events(),
        [(Time::ZERO, -1), (15.ns(), 0), (25.ns(), 1), (35.ns(), 2)]
    );
    assert_eq!(sampled.values(), [-1, -1, 0, 1, 2]);
    Ok(())
}

#[test]
fn time_passes_through_four_levels() -> Result<()> {
    let deep = response(6, |de| {
        de.wormhole("ddf", Ddf::default(), |ddf| {
            let odd = ddf.add(
                "odd",
                act(|value, output, cx| {
                    cx.put_all(output, (value % 2 == 1).then_some(value));
                    Ok(())
                }),
            );
            let (input, output) = ddf.wormhole("sdf", Sdf::default(), |sdf| lag(sdf, 1500.ps()))?;
            ddf.connect(odd.output, input)?;
            Ok((odd.input, output))
        })
    })?;
    assert_eq!(deep, [(1, -1), (3, 1), (5, 3)]);
    Ok(())
}

#[test]
fn ddf_in_sdf_passes_its_declared_rates_and_is_held_to_them() -> Result<()> {
    let run = |rate: usize| {
        let mut universe = Universe::new(Sdf::default().iterations(3));
        let (source, sink) = (
            universe.add("source", Count::default()),
            universe.add("sink", plus(0)),
        );
        let (input, output) = universe.wormhole("w", Ddf::default(), |ddf| {
            let ((input, inside), (sum, output)) = (ddf.port("input"), sum_of(ddf, 2)?);
            ddf.rate(input, rate)?;
            ddf.connect(inside, sum).map(|()| (input, output))
        })?;
        universe.connect(source.output, input)?;
        universe.connect(output, sink.input)?;
        let probe = universe.probe(sink.output);
        universe.run().map(|_| probe.values())
    };
    assert_eq!(run(2)?, [1, 5, 9]);
    assert!(
        run(1)
            .unwrap_err()
            .message()
            .contains("`w.sum.outputs[0]` has produced too few")
    );
    Ok(())
}

/// An accumulator whose sum goes out of the wormhole, through a DE star, and back in.
fn accumulate(de: &mut Galaxy, domain: impl Domain, initial: &[i64]) -> Result<Ends> {
    let (sum, back) = de.wormhole("w", domain, |inner| {
        let (sum, (back, inside)) = (inner.add("sum", rates(&[1, 1], &[1])), inner.port("back"));
        inner
            .connect(inside.primed(initial.to_vec()), sum.inputs[1])
            .map(|()| (sum, back))
    })?;
    let outside = de.add("outside", plus(0));
    de.connect(sum.outputs[0], outside.input)?;
    de.connect(outside.output, back)?;
    Ok((sum.inputs[0], outside.output))
}

#[test]
fn a_loop_that_is_broken_inside_a_wormhole_is_no_loop() -> Result<()> {
    let sums = [(1, 101), (2, 103), (3, 106), (4, 110)];
    assert_eq!(
        response(4, |de| accumulate(de, Sdf::default(), &[100]))?,
        sums
    );
    assert_eq!(
        response(4, |de| accumulate(de, Ddf::default(), &[100]))?,
        sums
    );
    Ok(())
}

#[test]
fn nor_is_a_second_pass_along_another_path() -> Result<()> {
    let twice = response(2, |de| {
        let [first, second] = de.wormhole("w", Sdf::default(), |sdf| {
            Ok([("first", 10), ("second", 100)].map(|(name, n)| sdf.add(name, plus(n))))
        })?;
        let between = de.add("between", plus(1000));
        de.connect(first.output, between.input)?;
        de.connect(between.output, second.input)?;
        Ok((first.input, second.output))
    })?;
    assert_eq!(twice, [(1, 1111), (2, 1112)]);
    Ok(())
}

#[test]
fn a_real_loop_through_a_wormhole_is_refused() {
    let error = response(1, |de| accumulate(de, Sdf::default(), &[]))
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("a loop has no delay") && error.contains("outside.output -> w.back"),
        "{error}"
    );
}

#[test]
fn a_panic_inside_names_the_star_inside() {
    let error = response(1, |de| {
        de.wormhole("w", Sdf::default(), |sdf| {
            Ok(sdf.add("fragile", act(|_, _, _| panic!("oh"))))
        })
        .map(|star| (star.input, star.output))
    });
    assert_eq!(
        error.unwrap_err().to_string(),
        "w.fragile at 1 ns: panicked: oh"
    );
}

#[test]
fn a_circuit_in_a_wormhole_is_refused_by_name() -> Result<()> {
    let mut universe = Universe::new(Sdf::default());
    universe.wormhole("w", De::default(), |de| {
        Ok(de.add("rc", Circuit::from_text("RC\nR1 a 0 1")?))
    })?;
    let error = universe.run().unwrap_err();
    assert!(
        error.path() == Some("w.rc") && error.message().contains("unsupported"),
        "{error}"
    );
    Ok(())
}

/// A pipeline: each cycle fires the stars that had work when it began, so a particle moves one stage.
struct Pipeline(Time);

struct Cycles {
    period: Time,
    next: Time,
}

impl Domain for Pipeline {
    fn pace(&self) -> Pace {
        Pace::Dynamic
    }

    fn schedule(&self, _: &mut Graph) -> Result<Box<dyn Scheduler>> {
        Ok(Box::new(Cycles {
            period: self.0,
            next: self.0,
        }))
    }
}

impl Scheduler for Cycles {
    fn run_until(&mut self, graph: &mut Graph, limit: Time) -> Result<()> {
        while self.next <= limit {
            graph.set_now(self.next);
            self.next += self.period;
            let has_work = |&star: &usize| {
                graph.backlog(star) > 0 || graph.inputs(star).any(|input| graph.waiting(input) > 0)
            };
            for star in Vec::from_iter(graph.stars().filter(has_work)) {
                graph.fire(star, None)?;
            }
        }
        graph.set_now(limit);
        Ok(())
    }

    fn next_time(&mut self, _: &mut Graph) -> Option<Time> {
        Some(self.next)
    }
}

#[test]
fn a_domain_from_outside_the_crate_works_in_a_wormhole() -> Result<()> {
    // The entry, the star and the exit are three stages.
    let piped = response(2, |de| {
        de.wormhole("w", Pipeline(10.ns()), |inner| sum_of(inner, 1))
    })?;
    assert_eq!(piped, [(30, 1), (40, 2)]);
    Ok(())
}

#[test]
fn unconnected_paths_through_sdf_do_not_wait_for_each_other() -> Result<()> {
    let busy = response(3, |de| {
        let [idle, busy] = de.wormhole("w", Sdf::default(), |sdf| {
            Ok(["idle", "busy"].map(|name| sdf.add(name, plus(1))))
        })?;
        let silent = de.add("silent", plus(0));
        de.connect(silent.output, idle.input)
            .map(|()| (busy.input, busy.output))
    })?;
    assert_eq!(busy, [(1, 2), (2, 3), (3, 4)]);
    Ok(())
}

#[test]
fn inside_ddf_they_are_refused() -> Result<()> {
    let mut universe = Universe::new(Ddf::default());
    universe.wormhole("w", Sdf::default(), |sdf| {
        Ok(["one", "other"].map(|name| sdf.add(name, Count::default())))
    })?;
    assert_eq!(
        universe.run().unwrap_err().message(),
        "no arc joins `w.one` and `w.other`"
    );
    Ok(())
}

#[test]
fn a_time_that_never_comes_is_refused_with_wormholes_too() -> Result<()> {
    let mut universe = Universe::new(Sdf::default());
    let source = universe.add("source", Count::default());
    let (input, _) = lag(&mut universe, 1.ns())?;
    universe.connect(source.output, input)?;
    assert!(
        universe
            .run_until(5.ns())
            .unwrap_err()
            .message()
            .contains("would never reach 5 ns")
    );
    Ok(())
}
