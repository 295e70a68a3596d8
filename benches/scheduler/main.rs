//! The schedulers beside their peers: DE beside SystemC, and SDF beside a loop written by hand.
//!
//! Run it with `scripts/compare scheduler [NAME...]`.

mod fir;
mod models;

use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

use cosimo::prelude::*;

/// The two sides take turns, and the best time of each counts.
const ROUNDS: usize = 11;

/// A figure that both sides must agree on, and the seconds taken.
type Timing = (u64, f64);

/// Prints one row, and returns whether the target holds.
fn compare(
    name: &str,
    work: u64,
    target: f64,
    mut ours: impl FnMut() -> Result<Timing>,
    mut theirs: impl FnMut() -> Result<Timing>,
) -> Result<bool> {
    let (mut our_best, mut their_best, mut agree) = (f64::INFINITY, f64::INFINITY, true);
    for _ in 0..ROUNDS {
        let ((our_figure, our_time), (their_figure, their_time)) = (ours()?, theirs()?);
        (our_best, their_best) = (our_best.min(our_time), their_best.min(their_time));
        agree &= our_figure == their_figure;
    }
    let (ratio, rate) = (their_best / our_best, |seconds: f64| {
        work as f64 / seconds / 1e6
    });
    let verdict = if !agree {
        "RESULTS DIFFER"
    } else if ratio < target {
        "MISSED"
    } else {
        "ok"
    };
    println!(
        "{name:<8}{work:>12}{:>12.1}{:>12.1}{ratio:>8.2}{target:>8.2}  {verdict}",
        rate(our_best),
        rate(their_best)
    );
    Ok(agree && ratio >= target)
}

fn run_cosimo(build: models::Build, events: u64) -> Result<Timing> {
    let mut model = build(events)?;
    model.universe.run_until(Time::ZERO)?;
    let started = Instant::now();
    model.universe.run_until(model.span)?;
    let seconds = started.elapsed().as_secs_f64();
    Ok(((model.events)(&model.universe), seconds))
}

fn run_systemc(program: &Path, name: &str, events: u64) -> Result<Timing> {
    let mut command = Command::new(program);
    let output = command
        .args([name, &events.to_string()])
        .env("SC_COPYRIGHT_MESSAGE", "DISABLE")
        .output()?;
    let text = String::from_utf8_lossy(&output.stdout);
    let timing = text
        .trim()
        .split_once(' ')
        .and_then(|(events, seconds)| events.parse().ok().zip(seconds.parse().ok()));
    timing.ok_or_else(|| Error::simulation(format!("SystemC printed: {text}")))
}

/// Builds and starts a million stars. It goes first, so that the peak of memory is its own.
fn million() -> Result<bool> {
    let started = Instant::now();
    let mut model = models::chain_of(1_000_000, 1_000_000)?;
    model.universe.run_until(model.span)?;
    let seconds = started.elapsed().as_secs_f64();
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak = |line: &str| {
        line.strip_prefix("VmHWM:")?
            .trim()
            .strip_suffix(" kB")?
            .parse::<f64>()
            .ok()
    };
    let megabytes = status.lines().find_map(peak).unwrap_or(f64::NAN) * 1024e-6;
    let holds = seconds < 5.0 && megabytes < 1000.0 && (model.events)(&model.universe) == 1_000_000;
    let verdict = if holds { "ok" } else { "MISSED" };
    println!(
        "a million stars: {seconds:.2} s and {megabytes:.0} MB, of 5 s and 1000 MB  {verdict}"
    );
    Ok(holds)
}

fn main() -> Result<ExitCode> {
    let names: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let is_wanted = |name: &str| names.is_empty() || names.iter().any(|wanted| wanted == name);
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join("systemc");
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/scheduler/systemc.cpp");
    if !Command::new("g++")
        .args(["-O3", "-std=c++17", "-o"])
        .args([&program, &source])
        .arg("-lsystemc")
        .status()?
        .success()
    {
        return Err(Error::input("the SystemC models did not compile"));
    }

    let mut outcomes = Vec::from_iter(is_wanted("million").then(million).transpose()?);
    println!(
        "{:<8}{:>12}{:>12}{:>12}{:>8}{:>8}",
        "workload", "events", "cosimo M/s", "peer M/s", "ratio", "target"
    );
    for (name, build) in models::MODELS
        .into_iter()
        .filter(|(name, _)| is_wanted(name))
    {
        let size = if name == "phold" {
            2_000_000
        } else {
            10_000_000
        };
        let (events, _) = run_cosimo(build, size)?;
        outcomes.push(compare(
            name,
            events,
            1.5,
            || run_cosimo(build, size),
            || run_systemc(&program, name, size),
        )?);
    }
    if is_wanted("fir") {
        let samples = 4_000_000;
        let timed = |run: fn(u64) -> Result<f64>| {
            let started = Instant::now();
            // The two may add in different orders, so they are compared to nine digits.
            run(samples).map(|sum| {
                (
                    (sum / samples as f64 * 1e9).round() as u64,
                    started.elapsed().as_secs_f64(),
                )
            })
        };
        outcomes.push(compare(
            "fir",
            samples,
            1.0 / 1.5,
            || timed(fir::with_sdf),
            || timed(fir::by_hand),
        )?);
    }
    Ok(
        if !outcomes.is_empty() && outcomes.iter().all(|&holds| holds) {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        },
    )
}
