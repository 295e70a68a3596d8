//! `.tran`.

use cosimo_solvers::{Femtos, femtos};

use super::sweep::Numbers;
use crate::diagnostic::Result;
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
    /// LTspice's `startup`: constant sources rise from 0 in the first 20 us.
    pub startup: bool,
    /// Where the card stands.
    pub location: Location,
}

pub(super) fn read(
    keyword: Span<'_>,
    mut cursor: Cursor<'_>,
    numbers: Numbers<'_>,
) -> Result<Transient> {
    let (mut times, mut uic, mut startup) = (Vec::new(), false, false);
    while !cursor.at_end() {
        let text = cursor.value("a time")?;
        match text.text() {
            "uic" => uic = true,
            "startup" => startup = true,
            "steady" | "nodiscard" | "noop" => {
                return Err(text.unsupported(format!("`.tran` modifier `{}`", text.typed())));
            }
            _ => times.push(femtos(numbers.of(text)?).ok_or_else(|| {
                text.error(
                    Problem::Invalid,
                    "a `.tran` time must be 0 or more, and at most 1e15 s",
                )
            })?),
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
        numbers
            .scope
            .warn(warning.with_hint("the step comes first, then the stop time"));
    }
    Ok(Transient {
        step: (step > 0).then_some(step),
        stop,
        start,
        max_step: (max_step > 0).then_some(max_step),
        uic,
        startup,
        location: keyword.location(),
    })
}
