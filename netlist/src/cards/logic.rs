//! `.model NAME logic(...)`.

use cosimo_solvers::Femtos;

use crate::diagnostic::Result;
use crate::flatten::{Model, Scope};
use crate::text::Span;
use crate::{Diagnostic, Problem};

/// How an HDL port meets an analog net, with every default filled in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LogicModel {
    /// The lower-case name of its `.model`, if it has one.
    pub name: Option<String>,
    /// The volts driven for 0.
    pub vol: f64,
    /// The volts driven for 1; above `vol`.
    pub voh: f64,
    /// An input reads 0 at or below this.
    pub vil: f64,
    /// An input reads 1 at or above this; not below `vil`.
    pub vih: f64,
    /// Whether an input keeps its last value between the thresholds.
    pub hold: bool,
    /// The time between the thresholds before an input reads X.
    pub tx: Femtos,
    /// The time for a full swing up.
    pub trise: Femtos,
    /// The time for a full swing down.
    pub tfall: Femtos,
    /// The ohms behind a strong value; 0 is ideal.
    pub rout: f64,
    /// The ohms behind L, H and W.
    pub rweak: f64,
    /// The ohms behind Z.
    pub roff: f64,
    /// A real input is updated whenever it has moved this many volts.
    pub vdelta: f64,
}

const PARAMETERS: [&str; 12] = [
    "vol", "voh", "vil", "vih", "hold", "tx", "trise", "tfall", "rout", "rweak", "roff", "vdelta",
];
const DEFAULT_SUPPLY: f64 = 3.3;
const DEFAULT_EDGE: Femtos = 10_000;

/// The model `name`, else the one called `default`, else the defaults, for an instance in `user`.
pub(crate) fn resolve(name: Option<Span<'_>>, user: &Scope<'_>) -> Result<LogicModel> {
    let model = match name {
        Some(name) => Some(Model::require(name.unquoted(), "logic", user)?),
        None => Model::find("default", user).filter(|model| model.card.kind.text() == "logic"),
    };
    let (values, scope) = match &model {
        Some(model) => (model.values(PARAMETERS)?, model.scope),
        None => ([None; PARAMETERS.len()], user),
    };
    let [
        vol,
        voh,
        vil,
        vih,
        hold,
        tx,
        trise,
        tfall,
        rout,
        rweak,
        roff,
        vdelta,
    ] = values;
    let level =
        |text: Option<Span<'_>>, default| text.map_or(Ok(default), |text| scope.number(text));
    let time = |what, text: Option<Span<'_>>, default| {
        text.map_or(Ok(default), |text| scope.time(what, text))
    };
    let positive = |what, text: Option<Span<'_>>, default| {
        text.map_or(Ok(default), |text| scope.positive(what, text))
    };
    let flag = |text| scope.checked("hold", text, "0 or 1", |value| value == 0.0 || value == 1.0);

    let low = level(vol, 0.0)?;
    let high = level(voh, user.parameter("vcc").unwrap_or(DEFAULT_SUPPLY))?;
    let logic = LogicModel {
        name: model
            .as_ref()
            .map(|model| model.card.name.text().to_owned()),
        vol: low,
        voh: high,
        vil: level(vil, low.midpoint(high))?,
        vih: level(vih, low.midpoint(high))?,
        hold: hold.map_or(Ok(0.0), flag)? == 1.0,
        tx: time("tx", tx, 0)?,
        trise: time("trise", trise, DEFAULT_EDGE)?,
        tfall: time("tfall", tfall, DEFAULT_EDGE)?,
        rout: rout.map_or(Ok(1.0), |text| scope.non_negative("rout", text))?,
        rweak: positive("rweak", rweak, 10e3)?,
        roff: positive("roff", roff, 1e12)?,
        vdelta: positive("vdelta", vdelta, 1e-3)?,
    };

    let senseless = |culprit: Option<Span<'_>>, message: String| match culprit {
        Some(text) => text.error(Problem::Invalid, message),
        None => Diagnostic::new(Problem::Invalid, message),
    };
    if high <= low {
        let error = senseless(
            voh.or(vol),
            format!("voh ({high}) must be above vol ({low})"),
        );
        return Err(error.with_hint("vol defaults to 0, and voh to `.param vcc` or 3.3"));
    }
    if logic.vil > logic.vih {
        let message = format!("vil ({}) must not be above vih ({})", logic.vil, logic.vih);
        return Err(senseless(vil.or(vih), message)
            .with_hint("each defaults to the midpoint of vol and voh"));
    }
    Ok(logic)
}
