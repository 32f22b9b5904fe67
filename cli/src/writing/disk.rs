//! Brings changes to the working files: one command at a time, and all files or none.

use std::collections::HashSet;
use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context as _, bail};
use corpus_checks::editing::FileChange;
use corpus_checks::sha256_hex;
use corpus_files::{Destination, RecordFile, Recovery, Transaction, Turn, WriteError};
use corpus_platform::{paths, stop};
use corpus_repository::Corpus;
use corpus_snapshot::Checkout;

use crate::context::Context;
use crate::terminal;

/// Writes the changes of one command, or prints their diff.
pub struct Writer {
    /// `None` for a diff.
    turn: Option<Turn>,
}

impl Writer {
    /// Waits until no other command changes the files. Call it before they are read.
    pub fn start(corpus: &Corpus, is_diff: bool) -> anyhow::Result<Self> {
        if corpus.is_bare() {
            bail!("a bare repository has no working files to change; run this command in a clone");
        } else if is_diff {
            return Ok(Self { turn: None });
        }
        let tell = || terminal::note("waiting for another corpus command that changes files here");
        let turn = record_file(corpus).take_turn(tell)?;
        tell_of_recovery(turn.recover())?;
        Ok(Self { turn: Some(turn) })
    }

    pub fn write<'a>(
        self,
        changes: impl IntoIterator<Item = &'a FileChange>,
        corpus: &Corpus,
        context: &Context,
    ) -> anyhow::Result<()> {
        let changes = Vec::from_iter(changes);
        if let Some(turn) = self.turn {
            return stop::postponed(|| save(&changes, turn, corpus, context))
                .context("nothing was written");
        }
        let (mut out, is_terminal) = (terminal::raw_output(), io::stdout().is_terminal());
        for change in changes {
            corpus_report::diff::write(change, is_terminal, &mut out)?;
        }
        Ok(out.flush()?)
    }
}

/// Several corpora and working trees may share a state folder, and each has its own record.
fn record_file(corpus: &Corpus) -> RecordFile {
    let (state, root) = (corpus.state_folder(), corpus.root());
    let top = corpus.git().and_then(|git| git.working_folder());
    // A clone that holds its own state can be moved or copied.
    let name = match top {
        Some(top) if state.starts_with(top) => corpus.prefix().as_bytes(),
        _ => root.as_os_str().as_encoded_bytes(),
    };
    let name = format!("writing-{}.jsonl", &sha256_hex(name)[..16]);
    RecordFile::new(state.join(name), root)
}

/// Finishes or undoes what a command was writing when it was killed.
pub fn recover(corpus: &Corpus) -> anyhow::Result<()> {
    tell_of_recovery(record_file(corpus).recover())
}

fn tell_of_recovery(recovery: Result<Option<Recovery>, WriteError>) -> anyhow::Result<()> {
    const STOPPED: &str = "an earlier corpus command was stopped while it was writing";
    match recovery.with_context(|| format!("{STOPPED}, and its work cannot be ended"))? {
        None => {}
        Some(Recovery::Running) => {
            terminal::warning(
                "another corpus command is writing files now, so some may still change",
            );
        }
        Some(Recovery::Finished) => {
            terminal::note(&format!("{STOPPED}; its change is now complete"))
        }
        Some(Recovery::Undone) => terminal::note(&format!("{STOPPED}; no file has its change now")),
        Some(Recovery::Partial(files)) => {
            let files = Vec::from_iter(files.iter().map(|file| paths::slashed(file))).join("\n  ");
            terminal::warning(&format!(
                "{STOPPED}, and files were edited since; its change is now in all files but these:\n  {files}"
            ));
        }
    }
    Ok(())
}

/// A transaction that the next command ends if this one is killed.
fn transaction(turn: Turn) -> anyhow::Result<Transaction> {
    // A user may be allowed to write documents, and nothing else.
    let warn = |error: &WriteError| {
        terminal::warning(&format!(
            "{error}; if this command is killed, it may leave only some files changed"
        ));
    };
    if let Some(error) = turn.record_failure() {
        warn(error);
    }
    match Transaction::in_turn(turn) {
        Err(error @ WriteError::Io { .. }) => {
            warn(&error);
            Ok(Transaction::default())
        }
        outcome => Ok(outcome?),
    }
}

/// The file that a new `path` will be. Its folders that exist keep their names on disk.
fn new_file(checkout: &Checkout, corpus: &Corpus, path: &str) -> anyhow::Result<PathBuf> {
    let (folder, name) = match path.rsplit_once('/') {
        Some((folder, name)) => (checkout.file(folder).ok(), name),
        None => (Some(corpus.root().to_owned()), path),
    };
    let file = folder.and_then(|folder| paths::join(&folder, name));
    file.with_context(|| format!("no file can have the path {path} on this system"))
}

fn save(
    changes: &[&FileChange],
    turn: Turn,
    corpus: &Corpus,
    context: &Context,
) -> anyhow::Result<()> {
    if changes.is_empty() {
        return Ok(());
    }
    let checkout = context.checkout(corpus);
    let (mut transaction, mut written, mut gone) = (transaction(turn)?, HashSet::new(), Vec::new());
    for change in changes {
        if change.is_new {
            let file = Destination::file(new_file(checkout, corpus, &change.old_path)?);
            transaction.write(file.creating_folders().expecting_no_file(), &change.after)?;
            continue;
        }
        let (old, before) = (checkout.file(&change.old_path)?, change.before.clone());
        match &change.path {
            // A link and its target are one file, and get the same change.
            Some(path) if *path == change.old_path => {
                if written.insert((checkout.real_file(path), change.after.clone())) {
                    transaction.write(Destination::file(old).expecting(before), &change.after)?;
                }
                continue;
            }
            Some(path) => {
                let new = new_file(checkout, corpus, path)?;
                transaction.move_and_write((&old, before), (&new, &change.after))?;
            }
            None => transaction.remove_expecting(&old, before),
        }
        gone.push(old);
    }
    transaction.commit()?;
    // As in git, a folder goes with its last file.
    for file in gone {
        let mut folders = file.ancestors().skip(1);
        let is_needed =
            |folder| context.directory.starts_with(folder) || corpus.root().starts_with(folder);
        folders.find(|folder| is_needed(*folder) || fs::remove_dir(folder).is_err());
    }
    Ok(())
}
