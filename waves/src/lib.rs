//! Measurements and wave files for Cosimo.
