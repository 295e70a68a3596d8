//! Everything that has been added to a universe, in flat tables.

use std::any::Any;
use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::{AtomicU32, Ordering};

use super::names::{Named, Names, Owner, PortName};
use crate::port::{AnyInbox, AnyOutlet, PortRef};
use crate::{Error, Result, Star, Time};

pub(crate) enum PortCell {
    In(Rc<dyn AnyInbox>),
    Out(Rc<dyn AnyOutlet>),
    /// A galaxy's own port. It only joins wires, and is gone once the run starts.
    Relay,
}

pub(crate) struct PortEntry {
    pub cell: PortCell,
    /// For an input or a relay, whether a wire ends here. For an output, whether one starts.
    pub connected: bool,
    pub least_delay: Option<Time>,
}

#[derive(Clone)]
pub(crate) struct Wire {
    pub from: u32,
    pub to: u32,
    pub delay: Option<Time>,
    /// Each entry is a `Vec` of particles. The first arrives first.
    pub initial: Vec<Rc<dyn Any>>,
}

pub(crate) struct Plan {
    /// Tells this universe's handles from another's.
    pub id: u32,
    pub names: Rc<Names>,
    pub stars: Vec<Rc<RefCell<dyn Star>>>,
    pub ports: Vec<PortEntry>,
    pub wires: Vec<Wire>,
    /// The first fault of a call that cannot return one. The next run reports it.
    pub fault: Option<Error>,
    pub warnings: Vec<String>,
    pub started: bool,
}

impl Plan {
    pub fn new() -> Self {
        static NEXT_ID: AtomicU32 = AtomicU32::new(0);
        Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            names: Rc::new(Names::new()),
            stars: Vec::new(),
            ports: Vec::new(),
            wires: Vec::new(),
            fault: None,
            warnings: Vec::new(),
            started: false,
        }
    }

    pub fn names_mut(&mut self) -> &mut Names {
        Rc::make_mut(&mut self.names)
    }

    pub fn add_star(&mut self, name: Box<str>, galaxy: u32, star: Rc<RefCell<dyn Star>>) -> u32 {
        self.defer(self.check_open());
        self.names_mut().stars.push(Named { name, galaxy });
        self.stars.push(star);
        self.stars.len() as u32 - 1
    }

    pub fn add_port(&mut self, star: u32, name: Cow<'static, str>, cell: PortCell) -> PortRef {
        self.add_owned_port(Owner::Star(star), name, cell)
    }

    pub fn add_owned_port(
        &mut self,
        owner: Owner,
        name: Cow<'static, str>,
        cell: PortCell,
    ) -> PortRef {
        self.names_mut().ports.push(PortName { name, owner });
        self.ports.push(PortEntry {
            cell,
            connected: false,
            least_delay: None,
        });
        PortRef {
            universe: self.id,
            port: self.ports.len() as u32 - 1,
        }
    }

    /// The galaxy that holds a port's star, or whose own port it is.
    pub fn galaxy_of(&self, port: u32) -> u32 {
        match self.names.ports[port as usize].owner {
            Owner::Star(star) => self.names.stars[star as usize].galaxy,
            Owner::Galaxy(galaxy) => galaxy,
        }
    }

    pub fn defer(&mut self, outcome: Result<()>) {
        self.fault = self.fault.take().or(outcome.err());
    }

    pub fn check_open(&self) -> Result<()> {
        if self.started {
            return Err(Error::input("a universe cannot be changed once it has run"));
        }
        Ok(())
    }

    /// Whether a handle from `universe` may be used to change this one.
    pub fn check_handle(&self, universe: u32) -> Result<()> {
        if universe != self.id {
            return Err(Error::input("this handle belongs to another universe"));
        }
        self.check_open()
    }
}
