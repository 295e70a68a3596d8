//! Chooses the regions for the next iteration of a stage.

use super::front::{Front, LocalChannel};
use super::stage::{Change, Stage};
use crate::numeric::larger;
use crate::pwl::Segment;

/// A control this close to a segment, as a share of the voltages around it, counts as inside.
const SLACK: f64 = 2e-15;
/// A change of slope by less than this share spoils a solution only by that share of its update.
const MILD: f64 = 0.4;
/// Old factors serve while they spoil an update by less than this share.
const MOST_STALE: f64 = 0.25;

impl Stage {
    /// Moves every device towards the region that holds its voltages. With `leap`, a junction
    /// may go down further than that.
    #[inline(always)]
    pub fn relocate(&mut self, front: &Front, leap: bool) -> Change {
        let mut change = Change::None;
        for (bend, segment) in front.bends.iter().zip(&mut self.segments) {
            let [pos, neg] = bend.stamp.pins.map(|pin| self.values[pin]);
            let control = pos - neg;
            if segment.holds(control) {
                continue;
            }
            let slack = SLACK * (pos.abs() + neg.abs()) + 1e-18;
            if segment.low - slack <= control && control <= segment.high + slack {
                continue;
            }
            let (curve, old) = (&mut self.curves[bend.curve], *segment);
            *segment = match leap && old.index > 0 && control < old.low {
                true => curve.descend(control, &old),
                false => curve.approach(control, &old),
            };
            let slope = |at: &Segment| at.siemens + self.shift * at.farads;
            let (before, after) = (slope(&old), slope(segment));
            self.factored = false;
            // A stored charge that grows exponentially would leak away through any shortcut.
            let diffuses = old.siemens > 1e-5 && self.shift * old.farads > 0.1 * old.siemens;
            if diffuses || !segment.holds(control) {
                change = Change::Sharp;
                continue;
            }
            // In a passive circuit no node is further off than the volts that would undo this.
            let flow = |at: &Segment| at.current(control) + self.shift * at.charge(control);
            let mismatch = (flow(segment) - flow(&old)).abs();
            let leeway = |row: usize| self.leeway.get(row).copied();
            let [from, to] = bend.stamp.rows.map(leeway);
            let allowed = match old.is_open() && segment.is_open() {
                true => larger(from.unwrap_or(0.0), to.unwrap_or(0.0)),
                false => {
                    (from.into_iter().chain(to)).fold(self.tolerance * control.abs(), f64::min)
                }
            };
            if !bend.is_passive || mismatch > allowed * before.min(after) {
                let is_mild = (after - before).abs() <= MILD * before.abs();
                change = change.max(if is_mild { Change::Mild } else { Change::Sharp });
                self.staleness = 1.0;
            }
        }
        change.max(self.relocate_channels(front))
    }

    #[inline(always)]
    pub fn relocate_channels(&mut self, front: &Front) -> Change {
        match front.channels.is_empty() {
            true => Change::None,
            false => self.choose_planes(front),
        }
    }

    fn choose_planes(&mut self, front: &Front) -> Change {
        let (mut change, mut strain) = (Change::None, 0.0);
        for (channel, (plane, volts)) in front.channels.iter().zip(&mut self.planes) {
            let mut wanted = channel.stamp.above_source(&self.values);
            for (wanted, old) in wanted.iter_mut().zip(*volts) {
                let (leap, reach) = (*wanted - old, 1.0 + 0.5 * old.abs());
                if leap.abs() > reach {
                    (*wanted, change) = (old + reach.copysign(leap), Change::Sharp);
                }
            }
            let found = channel.law.plane(&self.grid, wanted);
            let turn: f64 = (0..3)
                .map(|at| (found.slopes[at] - plane.slopes[at]).abs())
                .sum();
            if turn > 0.0 {
                change = change.max(Change::Mild);
                strain = larger(strain, turn * channel.elastance);
            }
            (*plane, *volts) = (found, wanted);
        }
        self.staleness += strain / self.shift;
        self.factored &= self.staleness < MOST_STALE;
        change
    }

    /// Puts every device in the region that holds its voltages, however far that is.
    pub fn locate(&mut self, front: &Front) {
        for (bend, segment) in front.bends.iter().zip(&mut self.segments) {
            *segment = self.curves[bend.curve].find(bend.stamp.across(&self.values), segment.index);
        }
        for (LocalChannel { stamp, law, .. }, (plane, volts)) in
            front.channels.iter().zip(&mut self.planes)
        {
            *volts = stamp.above_source(&self.values);
            *plane = law.plane(&self.grid, *volts);
        }
        self.factored = false;
    }
}
