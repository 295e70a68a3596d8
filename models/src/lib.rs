//! Cosimo's star libraries.
