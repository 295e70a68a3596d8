//! Each failure names its place and its cause.

use cosimo::ErrorKind;
use cosimo::prelude::*;

use crate::stars::{Act, act, plus, script};

/// The error of a run in which `star`, two galaxies down, gets one particle at 5 ns.
fn error_of(star: Act) -> Error {
    let mut universe = Universe::new(De::default());
    let source = universe.add("source", script([(5.ns(), 1)]));
    let star = universe
        .nest("outer", |outer| {
            outer.nest("inner", |inner| Ok(inner.add("victim", star)))
        })
        .unwrap();
    universe.connect(source.output, star.input).unwrap();
    let error = universe.run().unwrap_err();
    assert_eq!(
        (error.path(), error.time()),
        (Some("outer.inner.victim"), Some(5.ns()))
    );
    assert!(universe.run().is_err(), "a failed universe must not run on");
    error
}

#[test]
fn an_error_carries_the_path_and_the_time() {
    let error = error_of(act(|_, _, _| Err(Error::simulation("too hot"))));
    assert_eq!(error.to_string(), "outer.inner.victim at 5 ns: too hot");
}

#[test]
fn so_does_a_panic() {
    assert_eq!(
        error_of(act(|value, _, _| panic!("got {value}"))).message(),
        "panicked: got 1"
    );
}

#[test]
fn a_timer_in_the_past_is_an_error() {
    let error = error_of(act(|_, _, cx| {
        cx.wake_at(4.ns());
        Ok(())
    }));
    assert!(error.message().contains("in the past, at 4 ns"), "{error}");
}

#[test]
fn overflow_of_time_is_an_error() {
    let error = error_of(act(|value, output, cx| {
        cx.put_after(output, Time::MAX - 1.ns(), value);
        cx.wake_after(Time::MAX - 1.ns());
        Ok(())
    }));
    assert_eq!(error.message(), "simulated time overflows");
}

fn ring(close: impl FnOnce(Output<i64>) -> cosimo::Route<i64>) -> Universe {
    let mut universe = Universe::new(De::default().microstep_limit(100));
    let source = universe.add("source", script([(3.ns(), 0)]));
    let [a, b, c, bystander] = ["a", "b", "c", "bystander"].map(|name| universe.add(name, plus(1)));
    universe
        .merge([source.output.into(), close(c.output)], a.input)
        .unwrap();
    universe.connect(a.output, b.input).unwrap();
    universe.connect(b.output, c.input).unwrap();
    universe.connect(c.output, bystander.input).unwrap();
    universe
}

#[test]
fn a_loop_with_no_delay_is_refused_and_named_whole() {
    let error = ring(Into::into).run().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert_eq!(
        error.message(),
        "a loop has no delay: a.output -> b.input, b.output -> c.input, c.output -> a.input"
    );
}

#[test]
fn a_delay_breaks_the_loop() {
    let mut universe = ring(|output| output.delayed(1.ns()));
    universe.run_until(12.ns()).unwrap();
    assert_eq!(universe.stats().firings, 10 * 4);
}

#[test]
fn a_runaway_at_one_instant_hits_the_limit() {
    let error = ring(|output| output.delayed(Time::ZERO)).run().unwrap_err();
    assert_eq!(
        (error.kind(), error.time()),
        (ErrorKind::Simulation, Some(3.ns()))
    );
    assert!(error.message().contains("limit of 100 rounds"), "{error}");
    assert!(error.message().contains("c.output -> a.input"), "{error}");
}

#[test]
fn ideal_drivers_in_conflict_are_named_by_their_ports() -> Result<()> {
    let mut universe = Universe::new(De::default());
    let circuit = universe.add("circuit", Circuit::from_text("Load\nR1 line 0 1k")?);
    for (name, value) in [("left", Logic::One), ("right", Logic::Zero)] {
        let source = universe.add(name, script([(Time::ZERO, value)]));
        universe.connect(
            source.output,
            circuit.node("line").family(Family::default().rout(0.0)),
        )?;
    }
    let error = universe.run_until(1.ns()).unwrap_err().to_string();
    assert!(
        error.contains("left.output (driving line)") && error.contains("right.output"),
        "{error}"
    );
    Ok(())
}
