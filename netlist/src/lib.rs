//! Cosimo's reader for SPICE decks.
