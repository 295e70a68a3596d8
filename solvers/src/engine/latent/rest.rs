//! What is remembered of each root, awake or asleep.

use std::sync::Arc;

use crate::mna::Unknown;

const PAGE: usize = 32;

/// A root at one instant.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Motion {
    pub value: f64,
    /// The rate of change of the charge or flux in its row.
    pub rate: f64,
    /// The next two Taylor coefficients of the value, in seconds.
    pub slope: f64,
    pub bend: f64,
    /// The range that the value has covered.
    pub low: f64,
    pub high: f64,
    /// The value that sleeping readers last saw.
    pub announced: f64,
}

impl Motion {
    pub fn still(value: f64) -> Self {
        Self {
            value,
            low: value,
            high: value,
            announced: value,
            ..Self::default()
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Sleeper {
    pub motion: Motion,
    /// When it fell asleep, and when its drift will call for a step, in seconds.
    pub since: f64,
    pub alarm: f64,
}

impl Sleeper {
    pub fn forever(motion: Motion) -> Self {
        Self {
            motion,
            since: 0.0,
            alarm: f64::INFINITY,
        }
    }
}

/// The sleeping roots. Copies share their pages, so a tentative step never copies what is quiet.
#[derive(Clone, Debug, Default)]
pub(super) struct Rest {
    pages: Vec<Arc<[Sleeper; PAGE]>>,
    /// No alarm is earlier.
    pub alarm: f64,
}

impl Rest {
    pub fn new(unknowns: usize) -> Self {
        let blank = Arc::new([Sleeper::forever(Motion::default()); PAGE]);
        Self {
            pages: vec![blank; unknowns.div_ceil(PAGE)],
            alarm: f64::INFINITY,
        }
    }

    pub fn get(&self, root: Unknown) -> &Sleeper {
        &self.pages[root as usize / PAGE][root as usize % PAGE]
    }

    pub fn set(&mut self, root: Unknown, sleeper: Sleeper) {
        Arc::make_mut(&mut self.pages[root as usize / PAGE])[root as usize % PAGE] = sleeper;
        self.alarm = self.alarm.min(sleeper.alarm);
    }
}
