//! How a device asks to be cut, and what comes of it.

use std::sync::Arc;

use super::{Curve, Sampler, SquareLaw};
use crate::device::{Device, Flow, Inner, Layout, Pin, Place};
use crate::error::{Result, SolverError};
use crate::network::{Element, Network};
use crate::options::Options;

/// A series resistance joins its junction's curve if their time constant is below the tolerance
/// times this many seconds. That saves an unknown.
const NEGLIGIBLE_LAG: f64 = 1e-10;
/// Every hinge is watched in every step, so a longer table is searched like a smooth curve.
const MOST_HINGES: usize = 64;

/// How the pwl engine cuts a [`Device`] into linear regions. Each current and charge of the
/// device must be a continuous function of one input.
#[derive(Clone, Debug)]
pub struct Cut {
    corners: Option<Vec<f64>>,
    channel: Option<(usize, SquareLaw)>,
}

impl Cut {
    /// The engine samples the device, and places corners to meet the pwl tolerance.
    pub fn smooth() -> Self {
        Self {
            corners: None,
            channel: None,
        }
    }

    /// The outputs are straight between and beyond these values of their input.
    pub fn at_corners(corners: impl IntoIterator<Item = f64>) -> Self {
        Self {
            corners: Some(corners.into_iter().collect()),
            channel: None,
        }
    }

    /// One output is the channel of a level-1 MOS transistor. Each of the others is a smooth
    /// function of the voltage across it, which is its last input while the rest are 0.
    pub(crate) fn around_channel(output: usize, law: SquareLaw) -> Self {
        Self {
            corners: None,
            channel: Some((output, law)),
        }
    }
}

/// The outputs of a device that share their input and their ends.
pub(crate) struct Strand {
    pub ends: [Pin; 2],
    pub control: [Pin; 2],
    pub initial: Option<f64>,
    pub curve: Curve,
}

/// A device taken apart into pieces that the engine knows.
pub(crate) struct Dissection {
    pub layout: Arc<Layout>,
    /// Whether the one inner node and its resistance have become part of the one strand.
    pub folded: bool,
    pub strands: Vec<Strand>,
    /// The drain, the source and the law of a MOS channel.
    pub channel: Option<([Pin; 2], SquareLaw)>,
}

impl Dissection {
    /// For a device that has passed [`check`].
    pub fn new(device: &Arc<dyn Device>, options: &Options) -> Self {
        let layout = Arc::new(Layout::of(&**device));
        let cut = device.cut().unwrap_or_else(Cut::smooth);
        let mut groups: Vec<([Pin; 2], Option<usize>, Vec<usize>)> = Vec::new();
        for index in cut_outputs(&layout, &cut) {
            let output = &layout.outputs[index];
            let ends = [output.from, output.to];
            let input = layout.slopes[output.slopes.clone()].last().copied();
            match groups.iter_mut().find(|at| (at.0, at.1) == (ends, input)) {
                Some(group) => group.2.push(index),
                None => groups.push((ends, input, vec![index])),
            }
        }
        let strand = |(ends, input, outputs): ([Pin; 2], Option<usize>, Vec<usize>)| {
            let declared = input.map(|input| layout.inputs[input]);
            let control = declared.map_or([Pin::GROUND; 2], |input| [input.pos, input.neg]);
            let control = if cut.channel.is_some() { ends } else { control };
            let sampler = Sampler::new(device, &layout, options.gmin);
            let corners = cut.corners.as_deref();
            Strand {
                ends,
                control,
                initial: declared
                    .filter(|at| [at.pos, at.neg] == control)
                    .and_then(|at| at.initial),
                curve: Curve::new(sampler, input, outputs, corners, options.pwl_tolerance),
            }
        };
        let mut strands: Vec<_> = groups.into_iter().map(strand).collect();
        let folded = cut.corners.is_none() && fold(&layout, &mut strands, options.pwl_tolerance);
        let channel = cut.channel.map(|(output, law)| {
            let output = &layout.outputs[output];
            ([output.from, output.to], law)
        });
        Self {
            layout,
            folded,
            strands,
            channel,
        }
    }
}

fn cut_outputs<'a>(layout: &'a Layout, cut: &'a Cut) -> impl Iterator<Item = usize> {
    let channel = cut.channel.map(|(output, _)| output);
    (0..layout.outputs.len())
        .filter(move |&at| layout.outputs[at].flow != Flow::Capacitance && Some(at) != channel)
}

/// Moves the series resistance of a lone junction into its curve, if that changes nothing.
fn fold(layout: &Layout, strands: &mut [Strand], tolerance: f64) -> bool {
    let ([(_, Inner::Node)], &[(outer, inner, siemens)], [strand]) =
        (&layout.inner[..], &layout.conductances[..], strands)
    else {
        return false;
    };
    let lone = inner == Pin(Place::Inner(0))
        && layout.inputs.len() == 1
        && layout.outputs.iter().all(|at| at.flow != Flow::Capacitance)
        && strand.ends == strand.control
        && strand.ends[0] == inner;
    if !(lone && siemens > 0.0 && strand.curve.is_quick(tolerance * NEGLIGIBLE_LAG * siemens)) {
        return false;
    }
    strand.curve.put_in_series(siemens.recip());
    (strand.ends[0], strand.control[0]) = (outer, outer);
    true
}

/// Refuses, by name, the first element that the pwl engine cannot run.
pub(crate) fn check(network: &Network) -> Result<()> {
    for (id, element) in network.elements() {
        let obstacle = match element {
            Element::Line { .. } => Some("a transmission line"),
            Element::Device(instance) => obstacle(&*instance.device).or_else(|| {
                let mut controls = instance.controls.iter().map(|&id| network.element(id));
                (!controls.all(Element::can_control))
                    .then_some("a device controlled by the current of a passive element")
            }),
            _ => None,
        };
        if let Some(obstacle) = obstacle {
            let name = network.element_name(id);
            return Err(SolverError::Unsupported {
                feature: format!("{name} needs the newton engine: in the pwl engine, {obstacle}"),
            });
        }
    }
    Ok(())
}

/// Whether a device is solved without error, because it is a few straight pieces.
pub(crate) fn is_hinged(device: &dyn Device) -> bool {
    let is_few = |cut: Cut| cut.corners.is_some_and(|at| at.len() <= MOST_HINGES);
    device.cut().is_some_and(is_few)
        && Layout::of(device)
            .outputs
            .iter()
            .all(|at| at.flow == Flow::Current)
}

/// Whether the pwl engine can run a network, and loses nothing by cutting it.
pub(crate) fn is_exact(network: &Network) -> bool {
    network.elements().all(|(_, element)| match element {
        Element::Device(instance) => is_hinged(&*instance.device),
        _ => true,
    }) && check(network).is_ok()
}

fn obstacle(device: &dyn Device) -> Option<&'static str> {
    let Some(cut) = device.cut() else {
        return Some("a device that cannot be cut into linear regions");
    };
    let layout = Layout::of(device);
    if layout.timed {
        Some("a device that depends on time")
    } else if cut.channel.is_none()
        && cut_outputs(&layout, &cut).any(|at| layout.outputs[at].slopes.len() > 1)
    {
        Some("a function of more than one input")
    } else if !cut.corners.iter().flatten().all(|at| at.is_finite()) {
        Some("a corner that is not finite")
    } else {
        None
    }
}
