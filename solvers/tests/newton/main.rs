//! The newton engine and the analyses without time, against closed forms and the pwl engine.

#[allow(dead_code, reason = "shared with the pwl engine's tests")]
#[path = "../transient/circuit.rs"]
mod circuit;
mod contract;
mod moving;
mod steady;
mod workloads;

use cosimo_solvers::{
    Device, Element, ElementId, EngineChoice, Evaluation, Instance, Layout, Options,
};

fn newton() -> Options {
    Options::default().engine(EngineChoice::Newton)
}

#[track_caller]
fn assert_near(got: f64, wanted: f64, tolerance: f64) {
    assert!(
        (got - wanted).abs() <= tolerance,
        "{got:e} is not {wanted:e}"
    );
}

/// A two-terminal device whose one output is a function of its voltage, given with its slope.
#[derive(Debug)]
enum Law {
    Current(fn(f64) -> (f64, f64)),
    Charge(fn(f64) -> (f64, f64)),
    Capacitance(fn(f64) -> f64),
}

impl Device for Law {
    fn declare(&self, layout: &mut Layout) {
        let (pos, neg) = (layout.terminal(0), layout.terminal(1));
        let volts = layout.input(pos, neg);
        match self {
            Self::Current(_) => layout.current(pos, neg, &[volts]),
            Self::Charge(_) => layout.charge(pos, neg, &[volts]),
            Self::Capacitance(_) => layout.capacitance(pos, neg, volts),
        };
    }

    fn evaluate(&self, at: &mut Evaluation) {
        match self {
            Self::Current(law) | Self::Charge(law) => {
                let (value, slope) = law(at.input(0));
                at.set(0, value, &[slope]);
            }
            Self::Capacitance(law) => at.set_capacitance(0, law(at.input(0))),
        }
    }
}

impl circuit::Circuit {
    fn law(&mut self, card: &str, law: Law) -> ElementId {
        self.add(card, |nodes| Element::Device(Instance::new(law, nodes)))
    }

    fn current(&mut self, card: &str, source: impl Into<cosimo_solvers::Source>) -> ElementId {
        self.add(card, |n| Element::CurrentSource {
            pos: n[0],
            neg: n[1],
            source: source.into(),
        })
    }

    /// A line of 50 ohms between two grounded ports.
    fn line(&mut self, card: &str, delay: cosimo_solvers::Femtos) -> ElementId {
        self.add(card, |n| Element::Line {
            pos: n[0],
            neg: n[1],
            far_pos: n[2],
            far_neg: n[3],
            ohms: 50.0,
            delay,
        })
    }
}
