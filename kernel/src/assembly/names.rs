//! The names of galaxies, stars and ports, kept apart because only messages need them.

use std::borrow::Cow;

use crate::{Error, Result};

/// The number of the outermost galaxy.
pub(crate) const ROOT: u32 = 0;

/// A galaxy or a star. Helper stars and the outermost galaxy have an empty name.
#[derive(Clone)]
pub(crate) struct Named {
    pub name: Box<str>,
    pub galaxy: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Owner {
    Star(u32),
    Galaxy(u32),
}

#[derive(Clone)]
pub(crate) struct PortName {
    pub name: Cow<'static, str>,
    pub owner: Owner,
}

#[derive(Clone)]
pub(crate) struct Names {
    pub galaxies: Vec<Named>,
    pub stars: Vec<Named>,
    pub ports: Vec<PortName>,
}

impl Names {
    pub fn new() -> Self {
        let root = Named {
            name: "".into(),
            galaxy: ROOT,
        };
        Self {
            galaxies: vec![root],
            stars: Vec::new(),
            ports: Vec::new(),
        }
    }

    pub fn galaxy(&self, galaxy: u32) -> String {
        if galaxy == ROOT {
            String::new()
        } else {
            self.path(&self.galaxies[galaxy as usize])
        }
    }

    pub fn star(&self, star: u32) -> String {
        self.path(&self.stars[star as usize])
    }

    pub fn port(&self, port: u32) -> String {
        let PortName { name, owner } = &self.ports[port as usize];
        match *owner {
            Owner::Star(star) => join(self.star(star), name),
            Owner::Galaxy(galaxy) => join(self.galaxy(galaxy), name),
        }
    }

    fn path(&self, item: &Named) -> String {
        join(self.galaxy(item.galaxy), &item.name)
    }

    /// Errors carry paths, so no two things may share one.
    pub fn check_unique(&self) -> Result<()> {
        let all = self.galaxies.iter().chain(&self.stars);
        let mut named: Vec<&Named> = all.filter(|item| !item.name.is_empty()).collect();
        named.sort_unstable_by_key(|item| (item.galaxy, &item.name));
        match named
            .windows(2)
            .find(|pair| pair[0].galaxy == pair[1].galaxy && pair[0].name == pair[1].name)
        {
            Some(pair) => {
                Err(Error::input("this name is used twice").with_path(self.path(pair[0])))
            }
            None => Ok(()),
        }
    }
}

pub(crate) fn join(mut path: String, name: &str) -> String {
    if !path.is_empty() && !name.is_empty() {
        path.push('.');
    }
    path + name
}
