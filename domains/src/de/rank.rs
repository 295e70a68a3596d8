//! The order in which stars fire within one microstep.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use cosimo_kernel::extend::{Arc, Graph};
use cosimo_kernel::{Error, Result};
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

/// Stars joined by some of the arcs, each edge weighted with its arc's number.
type Order = DiGraph<(), u32>;

/// Ranks the stars, and defers the arcs that must then run against the ranking.
pub(super) fn assign(graph: &mut Graph) -> Result<Vec<u32>> {
    let plain = order_of(graph, |arc| arc.delay.is_none());
    if let Ok(ranks) = sort(&plain) {
        return Ok(ranks);
    }
    let causes = causes(graph);
    sort(&causes).map_err(|ranked| zero_delay_loop(graph, &causes, &ranked))?;
    // An output that need not follow its star's inputs gives up its place in the order, but only
    // where a loop forces that.
    let loop_of = components(&plain);
    let may_wait = |arc: &Arc| arc.least_response().is_some() || arc.follows.is_some();
    let order = order_of(graph, |arc| {
        arc.delay.is_none() && !(may_wait(arc) && loop_of[arc.from] == loop_of[arc.to])
    });
    let ranks = sort(&order).expect("any loop that is left would be one of causes");
    for index in 0..graph.arcs().len() {
        let arc = &graph.arcs()[index];
        if ranks[arc.to] <= ranks[arc.from] {
            graph.defer(index);
        }
    }
    Ok(ranks)
}

fn order_of(graph: &Graph, keep: impl Fn(&Arc) -> bool) -> Order {
    let mut order = Order::with_capacity(graph.stars().len(), graph.arcs().len());
    for _ in graph.stars() {
        order.add_node(());
    }
    for (arc, index) in graph.arcs().iter().zip(0..).filter(|(arc, _)| keep(arc)) {
        order.add_edge(NodeIndex::new(arc.from), NodeIndex::new(arc.to), index);
    }
    order
}

/// What can cause what without delay. An arc that follows only some of its writer's inputs starts
/// at a node of its own.
fn causes(graph: &Graph) -> Order {
    let mut order = order_of(graph, |_| false);
    let arcs = || {
        graph
            .arcs()
            .iter()
            .zip(0..)
            .filter(|(arc, _)| arc.delay.is_none() && arc.least_response().is_none())
    };
    let mut followers: HashMap<usize, Vec<NodeIndex>> = HashMap::new();
    let mut starts = Vec::new();
    for (arc, _) in arcs() {
        let start = arc
            .follows
            .as_ref()
            .map_or(NodeIndex::new(arc.from), |_| order.add_node(()));
        arc.follows
            .iter()
            .flatten()
            .for_each(|&input| followers.entry(input).or_default().push(start));
        starts.push(start);
    }
    for ((arc, index), start) in arcs().zip(starts) {
        for &end in followers
            .get(&arc.input)
            .into_iter()
            .flatten()
            .chain([&NodeIndex::new(arc.to)])
        {
            order.add_edge(start, end, index);
        }
    }
    order
}

fn components(order: &Order) -> Vec<usize> {
    let mut component = vec![0; order.node_count()];
    for (index, members) in kosaraju_scc(order).iter().enumerate() {
        members
            .iter()
            .for_each(|star| component[star.index()] = index);
    }
    component
}

const UNRANKED: u32 = u32::MAX;

/// A topological order in which ties go to the star added first. On a loop, the partial result.
fn sort(order: &Order) -> Result<Vec<u32>, Vec<u32>> {
    let mut feeders: Vec<usize> = order
        .node_indices()
        .map(|star| order.edges_directed(star, Incoming).count())
        .collect();
    let mut free: BinaryHeap<_> = order
        .node_indices()
        .filter(|star| feeders[star.index()] == 0)
        .map(Reverse)
        .collect();
    let mut ranks = vec![UNRANKED; order.node_count()];
    let mut next = 0;
    while let Some(Reverse(star)) = free.pop() {
        ranks[star.index()] = next;
        next += 1;
        for reader in order.neighbors_directed(star, Outgoing) {
            feeders[reader.index()] -= 1;
            if feeders[reader.index()] == 0 {
                free.push(Reverse(reader));
            }
        }
    }
    if next as usize == ranks.len() {
        Ok(ranks)
    } else {
        Err(ranks)
    }
}

/// Every unranked star has an unranked feeder, so walking back from one must come round.
fn zero_delay_loop(graph: &Graph, order: &Order, ranks: &[u32]) -> Error {
    let unranked = |star: NodeIndex| ranks[star.index()] == UNRANKED;
    let mut star = order
        .node_indices()
        .find(|&star| unranked(star))
        .expect("the sort stopped");
    let mut visited_at = vec![None; ranks.len()];
    let mut walk = Vec::new();
    let start = loop {
        if let Some(start) = visited_at[star.index()].replace(walk.len()) {
            break start;
        }
        let mut feeds = order.edges_directed(star, Incoming);
        let edge = feeds
            .find(|edge| unranked(edge.source()))
            .expect("it would have been ranked");
        walk.push(*edge.weight() as usize);
        star = edge.source();
    };
    let arcs: Vec<String> = walk[start..]
        .iter()
        .rev()
        .map(|&arc| graph.arc_name(arc))
        .collect();
    Error::input(format!("a loop has no delay: {}", arcs.join(", ")))
        .with_hint("connect one arc as `output.delayed(time)`, or call `setup.delay` in a star that takes time")
}
