//! Signals kept in memory.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Cubic, Observer};
use crate::{Particle, Result, Time};

/// Every value of one signal so far, with its time. For long runs prefer a
/// [`Recorder`](super::Recorder), which keeps nothing.
#[derive(Clone, Debug)]
pub struct Probe<T>(Rc<RefCell<Vec<(Time, T)>>>);

impl<T: Particle> Probe<T> {
    pub(crate) fn new() -> Self {
        Self(Rc::default())
    }

    /// The values with their times, oldest first.
    pub fn events(&self) -> Vec<(Time, T)> {
        self.0.borrow().clone()
    }

    /// The values alone.
    pub fn values(&self) -> Vec<T> {
        self.0
            .borrow()
            .iter()
            .map(|(_, value)| value.clone())
            .collect()
    }

    /// The newest value.
    pub fn last(&self) -> Option<T> {
        self.at(Time::MAX)
    }

    /// The value in force at `time`: the last one that came no later.
    pub fn at(&self, time: Time) -> Option<T> {
        self.event_at(time).map(|(_, value)| value)
    }

    fn event_at(&self, time: Time) -> Option<(Time, T)> {
        let events = self.0.borrow();
        events[..events.partition_point(|(at, _)| *at <= time)]
            .last()
            .cloned()
    }
}

impl Probe<Cubic> {
    /// The voltage or current at `time`, which the run must have reached.
    pub fn value_at(&self, time: Time) -> Option<f64> {
        self.event_at(time)
            .map(|(start, piece)| piece.at((time - start).as_seconds()))
    }
}

impl<T> Observer<T> for Probe<T> {
    fn observe(&mut self, _: Time, time: Time, value: T) -> Result<()> {
        self.0.borrow_mut().push((time, value));
        Ok(())
    }
}
