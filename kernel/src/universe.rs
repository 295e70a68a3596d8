//! The outermost galaxy, with its scheduler and its recorders.

use std::ops::{Deref, DerefMut};

use crate::assembly::elaborate;
use crate::record::{Recordable, Signal};
use crate::schedule::{Domain, Graph, Scheduler};
use crate::unwind::catch;
use crate::{Error, Galaxy, Monitor, Probe, Recorder, Recording, Result, Stats, Time};

/// A whole model that can run. It is a [`Galaxy`], so `add`, `connect` and `nest` apply.
///
/// Dropping it finishes it. Call [`Universe::finish`] to see errors from that.
pub struct Universe {
    galaxy: Galaxy,
    domain: Box<dyn Domain>,
    running: Option<(Graph, Box<dyn Scheduler>)>,
    recordings: Vec<Recording>,
    monitor: Monitor,
    time_sides: bool,
    phase: Phase,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Live,
    Finished,
    Failed,
}

/// Why a run returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// It reached the time that was asked for, and can run on.
    Paused,
    /// [`Monitor::interrupt`] was called. It can run on.
    Interrupted,
    /// A star finished it, or nothing is left to happen. Stars and recorders are wrapped up.
    Finished,
}

/// How a run went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// The simulated time that it reached.
    pub time: Time,
    /// Why it returned.
    pub ending: Ending,
}

impl Universe {
    /// An empty universe that runs under `domain`.
    pub fn new(domain: impl Domain) -> Self {
        Self {
            galaxy: Galaxy::new(),
            domain: Box::new(domain),
            running: None,
            recordings: Vec::new(),
            monitor: Monitor::default(),
            time_sides: false,
            phase: Phase::Live,
        }
    }

    /// Keeps every value of `signal` in memory. If there is no such signal, the next run fails.
    pub fn probe<S: Signal>(&mut self, signal: S) -> Probe<S::Value> {
        let probe = Probe::new();
        let outcome = signal.observe(&mut self.galaxy, Box::new(probe.clone()));
        self.galaxy.plan.defer(outcome);
        probe
    }

    /// Adds a wave file or a measurement. It is complete once the universe has finished.
    pub fn record(&mut self, recorder: impl Recorder) -> Recording {
        let plan = &mut self.galaxy.plan;
        plan.defer(plan.check_open());
        let recording = Recording::new(plan.id, Box::new(recorder));
        self.recordings.push(recording.clone());
        recording
    }

    /// Gives `signal` to a recorder, as `name`.
    pub fn watch(
        &mut self,
        recording: &Recording,
        name: impl Into<String>,
        signal: impl Recordable,
    ) -> Result<()> {
        self.galaxy.plan.check_handle(recording.universe)?;
        recording.add(&mut self.galaxy, name.into(), signal)
    }

    /// A handle for other threads, to follow or interrupt runs.
    pub fn monitor(&self) -> Monitor {
        self.monitor.clone()
    }

    /// Makes [`Stats`] hold wall times too. Reading the clock slows tight co-simulations a little.
    pub fn time_sides(&mut self) {
        self.time_sides = true;
    }

    /// The simulated time reached so far.
    pub fn now(&self) -> Time {
        self.running
            .as_ref()
            .map_or(Time::ZERO, |(graph, _)| graph.now())
    }

    /// What the stars found doubtful as they were set up, which the first run does.
    pub fn warnings(&self) -> &[String] {
        &self.galaxy.plan.warnings
    }

    /// The work done so far.
    pub fn stats(&self) -> Stats {
        let mut stats = self
            .running
            .as_ref()
            .map(|(graph, _)| graph.stats.clone())
            .unwrap_or_default();
        self.galaxy
            .plan
            .stars
            .iter()
            .for_each(|star| star.borrow().report(&mut stats));
        stats
    }

    /// Runs until a star finishes the run or nothing is left to happen.
    pub fn run(&mut self) -> Result<Run> {
        self.run_until(Time::MAX)
    }

    /// Runs everything up to and including `limit`. Many short runs equal one long run.
    ///
    /// After an error the recorders are closed, and the universe cannot run again.
    pub fn run_until(&mut self, limit: Time) -> Result<Run> {
        match self.phase {
            Phase::Failed => {
                return Err(Error::simulation(
                    "the universe has failed and cannot run on",
                ));
            }
            Phase::Finished => {
                return Ok(Run {
                    time: self.now(),
                    ending: Ending::Finished,
                });
            }
            Phase::Live if limit < self.now() => {
                return Err(
                    Error::input(format!("cannot run back to {limit}")).with_time(self.now())
                );
            }
            Phase::Live => {}
        }
        self.guarded(|universe| {
            universe.galaxy.plan.fault.take().map_or(Ok(()), Err)?;
            let time_sides = universe.time_sides;
            let (graph, scheduler) = universe.start()?;
            graph.time_sides = time_sides;
            scheduler.run_until(graph, limit)?;
            graph.publish_time();
            Ok(())
        })?;
        let finished = self
            .running
            .as_ref()
            .is_some_and(|(graph, _)| graph.cx.finished);
        let ending = if !finished && self.monitor.take_interrupt() {
            Ending::Interrupted
        } else if finished || limit == Time::MAX {
            self.finish()?;
            Ending::Finished
        } else {
            Ending::Paused
        };
        Ok(Run {
            time: self.now(),
            ending,
        })
    }

    /// Wraps up every star and completes every recorder. Later calls do nothing.
    pub fn finish(&mut self) -> Result<()> {
        if self.phase != Phase::Live {
            return Ok(());
        }
        self.guarded(|universe| {
            universe
                .running
                .as_mut()
                .map_or(Ok(()), |(graph, _)| graph.wrapup())
        })?;
        self.phase = Phase::Finished;
        self.end_recordings()
    }

    fn start(&mut self) -> Result<&mut (Graph, Box<dyn Scheduler>)> {
        if !std::mem::replace(&mut self.galaxy.plan.started, true) {
            let mut graph = elaborate(&mut self.galaxy.plan, &self.monitor)?;
            let scheduler = self.domain.schedule(&mut graph)?;
            self.recordings.iter().try_for_each(Recording::begin)?;
            self.running.insert((graph, scheduler)).0.begin()?;
        }
        Ok(self
            .running
            .as_mut()
            .expect("a universe that failed to start does not get here"))
    }

    /// Runs `work`. If it fails or panics, closes the recorders so that their files are valid.
    fn guarded(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let outcome = catch(|| work(self)).unwrap_or_else(|panic| match &self.running {
            Some((graph, _)) => Err(graph.blame(panic)),
            None => Err(panic),
        });
        if outcome.is_err() {
            self.phase = Phase::Failed;
            // The first error is the cause, so a second one here is dropped.
            let _ = self.end_recordings();
        }
        outcome
    }

    /// Ends them all, even if one fails.
    fn end_recordings(&self) -> Result<()> {
        let end = |recording: &Recording| catch(|| recording.end(self.now())).flatten();
        self.recordings.iter().map(end).fold(Ok(()), Result::and)
    }
}

impl Drop for Universe {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            let _ = self.finish();
        }
    }
}

impl Deref for Universe {
    type Target = Galaxy;
    fn deref(&self) -> &Galaxy {
        &self.galaxy
    }
}

impl DerefMut for Universe {
    fn deref_mut(&mut self) -> &mut Galaxy {
        &mut self.galaxy
    }
}
