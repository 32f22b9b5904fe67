//! `corpus report`.

use std::io::Write;

use anyhow::bail;
use clap::ValueEnum;
use corpus_checks::Selection;
use corpus_report::qa::{Point, QaOptions, QaReport};
use corpus_repository::CheckOptions;
use corpus_store::StoredMemory;

use super::check::what_a_document_is;
use crate::context::Context;
use crate::{Exit, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// The output format
    #[arg(long, value_enum, default_value_t = OutputFormat::Text)]
    format: OutputFormat,
    /// Show what changed since REV [default: since the last report that was mailed, or else in the last week]
    #[arg(long, value_name = "REV")]
    since: Option<String>,
    /// Report only on this collection (can be repeated)
    #[arg(long = "collection", value_name = "NAME")]
    collections: Vec<String>,
    /// Link each finding to its line, as in https://example.org/edition/blob/{commit}/{path}#L{line} [default: the first `link` in server.toml]
    #[arg(long, value_name = "URL")]
    link: Option<String>,
    /// Send each [[report]] of server.toml by mail now
    #[arg(long, conflicts_with_all = ["format", "since", "collections", "link"])]
    send: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum OutputFormat {
    /// Plain text, as in the mail
    Text,
    /// One page that needs no other files
    Html,
    /// For scripts, with every list complete
    Json,
    /// Every finding, for spreadsheets
    Csv,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let corpus = context.corpus()?.with_hidden_files();
    let revision = corpus.default_revision()?;
    let since = match &arguments.since {
        Some(name) => Some(Point::at_commit(
            &corpus,
            corpus.require_git()?.resolve(name)?,
        )?),
        None => corpus_daemon::last_report_point(&corpus),
    };
    let options = CheckOptions {
        downloads: context.downloads(revision),
        ..CheckOptions::default()
    };
    let checker = corpus.checker(revision, &options)?;
    let memory = StoredMemory::new(&corpus, &options);
    let evaluation = corpus.unless_objects_missing(terminal::with_progress(|progress| {
        memory.check(&checker, &Selection::default(), progress)
    }))?;
    if evaluation.documents().next().is_none() {
        bail!(
            "no document matched in {}; {}",
            corpus.root().display(),
            what_a_document_is(&checker)
        );
    }
    let mut out = terminal::raw_output();
    if arguments.send {
        writeln!(
            out,
            "{}",
            corpus_daemon::send_reports_now(&corpus, &evaluation, revision)?.join("\n")
        )?;
        return Ok(out.flush().map(|()| Exit::Done)?);
    }
    let configured_link = || {
        corpus
            .server()
            .ok()?
            .reports
            .iter()
            .find_map(|report| report.link.as_deref().cloned())
    };
    let options = QaOptions {
        since,
        collections: arguments.collections,
        link: arguments.link.or_else(configured_link),
        now: jiff::ZonedDateTime::now(),
    };
    let report = QaReport::build(&corpus, &evaluation, revision, &options);
    let report = corpus.unless_objects_missing(report)?;
    let written = match arguments.format {
        OutputFormat::Text => report.text(),
        OutputFormat::Html => report.html(),
        OutputFormat::Json => report.json(),
        OutputFormat::Csv => report.csv(),
    };
    out.write_all(written.as_bytes())?;
    out.flush()?;
    Ok(Exit::Done)
}
