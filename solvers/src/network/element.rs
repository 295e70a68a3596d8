//! The kinds of element, and the checks on their values.

use super::{ElementId, Node, Source};
use crate::device::Instance;
use crate::time::Femtos;

/// One circuit element. Its current is positive from `pos` through the element to `neg`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Element {
    /// R. Zero ohms is an ideal short; negative values are allowed.
    Resistor {
        /// First terminal.
        pos: Node,
        /// Second terminal.
        neg: Node,
        /// Resistance.
        ohms: f64,
    },
    /// C.
    Capacitor {
        /// First terminal.
        pos: Node,
        /// Second terminal.
        neg: Node,
        /// Capacitance.
        farads: f64,
        /// Voltage at time 0, used only with `uic`.
        initial_volts: Option<f64>,
    },
    /// L.
    Inductor {
        /// First terminal, the dotted one.
        pos: Node,
        /// Second terminal.
        neg: Node,
        /// Inductance.
        henries: f64,
        /// Current at time 0, used only with `uic`.
        initial_amps: Option<f64>,
    },
    /// K: mutual inductance between two inductors that were added before.
    Coupling {
        /// One inductor.
        first: ElementId,
        /// The other inductor.
        second: ElementId,
        /// From -1 to 1.
        coefficient: f64,
    },
    /// V.
    VoltageSource {
        /// Positive terminal.
        pos: Node,
        /// Negative terminal.
        neg: Node,
        /// Its voltage.
        source: Source,
    },
    /// I.
    CurrentSource {
        /// The terminal that the current enters.
        pos: Node,
        /// The terminal that the current leaves.
        neg: Node,
        /// Its current.
        source: Source,
    },
    /// E: voltage-controlled voltage source.
    Vcvs {
        /// Positive terminal.
        pos: Node,
        /// Negative terminal.
        neg: Node,
        /// Positive control input.
        control_pos: Node,
        /// Negative control input.
        control_neg: Node,
        /// Volts per volt.
        gain: f64,
    },
    /// F: current-controlled current source.
    Cccs {
        /// The terminal that the current enters.
        pos: Node,
        /// The terminal that the current leaves.
        neg: Node,
        /// The V, L, E, H or driver whose current controls it.
        control: ElementId,
        /// Amperes per ampere.
        gain: f64,
    },
    /// G: voltage-controlled current source.
    Vccs {
        /// The terminal that the current enters.
        pos: Node,
        /// The terminal that the current leaves.
        neg: Node,
        /// Positive control input.
        control_pos: Node,
        /// Negative control input.
        control_neg: Node,
        /// Amperes per volt.
        siemens: f64,
    },
    /// H: current-controlled voltage source.
    Ccvs {
        /// Positive terminal.
        pos: Node,
        /// Negative terminal.
        neg: Node,
        /// The V, L, E, H or driver whose current controls it.
        control: ElementId,
        /// Volts per ampere.
        ohms: f64,
    },
    /// S: voltage-controlled switch.
    VoltageSwitch {
        /// First terminal.
        pos: Node,
        /// Second terminal.
        neg: Node,
        /// Positive control input.
        control_pos: Node,
        /// Negative control input.
        control_neg: Node,
        /// Resistances, and thresholds in volts.
        model: SwitchModel,
    },
    /// W: current-controlled switch.
    CurrentSwitch {
        /// First terminal.
        pos: Node,
        /// Second terminal.
        neg: Node,
        /// The V, L, E, H or driver whose current controls it.
        control: ElementId,
        /// Resistances, and thresholds in amperes.
        model: SwitchModel,
    },
    /// A Thevenin source whose level and resistance are set during the run. It starts at 0 V.
    Driver {
        /// Positive terminal.
        pos: Node,
        /// Negative terminal.
        neg: Node,
        /// Series resistance until it is first driven; 0 is ideal.
        ohms: f64,
    },
    /// T: a lossless transmission line. Its current is that of the near port.
    Line {
        /// Positive terminal of the near port.
        pos: Node,
        /// Negative terminal of the near port.
        neg: Node,
        /// Positive terminal of the far port.
        far_pos: Node,
        /// Negative terminal of the far port.
        far_neg: Node,
        /// Characteristic impedance.
        ohms: f64,
        /// The time from one end to the other.
        delay: Femtos,
    },
    /// A non-linear device. Its current is the one into its first terminal.
    Device(Instance),
}

/// A switch turns on above `threshold + hysteresis` and off below `threshold - hysteresis`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SwitchModel {
    pub(crate) on_ohms: f64,
    pub(crate) off_ohms: f64,
    pub(crate) threshold: f64,
    pub(crate) hysteresis: f64,
    pub(crate) initially_on: bool,
}

impl Default for SwitchModel {
    /// SPICE's defaults: 1 ohm on, 1e12 ohms off, threshold 0, no hysteresis, initially off.
    fn default() -> Self {
        Self::new(1.0, 1e12)
    }
}

impl SwitchModel {
    /// A switch with these resistances, threshold 0, no hysteresis, initially off.
    pub fn new(on_ohms: f64, off_ohms: f64) -> Self {
        Self {
            on_ohms,
            off_ohms,
            threshold: 0.0,
            hysteresis: 0.0,
            initially_on: false,
        }
    }

    /// Sets the middle of the hysteresis band.
    #[must_use]
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold, ..self }
    }

    /// Sets half the width of the hysteresis band.
    #[must_use]
    pub fn hysteresis(self, hysteresis: f64) -> Self {
        Self { hysteresis, ..self }
    }

    /// Sets the state at time 0 for a control that starts inside the band.
    #[must_use]
    pub fn initially_on(self, initially_on: bool) -> Self {
        Self {
            initially_on,
            ..self
        }
    }

    fn check(&self) -> Result<(), Fault> {
        non_negative("on resistance", self.on_ohms)?;
        non_negative("off resistance", self.off_ohms)?;
        finite("threshold", self.threshold)?;
        non_negative("hysteresis", self.hysteresis)
    }
}

