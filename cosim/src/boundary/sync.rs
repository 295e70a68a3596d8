//! When values cross the boundary.

use std::str::FromStr;

use cosimo_kernel::extend::{Blind, Outlook};
use cosimo_kernel::{Error, Firing, Result, Time};

use super::{Boundary, Link};
use crate::design::Design;

/// How an external simulator keeps time with the universe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SyncMode {
    /// Every change crosses at its exact time.
    #[default]
    Dynamic,
    /// Values cross only at multiples of this period. Changes in between can be lost, and are
    /// counted in [`Stats::hidden_events`](cosimo_kernel::Stats::hidden_events).
    Lockstep(Time),
}

/// Reads `dynamic` or `lockstep:PERIOD`.
impl FromStr for SyncMode {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.to_lowercase();
        let fault = match lower.split_once(':').unwrap_or((&lower, "")) {
            ("dynamic", "") => return Ok(Self::Dynamic),
            ("lockstep", "") => "lock-step needs a period".to_owned(),
            ("lockstep", period) => match period.parse()? {
                Time::ZERO => "the lock-step period is less than 1 fs".to_owned(),
                period => return Ok(Self::Lockstep(period)),
            },
            (mode @ ("clock" | "optimistic"), _) => {
                format!("{mode} synchronisation is unsupported")
            }
            _ => format!("`{text}` is no way to synchronise"),
        };
        Err(Error::input(fault).with_hint("use dynamic, or lockstep:PERIOD such as lockstep:100ps"))
    }
}

impl Blind for Boundary {
    fn advance(&mut self, limit: Time, cx: &Firing) -> Result<Outlook> {
        self.linked(|link, design| {
            if link.ending.is_some() || limit == link.time && !link.values.has_unsent_inputs() {
                return Ok(Outlook::Clear(limit));
            }
            let outlook = link.advance(design, limit, true, |_| cx.is_interrupted())?;
            Ok(outlook.unwrap_or(Outlook::Clear(cx.now())))
        })
    }
}

impl Link {
    /// The design settles with its inputs unknown, so that the circuit starts from its outputs.
    pub fn begin(&mut self, design: &Design, cx: &mut Firing) -> Result<()> {
        self.run_to(design, Time::ZERO, false, cx)?;
        self.values.put_all_outputs(cx);
        if let SyncMode::Lockstep(period) = self.mode {
            cx.wake_after(period);
        }
        self.hand_over(cx)
    }

    pub fn go(&mut self, design: &Design, cx: &mut Firing) -> Result<()> {
        match self.mode {
            SyncMode::Dynamic => self.go_dynamic(design, cx),
            SyncMode::Lockstep(period) => self.go_lockstep(design, period, cx),
        }
    }

    /// Inputs travel with the next grant, which saves one round trip for each event.
    fn go_dynamic(&mut self, design: &Design, cx: &mut Firing) -> Result<()> {
        if cx.now() < self.time {
            return Err(Error::simulation(format!(
                "an input arrived in the HDL's past: it has reached {}",
                self.time
            ))
            .with_hint("a star on the way answered sooner than it promised with `setup.delay`"));
        }
        // Inputs of different microsteps must not merge, or a clock could catch the data it launched.
        if self.values.has_unsent_inputs() && self.values.particles_wait(cx) {
            self.hand_over(cx)?;
            self.run_to(design, cx.now(), true, cx)?;
        }
        self.read_inputs(design, cx)?;
        // A circuit that seeks its operating point waits only a few microsteps for an answer.
        if cx.now() == Time::ZERO && self.values.has_unsent_inputs() {
            self.hand_over(cx)?;
            self.run_to(design, Time::ZERO, true, cx)?;
        }
        self.hand_over(cx)
    }

    fn go_lockstep(&mut self, design: &Design, period: Time, cx: &mut Firing) -> Result<()> {
        if cx.woken_by().is_some() {
            cx.wake_after(period);
            self.run_to(design, cx.now(), false, cx)?;
        }
        self.read_inputs(design, cx)?;
        if cx.now().as_fs().is_multiple_of(period.as_fs()) {
            if self.values.has_unsent_inputs() {
                self.run_to(design, cx.now(), true, cx)?;
            }
            self.hand_over(cx)?;
        }
        Ok(())
    }

    pub fn wrapup(&mut self, design: &Design, cx: &Firing) -> Result<()> {
        // In lock-step the design may still have things to print after the last tick.
        if self.mode != SyncMode::Dynamic && self.time < cx.now() {
            self.run_to(design, cx.now(), false, cx)?;
        }
        self.quit(design, cx)
    }

    fn read_inputs(&mut self, design: &Design, cx: &mut Firing) -> Result<()> {
        self.values
            .read_particles(cx)
            .map_err(|(channel, error)| error.with_path(design.port_path(channel)))
    }

    /// Sends the outputs on, and ends the run if the design has.
    fn hand_over(&mut self, cx: &mut Firing) -> Result<()> {
        self.values.put_changed_outputs(cx);
        if let Some(ending) = &self.ending {
            cx.finish();
            return ending.clone();
        }
        Ok(())
    }
}
