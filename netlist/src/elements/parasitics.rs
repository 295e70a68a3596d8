//! LTspice's `Rser=`, `Lser=`, `Rpar=` and `Cpar=`.

use cosimo_solvers::{Element, Node};

use super::Card;
use crate::diagnostic::Result;

/// The value of each of [`Self::NAMES`]. One that is 0 is left out.
#[derive(Default, PartialEq)]
pub struct Parasitics([f64; 4]);

impl Parasitics {
    const NAMES: [&str; 4] = ["rser", "lser", "rpar", "cpar"];

    pub fn slot(&mut self, name: &str) -> Option<&mut f64> {
        Some(&mut self.0[Self::NAMES.iter().position(|known| *known == name)?])
    }

    /// Adds the parts, and returns the nodes that are left for the element itself.
    pub fn add(&self, card: &mut Card<'_>, (pos, mut neg): (Node, Node)) -> Result<(Node, Node)> {
        // From the outside in: those in parallel span those in series.
        for (name, value) in Self::NAMES
            .into_iter()
            .zip(self.0)
            .rev()
            .filter(|&(_, value)| value != 0.0)
        {
            let outer = neg;
            let pos = if name.ends_with("ser") {
                neg = card.inner_node(name);
                neg
            } else {
                pos
            };
            let (neg, copies) = (outer, card.multiplier);
            card.add_part(
                name,
                match name {
                    "cpar" => Element::Capacitor {
                        pos,
                        neg,
                        farads: value * copies,
                        initial_volts: None,
                    },
                    "lser" => Element::Inductor {
                        pos,
                        neg,
                        henries: value / copies,
                        initial_amps: None,
                    },
                    _ => Element::Resistor {
                        pos,
                        neg,
                        ohms: value / copies,
                    },
                },
            )?;
        }
        Ok((pos, neg))
    }
}
