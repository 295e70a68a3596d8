//! Things that a star has asked to happen later.

/// A delayed particle or a timer. A timed scheduler holds it until it is due.
#[derive(Clone, Copy, Debug)]
// One word, because reading two halves back as one would stall the processor on every event.
pub struct Event(u64);

/// What an [`Event`] will do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// Deliver a particle to the input with this number.
    Input(usize),
    /// Wake the star with this number.
    Timer(usize),
}

const TIMER: u32 = 1 << 31;

impl Event {
    #[inline]
    pub(crate) fn particle(input: u32, slot: u32) -> Self {
        Self(u64::from(slot) << 32 | u64::from(input))
    }

    #[inline]
    pub(crate) fn timer(star: u32, slot: u32) -> Self {
        Self::particle(star | TIMER, slot)
    }

    #[inline]
    pub(crate) fn slot(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// What it will do.
    #[inline]
    pub fn target(self) -> Target {
        let target = self.0 as u32;
        if target & TIMER == 0 {
            Target::Input(target as usize)
        } else {
            Target::Timer((target ^ TIMER) as usize)
        }
    }
}
