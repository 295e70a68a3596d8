//! `.tran`.

use cosimo_solvers::Femtos;

use super::Settings;
use crate::diagnostic::Result;
use crate::flatten::Scope;
use crate::text::{Cursor, Span};
use crate::{Location, Problem};

/// A `.tran` card.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Transient {
    /// The print step, unless it is 0 or left out. It is the default edge time of a PULSE.
    pub step: Option<Femtos>,
    /// When the run ends. It is after `start`.
    pub stop: Femtos,
    /// When output starts. The run itself starts at 0.
    pub start: Femtos,
    /// The longest step that the solver may take.
    pub max_step: Option<Femtos>,
    /// Whether to start from the initial conditions instead of the operating point.
    pub uic: bool,
    /// Where the card stands.
    pub location: Location,
}

pub(super) fn read(
    keyword: Span<'_>,
    mut cursor: Cursor<'_>,
    scope: &Scope<'_>,
    settings: &mut Settings,
) -> Result<()> {
    if let Some(first) = &settings.transient {
        let error = keyword.unsupported("second `.tran`: a run has one analysis");
        return Err(error.with_hint(format!("the first is at {}", first.location)));
    }
    let (mut times, mut uic) = (Vec::new(), false);
    while !cursor.at_end() {
        let text = cursor.value("a time")?;
        match text.text() {
            "uic" => uic = true,
            "startup" | "steady" | "nodiscard" | "noop" => {
                return Err(text.unsupported(format!("`.tran` modifier `{}`", text.typed())));
            }
            _ => times.push(scope.time("a `.tran` time", text)?),
        }
    }
    let [step, stop, start, max_step] = match times[..] {
        [stop] => [0, stop, 0, 0],
        [_, _, ..] if times.len() <= 4 => {
            std::array::from_fn(|i| times.get(i).copied().unwrap_or(0))
        }
        _ => [0; 4],
    };
    if stop <= start {
        return Err(keyword
            .error(
                Problem::Invalid,
                "`.tran` needs one to four times, with the stop after the start",
            )
            .with_hint("write .tran STEP STOP [START [MAXSTEP]] [uic]"));
    }
    if step > stop {
        let warning = keyword.error(Problem::Ambiguous, "the step is longer than the whole run");
        scope.warn(warning.with_hint("the step comes first, then the stop time"));
    }
    settings.transient = Some(Transient {
        step: (step > 0).then_some(step),
        stop,
        start,
        max_step: (max_step > 0).then_some(max_step),
        uic,
        location: keyword.location(),
    });
    Ok(())
}
