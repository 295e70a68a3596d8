//! The trait that every model implements.

use std::any::Any;

use crate::schedule::Participant;
use crate::{Firing, Result, Setup, Stats};

/// A model: state, ports, and what happens when it fires.
///
/// Only [`go`](Star::go) is required. An error or a panic in any method ends the run with the
/// star's path and the time.
pub trait Star: Any {
    /// Checks parameters and declares what the scheduler must know. Runs once, before any `begin`.
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        let _ = setup;
        Ok(())
    }

    /// Sends first particles and sets first timers. Runs once, at time zero, before any `go`.
    fn begin(&mut self, cx: &mut Firing) -> Result<()> {
        let _ = cx;
        Ok(())
    }

    /// Fires: reads inputs, changes state, writes outputs.
    fn go(&mut self, cx: &mut Firing) -> Result<()>;

    /// Fires up to `count` times. Compiled for each star, so that `go` can be inlined in the loop.
    #[doc(hidden)]
    fn go_repeatedly(&mut self, cx: &mut Firing, count: usize) -> Result<()> {
        for _ in 0..count {
            self.go(cx)?;
            if cx.retires {
                break;
            }
        }
        Ok(())
    }

    /// Runs once when the universe finishes without an error.
    fn wrapup(&mut self, cx: &mut Firing) -> Result<()> {
        let _ = cx;
        Ok(())
    }

    /// How the star shares the timeline, if it cannot name its next event in advance.
    fn participant(&mut self) -> Option<Participant<'_>> {
        None
    }

    /// Adds the work that it has done to `stats`.
    fn report(&self, stats: &mut Stats) {
        let _ = stats;
    }
}
