//! The pre-commit framework outside a commit: `pre-commit run --all-files`, `--files` or `--from-ref`.
//!
//! Nothing is staged then, so the judgement of a commit would pass without a look at any file.

use std::collections::HashSet;
use std::path::PathBuf;

use corpus_repository::Corpus;

use super::{Arguments, check};
use crate::Exit;
use crate::context::{self, Context};

/// Checks the `files` that the framework names, unless they are only what is staged.
pub fn check_unless_staged(
    corpus: &Corpus,
    files: &[PathBuf],
    context: &Context,
) -> anyhow::Result<Option<Exit>> {
    // Git sets this for the hooks of a commit.
    if files.is_empty() || context::variable("GIT_INDEX_FILE").is_some() {
        return Ok(None);
    }
    let checkout = corpus.checkout();
    let path = |file: &PathBuf| checkout.respelled(&corpus.relative_path(&context.file(file)));
    let paths: HashSet<String> = files.iter().map(path).collect();
    let git = corpus.require_git()?;
    let staged = git.staged_snapshot(corpus.prefix())?;
    let committed = git.commit_snapshot(git.head()?, corpus.prefix())?;
    if paths
        .iter()
        .all(|path| staged.id(path) != committed.id(path))
    {
        return Ok(None);
    }
    let since = context::variable("PRE_COMMIT_FROM_REF").map(|name| format!("{name}..."));
    let arguments = Arguments {
        since: Vec::from_iter(since),
        ..Arguments::default()
    };
    // A change can break a file that it does not touch.
    let shown = Some(&paths).filter(|_| arguments.since.is_empty());
    check(arguments, corpus.clone(), shown, context).map(Some)
}
