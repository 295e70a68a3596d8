//! Takes one step after another, each as long as its error allows.
//!
//! After a corner the past is no guide. Two very short steps of "order 0" (backward Euler, with
//! no prediction) then find the new values and the new slopes, and the order climbs from there.

use std::sync::Arc;

use super::bank::Inputs;
use super::circuit::Pair;
use super::delay::Delay;
use super::failure::Failure;
use super::solver::{Effort, Solver};
use super::sources::Sources;
use super::step::{Ending, LEVELS, Pace, Step};
use super::switching::Settling;
use super::tolerance::{Tolerance, follow_swings};
use crate::error::Result;
use crate::options::Method;
use crate::time::{FEMTOS_PER_SECOND, Femtos, seconds, ticks_as_f64};

/// A step this much shorter than the recent ones is an *instant*: it may leap over a jump.
const INSTANT_SHARE: f64 = 1e-5;
/// A failure at this share of an instant means a jump that no capacitance slows down.
const SEARCH_SHARE: f64 = 1e-3;
/// The longest instant, in ticks, while something is watched.
const WATCHED_INSTANT: f64 = 100.0;
/// The stride at time 0, in ticks, unless the sources suggest a shorter one.
const FIRST_STRIDE: f64 = 1e9;
const LONGEST_STEP: f64 = 4e18;
/// This many hasty flips in a row are chatter.
const MOST_HASTY_FLIPS: u32 = 1000;
/// This many leaps in a row mean that there is no solution to follow.
const MOST_CRAWLED: u32 = 20_000;

pub(super) struct Stepper {
    pub solver: Solver,
    pub sources: Sources,
    pub delays: Vec<Delay>,
    pub tolerance: Tolerance,
    longest_instant: f64,
    /// Where the first step after a corner starts from.
    origin: Step,
    /// The unknowns and charges, and their rates: as predicted, then as solved.
    values: Vec<f64>,
    rates: Vec<f64>,
    pub scratch: Vec<f64>,
}

impl Stepper {
    pub fn new(mut solver: Solver, observed: &[Pair], is_watched: bool) -> Self {
        let width =
            solver.x.len() * (1 + usize::from(!solver.circuit.bank.charge_paths.is_empty()));
        Self {
            sources: Sources::new(&solver),
            delays: Vec::new(),
            tolerance: Tolerance::new(&mut solver, observed, is_watched),
            longest_instant: if is_watched {
                WATCHED_INSTANT
            } else {
                f64::INFINITY
            },
            origin: Step::default(),
            values: vec![0.0; width],
            rates: vec![0.0; width],
            scratch: Vec::new(),
            solver,
        }
    }

    /// Finds the state at time 0, as a step that ends there.
    pub fn start(&mut self, step: &mut Step) -> Result<()> {
        let solver = &mut self.solver;
        self.sources.seek(0, solver);
        solver.reset_switches();
        solver.set_steady(!solver.options.uic);
        (solver.alpha, solver.circuit.bank.time, solver.lu.pivots) = (0.0, 0.0, None);
        solver.circuit.bank.unstamp();
        solver.x.fill(0.0);
        solver.rates.fill(0.0);
        solver.side.fill(0.0);
        self.sources.send(0, &mut solver.side);
        let delays = |solver: &Solver| {
            solver
                .circuit
                .lines
                .iter()
                .map(|&line| Delay::new(line, &solver.x))
                .collect()
        };
        if solver.options.uic {
            self.delays = delays(solver);
            solver.initial_conditions()?;
        } else {
            solver.operating_point(true, false)?;
            self.delays = delays(solver);
            solver.set_steady(false);
        }
        self.take_solution();
        let (x, ending) = (
            &self.solver.x,
            if self.solver.options.uic {
                Ending::Jump
            } else {
                Ending::Corner
            },
        );
        let stride = FIRST_STRIDE
            .min(self.sources.longest_step)
            .min(ticks_as_f64(self.sources.corner.0));
        *step = Step {
            ending,
            low: x.clone(),
            high: x.clone(),
            on: self.solver.on.clone(),
            pace: Pace {
                stride,
                ..Pace::default()
            },
            pivots: self.solver.lu.pivots.clone(),
            ..Step::default()
        };
        step.difference(&self.origin, &self.values, 1);
        Ok(())
    }

