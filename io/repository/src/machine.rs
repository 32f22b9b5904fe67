//! What a clone's checks may read beyond the repository.

use std::path::PathBuf;

use corpus_checks::{Content, Outside, ReadError};
use corpus_download::Downloads;
use corpus_platform::paths;
use corpus_snapshot::read_file;

pub(crate) struct Machine {
    pub root: PathBuf,
    pub downloads: Downloads,
}

impl Outside for Machine {
    fn file(&self, path: &str, max_size: usize) -> Result<Content, ReadError> {
        let file = paths::join(&self.root, path).ok_or(ReadError::NotFound)?;
        read_file(&file, max_size)
    }

    fn url(&self, url: &str, max_size: usize) -> Result<Content, ReadError> {
        self.downloads.read(url, max_size)
    }
}
