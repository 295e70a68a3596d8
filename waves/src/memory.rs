//! Signals kept whole, for what can only be worked out after the run.

use std::cell::RefCell;
use std::f64::consts::TAU;
use std::rc::Rc;

use cosimo_kernel::{Channel, Demand, Recorder, Result, Sample, Time};

/// A recorder that keeps every sample. Its clones share them.
#[derive(Clone, Default)]
pub struct Memory {
    demand: Demand,
    kept: Rc<RefCell<Kept>>,
}

#[derive(Default)]
struct Kept {
    channels: Vec<Channel>,
    samples: Vec<(Time, usize, Sample)>,
    end: Option<Time>,
}

/// One term `amplitude * sin(2 pi k f t + phase)` of a Fourier series.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Harmonic {
    /// For the first term, the mean.
    pub amplitude: f64,
    /// In degrees, with `t` counted from the start of the period.
    pub phase: f64,
}

/// Gauss's four points on 0..1, with their weights.
const QUADRATURE: [(f64, f64); 4] = [
    (0.069_431_844_202_973_71, 0.173_927_422_568_726_92),
    (0.330_009_478_207_571_87, 0.326_072_577_431_273_05),
    (0.669_990_521_792_428_1, 0.326_072_577_431_273_05),
    (0.930_568_155_797_026_3, 0.173_927_422_568_726_92),
];
const SLICES_PER_CYCLE: f64 = 16.0;

impl Memory {
    /// Keeps what `demand` asks for.
    pub fn new(demand: Demand) -> Self {
        Self {
            demand,
            ..Self::default()
        }
    }

    /// Gives a recorder all that has been kept. It ends only if the run has.
    pub fn replay(&self, recorder: &mut dyn Recorder) -> Result<()> {
        let kept = self.kept.borrow();
        recorder.begin(&kept.channels)?;
        for (time, channel, sample) in &kept.samples {
            recorder.record(*time, *channel, sample)?;
        }
        kept.end.map_or(Ok(()), |end| recorder.end(end))
    }

    /// The first `count` terms of the only signal's series over the span of the demand, if the run
    /// has covered that.
    pub fn harmonics(&self, count: usize) -> Option<Vec<Harmonic>> {
        let (kept, Demand { from, to, .. }) = (self.kept.borrow(), self.demand);
        let end = kept.end.filter(|&end| end >= to && to > from)?;
        let period = (to - from).as_seconds();
        let mut sums = vec![[0.0; 2]; count];
        let ends = kept
            .samples
            .iter()
            .skip(1)
            .map(|(time, ..)| *time)
            .chain([end]);
        for ((began, _, sample), ended) in kept.samples.iter().zip(ends) {
            let Sample::Analog(cubic) = sample else {
                return None;
            };
            let start = from.max(*began);
            let share = ended.min(to).saturating_sub(start).as_seconds() / period;
            let slices = (share * count as f64 * SLICES_PER_CYCLE).ceil();
            for slice in 0..slices as u32 {
                for (point, weight) in QUADRATURE {
                    let seconds = (f64::from(slice) + point) * share / slices * period;
                    let area =
                        cubic.at((start - *began).as_seconds() + seconds) * weight * share / slices;
                    let angle = TAU * ((start - from).as_seconds() + seconds) / period;
                    for (order, [sine, cosine]) in sums.iter_mut().enumerate() {
                        let (sin, cos) = (order as f64 * angle).sin_cos();
                        (*sine, *cosine) = (*sine + area * sin, *cosine + area * cos);
                    }
                }
            }
        }
        let terms = sums
            .into_iter()
            .enumerate()
            .map(|(order, [sine, cosine])| match order {
                0 => Harmonic {
                    amplitude: cosine,
                    phase: 0.0,
                },
                _ => Harmonic {
                    amplitude: 2.0 * sine.hypot(cosine),
                    phase: cosine.atan2(sine).to_degrees(),
                },
            });
        Some(terms.collect())
    }
}

impl Recorder for Memory {
    fn demand(&self) -> Demand {
        self.demand
    }

    fn begin(&mut self, channels: &[Channel]) -> Result<()> {
        self.kept.borrow_mut().channels = channels.to_vec();
        Ok(())
    }

    fn record(&mut self, time: Time, channel: usize, sample: &Sample) -> Result<()> {
        self.kept
            .borrow_mut()
            .samples
            .push((time, channel, sample.clone()));
        Ok(())
    }

    fn end(&mut self, time: Time) -> Result<()> {
        self.kept.borrow_mut().end = Some(time);
        Ok(())
    }
}
