//! From a plan to the graph that a scheduler runs.

use std::collections::HashMap;
use std::ops::Range;

use super::names::Owner;
use super::plan::Wire;
use super::{Plan, PortCell};
use crate::schedule::{Arc, Graph, GraphInput, Member};
use crate::unwind::catch;
use crate::{Error, Firing, Monitor, Result, Setup, Stats};

/// Sets every star up, and flattens the galaxies.
pub(crate) fn elaborate(plan: &mut Plan, monitor: &Monitor) -> Result<Graph> {
    plan.names.check_unique()?;
    for star in 0..plan.stars.len() as u32 {
        let cell = plan.stars[star as usize].clone();
        let outcome = catch(|| cell.borrow_mut().setup(&mut Setup { plan, star }));
        outcome
            .flatten()
            .map_err(|error| error.with_path(plan.names.star(star)))?;
    }

    let star_of = |port: u32| match plan.names.ports[port as usize].owner {
        Owner::Star(star) => star,
        Owner::Galaxy(_) => unreachable!("only relays belong to galaxies"),
    };
    let mut inputs: Vec<GraphInput> = (plan.ports.iter().zip(0..))
        .filter_map(|(entry, port)| match &entry.cell {
            PortCell::In(inbox) => Some(GraphInput {
                inbox: inbox.clone(),
                star: star_of(port),
                port,
            }),
            _ => None,
        })
        .collect();
    inputs.sort_by_key(|input| input.star);

    let mut input_of = vec![0; plan.ports.len()];
    let mut members: Vec<Member> = (plan.stars.iter().zip(0..))
        .map(|(star, id)| Member {
            star: star.clone(),
            id,
            inputs: Range::default(),
        })
        .collect();
    for (input, index) in inputs.iter().zip(0..) {
        input_of[input.port as usize] = index;
        let range = &mut members[input.star as usize].inputs;
        *range = if Range::is_empty(range) {
            index
        } else {
            range.start
        }..index + 1;
    }

    let mut arcs = Vec::with_capacity(plan.wires.len());
    bypass_relays(plan, |wire| {
        let source = &plan.ports[wire.from as usize];
        let input = input_of[wire.to as usize] as usize;
        wire.initial
            .iter()
            .for_each(|particles| inputs[input].inbox.prime(&**particles));
        if let PortCell::Out(outlet) = &source.cell {
            arcs.push(Arc {
                from: star_of(wire.from) as usize,
                to: inputs[input].star as usize,
                input,
                delay: wire.delay,
                least_response: source.least_delay,
                output_port: wire.from,
                outlet: outlet.clone(),
            });
        }
    })?;

    Ok(Graph {
        members,
        inputs,
        arcs,
        names: plan.names.clone(),
        cx: Firing::new(monitor.clone()),
        stats: Stats::default(),
        time_sides: false,
    })
}

/// Visits a direct wire for each way from a star's output, through galaxies' ports, to an input.
///
/// A way that starts at a galaxy's port which nothing feeds is visited too, for its particles.
fn bypass_relays(plan: &Plan, mut visit: impl FnMut(Wire)) -> Result<()> {
    let is_relay = |port: u32| matches!(plan.ports[port as usize].cell, PortCell::Relay);
    let mut feeds: HashMap<u32, Vec<&Wire>> = HashMap::new();
    for wire in plan.wires.iter().filter(|wire| is_relay(wire.to)) {
        feeds.entry(wire.to).or_default().push(wire);
    }
    let mut unfinished = Vec::new();
    for wire in plan.wires.iter().filter(|wire| !is_relay(wire.to)) {
        unfinished.push((wire.clone(), 0));
        while let Some((mut tail, hops)) = unfinished.pop() {
            let Some(heads) = feeds.get(&tail.from) else {
                visit(tail);
                continue;
            };
            if hops > feeds.len() {
                let error = Error::input("this port feeds itself, with no star in the loop");
                return Err(error.with_path(plan.names.port(tail.from)));
            }
            // The tail's particles wait at the input once, however many wires merge before it.
            for (index, head) in heads.iter().enumerate().rev() {
                let mut initial = if index == 0 {
                    std::mem::take(&mut tail.initial)
                } else {
                    Vec::new()
                };
                initial.extend(head.initial.iter().cloned());
                let delay = head
                    .delay
                    .into_iter()
                    .chain(tail.delay)
                    .reduce(|a, b| a.saturating_add(b));
                unfinished.push((
                    Wire {
                        from: head.from,
                        to: tail.to,
                        delay,
                        initial,
                    },
                    hops + 1,
                ));
            }
        }
    }
    Ok(())
}
