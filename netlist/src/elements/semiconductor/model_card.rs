//! The text of a semiconductor's `.model`, and the type of model that it asks for.

use cosimo_solvers::{ModelKind, MosLevel};

use crate::diagnostic::Result;
use crate::flatten::{Model, Scope};
use crate::text::Span;
use crate::{Diagnostic, Problem};

/// The kind of element that uses a model.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Family {
    Diode,
    Bipolar,
    Jfet,
    Mosfet,
    Switch,
}

impl Family {
    const ALL: [Self; 5] = [
        Self::Diode,
        Self::Bipolar,
        Self::Jfet,
        Self::Mosfet,
        Self::Switch,
    ];

    fn types(self) -> &'static [&'static str] {
        match self {
            Self::Diode => &["d"],
            Self::Bipolar => &["npn", "pnp"],
            Self::Jfet => &["njf", "pjf"],
            Self::Mosfet => &["nmos", "pmos", "vdmos", "vdmosn", "vdmosp"],
            Self::Switch => &["vswitch", "iswitch", "sw", "csw"],
        }
    }

    /// The name of a level that Cosimo lacks.
    fn level_name(self, level: f64) -> Option<&'static str> {
        Some(match (self, level as u32) {
            (Self::Diode, 3) => "the geometric diode",
            (Self::Bipolar, 4 | 9) => "VBIC",
            (Self::Bipolar, 6) => "MEXTRAM",
            (Self::Bipolar, 8) => "HICUM",
            (Self::Jfet, 2) => "Parker-Skellern",
            (Self::Mosfet, 4) => "BSIM1",
            (Self::Mosfet, 5) => "BSIM2",
            (Self::Mosfet, 6) => "MOS6",
            (Self::Mosfet, 7 | 8 | 49) => "BSIM3",
            (Self::Mosfet, 9) => "MOS9, or BSIM3 to Xyce",
            (Self::Mosfet, 14 | 54) => "BSIM4",
            (Self::Mosfet, 10 | 55..=58) => "BSIMSOI",
            (Self::Mosfet, 44) => "EKV",
            (Self::Mosfet, 68 | 73) => "HiSIM",
            _ => return None,
        })
    }
}

/// `name=value`, `name value`, or a name alone.
pub struct Setting<'m> {
    pub name: Span<'m>,
    value: Option<Span<'m>>,
    pub scope: &'m Scope<'m>,
}

impl Setting<'_> {
    pub fn number(&self) -> Result<f64> {
        let message = || format!("`{}` needs a value", self.name.typed());
        let text = self
            .value
            .ok_or_else(|| self.name.error(Problem::Syntax, message()))?;
        self.scope.number(text)
    }
}

pub struct ModelText<'m> {
    pub kind: Span<'m>,
    /// Those that `ako:` inherits come first, so that the last of a name wins.
    pub settings: Vec<Setting<'m>>,
    scope: &'m Scope<'m>,
}

impl<'m> ModelText<'m> {
    pub fn read(model: &Model<'m>) -> Result<Self> {
        Self::read_nested(model, 0)
    }

    fn read_nested(model: &Model<'m>, depth: usize) -> Result<Self> {
        const DEEPEST: usize = 32;
        let (kind, scope) = (model.card.kind, model.scope);
        let mut cursor = model.card.parameters;
        let mut text = Self {
            kind,
            settings: Vec::new(),
            scope,
        };
        if let Some(attached) = kind.text().strip_prefix("ako:") {
            let name = match attached {
                "" => cursor.word("a model")?,
                _ => kind.slice("ako:".len()..kind.text().len()),
            };
            if depth == DEEPEST {
                return Err(name.error(Problem::Cycle, "`ako:` leads back to this model"));
            }
            let base = Model::find(name.text(), scope).ok_or_else(|| missing(name, scope))?;
            text = Self::read_nested(&base, depth + 1)?;
            if let Some(word) = cursor
                .peek_word()
                .filter(|w| is_type(w.text()) && !cursor.at_key())
            {
                text.kind = word;
                cursor.try_word();
            }
        }
        while !cursor.at_end() {
            let name = cursor.word("a parameter")?;
            let starts_number = |c: char| c.is_ascii_digit() || "+-.{'".contains(c);
            let has_value = cursor.eat("=") || cursor.rest().starts_with(starts_number);
            let value = has_value.then(|| cursor.assigned_value()).transpose()?;
            text.settings.push(Setting { name, value, scope });
        }
        Ok(text)
    }

