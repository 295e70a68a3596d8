//! The dynamic dataflow domain.

mod network;

use std::any::Any;

use cosimo_kernel::extend::{Domain, Graph, Pace, Scheduler};
use cosimo_kernel::{Error, Result, Time};

use crate::dataflow::{Cadence, Topology};
use network::{Network, Scope};

/// Dynamic dataflow: a star says after each firing what it needs for the next, with
/// [`Firing::wait_for`](cosimo_kernel::Firing::wait_for), and writes as much as it likes.
///
/// In one iteration, each star fires once if it has what it needs and none of its readers has enough
/// already. Where stars hold each other up only through that second rule, the one with the least
/// waiting behind it fires anyway. So every arc carries what it would with endless buffers, and
/// buffers stay bounded if any order keeps them so.
///
/// - If no star can fire, the run fails with a report of who waits for whom.
/// - A star that finishes the run fires no more, and the others use up what it has sent.
/// - Firings take no time. With a [period](Ddf::period), iteration `k` starts at `k` periods.
/// - In a wormhole, stars fire as far as the particles from outside allow. Stars that have nothing
///   to do with those get one iteration for each firing of the wormhole, or for each period.
#[derive(Clone, Debug)]
pub struct Ddf {
    cadence: Cadence,
    buffer_limit: usize,
}

impl Ddf {
    /// Starts one iteration every `period`.
    #[must_use]
    pub fn period(mut self, period: Time) -> Self {
        self.cadence.period = Some(period);
        self
    }

    /// Finishes the run after `count` iterations.
    #[must_use]
    pub fn iterations(mut self, count: u64) -> Self {
        self.cadence.iterations = Some(count);
        self
    }

    /// Sets how many particles may pile up on one arc before the run fails. The default is 2²⁰.
    #[must_use]
    pub fn buffer_limit(self, buffer_limit: usize) -> Self {
        Self {
            buffer_limit,
            ..self
        }
    }
}

impl Default for Ddf {
    fn default() -> Self {
        Self {
            cadence: Cadence::default(),
            buffer_limit: 1 << 20,
        }
    }
}

impl Domain for Ddf {
    fn pace(&self) -> Pace {
        Pace::Dynamic
    }

    fn dissolves_in(&self, outer: &dyn Domain) -> bool {
        (outer as &dyn Any).is::<Self>() && self.cadence == Cadence::default()
    }

    fn schedule(&self, graph: &mut Graph) -> Result<Box<dyn Scheduler>> {
        self.cadence.check(graph)?;
        let network = Network::new(graph, Topology::of(graph)?, self.buffer_limit);
        Ok(Box::new(Runner {
            cadence: self.cadence,
            network,
            started: 0,
        }))
    }
}

/// How many iterations may follow from one input before the galaxy is taken to have run away.
const LONGEST_DRAIN: u64 = 10_000_000;

struct Runner {
    cadence: Cadence,
    network: Network,
    started: u64,
}

/// Fires what depends on entries and on finished stars, until that is used up.
fn drain(network: &mut Network, graph: &mut Graph) -> Result<()> {
    for _ in 0..LONGEST_DRAIN {
        if !network.round(graph, Scope::Tied)? {
            return Ok(());
        }
    }
    Err(Error::simulation(format!(
        "stars are still firing after {LONGEST_DRAIN} iterations with no new input"
    ))
    .with_time(graph.now())
    .with_hint("some star is fed without end from inside this galaxy"))
}

impl Scheduler for Runner {
    fn run_until(&mut self, graph: &mut Graph, limit: Time) -> Result<()> {
        let network = &mut self.network;
        let Some(host) = graph.host() else {
            return self
                .cadence
                .drive(graph, limit, &mut self.started, |graph, _| {
                    if !network.round(graph, Scope::All)? && !graph.stars().is_empty() {
                        return Err(network.deadlock(graph));
                    }
                    if network.has_retired() {
                        drain(network, graph)?;
                    } else if graph.stars().is_empty() {
                        graph.finish();
                    }
                    Ok(1)
                });
        };
        graph.set_now(limit);
        // Under dataflow only a firing makes it work, and this call merely passes the time.
        if host != Pace::Timed {
            return Ok(());
        }
        let arrived = graph.entries().any(|entry| graph.backlog(entry) > 0);
        let ticked = self
            .cadence
            .start_of(self.started)
            .is_some_and(|tick| tick <= limit);
        self.started += u64::from(ticked);
        if ticked || arrived && self.cadence.period.is_none() {
            network.round(graph, Scope::Free)?;
        }
        drain(network, graph)
    }

    fn next_time(&mut self, graph: &mut Graph) -> Option<Time> {
        if graph.host().is_none() {
            self.cadence.next_time(self.started)
        } else {
            self.cadence.start_of(self.started)
        }
    }

    fn iterate(&mut self, graph: &mut Graph) -> Result<()> {
        self.network.round(graph, Scope::Free)?;
        drain(&mut self.network, graph)
    }
}
