//! Filters with a finite impulse response, at one rate or between two.

use std::f64::consts::PI;

use cosimo_kernel::{Firing, In, Out, Ports, Result, Setup, Star};
use num_integer::gcd;

use super::batch::Batch;
use crate::check;

/// Outputs that are summed side by side: enough to fill the vector registers.
const OUTPUTS_AT_ONCE: usize = 16;
/// Partial sums of one output, which hide the latency of an addition.
const LANES: usize = 8;
/// Zero crossings on each side of a resampler's sinc.
const RESAMPLER_LOBES: usize = 16;
/// Beyond this a factor is a slip, and its tables would exhaust the memory.
const LARGEST_FACTOR: usize = 1 << 16;

/// A FIR filter: `y[n] = taps[0] * x[n] + taps[1] * x[n - 1] + ...`, starting from rest.
///
/// It acts as if zeros were inserted to interpolate, the taps applied, and the first of every
/// `decimation` results kept, but computes only what is kept. In DE each result leaves with the
/// input that completes it.
#[derive(Ports)]
pub struct Fir {
    input: In<f64>,
    output: Out<f64>,
    /// `None` asks for the resampler's low-pass.
    taps: Option<Vec<f64>>,
    interpolation: usize,
    decimation: usize,
    /// One row of taps for each phase, reversed to match the order of a window.
    phases: Vec<Vec<f64>>,
    /// The next result's newest input, counted from the start of the next window, and its phase.
    next: (usize, usize),
    batch: Batch<f64>,
}

impl Fir {
    /// A filter whose impulse response is `taps`.
    pub fn new(taps: impl Into<Vec<f64>>) -> Self {
        Self {
            input: In::new(),
            output: Out::new(),
            taps: Some(taps.into()),
            interpolation: 1,
            decimation: 1,
            phases: Vec::new(),
            next: (0, 0),
            batch: Batch::new(),
        }
    }

    /// Changes the sample rate by `interpolation / decimation`, through a low-pass of gain 1.
    ///
    /// It is flat to 0.1 % up to 80 % of the lower Nyquist frequency, 70 dB down from 120 %, and
    /// delays by 16 samples of the lower rate.
    pub fn resampler(interpolation: usize, decimation: usize) -> Self {
        Self {
            taps: None,
            interpolation,
            decimation,
            ..Self::new([])
        }
    }

    /// Raises the rate by `interpolation`. For a gain of 1 the taps must sum to that factor.
    #[must_use]
    pub fn interpolation(self, interpolation: usize) -> Self {
        Self {
            interpolation,
            ..self
        }
    }

    /// Lowers the rate by `decimation`.
    #[must_use]
    pub fn decimation(self, decimation: usize) -> Self {
        Self { decimation, ..self }
    }
}

impl Star for Fir {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        let (up, down) = (self.interpolation, self.decimation);
        for (name, factor) in [("interpolation", up), ("decimation", down)] {
            let rule = format!("from 1 to {LARGEST_FACTOR}");
            check::parameter((1..=LARGEST_FACTOR).contains(&factor), name, factor, &rule)?;
        }
        let taps = self.taps.get_or_insert_with(|| low_pass(up, down));
        check::coefficients("taps", taps)?;
        let length = taps.len().div_ceil(up);
        let tap = |index: usize| taps.get(index).copied().unwrap_or_default();
        let row = |phase| (0..length).rev().map(|age| tap(age * up + phase)).collect();
        self.phases = (0..up).map(row).collect();
        setup.past(&self.input, length - 1, 0.0);
        setup.rate(&self.output, up / gcd(up, down));
        self.batch.declare(setup, &self.input, down / gcd(up, down));
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let (up, down) = (self.interpolation, self.decimation);
        self.batch
            .process(cx, &self.input, &self.output, |window, results| {
                let samples = window.with_past();
                if (up, down) == (1, 1) {
                    return convolve(&self.phases[0], samples, results);
                }
                let (whole, part) = (down / up, down % up);
                let (mut newest, mut phase) = self.next;
                while newest < window.len() {
                    let taps = &self.phases[phase];
                    results.push(dot(taps, &samples[newest..][..taps.len()]));
                    (newest, phase) = (newest + whole, phase + part);
                    if phase >= up {
                        (newest, phase) = (newest + 1, phase - up);
                    }
                }
                self.next = (newest - window.len(), phase);
            })
    }
}

/// Both loops add in the same order, so the results do not depend on the size of the batch.
fn convolve(taps: &[f64], mut samples: &[f64], results: &mut Vec<f64>) {
    while samples.len() >= taps.len() + OUTPUTS_AT_ONCE - 1 {
        let mut sums = [0.0; OUTPUTS_AT_ONCE];
        for (tap, run) in taps.iter().zip(samples.windows(OUTPUTS_AT_ONCE)) {
            for (sum, sample) in sums.iter_mut().zip(run) {
                *sum += tap * sample;
            }
        }
        results.extend_from_slice(&sums);
        samples = &samples[OUTPUTS_AT_ONCE..];
    }
    results.extend(
        samples
            .windows(taps.len())
            .map(|run| dot_in_order(taps, run)),
    );
}

#[inline]
fn dot_in_order(taps: &[f64], samples: &[f64]) -> f64 {
    taps.iter()
        .zip(samples)
        .fold(0.0, |sum, (tap, sample)| sum + tap * sample)
}

#[inline]
fn dot(taps: &[f64], samples: &[f64]) -> f64 {
    let (taps, last_taps) = taps.as_chunks::<LANES>();
    let (samples, last_samples) = samples.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (taps, samples) in taps.iter().zip(samples) {
        for lane in 0..LANES {
            sums[lane] += taps[lane] * samples[lane];
        }
    }
    sums.iter().sum::<f64>() + dot_in_order(last_taps, last_samples)
}

/// A sinc under a Blackman window, cut at the lower of the two Nyquist frequencies.
fn low_pass(up: usize, down: usize) -> Vec<f64> {
    let lobe = up.max(down);
    let half = RESAMPLER_LOBES * lobe;
    let tap = |index: usize| {
        let angle = PI * (index as f64 - half as f64) / lobe as f64;
        let sinc = if index == half {
            1.0
        } else {
            angle.sin() / angle
        };
        let edge = angle / RESAMPLER_LOBES as f64;
        sinc * (0.42 + 0.5 * edge.cos() + 0.08 * (2.0 * edge).cos())
    };
    let gain = up as f64 / (0..=2 * half).map(tap).sum::<f64>();
    (0..=2 * half).map(|index| gain * tap(index)).collect()
}
