//! Running a planned iteration, or as much of one as the data allows.

use std::collections::HashMap;
use std::fmt::Write;

use cosimo_kernel::extend::{Graph, Pace, Scheduler};
use cosimo_kernel::{Error, Result, Time};
use petgraph::unionfind::UnionFind;

use super::Net;
use super::order::{Plan, Step};
use crate::dataflow::Cadence;

pub(super) struct Runner {
    cadence: Cadence,
    single: Plan,
    blocked: Option<Plan>,
    state: State,
    /// Iterations that have started.
    started: u64,
    /// In a wormhole: ticks of the period so far.
    ticks: u64,
    parts: Vec<Part>,
}

/// Stars of a wormhole that go through their iterations together.
#[derive(Clone, Default)]
struct Part {
    stars: Vec<usize>,
    entries: Vec<usize>,
    /// Whether its stars with no input may fire in this iteration.
    sources_released: bool,
}

struct State {
    net: Net,
    /// What each arc must hold, if every star has kept to its rates.
    levels: Vec<usize>,
    /// Firings that each star still has in the present iteration.
    left: Vec<usize>,
    is_entry: Vec<bool>,
    checked_start: bool,
    retired: bool,
}

impl Runner {
    pub fn new(
        graph: &Graph,
        net: Net,
        cadence: Cadence,
        single: Plan,
        blocked: Option<Plan>,
    ) -> Result<Self> {
        let mut is_entry = vec![false; net.repetitions.len()];
        graph.entries().for_each(|entry| is_entry[entry] = true);
        let parts = parts(graph, &net, &single.stars, cadence.period.is_some())?;
        let levels = net.channels.iter().map(|channel| channel.initial).collect();
        let state = State {
            left: vec![0; is_entry.len()],
            net,
            levels,
            is_entry,
            checked_start: false,
            retired: false,
        };
        Ok(Self {
            cadence,
            single,
            blocked,
            state,
            started: 0,
            ticks: 0,
            parts,
        })
    }

