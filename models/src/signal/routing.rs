//! Stars that decide where particles go, and how many.
//!
//! A rate of 0 stands for one that depends on the data, so that SDF refuses the star before the run.

use std::iter::repeat_n;

use cosimo_kernel::{Error, Firing, In, Out, Particle, Ports, Result, Setup, Star};

use crate::check;

/// Sends the particles of all its inputs in time order; within a microstep, lower inputs first. For DE.
#[derive(Ports)]
pub struct Merge<T: Particle> {
    inputs: Vec<In<T>>,
    output: Out<T>,
}

impl<T: Particle> Merge<T> {
    /// A merge of `inputs` streams.
    pub fn new(inputs: usize) -> Self {
        Self {
            inputs: In::bank(inputs),
            output: Out::new(),
        }
    }
}

impl<T: Particle> Star for Merge<T> {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        check::timed(setup, "a merge")
            .map_err(|error| error.with_hint("in dataflow, use a `Select`"))?;
        check::at_least_one("inputs", self.inputs.len())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        for input in &self.inputs {
            while let Some(particle) = cx.get(input) {
                cx.put(&self.output, particle);
            }
        }
        Ok(())
    }
}

/// Sends each particle to the output that `control` names. For DDF and DE.
///
/// In DDF each particle has a control of its own; in DE the latest holds. A control may be a
/// `usize`, or a `bool`, where `true` is 1.
#[derive(Ports)]
pub struct Switch<T: Particle, C: Particle = usize> {
    input: In<T>,
    /// The index of an output.
    control: In<C>,
    outputs: Vec<Out<T>>,
}

impl<T: Particle, C: Particle + Into<usize>> Switch<T, C> {
    /// A switch between `outputs` ways.
    pub fn new(outputs: usize) -> Self {
        Self {
            input: In::new(),
            control: In::new(),
            outputs: Out::bank(outputs),
        }
    }
}

impl<T: Particle, C: Particle + Into<usize>> Star for Switch<T, C> {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.outputs.iter().for_each(|output| setup.rate(output, 0));
        check::at_least_one("outputs", self.outputs.len())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let control = cx.latest(&self.control);
        if let Some(particle) = cx.get(&self.input) {
            let way = control.ok_or_else(|| too_early("control"))?.into();
            cx.put(chosen(&self.outputs, way)?, particle);
        }
        Ok(())
    }
}

/// Passes on particles from the input that `control` names. For DDF and DE.
///
/// In DDF each control takes one particle, and those at other inputs wait their turn. In DE the
/// latest control holds, and particles at other inputs are dropped.
#[derive(Ports)]
pub struct Select<T: Particle, C: Particle = usize> {
    inputs: Vec<In<T>>,
    /// The index of an input.
    control: In<C>,
    output: Out<T>,
    timed: bool,
    /// In DDF, the input that the next firing waits for.
    awaited: Option<usize>,
}

impl<T: Particle, C: Particle + Into<usize>> Select<T, C> {
    /// A choice between `inputs` streams.
    pub fn new(inputs: usize) -> Self {
        Self {
            inputs: In::bank(inputs),
            control: In::new(),
            output: Out::new(),
            timed: false,
            awaited: None,
        }
    }

    fn go_in_time(&self, cx: &mut Firing) -> Result<()> {
        let way = cx
            .latest(&self.control)
            .ok_or_else(|| too_early("control"))?
            .into();
        let input = chosen(&self.inputs, way)?;
        while let Some(particle) = cx.get(input) {
            cx.put(&self.output, particle);
        }
        Ok(())
    }
}

impl<T: Particle, C: Particle + Into<usize>> Star for Select<T, C> {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.timed = setup.is_timed();
        self.inputs.iter().for_each(|input| setup.rate(input, 0));
        check::at_least_one("inputs", self.inputs.len())?;
        check::all_connected(setup, "inputs", &self.inputs)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        if self.timed {
            return self.go_in_time(cx);
        }
        let awaited = self.awaited.or_else(|| cx.get(&self.control).map(C::into));
        let Some(way) = awaited else { return Ok(()) };
        let input = chosen(&self.inputs, way)?;
        let particle = cx.get(input);
        self.awaited = particle.is_none().then_some(way);
        cx.wait_for(input, usize::from(particle.is_none()));
        cx.wait_for(&self.control, usize::from(particle.is_some()));
        cx.put_all(&self.output, particle);
        Ok(())
    }
}

/// Sends each particle `count` times, which may be none. For DDF and DE.
///
/// In DDF each particle has a count of its own; in DE the latest holds.
#[derive(Ports)]
pub struct Repeat<T: Particle> {
    input: In<T>,
    /// How many copies to send.
    count: In<usize>,
    output: Out<T>,
}

impl<T: Particle> Repeat<T> {
    /// A repeater that has had no count.
    pub fn new() -> Self {
        Self {
            input: In::new(),
            count: In::new(),
            output: Out::new(),
        }
    }
}

impl<T: Particle> Default for Repeat<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Particle> Star for Repeat<T> {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        setup.rate(&self.output, 0);
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let count = cx.latest(&self.count);
        if let Some(particle) = cx.get(&self.input) {
            let count = count.ok_or_else(|| too_early("count"))?;
            if count > 0 {
                check::rate("count", count)?;
            }
            cx.put_all(&self.output, repeat_n(particle, count));
        }
        Ok(())
    }
}

fn chosen<P>(bank: &[P], way: usize) -> Result<&P> {
    bank.get(way).ok_or_else(|| {
        Error::simulation(format!(
            "`control` is {way}, but must be from 0 to {}",
            bank.len() - 1
        ))
    })
}

fn too_early(port: &str) -> Error {
    Error::simulation(format!("a particle came before `{port}` had a value"))
        .with_hint("give it a first value with `output.primed([..])`")
}
