//! Drawing a universe with Graphviz.

use std::fmt::Write;

use super::Galaxy;
use super::names::{Owner, ROOT};

impl Galaxy {
    /// The whole universe in Graphviz's DOT language. Galaxies are boxes, and wormholes bold ones.
    pub fn to_dot(&self) -> String {
        let (plan, names) = (&self.plan, &self.plan.names);
        let mut bodies = vec![String::new(); names.galaxies.len()];
        let mut edges = String::new();
        let mut wired = vec![false; names.stars.len()];
        for wire in &plan.wires {
            let [(from, tail), (to, head)] =
                [wire.from, wire.to].map(|port| match names.ports[port as usize].owner {
                    Owner::Star(star) => {
                        wired[star as usize] = true;
                        (format!("s{star}"), quoted(&names.ports[port as usize].name))
                    }
                    Owner::Galaxy(_) => (format!("p{port}"), quoted("")),
                });
            let delay = wire.delay.as_ref().map(|delay| delay.to_string());
            let notes = Vec::from_iter(
                delay
                    .into_iter()
                    .chain((!wire.initial.is_empty()).then(|| "primed".to_owned())),
            );
            let _ = writeln!(
                edges,
                "{from} -> {to} [taillabel={tail}, headlabel={head}, label={}];",
                quoted(&notes.join(", "))
            );
        }
        for (star, named) in names
            .stars
            .iter()
            .enumerate()
            .filter(|(star, named)| wired[*star] || !named.name.is_empty())
        {
            let shape = if named.name.is_empty() {
                "circle, width=0.2"
            } else {
                "box"
            };
            let _ = writeln!(
                bodies[named.galaxy as usize],
                "s{star} [shape={shape}, label={}];",
                quoted(&named.name)
            );
        }
        for (port, named) in names.ports.iter().enumerate() {
            if let Owner::Galaxy(galaxy) = named.owner {
                let _ = writeln!(
                    bodies[galaxy as usize],
                    "p{port} [shape=cds, label={}];",
                    quoted(&named.name)
                );
            }
        }
        // A galaxy comes after the one that holds it, so going backwards finishes the inner ones first.
        for (galaxy, named) in names.galaxies.iter().enumerate().skip(1).rev() {
            let is_wormhole =
                plan.galaxy_regions[galaxy] != plan.galaxy_regions[named.galaxy as usize];
            let (style, body) = (
                if is_wormhole { "bold" } else { "dashed" },
                std::mem::take(&mut bodies[galaxy]),
            );
            let label = quoted(&named.name);
            let _ = writeln!(
                bodies[named.galaxy as usize],
                "subgraph cluster_{galaxy} {{\nlabel={label}; style={style};\n{body}}}"
            );
        }
        format!(
            "digraph universe {{\nrankdir=LR; ranksep=1.2; edge [fontsize=9];\n{}{edges}}}\n",
            bodies[ROOT as usize]
        )
    }
}

/// Graphviz reads both backslashes and HTML entities inside a label.
fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
            .replace('\n', "\\n")
    )
}