    /// Forgets everything after a step, so that what follows cannot depend on it.
    pub fn rewind(&mut self, step: &Step) {
        self.delays
            .iter_mut()
            .for_each(|delay| delay.rewind(step.end));
        for (index, &on) in step.on.iter().enumerate() {
            self.solver.set_switch(index, on);
        }
        self.solver.lu.pivots.clone_from(&step.pivots);
        self.solver.circuit.bank.unstamp();
    }

    pub fn advance(&mut self, before: &Step, step: &mut Step) -> Result<()> {
        if before.ending == Ending::Smooth {
            self.take(before, step)?;
        } else {
            let mut origin = std::mem::take(&mut self.origin);
            let result = self
                .turn_corner(before, &mut origin)
                .and_then(|()| self.take(&origin, step));
            self.origin = origin;
            result?;
        }
        let solver = &mut self.solver;
        step.on.clone_from(&solver.on);
        if step.pivots.as_ref().map(Arc::as_ptr) != solver.lu.pivots.as_ref().map(Arc::as_ptr) {
            step.pivots.clone_from(&solver.lu.pivots);
        }
        for (switch, &is_on) in solver.circuit.switches.iter().zip(&solver.on) {
            let (curve, last) = (step.curve(switch.control), step.offset(step.end));
            let first = if step.levels == 1 { last + 1 } else { 1 };
            if let Some(offset) =
                switch
                    .keeping(is_on)
                    .first_exit(&curve, step.per_tick(), first, last)
            {
                (step.end, step.ending) = (
                    step.start + offset as Femtos,
                    step.ending.max(Ending::Corner),
                );
                solver.stats.roots += 1;
            }
        }
        let follows_corner = before.ending == Ending::Smooth && before.levels == 1;
        for delay in &mut self.delays {
            delay.record(step, follows_corner, &solver.weights);
        }
        solver.stats.steps += 1;
        Ok(())
    }

    /// Makes `origin` a step with no past that ends where `before` does, and flips the switches.
    fn turn_corner(&mut self, before: &Step, origin: &mut Step) -> Result<()> {
        let (solver, time) = (&mut self.solver, before.end);
        before.interpolate(time, &mut self.values, &mut self.rates);
        origin.difference(before, &self.values, 1);
        (origin.end, origin.ending, origin.pace) = (time, before.ending, before.pace);
        origin.low.clone_from(&before.low);
        origin.high.clone_from(&before.high);
        origin.pace.order = 0;
        self.sources.seek(time, solver);
        solver.circuit.bank.reset(&self.values);
        solver.circuit.bank.unstamp();
        let mut flipped = None;
        for index in (0..solver.on.len()).filter(|_| before.ticks > 0 && before.levels > 1) {
            let switch = &solver.circuit.switches[index];
            let control = before.curve(switch.control).at(before.fraction(time));
            if switch.keeping(solver.on[index]).side(control).is_some() {
                solver.flip(index);
                flipped = Some(index);
            }
        }
        if let Some(switch) = flipped {
            origin.ending = Ending::Jump;
            self.note_flip(switch, time, &mut origin.pace)?;
        }
        Ok(())
    }

    fn note_flip(&self, switch: usize, time: Femtos, pace: &mut Pace) -> Result<()> {
        let is_hasty =
            ticks_as_f64(time - pace.last_flip) <= (20.0 * self.instant(pace)).max(1000.0);
        pace.hasty_flips = if is_hasty { pace.hasty_flips + 1 } else { 0 };
        pace.last_flip = time;
        match pace.hasty_flips < MOST_HASTY_FLIPS {
            true => Ok(()),
            false => Err(self.solver.chatter(switch, time)),
        }
    }

    fn instant(&self, pace: &Pace) -> f64 {
        // Leap after leap means noise or sliding, and longer steps are the way out.
        let boost = f64::from(1 << (pace.crawled / 4).min(10));
        (INSTANT_SHARE * pace.stride).clamp(1.0, self.longest_instant) * boost
    }

    /// The next corner after a time, and the longest step in ticks.
    fn bounds(&mut self, time: Femtos) -> ((Femtos, Ending), f64) {
        let bank = &mut self.solver.circuit.bank;
        let asked = std::mem::replace(&mut bank.longest_step, f64::INFINITY) * FEMTOS_PER_SECOND;
        let mut longest = asked.min(self.sources.longest_step).min(LONGEST_STEP);
        if self.solver.options.max_step != Femtos::MAX {
            longest = longest.min(ticks_as_f64(self.solver.options.max_step));
        }
        let mut corner = self.sources.corner;
        for delay in &self.delays {
            longest = longest.min(delay.longest_step());
            let arrival = delay.next_corner(time);
            if arrival <= corner.0 {
                corner = (arrival, Ending::Jump);
            }
        }
        (corner, longest)
    }

