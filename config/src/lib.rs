//! The settings files of corpus.
