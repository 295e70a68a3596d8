//! Reads each model once, and lets equal parts share one device.

use std::rc::Rc;
use std::sync::Arc;

use cosimo_solvers::{Device, DeviceModel, Instance, ModelError, ModelKind, Node, Part};
use foldhash::HashMap;

use super::diagnostic;
use super::model_card::{Family, ModelText, Setting};
use super::sizing::{Sizing, scaled};
use crate::diagnostic::Result;
use crate::flatten::Model;
use crate::text::Span;
use crate::{Problem, SolverOptions};

/// What LTspice's and PSpice's libraries say about a part, to no effect on a run.
const CATALOGUE: [&str; 13] = [
    "level", "mfg", "type", "iave", "ipk", "irms", "vpk", "vp", "diss", "vceo", "icrating", "vds",
    "qg",
];

pub struct Entry {
    index: usize,
    pub model: DeviceModel,
    /// A model may give the parameters of its parts, such as `w` and `l`, as defaults.
    part_defaults: Vec<(String, f64)>,
}

impl Entry {
    fn new(
        index: usize,
        text: &ModelText<'_>,
        family: Family,
        options: &SolverOptions,
    ) -> Result<Self> {
        let mut entry = Self {
            index,
            model: DeviceModel::new(text.model_kind(family)?),
            part_defaults: Vec::new(),
        };
        if family != Family::Switch {
            let nominal = entry.model.update("tnom", options.tnom);
            nominal.map_err(|error| diagnostic(&error, text.kind))?;
        }
        let mut unknown = Vec::new();
        for setting in &text.settings {
            if !entry.take(setting, options)? {
                unknown.push(setting);
            }
        }
        if let Some(first) = unknown.first() {
            let names: Vec<&str> = unknown.iter().map(|setting| setting.name.typed()).collect();
            let message = format!(
                "this model has no parameter {}: passed over, as in ngspice",
                names.join(", ")
            );
            first
                .scope
                .warn(first.name.error(Problem::NoEffect, message));
        }
        Ok(entry)
    }

    /// Whether the parameter is one that this model knows.
    fn take(&mut self, setting: &Setting<'_>, options: &SolverOptions) -> Result<bool> {
        let name = setting.name.text();
        let is_vdmos = matches!(self.model.kind(), ModelKind::NVdmos | ModelKind::PVdmos);
        if CATALOGUE.contains(&name) || is_vdmos && matches!(name, "ron" | "nchan" | "pchan") {
            return Ok(true);
        }
        // What is not a number is an error only for a parameter that needs one.
        let number = setting.number();
        let value = *number.as_ref().unwrap_or(&f64::NAN);
        let outcome = match self.model.update(name, value) {
            Err(ModelError::Unknown(_)) => {
                let value = scaled(name, value, options);
                let known = self.model.part().set(name, value);
                known.map(|_| self.part_defaults.push((name.to_owned(), value)))
            }
            outcome => outcome,
        };
        match outcome {
            Ok(()) => Ok(true),
            Err(ModelError::Unknown(_)) => Ok(false),
            Err(error) => number.and(Err(diagnostic(&error, setting.name))),
        }
    }

    fn default_part(&self, options: &SolverOptions) -> std::result::Result<Part<'_>, ModelError> {
        let mut part = self.model.part().set("temp", options.temp)?;
        if let ModelKind::Nmos(_) | ModelKind::Pmos(_) = self.model.kind() {
            part = part.set("l", options.defl)?.set("w", options.defw)?;
            part = part.set("ad", options.defad)?.set("as", options.defas)?;
        }
        let mut defaults = self.part_defaults.iter();
        defaults.try_fold(part, |part, (name, value)| part.set(name, *value))
    }
}

#[derive(PartialEq, Eq, Hash)]
struct DeviceKey {
    entry: usize,
    terminals: usize,
    off: bool,
    settings: Vec<(String, u64)>,
}

#[derive(Default)]
pub struct Library {
    /// By the address of the card's text, the instance in which it is evaluated, and its user.
    entries: HashMap<(usize, String, Family), Rc<Entry>>,
    devices: HashMap<DeviceKey, Arc<dyn Device>>,
}

impl Library {
    pub(super) fn entry(
        &mut self,
        model: &Model<'_>,
        family: Family,
        options: &SolverOptions,
    ) -> Result<Rc<Entry>> {
        let card = model.card.name.text().as_ptr().addr();
        let key = (card, model.scope.path.to_owned(), family);
        if let Some(entry) = self.entries.get(&key) {
            return Ok(entry.clone());
        }
        let text = ModelText::read(model)?;
        let entry = Rc::new(Entry::new(self.entries.len(), &text, family, options)?);
        self.entries.insert(key, entry.clone());
        Ok(entry)
    }

    pub(super) fn connect(
        &mut self,
        entry: &Entry,
        sizing: &Sizing<'_>,
        terminals: Vec<Node>,
        options: &SolverOptions,
        element: Span<'_>,
    ) -> Result<Instance> {
        let settings = sizing.settings.iter();
        let key = DeviceKey {
            entry: entry.index,
            terminals: terminals.len(),
            off: sizing.off,
            settings: settings
                .map(|s| (s.name.to_owned(), s.value.to_bits()))
                .collect(),
        };
        if let Some(device) = self.devices.get(&key) {
            return Ok(Instance::shared(device.clone(), terminals));
        }
        let at_element = |error| diagnostic(&error, element);
        let part = entry.default_part(options).map_err(at_element)?;
        let part = sizing.apply(part, options, element)?;
        let instance = part.connect(terminals).map_err(at_element)?;
        self.devices.insert(key, instance.device().clone());
        Ok(instance)
    }
}
