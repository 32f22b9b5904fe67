//! What a corpus must satisfy.
