//! Cosimo's circuit solver.
