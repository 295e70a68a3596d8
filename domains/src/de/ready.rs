//! The stars that are to fire in the present microstep.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cosimo_kernel::Timer;
use cosimo_kernel::extend::{Event, Graph, Role, Target};

const EMPTY: u32 = u32::MAX;

pub(super) struct Slot {
    pub rank: u32,
    /// Particles at its inputs that it has not read.
    pub unread: u32,
    ready: bool,
    /// It is to fire although no particle or timer has come for it.
    pub summoned: bool,
    pub is_participant: bool,
}

pub(super) struct Ready {
    pub slots: Vec<Slot>,
    /// Most often there is just one, so the first is kept out of the heap.
    first: u32,
    /// As rank and number.
    others: BinaryHeap<Reverse<u64>>,
    /// With their stars' ranks. Once sorted, the next to fire is last.
    timers: Vec<(u32, Event)>,
}

impl Ready {
    pub fn new(graph: &Graph, ranks: &[u32]) -> Self {
        let slot = |star: usize| Slot {
            rank: ranks[star],
            unread: 0,
            ready: false,
            summoned: false,
            is_participant: graph.role(star) != Role::Open,
        };
        Self {
            slots: graph.stars().map(slot).collect(),
            first: EMPTY,
            others: BinaryHeap::new(),
            timers: Vec::new(),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.first == EMPTY
    }

    pub fn stars(&self) -> impl Iterator<Item = usize> {
        let stars = self
            .others
            .iter()
            .map(|key| key.0 as u32)
            .chain([self.first]);
        stars
            .filter(|&star| star != EMPTY)
            .map(|star| star as usize)
    }

    /// Makes an event happen.
    #[inline(always)]
    pub fn admit(&mut self, graph: &mut Graph, event: Event) {
        match event.target() {
            Target::Input(_) => self.receive(graph.land(event)),
            Target::Timer(star) => {
                self.timers.push((self.slots[star].rank, event));
                self.insert(star);
            }
        }
    }

    /// Notes that a particle has reached `star`.
    #[inline(always)]
    pub fn receive(&mut self, star: usize) {
        self.slots[star].unread += 1;
        self.insert(star);
    }

    /// Has a participant or an entry fire.
    pub fn summon(&mut self, star: usize) {
        self.slots[star].summoned = true;
        self.insert(star);
    }

    #[inline(always)]
    fn insert(&mut self, star: usize) {
        let slot = &mut self.slots[star];
        if !std::mem::replace(&mut slot.ready, true) {
            if self.first == EMPTY {
                self.first = star as u32
            } else {
                self.insert_beside_others(star as u32)
            }
        }
    }

    #[inline(never)]
    fn insert_beside_others(&mut self, star: u32) {
        let [one, other] = [star, self.first]
            .map(|star| u64::from(self.slots[star as usize].rank) << 32 | u64::from(star));
        self.others.push(Reverse(one.max(other)));
        self.first = one.min(other) as u32;
    }

    /// The star of the lowest rank.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        if self.is_empty() {
            return None;
        }
        let star = self.first as usize;
        self.first = if self.others.is_empty() {
            EMPTY
        } else {
            self.others.pop().map_or(EMPTY, |key| key.0 as u32)
        };
        self.slots[star].ready = false;
        Some(star)
    }

    /// Call it once all the events of a microstep are admitted.
    #[inline]
    pub fn sort_timers(&mut self) {
        if self.timers.len() > 1 {
            if !self.timers.is_sorted_by_key(|&(rank, _)| rank) {
                self.timers.sort_by_key(|&(rank, _)| rank);
            }
            self.timers.reverse();
        }
    }

    /// The next timer that still stands for the star of `rank`.
    #[inline(always)]
    pub fn next_timer(&mut self, graph: &mut Graph, rank: u32) -> Option<Timer> {
        loop {
            let (_, event) = self.timers.pop_if(|(owner, _)| *owner == rank)?;
            if let Some(timer) = graph.expire(event) {
                return Some(timer);
            }
        }
    }
}
