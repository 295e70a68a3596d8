//! The star that stands for one external simulator, with all the instances in it.

mod link;
mod ports;
mod sync;
mod values;

use std::rc::Rc;
use std::time::Duration;

use cosimo_kernel::extend::{Declare, Participant, Ports, StarRef};
use cosimo_kernel::{Error, Firing, Result, Setup, Star, Stats, Time};

use link::Link;
pub use ports::HdlValue;
pub(crate) use ports::{Reader, Writer};
pub use sync::SyncMode;

use crate::design::{Design, Span};
use crate::icarus::Icarus;
use crate::{Hdl, Interface};

const DEFAULT_STALL_LIMIT: Duration = Duration::from_secs(60);

#[derive(Default)]
pub(crate) struct Boundary {
    simulator: Option<Icarus>,
    pub design: Design,
    sync: Option<SyncMode>,
    stall_limit: Option<Duration>,
    /// The first instance that could not be added.
    fault: Option<Error>,
    pub readers: Vec<(Span, Reader)>,
    pub writers: Vec<(Span, Writer)>,
    link: Option<Link>,
}

impl Boundary {
    /// Adds an instance, and returns its interface and the channel of its first port.
    pub fn admit(&mut self, path: &str, hdl: &Hdl) -> Result<(Rc<Interface>, usize)> {
        let outcome = self
            .try_admit(path, hdl)
            .map_err(|error| error.with_path(path));
        self.fault = self.fault.take().or(outcome.as_ref().err().cloned());
        outcome
    }

    fn try_admit(&mut self, path: &str, hdl: &Hdl) -> Result<(Rc<Interface>, usize)> {
        agree(&mut self.sync, hdl.sync, "sync mode")?;
        agree(&mut self.stall_limit, hdl.stall_limit, "stall limit")?;
        if hdl.sync == Some(SyncMode::Lockstep(Time::ZERO)) {
            return Err(Error::input("the lock-step period is zero"));
        }
        let simulator = match &mut self.simulator {
            Some(simulator) => simulator,
            none => none.insert(Icarus::find()?),
        };
        let interface =
            Rc::new(simulator.describe(&hdl.files, hdl.module.as_deref(), &hdl.parameters)?);
        let first_channel = self
            .design
            .add(path.to_owned(), &hdl.files, interface.clone())?;
        Ok((interface, first_channel))
    }

    fn start(&mut self, setup: &mut Setup<'_>) -> Result<Link> {
        let wiring = self.design.wiring();
        let simulator = self.simulator.as_mut().expect("an instance was admitted");
        let (command, warnings) = simulator.command(&self.design, &wiring)?;
        warnings.into_iter().for_each(|warning| setup.warn(warning));
        self.readers
            .iter()
            .for_each(|(_, reader)| reader.allow_loops(setup));
        let values = values::Values::new(&wiring, self.readers.drain(..), self.writers.drain(..));
        let stall_limit = self.stall_limit.unwrap_or(DEFAULT_STALL_LIMIT);
        Link::start(command, values, stall_limit, self.sync.unwrap_or_default())
    }

    /// Runs `work` on the started simulator, and names the instances in its error.
    fn linked<R>(&mut self, work: impl FnOnce(&mut Link, &Design) -> Result<R>) -> Result<R> {
        let link = self.link.as_mut().expect("the star was set up");
        work(link, &self.design).map_err(|error| error.with_path(self.design.paths()))
    }
}

/// Instances share one process, so they cannot differ in what belongs to it.
fn agree<T: PartialEq + Copy>(setting: &mut Option<T>, wish: Option<T>, what: &str) -> Result<()> {
    match wish {
        Some(wish) if *setting.get_or_insert(wish) != wish => Err(Error::input(format!(
            "its {what} differs from that of another instance in the same simulator"
        ))),
        _ => Ok(()),
    }
}

impl Ports for Boundary {
    type Handle = StarRef<Self>;

    /// Its ports are added as they are connected.
    fn declare(&self, ports: &mut Declare<'_>) -> StarRef<Self> {
        ports.star()
    }
}

impl Star for Boundary {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.fault.take().map_or(Ok(()), Err)?;
        self.link = Some(
            self.start(setup)
                .map_err(|error| error.with_path(self.design.paths()))?,
        );
        Ok(())
    }

    fn begin(&mut self, cx: &mut Firing) -> Result<()> {
        self.linked(|link, design| link.begin(design, cx))
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        self.linked(|link, design| link.go(design, cx))
    }

    fn wrapup(&mut self, cx: &mut Firing) -> Result<()> {
        self.linked(|link, design| link.wrapup(design, cx))
    }

    fn participant(&mut self) -> Option<Participant<'_>> {
        (self.sync.unwrap_or_default() == SyncMode::Dynamic).then_some(Participant::Blind(self))
    }

    fn report(&self, stats: &mut Stats) {
        self.link.iter().for_each(|link| link.report(stats));
    }
}
