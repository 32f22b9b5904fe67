//! Released items that have a successor. Each only calls it.

#![expect(deprecated, reason = "this module defines the deprecated items")]

use std::io::{self, BufRead, Write};
use std::path::Path;

use corpus_checks::Checker;
use corpus_checks::change::{Pusher, Verdict};
use corpus_files::{Destination, Transaction};
use corpus_repository::Accepted;
use corpus_repository::Corpus;
use corpus_snapshot::Baselines;
use corpus_snapshot::StoreError;
use corpus_state::{Export, Imported};

/// Files in the state folder that survive a crash, and that each user of a shared repository can write.
pub mod durable {
    use std::io;
    use std::path::Path;

    use corpus_files::Destination;
    pub use corpus_files::{create_shared_folder as create_folder, open_shared as open};

    /// Replaces a file whole or not at all, and returns when it is on disk. Writers of one path must take turns.
    #[deprecated(note = "use `Transaction` with `Destination::state`")]
    pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
        Ok(corpus_files::write(Destination::state(path), bytes)?)
    }
}

/// New contents, waiting beside their files. Dropping it changes nothing.
#[deprecated(note = "use `Transaction`")]
#[derive(Default)]
pub struct Replacement(Transaction);

impl Replacement {
    /// Prepares `bytes` for the file at `path`, or for the one that it links to. The file keeps its mode.
    pub fn add(&mut self, path: &Path, bytes: &[u8]) -> Result<(), StoreError> {
        Ok(self.0.write(Destination::file(path), bytes)?)
    }

    /// Puts the new contents in place, in order. If one fails, those before it are undone.
    pub fn commit(self) -> Result<(), StoreError> {
        Ok(self.0.commit()?)
    }
}

/// The state of one repository, on its way to a file or from one.
#[deprecated(note = "use `Export`")]
#[derive(Debug, Default)]
pub struct StoredState(Export);

impl StoredState {
    /// Reads the state of `corpus`.
    pub fn of(corpus: &Corpus) -> Result<Self, StoreError> {
        Export::of(corpus.state_folder()).map(Self)
    }

    /// Writes one JSON object a line.
    pub fn export(self, out: &mut impl Write) -> io::Result<()> {
        self.0.write(out)
    }

    /// Reads an export, naming it `file` in errors.
    pub fn parse(file: &str, input: impl BufRead) -> Result<Self, StoreError> {
        Export::parse(file, input).map(Self)
    }

    /// Adds to the state of `corpus` what that lacks.
    pub fn import(self, corpus: &Corpus) -> Result<Imported, StoreError> {
        self.0.import(corpus.state_folder())
    }
}

impl crate::StoredMemory<'_> {
    /// Judges the snapshot of `checker` against `baselines`, which all count as the main branch.
    #[deprecated(note = "use `StoredMemory::judge_descent`")]
    pub fn judge(
        &self,
        checker: &Checker,
        baselines: &Baselines,
        pusher: Option<Pusher<'_>>,
    ) -> Result<Verdict, StoreError> {
        let accepted = Accepted::new(self.corpus.require_git()?, None, Vec::new());
        self.judge_descent(checker, &accepted.given(baselines), pusher)
    }
}
