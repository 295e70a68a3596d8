//! Builds the blocks for a network, and remembers where everything went.

use std::sync::Arc;

use super::block::Block;
use super::inputs::Inputs;
use super::stepper::Stepper;
use super::trace::{Coverage, Recorder, TraceId};
use super::watch::Watcher;
use crate::engine::{Observed, System};
use crate::error::{Result, SolverError};
use crate::mna::{Assembler, Equations, Meaning, Probe, partition};
use crate::network::{Network, Node, Quantity};
use crate::options::Options;
use crate::time::Femtos;

/// The memory that the caches of all blocks share.
const CACHE_BYTES: usize = 128 << 20;
/// Small blocks get no more than this, so that ever new resistances cannot fill the memory.
const SMALL_CACHE_BYTES: usize = 32 << 20;

pub(super) struct TraceRequest {
    pub members: Vec<Quantity>,
    pub coverage: Coverage,
    pub closed: bool,
}

/// A block, and an index within it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub block: usize,
    pub index: usize,
}

pub(super) struct Plan {
    pub blocks: Vec<Block>,
    /// The watcher for each watch.
    pub watches: Vec<Place>,
    /// An unknown for each node that is in use.
    nodes: Vec<Option<Place>>,
}

impl Plan {
    pub fn new(
        network: &Arc<Network>,
        options: &Options,
        watches: &[Quantity],
        traces: &[TraceRequest],
    ) -> Self {
        let members = traces.iter().enumerate().flat_map(|(trace, request)| {
            (0..request.members.len()).map(move |member| (TraceId(trace), member))
        });
        let members: Vec<_> = members.collect();
        let traced = traces.iter().flat_map(|request| &request.members);
        let quantities: Vec<_> = watches.iter().chain(traced).copied().collect();
        let mut plan = Self {
            blocks: Vec::new(),
            watches: vec![Place::default(); watches.len()],
            nodes: vec![None; network.nodes().len()],
        };
        let mut assembler = Assembler::new(network, options);
        for (block, part) in partition(network, &quantities).iter().enumerate() {
            let (equations, probes) = assembler.assemble(part, &quantities);
            let tolerance = options.relative_tolerance;
            let controls = equations.switches.iter().map(|switch| Observed {
                probe: switch.control,
                tolerance,
            });
            let mut observed: Vec<_> = controls.collect();
            let (mut watchers, mut recorders) = (Vec::new(), Vec::<Recorder>::new());
            for (&quantity, probe) in part.observed.iter().zip(probes) {
                let Some(traced) = quantity.checked_sub(watches.len()) else {
                    plan.watches[quantity] = Place {
                        block,
                        index: watchers.len(),
                    };
                    watchers.push(Watcher::new(observed.len()));
                    observed.push(Observed { probe, tolerance });
                    continue;
                };
                let (trace, member) = members[traced];
                let coverage = traces[trace.0].coverage;
                match recorders.last_mut().filter(|recorder| recorder.id == trace) {
                    Some(recorder) => recorder.add_member(member),
                    None => recorders.push(Recorder::new(trace, coverage, observed.len(), member)),
                }
                observed.push(Observed {
                    probe,
                    tolerance: tolerance.max(coverage.tolerance),
                });
            }
            plan.note_nodes(block, &equations);
            let inputs = Inputs::new(network, &equations);
            let system = System {
                network: Arc::clone(network),
                excitation: inputs.layout.clone(),
                options: options.clone(),
                cache_bytes: cache_share(part.elements.len(), network.elements().len()),
                equations,
                observed,
            };
            plan.blocks.push(Block::new(
                Stepper::new(system, inputs, watchers.len()),
                watchers,
                recorders,
            ));
        }
        plan
    }

    fn note_nodes(&mut self, block: usize, equations: &Equations) {
        for (index, meaning) in equations.unknowns.iter().enumerate() {
            if let Meaning::Voltage(node) = meaning {
                self.nodes[node.index()].get_or_insert(Place { block, index });
            }
        }
    }

    pub fn value(&mut self, network: &Network, quantity: Quantity, now: Femtos) -> Result<f64> {
        match quantity {
            Quantity::Voltage(pos, neg) => {
                Ok(self.voltage(network, pos, now)? - self.voltage(network, neg, now)?)
            }
            // A rail's source has a copy in each block that it feeds.
            Quantity::Current(id) | Quantity::Terminal(id, _) => {
                self.blocks.iter_mut().try_fold(0.0, |sum, block| {
                    let equations = &block.stepper.system.equations;
                    let probe = match quantity {
                        Quantity::Terminal(_, terminal) => equations.terminal_current(id, terminal),
                        _ => equations.current(id),
                    };
                    match probe {
                        Some(probe) => Ok(sum + block.value(probe, now)?),
                        None => Ok(sum),
                    }
                })
            }
        }
    }

    fn voltage(&mut self, network: &Network, node: Node, now: Femtos) -> Result<f64> {
        match self.nodes[node.index()] {
            _ if node == Node::GROUND => Ok(0.0),
            Some(Place { block, index }) => {
                self.blocks[block].value(Probe::unknown(index as u32), now)
            }
            None => Err(SolverError::FloatingNode {
                node: network.node_name(node).into(),
            }),
        }
    }
}

fn cache_share(elements: usize, all_elements: usize) -> usize {
    let whole = (all_elements * 4096).clamp(SMALL_CACHE_BYTES, CACHE_BYTES);
    (whole / all_elements.max(1) * elements).max(1 << 16)
}
