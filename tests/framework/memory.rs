//! What the schedulers allocate.

#[path = "../../benches/scheduler/models.rs"]
mod models;

use allocation_counter::measure;
use cosimo::prelude::*;

use crate::stars::{Count, act, plus, rates};

fn allocations_after_warming_up(universe: &mut Universe, span: Time) -> u64 {
    universe.run_until(span).unwrap();
    measure(|| _ = universe.run_until(span * 2).unwrap()).count_total
}

#[test]
fn de_allocates_nothing_for_an_event() {
    for (name, build) in models::MODELS {
        let models::Model {
            mut universe,
            span,
            events,
        } = build(400_000).unwrap();
        let count = allocations_after_warming_up(&mut universe, span);
        assert!(events(&universe) > 790_000);
        // With random delays, a queue now and then sets a new record and grows.
        assert!(
            count <= if name == "phold" { 400 } else { 0 },
            "{name} allocated {count} times"
        );
    }
}

#[test]
fn nor_does_dataflow_or_a_wormhole() -> Result<()> {
    let period = 1.ns();
    for mut universe in [
        Universe::new(Sdf::default().period(period)),
        Universe::new(Ddf::default().period(period)),
    ] {
        let (source, sum) = (
            universe.add("source", Count::default()),
            universe.add("sum", rates(&[3], &[2])),
        );
        let inner = universe.wormhole("w", De::default(), |de| Ok(de.add("inner", plus(1))))?;
        let sink = universe.add("sink", rates(&[5], &[]));
        universe.connect(source.output, sum.inputs[0])?;
        universe.connect(sum.outputs[0], inner.input)?;
        universe.connect(inner.output, sink.inputs[0])?;
        assert_eq!(allocations_after_warming_up(&mut universe, 10.us()), 0);
    }
    Ok(())
}

#[test]
fn nor_does_a_circuit_in_a_loop() -> Result<()> {
    #[derive(Default, Ports)]
    struct Inverter {
        input: In<Logic>,
        output: Out<Logic>,
    }
    impl Star for Inverter {
        fn go(&mut self, cx: &mut Firing) -> Result<()> {
            cx.get(&self.input)
                .into_iter()
                .for_each(|value| cx.put(&self.output, !value));
            Ok(())
        }
    }
    let mut universe = Universe::new(De::default());
    let rc = universe.add(
        "rc",
        Circuit::from_text("RC\nR1 a b 1k\nC1 b 0 1p")?.uic(true),
    );
    let inverter = universe.add("inverter", Inverter::default());
    universe.connect(
        rc.node("b")
            .family(Family::default().thresholds(1.0, 2.0).hold(true)),
        inverter.input,
    )?;
    universe.connect(inverter.output, rc.node("a"))?;
    assert_eq!(allocations_after_warming_up(&mut universe, 10.us()), 0);
    assert!(universe.stats().firings > 50_000);
    Ok(())
}

#[test]
fn cancelled_timers_do_not_pile_up() -> Result<()> {
    let mut universe = Universe::new(De::default());
    let mut watchdog = None;
    let star = universe.add(
        "star",
        act(move |value, output, cx| {
            watchdog
                .replace(cx.wake_after(1.s()))
                .into_iter()
                .for_each(|timer| assert!(cx.cancel(timer)));
            cx.put(output, value);
            Ok(())
        }),
    );
    universe.connect(star.output.delayed(1.ns()).primed([0]), star.input)?;
    assert_eq!(allocations_after_warming_up(&mut universe, 100.us()), 0);
    Ok(())
}

#[test]
fn a_million_stars_fit_in_a_gigabyte() {
    let usage = measure(|| {
        let mut model = models::chain_of(1_000_000, 1_000_000).unwrap();
        model.universe.run_until(model.span).unwrap();
        assert_eq!((model.events)(&model.universe), 1_000_000);
    });
    assert!(usage.bytes_max < 1_000_000_000, "{} bytes", usage.bytes_max);
}
