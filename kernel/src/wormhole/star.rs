//! A wormhole as its outer scheduler sees it: one star.

use std::rc::Rc;

use super::{Passage, Region};
use crate::schedule::Pace;
use crate::{Error, Firing, Result, Star, Stats, Time, Timer};

/// How often a galaxy is asked again for particles that fixed rates outside are owed.
const MOST_RETRIES: usize = 100_000;
/// How many particles may pile up in a gate before its rate is called wrong.
const LARGEST_BACKLOG: usize = 1 << 20;

/// One connection through the wall.
pub(crate) struct Door {
    pub passage: Rc<dyn Passage>,
    /// The gate's star in the inner graph.
    pub star: usize,
    pub outer_port: u32,
    pub rate: usize,
}

pub(crate) struct Wormhole {
    pub path: String,
    pub outer_pace: Pace,
    pub inner_pace: Pace,
    pub entries: Vec<Door>,
    pub exits: Vec<Door>,
    /// `None` until the universe starts.
    pub region: Option<Region>,
    alarm: Option<(Time, Timer)>,
}

impl Wormhole {
    pub fn new(path: String, outer_pace: Pace, inner_pace: Pace) -> Self {
        Self {
            path,
            outer_pace,
            inner_pace,
            entries: Vec::new(),
            exits: Vec::new(),
            region: None,
            alarm: None,
        }
    }

    pub fn inner(&mut self) -> &mut Region {
        self.region
            .as_mut()
            .expect("a wormhole is elaborated before it runs")
    }

    /// Whether the dataflow inside takes each particle as it comes, so that a loop outside can
    /// feed one of its outputs back within an iteration.
    pub fn is_porous(&self) -> bool {
        self.outer_pace == Pace::Dynamic && self.inner_pace != Pace::Timed
    }

    fn iterate(&mut self) -> Result<()> {
        self.inner()
            .guarded(|inner| inner.scheduler.iterate(&mut inner.graph))
    }

    fn appetite(&self, entry: &Door) -> usize {
        self.region.as_ref().map_or(0, |inner| {
            inner.scheduler.appetite(&inner.graph, entry.star)
        })
    }

    fn go_in_time(&mut self, cx: &mut Firing) -> Result<()> {
        self.entries
            .iter()
            .for_each(|entry| entry.passage.pull(cx, usize::MAX));
        self.inner().guarded(|inner| inner.run_until(cx.now()))?;
        self.exits
            .iter()
            .for_each(|exit| exit.passage.push(cx, usize::MAX));
        let next = self.inner().next_time();
        if self
            .alarm
            .is_none_or(|(time, timer)| Some(time) != next || cx.woken_by() == Some(timer))
        {
            let replaced =
                std::mem::replace(&mut self.alarm, next.map(|time| (time, cx.wake_at(time))));
            replaced
                .into_iter()
                .for_each(|(_, timer)| _ = cx.cancel(timer));
        }
        Ok(())
    }

    fn go_dynamic(&mut self, cx: &mut Firing) -> Result<()> {
        for entry in &self.entries {
            entry.passage.pull(
                cx,
                if self.is_porous() {
                    self.appetite(entry)
                } else {
                    entry.rate
                },
            );
        }
        self.iterate()?;
        self.exits
            .iter()
            .for_each(|exit| exit.passage.push(cx, usize::MAX));
        if self.is_porous() {
            self.entries
                .iter()
                .for_each(|entry| entry.passage.wait_for(cx, self.appetite(entry).min(1)));
        }
        Ok(())
    }

    fn go_fixed(&mut self, cx: &mut Firing) -> Result<()> {
        self.entries
            .iter()
            .for_each(|entry| entry.passage.pull(cx, entry.rate));
        let holds = self.inner_pace == Pace::Timed;
        let is_short = |exit: &Door| exit.passage.backlog() < if holds { 1 } else { exit.rate };
        // A galaxy with no inputs may have enough left from the last time.
        if !self.entries.is_empty() || self.exits.is_empty() || self.exits.iter().any(is_short) {
            self.iterate()?;
        }
        for _ in 0..if self.inner_pace == Pace::Dynamic {
            MOST_RETRIES
        } else {
            0
        } {
            let firings = self.inner().graph.stats.firings;
            if !self.exits.iter().any(is_short)
                || self
                    .iterate()
                    .map(|()| self.inner().graph.stats.firings == firings)?
            {
                break;
            }
        }
        if !self.inner().graph.cx.finished {
            if let Some(exit) = self.exits.iter().find(|exit| is_short(exit)) {
                return Err(self.rate_error(exit, "has produced too few particles"));
            }
            let mut doors = self
                .entries
                .iter()
                .chain(self.exits.iter().filter(|_| !holds));
            if let Some(door) =
                doors.find(|door| door.passage.backlog() > LARGEST_BACKLOG + door.rate)
            {
                return Err(self.rate_error(door, "has over a million particles piled up"));
            }
        }
        for Door { passage, rate, .. } in &self.exits {
            if holds {
                passage.push_held(cx, *rate)
            } else {
                passage.push(cx, *rate)
            }
        }
        Ok(())
    }

    fn rate_error(&self, door: &Door, what: &str) -> Error {
        let port = self
            .region
            .as_ref()
            .map(|inner| inner.graph.names.port(door.outer_port))
            .unwrap_or_default();
        let hint = match self.inner_pace {
            Pace::Timed => {
                "an output is sampled at each firing, so it needs a value from the first one on"
            }
            _ => "declare the true rate with `Galaxy::rate`",
        };
        Error::simulation(format!(
            "port `{port}` {what} for its rate of {} at each firing",
            door.rate
        ))
        .with_hint(hint)
    }
}

impl Star for Wormhole {
    fn begin(&mut self, cx: &mut Firing) -> Result<()> {
        self.inner().guarded(|inner| inner.graph.begin())?;
        if self.outer_pace == Pace::Timed {
            cx.wake_after(Time::ZERO);
        }
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        if self.outer_pace != Pace::Timed {
            self.inner().graph.set_now(cx.now());
        }
        match self.outer_pace {
            Pace::Timed => self.go_in_time(cx),
            Pace::Dynamic => self.go_dynamic(cx),
            Pace::Fixed => self.go_fixed(cx),
        }?;
        if self.inner().graph.cx.finished {
            cx.finish();
        }
        Ok(())
    }

    fn wrapup(&mut self, cx: &mut Firing) -> Result<()> {
        self.inner().graph.set_now(cx.now());
        self.inner().guarded(|inner| inner.graph.wrapup())
    }

    fn report(&self, stats: &mut Stats) {
        stats.firings += self
            .region
            .as_ref()
            .map_or(0, |inner| inner.graph.stats.firings);
    }
}
