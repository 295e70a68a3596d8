//! The names by which ports are wired from outside their star.

use std::fmt;
use std::marker::PhantomData;

use super::Particle;
use crate::Time;

/// A port of one universe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PortRef {
    pub universe: u32,
    pub port: u32,
}

macro_rules! handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        pub struct $name<T> {
            pub(crate) at: PortRef,
            particle: PhantomData<fn(T) -> T>,
        }

        impl<T> $name<T> {
            pub(crate) fn new(at: PortRef) -> Self {
                Self { at, particle: PhantomData }
            }
        }

        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $name<T> {}

        impl<T> fmt::Debug for $name<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}<{}>", stringify!($name), std::any::type_name::<T>())
            }
        }
    };
}

handle! {
    /// Where a connection ends: the outside of an [`In`](crate::In).
    Input
}

handle! {
    /// Where a connection starts: the outside of an [`Out`](crate::Out).
    Output
}

impl<T: Particle> Output<T> {
    /// See [`Route::delayed`].
    pub fn delayed(self, delay: Time) -> Route<T> {
        Route::from(self).delayed(delay)
    }

    /// See [`Route::primed`].
    pub fn primed(self, particles: impl IntoIterator<Item = T>) -> Route<T> {
        Route::from(self).primed(particles)
    }
}

/// An output, with a delay or initial particles for one connection that starts there.
#[derive(Clone, Debug)]
#[must_use = "a route does nothing until it is connected"]
pub struct Route<T> {
    pub(crate) from: Output<T>,
    pub(crate) delay: Option<Time>,
    pub(crate) initial: Vec<T>,
}

impl<T: Particle> Route<T> {
    /// Particles take `delay` to arrive; a delay of zero is one microstep. Either breaks a loop.
    pub fn delayed(self, delay: Time) -> Self {
        Self {
            delay: Some(delay.saturating_add(self.delay.unwrap_or_default())),
            ..self
        }
    }

    /// `particles` wait at the input when the run begins: the delay of dataflow.
    pub fn primed(mut self, particles: impl IntoIterator<Item = T>) -> Self {
        self.initial.extend(particles);
        self
    }
}

impl<T> From<Output<T>> for Route<T> {
    fn from(from: Output<T>) -> Self {
        Self {
            from,
            delay: None,
            initial: Vec::new(),
        }
    }
}
