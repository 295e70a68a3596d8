//! A current and a charge as continuous, piecewise-linear functions of one control.
//!
//! Segments are laid outwards from 0 when they are first needed. So the range is unlimited, and
//! where the corners fall does not depend on what was asked before.

use super::Sampler;
use crate::device::Flow;

/// Errors in amperes and coulombs that never count, as multiples of the tolerance.
const FLOORS: [f64; 2] = [1e-10, 1e-17];
/// The shares of the tolerance for the current, and for the charge, which is mostly parasitic.
const SHARES: [f64; 2] = [1.0, 3.0];
/// The sixteenths of a segment at which it is tested, the likeliest to fail first.
const TESTS: [u8; 15] = [8, 12, 4, 14, 2, 10, 6, 15, 1, 13, 3, 11, 5, 9, 7];
/// Below this many siemens, an iteration may climb a curve as far as it likes.
const STEEP: f64 = 0.03;
/// A curve ends where its current passes this, or where it has this many segments on one side.
const HUGE: f64 = 1e18;
const MOST_SEGMENTS: usize = 200_000;

/// One linear region, which holds from `low` up to `high`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Segment {
    pub low: f64,
    pub high: f64,
    /// The end nearer to 0, and the current and charge there.
    origin: f64,
    amps: f64,
    coulombs: f64,
    pub siemens: f64,
    pub farads: f64,
    /// Its place: from 0 up for positive controls, and from -1 down for negative ones.
    pub index: i32,
    /// False beyond the range in which the device gives finite values.
    pub defined: bool,
}

impl Segment {
    #[inline]
    pub fn current(&self, control: f64) -> f64 {
        self.amps + self.siemens * (control - self.origin)
    }

    #[inline]
    pub fn charge(&self, control: f64) -> f64 {
        self.coulombs + self.farads * (control - self.origin)
    }

    /// Whether it conducts no more than a junction that is off.
    #[inline]
    pub fn is_open(&self) -> bool {
        self.siemens.abs() < 1e-9
    }

