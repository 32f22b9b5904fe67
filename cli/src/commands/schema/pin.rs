//! `corpus schema pin` and `corpus schema update`.

use std::io::Write;

use anyhow::bail;
use corpus_checks::{Impact, Selection};
use corpus_config::LOCK_FILE;
use corpus_download::Downloads;
use corpus_pinning::{OldPins, PIN_FOLDER, PinChange, Pinning};
use corpus_report::schemas::write_impact;
use corpus_report::text::{counted, escape_controls};
use corpus_repository::{Corpus, Revision};

use super::Current;
use crate::context::Context;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// Show what would change, but write nothing
    #[arg(long)]
    dry_run: bool,
    /// Continue with the other URLs when one is not available
    #[arg(long)]
    keep_going: bool,
}

pub fn pin(arguments: Arguments, context: &Context) -> anyhow::Result<()> {
    let (corpus, downloads) = (context.corpus()?, context.downloads(Revision::Working));
    let pinning = terminal::with_progress(|progress| {
        Pinning::plan(&corpus, OldPins::Keep, downloads, progress)
    })?;
    carry_out(&pinning, None, &arguments, &corpus)
}

pub fn update(arguments: Arguments, context: &Context) -> anyhow::Result<()> {
    if context.offline {
        bail!(
            "`corpus schema update` must download the schemas again, so it cannot be used with --offline"
        );
    }
    let current = Current::offline(context)?;
    // This comes first, because the downloads also renew the user's cache.
    let before = current.evaluate(&Selection::default())?;
    let downloads = Downloads::afresh(terminal::note);
    let pinning = terminal::with_progress(|progress| {
        Pinning::plan(&current.corpus, OldPins::Refresh, downloads, progress)
    })?;
    // Under a schema that could not be had, a document would seem to fail although its old pin stays.
    let is_comparable = pinning
        .unpinned
        .iter()
        .all(|unpinned| unpinned.needed_by.is_empty());
    let impact = (pinning.changes_anything() && is_comparable)
        .then(|| Impact::between(&before, &pinning.evaluation));
    carry_out(&pinning, impact.as_ref(), &arguments, &current.corpus)
}

fn carry_out(
    pinning: &Pinning,
    impact: Option<&Impact>,
    arguments: &Arguments,
    corpus: &Corpus,
) -> anyhow::Result<()> {
    for file in &pinning.outside_files {
        terminal::warning(&format!(
            "{file} is outside the repository, so a server cannot read it; copy it into the repository"
        ));
    }
    let mut needed = 0;
    for unpinned in &pinning.unpinned {
        let failure = format!("{} cannot be pinned: {}", unpinned.url, unpinned.reason);
        match unpinned.needed_by.as_slice() {
            [] => terminal::warning(&format!("{failure} (no document needs it now)")),
            [only] => terminal::error(&format!("{failure} ({only} needs it)")),
            [first, others @ ..] => terminal::error(&format!(
                "{failure} ({first} and {} need it)",
                counted(others.len(), "other document")
            )),
        }
        needed += usize::from(!unpinned.needed_by.is_empty());
    }
    if needed > 0 && !arguments.keep_going {
        bail!("nothing was written; use --keep-going to pin the other URLs");
    }
    if !arguments.dry_run {
        corpus_platform::stop::postponed(|| pinning.write(corpus))?;
    }
    write_outcome(pinning, impact, arguments.dry_run)?;
    if needed > 0 {
        bail!("{} could not be pinned", counted(needed, "URL"));
    }
    Ok(())
}

fn write_outcome(
    pinning: &Pinning,
    impact: Option<&Impact>,
    is_dry_run: bool,
) -> std::io::Result<()> {
    let mut out = terminal::output();
    for (pin, change) in &pinning.pins {
        let change = match change {
            PinChange::Added => "pinned",
            PinChange::Changed => "changed",
            PinChange::Restored => "restored",
            PinChange::Unchanged => "unchanged",
            PinChange::Dropped => "dropped",
        };
        writeln!(out, "{change:>9}  {}", escape_controls(&pin.url))?;
    }
    if let Some(impact) = impact {
        writeln!(out)?;
        write_impact(impact, &mut out)?;
    }
    match (pinning.changes_anything(), is_dry_run) {
        (true, true) => writeln!(out, "Nothing was written, because of --dry-run.")?,
        (true, false) => writeln!(
            out,
            "Commit {LOCK_FILE} and {PIN_FOLDER}/, so that every clone and the server use these copies."
        )?,
        (false, _) if pinning.pins.is_empty() && pinning.unpinned.is_empty() => writeln!(
            out,
            "No schema needs anything from the web, so there is nothing to pin."
        )?,
        (false, _) => writeln!(out, "Nothing has changed.")?,
    }
    out.flush()
}
