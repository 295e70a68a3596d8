//! The derive macro for Cosimo's ports.
