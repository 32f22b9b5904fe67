//! Grammars are written in each language, and then read by our own validators.

mod compact;
mod languages;
mod random;
mod suite;
mod support;
