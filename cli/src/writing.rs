//! What the commands that change documents share: the start of a draft, and its way to the disk.

use std::collections::HashSet;
use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context as _, anyhow, bail};
use clap::builder::NonEmptyStringValueParser;
use corpus_checks::editing::{Amendment, Draft, Finished, Refusal};
use corpus_checks::{Finding, Selection, sha256_hex};
use corpus_files::{Destination, RecordFile, Recovery, Transaction, WriteError};
use corpus_finding::Code;
use corpus_platform::{paths, stop};
use corpus_report::findings::one_line;
use corpus_report::text::{counted, escape_controls};
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_snapshot::Checkout;
use corpus_store::StoredMemory;

use crate::context::Context;
use crate::terminal;

pub const WHO_SETTING: &str = "corpus.who";
const MOST_FINDINGS: usize = 10;

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// Print the changes as a unified diff, and write nothing
    #[arg(long)]
    pub diff: bool,
    /// Who makes the change, for the entry that an approved document gets [default: the git setting corpus.who]
    #[arg(long, value_parser = NonEmptyStringValueParser::new())]
    who: Option<String>,
}

/// The `given` editor, or else the one that git's settings name.
pub fn who(given: Option<String>, corpus: &Corpus) -> anyhow::Result<Option<String>> {
    Ok(match (given, corpus.git()) {
        (None, Some(git)) => git.setting(WHO_SETTING)?.filter(|it| !it.trim().is_empty()),
        (who, _) => who,
    })
}

/// Checks all working files, as the start of a change. The files in `named` count as documents.
pub fn draft(corpus: &Corpus, options: &CheckOptions, named: &[String]) -> anyhow::Result<Draft> {
    if corpus.is_bare() {
        bail!("a bare repository has no working files to change; run this command in a clone");
    }
    if corpus.lacks_hidden_files() {
        bail!(
            "this is a sparse checkout, so a change could break files that are not here; run `git sparse-checkout disable`"
        );
    }
    let selection = Selection {
        files: named.to_vec(),
        folders: Vec::from_iter((!named.is_empty()).then(String::new)),
    };
    let checker = corpus.checker(Revision::Working, options)?;
    let evaluation = terminal::with_progress(|progress| {
        StoredMemory::new(corpus, options).check(&checker, &selection, progress)
    })?;
    let environment = corpus.environment(options);
    Ok(Draft::new(checker, evaluation, selection, environment))
}

impl Options {
    /// Where a command says what it did. With `--diff`, standard output has only the diff. Flush it.
    pub fn output(&self) -> Box<dyn Write> {
        if self.diff {
            Box::new(anstream::stderr())
        } else {
            Box::new(terminal::output())
        }
    }

    /// Writes `draft`, or prints its diff. `note` is the text of the entry that an approved document gets.
    ///
    /// If the change would bring an error, it says so and gives `None`.
    pub fn finish(
        &self,
        draft: &Draft,
        note: &str,
        corpus: &Corpus,
        context: &Context,
    ) -> anyhow::Result<Option<Finished>> {
        let who = who(self.who.clone(), corpus)?;
        let amendment = Amendment {
            who: who.as_deref(),
            note,
            now: &jiff::ZonedDateTime::now(),
        };
        let finished = match draft.finish(amendment) {
            Ok(finished) => finished,
            Err(Refusal::Impossible(reason)) => bail!("nothing was written: {reason}"),
            Err(Refusal::Failing(findings)) => {
                let (mut out, errors) = (self.output(), counted(findings.len(), "error"));
                // The verdict stands even if nobody reads it to the end.
                let _ = write_refusals(&[findings], amendment.who, &mut out)
                    .and_then(|()| {
                        writeln!(
                            out,
                            "Nothing was written, because the change would bring {errors}."
                        )
                    })
                    .and_then(|()| out.flush());
                return Ok(None);
            }
        };
        if self.diff {
            let (mut out, is_terminal) = (terminal::raw_output(), io::stdout().is_terminal());
            for change in finished.draft.changes() {
                corpus_report::diff::write(change, is_terminal, &mut out)?;
            }
            out.flush()?;
        } else {
            stop::postponed(|| save(&finished.draft, corpus, context))
                .context("nothing was written")?;
        }
        Ok(Some(finished))
    }

    /// Tells that approved documents got an entry.
    pub fn write_amended(&self, finished: &Finished, out: &mut dyn Write) -> io::Result<()> {
        let verb = if self.diff { "would get" } else { "got" };
        match &finished.amended[..] {
            [] => Ok(()),
            [path] => {
                let path = escape_controls(path);
                writeln!(
                    out,
                    "{path} is approved, so it {verb} an entry that records the change."
                )
            }
            many => {
                let documents = counted(many.len(), "approved document");
                writeln!(out, "{documents} {verb} an entry that records the change.")
            }
        }
    }
}

/// A refusal as the error of a command.
pub fn error(refusal: Refusal) -> anyhow::Error {
    match refusal {
        Refusal::Impossible(reason) => anyhow!(reason),
        Refusal::Failing(findings) => {
            anyhow!(Vec::from_iter(findings.iter().map(one_line)).join("\n"))
        }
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
    const STOPPED: &str = "an earlier corpus command was stopped while it was writing";
    let recovery = record_file(corpus).recover();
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

/// A transaction for the working files of `corpus`, which the next command ends if this one is killed.
pub fn transaction(corpus: &Corpus) -> anyhow::Result<Transaction> {
    match Transaction::recorded(&record_file(corpus)) {
        // A user may be allowed to write documents, and nothing else.
        Err(error @ WriteError::Io { .. }) => {
            terminal::warning(&format!(
                "{error}; if this command is killed, it may leave only some files changed"
            ));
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

fn save(draft: &Draft, corpus: &Corpus, context: &Context) -> anyhow::Result<()> {
    if draft.changes().next().is_none() {
        return Ok(());
    }
    let checkout = context.checkout(corpus);
    let (mut transaction, mut written, mut gone) =
        (transaction(corpus)?, HashSet::new(), Vec::new());
    for change in draft.changes() {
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

/// Lists the errors that stand against a change, in groups.
pub fn write_refusals(
    refused: &[Vec<Finding>],
    who: Option<&str>,
    out: &mut dyn Write,
) -> io::Result<()> {
    for findings in refused {
        for finding in findings.iter().take(MOST_FINDINGS) {
            writeln!(out, "{}", one_line(finding))?;
            let hint = finding.hint.as_deref().unwrap_or_default();
            hint.lines()
                .try_for_each(|line| writeln!(out, "    {}", escape_controls(line)))?;
        }
        if findings.len() > MOST_FINDINGS {
            writeln!(out, "… and {} more", findings.len() - MOST_FINDINGS)?;
        }
    }
    let mentions_who = |finding: &Finding| {
        finding
            .message
            .split(|character: char| !character.is_alphanumeric())
            .any(|word| word == "who")
            && finding.code() != Code::HistoryRewritten
    };
    if who.is_none() && refused.iter().flatten().any(mentions_who) {
        writeln!(
            out,
            "Say who you are with --who \"#name\", or save your name with: git config {WHO_SETTING} \"#name\""
        )?;
    }
    Ok(())
}
