//! Cosimo.
