//! Testing one star alone.

use std::cell::Ref;
use std::ops::Deref;

use cosimo_domains::{Ddf, De};
use cosimo_kernel::extend::{Domain, Handle, Ports};
use cosimo_kernel::{Input, Output, Particle, Probe, Result, Run, Star, Time, Universe};

use crate::signal::{Sequence, Timetable};

/// A universe around one star, which is named `star` in errors. The star's ports are its fields.
///
/// Feed the inputs, probe the outputs, then run.
pub struct Harness<S: Ports> {
    universe: Universe,
    ports: S::Handle,
    feeds: usize,
}

impl<S: Star + Ports> Harness<S> {
    /// Runs `star` under DE.
    pub fn timed(star: S) -> Self {
        Self::new(De::default(), star)
    }

    /// Runs `star` under DDF, which takes any rates, until the feeds are used up.
    pub fn dataflow(star: S) -> Self {
        Self::new(Ddf::default(), star)
    }

    /// Runs `star` under `domain`. SDF also holds the star to its rates, and passes it batches.
    /// A source in dataflow needs a number of iterations, such as `Sdf::default().iterations(8)`.
    pub fn new(domain: impl Domain, star: S) -> Self {
        let mut universe = Universe::new(domain);
        let ports = universe.add("star", star);
        Self {
            universe,
            ports,
            feeds: 0,
        }
    }

    /// In dataflow, sends `particles` to `input`. The run finishes when a feed is used up.
    pub fn feed<T: Particle>(
        &mut self,
        input: Input<T>,
        particles: impl IntoIterator<Item = T>,
    ) -> Result<()> {
        let name = self.next_name();
        let source = self.universe.add(name, Sequence::new(particles));
        self.universe.connect(source.output, input)
    }

    /// In DE, sends each of `events` to `input` at its time.
    pub fn feed_at<T: Particle>(
        &mut self,
        input: Input<T>,
        events: impl IntoIterator<Item = (Time, T)>,
    ) -> Result<()> {
        let name = self.next_name();
        let source = self.universe.add(name, Timetable::new(events));
        self.universe.connect(source.output, input)
    }

    /// Keeps all that `output` sends.
    pub fn probe<T: Particle>(&mut self, output: Output<T>) -> Probe<T> {
        self.universe.probe(output)
    }

    /// See [`Universe::run`].
    pub fn run(&mut self) -> Result<Run> {
        self.universe.run()
    }

    /// See [`Universe::run_until`].
    pub fn run_until(&mut self, limit: Time) -> Result<Run> {
        self.universe.run_until(limit)
    }

    /// The star, to read its state.
    pub fn star(&self) -> Ref<'_, S>
    where
        S::Handle: Handle<Star = S>,
    {
        self.universe.star(&self.ports)
    }

    /// The universe, to set its seed, read its warnings or add a star such as a clock.
    pub fn universe(&mut self) -> &mut Universe {
        &mut self.universe
    }

    fn next_name(&mut self) -> String {
        self.feeds += 1;
        format!("feed{}", self.feeds)
    }
}

impl<S: Ports> Deref for Harness<S> {
    type Target = S::Handle;
    fn deref(&self) -> &S::Handle {
        &self.ports
    }
}
