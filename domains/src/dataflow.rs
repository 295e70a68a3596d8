//! What SDF and DDF share: channels with one writer each, and the place of iterations in time.

use cosimo_kernel::extend::{Graph, Pace};
use cosimo_kernel::{Error, Result, Time};

/// The arcs at each star.
pub(crate) struct Topology {
    pub arcs_in: Vec<Vec<usize>>,
    pub arcs_out: Vec<Vec<usize>>,
}

impl Topology {
    /// Refuses what has no meaning without time.
    pub fn of(graph: &Graph) -> Result<Self> {
        let mut arcs_in = vec![Vec::new(); graph.stars().len()];
        let mut arcs_out = arcs_in.clone();
        let mut fed = std::collections::HashSet::new();
        for (index, arc) in graph.arcs().iter().enumerate() {
            if arc.delay.is_some() {
                return Err(Error::input(format!(
                    "{} has a delay in time, which dataflow does not have",
                    graph.arc_name(index)
                ))
                .with_hint("delay it by particles, with `output.primed([..])`"));
            }
            if !fed.insert(arc.input) {
                return Err(Error::input(
                    "dataflow cannot merge outputs: their order would be an accident",
                )
                .with_path(graph.input_path(arc.input))
                .with_hint("choose between them with a `Select`"));
            }
            arcs_in[arc.to].push(index);
            arcs_out[arc.from].push(index);
        }
        let inputs = graph.stars().flat_map(|star| graph.inputs(star));
        if let Some(input) = inputs
            .filter(|input| !fed.contains(input))
            .find(|&input| graph.need(input) > 0)
        {
            return Err(
                Error::input("this input is not connected, so its star could never fire")
                    .with_path(graph.input_path(input)),
            );
        }
        Ok(Self { arcs_in, arcs_out })
    }
}

/// When iterations start, and how many there are.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cadence {
    pub period: Option<Time>,
    pub iterations: Option<u64>,
}

impl Cadence {
    pub fn check(&self, graph: &Graph) -> Result<()> {
        let fault = match (graph.host(), self.period) {
            (_, Some(Time::ZERO)) => "the period is zero",
            (Some(_), _) if self.iterations.is_some() => {
                "only a universe has a number of iterations, not a wormhole"
            }
            (Some(Pace::Timed), None)
                if graph.entries().len() == 0 && !graph.stars().is_empty() =>
            {
                "nothing would ever fire this wormhole: it has no input, so it needs a period"
            }
            (Some(host), Some(_)) if host != Pace::Timed => {
                "a wormhole in dataflow is fired by its data, so it cannot have a period"
            }
            _ => return Ok(()),
        };
        Err(Error::input(fault))
    }

    /// When the iteration with this number starts, if there is a period and such an iteration.
    pub fn start_of(&self, iteration: u64) -> Option<Time> {
        let period = self
            .period
            .filter(|_| self.iterations.is_none_or(|count| iteration < count))?;
        period
            .as_fs()
            .checked_mul(iteration.into())
            .map(Time::from_fs)
    }

    /// For a universe: when the iteration with this number starts. Without a period, at once.
    pub fn next_time(&self, iteration: u64) -> Option<Time> {
        match self.period {
            Some(_) => self.start_of(iteration),
            None => self
                .iterations
                .is_none_or(|count| iteration < count)
                .then_some(Time::ZERO),
        }
    }

    /// Runs a universe. `iterate` does at most as many iterations as it is told, and counts them.
    pub fn drive(
        &self,
        graph: &mut Graph,
        limit: Time,
        done: &mut u64,
        mut iterate: impl FnMut(&mut Graph, u64) -> Result<u64>,
    ) -> Result<()> {
        let goal = graph.goal();
        if *self == Self::default() && goal > Time::ZERO && goal < Time::MAX {
            return Err(Error::input(format!("this dataflow universe would never reach {goal}: its time stands still"))
                .with_hint("give its domain a `period` or a number of `iterations`, or call `run` and have a star finish"));
        }
        while !graph.should_stop() {
            match self.next_time(*done) {
                None => graph.finish(),
                Some(time) if time > limit => {
                    graph.set_now(limit);
                    break;
                }
                Some(time) => {
                    graph.set_now(time);
                    graph.publish_time();
                    let left = self.iterations.map_or(u64::MAX, |count| count - *done);
                    *done += iterate(graph, if self.period.is_some() { 1 } else { left })?;
                }
            }
        }
        Ok(())
    }
}
