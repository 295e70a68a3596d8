//! Takes one block from step to step, across corners and switch events.

use super::inputs::Inputs;
use super::line::Line;
use super::switching::{self, Dwell};
use crate::engine::{self, Engine, Output, Span, State, System, TOP_LEVEL};
use crate::error::{Result, SolverError};
use crate::mna::{Reading, Setting};
use crate::stats::Stats;
use crate::time::Femtos;

/// The ticks `span.start..end` of one block.
#[derive(Default)]
pub(super) struct Step {
    pub span: Span,
    pub end: Femtos,
    /// The control of each switch, then each watch.
    pub outputs: Vec<Output>,
    ends_in_flip: bool,
    /// Whether the flip at its start was undone, so that the next must go further past its corner.
    is_retry: bool,
}

impl Step {
    #[inline]
    pub fn offset(&self, time: Femtos) -> i64 {
        (time - self.span.start) as i64
    }

    #[inline]
    pub fn fraction(&self, time: Femtos) -> f64 {
        self.offset(time) as f64 * self.span.per_tick
    }
}

pub(super) struct Stepper {
    pub system: System,
    pub engine: Box<dyn Engine>,
    inputs: Inputs,
    /// The state at the start of the run or at the latest cut, before any drive made there.
    anchor: State,
    pub anchor_time: Femtos,
    /// The anchor's setting with the drivers' latest resistances.
    driven_setting: Setting,
    dwells: Vec<Dwell>,
    /// How many of the observed quantities each step carries.
    carried_outputs: usize,
    arrival: State,
    setting: Setting,
    excitation: Vec<f64>,
    pub stats: Stats,
}

impl Stepper {
    pub fn new(system: System, inputs: Inputs, watches: usize) -> Self {
        let switches = system.equations.switches.len();
        Self {
            engine: engine::choose(&system),
            anchor: State::default(),
            anchor_time: 0,
            driven_setting: system.equations.initial_setting(),
            dwells: vec![Dwell::default(); switches],
            carried_outputs: switches + watches,
            arrival: State::default(),
            setting: Setting::default(),
            excitation: vec![0.0; inputs.layout.len()],
            stats: Stats {
                blocks: 1,
                ..Stats::default()
            },
            inputs,
            system,
        }
    }

    /// Changes a driver at the anchor.
    #[inline]
    pub fn drive(&mut self, input: usize, ramp: Line, ohms: f64) {
        self.inputs.drive(input, ramp);
        if let Some(index) = self.system.equations.inputs[input].resistance {
            self.driven_setting.set_ohms(index, ohms);
        }
    }

    /// Anchors the block at time 0.
    pub fn start(&mut self) -> Result<()> {
        let System {
            equations,
            network,
            options,
            ..
        } = &self.system;
        let mut setting = self.driven_setting.clone();
        for (index, switch) in equations.switches.iter().enumerate() {
            if setting.is_on(index) != switch.model.initially_on {
                setting.flip(index);
            }
        }
        equations.check_wiring(network, &setting)?;
        let excitation = self.inputs.reset();
        let stored = match options.uic {
            true => equations.initial_conditions(network),
            false => self.operating_point(&excitation, &mut setting)?,
        };
        self.anchor = self
            .engine
            .load(&self.system, &setting, &stored, &excitation)?;
        (self.anchor_time, self.driven_setting) = (0, setting);
        self.dwells.fill(Dwell::default());
        Ok(())
    }

    /// What the stores hold at DC, once the switches agree with their controls.
    fn operating_point(&mut self, excitation: &[f64], setting: &mut Setting) -> Result<Vec<f64>> {
        let equations = &self.system.equations;
        let sources = self.inputs.layout.sources(excitation);
        let mut round = 0;
        loop {
            let x = self
                .engine
                .operating_point(&self.system, setting, &sources)?;
            let mut controls = vec![Output::default(); equations.switches.len()];
            for (control, switch) in controls.iter_mut().zip(&equations.switches) {
                if let Reading::Difference { pos, neg, .. } =
                    equations.resolve(switch.control, setting)
                {
                    let (pos, neg) = (x[pos as usize], x[neg as usize]);
                    control.curve.0[0] = pos - neg;
                    control.noise = 1e-13 * (pos.abs() + neg.abs());
                }
            }
            if switching::settle(&self.system, &controls, round, 0, setting)? {
                let stores = equations.stores.iter();
                return Ok(stores
                    .map(|store| x[store.pos as usize] - x[store.neg as usize])
                    .collect());
            }
            round += 1;
        }
    }

