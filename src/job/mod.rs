//! Assembling a universe from files, as the command line does.

mod instances;
mod measure;
mod nets;
mod signals;
mod simulation;

use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

use cosimo_models::electrical::circuit_of;
use cosimo_netlist::{Deck, Diagnostic, Language, Location, Problem, ReadOptions, Signal};
use cosimo_waves::{WaveWriter, WriteOptions};

pub use nets::BridgeInfo;
pub use simulation::{Measured, Simulation};

use crate::{De, Error, ErrorKind, Result, SyncMode, Time, Universe};

/// What `cosimo run` does, for programs: a deck with its HDL, measurements and wave files.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let deck = folder.path().join("rc.cir");
/// std::fs::write(&deck, "RC\n.param r=1k\nV1 in 0 1\nR1 in out {r}\nC1 out 0 1n\n\
///     .tran 1n 5u uic\n.meas tran half when v(out)=0.5\n")?;
///
/// let mut simulation = cosimo::Job::new(&deck).set("r", "2k").assemble()?;
/// simulation.run()?;
/// let half = simulation.measurement("half")?;
/// assert!((half - 2e-6 * 2_f64.ln()).abs() < 1e-12);
/// # Ok::<(), cosimo::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Job {
    files: Vec<PathBuf>,
    outputs: Vec<PathBuf>,
    probes: Vec<String>,
    settings: Vec<(String, String)>,
    stop: Option<Time>,
    sync: SyncMode,
    stall_limit: Option<Duration>,
}

impl Job {
    /// A job that reads the deck at `path`.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            files: vec![path.into()],
            outputs: Vec::new(),
            probes: Vec::new(),
            settings: Vec::new(),
            stop: None,
            sync: SyncMode::default(),
            stall_limit: None,
        }
    }

    /// Reads one more file: HDL if its extension says so, else more of the deck.
    pub fn and_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.files.push(path.into());
        self
    }

    /// Writes waves to `path`, in the format that its extension names.
    pub fn output(mut self, path: impl Into<PathBuf>) -> Self {
        self.outputs.push(path.into());
        self
    }

    /// Writes this signal, such as `v(out)`, in place of those that the deck lists.
    pub fn probe(mut self, signal: impl Into<String>) -> Self {
        self.probes.push(signal.into());
        self
    }

    /// Overrides a `.param`, or as `instance.NAME` a parameter of an instance.
    pub fn set(mut self, name: impl Into<String>, value: impl std::fmt::Display) -> Self {
        self.settings.push((name.into(), value.to_string()));
        self
    }

    /// Stops at `time`, whatever `.tran` says.
    pub fn stop(self, time: Time) -> Self {
        Self {
            stop: Some(time),
            ..self
        }
    }

    /// Sets how the HDL keeps time with the circuit.
    pub fn sync(self, sync: SyncMode) -> Self {
        Self { sync, ..self }
    }

    /// Sets how long the HDL's time may stand still before the run fails.
    pub fn stall_limit(self, limit: Duration) -> Self {
        Self {
            stall_limit: Some(limit),
            ..self
        }
    }

    /// Reads and checks everything, and builds the universe.
    pub fn assemble(&self) -> Result<Simulation> {
        let deck = Rc::new(self.read()?);
        let card = deck.transient();
        let stop = self
            .stop
            .or(card.map(|card| Time::from_fs(card.stop)))
            .ok_or_else(|| {
                Error::input(format!(
                    "{}: the deck has no `.tran` card",
                    self.files[0].display()
                ))
                .with_hint("add `.tran STEP STOP`, or give a stop time with `--stop`")
            })?;
        let start = card.map_or(Time::ZERO, |card| Time::from_fs(card.start));
        if stop < start {
            return Err(Error::input(format!(
                "the stop time, {stop}, is before `.tran`'s start time, {start}"
            )));
        }
        let asked: Vec<Signal> = self
            .probes
            .iter()
            .map(|text| Signal::parse(text))
            .collect::<Result<_, _>>()
            .map_err(Error::input)?;
        let probes = if asked.is_empty() {
            deck.probes()
        } else {
            &asked
        };
        let mut warnings: Vec<String> = deck.warnings().iter().map(Diagnostic::to_string).collect();
        if let ([file, ..], []) = (deck.hdl_files(), deck.hdl_instances()) {
            warnings.push(format!(
                "{} does not run: no X line names an HDL module",
                file.path.display()
            ));
        }

        let mut universe = Universe::new(De::default());
        let instances = instances::place(&mut universe, &deck, self)?;
        let mut nets = nets::Nets::new(&deck, &instances, &mut warnings);
        let measured = deck.measurements().iter().flat_map(measure::signals_of);
        let viewed = nets.view_as_voltages(probes.iter().chain(measured));
        let circuit = universe.add("circuit", circuit_of(deck.clone(), &viewed));
        let bridges = nets.wire(&mut universe, circuit)?;

        let signals = signals::Signals {
            deck: &deck,
            nets: &nets,
            instances: &instances,
            circuit,
        };
        for path in &self.outputs {
            let recording =
                universe.record(WaveWriter::create(path, WriteOptions::new().start(start))?);
            match probes {
                [] => signals.watch_everything(&mut universe, &recording)?,
                _ => probes
                    .iter()
                    .try_for_each(|probe| signals.watch(&mut universe, &recording, probe))?,
            }
        }
        if self.outputs.is_empty() && !asked.is_empty() {
            warnings
                .push("the probes have no effect without an output file; add `-o FILE`".to_owned());
        }
        let readings = (deck.measurements().iter())
            .map(|card| measure::take(&mut universe, &signals, card, start))
            .collect::<Result<_>>()?;
        Ok(Simulation {
            universe,
            deck,
            stop,
            readings,
            bridges,
            warnings,
        })
    }

    fn read(&self) -> Result<Deck> {
        let (hdl, decks): (Vec<_>, Vec<_>) = self
            .files
            .iter()
            .partition(|path| Language::of(path).is_some());
        if decks.is_empty() {
            return Err(Error::input("HDL on top, with no deck, is unsupported")
                .with_hint("write a deck with an X line for the module, and a `.tran` card"));
        }
        let options = hdl
            .into_iter()
            .fold(ReadOptions::new(), ReadOptions::hdl_file);
        let options = self
            .settings
            .iter()
            .fold(options, |options, (name, value)| options.set(name, value));
        Deck::read(decks, &options).map_err(Error::input)
    }
}

/// Says which place in the deck led to an error of the library's.
fn locate(error: &Error, location: &Location) -> Error {
    let diagnostic = Diagnostic::at(location, Problem::Invalid, error.message());
    let diagnostic = error
        .path()
        .into_iter()
        .fold(diagnostic, Diagnostic::in_instance);
    let diagnostic = error
        .hint()
        .into_iter()
        .fold(diagnostic, Diagnostic::with_hint);
    if error.kind() == ErrorKind::Input {
        Error::input(diagnostic)
    } else {
        Error::simulation(diagnostic)
    }
}
