//! What the command line adds to a deck.

use std::path::PathBuf;

/// Settings for [`Deck::read`](crate::Deck::read) and [`Deck::parse`](crate::Deck::parse).
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(crate) overrides: Vec<String>,
    pub(crate) hdl_files: Vec<PathBuf>,
}

impl ReadOptions {
    /// No overrides and no extra files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Overrides a top-level `.param`, or with a name like `x1.xdut.WIDTH` a parameter of a
    /// subcircuit or HDL instance. The value is written as in a deck.
    ///
    /// The last override of a name wins. One that names nothing makes reading fail.
    #[must_use]
    pub fn set(mut self, name: &str, value: impl std::fmt::Display) -> Self {
        self.overrides.push(format!("{name}={value}"));
        self
    }

    /// Adds an HDL file, as a `.hdl` card does. The path is relative to the working directory.
    #[must_use]
    pub fn hdl_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.hdl_files.push(path.into());
        self
    }
}
