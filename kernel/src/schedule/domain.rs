//! Domains, and the schedulers that they make.

use std::any::Any;

use super::Graph;
use crate::{Result, Time};

/// A model of computation: the rule that says which star fires when.
pub trait Domain: Any {
    /// Checks that `graph` can run under this domain, and plans how.
    fn schedule(&self, graph: &mut Graph) -> Result<Box<dyn Scheduler>>;
}

/// Fires the stars of one [`Graph`]. Each star has begun before the first call.
pub trait Scheduler {
    /// Does everything that is due up to and including `limit`.
    ///
    /// Returns early once [`Graph::should_stop`] holds. Otherwise it leaves the graph's time at
    /// `limit`, or at the last firing if `limit` is [`Time::MAX`].
    fn run_until(&mut self, graph: &mut Graph, limit: Time) -> Result<()>;
}
