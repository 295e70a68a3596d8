//! Events that are due at later times, in a hierarchy of timing wheels.
//!
//! An event is filed under the highest base-64 digit in which its time differs from the last time
//! that was taken out. Taking one bucket out spreads it over lower wheels, so an event moves a few
//! times in all, however many there are. Equal times always share a bucket, and keep their order.

use cosimo_kernel::Time;
use cosimo_kernel::extend::{Event, Graph};

const DIGIT_BITS: u32 = 6;
const SLOTS: usize = 1 << DIGIT_BITS;
const WHEELS: usize = u128::BITS.div_ceil(DIGIT_BITS) as usize;
const NONE: u32 = u32::MAX;

struct Entry {
    time: Time,
    event: Event,
    next: u32,
}

/// A list of entries. It means something only while its bit in `occupied` is set.
#[derive(Clone, Copy, Default)]
struct Bucket {
    head: u32,
    tail: u32,
    earliest: u32,
}

pub(super) struct Agenda {
    /// The only event, while there is no other. One clock or one token then needs no filing.
    lone: Option<Event>,
    lone_time: Time,
    entries: Vec<Entry>,
    /// The list of unused entries.
    free: u32,
    base: Time,
    buckets: Box<[[Bucket; SLOTS]; WHEELS]>,
    occupied: [u64; WHEELS],
    /// One bit for each wheel that has any entry.
    wheels: u32,
    len: usize,
}

impl Agenda {
    pub fn new() -> Self {
        let buckets = Box::new([[Bucket::default(); SLOTS]; WHEELS]);
        Self {
            lone: None,
            lone_time: Time::MAX,
            entries: Vec::new(),
            free: NONE,
            base: Time::ZERO,
            buckets,
            occupied: [0; WHEELS],
            wheels: 0,
            len: 0,
        }
    }

    /// `time` must be later than any that was taken out.
    #[inline(always)]
    pub fn push(&mut self, time: Time, event: Event) {
        if self.len == 0 && self.lone.is_none() {
            (self.lone, self.lone_time) = (Some(event), time);
        } else {
            self.push_among_others(time, event);
        }
    }

    #[inline(never)]
    fn push_among_others(&mut self, time: Time, event: Event) {
        self.file_lone();
        self.add(time, event);
    }

    #[inline(always)]
    fn file_lone(&mut self) {
        if let Some(event) = self.lone.take() {
            self.add(self.lone_time, event);
        }
    }

    #[inline(always)]
    fn add(&mut self, time: Time, event: Event) {
        let entry = Entry {
            time,
            event,
            next: NONE,
        };
        let mut index = self.free;
        if let Some(unused) = self.entries.get_mut(index as usize) {
            self.free = std::mem::replace(unused, entry).next;
        } else {
            index = self.entries.len() as u32;
            self.entries.push(entry);
        }
        self.len += 1;
        self.file(index, time);
    }

    #[inline(always)]
    fn file(&mut self, index: u32, time: Time) {
        let wheel = ((time.as_fs() ^ self.base.as_fs()) | 1).ilog2() / DIGIT_BITS;
        let slot = (time.as_fs() >> (wheel * DIGIT_BITS)) as usize % SLOTS;
        let (bucket, occupied) = (
            &mut self.buckets[wheel as usize][slot],
            &mut self.occupied[wheel as usize],
        );
        if *occupied >> slot & 1 == 0 {
            *occupied |= 1 << slot;
            self.wheels |= 1 << wheel;
            *bucket = Bucket {
                head: index,
                tail: index,
                earliest: index,
            };
        } else {
            self.entries[std::mem::replace(&mut bucket.tail, index) as usize].next = index;
            if time < self.entries[bucket.earliest as usize].time {
                bucket.earliest = index;
            }
        }
    }

    /// The wheel and the slot of the earliest bucket.
    #[inline(always)]
    fn first(&self) -> Option<(usize, usize)> {
        let wheel = self.wheels.trailing_zeros() as usize;
        Some((
            wheel,
            self.occupied.get(wheel)?.trailing_zeros() as usize % SLOTS,
        ))
    }

    #[inline(always)]
    fn earliest(&self) -> Option<&Entry> {
        self.first()
            .map(|(wheel, slot)| &self.entries[self.buckets[wheel][slot].earliest as usize])
    }

    /// Empties a bucket, and files again the entries that `keep` wants.
    #[inline(always)]
    fn sift(&mut self, (wheel, slot): (usize, usize), mut keep: impl FnMut(Time, Event) -> bool) {
        self.occupied[wheel] &= !(1 << slot);
        self.wheels &= !(u32::from(self.occupied[wheel] == 0) << wheel);
        let mut index = self.buckets[wheel][slot].head;
        while let Some(entry) = self.entries.get_mut(index as usize) {
            let (time, next) = (entry.time, std::mem::replace(&mut entry.next, NONE));
            if keep(time, entry.event) {
                self.file(index, time);
            } else {
                entry.next = std::mem::replace(&mut self.free, index);
                self.len -= 1;
            }
            index = next;
        }
    }

    /// The time of the first event that still stands, or [`Time::MAX`].
    #[inline(always)]
    pub fn next_time(&mut self, graph: &mut Graph) -> Time {
        if graph.cancelled() > 0 {
            self.drop_cancelled(graph);
        }
        if self.lone.is_some() {
            return self.lone_time;
        }
        self.earliest().map_or(Time::MAX, |entry| entry.time)
    }

    /// Takes out the events at `time`, in the order they came. None may be earlier.
    #[inline(always)]
    pub fn take(&mut self, time: Time, mut visit: impl FnMut(Event)) {
        match self.lone {
            Some(_) if self.lone_time > time => {}
            Some(event) => {
                self.lone = None;
                visit(event);
            }
            None => self.take_filed(time, visit),
        }
    }

    #[inline(never)]
    fn take_filed(&mut self, time: Time, mut visit: impl FnMut(Event)) {
        if let Some(first) = self
            .first()
            .filter(|_| self.earliest().is_some_and(|entry| entry.time == time))
        {
            self.base = time;
            self.sift(first, |due, event| {
                if due == time {
                    visit(event);
                }
                due != time
            });
        }
    }

    fn drop_cancelled(&mut self, graph: &mut Graph) {
        self.file_lone();
        let stands =
            |graph: &mut Graph, event| !graph.is_cancelled(event) || graph.expire(event).is_some();
        // A watchdog that is set far ahead again and again would otherwise fill the memory.
        if graph.cancelled() > 256 + self.len / 2 {
            for place in (0..WHEELS).flat_map(|wheel| (0..SLOTS).map(move |slot| (wheel, slot))) {
                if self.occupied[place.0] >> place.1 & 1 == 1 {
                    self.sift(place, |_, event| stands(graph, event));
                }
            }
        }
        while let Some(first) = self.first().filter(|_| {
            self.earliest()
                .is_some_and(|entry| graph.is_cancelled(entry.event))
        }) {
            self.sift(first, |_, event| stands(graph, event));
        }
    }
}