    fn take(&mut self, before: &Step, step: &mut Step) -> Result<()> {
        let (start, mut pace) = (before.end, before.pace);
        let is_first = before.ending != Ending::Smooth;
        if is_first {
            self.solver.circuit.bank.longest_step = f64::INFINITY;
        }
        let ((corner, kind), longest) = self.bounds(start);
        let room = ticks_as_f64(corner - start);
        let instant = self.instant(&pace);
        if is_first {
            pace.ticks = instant.min(1e-3 * room).min(1e-2 * longest);
        }
        let mut settling = Settling::default();
        let (mut rejections, mut has_searched) = (0, false);
        step.start = start;
        let leaps = loop {
            let wanted = pace.ticks.min(longest).max(1.0);
            // Two even steps are better than a long one and a sliver.
            step.ticks = match wanted {
                _ if wanted >= room => (corner - start) as i64,
                _ if 2.0 * wanted > room => (0.5 * room).ceil() as i64,
                _ => wanted as i64,
            };
            step.end = start + step.ticks as Femtos;
            let ticks = step.ticks as f64;
            let is_instant = ticks <= instant;
            self.predict(before, step, &pace, step.end == corner);
            let solved = match self.correct(&pace) {
                Err(_) if step.ticks == 1 || !has_searched && ticks <= SEARCH_SHARE * instant => {
                    has_searched = true;
                    pace.order = 0;
                    self.predict(before, step, &pace, step.end == corner);
                    self.solver.search(&[], true)
                }
                solved => solved,
            };
            if let Err(failure) = solved {
                if step.ticks == 1 {
                    return Err(self.solver.explain(failure, Some(start)));
                }
                self.solver.circuit.bank.reset(before.level(0));
                (pace.ticks, pace.order) = (ticks / 4.0, pace.order.min(2));
                self.solver.stats.rejected_steps += 1;
                continue;
            }
            if is_first && settling.flip_due(&mut self.solver, start)? {
                continue;
            }
            self.take_solution();
            step.degree = pace.order.max(1);
            step.difference(
                before,
                &self.values,
                (before.levels + 1).min(pace.order + 3).min(LEVELS),
            );
            let mut error = self.error(step, pace.order);
            if pace.order > 0 && !is_instant && error > if pace.forgives { 0.03 } else { 1.0 } {
                let errors = step.level(pace.order + 1);
                self.solver.propagate(errors);
                self.tolerance
                    .forgive(errors, &self.solver.update, &mut self.solver.weights);
                let strict = std::mem::replace(&mut error, self.error(step, pace.order));
                pace.forgives = error < 0.7 * strict;
            }
            if error <= 1.0 {
                self.plan_next(before, step, error, rejections > 0, &mut pace);
                break false;
            }
            let lasting = if is_instant {
                self.lasting_error(step, pace.order)
            } else {
                error
            };
            if lasting <= 1.0 || step.ticks == 1 {
                break true;
            }
            rejections += 1;
            self.solver.stats.rejected_steps += 1;
            self.plan_retry(step, error, rejections, &mut pace);
            if !is_instant {
                pace.ticks = pace.ticks.max(instant);
            }
        };
        step.ending = if step.end == corner {
            kind
        } else {
            Ending::Smooth
        };
        if leaps {
            self.leap(before, step, &mut pace)?;
        } else if before.pace.order > 0 && !is_first {
            pace.crawled /= 2;
        }
        if is_first {
            if let Some(switch) = settling.flipped {
                self.note_flip(switch, start, &mut pace)?;
            }
            if before.ending == Ending::Jump || settling.flipped.is_some() {
                self.show_jumps_at_start(step);
            }
            (step.levels, pace.order, pace.ticks) = (1, 0, step.ticks as f64);
        }
        // A spike that lasts an instant says nothing about the size of a signal.
        follow_swings(before, step, step.ticks as f64 > 10.0 * instant);
        if pace.order > 0 {
            pace.ticks = pace
                .ticks
                .min(self.tolerance.sampling(step).max(step.ticks as f64));
        }
        if self.solver.options.method == Method::Trapezoidal {
            step.rates.clone_from(&self.rates);
        }
        step.pace = pace;
        Ok(())
    }