    #[inline]
    pub fn holds(&self, control: f64) -> bool {
        self.low <= control && control < self.high
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Knot {
    /// The device's own input, which differs from the control by the drop in series.
    input: f64,
    control: f64,
    /// The current and the charge.
    outputs: [f64; 2],
}

/// The segments on one side of 0.
#[derive(Clone, Debug, Default)]
struct Arm {
    segments: Vec<Segment>,
    tip: Knot,
    /// The width to try next.
    stride: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Curve {
    sampler: Sampler,
    input: Option<usize>,
    outputs: Vec<usize>,
    corners: Option<Vec<f64>>,
    tolerance: f64,
    series_ohms: f64,
    arms: [Arm; 2],
}

impl Curve {
    pub fn new(
        sampler: Sampler,
        input: Option<usize>,
        outputs: Vec<usize>,
        corners: Option<&[f64]>,
        tolerance: f64,
    ) -> Self {
        let mut corners = corners.map(<[f64]>::to_vec);
        (corners.iter_mut()).for_each(|corners| corners.sort_by(f64::total_cmp));
        Self {
            sampler,
            input,
            outputs,
            corners,
            tolerance,
            series_ohms: 0.0,
            arms: Default::default(),
        }
    }

    /// Whether any of its outputs is of this kind.
    pub fn carries(&self, flow: Flow) -> bool {
        let declared = &self.sampler.layout.outputs;
        self.outputs.iter().any(|&at| declared[at].flow == flow)
    }

    /// Whether it is a junction that conducts nothing at 0, and whose capacitance stays below
    /// this from there to full conduction.
    pub(super) fn is_quick(&mut self, farads: f64) -> bool {
        self.sample(0.0)
            .is_some_and(|at| at.outputs[0].abs() < 1e-15)
            && [0.0, 0.5, 1.0, 3.0].into_iter().all(|volts| {
                self.sample(volts);
                self.outputs.iter().all(|&at| {
                    let slope = self.sampler.slope(at);
                    match self.sampler.layout.outputs[at].flow {
                        Flow::Current => slope >= 0.0,
                        _ => slope.abs() <= farads,
                    }
                })
            })
    }

    pub(super) fn put_in_series(&mut self, ohms: f64) {
        self.series_ohms = ohms;
    }

    #[inline]
    pub fn segment(&mut self, index: i32) -> &Segment {
        let (side, place) = match index < 0 {
            true => (1, !index as usize),
            false => (0, index as usize),
        };
        while place >= self.arms[side].segments.len() {
            self.extend(side);
        }
        &self.arms[side].segments[place]
    }

    /// The segment that holds a control, searched for from the one at `index`.
    pub fn find(&mut self, control: f64, mut index: i32) -> Segment {
        loop {
            let segment = *self.segment(index);
            if control < segment.low {
                index -= 1;
            } else if control >= segment.high && segment.high < f64::INFINITY {
                index += 1;
            } else {
                return segment;
            }
        }
    }

    /// Every segment in order, for a curve with declared corners.
    pub fn segments(&mut self) -> Vec<Segment> {
        let [first, last] = [f64::MIN, f64::MAX].map(|control| self.find(control, 0).index);
        (first..=last).map(|index| *self.segment(index)).collect()
    }

    /// Moves towards a control outside `from`, but only as far as the current that `from`
    /// promised there. That keeps an iteration from climbing far up an exponential.
    pub fn approach(&mut self, control: f64, from: &Segment) -> Segment {
        let promised = from.current(control);
        let upwards = control >= from.high;
        let mut index = from.index;
        loop {
            index += if upwards { 1 } else { -1 };
            let segment = self.segment(index);
            let arrived = if upwards {
                control <= segment.high
            } else {
                control >= segment.low
            };
            let delivered = || match upwards {
                true => segment.current(segment.high) > promised,
                false => segment.current(segment.low) < promised,
            };
            if arrived || segment.siemens > STEEP && from.siemens > 0.0 && delivered() {
                return *segment;
            }
        }
    }

    /// Moves down from a conducting segment: to the control, and on while the curve gets flatter
    /// and carries more than `from` promised. By voltage alone it would take many iterations.
    pub fn descend(&mut self, control: f64, from: &Segment) -> Segment {
        // Going straight to no current would overshoot when two junctions turn off in series.
        let promised = from.current(control).max(0.05 * from.amps);
        let (segments, mut place) = (&self.arms[0].segments, from.index as usize);
        while place > 0
            && segments[place].amps > promised
            && segments[place - 1].siemens < segments[place].siemens
        {
            place -= 1;
        }
        match segments[place] {
            reached if reached.low <= control => reached,
            _ => self.approach(control, from),
        }
    }

    fn sample(&mut self, input: f64) -> Option<Knot> {
        self.sampler.inputs.fill(0.0);
        if let Some(index) = self.input {
            self.sampler.inputs[index] = input;
        }
        self.sampler.evaluate().then_some(())?;
        let mut outputs = [0.0; 2];
        for &at in &self.outputs {
            let is_charge = self.sampler.layout.outputs[at].flow == Flow::Charge;
            outputs[usize::from(is_charge)] += self.sampler.values[at];
        }
        let drop = if input == 0.0 {
            0.0
        } else {
            self.series_ohms * outputs[0]
        };
        outputs.iter().all(|at| at.abs() < HUGE).then_some(Knot {
            input,
            control: input + drop,
            outputs,
        })
    }

    #[cold]
    fn extend(&mut self, side: usize) {
        let direction = [1.0, -1.0][side];
        let place = self.arms[side].segments.len();
        let mut near = Some(self.arms[side].tip).filter(|_| place < MOST_SEGMENTS);
        if place == 0 {
            near = self.sample(0.0);
            self.arms[side].stride = 2.0;
        }
        let far = near.and_then(|near| match self.corners.is_some() {
            true => self.next_corner(near, direction),
            false => Some((self.next_knot(near, side, direction)?, false)),
        });
        let arm = &mut self.arms[side];
        let near = near.unwrap_or(arm.tip);
        let before = arm.segments.last().copied().unwrap_or_default();
        let (mut slopes, mut end) = ([before.siemens, before.farads], direction * f64::INFINITY);
        if let Some((far, is_last)) = far {
            slopes = chord(&near, &far);
            end = if is_last { end } else { far.control };
            arm.tip = far;
        }
        arm.segments.push(Segment {
            low: near.control.min(end),
            high: near.control.max(end),
            origin: near.control,
            amps: near.outputs[0],
            coulombs: near.outputs[1],
            siemens: slopes[0],
            farads: slopes[1],
            index: if side == 0 {
                place as i32
            } else {
                !(place as i32)
            },
            defined: far.is_some(),
        });
    }

    /// The next declared corner, or a point on the straight line beyond the last.
    fn next_corner(&mut self, near: Knot, direction: f64) -> Option<(Knot, bool)> {
        let corners = self.corners.as_deref()?;
        let next = match direction > 0.0 {
            true => corners.get(corners.partition_point(|&at| at <= near.input)),
            false => corners[..corners.partition_point(|&at| at < near.input)].last(),
        };
        let beyond = near.input + direction * near.input.abs().max(1.0);
        let (input, is_last) = next.map_or((beyond, true), |&corner| (corner, false));
        Some((self.sample(input)?, is_last))
    }

    /// The end of a segment that is about as wide as the tolerance allows.
    fn next_knot(&mut self, near: Knot, side: usize, direction: f64) -> Option<Knot> {
        let narrowest = 1e-3 * self.tolerance * near.input.abs().max(1e-3);
        let first = self.arms[side].stride.min(8.0 * near.input.abs().max(0.25));
        let mut width = first;
        loop {
            let far = self.sample(near.input + direction * width);
            let far =
                far.filter(|far| (0.0..HUGE).contains(&(direction * (far.control - near.control))));
            if width <= narrowest || far.is_some_and(|far| self.fits(&near, &far)) {
                self.arms[side].stride = width * if width == first { 8.0 } else { 1.5 };
                return far;
            }
            width *= 0.8;
        }
    }

    /// Whether a chord errs by less than moving the control, or scaling the output, by the
    /// tolerance would.
    fn fits(&mut self, near: &Knot, far: &Knot) -> bool {
        let slopes = chord(near, far);
        TESTS.into_iter().all(|sixteenths| {
            let input = near.input + f64::from(sixteenths) / 16.0 * (far.input - near.input);
            self.sample(input).is_some_and(|truth| {
                (0..2).all(|at| {
                    let line = near.outputs[at] + slopes[at] * (truth.control - near.control);
                    let size = (slopes[at] * truth.control)
                        .abs()
                        .max(truth.outputs[at].abs());
                    (line - truth.outputs[at]).abs()
                        <= self.tolerance * (SHARES[at] * size + FLOORS[at])
                })
            })
        })
    }
}

fn chord(near: &Knot, far: &Knot) -> [f64; 2] {
    [0, 1].map(|at| (far.outputs[at] - near.outputs[at]) / (far.control - near.control))
}
