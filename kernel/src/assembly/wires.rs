//! Reducing the wires that the user laid to direct ones, each within one region.

use std::collections::HashMap;

use super::names::{Named, Owner};
use super::plan::Wire;
use super::{Plan, PortCell};
use crate::wormhole::Door;
use crate::{Error, Result, Time};

/// Cuts the wires that pass the wall of a wormhole, puts a gate at each cut, and returns the pieces.
///
/// Until the graphs are built, a door's `star` is the gate's number in the whole universe.
pub(super) fn split_at_walls(plan: &mut Plan) -> Vec<Wire> {
    let mut pieces = Vec::new();
    for index in 0..plan.wires.len() {
        let wire = plan.wires[index].clone();
        let (start, end) = (plan.region_of(wire.from), plan.region_of(wire.to));
        if start == end {
            continue;
        }
        let ancestors = |region| {
            Vec::from_iter(std::iter::successors(Some(region), |&r| {
                plan.regions[r as usize].parent
            }))
        };
        let (mut left, mut entered) = (ancestors(start), ancestors(end));
        let mut common = 0;
        while !left.is_empty() && left.last() == entered.last() {
            common = left.pop().and(entered.pop()).unwrap_or_default();
        }
        // The delay and the initial particles belong to the domain in which they were given.
        let home = if left.contains(&wire.region) || entered.contains(&wire.region) {
            wire.region
        } else {
            common
        };
        let piece = |from, to, region| match region == home {
            true => Wire {
                from,
                to,
                ..wire.clone()
            },
            false => Wire {
                from,
                to,
                delay: None,
                initial: Vec::new(),
                ..wire.clone()
            },
        };
        let (mut from, mut region) = (wire.from, start);
        let walls = left
            .iter()
            .map(|&wall| (wall, false))
            .chain(entered.iter().rev().map(|&wall| (wall, true)));
        for (wall, is_entry) in walls {
            let (inner, outer) = add_gate(plan, &wire, wall, is_entry);
            let (near, far) = if is_entry {
                (outer, inner)
            } else {
                (inner, outer)
            };
            pieces.push(piece(from, near, region));
            (from, region) = (far, plan.region_of(far));
        }
        pieces.push(piece(from, wire.to, region));
    }
    pieces
}

/// Returns the gate's inner and outer port.
fn add_gate(plan: &mut Plan, wire: &Wire, wall: u32, is_entry: bool) -> (u32, u32) {
    let gate = (wire.gate)(is_entry);
    let (wormhole_star, wormhole) = plan.regions[wall as usize]
        .wormhole
        .clone()
        .expect("only the root has no wall");
    let galaxy = plan.names.stars[wormhole_star as usize].galaxy;
    let inside = if is_entry { wire.to } else { wire.from };
    let full_name = plan.names.port(inside);
    let name = full_name
        .strip_prefix(&format!("{}.", plan.names.galaxy(galaxy)))
        .unwrap_or(&full_name)
        .to_owned();
    let star = plan.push_star(
        Named {
            name: "".into(),
            galaxy,
        },
        wall,
        gate.star,
    );
    let inner = plan
        .add_owned_port(Owner::Star(star), name.clone().into(), gate.inner_port)
        .port;
    let outer_port = plan
        .add_owned_port(Owner::Star(wormhole_star), name.into(), gate.outer_port)
        .port;

    let declared = &plan.ports[inside as usize];
    let rate = if matches!(declared.cell, PortCell::Relay) {
        declared.rate
    } else {
        1
    };
    let door = Door {
        passage: gate.passage,
        star: star as usize,
        outer_port,
        rate,
    };
    let mut wormhole = wormhole.borrow_mut();
    if is_entry {
        wormhole.entries.push(door)
    } else {
        wormhole.exits.push(door)
    }
    (inner, outer_port)
}

/// Visits a direct wire for each way from a star's output, through galaxies' ports, to an input.
///
/// A way that starts at a galaxy's port which nothing feeds is visited too, for its particles.
pub(super) fn bypass_relays(
    plan: &Plan,
    pieces: &[Wire],
    mut visit: impl FnMut(Wire),
) -> Result<()> {
    let is_relay = |port: u32| matches!(plan.ports[port as usize].cell, PortCell::Relay);
    let mut feeds: HashMap<u32, Vec<&Wire>> = HashMap::new();
    let is_uncut = |wire: &&Wire| plan.region_of(wire.from) == plan.region_of(wire.to);
    let wires = || plan.wires.iter().filter(is_uncut).chain(pieces);
    for wire in wires().filter(|wire| is_relay(wire.to)) {
        feeds.entry(wire.to).or_default().push(wire);
    }
    let mut unfinished = Vec::new();
    for wire in wires().filter(|wire| !is_relay(wire.to)) {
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
                    .iter()
                    .chain(&tail.delay)
                    .map(|delay| **delay)
                    .reduce(Time::saturating_add)
                    .map(Box::new);
                unfinished.push((
                    Wire {
                        from: head.from,
                        delay,
                        initial,
                        ..tail
                    },
                    hops + 1,
                ));
            }
        }
    }
    Ok(())
}
