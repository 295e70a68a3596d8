//! The kernel and the domains, through the public interface alone.

mod failures;
mod participants;
mod stars;
mod wiring;