    /// Moves the anchor to a time within a step.
    #[inline]
    pub fn anchor_in(&mut self, step: &Step, time: Femtos) {
        self.engine.state_at(
            &self.system,
            &step.span,
            step.offset(time),
            &mut self.anchor,
        );
        self.inputs.seek(time);
        self.inputs
            .write(time, self.anchor.excitation_mut(&self.inputs.layout));
        self.driven_setting.clone_from(&self.anchor.setting);
        self.anchor_time = time;
    }

    /// Fills `step` with the step after `previous`, or with the one from the anchor.
    #[inline]
    pub fn advance(&mut self, previous: Option<&Step>, step: &mut Step) -> Result<()> {
        let time = previous.map_or(self.anchor_time, |previous| previous.end);
        self.arrive(previous, time);
        self.depart(previous, time, step).map_err(|error| {
            match error.is_input_error() && time > 0 {
                true => SolverError::BecameSingular {
                    time,
                    cause: Box::new(error),
                },
                false => error,
            }
        })
    }

    /// Finds the state just before an instant, and the setting and excitation just after.
    #[inline]
    fn arrive(&mut self, previous: Option<&Step>, time: Femtos) {
        let layout = &self.inputs.layout;
        if let Some(Step {
            span,
            outputs,
            ends_in_flip,
            is_retry,
            ..
        }) = previous
        {
            self.engine
                .state_at(&self.system, span, span.ticks, &mut self.arrival);
            self.inputs.write(time, self.arrival.excitation_mut(layout));
            copy_oscillators(
                layout.level(0),
                self.arrival.excitation_mut(layout),
                &mut self.excitation,
            );
            self.inputs.start_sines(time, &mut self.excitation);
            self.setting.clone_from(&self.arrival.setting);
            if *ends_in_flip {
                let fraction = span.ticks as f64 * span.per_tick;
                switching::flip_due(
                    &self.system.equations.switches,
                    outputs,
                    fraction,
                    &mut self.setting,
                );
                let switches = &self.system.equations.switches;
                if !is_retry
                    && let Some(corner) = switching::corner(switches, outputs, span, &self.setting)
                {
                    self.engine
                        .rewind(&self.system, span, corner, &mut self.arrival);
                }
            }
        } else {
            copy_oscillators(
                layout.level(0),
                self.anchor.excitation_mut(layout),
                &mut self.excitation,
            );
            self.setting.clone_from(&self.driven_setting);
            self.dwells
                .iter_mut()
                .for_each(|dwell| *dwell = Dwell::default());
        }
        self.inputs.seek(time);
        self.inputs.write(time, &mut self.excitation);
    }

    #[inline]
    fn depart(&mut self, previous: Option<&Step>, time: Femtos, step: &mut Step) -> Result<()> {
        let Self {
            system,
            engine,
            setting,
            ..
        } = self;
        let (before, switches) = (
            if previous.is_none() {
                &self.anchor
            } else {
                &self.arrival
            },
            &system.equations.switches,
        );
        let Step { span, outputs, .. } = step;
        let horizon = (self.inputs.next_corner() - time).min(1 << TOP_LEVEL) as i64;
        span.start = time;
        outputs.resize(self.carried_outputs, Output::default());
        // Every round starts from `before`, so a setting that is only tried moves no charge.
        for round in 0.. {
            engine.transfer(system, before, setting, &self.excitation, &mut span.origin)?;
            engine.step(system, span, horizon)?;
            engine.outputs(system, span, 0, outputs)?;
            if switching::settle(system, outputs, round, time, setting)? {
                break;
            }
        }
        let event = switching::first_event(switches, outputs, span);
        span.ticks = event.unwrap_or(span.ticks);
        for (index, dwell) in self.dwells.iter_mut().enumerate() {
            if setting.is_on(index) != before.setting.is_on(index) {
                self.stats.switch_events += 1;
                dwell.flipped(system, index, time)?;
            }
            dwell.follow(&switches[index], &outputs[index], span);
        }
        (step.end, step.ends_in_flip) = (time + span.ticks as Femtos, event.is_some());
        step.is_retry =
            previous.is_some_and(|step| step.ends_in_flip) && *setting == before.setting;
        self.stats.steps += 1;
        self.stats.roots += u64::from(event.is_some());
        Ok(())
    }
}

#[inline]
fn copy_oscillators(count: usize, from: &[f64], to: &mut [f64]) {
    if count > 0 {
        to[..count].copy_from_slice(&from[..count]);
    }
}
