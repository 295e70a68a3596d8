//! Whole runs of `cosimo` beside ngspice, on the same circuits, with each answer checked.
//!
//! Run it with `scripts/compare spice [NAME...]`.

mod workloads;

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;
use std::{env, fs, io};

use workloads::Workload;

/// The shortest wall time of `runs` runs, and the value printed as `result`.
fn time(command: &mut Command, folder: &Path, runs: usize) -> io::Result<(f64, f64)> {
    let (mut best, mut result) = (f64::INFINITY, f64::NAN);
    for _ in 0..runs {
        let started = Instant::now();
        let output = command.current_dir(folder).stdin(Stdio::null()).output()?;
        best = best.min(started.elapsed().as_secs_f64());
        let printed = String::from_utf8_lossy(&output.stdout);
        let value = |line: &str| {
            line.strip_prefix("result")?
                .split([' ', '='])
                .find(|word| !word.is_empty())?
                .parse()
                .ok()
        };
        result = printed.lines().find_map(value).unwrap_or(f64::NAN);
    }
    Ok((best, result))
}

fn tight_answer(folder: &Path) -> io::Result<f64> {
    let deck = fs::read_to_string(folder.join("deck.cir"))?;
    fs::write(
        folder.join("tight.cir"),
        deck + ".options reltol=1e-5 trtol=1\n",
    )?;
    time(Command::new("ngspice").args(["-b", "tight.cir"]), folder, 1).map(|(_, result)| result)
}

/// Prints one row, and returns whether the target holds with an answer as good as it must be.
fn compare(load: &Workload) -> io::Result<bool> {
    let folder = tempfile::tempdir()?;
    load.files
        .iter()
        .try_for_each(|(name, text)| fs::write(folder.path().join(name), text))?;
    let mut cosimo = Command::new(env!("CARGO_BIN_EXE_cosimo"));
    let (ours, our_result) = time(
        cosimo.args(["run", "deck.cir"]).args(load.flags),
        folder.path(),
        5,
    )?;
    let peer_deck = load.files.last().map_or("", |(name, _)| name);
    let (theirs, their_result) = time(
        Command::new("ngspice").args(["-b", peer_deck]),
        folder.path(),
        2,
    )?;
    let expected = load
        .expected
        .map_or_else(|| tight_answer(folder.path()), Ok)?;
    let error = |result: f64| (result / expected - 1.0).abs();
    let holds = theirs / ours >= load.target
        && error(our_result) <= load.tolerance
        && their_result.is_finite();
    println!(
        "{:<14}{ours:>9.3}{:>9.0e}{theirs:>10.3}{:>9.0e}{:>8.1}{:>8}  {}",
        load.name,
        error(our_result),
        error(their_result),
        theirs / ours,
        load.target,
        if holds { "ok" } else { "MISSED" },
    );
    Ok(holds)
}

fn main() -> io::Result<ExitCode> {
    let names: Vec<String> = env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    println!(
        "{:<14}{:>9}{:>9}{:>10}{:>9}{:>8}{:>8}",
        "workload", "cosimo s", "error", "ngspice s", "error", "ratio", "target"
    );
    let mut outcomes = Vec::new();
    for load in workloads::all()
        .iter()
        .filter(|load| names.is_empty() || names.iter().any(|name| name == load.name))
    {
        outcomes.push(compare(load)?);
    }
    Ok(
        if !outcomes.is_empty() && outcomes.iter().all(|&holds| holds) {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        },
    )
}
