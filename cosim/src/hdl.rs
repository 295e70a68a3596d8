//! An HDL module as a block of a universe.

use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

use cosimo_kernel::extend::{Assemble, Block, StarRef};
use cosimo_kernel::{Family, Galaxy, Result};

use crate::boundary::Boundary;
use crate::icarus::Icarus;
use crate::{HdlPort, Interface, ParameterValue, SyncMode};

/// One instance of a Verilog module, run by Icarus Verilog in a child process.
///
/// All the instances of a universe share one process. The files are compiled when the instance
/// is added, and the result is cached. Running HDL runs its code with your rights.
#[derive(Clone, Debug)]
#[must_use]
pub struct Hdl {
    pub(crate) files: Vec<PathBuf>,
    pub(crate) module: Option<String>,
    pub(crate) parameters: Vec<(String, ParameterValue)>,
    pub(crate) sync: Option<SyncMode>,
    pub(crate) stall_limit: Option<Duration>,
    family: Family,
}

impl Hdl {
    /// The only module in the file at `path`, or else the one that is named like the file.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self {
            files: vec![path.into()],
            module: None,
            parameters: Vec::new(),
            sync: None,
            stall_limit: None,
            family: Family::default(),
        }
    }

    /// Whether the simulator that runs Verilog is installed.
    pub fn is_available() -> bool {
        Icarus::is_installed()
    }

    /// Compiles one more file, after those given so far.
    pub fn and_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.files.push(path.into());
        self
    }

    /// Chooses the module, without regard to case.
    pub fn module(self, name: impl Into<String>) -> Self {
        Self {
            module: Some(name.into()),
            ..self
        }
    }

    /// Sets a parameter of the module.
    pub fn parameter(mut self, name: impl Into<String>, value: impl Into<ParameterValue>) -> Self {
        self.parameters.push((name.into(), value.into()));
        self
    }

    /// Sets how its ports meet circuit nodes. [`Node::family`](cosimo_kernel::Node::family)
    /// overrides that for one connection.
    pub fn family(self, family: Family) -> Self {
        Self { family, ..self }
    }

    /// Sets how the simulator, with all its instances, keeps time with the universe.
    pub fn sync(self, mode: SyncMode) -> Self {
        Self {
            sync: Some(mode),
            ..self
        }
    }

    /// Sets how long the simulator's time may stand still before the run fails. The default is 60 s.
    pub fn stall_limit(self, limit: Duration) -> Self {
        Self {
            stall_limit: Some(limit),
            ..self
        }
    }
}

/// The ports of an [`Hdl`] that was added to a universe.
#[derive(Clone)]
pub struct HdlPorts(pub(crate) Rc<Placed>);

pub(crate) struct Placed {
    pub star: StarRef<Boundary>,
    pub path: String,
    pub family: Family,
    /// The interface and the channel of its first port, or why the module could not be read.
    pub admitted: Result<(Rc<Interface>, usize)>,
}

impl HdlPorts {
    /// The port `name`, without regard to case. A wrong name is an error when it is used.
    pub fn port(&self, name: impl Into<String>) -> HdlPort {
        HdlPort::new(self.clone(), name.into())
    }

    /// The module's ports, or the compiler's errors.
    pub fn interface(&self) -> Result<&Interface> {
        self.0
            .admitted
            .as_ref()
            .map(|(interface, _)| &**interface)
            .map_err(Clone::clone)
    }
}

impl Block for Hdl {
    type Handle = HdlPorts;

    fn install(self, name: String, galaxy: &mut Galaxy) -> HdlPorts {
        let star = galaxy.shared(|root| root.add("", Boundary::default()));
        let path = galaxy.path_of(&name);
        let admitted = galaxy
            .check_open(star)
            .and_then(|()| galaxy.star_mut(&star).admit(&path, &self));
        HdlPorts(Rc::new(Placed {
            star,
            path,
            family: self.family,
            admitted,
        }))
    }
}
