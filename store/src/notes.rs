//! What was found in git's history and in the files' links, so that the next command need not look again.
//!
//! Each is a plain file, because a daemon and the commands beside it all use it. Like the cache, it
//! can be rebuilt, so damage costs time and never an answer.

use std::fs;
use std::path::PathBuf;

use corpus_checks::editing::Survey;
use corpus_checks::{Checker, Rules, SnapshotError, seal, unseal};
use corpus_files::Destination;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::StoredMemory;

const HISTORY: &str = "history.cache";
const LINKS: &str = "links.cache";

impl StoredMemory<'_> {
    /// What [`StoredMemory::keep_history`] last kept, if that was under the same rules.
    #[doc(hidden)]
    pub fn kept_history<T: DeserializeOwned>(&self, rules: &Rules) -> Option<T> {
        self.kept(HISTORY, rules)
    }

    #[doc(hidden)]
    pub fn keep_history<T: Serialize>(&self, rules: &Rules, notes: &T) {
        // A daemon must not bring back the folders of a repository that has just been removed.
        if self.corpus.state_folder().is_dir() {
            self.keep(HISTORY, rules, notes);
        }
    }

    /// The survey of the files of `checker`. It parses those that have changed since the last one.
    #[doc(hidden)]
    pub fn survey<'c>(&self, checker: &'c Checker) -> Result<Survey<'c>, SnapshotError> {
        let earlier = self.kept(LINKS, checker.rules()).unwrap_or_default();
        let survey = self.with_known_ids(checker, || Survey::resume(checker, earlier))?;
        if let Some(outlines) = survey.news() {
            self.keep(LINKS, checker.rules(), outlines);
        }
        Ok(survey)
    }

    fn notes_file(&self, name: &str) -> Option<PathBuf> {
        (!self.options.no_cache).then(|| self.corpus.state_folder().join(name))
    }

    fn kept<T: DeserializeOwned>(&self, name: &str, rules: &Rules) -> Option<T> {
        unseal(rules.digest(), &fs::read(self.notes_file(name)?).ok()?)
    }

    fn keep<T: Serialize>(&self, name: &str, rules: &Rules, notes: &T) {
        if !self.is_root_as_guest()
            && let Some(file) = self.notes_file(name)
            && let Ok(bytes) = seal(rules.digest(), notes)
            && let Err(error) = corpus_files::write(Destination::state(file), &bytes)
        {
            tracing::debug!("{name} was not kept: {error}");
        }
    }
}
