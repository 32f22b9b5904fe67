//! What was found in git's history, so that the next command need not walk it again.
//!
//! It is a plain file, because a daemon and the commands beside it all use it. Like the cache, it
//! can be rebuilt, so damage costs time and never an answer.

use std::fs;
use std::path::PathBuf;

use corpus_checks::Rules;
use corpus_files::Destination;
use corpus_finding::digest;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::StoredMemory;

const FILE: &str = "history.cache";

/// The digest of the rules includes the build, so a build never decodes what another has written.
fn seal(rules: &Rules, content: &[u8]) -> [u8; 8] {
    digest((rules.digest(), content)).to_be_bytes()
}

impl StoredMemory<'_> {
    fn notes_file(&self) -> Option<PathBuf> {
        (!self.options.no_cache).then(|| self.corpus.state_folder().join(FILE))
    }

    /// What [`StoredMemory::keep_history`] last kept, if that was under the same rules.
    #[doc(hidden)]
    pub fn kept_history<T: DeserializeOwned>(&self, rules: &Rules) -> Option<T> {
        let bytes = fs::read(self.notes_file()?).ok()?;
        let (found, content) = bytes.split_first_chunk()?;
        if *found != seal(rules, content) {
            return None;
        }
        postcard::from_bytes(content).ok()
    }

    #[doc(hidden)]
    pub fn keep_history<T: Serialize>(&self, rules: &Rules, notes: &T) {
        // A daemon must not bring back the folders of a repository that has just been removed.
        let is_wanted = self.corpus.state_folder().is_dir() && !self.is_root_as_guest();
        if is_wanted
            && let Some(file) = self.notes_file()
            && let Ok(content) = postcard::to_stdvec(notes)
        {
            let bytes = [&seal(rules, &content)[..], &content].concat();
            if let Err(error) = corpus_files::write(Destination::state(file), &bytes) {
                tracing::debug!("what the history showed was not kept: {error}");
            }
        }
    }
}
