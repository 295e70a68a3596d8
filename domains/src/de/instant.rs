//! Everything that happens at one time: microsteps, and the firings within each.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use cosimo_kernel::extend::{Event, Graph, Role, Target};
use cosimo_kernel::{Error, Result, Time, Timer};

use super::agenda::Agenda;
use super::lookahead::Lookahead;

/// How many of the last microsteps before the limit are watched, to name a runaway's ports.
const WATCHED_MICROSTEPS: u32 = 16;
/// A loop that multiplies its particles would exhaust the memory long before the microsteps.
const MOST_EVENTS_PER_MICROSTEP: usize = 1 << 24;

struct Slot {
    rank: u32,
    /// Particles at its inputs that it has not read.
    unread: u32,
    ready: bool,
    /// Its own outlook said that it has an event now.
    summoned: bool,
    is_participant: bool,
}

pub(super) struct Instant {
    slots: Vec<Slot>,
    /// Stars to fire in this microstep, as rank and number.
    ready: BinaryHeap<Reverse<u64>>,
    /// Timers of this microstep with their stars' ranks, the next to fire last.
    timers: Vec<(u32, Event)>,
    next_microstep: Vec<Event>,
    microstep: u32,
    microstep_limit: u32,
    restless_inputs: BTreeSet<String>,
    pub agenda: Agenda,
}

impl Instant {
    pub fn new(graph: &Graph, ranks: &[u32], microstep_limit: u32) -> Self {
        let slot = |star: usize| Slot {
            rank: ranks[star],
            unread: 0,
            ready: false,
            summoned: false,
            is_participant: graph.role(star) != Role::Open,
        };
        Self {
            slots: graph.stars().map(slot).collect(),
            ready: BinaryHeap::new(),
            timers: Vec::new(),
            next_microstep: Vec::new(),
            microstep: 0,
            microstep_limit,
            restless_inputs: BTreeSet::new(),
            agenda: Agenda::default(),
        }
    }

    /// Takes over the initial particles, and what the stars did as they began.
    pub fn open(&mut self, graph: &mut Graph, lookahead: &mut Lookahead) {
        graph.drain_reached(|_| {});
        for star in graph.stars() {
            for _ in 0..graph.inputs(star).map(|input| graph.waiting(input)).sum() {
                self.receive(star);
            }
        }
        // Nothing has fired yet, so whatever is due at time zero shares the first microstep.
        self.collect(graph, lookahead);
        self.admit_next_microstep(graph);
    }

    /// Moves to `time`, and admits the events that are due then.
    #[inline]
    pub fn move_to(&mut self, graph: &mut Graph, time: Time) {
        graph.set_now(time);
        self.microstep = 0;
        while let Some(event) = self.agenda.pop_at(time) {
            self.admit(graph, event);
        }
    }

    pub fn restart_count(&mut self) {
        self.microstep = 0;
    }

    pub fn is_busy(&self) -> bool {
        !self.ready.is_empty()
    }

    /// Has a participant or an entry fire, although no particle or timer has come for it.
    pub fn summon(&mut self, star: usize) {
        self.slots[star].summoned = true;
        self.make_ready(star);
    }

    /// Fires stars until nothing more is due at this time.
    #[inline]
    pub fn settle(&mut self, graph: &mut Graph, lookahead: &mut Lookahead) -> Result<()> {
        while !self.ready.is_empty() {
            self.microstep += 1;
            if self.microstep.saturating_add(WATCHED_MICROSTEPS) > self.microstep_limit {
                self.watch_for_runaway(graph)?;
            }
            if self.timers.len() > 1 {
                self.timers.sort_by_key(|&(rank, _)| rank);
                self.timers.reverse();
            }
            while let Some(Reverse(key)) = self.ready.pop() {
                self.fire(graph, lookahead, key as u32 as usize)?;
            }
            if !self.next_microstep.is_empty() {
                if self.next_microstep.len() > MOST_EVENTS_PER_MICROSTEP {
                    self.microstep = self.microstep.max(self.microstep_limit);
                }
                self.admit_next_microstep(graph);
            }
        }
        Ok(())
    }

