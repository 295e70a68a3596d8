//! Connections, galaxies and probes.

use cosimo::Ending;
use cosimo::prelude::*;

use crate::stars::{plus, script};

#[test]
fn an_output_feeds_every_input_after_that_arcs_delay() -> Result<()> {
    let mut universe = Universe::new(De::default());
    let source = universe.add("source", script([(1.ns(), 10), (2.ns(), 20)]));
    let (near, far) = (universe.add("near", plus(1)), universe.add("far", plus(2)));
    universe.connect(source.output, near.input)?;
    universe.connect(source.output.delayed(5.ns()), far.input)?;
    let (near, far) = (universe.probe(near.output), universe.probe(far.output));
    let run = universe.run()?;
    assert_eq!((run.time, run.ending), (7.ns(), Ending::Finished));
    assert_eq!(near.events(), [(1.ns(), 11), (2.ns(), 21)]);
    assert_eq!(far.events(), [(6.ns(), 12), (7.ns(), 22)]);
    Ok(())
}

#[test]
fn delays_add_up_through_the_ports_of_galaxies() -> Result<()> {
    fn stage(galaxy: &mut Galaxy, amount: i64) -> Result<(Input<i64>, Output<i64>)> {
        let ((input, inside), (result, output)) = (galaxy.port("input"), galaxy.port("output"));
        let star = galaxy.add("star", plus(amount));
        galaxy.connect(inside.delayed(1.ns()), star.input)?;
        galaxy.connect(star.output.delayed(10.ns()), result)?;
        Ok((input, output))
    }
    let mut universe = Universe::new(De::default());
    let source = universe.add("source", script([(Time::ZERO, 0)]));
    let first = universe.nest("first", |galaxy| stage(galaxy, 3))?;
    let second = universe.nest("second", |galaxy| stage(galaxy, 4))?;
    universe.connect(source.output, first.0)?;
    universe.connect(first.1.delayed(100.ns()), second.0)?;
    let probe = universe.probe(second.1);
    universe.run()?;
    assert_eq!(probe.events(), [(122.ns(), 7)]);
    Ok(())
}

#[test]
fn a_second_connection_to_an_input_is_refused() {
    let mut universe = Universe::new(De::default());
    let (one, other) = (universe.add("one", plus(0)), universe.add("other", plus(0)));
    universe.connect(one.output, other.input).unwrap();
    let error = universe.connect(one.output, other.input).unwrap_err();
    assert_eq!(error.path(), Some("other.input"));
}

#[test]
fn handles_of_another_universe_are_refused() {
    let (mut home, mut abroad) = (Universe::new(De::default()), Universe::new(De::default()));
    let (ours, theirs) = (home.add("star", plus(0)), abroad.add("star", plus(0)));
    assert!(
        home.connect(theirs.output, ours.input)
            .unwrap_err()
            .message()
            .contains("another universe")
    );
    home.probe(theirs.output);
    assert!(
        home.run()
            .unwrap_err()
            .message()
            .contains("another universe")
    );
}

#[test]
fn a_name_is_used_once() {
    let mut universe = Universe::new(De::default());
    universe.add("twin", plus(0));
    universe.nest("twin", |_| Ok(())).unwrap();
    assert_eq!(
        universe.run().unwrap_err().to_string(),
        "twin: this name is used twice"
    );
}

#[test]
fn a_universe_that_has_run_cannot_be_changed() {
    let mut universe = Universe::new(De::default());
    let star = universe.add("star", plus(0));
    universe.run_until(1.ns()).unwrap();
    assert!(
        universe
            .connect(star.output.delayed(1.ns()), star.input)
            .is_err()
    );
    universe.add("late", plus(0));
    assert!(
        universe
            .run_until(2.ns())
            .unwrap_err()
            .message()
            .contains("once it has run")
    );
}

#[test]
fn a_run_includes_its_limit_and_resumes_after_an_interrupt() -> Result<()> {
    let mut universe = Universe::new(De::default());
    let source = universe.add("source", script([(1.ns(), 1), (2.ns(), 2)]));
    let probe = universe.probe(source.output);
    assert_eq!(universe.run_until(1.ns())?.ending, Ending::Paused);
    assert_eq!(probe.values(), [1]);
    universe.monitor().interrupt();
    assert_eq!(universe.run_until(3.ns())?.ending, Ending::Interrupted);
    assert_eq!(universe.run_until(3.ns())?.time, 3.ns());
    assert_eq!(probe.values(), [1, 2]);
    Ok(())
}

#[test]
fn a_femtosecond_still_counts_after_thirty_days() -> Result<()> {
    let month = (30 * 86_400).s();
    let mut universe = Universe::new(De::default());
    let source = universe.add("source", script([(month + 1.fs(), 2), (month, 1)]));
    let probe = universe.probe(source.output);
    universe.run()?;
    assert_eq!(probe.events(), [(month, 1), (month + 1.fs(), 2)]);
    Ok(())
}

#[test]
fn a_random_stream_depends_on_the_seed_and_the_path_alone() {
    let draw = |seed: u64, names: &[&str]| {
        let mut universe = Universe::new(De::default());
        universe.seed(seed);
        let source = universe.add("source", script([(Time::ZERO, 0), (1.ns(), 0)]));
        let mut probe_of = |name: &&str| {
            let star = universe.add(
                *name,
                crate::stars::act(|_, output, cx| {
                    let bits = cx.random().bits();
                    cx.put(output, bits as i64);
                    Ok(())
                }),
            );
            universe.connect(source.output, star.input).unwrap();
            universe.probe(star.output)
        };
        let probes = Vec::from_iter(names.iter().map(&mut probe_of));
        universe.run().unwrap();
        probes.last().unwrap().values()
    };
    assert_eq!(draw(1, &["a"]), draw(1, &["b", "a"]));
    assert_ne!(draw(1, &["a"]), draw(1, &["b"]));
    assert_ne!(draw(1, &["a"]), draw(2, &["a"]));
}

#[test]
fn graphviz_draws_the_export_and_keeps_names_as_text() -> Result<()> {
    let mut universe = Universe::new(De::default());
    let source = universe.add(r#"say "hi" \N &lt;"#, script([(Time::ZERO, 0)]));
    let star = universe.wormhole(
        "filter",
        Sdf::default(),
        |sdf| Ok(sdf.add("stage", plus(1))),
    )?;
    universe.connect(source.output.delayed(2.ns()), star.input)?;
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, universe.to_dot())?;
    let drawing = std::process::Command::new("dot")
        .arg("-Tsvg")
        .arg(file.path())
        .output()?;
    assert_eq!(String::from_utf8_lossy(&drawing.stderr), "");
    let svg = String::from_utf8_lossy(&drawing.stdout);
    for label in [
        r">say &quot;hi&quot; \N &amp;lt;<",
        ">filter<",
        ">stage<",
        ">2 ns<",
        ">input<",
    ] {
        assert!(svg.contains(label), "{label} is not in {svg}");
    }
    Ok(())
}
