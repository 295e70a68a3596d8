//! Choosing which stars fire, so that nothing starves and no buffer grows without need.
//!
//! A star that cannot fire waits for others: the writers of inputs that hold too little, or
//! the readers of outputs that hold enough. Following those links shows whether the wait will
//! end by itself. This is Parks's bounded scheduling, with Geilen and Basten's local deadlocks.

use cosimo_kernel::extend::Graph;
use cosimo_kernel::{Error, Result};

use crate::dataflow::Topology;

/// Which stars an iteration is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    All,
    /// Those whose work is bounded by an entry or a finished star.
    Tied,
    Free,
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    /// It has fired in this iteration, or may later without our help.
    Moving,
    /// This arc into it holds too little.
    Starved(usize),
    /// This arc out of it holds enough.
    Held(usize),
    /// It waits for an input that is not connected.
    Dead,
}

/// Where a chain of waiting stars leads.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Unknown,
    Visiting,
    WillMove,
    Never,
}

pub(super) struct Network {
    topology: Topology,
    buffer_limit: usize,
    is_entry: Vec<bool>,
    retired: Vec<bool>,
    tied: Vec<bool>,
    status: Vec<Status>,
    fates: Vec<Fate>,
    hopeful: Vec<bool>,
    candidates: Vec<(usize, usize)>,
    chain: Vec<usize>,
}

impl Network {
    pub fn new(graph: &Graph, topology: Topology, buffer_limit: usize) -> Self {
        let count = graph.stars().len();
        let mut network = Self {
            topology,
            buffer_limit,
            is_entry: vec![false; count],
            retired: vec![false; count],
            tied: vec![false; count],
            status: vec![Status::Moving; count],
            fates: vec![Fate::Unknown; count],
            hopeful: vec![false; count],
            candidates: Vec::new(),
            chain: Vec::new(),
        };
        graph
            .entries()
            .for_each(|entry| network.is_entry[entry] = true);
        network.tie(graph);
        network
    }

    pub fn has_retired(&self) -> bool {
        self.retired.contains(&true)
    }

    /// Marks everything that is connected, in either direction, to an entry or a finished star.
    fn tie(&mut self, graph: &Graph) {
        let mut reached = Vec::from_iter(
            graph
                .stars()
                .filter(|&star| self.is_entry[star] || self.retired[star]),
        );
        while let Some(star) = reached.pop() {
            if !std::mem::replace(&mut self.tied[star], true) {
                reached.extend(
                    self.topology.arcs_out[star]
                        .iter()
                        .map(|&arc| graph.arcs()[arc].to),
                );
                reached.extend(
                    self.topology.arcs_in[star]
                        .iter()
                        .map(|&arc| graph.arcs()[arc].from),
                );
            }
        }
    }

    /// Does one iteration, and returns whether any star fired.
    pub fn round(&mut self, graph: &mut Graph, scope: Scope) -> Result<bool> {
        let (mut fired, mut held) = (false, false);
        for star in graph.stars() {
            let in_scope = scope == Scope::All || self.tied[star] == (scope == Scope::Tied);
            if !in_scope || self.retired[star] || self.is_entry[star] && graph.backlog(star) == 0 {
                self.status[star] = Status::Moving;
                continue;
            }
            self.status[star] = self.obstacle(graph, star);
            match self.status[star] {
                Status::Moving => self.fire(graph, star).map(|()| fired = true)?,
                Status::Held(_) => held = true,
                _ => {}
            }
        }
        Ok(if held {
            self.release(graph)? || fired
        } else {
            fired
        })
    }

    fn level(graph: &Graph, arc: usize) -> usize {
        graph.waiting(graph.arcs()[arc].input)
    }

    fn lacks(graph: &Graph, input: usize) -> bool {
        graph.waiting(input) < graph.need(input)
    }

    fn is_full(graph: &Graph, arc: usize) -> bool {
        let arc = &graph.arcs()[arc];
        arc.to != arc.from && graph.waiting(arc.input) >= graph.need(arc.input).max(1)
    }

    fn obstacle(&self, graph: &Graph, star: usize) -> Status {
        let has_some = || {
            graph
                .inputs(star)
                .any(|input| graph.need(input) > 0 && !Self::lacks(graph, input))
        };
        if let Some(input) = graph.inputs(star).find(|&input| Self::lacks(graph, input))
            && !(graph.fires_on_any_input(star) && has_some())
        {
            let mut arcs = self.topology.arcs_in[star].iter();
            return arcs
                .find(|&&arc| graph.arcs()[arc].input == input)
                .map_or(Status::Dead, |&arc| Status::Starved(arc));
        }
        self.topology.arcs_out[star]
            .iter()
            .find(|&&arc| Self::is_full(graph, arc))
            .map_or(Status::Moving, |&arc| Status::Held(arc))
    }

    fn fire(&mut self, graph: &mut Graph, star: usize) -> Result<()> {
        graph.fire(star, None)?;
        if graph.retired() {
            self.retired[star] = true;
            self.tie(graph);
        }
        Ok(())
    }

