//! The semiconductor models, against finite differences, closed forms and a real ngspice.

mod cases;
mod derivatives;
mod dialects;
mod ngspice;
#[path = "../support/mod.rs"]
mod support;
mod transients;
