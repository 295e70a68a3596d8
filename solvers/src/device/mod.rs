//! The contract between a non-linear device and the engines.

mod evaluation;
mod harness;
mod layout;
mod limiting;

use std::sync::Arc;

pub use evaluation::Evaluation;
pub use harness::{Harness, Response};
pub(crate) use layout::{Flow, Guess, Inner, Place};
pub use layout::{Layout, Pin};
pub use limiting::{critical_voltage, limit_drain, limit_gate, limit_junction};

use crate::network::{ElementId, Node};

/// The equations of a device: *outputs* (currents, charges, capacitances) as functions of *inputs*
/// (voltages between its pins, or currents). Both are numbered from 0 in order of declaration.
///
/// A device holds no state. Apply the temperature when you construct it.
///
/// ```
/// use cosimo_solvers::{Device, Evaluation, Layout};
///
/// #[derive(Debug)]
/// struct Diode { saturation: f64 }
///
/// impl Device for Diode {
///     fn declare(&self, layout: &mut Layout) {
///         let (anode, cathode) = (layout.terminal(0), layout.terminal(1));
///         let volts = layout.input(anode, cathode);
///         layout.current(anode, cathode, &[volts]);
///     }
///
///     fn evaluate(&self, at: &mut Evaluation) {
///         let volts = at.junction(0, 0.02585, 0.7);
///         let forward = self.saturation * (volts / 0.02585).exp();
///         at.set(0, forward - self.saturation, &[forward / 0.02585]);
///     }
/// }
/// ```
pub trait Device: std::fmt::Debug + Send + Sync + 'static {
    /// Declares the inner pins, the inputs and the outputs. It must do the same at every call.
    fn declare(&self, layout: &mut Layout);

    /// Sets every output, with its slopes, from the inputs. An engine may skip the call while the
    /// inputs stand still.
    fn evaluate(&self, at: &mut Evaluation);

    /// The first time after this one, in seconds, at which an output jumps or bends. It is asked
    /// only of a device that [depends on time](Layout::depends_on_time).
    fn next_breakpoint(&self, after: f64) -> Option<f64> {
        let _ = after;
        None
    }

    /// Whether the outputs are made of straight pieces, so that cutting them loses nothing.
    fn is_piecewise_linear(&self) -> bool {
        false
    }

    /// How the pwl engine may cut it into linear regions. With `None`, that engine refuses it.
    fn cut(&self) -> Option<crate::Cut> {
        None
    }
}

/// A [`Device`] wired into a network. Many instances may share one device.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(crate) device: Arc<dyn Device>,
    pub(crate) terminals: Vec<Node>,
    pub(crate) controls: Vec<ElementId>,
    pub(crate) multiplier: f64,
}

impl Instance {
    /// Joins the device's terminals to these nodes. A node that it only senses is a terminal too.
    pub fn new(device: impl Device, terminals: impl Into<Vec<Node>>) -> Self {
        Self::shared(Arc::new(device), terminals)
    }

    /// Like [`new`](Self::new), for a device that other instances use as well.
    pub fn shared(device: Arc<dyn Device>, terminals: impl Into<Vec<Node>>) -> Self {
        Self {
            device,
            terminals: terminals.into(),
            controls: Vec::new(),
            multiplier: 1.0,
        }
    }

    /// Names the elements whose currents [`Layout::control`] reads.
    #[must_use]
    pub fn controls(self, controls: impl Into<Vec<ElementId>>) -> Self {
        Self {
            controls: controls.into(),
            ..self
        }
    }

    /// Puts this many copies in parallel, as SPICE's `m=` does.
    #[must_use]
    pub fn multiplier(self, multiplier: f64) -> Self {
        Self { multiplier, ..self }
    }

    /// The device.
    pub fn device(&self) -> &Arc<dyn Device> {
        &self.device
    }

    /// The node at each terminal.
    pub fn terminals(&self) -> &[Node] {
        &self.terminals
    }
}

impl PartialEq for Instance {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.device, &other.device)
            && (&self.terminals, &self.controls) == (&other.terminals, &other.controls)
            && self.multiplier == other.multiplier
    }
}
