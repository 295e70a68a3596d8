//! Sources that play a list.

use std::iter::Peekable;
use std::vec::IntoIter;

use cosimo_kernel::{Error, Firing, Out, Particle, Ports, Result, Setup, Star, Time};

use super::pacer::{Pacer, paced_begin, period_builder};
use crate::check;

/// Sends a list of values, one a sample. In DE it needs a period.
///
/// After the last it finishes the run in dataflow, and falls silent in DE.
#[derive(Ports)]
pub struct Sequence<T: Particle> {
    output: Out<T>,
    values: Vec<T>,
    next: usize,
    repeats: bool,
    pacer: Pacer,
}

impl<T: Particle> Sequence<T> {
    /// A source of `values`.
    pub fn new(values: impl IntoIterator<Item = T>) -> Self {
        let values = values.into_iter().collect();
        Self {
            output: Out::new(),
            values,
            next: 0,
            repeats: false,
            pacer: Pacer::default(),
        }
    }

    /// Starts again after the last value, for ever.
    #[must_use]
    pub fn repeating(self) -> Self {
        Self {
            repeats: true,
            ..self
        }
    }

    period_builder!();
}

impl<T: Particle> Star for Sequence<T> {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        let has_enough = !(self.repeats && self.values.is_empty());
        check::parameter(
            has_enough,
            "values",
            "empty",
            "at least one value to repeat",
        )?;
        setup.batches();
        self.pacer.setup(setup)
    }

    paced_begin!();

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let mut due = cx.batch();
        while due > 0 && self.next < self.values.len() {
            let rest = &self.values[self.next..];
            let count = due.min(rest.len());
            cx.put_all(&self.output, rest[..count].iter().cloned());
            (due, self.next) = (due - count, self.next + count);
            if self.repeats && self.next == self.values.len() {
                self.next = 0;
            }
        }
        if self.next < self.values.len() {
            self.pacer.rearm(cx);
        } else if !self.pacer.is_timed() {
            cx.finish();
        }
        Ok(())
    }
}

/// Sends each of a list of values at its own time. For DE.
#[derive(Ports)]
pub struct Timetable<T: Particle> {
    output: Out<T>,
    events: Peekable<IntoIter<(Time, T)>>,
}

impl<T: Particle> Timetable<T> {
    /// A source of `events`, which must be in order. Those with one time leave in one microstep.
    pub fn new(events: impl IntoIterator<Item = (Time, T)>) -> Self {
        Self {
            output: Out::new(),
            events: Vec::from_iter(events).into_iter().peekable(),
        }
    }
}

impl<T: Particle> Star for Timetable<T> {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        check::timed(setup, "a timetable")?;
        let times = Vec::from_iter(self.events.clone().map(|(time, _)| time));
        match times.windows(2).find(|pair| pair[1] < pair[0]) {
            Some(pair) => Err(Error::input(format!(
                "`events` must be in order, but {} comes after {}",
                pair[1], pair[0]
            ))),
            None => Ok(()),
        }
    }

    fn begin(&mut self, cx: &mut Firing) -> Result<()> {
        self.go(cx)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        while let Some((_, value)) = self.events.next_if(|(time, _)| *time == cx.now()) {
            cx.put(&self.output, value);
        }
        if let Some(&(time, _)) = self.events.peek() {
            cx.wake_at(time);
        }
        Ok(())
    }
}
