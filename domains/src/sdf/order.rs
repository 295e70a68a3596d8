//! Planning the order of one iteration, by playing it through with counts in place of particles.

use std::collections::BTreeSet;

use cosimo_kernel::Error;
use cosimo_kernel::extend::Graph;

use super::Net;

/// Planning stops here: a longer schedule is a slip in the rates.
const MOST_STEPS: usize = 20_000_000;
/// The longest run of steps that is tried as the body of a loop.
const LONGEST_BODY: usize = 24;

#[derive(Clone, PartialEq)]
pub(super) enum Step {
    Fire { star: usize, count: usize },
    Loop { count: usize, body: Vec<Step> },
}

pub(super) struct Plan {
    pub steps: Vec<Step>,
    /// How many iterations it does.
    pub block: usize,
    /// The most particles that each arc ever holds.
    pub buffers: Vec<usize>,
    /// The stars, in the order of their first firings.
    pub stars: Vec<usize>,
}

pub(super) enum Stuck {
    Deadlock {
        levels: Vec<usize>,
        left: Vec<usize>,
    },
    TooLong,
}

struct Play<'a> {
    net: &'a Net,
    block: usize,
    levels: Vec<usize>,
    left: Vec<usize>,
    /// For each star, its inputs that hold too little, and its outputs whose readers have enough.
    starved: Vec<usize>,
    sated: Vec<usize>,
    /// Stars that can fire, first those that no reader could do without.
    enabled: BTreeSet<(bool, usize)>,
}

/// Plans `block` iterations, each firing standing for `block` real ones.
pub(super) fn plan(net: &Net, block: usize) -> Result<Plan, Stuck> {
    let stars = net.repetitions.len();
    let mut play = Play {
        net,
        block,
        levels: vec![0; net.channels.len()],
        left: net.repetitions.clone(),
        starved: net.topology.arcs_in.iter().map(Vec::len).collect(),
        sated: vec![0; stars],
        enabled: BTreeSet::new(),
    };
    (0..stars).for_each(|star| play.update(star, |_| {}));
    net.channels
        .iter()
        .enumerate()
        .for_each(|(arc, channel)| play.set_level(arc, channel.initial));
    let mut plan = Plan {
        steps: Vec::new(),
        block,
        buffers: play.levels.clone(),
        stars: Vec::new(),
    };
    let mut taken = 0;
    while let Some(&(_, star)) = play.enabled.first() {
        taken += 1;
        if taken > MOST_STEPS {
            return Err(Stuck::TooLong);
        }
        if play.left[star] == net.repetitions[star] {
            plan.stars.push(star);
        }
        let count = play.fire(star);
        net.topology.arcs_out[star]
            .iter()
            .for_each(|&arc| plan.buffers[arc] = plan.buffers[arc].max(play.levels[arc]));
        append(&mut plan.steps, star, count * block);
    }
    if play.left.iter().all(|&left| left == 0) {
        Ok(plan)
    } else {
        Err(Stuck::Deadlock {
            levels: play.levels,
            left: play.left,
        })
    }
}

impl Play<'_> {
    fn update(&mut self, star: usize, change: impl FnOnce(&mut Self)) {
        self.enabled.remove(&(self.sated[star] > 0, star));
        change(self);
        if self.starved[star] == 0 && self.left[star] > 0 {
            self.enabled.insert((self.sated[star] > 0, star));
        }
    }

    fn set_level(&mut self, arc: usize, level: usize) {
        let channel = &self.net.channels[arc];
        let enough = |level: usize| isize::from(level >= channel.read.saturating_mul(self.block));
        let gain = enough(level) - enough(std::mem::replace(&mut self.levels[arc], level));
        if gain != 0 {
            self.update(channel.to, |play| {
                play.starved[channel.to] = play.starved[channel.to].wrapping_add_signed(-gain)
            });
            self.update(channel.from, |play| {
                play.sated[channel.from] = play.sated[channel.from].wrapping_add_signed(gain)
            });
        }
    }

    /// Fires until the first reader has enough, and returns how often that was.
    fn fire(&mut self, star: usize) -> usize {
        let (net, block) = (self.net, self.block);
        let (inputs, outputs) = (&net.topology.arcs_in[star], &net.topology.arcs_out[star]);
        let possible = inputs
            .iter()
            .map(|&arc| self.levels[arc] / (net.channels[arc].read * block));
        let wanted = outputs.iter().map(|&arc| {
            let channel = &net.channels[arc];
            (channel.read * block)
                .saturating_sub(self.levels[arc])
                .div_ceil(channel.written * block)
                .max(1)
        });
        let count = possible.chain(wanted).fold(self.left[star], usize::min);
        self.update(star, |play| play.left[star] -= count);
        inputs.iter().for_each(|&arc| {
            self.set_level(
                arc,
                self.levels[arc] - count * net.channels[arc].read * block,
            )
        });
        outputs.iter().for_each(|&arc| {
            self.set_level(
                arc,
                self.levels[arc] + count * net.channels[arc].written * block,
            )
        });
        count
    }
}

/// Adds a step, and folds the end of the schedule into loops wherever it repeats.
fn append(steps: &mut Vec<Step>, star: usize, count: usize) {
    steps.push(Step::Fire { star, count });
    while (1..=LONGEST_BODY.min(steps.len() - 1)).any(|length| fold(steps, length)) {}
}

fn fold(steps: &mut Vec<Step>, length: usize) -> bool {
    let start = steps.len() - length;
    let (before, tail) = steps.split_at_mut(start);
    let repeats = before.ends_with(tail);
    match &mut before[start - 1] {
        Step::Loop { count, body } if body == tail => {
            *count += 1;
            steps.truncate(start);
        }
        _ if repeats => {
            let body = steps.split_off(start);
            steps.truncate(start - length);
            steps.push(Step::Loop { count: 2, body });
        }
        _ => return false,
    }
    true
}

impl Stuck {
    pub fn explain(self, graph: &Graph, net: &Net) -> Error {
        let Self::Deadlock { levels, left } = self else {
            return Error::input(format!("one iteration would take over {MOST_STEPS} steps"))
                .with_hint("check the rates, or use DDF, which plans no iteration");
        };
        // A star that is left waits for another that is left, so going upstream must come round.
        let mut star = left
            .iter()
            .position(|&left| left > 0)
            .expect("the iteration is unfinished");
        let mut visited_at = vec![None; left.len()];
        let mut walk = Vec::new();
        let start = loop {
            if let Some(start) = visited_at[star].replace(walk.len()) {
                break start;
            }
            let mut inputs = net.topology.arcs_in[star].iter();
            let &arc = inputs
                .find(|&&arc| levels[arc] < net.channels[arc].read)
                .expect("it would have fired");
            walk.push(arc);
            star = net.channels[arc].from;
        };
        let line = |&arc: &usize| {
            format!(
                "\n  {} (holds {}, needs {})",
                graph.arc_name(arc),
                levels[arc],
                net.channels[arc].read
            )
        };
        let lines: String = walk[start..].iter().rev().map(line).collect();
        Error::input(format!(
            "deadlock: each star of this loop waits for the one before it{lines}"
        ))
        .with_hint("put initial particles on one of the arcs, with `output.primed([..])`")
    }
}
