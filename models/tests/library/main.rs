//! The star libraries, against closed forms and naive implementations.

mod buses;
mod clocked;
mod files;
mod filters;
mod gates;
mod parameters;
mod queues;
mod routing;
mod sources;
mod support;
