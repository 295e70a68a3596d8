//! The search for one moment in a run.

use std::ops::Range;

use cosimo_kernel::Time;

use super::crossing::Detector;
use super::reading::Instant;
use super::{Crossing, NotMeasured, Stretch, Window};
use crate::curve::Curve;

/// A moment in a run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Moment {
    /// A time known in advance.
    At(Time),
    /// The time of a crossing.
    When(Crossing),
}

impl From<Time> for Moment {
    fn from(time: Time) -> Self {
        Self::At(time)
    }
}

impl From<Crossing> for Moment {
    fn from(crossing: Crossing) -> Self {
        Self::When(crossing)
    }
}

#[derive(Clone, Copy)]
pub struct Hit {
    pub instant: Instant,
    /// The value of the measurement's first signal then, if it has a finite one.
    pub first_signal: Option<f64>,
}

pub struct Search {
    window: Window,
    /// `None` for a fixed time, which is then both ends of the window.
    detector: Option<Detector>,
    first_channel: usize,
    hit: Option<Hit>,
}

impl Search {
    pub fn new(moment: Moment, first_channel: usize) -> Self {
        let (window, detector) = match moment {
            Moment::At(time) => (Window::whole().from(time).to(time), None),
            Moment::When(crossing) => (crossing.window, Some(Detector::new(crossing))),
        };
        Self {
            window,
            detector,
            first_channel,
            hit: None,
        }
    }

    pub fn window(&self) -> Window {
        self.window
    }

    /// The signals that it looks at.
    pub fn channels(&self) -> Range<usize> {
        let count = |detector: &Detector| {
            if detector.crossing.level.is_some() {
                1
            } else {
                2
            }
        };
        self.first_channel..self.first_channel + self.detector.as_ref().map_or(0, count)
    }

    pub fn is_done(&self, now: Time) -> bool {
        now > self.window.end() || self.detector.as_ref().is_some_and(Detector::is_satisfied)
    }

    pub fn examine(&mut self, stretch: &Stretch<'_>) -> Result<(), NotMeasured> {
        let Some(part) = stretch
            .within(self.window)
            .filter(|part| !self.is_done(part.start))
        else {
            return Ok(());
        };
        let place = match &mut self.detector {
            None => Some(0.0),
            Some(detector) => {
                let level = match detector.crossing.level {
                    Some(level) => Some(Curve::constant(level)),
                    None => part.curve(self.first_channel + 1)?,
                };
                let curves = part.curve(self.first_channel)?.zip(level);
                curves.and_then(|(signal, level)| detector.follow(signal, level, part.tolerance))
            }
        };
        if let Some(u) = place {
            let first = part.pieces.first().copied().flatten();
            let value = first.map(|piece| piece.between(part.start, part.end).at(u));
            self.hit = Some(Hit {
                instant: part.instant(u),
                first_signal: value.filter(|value| value.is_finite()),
            });
        }
        Ok(())
    }

    pub fn result(&self, names: &[String], ended: Time) -> Result<Hit, NotMeasured> {
        let needed = self.window.start();
        self.hit.ok_or_else(|| match &self.detector {
            Some(detector) if needed <= ended => detector.shortfall(&names[self.channels()]),
            _ => NotMeasured::RunTooShort { needed, ended },
        })
    }
}