    #[inline]
    fn fire(&mut self, graph: &mut Graph, lookahead: &mut Lookahead, star: usize) -> Result<()> {
        let slot = &mut self.slots[star];
        slot.ready = false;
        let rank = slot.rank;
        let mut summoned = std::mem::take(&mut slot.summoned);
        loop {
            let timer = self.next_timer(graph, rank);
            let slot = &mut self.slots[star];
            if timer.is_none() && slot.unread == 0 && !summoned {
                break;
            }
            summoned = false;
            let read = graph.fire(star, timer)?;
            slot.unread = slot.unread.saturating_sub(read as u32);
            if read == 0 && slot.unread > 0 && timer.is_none() {
                graph.pass_over(star);
                slot.unread = 0;
            }
            if slot.is_participant {
                lookahead.disturb(star, graph.now());
            }
            self.collect(graph, lookahead);
        }
        Ok(())
    }

    #[inline]
    fn next_timer(&mut self, graph: &mut Graph, rank: u32) -> Option<Timer> {
        loop {
            let (_, event) = self.timers.pop_if(|(owner, _)| *owner == rank)?;
            if let Some(timer) = graph.expire(event) {
                return Some(timer);
            }
        }
    }

    /// Files what the last firing sent.
    #[inline]
    fn collect(&mut self, graph: &mut Graph, lookahead: &mut Lookahead) {
        graph.drain_reached(|star| self.receive(star));
        graph.drain_posted(|graph, time, event| {
            if time == graph.now() {
                self.next_microstep.push(event);
            } else {
                self.agenda.push(time, event);
                lookahead.expect(graph, time, event);
            }
        });
    }

    fn admit_next_microstep(&mut self, graph: &mut Graph) {
        let mut events = std::mem::take(&mut self.next_microstep);
        events.drain(..).for_each(|event| self.admit(graph, event));
        self.next_microstep = events;
    }

    #[inline]
    fn admit(&mut self, graph: &mut Graph, event: Event) {
        match event.target() {
            Target::Input(_) => self.receive(graph.land(event)),
            Target::Timer(star) => {
                self.timers.push((self.slots[star].rank, event));
                self.make_ready(star);
            }
        }
    }

    #[inline]
    fn receive(&mut self, star: usize) {
        self.slots[star].unread += 1;
        self.make_ready(star);
    }

    #[inline]
    fn make_ready(&mut self, star: usize) {
        let slot = &mut self.slots[star];
        if !std::mem::replace(&mut slot.ready, true) {
            self.ready
                .push(Reverse(u64::from(slot.rank) << 32 | star as u64));
        }
    }

    #[cold]
    fn watch_for_runaway(&mut self, graph: &Graph) -> Result<()> {
        if self.microstep.saturating_add(WATCHED_MICROSTEPS - 1) == self.microstep_limit {
            self.restless_inputs.clear();
        }
        for Reverse(key) in &self.ready {
            let star = *key as u32 as usize;
            let arcs = graph.arcs().iter().enumerate();
            let mut names: Vec<String> = arcs
                .filter(|(_, arc)| arc.to == star && graph.waiting(arc.input) > 0)
                .map(|(index, _)| graph.arc_name(index))
                .collect();
            if names.is_empty() {
                names.push(graph.path(star));
            }
            self.restless_inputs
                .extend(names.into_iter().filter(|name| !name.is_empty()));
            if self.restless_inputs.len() >= 12 {
                break;
            }
        }
        if self.microstep <= self.microstep_limit {
            return Ok(());
        }
        let names = Vec::from_iter(self.restless_inputs.iter().map(String::as_str)).join(", ");
        let limit = self.microstep_limit;
        Err(Error::simulation(format!(
            "a loop does not settle within the limit of {limit} rounds; still changing: {names}"
        ))
        .with_time(graph.now())
        .with_hint("give the loop a delay, or a state that it can rest in"))
    }
}
