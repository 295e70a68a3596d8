//! PSpice's switches, whose resistance moves smoothly between its two values.

use super::parameters::{Range, Result, lists, parameters};
use crate::{Device, Evaluation, Layout, Pin};

parameters! {
    SwitchParameters {
        ron: f64 = 1.0, Positive;
        roff: f64 = 1e6, Positive;
        von | ion: Option<f64> = None, Any;
        voff | ioff: f64 = 0.0, Any;
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Control {
    Voltage,
    Current,
}

impl Control {
    /// Whether this is a parameter of the other kind of switch.
    pub fn lacks(self, name: &str) -> bool {
        match self {
            Self::Voltage => lists("ion ioff", name),
            Self::Current => lists("von voff", name),
        }
    }
}

const ACROSS: usize = 0;
const CONTROL: usize = 1;

/// The logarithm of the conductance is a cubic in the control, level at both ends.
#[derive(Debug)]
pub(super) struct GradualSwitch {
    control: Control,
    /// The control at which it is fully off, and from there to where it is fully on.
    off: f64,
    span: f64,
    off_siemens: f64,
    log_ratio: f64,
}

impl GradualSwitch {
    pub fn new(control: Control, p: &SwitchParameters) -> Result<Self> {
        let on = p.von.unwrap_or(match control {
            Control::Voltage => 1.0,
            Control::Current => 1e-3,
        });
        let span = on - p.voff;
        Range::Positive.check("the distance between the on and off levels", span.abs())?;
        Ok(Self {
            control,
            off: p.voff,
            span,
            off_siemens: p.roff.recip(),
            log_ratio: (p.roff / p.ron).ln(),
        })
    }

    /// From 0 for off to 1 for on.
    fn position(&self, control: f64) -> f64 {
        ((control - self.off) / self.span).clamp(0.0, 1.0)
    }
}

impl Device for GradualSwitch {
    fn declare(&self, layout: &mut Layout) {
        let (pos, neg) = (layout.terminal(0), layout.terminal(1));
        let (control_pos, control_neg) = match self.control {
            Control::Voltage => (layout.terminal(2), layout.terminal(3)),
            Control::Current => (layout.control(0), Pin::GROUND),
        };
        let inputs = [
            layout.input(pos, neg),
            layout.input(control_pos, control_neg),
        ];
        layout.current(pos, neg, &inputs);
    }

    fn evaluate(&self, at: &mut Evaluation) {
        // With feedback, an iteration that leaps over the whole transition would leap back.
        const LONGEST_MOVE: f64 = 0.3;
        let old = self.position(at.previous(CONTROL));
        let wanted = self.position(at.input(CONTROL));
        let x = wanted.clamp(old - LONGEST_MOVE, old + LONGEST_MOVE);
        if x != wanted {
            at.limit(CONTROL, self.off + x * self.span);
        }
        let siemens = self.off_siemens * (self.log_ratio * x * x * (3.0 - 2.0 * x)).exp();
        let amps = siemens * at.input(ACROSS);
        let gain = self.log_ratio * 6.0 * x * (1.0 - x) / self.span;
        at.set(0, amps, &[siemens, amps * gain]);
    }
}