    /// Fires the held stars that would otherwise wait for ever. Returns whether there were any.
    fn release(&mut self, graph: &mut Graph) -> Result<bool> {
        self.hopeful.fill(false);
        for star in graph.stars() {
            // A firing later in the iteration may have changed what it waits for.
            if self.status[star] != Status::Moving {
                self.status[star] = self.obstacle(graph, star);
            }
        }
        for star in graph.stars() {
            if self.status[star] == Status::Moving {
                self.spread_hope(graph, star);
            }
        }
        self.fates.fill(Fate::Unknown);
        self.candidates.clear();
        graph
            .stars()
            .for_each(|star| self.follow_chain(graph, star));

        // The least pile goes first, and whoever waits for it must not run further ahead.
        self.candidates.sort_unstable();
        for index in 0..self.candidates.len() {
            let (_, star) = self.candidates[index];
            if !self.hopeful[star] {
                self.spread_hope(graph, star);
                self.force(graph, star)?;
            }
        }
        Ok(!self.candidates.is_empty())
    }

    /// Marks a star that moves, and each star that waits for it through any chain.
    fn spread_hope(&mut self, graph: &Graph, mover: usize) {
        let arcs = graph.arcs();
        self.chain.clear();
        self.chain.push(mover);
        while let Some(star) = self.chain.pop() {
            if std::mem::replace(&mut self.hopeful[star], true) {
                continue;
            }
            let starved = self.topology.arcs_out[star]
                .iter()
                .filter(|&&arc| Self::lacks(graph, arcs[arc].input));
            self.chain.extend(starved.map(|&arc| arcs[arc].to));
            let holding = self.topology.arcs_in[star]
                .iter()
                .filter(|&&arc| Self::is_full(graph, arc));
            let is_held = |&writer: &usize| matches!(self.status[writer], Status::Held(_));
            self.chain
                .extend(holding.map(|&arc| arcs[arc].from).filter(is_held));
        }
    }

    /// Follows the waits from `star` to their end, and notes a star whose firing would free them.
    fn follow_chain(&mut self, graph: &Graph, mut star: usize) {
        self.chain.clear();
        let mut fate = loop {
            match (self.fates[star], self.status[star]) {
                _ if self.hopeful[star] => break Fate::WillMove,
                (Fate::Visiting, _) => {
                    let cycle = self.chain.iter().skip_while(|&&member| member != star);
                    let least = cycle
                        .filter_map(|&member| self.candidate(graph, member))
                        .min();
                    self.candidates.extend(least);
                    break if least.is_some() {
                        Fate::WillMove
                    } else {
                        Fate::Never
                    };
                }
                (Fate::Unknown, status @ (Status::Starved(arc) | Status::Held(arc))) => {
                    self.fates[star] = Fate::Visiting;
                    self.chain.push(star);
                    star = if status == Status::Held(arc) {
                        graph.arcs()[arc].to
                    } else {
                        graph.arcs()[arc].from
                    };
                }
                (Fate::Unknown, _) => break Fate::Never,
                (known, _) => break known,
            }
        };
        // A reader that is stuck for good must not starve its writer's other readers.
        for &member in self.chain.iter().rev() {
            let is_wanted = || {
                self.topology.arcs_out[member]
                    .iter()
                    .any(|&arc| Self::lacks(graph, graph.arcs()[arc].input))
            };
            if let Some(candidate) = self
                .candidate(graph, member)
                .filter(|_| fate == Fate::Never && is_wanted())
            {
                self.candidates.push(candidate);
                fate = Fate::WillMove;
            }
            self.fates[member] = fate;
        }
    }

    /// A held star, after the most particles on any of its outputs.
    fn candidate(&self, graph: &Graph, star: usize) -> Option<(usize, usize)> {
        let levels = self.topology.arcs_out[star]
            .iter()
            .map(|&arc| Self::level(graph, arc));
        levels
            .max()
            .filter(|_| matches!(self.status[star], Status::Held(_)))
            .map(|pile| (pile, star))
    }

    fn force(&mut self, graph: &mut Graph, star: usize) -> Result<()> {
        let mut outputs = self.topology.arcs_out[star].iter();
        if let Some(&arc) = outputs.find(|&&arc| {
            Self::level(graph, arc) > self.buffer_limit.max(graph.need(graph.arcs()[arc].input))
        }) {
            return Err(Error::simulation(format!(
                "over {} particles have piled up on {}",
                self.buffer_limit,
                graph.arc_name(arc)
            ))
            .with_time(graph.now())
            .with_hint(
                "its reader takes fewer than its writer must send to keep the other stars going",
            ));
        }
        self.fire(graph, star)
    }

    pub fn deadlock(&self, graph: &Graph) -> Error {
        let lacking = graph
            .stars()
            .flat_map(|star| graph.inputs(star))
            .filter(|&input| Self::lacks(graph, input));
        let line = |input: usize| {
            let arc = self.topology.arcs_in[graph.reader(input)]
                .iter()
                .find(|&&arc| graph.arcs()[arc].input == input);
            let name = arc.map_or_else(
                || format!("{}, which is not connected", graph.input_path(input)),
                |&arc| graph.arc_name(arc),
            );
            format!(
                "\n  {name} (holds {}, needs {})",
                graph.waiting(input),
                graph.need(input)
            )
        };
        let lines: String = lacking.take(20).map(line).collect();
        Error::simulation(format!("deadlock: no star can fire, and these inputs wait{lines}"))
            .with_time(graph.now())
            .with_hint("a loop needs initial particles, from `output.primed([..])`; a source that has run dry should call `finish`")
    }
}
