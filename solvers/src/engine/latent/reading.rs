//! Reads any voltage or current from a step.

use super::stepping::{GAMMA, parabola};
use super::topology::Tie;
use super::{Latent, WIDTH};
use crate::device::{Pin, Place};
use crate::engine::{Output, Span, System};
use crate::mna::{Carrier, GROUND, Probe, Reading, Unknown};

/// Coefficients in the fraction of the step, constant term first.
type Parabola = [f64; 3];

fn value([constant, linear, square]: Parabola, fraction: f64) -> f64 {
    constant + (linear + square * fraction) * fraction
}

fn derivative([_, linear, square]: Parabola, span: &Span) -> Parabola {
    [linear, 2.0 * square, 0.0].map(|term| term / span.seconds_per_unit())
}

#[inline]
fn add(sum: &mut Parabola, factor: f64, term: Parabola) {
    (0..3).for_each(|at| sum[at] += factor * term[at]);
}

#[inline]
fn input(span: &Span, input: u32) -> Parabola {
    let first = WIDTH * span.origin.carry.roots.len() + 3 * input as usize;
    std::array::from_fn(|at| span.body[first + at])
}

impl Latent {
    #[inline]
    pub(super) fn read(&mut self, system: &System, span: &Span, probe: Probe, output: &mut Output) {
        let (mut curve, mut size, mut swing) = ([0.0; 3], 0.0, 0.0);
        if let Probe::Terminal(id, terminal) = probe {
            let pin = Pin(Place::Terminal(terminal as usize));
            for path in system
                .equations
                .regions
                .paths
                .iter()
                .filter(|path| path.id == id)
            {
                let sign = f64::from(path.pins[0] == pin) - f64::from(path.pins[1] == pin);
                add(&mut curve, sign, self.carried(system, span, path.carrier));
            }
        } else {
            match system.equations.resolve(probe, &span.origin.setting) {
                Reading::Difference { pos, neg, gain } => {
                    for (unknown, gain) in [(pos, gain), (neg, -gain)] {
                        let term = match self.tie_of(system, unknown) {
                            Some(tie) => self.tie_current(system, span, tie),
                            None => self.unknown(span, unknown),
                        };
                        add(&mut curve, gain, term);
                        size += (gain * term[0]).abs();
                        swing += gain.abs() * self.swing(span, unknown);
                    }
                }
                Reading::Rate { store, gain } => {
                    let store = system.equations.stores[store as usize];
                    let stored = self.across(span, [store.pos, store.neg]);
                    add(&mut curve, gain, derivative(stored, span));
                }
                Reading::Input(index) => curve = input(span, index),
            }
        }
        *output = Output::default();
        output.curve.0[..3].copy_from_slice(&curve);
        output.noise = 5e-14 * (size + curve[1].abs());
        output.doubt = 0.5 * self.tolerance * swing;
    }

    /// The range that an unknown's root has covered, if it is awake.
    #[inline]
    fn swing(&self, span: &Span, unknown: Unknown) -> f64 {
        let carry = &span.origin.carry;
        let place = carry.front.place(self.topology.root[unknown as usize]);
        place.map_or(0.0, |at| carry.roots[at].high - carry.roots[at].low)
    }

    #[inline]
    fn unknown(&self, span: &Span, unknown: Unknown) -> Parabola {
        if unknown == GROUND {
            return [0.0; 3];
        }
        let (root, front) = (
            self.topology.root[unknown as usize],
            &span.origin.carry.front,
        );
        let mut curve = match front.place(root) {
            Some(place) => std::array::from_fn(|at| span.body[WIDTH * place + at]),
            None => [front.rest.get(root).motion.value, 0.0, 0.0],
        };
        for &(index, sign) in &self.topology.offsets[unknown as usize] {
            add(&mut curve, sign, input(span, index));
        }
        curve
    }

    fn across(&self, span: &Span, [pos, neg]: [Unknown; 2]) -> Parabola {
        let mut curve = self.unknown(span, pos);
        add(&mut curve, -1.0, self.unknown(span, neg));
        curve
    }

    #[inline]
    fn tie_of(&self, system: &System, unknown: Unknown) -> Option<Tie> {
        let is_removed = self.topology.root[unknown as usize] == GROUND;
        (is_removed && system.equations.is_current(unknown)).then_some(())?;
        self.topology
            .ties
            .iter()
            .copied()
            .find(|tie| tie.branch == unknown)
    }

    /// A source that ties has no unknown, but it carries all that leaves the nodes beyond it.
    #[cold]
    fn tie_current(&mut self, system: &System, span: &Span, tie: Tie) -> Parabola {
        let equations = &system.equations;
        let mut beyond = vec![0.0; equations.unknowns.len()];
        beyond[tie.child as usize] = -tie.sign;
        for other in self
            .topology
            .ties
            .iter()
            .filter(|other| other.child != tie.child)
        {
            beyond[other.child as usize] = beyond[other.parent as usize];
        }
        let weight = |row: Unknown| beyond[row as usize];
        let mut sum = [0.0; 3];
        let variables = equations.variable_entries(&span.origin.setting);
        for (row, column, entry) in equations.fixed_entries::<f64>().chain(variables) {
            add(&mut sum, weight(row) * entry, self.unknown(span, column));
        }
        for (row, column, entry) in equations.storage_entries(1.0) {
            add(
                &mut sum,
                weight(row) * entry,
                derivative(self.unknown(span, column), span),
            );
        }
        for (source, index) in equations.inputs.iter().zip(0..) {
            add(
                &mut sum,
                weight(source.neg) - weight(source.pos),
                input(span, index),
            );
        }
        for path in &equations.regions.paths {
            let share = weight(path.ends[0]) - weight(path.ends[1]);
            if share != 0.0 && !matches!(path.carrier, Carrier::Linear(..)) {
                add(&mut sum, share, self.carried(system, span, path.carrier));
            }
        }
        sum
    }

    /// The current of one way through a device, from its values where the stages end.
    fn carried(&mut self, system: &System, span: &Span, carrier: Carrier) -> Parabola {
        let [start, middle, end] = [0.0, GAMMA, 1.0].map(|at| self.flow(system, span, carrier, at));
        let [linear, square] = parabola(middle - start, end - start);
        [start, linear, square]
    }

    fn flow(&mut self, system: &System, span: &Span, carrier: Carrier, fraction: f64) -> f64 {
        let regions = &system.equations.regions;
        let across = |pins| value(self.across(span, pins), fraction);
        let slope = |pins| value(derivative(self.across(span, pins), span), fraction);
        match carrier {
            Carrier::Linear(pins, gain) => gain * across(pins),
            Carrier::Bend(index) => {
                let bend = &regions.bends[index];
                let (control, slope) = (across(bend.control), slope(bend.control));
                let segment = self.stage.curves[bend.curve].find(control, 0);
                bend.scale * (segment.current(control) + segment.farads * slope)
            }
            Carrier::Channel(index) => {
                let channel = &regions.channels[index];
                let volts = std::array::from_fn(|at| across([channel.pins[at], channel.pins[3]]));
                channel.law.plane(&self.stage.grid, volts).current(volts)
            }
            Carrier::Plate(index, plate) => {
                let varactor = &regions.varactors[index];
                let (mut sampler, plate) = (varactor.sampler.clone(), varactor.plates[plate]);
                sampler.inputs = varactor.inputs.iter().copied().map(across).collect();
                sampler.evaluate();
                varactor.scale * sampler.slope(plate.output) * slope(plate.control)
            }
        }
    }
}
