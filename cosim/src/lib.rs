//! Cosimo's boundary to HDL simulators.
