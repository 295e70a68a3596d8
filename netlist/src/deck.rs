//! The result of reading.

use std::path::Path;

use cosimo_solvers::Network;
use typed_arena::Arena;

use crate::diagnostic::{Result, Warnings};
use crate::outline::Loader;
use crate::{
    Diagnostic, HdlFile, HdlInstance, Location, Measurement, ReadOptions, Signal, SolverOptions,
    Transient, flatten,
};

/// A checked, flattened deck.
///
/// Nets, elements and instances are named by their lower-case path, such as `x1.x2.r3`. A net that
/// passes through a subcircuit's port has its outermost name, and ground is `0`.
#[derive(Clone, Debug)]
pub struct Deck {
    pub(crate) title: String,
    pub(crate) network: Network,
    /// In the order of the network's elements.
    pub(crate) element_locations: Vec<Location>,
    pub(crate) transient: Option<Transient>,
    pub(crate) options: SolverOptions,
    pub(crate) probes: Vec<Signal>,
    pub(crate) measurements: Vec<Measurement>,
    pub(crate) hdl_files: Vec<HdlFile>,
    pub(crate) hdl_instances: Vec<HdlInstance>,
    pub(crate) subcircuits: Vec<String>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Deck {
    /// Reads files as one deck. The first line of the first file is the title.
    pub fn read(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        options: &ReadOptions,
    ) -> Result<Self> {
        Self::load(options, |loader| {
            let mut paths = paths.into_iter();
            paths.try_for_each(|path| loader.add_file(path.as_ref()))
        })
    }

    /// Reads `text` as if it were the file `name`, which messages cite and from which the paths
    /// in it start.
    pub fn parse(text: &str, name: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Self::load(options, |loader| loader.add_text(name.as_ref(), text))
    }

    fn load(
        options: &ReadOptions,
        fill: impl FnOnce(&mut Loader<'_>) -> Result<()>,
    ) -> Result<Self> {
        let (sources, warnings) = (Arena::new(), Warnings::default());
        let mut loader = Loader::new(&sources, &warnings);
        fill(&mut loader)?;
        flatten::flatten(&loader.finish(options)?)
    }

    /// The first line.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The circuit. A net that only HDL instances touch is no node of it.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// Where the element with this flattened name stands.
    pub fn element_location(&self, name: &str) -> Option<&Location> {
        let element = self.network.find_element(name)?;
        self.element_locations.get(element.index())
    }

    /// The `.tran` card.
    pub fn transient(&self) -> Option<&Transient> {
        self.transient.as_ref()
    }

    /// The tolerances set by `.options`.
    pub fn options(&self) -> &SolverOptions {
        &self.options
    }

    /// The signals of `.save`, `.print`, `.plot` and `.probe`, each once, in deck order.
    pub fn probes(&self) -> &[Signal] {
        &self.probes
    }

    /// The `.meas` cards in deck order.
    pub fn measurements(&self) -> &[Measurement] {
        &self.measurements
    }

    /// The files of `.hdl` cards, then those of [`ReadOptions::hdl_file`], each once.
    pub fn hdl_files(&self) -> &[HdlFile] {
        &self.hdl_files
    }

    /// The X lines that name no subcircuit, in deck order.
    pub fn hdl_instances(&self) -> &[HdlInstance] {
        &self.hdl_instances
    }

    /// The names of the top-level subcircuits. An unknown module may be one of them, misspelt.
    pub fn subcircuits(&self) -> &[String] {
        &self.subcircuits
    }

    /// What the user should know, although the deck can run.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}
