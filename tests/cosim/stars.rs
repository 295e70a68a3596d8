//! Small stars for the tests.

use cosimo::Particle;
use cosimo::prelude::*;

use crate::support::Project;

/// Sends each particle at its time.
#[derive(Ports)]
pub struct Script<T: Particle> {
    pub output: Out<T>,
    events: Vec<(Time, T)>,
}

pub fn script<T: Particle>(events: impl IntoIterator<Item = (Time, T)>) -> Script<T> {
    Script {
        output: Out::new(),
        events: events.into_iter().collect(),
    }
}

impl<T: Particle> Star for Script<T> {
    fn begin(&mut self, cx: &mut Firing) -> Result<()> {
        for (time, particle) in self.events.drain(..) {
            cx.put_after(&self.output, time, particle);
        }
        Ok(())
    }

    fn go(&mut self, _: &mut Firing) -> Result<()> {
        Ok(())
    }
}

/// Passes particles on after `delay`, having promised `promise`.
#[derive(Ports)]
pub struct Relay<T: Particle> {
    pub input: In<T>,
    pub output: Out<T>,
    promise: Time,
    delay: Time,
}

pub fn relay<T: Particle>(promise: Time, delay: Time) -> Relay<T> {
    Relay {
        input: In::new(),
        output: Out::new(),
        promise,
        delay,
    }
}

impl<T: Particle> Star for Relay<T> {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        setup.delay(&self.output, self.promise);
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        if let Some(particle) = cx.get(&self.input) {
            cx.put_after(&self.output, self.delay, particle);
        }
        Ok(())
    }
}

/// Hears everything, and says nothing.
#[derive(Ports)]
pub struct Mute {
    pub input: In<Logic>,
    pub output: Out<Logic>,
    pub promise: Time,
}

impl Star for Mute {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        setup.delay(&self.output, self.promise);
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        cx.get(&self.input);
        Ok(())
    }
}

/// `verilog` as a block. The project holds its file.
pub fn hdl(verilog: &str) -> (Project, Hdl) {
    let project = Project::empty();
    let hdl = Hdl::file(project.write("m.v", verilog));
    (project, hdl)
}
