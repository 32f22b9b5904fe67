//! Grammars are written in each language, and then read by our own validators.

mod compact;
