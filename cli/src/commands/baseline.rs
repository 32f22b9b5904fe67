//! `corpus baseline`.

use std::fs;
use std::io::{self, ErrorKind, Write};

use anyhow::{Context as _, bail};
use corpus_checks::baseline::{KnownErrors, Recorded, Recording};
use corpus_checks::{Evaluation, FileResult};
use corpus_config::BASELINE_FILE;
use corpus_files::{Destination, Links};
use corpus_report::findings::one_line;
use corpus_report::text::{GOOD, counted};
use corpus_repository::Revision;

use super::check::evaluate_all;
use crate::context::Context;
use crate::{Exit, terminal, unchecked};

const EXAMPLES: usize = 3;

#[derive(clap::Args)]
pub struct Arguments {
    /// Only remove the errors that have been fixed, and add none
    #[arg(long)]
    prune: bool,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let corpus = context.corpus()?.with_hidden_files();
    if corpus.is_bare() {
        bail!("a bare repository has no working files; run `corpus baseline` in a clone");
    }
    let file = corpus.root().join(BASELINE_FILE);
    let old = match fs::read(&file) {
        Err(error) if error.kind() == ErrorKind::NotFound && arguments.prune => {
            bail!("there is no {BASELINE_FILE} to prune; `corpus baseline` writes one")
        }
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        read => Some(read.with_context(|| format!("cannot read {}", file.display()))?),
    };
    let known = old.as_deref().map(KnownErrors::parse_merged).transpose()?;
    let options = context.options(Revision::Working);
    let checker = corpus.checker(Revision::Working, &options)?;
    let evaluation = evaluate_all(&corpus, &checker, &options)?;
    let recording = if arguments.prune {
        Recording::Pruning
    } else {
        Recording::Everything
    };
    let known = known.unwrap_or_default();
    let recorded = known.recognize(&checker, &evaluation).record(recording);

    let text = recorded.known.text();
    let is_changed = old.as_deref() != Some(text.as_bytes());
    if is_changed {
        let destination = Destination::file(&file).links(Links::Replace);
        let destination = match old {
            Some(old) if !file.is_symlink() => destination.expecting(old),
            Some(_) => destination,
            None => destination.expecting_no_file(),
        };
        corpus_files::write(destination, text.as_bytes())?;
    }
    let mut out = terminal::output();
    let errors = counted(recorded.known.len(), "known error");
    if is_changed {
        let Recorded { added, removed, .. } = recorded;
        writeln!(
            out,
            "{GOOD}Wrote {BASELINE_FILE}{GOOD:#} with {errors}: {added} added, {removed} removed. Commit the file."
        )?;
    } else {
        writeln!(out, "{BASELINE_FILE} is up to date, with {errors}.")?;
    }
    write_gaps(&recorded, &evaluation, recording, &mut out)?;
    out.flush()?;
    unchecked::warn_of_documents(evaluation.documents());
    Ok(Exit::Done)
}

/// Tells what the file does not cover.
pub(super) fn write_gaps(
    recorded: &Recorded,
    evaluation: &Evaluation,
    recording: Recording,
    out: &mut impl Write,
) -> io::Result<()> {
    let documents = evaluation.documents();
    let is_parsed = |it: &FileResult| it.document.iter().all(|it| it.parsed);
    let unseen = documents.filter(|it| it.is_unchecked() || !is_parsed(it));
    match unseen.count() {
        0 => {}
        count => writeln!(
            out,
            "{} could not be checked in full. The errors that this hides will fail when they appear.",
            counted(count, "document")
        )?,
    }
    if recorded.unverified > 0 {
        let errors = counted(recorded.unverified, "known error");
        writeln!(out, "The file keeps {errors} that could not be looked for.")?;
    }
    if recorded.unlisted.is_empty() {
        return Ok(());
    }
    let errors = counted(recorded.unlisted.len(), "error");
    if recording == Recording::Pruning {
        return writeln!(out, "`corpus check` still fails with {errors}.");
    }
    writeln!(
        out,
        "`corpus check` still fails with {errors}, because a broken or missing schema, and a file that is unreadable or too large, are never listed:"
    )?;
    let mut examples = recorded.unlisted.iter().take(EXAMPLES);
    examples.try_for_each(|finding| writeln!(out, "  {}", one_line(finding)))
}
