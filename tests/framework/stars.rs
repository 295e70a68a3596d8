//! Small stars for the other tests.

use cosimo::prelude::*;

/// Sends each value at its time.
#[derive(Ports)]
pub struct Script<T: cosimo::Particle> {
    pub output: Out<T>,
    events: Vec<(Time, T)>,
}

pub fn script<T: cosimo::Particle>(events: impl IntoIterator<Item = (Time, T)>) -> Script<T> {
    Script {
        output: Out::new(),
        events: events.into_iter().collect(),
    }
}

impl<T: cosimo::Particle> Star for Script<T> {
    fn begin(&mut self, cx: &mut Firing) -> Result<()> {
        self.events
            .drain(..)
            .for_each(|(time, value)| cx.put_after(&self.output, time, value));
        Ok(())
    }

    fn go(&mut self, _: &mut Firing) -> Result<()> {
        Ok(())
    }
}

/// Runs a function on each number, which may send anything or fail.
#[derive(Ports)]
pub struct Act {
    pub input: In<i64>,
    pub output: Out<i64>,
    action: Box<Action>,
}

type Action = dyn FnMut(i64, &Out<i64>, &mut Firing) -> Result<()>;

pub fn act(action: impl FnMut(i64, &Out<i64>, &mut Firing) -> Result<()> + 'static) -> Act {
    Act {
        input: In::new(),
        output: Out::new(),
        action: Box::new(action),
    }
}

pub fn plus(amount: i64) -> Act {
    act(move |value, output, cx| {
        cx.put(output, value + amount);
        Ok(())
    })
}

impl Star for Act {
    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        cx.get(&self.input)
            .map_or(Ok(()), |value| (self.action)(value, &self.output, cx))
    }
}
