//! The one primitive that drives a simulator: apply inputs, run to a limit, report changes.

use std::process::Command;
use std::time::Duration;

use cosimo_kernel::extend::Outlook;
use cosimo_kernel::{Error, Firing, Result, Stats, Time};

use super::SyncMode;
use super::values::Values;
use crate::design::Design;
use crate::icarus::{explain_exit, explains_failure};
use crate::transport::protocol::{ADVANCE, ENDED, OPEN, QUIT, STOPPED};
use crate::transport::{Process, Reply};

/// The simulator counts femtoseconds in 64 bits, and wraps in silence: about 5.1 hours.
const HORIZON: Time = Time::from_fs(u64::MAX as u128 - 1);

/// For waits that cannot be taken up again: they get a moment to end by themselves.
fn is_out_of_patience(cx: &Firing, waited: Duration) -> bool {
    cx.is_interrupted() && waited > Duration::from_millis(500)
}

pub(super) struct Link {
    process: Process,
    stall_limit: Duration,
    pub mode: SyncMode,
    pub values: Values,
    message: Vec<u64>,
    /// Where the simulator last stopped.
    pub time: Time,
    /// The grant that it is working on.
    granted: Option<Time>,
    /// It last stopped with no change. That was a null message unless inputs now follow.
    idle_stop: bool,
    /// How the simulation ended, once it has.
    pub ending: Option<Result<()>>,
    syncs: u64,
    nulls: u64,
}

impl Link {
    /// Starts the simulator, which goes on to settle time zero.
    pub fn start(
        command: Command,
        values: Values,
        stall_limit: Duration,
        mode: SyncMode,
    ) -> Result<Self> {
        let mut process =
            Process::start(command, values.most_words(), stall_limit, explains_failure).map_err(
                |cause| Error::simulation(format!("cannot start Icarus Verilog: {cause}")),
            )?;
        let message: Vec<u64> = values
            .channels
            .iter()
            .map(|&channel| channel.into())
            .collect();
        process.send(OPEN, 0, &message);
        let granted = Some(Time::ZERO);
        Ok(Self {
            process,
            stall_limit,
            mode,
            values,
            message,
            time: Time::ZERO,
            granted,
            idle_stop: false,
            ending: None,
            syncs: 0,
            nulls: 0,
        })
    }

    /// Sends the inputs if asked to, and runs to `limit` or the first change.
    ///
    /// Returns `None` if `give_up` ended the wait; the next call then takes it up again.
    pub fn advance(
        &mut self,
        design: &Design,
        limit: Time,
        with_inputs: bool,
        give_up: impl Fn(Duration) -> bool,
    ) -> Result<Option<Outlook>> {
        let limit = match self.granted {
            Some(granted) => granted,
            None => self.grant(limit, with_inputs)?,
        };
        let (kind, ticks) = match self.process.receive(&mut self.message, give_up) {
            Reply::Message { kind, time } => (kind, time),
            Reply::GaveUp => return Ok(None),
            Reply::Died => return Err(self.kill(design)),
            Reply::Stalled(ticks) => return Err(self.stalled(ticks)),
        };
        self.granted = None;
        let time = Time::from_fs(ticks.into());
        let in_turn = matches!(kind, STOPPED | ENDED) && (self.time..=limit).contains(&time);
        if !in_turn || self.values.decode_outputs(&self.message).is_none() {
            self.process.kill();
            return Err(Error::simulation("Icarus Verilog sent a malformed message"));
        }
        self.time = time;
        self.syncs += 1;
        if kind == ENDED {
            self.ending = Some(self.wait_for_exit(design, |_| false));
        } else if self.message.is_empty() {
            self.idle_stop = true;
            return Ok(Some(Outlook::Clear(if limit == Time::MAX {
                limit
            } else {
                time
            })));
        }
        Ok(Some(Outlook::Event(time)))
    }

    fn grant(&mut self, limit: Time, with_inputs: bool) -> Result<Time> {
        if self.time == HORIZON && limit > HORIZON {
            return Err(Error::simulation(
                "Icarus Verilog cannot count beyond 2^64 fs, about 5.1 hours",
            ));
        }
        self.message.clear();
        if with_inputs {
            self.values.encode_inputs(&mut self.message);
        }
        self.process
            .send(ADVANCE, limit.min(HORIZON).as_fs() as u64, &self.message);
        self.nulls += u64::from(std::mem::take(&mut self.idle_stop) && self.message.is_empty());
        Ok(*self.granted.insert(limit))
    }

    /// Like [`Link::advance`], but through every change, for callers that cannot pause.
    pub fn run_to(
        &mut self,
        design: &Design,
        limit: Time,
        with_inputs: bool,
        cx: &Firing,
    ) -> Result<()> {
        let give_up = |waited| is_out_of_patience(cx, waited);
        while self.ending.is_none() {
            if self.advance(design, limit, with_inputs, give_up)?.is_none() {
                self.process.kill();
                return Err(Error::simulation(
                    "interrupted while Icarus Verilog was busy",
                ));
            }
            if self.time == limit {
                break;
            }
        }
        Ok(())
    }

    /// Ends the simulation, letting `final` blocks run and files be closed.
    pub fn quit(&mut self, design: &Design, cx: &Firing) -> Result<()> {
        match self.ending.replace(Ok(())) {
            Some(ending) => ending,
            None if self.granted.is_some() => {
                self.process.kill();
                Ok(())
            }
            None => {
                self.process.send(QUIT, 0, &[]);
                self.wait_for_exit(design, |waited| is_out_of_patience(cx, waited))
            }
        }
    }

    fn wait_for_exit(&mut self, design: &Design, give_up: impl Fn(Duration) -> bool) -> Result<()> {
        let (status, lines) = self.process.wait(give_up).ok_or_else(|| {
            Error::simulation("the HDL was killed because it did not end")
                .with_hint("look for an endless loop in a `final` block")
        })?;
        if status.success() {
            Ok(())
        } else {
            Err(explain_exit(design, status, &lines).with_time(self.time))
        }
    }

    fn kill(&mut self, design: &Design) -> Error {
        let (status, lines) = self.process.kill();
        explain_exit(design, status, &lines)
    }

    fn stalled(&mut self, ticks: u64) -> Error {
        self.process.kill();
        Error::simulation(format!("the HDL has stalled: its time has not moved for {:?}", self.stall_limit))
            .with_time(Time::from_fs(ticks.into()).max(self.time))
            .with_hint("look for a loop with no delay in it; if the design is only slow, raise the stall limit")
    }

    pub fn report(&self, stats: &mut Stats) {
        stats.syncs += self.syncs;
        stats.null_messages += self.nulls + u64::from(self.idle_stop);
        stats.boundary_events += self.values.counts.crossed;
        stats.hidden_events += self.values.counts.hidden;
    }
}
