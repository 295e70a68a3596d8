//! Finds a stage's solution from far away: at the operating point, and after a jump.

use super::front::Front;
use super::stage::{Change, Failure, Pull, Stage};

const ROUNDS: usize = 60;
const MOST_CROSSINGS: usize = 5_000;
const MOST_RELAXATIONS: usize = 600;

impl Stage {
    /// Tries plain iteration, then Katzenelson's walk, then conductances that fade away.
    pub fn search(&mut self, front: &Front, shift: f64) -> Result<(), Failure> {
        let first = self.change.clone();
        let Err(failure) = self.solve(front, shift, ROUNDS) else {
            return Ok(());
        };
        self.return_to(front, &first);
        if self.walk(front).is_ok() {
            return Ok(());
        }
        let held = self.pulls.len();
        for follow in [false, true] {
            self.return_to(front, &first);
            let found = self.relax(front, shift, follow);
            self.pulls.truncate(held);
            if found {
                return Ok(());
            }
        }
        Err(failure)
    }

    fn return_to(&mut self, front: &Front, change: &[f64]) {
        self.change.copy_from_slice(change);
        for ((value, start), change) in self.values.iter_mut().zip(&self.start).zip(change) {
            *value = start + change;
        }
        self.locate(front);
    }

    /// Heads for the solution of the present regions, but changes course at the first corner.
    /// The residual then shrinks along a straight line, so the walk cannot cycle.
    fn walk(&mut self, front: &Front) -> Result<(), Failure> {
        let rounds = if front.channels.is_empty() {
            MOST_CROSSINGS
        } else {
            ROUNDS
        };
        for _ in 0..rounds {
            self.find_update(front)?;
            let (mut share, mut crossing) = (1.0, None);
            for (at, (bend, segment)) in front.bends.iter().zip(&self.segments).enumerate() {
                let [pos, neg] = bend.stamp.pins.map(|pin| self.update[front.columns[pin]]);
                let travel = neg - pos;
                let (edge, way) = if travel > 0.0 {
                    (segment.high, 1)
                } else {
                    (segment.low, -1)
                };
                let reach = (edge - bend.stamp.across(&self.values)) / travel;
                if travel.abs() > 1e-14 && reach < share {
                    (share, crossing) = (reach.max(0.0), Some((at, segment.index + way)));
                }
            }
            self.apply(front, share)?;
            let change = self.relocate_channels(front);
            self.factored = false;
            match crossing {
                Some((at, index)) => {
                    self.segments[at] = *self.curves[front.bends[at].curve].segment(index);
                }
                None if change == Change::None || self.is_settled(1.0) => {
                    return self.factor(front);
                }
                None => {}
            }
        }
        Err(self.unsettled())
    }

    /// Ties every node to where it is now, and weakens the ties by degrees. With `follow`, the
    /// ties move along after each success, as capacitors would.
    fn relax(&mut self, front: &Front, shift: f64, follow: bool) -> bool {
        let held = self.pulls.len();
        let (mut good, mut anchor) = (self.change.clone(), self.change.clone());
        let (mut siemens, mut proven, mut ratio) = (1.0, None, 4.0f64);
        for _ in 0..MOST_RELAXATIONS {
            self.pulls.truncate(held);
            let nodes = (0..front.size()).filter(|&at| !front.natures[at].is_current);
            self.pulls.extend(nodes.map(|root| Pull {
                root,
                siemens,
                target: anchor[root],
            }));
            self.factored = false;
            if self.solve(front, shift, ROUNDS / 2).is_ok() {
                if siemens == 0.0 {
                    return true;
                }
                good.copy_from_slice(&self.change);
                if follow {
                    anchor.copy_from_slice(&good);
                }
                (proven, ratio) = (Some(siemens), (ratio * ratio).min(4.0));
                siemens = if siemens < 1e-15 {
                    0.0
                } else {
                    siemens / ratio
                };
                continue;
            }
            self.return_to(front, &good);
            ratio = ratio.sqrt();
            siemens = match proven.filter(|_| !follow) {
                Some(_) if ratio < 1.001 => return false,
                Some(proven) => proven / ratio,
                None if siemens > 1e12 => return false,
                None => 8.0 * siemens.max(1e-15),
            };
        }
        false
    }
}