    fn last(&self, names: &[&str]) -> Option<&Setting<'m>> {
        self.settings
            .iter()
            .rfind(|setting| names.contains(&setting.name.text()))
    }

    pub fn gives(&self, names: &[&str]) -> bool {
        self.last(names).is_some()
    }

    pub fn number(&self, name: &str) -> Result<Option<f64>> {
        self.last(&[name]).map(Setting::number).transpose()
    }

    pub fn model_kind(&self, family: Family) -> Result<ModelKind> {
        let (kind, typed) = (self.kind.text(), self.kind.typed());
        if !is_type(kind) {
            return Err(self.kind.unsupported(format!("model type `{typed}`")));
        } else if !family.types().contains(&kind) {
            let wanted = family.types().join("` or `");
            let message = format!("this is a `{typed}` model, but its element needs `{wanted}`");
            return Err(self.kind.error(Problem::Invalid, message));
        }
        let level = self.level(family)?;
        Ok(match kind {
            "d" => self.diode_kind(),
            "npn" => ModelKind::Npn,
            "pnp" => ModelKind::Pnp,
            "njf" => ModelKind::Njf,
            "pjf" => ModelKind::Pjf,
            "nmos" => ModelKind::Nmos(level),
            "pmos" => ModelKind::Pmos(level),
            "vswitch" => ModelKind::VoltageSwitch,
            "iswitch" => ModelKind::CurrentSwitch,
            _ if kind == "vdmosp" || self.gives(&["pchan"]) => ModelKind::PVdmos,
            _ => ModelKind::NVdmos,
        })
    }

    /// Refuses the levels that Cosimo lacks. Only a MOSFET has more than one.
    fn level(&self, family: Family) -> Result<MosLevel> {
        let Some(setting) = self.last(&["level"]) else {
            return Ok(MosLevel::One);
        };
        let level = setting.number()?;
        match (family, level) {
            (_, 0.0 | 1.0) | (Family::Diode | Family::Bipolar, 2.0) => Ok(MosLevel::One),
            (Family::Mosfet, 2.0) => Ok(MosLevel::Two),
            (Family::Mosfet, 3.0) => Ok(MosLevel::Three),
            _ => {
                let name = family.level_name(level).map(|name| format!(" ({name})"));
                let (kind, name) = (self.kind.text(), name.unwrap_or_default());
                Err(setting
                    .name
                    .unsupported(format!("model: {kind} level {level}{name}")))
            }
        }
    }

    /// LTspice's parameters make a diode ideal, unless it also describes a junction.
    fn diode_kind(&self) -> ModelKind {
        match self.last(&["ron", "roff", "vfwd", "vrev", "rrev"]) {
            Some(setting) if !self.gives(&["is", "js", "n", "rs"]) => {
                let message = "this is LTspice's ideal diode; ngspice would use a plain junction";
                self.scope
                    .warn(setting.name.error(Problem::Ambiguous, message));
                ModelKind::IdealDiode
            }
            _ => ModelKind::Diode,
        }
    }
}

fn is_type(word: &str) -> bool {
    Family::ALL
        .iter()
        .any(|family| family.types().contains(&word))
}

/// The error for a model that is not there.
pub fn missing(name: Span<'_>, from: &Scope<'_>) -> Diagnostic {
    let visible = || {
        from.outline
            .enclosing(from.id)
            .flat_map(|d| d.models.keys())
    };
    let is_bin = |model: &&str| {
        let bin = model
            .strip_prefix(name.text())
            .and_then(|rest| rest.strip_prefix('.'));
        bin.is_some_and(|number| number.parse::<u32>().is_ok())
    };
    match visible().any(is_bin) {
        true => name.unsupported(format!("binned model `{}`, as BSIM kits use", name.typed())),
        false => name.unknown("model", visible()),
    }
}
