//! Solving the balance equations.

use cosimo_kernel::extend::Graph;
use cosimo_kernel::{Error, Result};
use num_integer::Integer;

use super::Channel;
use crate::dataflow::Topology;

/// No arc may carry more than this in one iteration.
const MOST_PARTICLES: u128 = 1 << 32;

/// The least whole numbers of firings that return every buffer to its start.
pub(super) fn solve(
    graph: &Graph,
    topology: &Topology,
    channels: &[Channel],
) -> Result<Vec<usize>> {
    // Each star's firings for one firing of the first star of its part, as a reduced fraction.
    let mut shares: Vec<Option<(u128, u128)>> = vec![None; graph.stars().len()];
    let mut reached_by = vec![None; shares.len()];
    let mut repetitions = vec![1; shares.len()];
    for first in graph.stars() {
        if shares[first].is_some() {
            continue;
        }
        shares[first] = Some((1, 1));
        let (mut part, mut next) = (vec![first], 0);
        let mut scale = 1;
        while let Some(&star) = part.get(next) {
            next += 1;
            let (above, below) = shares[star].expect("it was set when the star was reached");
            for &arc in topology.arcs_out[star]
                .iter()
                .chain(&topology.arcs_in[star])
            {
                let Channel {
                    from,
                    to,
                    written,
                    read,
                    ..
                } = channels[arc];
                let (other, own_rate, other_rate) = if from == star {
                    (to, written, read)
                } else {
                    (from, read, written)
                };
                let (above, below) = (above * own_rate as u128, below * other_rate as u128);
                let share = (above / above.gcd(&below), below / above.gcd(&below));
                match shares[other] {
                    Some(known) if known == share => continue,
                    Some(_) => return Err(inconsistent(graph, channels, &reached_by, arc)),
                    None => (shares[other], reached_by[other]) = (Some(share), Some(arc)),
                }
                if share.0.max(share.1) <= MOST_PARTICLES {
                    scale = scale.lcm(&share.1);
                }
                if share.0.max(share.1).max(scale) > MOST_PARTICLES {
                    return Err(too_many(graph, arc));
                }
                part.push(other);
            }
        }
        for star in part {
            let (above, below) = shares[star].expect("it was set when the star was reached");
            repetitions[star] = above * (scale / below);
        }
    }
    match channels
        .iter()
        .position(|channel| repetitions[channel.from] * channel.written as u128 > MOST_PARTICLES)
    {
        Some(arc) => Err(too_many(graph, arc)),
        None => Ok(repetitions
            .into_iter()
            .map(|count| count as usize)
            .collect()),
    }
}

fn too_many(graph: &Graph, arc: usize) -> Error {
    Error::input(format!(
        "the rates need over {MOST_PARTICLES} particles in one iteration, at {}",
        graph.arc_name(arc)
    ))
    .with_hint("check the rates, or use DDF, which plans no iteration")
}

/// Names the arcs of the cycle that `closing` completes, whichever way they point.
fn inconsistent(
    graph: &Graph,
    channels: &[Channel],
    reached_by: &[Option<usize>],
    closing: usize,
) -> Error {
    let way_back = |mut star: usize| {
        Vec::from_iter(std::iter::from_fn(|| {
            let arc = reached_by[star]?;
            star = channels[arc].from + channels[arc].to - star;
            Some(arc)
        }))
    };
    let (mut one, mut other) = (
        way_back(channels[closing].from),
        way_back(channels[closing].to),
    );
    while !one.is_empty() && one.last() == other.last() {
        one.pop();
        other.pop();
    }
    let line = |arc: usize| {
        format!(
            "\n  {} (writes {}, reads {})",
            graph.arc_name(arc),
            channels[arc].written,
            channels[arc].read
        )
    };
    let lines: String = one
        .into_iter()
        .rev()
        .chain([closing])
        .chain(other)
        .map(line)
        .collect();
    Error::input(format!(
        "the rates are inconsistent: no numbers of firings balance all of these arcs{lines}"
    ))
    .with_hint("both ways between two stars must change the rate by the same factor")
}
