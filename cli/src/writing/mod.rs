//! What the commands that change documents share: the start of a draft, and its way to the disk.

mod disk;

use std::io::{self, Write};

use anyhow::{anyhow, bail};
use clap::builder::NonEmptyStringValueParser;
use corpus_checks::editing::{Amendment, Draft, Finished, Refusal};
use corpus_checks::{Checker, Finding, Selection};
use corpus_finding::Code;
use corpus_report::findings::one_line;
use corpus_report::text::{counted, escape_controls};
use corpus_repository::{CheckOptions, Corpus};
use corpus_store::StoredMemory;

pub use self::disk::{Writer, recover};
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
pub fn draft(
    corpus: &Corpus,
    checker: Checker,
    options: &CheckOptions,
    named: Vec<String>,
) -> anyhow::Result<Draft> {
    if corpus.lacks_hidden_files() {
        bail!(
            "this is a sparse checkout, so a change could break files that are not here; run `git sparse-checkout disable`"
        );
    }
    let selection = Selection {
        folders: Vec::from_iter((!named.is_empty()).then(String::new)),
        files: named,
    };
    let evaluation = terminal::with_progress(|progress| {
        StoredMemory::new(corpus, options).check(&checker, &selection, progress)
    })?;
    let environment = corpus.environment(options);
    let draft = Draft::new(checker, evaluation, selection, environment);
    Ok(draft.with_committed(corpus.committed_snapshots()?))
}

/// Where a command says what it did. With `--diff`, standard output has only the diff. Flush it.
pub fn output(is_diff: bool) -> Box<dyn Write> {
    if is_diff {
        Box::new(anstream::stderr())
    } else {
        Box::new(terminal::output())
    }
}

impl Options {
    /// See [`output`].
    pub fn output(&self) -> Box<dyn Write> {
        output(self.diff)
    }

    /// Writes `draft`, or prints its diff. `note` is the text of the entry that an approved document gets.
    ///
    /// If the change would bring an error, it says so and gives `None`.
    pub fn finish(
        &self,
        writer: Writer,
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
        writer.write(finished.draft.changes(), corpus, context)?;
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
