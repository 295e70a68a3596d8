//! A digital voltage regulator in three domains and a circuit.
//!
//! ```text
//!   +--> RC filter --> sampler --> controller --+--> monitor --> alarms
//!   |    (circuit)      (DE)         (SDF)      |     (DDF)
//!   +-------------------------------------------+
//! ```
//!
//! The controller's zero cancels the filter's pole, so the error shrinks by a fixed factor with
//! each sample. The program checks the voltages and the alarms against that.
//!
//!     cargo run --release --example wormholes

use cosimo::prelude::*;
use cosimo::signal::{Arithmetic, Clock, Constant, Fir, Iir, Map, SampleHold, Switch};

const FILTER: &str = "\
Output filter
R1 drive out 1k
C1 out 0 1u
";
const TIME_CONSTANT: f64 = 1e-3;
const TARGET: f64 = 1.2;
/// What each sample leaves of the error.
const DECAY: f64 = 0.8;
const SAMPLES: u64 = 40;
const SAMPLES_PER_REPORT: u64 = 4;
const ALARM_LEVEL: f64 = 0.02;
/// The circuit tells its voltage whenever that has moved this far.
const RESOLUTION: f64 = 1e-4;
const TOLERANCE: f64 = 3.0 * RESOLUTION;

struct Controller {
    measured: Input<f64>,
    drive: Output<f64>,
    mean_error: Output<f64>,
}

/// A PI controller, and at a quarter of its rate the mean error: fixed rates, so SDF.
fn controller(galaxy: &mut Galaxy, period: Time) -> Result<Controller> {
    let pole = (-period.as_seconds() / TIME_CONSTANT).exp();
    let gain = (1.0 - DECAY) / (1.0 - pole);
    let span = SAMPLES_PER_REPORT as usize;

    let target = galaxy.add("target", Constant::new(TARGET));
    let error = galaxy.add("error", Arithmetic::subtract());
    let law = galaxy.add("law", Iir::new([gain, -gain * pole], [1.0, -1.0]));
    let mean = galaxy.add(
        "mean",
        Fir::new(vec![1.0 / span as f64; span]).decimation(span),
    );
    galaxy.connect(target.output, error.inputs[0])?;
    galaxy.connect(error.output, law.input)?;
    galaxy.connect(error.output, mean.input)?;
    Ok(Controller {
        measured: error.inputs[1],
        drive: law.output,
        mean_error: mean.output,
    })
}

/// Passes on only the errors that are too large: the rate depends on the data, so DDF.
fn monitor(galaxy: &mut Galaxy) -> Result<(Input<f64>, Output<f64>)> {
    let (input, errors) = galaxy.port("errors");
    let too_large = galaxy.add(
        "too_large",
        Map::new(|error: f64| error.abs() > ALARM_LEVEL),
    );
    let sort = galaxy.add("sort", Switch::new(2));
    galaxy.connect(errors, too_large.input)?;
    galaxy.connect(errors, sort.input)?;
    galaxy.connect(too_large.output, sort.control)?;
    Ok((input, sort.outputs[1]))
}

fn expected_error(sample: u64) -> f64 {
    TARGET * DECAY.powi(sample as i32)
}

/// Each report is the mean up to the first sample of its group, and leaves with the last.
fn expected_alarms(time_of: impl Fn(u64) -> Time) -> Vec<(Time, f64)> {
    let rest = SAMPLES_PER_REPORT - 1;
    let report = |first: u64| {
        let sum: f64 = (first.saturating_sub(rest)..=first)
            .map(expected_error)
            .sum();
        (time_of(first + rest), sum / SAMPLES_PER_REPORT as f64)
    };
    let reports = (0..SAMPLES)
        .step_by(SAMPLES_PER_REPORT as usize)
        .map(report);
    reports.filter(|(_, mean)| *mean > ALARM_LEVEL).collect()
}

fn check(what: &str, found: &[(Time, f64)], expected: &[(Time, f64)]) -> Result<()> {
    let agree = |(a, b): (&(Time, f64), &(Time, f64))| a.0 == b.0 && (a.1 - b.1).abs() < TOLERANCE;
    if found.len() != expected.len() || !found.iter().zip(expected).all(agree) {
        return Err(Error::simulation(format!(
            "the {what} are {found:?}, but should be {expected:?}"
        )));
    }
    println!("All {} {what} match the closed form.", found.len());
    Ok(())
}

fn main() -> Result<()> {
    let period = 100.us();
    let time_of = |sample| period / 2 + period * sample;

    let mut universe = Universe::new(De::default());
    let filter = universe.add("filter", Circuit::from_text(FILTER)?);
    let clock = universe.add("clock", Clock::new(period));
    let sampler = universe.add("sampler", SampleHold::<f64>::new());
    let control = universe.wormhole("controller", Sdf::default(), |galaxy| {
        controller(galaxy, period)
    })?;
    let (errors, alarms) = universe.wormhole("monitor", Ddf::default(), monitor)?;

    let converter = Family::default().rout(0.0).vdelta(RESOLUTION);
    universe.connect(filter.node("out").family(converter.clone()), sampler.input)?;
    universe.connect(clock.output, sampler.clock)?;
    universe.connect(sampler.output, control.measured)?;
    universe.connect(
        control.drive.primed([0.0]),
        filter.node("drive").family(converter),
    )?;
    universe.connect(control.mean_error, errors)?;
    let out = universe.probe(filter.node("out"));
    let alarms = universe.probe(alarms);

    universe.run_until(period * SAMPLES)?;
    universe.finish()?;

    for (time, error) in alarms.events() {
        println!("{time:>8}: alarm, {:.1} mV low", error * 1e3);
    }
    let times = || (0..SAMPLES).map(time_of);
    let voltages = Vec::from_iter(times().filter_map(|time| Some((time, out.value_at(time)?))));
    let expected = Vec::from_iter(times().zip((0..).map(|k| TARGET - expected_error(k))));
    check("voltages", &voltages, &expected)?;
    check("alarms", &alarms.events(), &expected_alarms(time_of))
}
