//! Domains, and the schedulers that they make.

use std::any::Any;

use super::Graph;
use crate::{Result, Time};

/// What makes the stars of a domain fire. A wormhole adapts its two sides by this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pace {
    /// Particles and timers, each at its time. Only here may stars use timers and delays.
    Timed,
    /// Data, at the rates that the ports declare.
    Fixed,
    /// Data, at rates that stars change with [`Firing::wait_for`](crate::Firing::wait_for).
    Dynamic,
}

/// A model of computation: the rule that says which star fires when.
pub trait Domain: Any {
    /// What makes its stars fire.
    fn pace(&self) -> Pace;

    /// Checks that `graph` can run under this domain, and plans how.
    fn schedule(&self, graph: &mut Graph) -> Result<Box<dyn Scheduler>>;

    /// Whether a wormhole of this domain adds nothing inside `outer`, and is then a plain galaxy.
    fn dissolves_in(&self, outer: &dyn Domain) -> bool {
        let _ = outer;
        false
    }
}

/// Fires the stars of one [`Graph`]. Each star has begun before the first call.
///
/// Inside a wormhole the graph has [entries](Graph::entries): stars that send one particle from
/// outside at each firing. Its exits are ordinary stars with one input.
pub trait Scheduler {
    /// Does everything that is due up to and including `limit`.
    ///
    /// Particles that wait at entries arrive at `limit`. It returns early once
    /// [`Graph::should_stop`] holds. Otherwise it leaves the graph's time at `limit`, or at the
    /// last firing if `limit` is [`Time::MAX`].
    fn run_until(&mut self, graph: &mut Graph, limit: Time) -> Result<()>;

    /// When it next has something to do without any input.
    fn next_time(&mut self, graph: &mut Graph) -> Option<Time> {
        let _ = graph;
        None
    }

    /// A dataflow scheduler outside has fired this wormhole once.
    fn iterate(&mut self, graph: &mut Graph) -> Result<()> {
        self.run_until(graph, graph.now())
    }

    /// How often a star fires in one [`iterate`](Scheduler::iterate), if that is fixed. For an
    /// entry or an exit, this is the rate of the wormhole's port.
    fn repetitions(&self, star: usize) -> Option<usize> {
        let _ = star;
        None
    }

    /// How many more particles an entry could use now. A dataflow scheduler outside sends no more.
    fn appetite(&self, graph: &Graph, entry: usize) -> usize {
        usize::from(graph.backlog(entry) == 0)
    }

    /// Its plan, for people to read.
    fn describe(&self, graph: &Graph) -> String {
        let _ = graph;
        String::new()
    }
}
