//! Currents that have no unknown of their own, worked out on request.

use super::circuit::across;
use super::solver::Solver;
use super::sources::value_at;
use super::step::Step;
use crate::device::{Flow, Harness, Inner, Instance, Pin, Place};
use crate::network::{Element, ElementId, Node, Quantity};
use crate::time::{FEMTOS_PER_SECOND, Femtos, seconds};

/// The solution at one time.
pub(super) struct Snapshot<'a> {
    solver: &'a Solver,
    on: &'a [bool],
    time: Femtos,
    x: Vec<f64>,
    rates: Vec<f64>,
}

impl<'a> Snapshot<'a> {
    pub fn new(solver: &'a Solver, step: &'a Step, time: Femtos) -> Self {
        let (mut x, mut rates) = (vec![0.0; step.width], vec![0.0; step.width]);
        step.interpolate(time, &mut x, &mut rates);
        rates.iter_mut().for_each(|rate| *rate *= FEMTOS_PER_SECOND);
        Self {
            solver,
            on: &step.on,
            time,
            x,
            rates,
        }
    }

    pub fn current(&self, quantity: Quantity) -> f64 {
        let (network, circuit) = (&self.solver.network, &self.solver.circuit);
        let (id, terminal) = match (circuit.find(quantity), quantity) {
            (Some(pair), _) => return across(&self.x, pair),
            (None, Quantity::Terminal(id, terminal)) => (id, terminal),
            (None, Quantity::Current(id)) => (id, 0),
            (None, Quantity::Voltage(..)) => unreachable!("every node has an unknown"),
        };
        let element = network.element(id);
        let (pos, neg) = element.terminals().unwrap_or((Node::GROUND, Node::GROUND));
        let volts = across(&self.x, [pos.0, neg.0]);
        match element {
            Element::Resistor { ohms, .. } => volts / ohms,
            Element::Capacitor { farads, .. } => farads * across(&self.rates, [pos.0, neg.0]),
            Element::CurrentSource { source, .. } => value_at(source.waveform(), self.time),
            Element::Cccs { gain, .. } | Element::Vccs { siemens: gain, .. } => {
                gain * element
                    .control()
                    .map_or(0.0, |control| self.current(control))
            }
            Element::VoltageSwitch { model, .. } | Element::CurrentSwitch { model, .. } => {
                let is_on = self.on[circuit.switches.partition_point(|switch| switch.id < id)];
                volts / if is_on { model.on_ohms } else { model.off_ohms }
            }
            Element::Device(instance) => self.device_current(id, instance, terminal),
            Element::VoltageSource { .. } if neg == Node::GROUND => -self.drawn_from(pos, id),
            Element::VoltageSource { .. } => self.drawn_from(neg, id),
            _ => unreachable!("every other current has an unknown"),
        }
    }

    /// What all elements but its source take from a rail.
    fn drawn_from(&self, rail: Node, source: ElementId) -> f64 {
        let mut sum = 0.0;
        for (id, element) in self
            .solver
            .network
            .elements()
            .filter(|&(id, _)| id != source)
        {
            let mut add = |node: Node, terminal: usize, sign: f64| {
                if node == rail {
                    sum += sign * self.current(Quantity::Terminal(id, terminal));
                }
            };
            if let Element::Device(instance) = element {
                (0..)
                    .zip(&instance.terminals)
                    .for_each(|(terminal, &node)| add(node, terminal, 1.0));
            } else if let Some((pos, neg)) = element.terminals() {
                add(pos, 0, 1.0);
                add(neg, 0, -1.0);
            }
            if let Element::Line {
                far_pos, far_neg, ..
            } = *element
            {
                add(far_pos, 1, 1.0);
                add(far_neg, 1, -1.0);
            }
        }
        sum
    }

    fn device_current(&self, id: ElementId, instance: &Instance, terminal: usize) -> f64 {
        let bank = &self.solver.circuit.bank;
        let member = &bank.members[bank.members.partition_point(|member| member.id < id)];
        let (layout, pairs) = (&member.layout, &bank.inputs[member.inputs.clone()]);
        let sign = |from: Pin, to: Pin| {
            [from, to].map(|pin| f64::from(pin.0 == Place::Terminal(terminal)))
        };
        let leaving = |from, to, flow: f64| (sign(from, to)[0] - sign(from, to)[1]) * flow;
        let inputs: Vec<_> = pairs.iter().map(|&pair| across(&self.x, pair)).collect();
        let Ok(responses) = Harness::new(&*member.device).evaluate(&inputs, seconds(self.time))
        else {
            return f64::NAN;
        };
        let rate = |input: usize| across(&self.rates, pairs[input]);
        let mut sum = 0.0;
        for (output, response) in layout.outputs.iter().zip(responses) {
            let flow = match output.flow {
                Flow::Current => response.value,
                Flow::Charge => (0..)
                    .zip(response.slopes)
                    .map(|(input, slope)| slope * rate(input))
                    .sum(),
                Flow::Capacitance => response.value * rate(layout.slopes[output.slopes.start]),
            };
            sum += leaving(output.from, output.to, flow);
        }
        for &(pos, neg, siemens) in &layout.conductances {
            let ends = [pos, neg].map(|pin| member.unknown(instance, pin));
            sum += leaving(pos, neg, siemens * across(&self.x, ends));
        }
        for (unknown, &(_, inner)) in (member.first_inner as usize..).zip(&layout.inner) {
            if let Inner::Branch(pos, neg) = inner {
                sum += leaving(pos, neg, self.x[unknown]);
            }
        }
        instance.multiplier * sum
    }
}
