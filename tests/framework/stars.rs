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

/// In dataflow, sends 0, 1, 2 and so on, and finishes the run at its limit.
#[derive(Default, Ports)]
pub struct Count {
    pub output: Out<i64>,
    pub next: i64,
    pub limit: Option<i64>,
}

impl Star for Count {
    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        if Some(self.next) == self.limit {
            cx.finish();
        } else {
            cx.put(&self.output, self.next);
            self.next += 1;
        }
        Ok(())
    }
}

/// In dataflow, reads and writes at fixed rates. What it writes is the sum of what it read.
#[derive(Ports)]
pub struct Rates {
    pub inputs: Vec<In<i64>>,
    pub outputs: Vec<Out<i64>>,
    reads: Vec<usize>,
    writes: Vec<usize>,
    pub firings: usize,
    pub most_waiting: usize,
}

pub fn rates(reads: &[usize], writes: &[usize]) -> Rates {
    let (inputs, outputs) = (In::bank(reads.len()), Out::bank(writes.len()));
    Rates {
        inputs,
        outputs,
        reads: reads.to_vec(),
        writes: writes.to_vec(),
        firings: 0,
        most_waiting: 0,
    }
}

impl Star for Rates {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.inputs
            .iter()
            .zip(&self.reads)
            .for_each(|(port, &rate)| setup.rate(port, rate));
        self.outputs
            .iter()
            .zip(&self.writes)
            .for_each(|(port, &rate)| setup.rate(port, rate));
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        self.firings += 1;
        let mut sum = 0;
        for (port, &rate) in self.inputs.iter().zip(&self.reads) {
            self.most_waiting = self.most_waiting.max(cx.waiting(port));
            sum = cx
                .take(port, rate)?
                .iter()
                .fold(sum, |sum: i64, value| sum.wrapping_add(*value));
        }
        self.outputs
            .iter()
            .zip(&self.writes)
            .for_each(|(port, &rate)| cx.put_all(port, std::iter::repeat_n(sum, rate)));
        Ok(())
    }
}
