//! A model: the parameters that the parts of one type share.

use std::sync::Arc;

use super::bjt::{Bjt, BjtParameters};
use super::diode::{Diode, DiodeParameters};
use super::ideal_diode::{IdealDiode, IdealDiodeParameters};
use super::jfet::{Jfet, JfetParameters};
use super::mos::{MosLevel, MosParameters};
use super::parameters::{ModelError, Parameters};
use super::part::{Part, PartParameters};
use super::polarity::Polarity::{self, N, P};
use super::switch::{Control, GradualSwitch, SwitchParameters};
use super::vdmos::{Vdmos, VdmosParameters};
use crate::Device;

/// The type of a [`DeviceModel`], and the terminals of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelKind {
    /// A junction diode: anode, cathode.
    Diode,
    /// LTspice's diode of straight pieces: anode, cathode.
    IdealDiode,
    /// A Gummel-Poon transistor: collector, base, emitter, and a substrate unless that is ground.
    Npn,
    /// Like [`Npn`](Self::Npn).
    Pnp,
    /// A JFET: drain, gate, source.
    Njf,
    /// Like [`Njf`](Self::Njf).
    Pjf,
    /// A MOSFET: drain, gate, source, bulk.
    Nmos(MosLevel),
    /// Like [`Nmos`](Self::Nmos).
    Pmos(MosLevel),
    /// A power MOSFET with its body diode: drain, gate, source.
    NVdmos,
    /// Like [`NVdmos`](Self::NVdmos).
    PVdmos,
    /// PSpice's gradual `VSWITCH`: the two contacts, then the two controlling nodes.
    VoltageSwitch,
    /// PSpice's gradual `ISWITCH`: the two contacts. It needs one
    /// [control](crate::Instance::controls).
    CurrentSwitch,
}

#[derive(Clone, Debug)]
enum Table {
    Diode(DiodeParameters),
    IdealDiode(IdealDiodeParameters),
    Bjt(Polarity, BjtParameters),
    Jfet(Polarity, JfetParameters),
    Mos(Polarity, MosLevel, MosParameters),
    Vdmos(Polarity, VdmosParameters),
    Switch(Control, SwitchParameters),
}

/// What a `.model` card holds. Parameters have SPICE's names, units and defaults.
///
/// ```
/// use cosimo_solvers::{DeviceModel, Element, ModelKind, MosLevel, Network, Node};
///
/// let nmos = DeviceModel::new(ModelKind::Nmos(MosLevel::One))
///     .set("vto", 0.7)?
///     .set("kp", 110e-6)?;
///
/// let mut network = Network::new();
/// let terminals = [network.node("out"), network.node("in"), Node::GROUND, Node::GROUND];
/// let part = nmos.part().set("w", 2e-6)?.set("l", 1e-6)?;
/// network.add("M1", Element::Device(part.connect(terminals)?))?;
///
/// assert!(nmos.set("phi", -1.0).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct DeviceModel {
    kind: ModelKind,
    table: Box<Table>,
}

impl DeviceModel {
    /// A model with every parameter at its default.
    pub fn new(kind: ModelKind) -> Self {
        let table = Box::new(match kind {
            ModelKind::Diode => Table::Diode(Default::default()),
            ModelKind::IdealDiode => Table::IdealDiode(Default::default()),
            ModelKind::Npn => Table::Bjt(N, Default::default()),
            ModelKind::Pnp => Table::Bjt(P, Default::default()),
            ModelKind::Njf => Table::Jfet(N, Default::default()),
            ModelKind::Pjf => Table::Jfet(P, Default::default()),
            ModelKind::Nmos(level) => Table::Mos(N, level, Default::default()),
            ModelKind::Pmos(level) => Table::Mos(P, level, Default::default()),
            ModelKind::NVdmos => Table::Vdmos(N, Default::default()),
            ModelKind::PVdmos => Table::Vdmos(P, Default::default()),
            ModelKind::VoltageSwitch => Table::Switch(Control::Voltage, Default::default()),
            ModelKind::CurrentSwitch => Table::Switch(Control::Current, Default::default()),
        });
        Self { kind, table }
    }

    /// Its type.
    pub fn kind(&self) -> ModelKind {
        self.kind
    }

    /// Sets a parameter, by any of its names in either case.
    ///
    /// # Errors
    /// If this type has no such parameter, it is unsupported, or the value is out of range.
    pub fn set(mut self, name: &str, value: f64) -> Result<Self, ModelError> {
        self.update(name, value).map(|()| self)
    }

    /// Like [`set`](Self::set), in place. After an error the model is as it was.
    ///
    /// # Errors
    /// As for [`set`](Self::set).
    pub fn update(&mut self, name: &str, value: f64) -> Result<(), ModelError> {
        let name = name.to_ascii_lowercase();
        let table: &mut dyn Parameters = match &mut *self.table {
            Table::Diode(table) => table,
            Table::IdealDiode(table) => table,
            Table::Bjt(_, table) => table,
            Table::Jfet(_, table) => table,
            Table::Mos(_, level, table) if !level.lacks(&name) => table,
            Table::Vdmos(_, table) => table,
            Table::Switch(control, table) if !control.lacks(&name) => table,
            Table::Mos(..) | Table::Switch(..) => return Err(ModelError::Unknown(name)),
        };
        table.set(&name, value)
    }

    /// Starts a part of this model, of the default size and at 27 °C.
    pub fn part(&self) -> Part<'_> {
        Part::new(self)
    }

    pub(super) fn device(
        &self,
        part: &PartParameters,
        off: bool,
        terminals: usize,
    ) -> Result<Arc<dyn Device>, ModelError> {
        Ok(match &*self.table {
            Table::Diode(table) => Arc::new(Diode::new(table, part, off)),
            Table::IdealDiode(table) => Arc::new(IdealDiode::new(table, part)?),
            Table::Bjt(sign, table) => Arc::new(Bjt::new(*sign, table, part, off, terminals == 4)),
            Table::Jfet(sign, table) => Arc::new(Jfet::new(*sign, table, part, off)?),
            Table::Mos(sign, level, table) => level.device(*sign, table, part, off)?,
            Table::Vdmos(sign, table) => Arc::new(Vdmos::new(*sign, table, part, off)),
            Table::Switch(control, table) => Arc::new(GradualSwitch::new(*control, table)?),
        })
    }
}
