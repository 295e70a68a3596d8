//! Places a device of straight pieces as a line and some hinges, which the engines for linear
//! regions solve exactly. A hinge is a switch that adds to the slope beyond a corner.

use super::Assembler;
use super::devices::{Wiring, pair};
use crate::mna::{GROUND, Hinge, Meaning, Probe, Role, Switch, Unknown, Variable};
use crate::network::SwitchModel;
use crate::pwl::Segment;

impl Assembler<'_> {
    /// An unknown that is always 1, so that a constant current can be an entry of `G`.
    fn unit(&mut self, wiring: &Wiring) -> Unknown {
        if self.unit == GROUND {
            self.unit = self.inner(Meaning::Inner(wiring.id, "unit"));
            let own = (self.unit, GROUND);
            self.stamp(own, own, 1.0);
            self.input(wiring.id, own, None);
            self.part(wiring.id, [self.unit, GROUND], Role::Resistance);
        }
        self.unit
    }

    pub(super) fn hinged(
        &mut self,
        wiring: &Wiring,
        [ends, control]: [[Unknown; 2]; 2],
        segments: &[Segment],
    ) {
        // Starting from the flattest segment keeps its slope from being rounded away.
        let steepness = |&at: &usize| segments[at].siemens.abs();
        let flattest = (0..segments.len()).min_by(|a, b| steepness(a).total_cmp(&steepness(b)));
        let (base, unit) = (flattest.unwrap_or(0), self.unit(wiring));
        self.stamp(
            pair(ends),
            pair(control),
            wiring.scale * segments[base].siemens,
        );
        self.stamp(
            pair(ends),
            (unit, GROUND),
            wiring.scale * segments[base].current(0.0),
        );
        for (below, [left, right]) in segments.array_windows().enumerate() {
            let gain = right.siemens - left.siemens;
            if gain.abs() <= 1e-12 * left.siemens.abs() {
                continue;
            }
            let ([pos, neg], corner) = match below >= base {
                true => (control, left.high),
                false => ([control[1], control[0]], -left.high),
            };
            self.equations.variables.push(Variable {
                pos: ends[0],
                neg: ends[1],
                branch: None,
                hinge: Some(Hinge {
                    control: (pos, neg),
                    unit,
                    corner,
                    siemens: wiring.scale * gain,
                }),
            });
            self.equations.switches.push(Switch {
                id: wiring.id,
                model: SwitchModel::default().threshold(corner),
                control: Probe::Difference {
                    pos,
                    neg,
                    gain: 1.0,
                },
                is_hinge: true,
            });
        }
    }
}
