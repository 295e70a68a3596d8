//! Bounds that turn a runaway deck into a quick error. `docs/decks.md` lists them.

pub const FILE_BYTES: u64 = 1 << 28;
pub const INCLUDE_DEPTH: usize = 32;
pub const INCLUDES: usize = 10_000;
pub const SUBCIRCUIT_DEPTH: usize = 64;
/// Cards and instance connections, after flattening.
pub const FLATTENED_SIZE: u64 = 10_000_000;
pub const BUS_WIDTH: u64 = 65_536;
pub const PORTS: u64 = 4 * BUS_WIDTH;
/// Brackets inside brackets.
pub const EXPRESSION_NESTING: usize = 100;
/// Operations on operations, counted through the parameters and functions that they use.
pub const EXPRESSION_DEPTH: u32 = 600;
/// Operations in one evaluation. Functions that each call the next twice would never finish.
pub const EXPRESSION_STEPS: u32 = 1_000_000;
pub const SWEEP_POINTS: f64 = 1e7;
