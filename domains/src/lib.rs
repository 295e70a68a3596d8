//! Cosimo's schedulers.