    /// Accepts an instant within which something jumped, or moved too fast to matter.
    fn leap(&mut self, before: &Step, step: &mut Step, pace: &mut Pace) -> Result<()> {
        step.degree = 1;
        if pace.order == 0 {
            // The line through both ends is still the best guess of the slopes.
            (step.levels, pace.order, pace.ticks) = (2, 1, step.ticks as f64);
        } else {
            step.ending = step.ending.max(Ending::Corner);
        }
        pace.crawled += 1;
        if pace.crawled < MOST_CRAWLED {
            return Ok(());
        }
        let failure = self.solver.blame(self.roughest(step, 1) as u32);
        Err(self.solver.explain(failure, Some(before.end)))
    }

    /// Gives each unknown that jumped its new value from the start of the step.
    fn show_jumps_at_start(&self, step: &mut Step) {
        let ticks = step.ticks as f64;
        for (slope, weight) in step.differences[step.width..]
            .iter_mut()
            .zip(&self.solver.weights)
        {
            if *weight == 0.0 || slope.abs() * ticks * weight > 1.0 {
                *slope = 0.0;
            }
        }
    }

    /// Sets up the equations at the end of a step, with the prediction as the first guess.
    #[inline]
    fn predict(&mut self, before: &Step, step: &Step, pace: &Pace, at_corner: bool) {
        let (solver, ticks) = (&mut self.solver, step.ticks as f64);
        before.extrapolate(pace.order, ticks, &mut self.values, &mut self.rates);
        let per_tick: f64 = before.ages[..pace.order.max(1)]
            .iter()
            .map(|age| (ticks + age).recip())
            .sum();
        solver.alpha = per_tick * FEMTOS_PER_SECOND;
        if solver.options.method == Method::Trapezoidal && pace.order == 2 && !pace.rings {
            solver.alpha = 2.0 * FEMTOS_PER_SECOND / ticks;
            let old = before.level(0).iter().zip(&before.rates);
            for ((rate, value), (old_value, old_rate)) in
                self.rates.iter_mut().zip(&self.values).zip(old)
            {
                *rate = solver.alpha * (value - old_value) - old_rate;
            }
        } else {
            self.rates
                .iter_mut()
                .for_each(|rate| *rate *= FEMTOS_PER_SECOND);
        }
        let size = solver.x.len();
        solver.x.copy_from_slice(&self.values[..size]);
        solver.rates.copy_from_slice(&self.rates[..size]);
        solver.side.fill(0.0);
        for ((side, charge), rate) in solver
            .side
            .iter_mut()
            .zip(&self.values[size..])
            .zip(&self.rates[size..])
        {
            *side = solver.alpha * charge - rate;
        }
        self.sources.send(step.end, &mut solver.side);
        self.delays
            .iter()
            .for_each(|delay| delay.send(step.end, &mut solver.side));
        solver.place_rails();
        let time = seconds(step.end);
        // A step that ends at a device's breakpoint belongs to the time before it.
        solver.circuit.bank.time = if at_corner {
            (time - 0.6 / FEMTOS_PER_SECOND).next_down()
        } else {
            time
        };
        self.tolerance.weigh(before, &solver.x, &mut solver.weights);
    }

    #[inline]
    fn correct(&mut self, pace: &Pace) -> Result<(), Failure> {
        // The slopes that follow a corner come from a small difference, so its ends must be good.
        let effort = match pace.order {
            0 => Effort {
                iterations: 25,
                inputs: Inputs::All,
                enough: Some(0.5),
            },
            _ => Effort {
                iterations: 8,
                inputs: Inputs::Moved,
                enough: Some(5.0),
            },
        };
        self.solver.iterate(effort).map(drop)
    }

    #[inline]
    fn take_solution(&mut self) {
        let solver = &self.solver;
        let size = solver.x.len();
        let is_trapezoidal = solver.options.method == Method::Trapezoidal;
        let (x, charges) = self.values.split_at_mut(size);
        x.copy_from_slice(&solver.x);
        if is_trapezoidal {
            self.rates[..size].copy_from_slice(&solver.rates);
            self.scratch.clear();
            self.scratch.extend(&*charges);
        }
        if !charges.is_empty() {
            solver.circuit.bank.charges(x, charges);
        }
        if is_trapezoidal {
            for ((rate, charge), predicted) in self.rates[size..]
                .iter_mut()
                .zip(&*charges)
                .zip(&self.scratch)
            {
                *rate += solver.alpha * (charge - predicted);
            }
        }
    }
}
