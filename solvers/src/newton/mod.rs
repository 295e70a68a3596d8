//! The newton engine: smooth devices, solved by iteration at an operating point or in each step.

mod bank;
mod circuit;
mod continuation;
mod currents;
mod delay;
mod failure;
mod latency;
mod matrices;
mod pacing;
mod recorder;
mod run;
mod solver;
mod sources;
mod steady;
mod step;
mod stepper;
mod switching;
mod tolerance;
mod wiring;

pub(crate) use run::Run;
pub(crate) use steady::Steady;
