//! Time, logic values, ports, stars and universes for Cosimo.
