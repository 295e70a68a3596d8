//! A graph with its scheduler, and the one clock that all of them share.

use std::cell::RefCell;
use std::rc::Rc;

use super::Wormhole;
use crate::schedule::{Graph, Scheduler};
use crate::unwind::catch;
use crate::{Result, Time};

pub(crate) struct Region {
    pub graph: Graph,
    pub scheduler: Box<dyn Scheduler>,
    /// The wormholes directly inside. Under a timed scheduler they set their own timers.
    pub wormholes: Vec<Rc<RefCell<Wormhole>>>,
}

impl Region {
    /// Runs `work`, and blames a panic on the star that was firing.
    pub fn guarded(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        catch(|| work(self)).unwrap_or_else(|panic| Err(self.graph.blame(panic)))
    }

    /// Dataflow has no timers, so the kernel lets time pass in the wormholes below it.
    fn untimed_wormholes(&self) -> &[Rc<RefCell<Wormhole>>] {
        if self.graph.cx.timed {
            &[]
        } else {
            &self.wormholes
        }
    }

    pub fn next_time(&mut self) -> Option<Time> {
        let below = self
            .untimed_wormholes()
            .iter()
            .filter_map(|wormhole| wormhole.borrow_mut().inner().next_time())
            .min();
        below
            .into_iter()
            .chain(self.scheduler.next_time(&mut self.graph))
            .min()
    }

    pub fn run_until(&mut self, limit: Time) -> Result<()> {
        if !self.untimed_wormholes().is_empty() {
            while let Some(time) = self.next_time().filter(|&time| time < limit) {
                self.run_instant(time)?;
                // Only the outermost region pauses: a wormhole must finish its firing.
                if self.graph.should_stop() && self.graph.host.is_none() {
                    return Ok(());
                }
            }
        }
        self.run_instant(limit)
    }

    fn run_instant(&mut self, time: Time) -> Result<()> {
        for index in 0..self.untimed_wormholes().len() {
            let mut wormhole = self.wormholes[index].borrow_mut();
            wormhole.inner().guarded(|inner| inner.run_until(time))?;
            self.graph.cx.finished |= wormhole.inner().graph.cx.finished;
        }
        self.scheduler.run_until(&mut self.graph, time)
    }

    pub fn describe(&self) -> String {
        let mut text = self.scheduler.describe(&self.graph);
        for wormhole in &self.wormholes {
            let mut wormhole = wormhole.borrow_mut();
            text += &format!("wormhole {}\n", wormhole.path);
            text.extend(
                wormhole
                    .inner()
                    .describe()
                    .lines()
                    .map(|line| format!("  {line}\n")),
            );
        }
        text
    }
}
