//! Putting levels on an output: only changes, and after the star's delay.

use cosimo_kernel::{Firing, In, Logic, Out, Particle, Result, Setup, Time, Timer};

use crate::check;

#[derive(Clone, Copy, Default)]
pub(super) enum Timing {
    #[default]
    Immediate,
    Transport(Time),
    /// Never zero: within one microstep there is no pulse to swallow.
    Inertial(Time),
}

impl Timing {
    pub const NEXT_MICROSTEP: Self = Self::Transport(Time::ZERO);

    pub fn inertial(delay: Time) -> Self {
        if delay == Time::ZERO {
            Self::NEXT_MICROSTEP
        } else {
            Self::Inertial(delay)
        }
    }
}

#[derive(Default)]
pub(super) struct Driver<T> {
    timing: Timing,
    timed: bool,
    sent: Option<T>,
    /// An inertial change that has not yet lasted long enough.
    pending: Option<(Timer, T)>,
}

impl<T: Particle + PartialEq> Driver<T> {
    pub fn setup(&mut self, setup: &mut Setup<'_>, output: &Out<T>, timing: Timing) -> Result<()> {
        (self.timing, self.timed) = (timing, setup.is_timed());
        if let Timing::Transport(delay) | Timing::Inertial(delay) = timing {
            check::timed(setup, "a star with a delay or a memory")?;
            setup.delay(output, delay);
        }
        Ok(())
    }

    /// Sends the value that the output has from the start.
    pub fn begin(&mut self, cx: &mut Firing, output: &Out<T>, value: T) {
        self.sent = Some(value.clone());
        cx.put(output, value);
    }

    /// Call it in every firing, because some firings are its own timers.
    #[inline]
    pub fn drive(&mut self, cx: &mut Firing, output: &Out<T>, value: T) {
        match self.timing {
            Timing::Inertial(delay) => self.drive_inertially(cx, output, value, delay),
            _ if self.timed && self.sent.as_ref() == Some(&value) => {}
            Timing::Immediate => self.begin(cx, output, value),
            Timing::Transport(delay) => {
                self.sent = Some(value.clone());
                cx.put_after(output, delay, value);
            }
        }
    }

    fn drive_inertially(&mut self, cx: &mut Firing, output: &Out<T>, value: T, delay: Time) {
        if let Some((_, due)) = self
            .pending
            .take_if(|(timer, _)| cx.woken_by() == Some(*timer))
        {
            self.begin(cx, output, due);
        }
        if let Some((timer, _)) = self.pending.take_if(|(_, coming)| *coming != value) {
            cx.cancel(timer);
        }
        if self.pending.is_none() && self.sent.as_ref() != Some(&value) {
            self.pending = Some((cx.wake_after(delay), value));
        }
    }
}

#[inline]
pub(super) fn level(cx: &mut Firing, input: &In<Logic>) -> Logic {
    cx.latest(input).unwrap_or_default()
}

/// What a buffer makes of `value`: U, X, 0 or 1.
#[inline]
pub(super) fn buffered(value: Logic) -> Logic {
    value & Logic::One
}

/// The delay builders of a star with a `timing` field.
macro_rules! delay_builders {
    () => {
        /// Sets an inertial delay, VHDL's default: a shorter pulse never reaches the output.
        /// A delay of zero is one microstep.
        #[must_use]
        pub fn delay(self, delay: cosimo_kernel::Time) -> Self {
            Self {
                timing: Timing::inertial(delay),
                ..self
            }
        }

        /// Sets a delay that passes every pulse, however short.
        #[must_use]
        pub fn transport_delay(self, delay: cosimo_kernel::Time) -> Self {
            Self {
                timing: Timing::Transport(delay),
                ..self
            }
        }
    };
}

pub(super) use delay_builders;
