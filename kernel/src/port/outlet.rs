//! Output ports, and the inputs that they reach.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;

use smallvec::SmallVec;

use super::inbox::{AnyInbox, Inbox};
use super::sealed::{Identified, UNDECLARED};
use super::{Particle, Port};
use crate::Time;

/// An output port of a star. Write to it through [`Firing`](crate::Firing).
pub struct Out<T>(pub(crate) Rc<Outlet<T>>);

impl<T> Out<T> {
    /// A port that is not yet connected.
    pub fn new() -> Self {
        Self(Rc::new(Outlet {
            id: Cell::new(UNDECLARED),
            links: RefCell::default(),
        }))
    }

    /// `count` ports that are not yet connected.
    pub fn bank(count: usize) -> Vec<Self> {
        (0..count).map(|_| Self::new()).collect()
    }
}

impl<T> Default for Out<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> fmt::Debug for Out<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Out<{}>", std::any::type_name::<T>())
    }
}

impl<T> Port for Out<T> {}

impl<T> Identified for Out<T> {
    fn id(&self) -> u32 {
        self.0.id.get()
    }
}

pub(crate) struct Outlet<T> {
    pub id: Cell<u32>,
    pub links: RefCell<SmallVec<[Link<T>; 1]>>,
}

pub(crate) struct Link<T> {
    pub inbox: Rc<Inbox<T>>,
    pub to: Destination,
}

/// Where a link ends, in the numbering of its graph, and how long it takes.
#[derive(Clone, Copy)]
pub(crate) struct Destination {
    pub star: u32,
    pub input: u32,
    /// `None` delivers within the present microstep.
    pub delay: Option<Time>,
}

/// What the kernel does with an outlet without knowing its particle type.
pub(crate) trait AnyOutlet {
    fn link(&self, inbox: Rc<dyn AnyInbox>, to: Destination);
}

impl<T: Particle> AnyOutlet for Outlet<T> {
    fn link(&self, inbox: Rc<dyn AnyInbox>, to: Destination) {
        let inbox: Rc<dyn Any> = inbox;
        let inbox = inbox.downcast().expect("wires are typed");
        self.links.borrow_mut().push(Link { inbox, to });
    }
}
