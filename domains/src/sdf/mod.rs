//! The synchronous dataflow domain.

mod balance;
mod order;
mod run;

use std::any::Any;

use cosimo_kernel::extend::{Domain, Graph, Pace, Scheduler};
use cosimo_kernel::{Error, Result, Time};

use crate::dataflow::{Cadence, Topology};

/// Synchronous dataflow: each firing reads and writes a fixed number of particles at each port.
///
/// The balance equations give how often each star fires in one iteration, after which every
/// buffer is as it was. The order is planned once. A star is held back while one of its readers has
/// enough, which keeps buffers small.
///
/// - Rates that cannot balance, and loops with too few initial particles, are refused before the
///   run. A star that does not keep to its rates is an error.
/// - Firings take no time. With a [period](Sdf::period), iteration `k` starts at `k` periods.
/// - A universe runs for its [iterations](Sdf::iterations), to the time asked for, or until a star
///   finishes.
/// - In a wormhole, stars fire as far as their data allows within the present iteration. Inside
///   DE, those with no input wait until a particle has come from outside, or for the period.
///   With no period, unconnected paths iterate independently there. Inside DDF it must be connected.
#[derive(Clone, Debug, Default)]
pub struct Sdf {
    cadence: Cadence,
    block: Option<usize>,
}

impl Sdf {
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

    /// Sets how many iterations a universe with no period does side by side, if its loops allow.
    ///
    /// The default passes a few hundred particles at a time. Each arc carries the same particles
    /// whatever the block, but when a reader finishes the run, its writers may be a block ahead.
    #[must_use]
    pub fn block(self, iterations: usize) -> Self {
        Self {
            block: Some(iterations.max(1)),
            ..self
        }
    }
}

impl Domain for Sdf {
    fn pace(&self) -> Pace {
        Pace::Fixed
    }

    fn dissolves_in(&self, outer: &dyn Domain) -> bool {
        (outer as &dyn Any).is::<Self>() && self.cadence == Cadence::default()
    }

    fn schedule(&self, graph: &mut Graph) -> Result<Box<dyn Scheduler>> {
        self.cadence.check(graph)?;
        let topology = Topology::of(graph)?;
        let channel = |(index, arc): (usize, &cosimo_kernel::extend::Arc)| {
            let (written, read) = (arc.rate, graph.need(arc.input));
            if written == 0 || read == 0 {
                return Err(Error::input(format!(
                    "{} has a rate of 0, which SDF cannot balance",
                    graph.arc_name(index)
                ))
                .with_hint("stars whose rates depend on their data need DDF"));
            }
            Ok(Channel {
                from: arc.from,
                to: arc.to,
                input: arc.input,
                written,
                read,
                initial: graph.waiting(arc.input),
            })
        };
        let channels = graph
            .arcs()
            .iter()
            .enumerate()
            .map(channel)
            .collect::<Result<Vec<_>>>()?;
        let repetitions = balance::solve(graph, &topology, &channels)?;
        let net = Net {
            topology,
            channels,
            repetitions,
        };
        let single = order::plan(&net, 1).map_err(|stuck| stuck.explain(graph, &net))?;

        let widest = net
            .channels
            .iter()
            .map(|channel| channel.written.max(channel.read))
            .max()
            .unwrap_or(1);
        let block = self.block.unwrap_or(PARTICLES_PER_BLOCK / widest);
        let may_block = block > 1 && self.cadence.period.is_none() && graph.host().is_none();
        let blocked = may_block.then(|| order::plan(&net, block).ok()).flatten();
        Ok(Box::new(run::Runner::new(
            graph,
            net,
            self.cadence,
            single,
            blocked,
        )?))
    }
}

/// Enough to hide the cost of a call, and few enough to stay in the nearest cache.
const PARTICLES_PER_BLOCK: usize = 256;

/// An arc with its rates.
struct Channel {
    from: usize,
    to: usize,
    input: usize,
    written: usize,
    read: usize,
    initial: usize,
}

/// A balanced graph.
struct Net {
    topology: Topology,
    channels: Vec<Channel>,
    repetitions: Vec<usize>,
}