    /// Inside a wormhole: does all that the data and the period allow.
    fn flow(&mut self, graph: &mut Graph) -> Result<()> {
        let (state, is_whole) = (&mut self.state, self.parts.len() == 1);
        let timed_by_data = self.cadence.period.is_none() && graph.host() == Some(Pace::Timed);
        for part in &mut self.parts {
            while !state.retired {
                if state.has_done(&part.stars) {
                    if self.cadence.period.is_some() && self.started == self.ticks {
                        break;
                    }
                    self.started += 1;
                    if is_whole
                        && part
                            .entries
                            .iter()
                            .all(|&entry| graph.backlog(entry) >= state.net.repetitions[entry])
                    {
                        state.run(graph, &self.single)?;
                        continue;
                    }
                    part.stars
                        .iter()
                        .for_each(|&star| state.left[star] = state.net.repetitions[star]);
                    part.sources_released = !timed_by_data;
                }
                part.sources_released |= part
                    .entries
                    .iter()
                    .any(|&entry| state.left[entry] > 0 && graph.backlog(entry) > 0);
                state.fire_what_can(graph, &part.stars, part.sources_released)?;
                if !state.has_done(&part.stars) {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// Unconnected paths through a wormhole may run at any ratio, so each has its own iterations.
/// Stars that no entry is connected to go with the first.
fn parts(graph: &Graph, net: &Net, order: &[usize], has_period: bool) -> Result<Vec<Part>> {
    let mut joined = UnionFind::new(order.len());
    net.channels
        .iter()
        .for_each(|channel| _ = joined.union(channel.from, channel.to));
    if graph.host() == Some(Pace::Dynamic)
        && let Some(&apart) = order.iter().find(|&&star| !joined.equiv(star, order[0]))
    {
        return Err(Error::input(format!(
            "no arc joins `{}` and `{}`",
            label(graph, order[0]),
            label(graph, apart)
        ))
        .with_hint(
            "give each part its own wormhole: DDF could not hold one back without the other",
        ));
    }
    let mut numbers = HashMap::new();
    for entry in graph.entries().filter(|_| !has_period) {
        let next = numbers.len();
        numbers.entry(joined.find(entry)).or_insert(next);
    }
    let mut parts = vec![Part::default(); numbers.len().max(order.len().min(1))];
    let number = |star: usize| numbers.get(&joined.find(star)).copied().unwrap_or(0);
    order
        .iter()
        .for_each(|&star| parts[number(star)].stars.push(star));
    graph
        .entries()
        .for_each(|entry| parts[number(entry)].entries.push(entry));
    Ok(parts)
}

impl State {
    fn has_done(&self, stars: &[usize]) -> bool {
        stars.iter().all(|&star| self.left[star] == 0)
    }

    fn run(&mut self, graph: &mut Graph, plan: &Plan) -> Result<()> {
        self.left
            .iter_mut()
            .zip(&self.net.repetitions)
            .for_each(|(left, count)| *left = count * plan.block);
        self.run_steps(graph, &plan.steps)?;
        if self.retired {
            self.fire_what_can(graph, &plan.stars, true)
        } else {
            Ok(())
        }
    }

    fn run_steps(&mut self, graph: &mut Graph, steps: &[Step]) -> Result<()> {
        for step in steps {
            match step {
                _ if self.retired => break,
                Step::Fire { star, count } => self.fire(graph, *star, *count)?,
                Step::Loop { count, body } => {
                    (0..*count).try_for_each(|_| self.run_steps(graph, body))?
                }
            }
        }
        Ok(())
    }

    fn fire_what_can(
        &mut self,
        graph: &mut Graph,
        stars: &[usize],
        sources_too: bool,
    ) -> Result<()> {
        let mut moved = true;
        while std::mem::take(&mut moved) {
            for &star in stars {
                let inputs = &self.net.topology.arcs_in[star];
                let most = match (self.is_entry[star], inputs.is_empty()) {
                    (true, _) => self.left[star].min(graph.backlog(star)),
                    (false, true) if !sources_too => 0,
                    (false, _) => self.left[star],
                };
                let count = inputs
                    .iter()
                    .map(|&arc| self.levels[arc] / self.net.channels[arc].read)
                    .fold(most, usize::min);
                if count > 0 {
                    self.fire(graph, star, count)?;
                    moved = true;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn fire(&mut self, graph: &mut Graph, star: usize, count: usize) -> Result<()> {
        graph.fire_repeatedly(star, count)?;
        self.left[star] -= count;
        let Net {
            topology, channels, ..
        } = &self.net;
        let (inputs, outputs) = (&topology.arcs_in[star], &topology.arcs_out[star]);
        outputs
            .iter()
            .for_each(|&arc| self.levels[arc] += count * channels[arc].written);
        inputs
            .iter()
            .for_each(|&arc| self.levels[arc] -= count * channels[arc].read);
        for &arc in inputs.iter().chain(outputs) {
            let found = graph.waiting(channels[arc].input);
            if found != self.levels[arc] && !graph.retired() {
                return Err(self.broken_rate(graph, star, arc, count));
            }
            self.levels[arc] = found;
        }
        if graph.retired() {
            (self.left[star], self.retired) = (0, true);
        }
        Ok(())
    }

    #[cold]
    fn broken_rate(&self, graph: &Graph, star: usize, arc: usize, count: usize) -> Error {
        let channel = &self.net.channels[arc];
        let surplus = graph.waiting(channel.input) as i128 - self.levels[arc] as i128;
        let (verb, rate, done) = match channel.from == star {
            true => (
                "wrote",
                channel.written,
                (count * channel.written) as i128 + surplus,
            ),
            false => (
                "read",
                channel.read,
                (count * channel.read) as i128 - surplus,
            ),
        };
        let firings = if count == 1 {
            "one firing".to_owned()
        } else {
            format!("{count} firings")
        };
        Error::simulation(format!(
            "it {verb} {done} particles in {firings} on {}, but its rate there is {rate}",
            graph.arc_name(arc)
        ))
        .with_path(graph.path(star))
        .with_time(graph.now())
        .with_hint("declare the rate with `setup.rate`; if it depends on the data, use DDF")
    }

    /// The plan was made before the stars began, so it cannot count what they sent then.
    fn check_start(&mut self, graph: &Graph) -> Result<()> {
        if std::mem::replace(&mut self.checked_start, true) {
            return Ok(());
        }
        let early = self
            .net
            .channels
            .iter()
            .position(|channel| graph.waiting(channel.input) != channel.initial);
        early.map_or(Ok(()), |arc| {
            Err(Error::input(format!(
                "particles were passed in `begin` on {}, which SDF cannot plan for",
                graph.arc_name(arc)
            ))
            .with_hint("give initial particles with `output.primed([..])`"))
        })
    }
}

impl Scheduler for Runner {
    fn run_until(&mut self, graph: &mut Graph, limit: Time) -> Result<()> {
        self.state.check_start(graph)?;
        if graph.host().is_none() {
            return self
                .cadence
                .drive(graph, limit, &mut self.started, |graph, most| {
                    let plan = self
                        .blocked
                        .as_ref()
                        .filter(|plan| plan.block as u64 <= most)
                        .unwrap_or(&self.single);
                    self.state.run(graph, plan).map(|()| plan.block as u64)
                });
        }
        graph.set_now(limit);
        while self
            .cadence
            .start_of(self.ticks)
            .is_some_and(|tick| tick <= limit)
        {
            self.ticks += 1;
        }
        // Under dataflow only a firing makes it work, and this call merely passes the time.
        if graph.host() == Some(Pace::Timed) {
            self.flow(graph)
        } else {
            Ok(())
        }
    }

    fn next_time(&mut self, graph: &mut Graph) -> Option<Time> {
        if graph.host().is_none() {
            self.cadence.next_time(self.started)
        } else {
            self.cadence.start_of(self.ticks)
        }
    }

    fn iterate(&mut self, graph: &mut Graph) -> Result<()> {
        self.state.check_start(graph)?;
        if graph.entries().len() == 0 || graph.host() == Some(Pace::Fixed) {
            return self.state.run(graph, &self.single);
        }
        self.flow(graph)
    }

    fn repetitions(&self, star: usize) -> Option<usize> {
        Some(self.state.net.repetitions[star])
    }

    fn appetite(&self, graph: &Graph, entry: usize) -> usize {
        // Each firing ends with every part inside an iteration, so what is left is all there is.
        self.state.left[entry].saturating_sub(graph.backlog(entry))
    }

    fn describe(&self, graph: &Graph) -> String {
        let mut text = String::new();
        for (star, count) in self.state.net.repetitions.iter().enumerate() {
            let _ = writeln!(text, "{} fires {count}", label(graph, star));
        }
        for (arc, size) in self.single.buffers.iter().enumerate() {
            let _ = writeln!(text, "{} holds {size}", graph.arc_name(arc));
        }
        let _ = writeln!(text, "order: {}", spell(graph, &self.single.steps));
        self.blocked
            .iter()
            .for_each(|plan| _ = writeln!(text, "in blocks of {} iterations", plan.block));
        text
    }
}

fn label(graph: &Graph, star: usize) -> String {
    Some(graph.path(star))
        .filter(|path| !path.is_empty())
        .unwrap_or_else(|| "probe".to_owned())
}

fn spell(graph: &Graph, steps: &[Step]) -> String {
    let word = |step: &Step| match step {
        Step::Fire { star, count: 1 } => label(graph, *star),
        Step::Fire { star, count } => format!("{count}({})", label(graph, *star)),
        Step::Loop { count, body } => format!("{count}({})", spell(graph, body)),
    };
    Vec::from_iter(steps.iter().map(word)).join(" ")
}
