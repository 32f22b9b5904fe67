//! What the commands that change documents share: the start of a draft, and its way to the disk.

use std::collections::HashSet;
use std::io::{self, IsTerminal, Write};

use anyhow::{Context as _, bail};
use clap::builder::NonEmptyStringValueParser;
use corpus_checks::editing::{Amendment, Draft, Finished, Refusal};
use corpus_checks::{Finding, Selection};
use corpus_files::{Destination, Transaction};
use corpus_platform::stop;
use corpus_report::findings::one_line;
use corpus_report::text::{counted, escape_controls};
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_store::StoredMemory;

use crate::context::Context;
use crate::terminal;

const WHO_SETTING: &str = "corpus.who";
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

fn save(draft: &Draft, corpus: &Corpus, context: &Context) -> anyhow::Result<()> {
    let checkout = context.checkout(corpus);
    let (mut transaction, mut written) = (Transaction::default(), HashSet::new());
    for change in draft.changes() {
        let old = checkout.file(&change.old_path)?;
        match &change.path {
            // A link and its target are one file, and get the same change.
            Some(path) if *path == change.old_path => {
                if written.insert((checkout.real_file(path), change.after.clone())) {
                    let destination = Destination::file(old).expecting(change.before.clone());
                    transaction.write(destination, &change.after)?;
                }
            }
            Some(path) => {
                let destination = Destination::file(checkout.file(path)?).expecting_no_file();
                transaction.write(destination.creating_folders(), &change.after)?;
                transaction.remove(&old);
            }
            None => transaction.remove(&old),
        }
    }
    Ok(transaction.commit()?)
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
    };
    if who.is_none() && refused.iter().flatten().any(mentions_who) {
        writeln!(
            out,
            "Say who you are with --who \"#name\", or save your name with: git config {WHO_SETTING} \"#name\""
        )?;
    }
    Ok(())
}
