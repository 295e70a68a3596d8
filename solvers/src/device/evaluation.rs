//! One call of a device's equations.

use super::layout::Output;
use super::limiting::{hasten_junction, limit_junction};

/// The inputs of a [`Device`](super::Device), and room for its outputs.
#[derive(Debug)]
pub struct Evaluation<'a> {
    pub(crate) outputs: &'a [Output],
    /// Where the device is asked to evaluate itself; afterwards, where it did.
    pub(crate) inputs: &'a mut [f64],
    pub(crate) previous: &'a [f64],
    pub(crate) values: &'a mut [f64],
    pub(crate) slopes: &'a mut [f64],
    /// Whether the inputs come from the tangents at the previous ones, and may be taken further.
    pub(crate) may_hasten: bool,
    pub(crate) time: f64,
    pub(crate) gmin: f64,
    pub(crate) longest_step: f64,
    pub(crate) failure: Option<String>,
}

impl Evaluation<'_> {
    /// The value of an input.
    #[inline]
    pub fn input(&self, input: usize) -> f64 {
        self.inputs[input]
    }

    /// The value of every input.
    #[inline]
    pub fn inputs(&self) -> &[f64] {
        self.inputs
    }

    /// The value that an input had, after limiting, in the evaluation before this one.
    #[inline]
    pub fn previous(&self, input: usize) -> f64 {
        self.previous[input]
    }

    /// Says that the outputs are for this value of an input instead. The engine extends them along
    /// their slopes, and iterates again. Limit nothing while the inputs equal the previous ones.
    #[inline]
    pub fn limit(&mut self, input: usize, value: f64) {
        self.inputs[input] = value;
    }

    /// The value of an input that is the forward voltage of a pn junction, after limiting.
    #[inline]
    pub fn junction(&mut self, input: usize, thermal_volts: f64, critical_volts: f64) -> f64 {
        let (new, old) = (self.input(input), self.previous(input));
        let limited = match new < old && self.may_hasten {
            true => hasten_junction(new, old, thermal_volts),
            false => limit_junction(new, old, thermal_volts, critical_volts),
        };
        self.limit(input, limited);
        limited
    }

    /// Sets a current or a charge, and its slope against each input that it was declared with.
    ///
    /// # Panics
    /// If the number of slopes is not the number declared.
    #[inline]
    pub fn set(&mut self, output: usize, value: f64, slopes: &[f64]) {
        self.values[output] = value;
        let span = &self.outputs[output].slopes;
        assert!(
            span.end - span.start == slopes.len(),
            "an output has one slope for each input that it was declared with"
        );
        self.slopes[span.start..][..slopes.len()].copy_from_slice(slopes);
    }

    /// Sets an output that was declared as a capacitance.
    #[inline]
    pub fn set_capacitance(&mut self, output: usize, farads: f64) {
        self.set(output, 0.0, &[farads]);
    }

    /// The time in seconds; 0 outside a transient.
    #[inline]
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The conductance to put across every junction.
    #[inline]
    pub fn gmin(&self) -> f64 {
        self.gmin
    }

    /// Keeps the next step within this many seconds.
    #[inline]
    pub fn bound_step(&mut self, seconds: f64) {
        self.longest_step = self.longest_step.min(seconds);
    }

    /// Says that there are no outputs for these inputs, as an output that is not finite also does.
    /// The engine tries others, and gives the reason if it finds none.
    pub fn fail(&mut self, reason: impl Into<String>) {
        self.failure = Some(reason.into());
    }
}
