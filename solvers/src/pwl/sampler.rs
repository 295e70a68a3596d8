//! Evaluates a device's own equations, wherever the cutting needs a sample.

use std::sync::Arc;

use crate::device::{Device, Evaluation, Layout};

#[derive(Clone, Debug)]
pub(crate) struct Sampler {
    device: Arc<dyn Device>,
    pub layout: Arc<Layout>,
    gmin: f64,
    pub inputs: Vec<f64>,
    previous: Vec<f64>,
    pub values: Vec<f64>,
    slopes: Vec<f64>,
}

impl Sampler {
    pub fn new(device: &Arc<dyn Device>, layout: &Arc<Layout>, gmin: f64) -> Self {
        Self {
            device: Arc::clone(device),
            layout: Arc::clone(layout),
            gmin,
            inputs: vec![0.0; layout.inputs.len()],
            previous: Vec::new(),
            values: vec![0.0; layout.outputs.len()],
            slopes: vec![0.0; layout.slopes.len()],
        }
    }

    /// Fills the outputs from `inputs`, without limiting. Returns whether the device could.
    pub fn evaluate(&mut self) -> bool {
        self.previous.clone_from(&self.inputs);
        let mut at = Evaluation {
            may_hasten: false,
            outputs: &self.layout.outputs,
            inputs: &mut self.inputs,
            previous: &self.previous,
            values: &mut self.values,
            slopes: &mut self.slopes,
            time: 0.0,
            gmin: self.gmin,
            longest_step: f64::INFINITY,
            failure: None,
        };
        self.device.evaluate(&mut at);
        at.failure.is_none()
    }

    /// The first slope of an output, which for a capacitance is its value.
    pub fn slope(&self, output: usize) -> f64 {
        let slopes = &self.slopes[self.layout.outputs[output].slopes.clone()];
        slopes.first().copied().unwrap_or(0.0)
    }
}
