//! Remote schemas, kept in the user's cache.

use std::path::PathBuf;

use corpus_checks::{Content, ReadError, sha256_hex};

use crate::folder::read_file;

/// The folder for what corpus keeps outside any repository.
pub(crate) fn user_cache() -> PathBuf {
    let variable = |name| {
        std::env::var_os(name)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    let base = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    base.unwrap_or_else(std::env::temp_dir).join("corpus")
}

/// Gives the bytes behind URLs. The default reads the user's cache and downloads nothing.
#[derive(Clone, Default)]
pub struct Downloads {}

impl Downloads {
    pub(crate) fn read(&self, url: &str, max_size: usize) -> Result<Content, ReadError> {
        match read_file(&user_cache().join("downloads").join(sha256_hex(url.as_bytes())), max_size) {
            Err(ReadError::NotFound) => Err(ReadError::Failed(
                "it has not been downloaded; save it in the repository and name the copy under [urls] in corpus.toml".to_owned(),
            )),
            outcome => outcome,
        }
    }
}
