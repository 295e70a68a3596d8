//! Events that are due at later times.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use cosimo_kernel::Time;
use cosimo_kernel::extend::{Event, Graph};

struct Entry {
    time: Time,
    sequence: u64,
    event: Event,
}

impl Ord for Entry {
    /// Reversed, because the heap keeps its greatest entry on top.
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (other.time, other.sequence).cmp(&(self.time, self.sequence))
    }
}

impl PartialOrd for Entry {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.sequence == other.sequence
    }
}

impl Eq for Entry {}

/// A queue by time, first in first out among equals.
#[derive(Default)]
pub(super) struct Agenda {
    heap: BinaryHeap<Entry>,
    sequence: u64,
}

impl Agenda {
    #[inline]
    pub fn push(&mut self, time: Time, event: Event) {
        self.sequence += 1;
        self.heap.push(Entry {
            time,
            sequence: self.sequence,
            event,
        });
    }

    /// The time of the first event that still stands, or [`Time::MAX`].
    #[inline]
    pub fn next_time(&mut self, graph: &mut Graph) -> Time {
        if graph.cancelled() > 0 {
            self.drop_cancelled(graph);
        }
        self.heap.peek().map_or(Time::MAX, |entry| entry.time)
    }

    #[inline]
    pub fn pop_at(&mut self, time: Time) -> Option<Event> {
        if self.heap.peek()?.time != time {
            return None;
        }
        self.heap.pop().map(|entry| entry.event)
    }

    fn drop_cancelled(&mut self, graph: &mut Graph) {
        // A watchdog that is set far ahead again and again would otherwise fill the memory.
        if graph.cancelled() > 64 + self.heap.len() / 2 {
            self.heap.retain(|entry| {
                !graph.is_cancelled(entry.event) || graph.expire(entry.event).is_some()
            });
        }
        while let Some(event) = self
            .heap
            .peek()
            .map(|entry| entry.event)
            .filter(|&event| graph.is_cancelled(event))
        {
            graph.expire(event);
            self.heap.pop();
        }
    }
}
