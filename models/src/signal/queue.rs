//! Queues and servers.

use std::collections::VecDeque;

use cosimo_kernel::{Error, Firing, In, Out, Particle, Ports, Result, Setup, Star, Time};

use super::random::exponential_time;
use crate::check;

/// The integral of a count over time.
#[derive(Default)]
struct Occupancy {
    count: usize,
    since: Time,
    area: f64,
}

impl Occupancy {
    fn set(&mut self, now: Time, count: usize) {
        *self = Self {
            area: self.area_until(now),
            since: now,
            count,
        };
    }

    fn area_until(&self, now: Time) -> f64 {
        self.area + self.count as f64 * now.saturating_sub(self.since).as_seconds()
    }

    fn mean(&self, now: Time) -> Option<f64> {
        (now > Time::ZERO && now >= self.since).then(|| self.area_until(now) / now.as_seconds())
    }
}

/// Holds particles, and sends the oldest for each demand. For DE.
///
/// A demand that finds the queue empty is kept for the next arrival.
#[derive(Ports)]
pub struct Queue<T: Particle> {
    input: In<T>,
    /// Asks for one particle. Connect [`Server`]'s `ready` here.
    demand: In<()>,
    output: Out<T>,
    /// The arrivals that found the queue full.
    overflow: Out<T>,
    /// How many particles wait, whenever that changes.
    length: Out<usize>,
    capacity: usize,
    waiting: VecDeque<(Time, T)>,
    demands: usize,
    occupancy: Occupancy,
    total_wait: Time,
    released: u64,
}

impl<T: Particle> Queue<T> {
    /// An empty queue with no limit.
    pub fn new() -> Self {
        Self {
            input: In::new(),
            demand: In::new(),
            output: Out::new(),
            overflow: Out::new(),
            length: Out::new(),
            capacity: usize::MAX,
            waiting: VecDeque::new(),
            demands: 0,
            occupancy: Occupancy::default(),
            total_wait: Time::ZERO,
            released: 0,
        }
    }

    /// Sets how many particles may wait. With 0, only those that are already demanded pass.
    #[must_use]
    pub fn capacity(self, capacity: usize) -> Self {
        Self { capacity, ..self }
    }

    /// How long the particles that have left waited on average.
    pub fn mean_wait(&self) -> Option<Time> {
        (self.released > 0).then(|| self.total_wait / self.released)
    }

    /// The length averaged from time zero to `now`, the time that the run has reached.
    pub fn mean_length(&self, now: Time) -> Option<f64> {
        self.occupancy.mean(now)
    }

    fn release(&mut self, cx: &mut Firing) {
        let count = self.demands.min(self.waiting.len());
        self.demands -= count;
        for (arrival, particle) in self.waiting.drain(..count) {
            self.total_wait += cx.now() - arrival;
            self.released += 1;
            cx.put(&self.output, particle);
        }
    }
}

impl<T: Particle> Default for Queue<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Particle> Star for Queue<T> {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        check::timed(setup, "a queue")?;
        check::connected(setup, "demand", &self.demand)
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        while cx.get(&self.demand).is_some() {
            self.demands += 1;
        }
        self.release(cx);
        while let Some(particle) = cx.get(&self.input) {
            if self.demands == 0 && self.waiting.len() >= self.capacity {
                cx.put(&self.overflow, particle);
            } else {
                self.waiting.push_back((cx.now(), particle));
                self.release(cx);
            }
        }
        if self.waiting.len() != self.occupancy.count {
            self.occupancy.set(cx.now(), self.waiting.len());
            cx.put(&self.length, self.waiting.len());
        }
        Ok(())
    }
}

/// Keeps one particle at a time for its service time, then sends it on. For DE.
///
/// It declares its delay, so it can close a loop. A particle that finds it busy is an error: put a
/// [`Queue`] before it.
#[derive(Ports)]
pub struct Server<T: Particle> {
    input: In<T>,
    output: Out<T>,
    /// Sent at time zero, and as each service ends.
    ready: Out<()>,
    service: Service<T>,
    job: Option<T>,
    occupancy: Occupancy,
}

enum Service<T> {
    Fixed(Time),
    Exponential(Time),
    PerJob(Box<dyn FnMut(&T) -> Time>),
}

impl<T: Particle> Server<T> {
    /// A server that always takes `service_time`.
    pub fn new(service_time: Time) -> Self {
        Self::of(Service::Fixed(service_time))
    }

    /// A server whose times are exponentially distributed.
    pub fn exponential(mean_time: Time) -> Self {
        Self::of(Service::Exponential(mean_time))
    }

    /// A server that asks `service_time` how long each particle takes.
    pub fn per_job(service_time: impl FnMut(&T) -> Time + 'static) -> Self {
        Self::of(Service::PerJob(Box::new(service_time)))
    }

    /// The share of the time up to `now`, which the run has reached, that it was busy.
    pub fn utilisation(&self, now: Time) -> Option<f64> {
        self.occupancy.mean(now)
    }

    fn of(service: Service<T>) -> Self {
        Self {
            input: In::new(),
            output: Out::new(),
            ready: Out::new(),
            service,
            job: None,
            occupancy: Occupancy::default(),
        }
    }
}

impl<T: Particle> Star for Server<T> {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        check::timed(setup, "a server")?;
        let least = match self.service {
            Service::Fixed(time) => time,
            Service::Exponential(mean) => {
                check::longer_than_zero("mean_time", mean).map(|()| Time::ZERO)?
            }
            Service::PerJob(_) => Time::ZERO,
        };
        setup.delay(&self.output, least);
        setup.delay(&self.ready, least);
        Ok(())
    }

    fn begin(&mut self, cx: &mut Firing) -> Result<()> {
        cx.put(&self.ready, ());
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        if let Some(job) = self.job.take_if(|_| cx.woken_by().is_some()) {
            cx.put(&self.output, job);
            cx.put(&self.ready, ());
        }
        if let Some(job) = cx.get(&self.input) {
            if self.job.is_some() {
                return Err(
                    Error::simulation("a particle came while the server was busy").with_hint(
                        "feed it from a `Queue`, and connect `ready` to the queue's `demand`",
                    ),
                );
            }
            let time = match &mut self.service {
                Service::Fixed(time) => *time,
                Service::Exponential(mean) => exponential_time(cx, *mean)?,
                Service::PerJob(time_for) => time_for(&job),
            };
            self.job = Some(job);
            cx.wake_after(time);
        }
        self.occupancy
            .set(cx.now(), usize::from(self.job.is_some()));
        Ok(())
    }
}
