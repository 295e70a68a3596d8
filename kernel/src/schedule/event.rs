//! Things that a star has asked to happen later.

/// A delayed particle or a timer. A timed scheduler holds it until it is due.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    target: u32,
    pub(crate) slot: u32,
}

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
        Self {
            target: input,
            slot,
        }
    }

    #[inline]
    pub(crate) fn timer(star: u32, slot: u32) -> Self {
        Self {
            target: star | TIMER,
            slot,
        }
    }

    /// What it will do.
    #[inline]
    pub fn target(self) -> Target {
        if self.target & TIMER == 0 {
            Target::Input(self.target as usize)
        } else {
            Target::Timer((self.target ^ TIMER) as usize)
        }
    }
}