/// A value out of range, before the element's name is attached.
pub(super) struct Fault {
    pub parameter: &'static str,
    pub value: f64,
    pub expected: &'static str,
}

pub(super) fn require(
    holds: bool,
    parameter: &'static str,
    value: f64,
    expected: &'static str,
) -> Result<(), Fault> {
    if holds {
        Ok(())
    } else {
        Err(Fault {
            parameter,
            value,
            expected,
        })
    }
}

pub(super) fn finite(parameter: &'static str, value: f64) -> Result<(), Fault> {
    require(value.is_finite(), parameter, value, "a finite number")
}

fn positive(parameter: &'static str, value: f64) -> Result<(), Fault> {
    require(
        value.is_finite() && value > 0.0,
        parameter,
        value,
        "positive and finite",
    )
}

fn non_negative(parameter: &'static str, value: f64) -> Result<(), Fault> {
    require(
        value.is_finite() && value >= 0.0,
        parameter,
        value,
        "finite and not negative",
    )
}

impl Element {
    /// The two nodes that its current flows between; a coupling has none.
    pub fn terminals(&self) -> Option<(Node, Node)> {
        match *self {
            Self::Coupling { .. } => None,
            Self::Device(ref instance) => {
                let node = |at: usize| instance.terminals.get(at).copied();
                Some((node(0)?, node(1).unwrap_or(Node::GROUND)))
            }
            Self::Line { pos, neg, .. }
            | Self::Resistor { pos, neg, .. }
            | Self::Capacitor { pos, neg, .. }
            | Self::Inductor { pos, neg, .. }
            | Self::VoltageSource { pos, neg, .. }
            | Self::CurrentSource { pos, neg, .. }
            | Self::Vcvs { pos, neg, .. }
            | Self::Cccs { pos, neg, .. }
            | Self::Vccs { pos, neg, .. }
            | Self::Ccvs { pos, neg, .. }
            | Self::VoltageSwitch { pos, neg, .. }
            | Self::CurrentSwitch { pos, neg, .. }
            | Self::Driver { pos, neg, .. } => Some((pos, neg)),
        }
    }

    /// The voltage or current that controls it, if any.
    pub fn control(&self) -> Option<super::Quantity> {
        match *self {
            Self::Vcvs {
                control_pos,
                control_neg,
                ..
            }
            | Self::Vccs {
                control_pos,
                control_neg,
                ..
            }
            | Self::VoltageSwitch {
                control_pos,
                control_neg,
                ..
            } => Some(super::Quantity::Voltage(control_pos, control_neg)),
            Self::Cccs { control, .. }
            | Self::Ccvs { control, .. }
            | Self::CurrentSwitch { control, .. } => Some(super::Quantity::Current(control)),
            _ => None,
        }
    }

    /// Whether its current may control an F, H or W element.
    pub fn can_control(&self) -> bool {
        matches!(
            self,
            Self::VoltageSource { .. }
                | Self::Inductor { .. }
                | Self::Vcvs { .. }
                | Self::Ccvs { .. }
                | Self::Driver { .. }
                | Self::Device(_)
        )
    }

    pub(super) fn check_values(&self) -> Result<(), Fault> {
        match self {
            Self::Resistor { ohms, .. } => finite("resistance", *ohms),
            Self::Capacitor {
                farads,
                initial_volts,
                ..
            } => {
                finite("capacitance", *farads)?;
                finite("initial voltage", initial_volts.unwrap_or(0.0))
            }
            Self::Inductor {
                henries,
                initial_amps,
                ..
            } => {
                finite("inductance", *henries)?;
                finite("initial current", initial_amps.unwrap_or(0.0))
            }
            Self::Coupling { coefficient, .. } => require(
                coefficient.abs() <= 1.0,
                "coupling",
                *coefficient,
                "from -1 to 1",
            ),
            Self::VoltageSource { source, .. } | Self::CurrentSource { source, .. } => {
                source.check()
            }
            Self::Vcvs { gain, .. } | Self::Cccs { gain, .. } => finite("gain", *gain),
            Self::Vccs { siemens, .. } => finite("transconductance", *siemens),
            Self::Ccvs { ohms, .. } => finite("transresistance", *ohms),
            Self::VoltageSwitch { model, .. } | Self::CurrentSwitch { model, .. } => model.check(),
            Self::Driver { ohms, .. } => non_negative("resistance", *ohms),
            Self::Line { ohms, delay, .. } => {
                positive("impedance", *ohms)?;
                require(*delay > 0, "delay", 0.0, "at least 1 fs")
            }
            Self::Device(instance) => {
                let layout = crate::device::Layout::of(&*instance.device);
                let (terminals, controls) = (instance.terminals.len(), instance.controls.len());
                let enough = "as many as the device uses";
                require(
                    terminals >= layout.terminals.max(1),
                    "number of terminals",
                    terminals as f64,
                    enough,
                )?;
                require(
                    controls >= layout.controls,
                    "number of controls",
                    controls as f64,
                    enough,
                )?;
                let last = layout.slopes.iter().copied().max();
                require(
                    last.is_none_or(|last| last < layout.inputs.len()),
                    "input of an output",
                    last.unwrap_or(0) as f64,
                    "one that the device declares",
                )?;
                for &(.., siemens) in &layout.conductances {
                    finite("conductance", siemens)?;
                }
                positive("multiplier", instance.multiplier)
            }
        }
    }
}
