//! Three loads on a discrete-event scheduler, through the public interface.
//! `systemc.cpp` has the same three.

use cosimo::prelude::*;

/// A built universe, the time to run it for, and a way to count the events that it then handled.
pub struct Model {
    pub universe: Universe,
    pub span: Time,
    pub events: Box<dyn Fn(&Universe) -> u64>,
}

/// Builds a model that handles about this many events.
pub type Build = fn(u64) -> Result<Model>;

pub const MODELS: [(&str, Build); 3] = [("ring", ring), ("phold", phold), ("chain", chain)];

#[derive(Default, Ports)]
struct Hop {
    input: In<u64>,
    output: Out<u64>,
    starts: bool,
    events: u64,
}

impl Star for Hop {
    fn begin(&mut self, cx: &mut Firing) -> Result<()> {
        if self.starts {
            cx.put(&self.output, 0);
        }
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        if let Some(token) = cx.get(&self.input) {
            self.events += 1;
            cx.put(&self.output, token + 1);
        }
        Ok(())
    }
}

fn count_hops(hops: Vec<HopPorts>) -> Box<dyn Fn(&Universe) -> u64> {
    Box::new(move |universe| hops.iter().map(|hop| universe.star(hop).events).sum())
}

/// One token goes round 1,000 stars, 1 ns a hop.
fn ring(events: u64) -> Result<Model> {
    let mut universe = Universe::new(De::default());
    let hops: Vec<_> = (0..1000)
        .map(|n| {
            universe.add(
                format!("hop{n}"),
                Hop {
                    starts: n == 0,
                    ..Hop::default()
                },
            )
        })
        .collect();
    for (hop, next) in hops.iter().zip(hops.iter().cycle().skip(1)) {
        universe.connect(hop.output.delayed(1.ns()), next.input)?;
    }
    Ok(Model {
        universe,
        span: events.ns() + 500.ps(),
        events: count_hops(hops),
    })
}

#[derive(Default, Ports)]
struct Ticker {
    output: Out<u64>,
    ticks: u64,
}

impl Star for Ticker {
    fn begin(&mut self, cx: &mut Firing) -> Result<()> {
        cx.wake_after(1.ns());
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        self.ticks += 1;
        cx.put(&self.output, self.ticks);
        cx.wake_after(1.ns());
        Ok(())
    }
}

/// Each tick ripples through 10,000 stages with no delay.
fn chain(events: u64) -> Result<Model> {
    chain_of(10_000, events)
}

pub fn chain_of(stages: u64, events: u64) -> Result<Model> {
    let mut universe = Universe::new(De::default());
    let mut end = universe.add("clock", Ticker::default()).output;
    let hops: Vec<_> = (0..stages)
        .map(|n| universe.add(format!("stage{n}"), Hop::default()))
        .collect();
    for hop in &hops {
        universe.connect(std::mem::replace(&mut end, hop.output), hop.input)?;
    }
    Ok(Model {
        universe,
        span: (events / stages).ns() + 500.ps(),
        events: count_hops(hops),
    })
}

const NEIGHBOURS: usize = 16;

#[derive(Default, Ports)]
struct Process {
    input: In<()>,
    outputs: [Out<()>; NEIGHBOURS],
    /// A generator that the C++ model can share, so that the two counts must agree.
    state: u64,
    events: u64,
}

impl Process {
    fn send(&mut self, cx: &mut Firing) {
        self.state = self
            .state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        let uniform = ((self.state >> 28 & 0xffff_ffff) as f64 + 0.5) / 4_294_967_296.0;
        let picoseconds = 1 + (-1e6 * uniform.ln()) as u64;
        cx.put_after(
            &self.outputs[(self.state >> 60) as usize],
            picoseconds.ps(),
            (),
        );
    }
}

impl Star for Process {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.outputs
            .iter()
            .for_each(|output| setup.delay(output, 1.ps()));
        Ok(())
    }

    fn begin(&mut self, cx: &mut Firing) -> Result<()> {
        (0..16).for_each(|_| self.send(cx));
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        if cx.get(&self.input).is_some() {
            self.events += 1;
            self.send(cx);
        }
        Ok(())
    }
}

/// 16,000 events wander among 1,000 stars of 16 neighbours each, with exponential delays.
fn phold(events: u64) -> Result<Model> {
    let mut universe = Universe::new(De::default());
    let all: Vec<_> = (0..1000)
        .map(|n| {
            universe.add(
                format!("process{n}"),
                Process {
                    state: n,
                    ..Process::default()
                },
            )
        })
        .collect();
    for (n, process) in all.iter().enumerate() {
        let feeders =
            (0..NEIGHBOURS).map(|way| all[(n + 1000 - (1 + 61 * way)) % 1000].outputs[way]);
        universe.merge(feeders, process.input)?;
    }
    let count = move |universe: &Universe| {
        all.iter()
            .map(|process| universe.star(process).events)
            .sum()
    };
    Ok(Model {
        universe,
        span: (events / 16).ns() + 500.fs(),
        events: Box::new(count),
    })
}
