//! `corpus check --format junit > report.xml`. The shell makes that file before the check starts.

use std::sync::Arc;

use corpus_checks::{Checker, Overlay};
use corpus_repository::{CheckOptions, Corpus};
use same_file::Handle;

/// `checker` without the file that standard output goes to, if that is among the working files.
pub fn without_own_output(
    checker: Checker,
    corpus: &Corpus,
    options: &CheckOptions,
) -> anyhow::Result<Checker> {
    let is_file = |output: &Handle| output.as_file().metadata().is_ok_and(|it| it.is_file());
    let Some(output) = Handle::stdout().ok().filter(is_file) else {
        return Ok(checker);
    };
    let checkout = corpus.checkout();
    let is_output = |path: &String| {
        let empty = checkout.file(path).ok().filter(|file| {
            let metadata = file.metadata();
            metadata.is_ok_and(|it| it.is_file() && it.len() == 0)
        });
        empty.is_some_and(|file| Handle::from_path(file).is_ok_and(|file| file == output))
    };
    let mut paths = checker.snapshot().files()?.into_iter().map(|it| it.path);
    let Some(path) = paths.find(is_output) else {
        return Ok(checker);
    };
    let files = Arc::new(Overlay::new(checker.snapshot().clone()).without_file(&path));
    let environment = corpus.environment(options);
    Ok(Checker::new(checker.rules().clone(), files, &environment))
}
