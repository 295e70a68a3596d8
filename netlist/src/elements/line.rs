//! The lossless transmission line T.

use cosimo_solvers::{Element, femtos};

use super::Card;
use crate::Problem;
use crate::diagnostic::Result;

pub fn lossless(mut card: Card<'_>) -> Result<()> {
    let ((pos, neg), (far_pos, far_neg)) = (card.node_pair()?, card.node_pair()?);
    // `rel` and `abs` only steer ngspice's breakpoints.
    let [z0, zo, td, hertz, wavelengths, _, _] =
        card.parameters(["z0", "zo", "td", "f", "nl", "rel", "abs"])?;
    let delay = td.or(hertz.map(|hertz| wavelengths.unwrap_or(0.25) / hertz));
    let (Some(ohms), Some(delay)) = (z0.or(zo), delay.and_then(femtos)) else {
        let message = "a line needs `z0=`, and a delay above 0 from `td=` or from `f=` and `nl=`";
        return Err(card.name.error(Problem::Invalid, message));
    };
    let ohms = ohms / card.multiplier;
    card.add(Element::Line {
        pos,
        neg,
        far_pos,
        far_neg,
        ohms,
        delay,
    })
}
