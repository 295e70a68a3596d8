//! Chooses rows among candidate points, in one pass and for all signals together.
//!
//! From the last row, each signal keeps the range of slopes whose lines pass near every candidate
//! since. When some signal's line to a new candidate leaves its range, the candidate before becomes
//! a row.

use cosimo_kernel::Time;

pub struct Thinner {
    row_time: Option<Time>,
    /// The newest candidate, unless that is a row already.
    candidate_time: Option<Time>,
    candidate: Vec<f64>,
    fans: Vec<Fan>,
}

#[derive(Clone, Copy)]
struct Fan {
    origin: f64,
    lowest: f64,
    highest: f64,
}

impl Fan {
    fn from(origin: f64) -> Self {
        Self {
            origin,
            lowest: f64::NEG_INFINITY,
            highest: f64::INFINITY,
        }
    }
}

impl Thinner {
    pub fn new(signals: usize) -> Self {
        Self {
            row_time: None,
            candidate_time: None,
            candidate: vec![0.0; signals],
            fans: vec![Fan::from(0.0); signals],
        }
    }

    /// The time of the newest point, whether row or candidate.
    pub fn latest(&self) -> Option<Time> {
        self.candidate_time.or(self.row_time)
    }

    /// Adds a point, later than all before, which lines may miss by `slack`.
    pub fn offer(
        &mut self,
        time: Time,
        values: &[f64],
        slack: &[f64],
        write: impl FnMut(Time, &[f64]),
    ) {
        let per_second =
            |row_time: Option<Time>| (time - row_time.unwrap_or(time)).as_seconds().recip();
        let rate = per_second(self.row_time);
        let misses = |(fan, value): (&Fan, &f64)| {
            let slope = (value - fan.origin) * rate;
            slope < fan.lowest || slope > fan.highest
        };
        if self.row_time.is_none() || self.fans.iter().zip(values).any(misses) {
            self.keep_latest(write);
        }
        let rate = per_second(self.row_time);
        for ((fan, value), slack) in self.fans.iter_mut().zip(values).zip(slack) {
            fan.lowest = fan.lowest.max((value - slack - fan.origin) * rate);
            fan.highest = fan.highest.min((value + slack - fan.origin) * rate);
        }
        self.candidate.copy_from_slice(values);
        self.candidate_time = Some(time);
    }

    /// Makes a row of the newest point.
    pub fn keep_latest(&mut self, mut write: impl FnMut(Time, &[f64])) {
        if let Some(time) = self.candidate_time.take() {
            write(time, &self.candidate);
            self.row_time = Some(time);
            for (fan, &value) in self.fans.iter_mut().zip(&self.candidate) {
                *fan = Fan::from(value);
            }
        }
    }
}
