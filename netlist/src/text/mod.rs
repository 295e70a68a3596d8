//! From bytes to cards, and from cards to words, numbers and net names.

mod cursor;
mod decode;
mod lines;
mod nets;
mod number;
mod source;

pub(crate) use cursor::Cursor;
pub use decode::read_text;
pub(crate) use nets::{GROUND, Nets, single_net};
pub use number::parse_number;
pub(crate) use number::scan_number;
pub(crate) use source::{FirstLine, Source, Span};
