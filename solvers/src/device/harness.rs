//! Runs one device alone.

use super::{Device, Evaluation, Flow, Layout};

/// Evaluates a device outside any circuit, without limiting: for tests, and for cutting it up.
#[derive(Debug)]
pub struct Harness<'a> {
    device: &'a dyn Device,
    layout: Layout,
}

/// One output of a device at one set of inputs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Response {
    /// The current, charge or capacitance.
    pub value: f64,
    /// Its slope against every input of the device. A capacitance has none.
    pub slopes: Vec<f64>,
}

impl<'a> Harness<'a> {
    /// Takes the device's declarations.
    pub fn new(device: &'a dyn Device) -> Self {
        let layout = Layout::of(device);
        Self { device, layout }
    }

    /// How many inputs the device has.
    pub fn inputs(&self) -> usize {
        self.layout.inputs.len()
    }

    /// Every output at these inputs and this time, with no `gmin`.
    ///
    /// # Errors
    /// With the device's reason, if it [fails](Evaluation::fail).
    pub fn evaluate(&self, inputs: &[f64], time: f64) -> Result<Vec<Response>, String> {
        let layout = &self.layout;
        let mut values = vec![0.0; layout.outputs.len()];
        let mut slopes = vec![0.0; layout.slopes.len()];
        let mut at = Evaluation {
            outputs: &layout.outputs,
            inputs: &mut inputs.to_vec(),
            previous: inputs,
            values: &mut values,
            slopes: &mut slopes,
            may_hasten: false,
            time,
            gmin: 0.0,
            longest_step: f64::INFINITY,
            failure: None,
        };
        self.device.evaluate(&mut at);
        if let Some(reason) = at.failure {
            return Err(reason);
        }
        let responses = layout.outputs.iter().zip(values).map(|(output, value)| {
            if output.flow == Flow::Capacitance {
                let (value, slopes) = (slopes[output.slopes.start], Vec::new());
                return Response { value, slopes };
            }
            let mut dense = vec![0.0; inputs.len()];
            for at in output.slopes.clone() {
                dense[layout.slopes[at]] += slopes[at];
            }
            Response {
                value,
                slopes: dense,
            }
        });
        Ok(responses.collect())
    }
}
