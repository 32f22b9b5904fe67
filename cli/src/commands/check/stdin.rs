//! `--stdin-path`: checks standard input in place of one file.

use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context as _, bail};
use corpus_checks::{Checker, Overlay, Selection, Snapshot};
use corpus_repository::{CheckOptions, Corpus};

use crate::context::Context;

/// The one file that `argument` names. It need not exist.
pub fn selection(
    context: &Context,
    corpus: &Corpus,
    snapshot: &dyn Snapshot,
    argument: &Path,
) -> anyhow::Result<Selection> {
    let path = context.path(corpus, argument);
    let is_folder = path.is_empty()
        || argument
            .to_string_lossy()
            .ends_with(std::path::is_separator)
        || (snapshot.kind(&path)?.is_none() && !snapshot.names_in(&path)?.is_empty());
    if is_folder {
        bail!(
            "{} is a folder; --stdin-path needs the path of a file",
            argument.display()
        );
    }
    Ok(Selection {
        files: vec![path],
        ..Selection::default()
    })
}

/// A checker for the files of `base`, with standard input at `path`.
///
/// Results are stored under the hashes of what was read, so the cache cannot mistake the input for the saved file.
pub fn checker(
    corpus: &Corpus,
    options: &CheckOptions,
    base: &Checker,
    path: &str,
) -> anyhow::Result<Checker> {
    // One byte more than the limit is enough for the check to refuse it.
    let most = base.rules().limits().file_size as u64 + 1;
    let mut bytes = Vec::new();
    let read = io::stdin().lock().take(most).read_to_end(&mut bytes);
    read.context("cannot read standard input")?;
    let files = Overlay::new(base.snapshot().clone()).with_file(path, bytes);
    Ok(Checker::new(
        Arc::new(corpus.rules(&files, options)?),
        Arc::new(files),
        &corpus.environment(options),
    ))
}
