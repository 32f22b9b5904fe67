//! `corpus status`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::bail;
use clap::ValueEnum;
use corpus_analysis::standing::Standing;
use corpus_checks::{Selection, Status};
use corpus_report::status::{Filter, Format, Reader, Source, StatusReport};
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_socket::DaemonStatus;
use corpus_store::StoredMemory;

use super::check::{warn_of_hidden_files, what_a_document_is};
use crate::context::{self, Context};
use crate::filters::{self, Filters};
use crate::writing::WHO_SETTING;
use crate::{Exit, fragments, remote, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// The files or folders to list, with one row for each document [default: a summary of the whole corpus]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Show a commit instead of the working files
    #[arg(long, value_name = "REV")]
    rev: Option<String>,
    /// Ask the daemon whose dashboard is at URL. The token is read from CORPUS_TOKEN
    #[arg(long, value_name = "URL", conflicts_with_all = ["rev", "no_cache"])]
    server: Option<String>,
    /// Read the token for --server from FILE
    #[arg(long, value_name = "FILE", requires = "server")]
    token_file: Option<PathBuf>,
    /// Do not ask the daemon, and do not read or write the cache
    #[arg(long)]
    no_cache: bool,
    /// The output format
    #[arg(long, value_enum, default_value_t = OutputFormat::Text)]
    format: OutputFormat,
    #[command(flatten)]
    filters: Filters,
    /// Look only at this track
    #[arg(long, value_name = "NAME", help_heading = filters::HEADING)]
    track: Option<String>,
    /// An entry of the document names WHO, with or without `#` or a URL before the name
    #[arg(long, value_name = "WHO", help_heading = filters::HEADING)]
    who: Option<String>,
    /// A reviewer sent the document back, and it has not moved on. With --who, it was sent back to WHO
    #[arg(long, help_heading = filters::HEADING)]
    sent_back: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum OutputFormat {
    /// A summary or, with a path or a filter, one row for each document
    Text,
    /// For scripts
    Json,
    /// For spreadsheets
    Csv,
    /// One path on each line, relative to the corpus root
    Paths,
    /// The summary as Markdown
    Markdown,
}

/// The status of the paths that were asked for, from any source.
struct Answer {
    revision: Option<String>,
    source: Source,
    status: Status,
    notices: Vec<String>,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let corpus = context.corpus()?;
    let answer = match &arguments.server {
        Some(url) => from_server(url, &arguments, &corpus, context)?,
        None => from_here(&arguments, &corpus, context)?,
    };
    let filter = arguments.filters.with(arguments.track, arguments.who);
    filter.check(&answer.status)?;
    let is_whole =
        filter == Filter::default() && arguments.paths.is_empty() && !arguments.sent_back;
    let mut reader = Reader::default();
    reader.names = own_names(&corpus);
    reader.wants_only_sent_back = arguments.sent_back;
    let format = match arguments.format {
        OutputFormat::Text if is_whole => Format::Summary,
        OutputFormat::Text => Format::Rows,
        OutputFormat::Json => Format::Json,
        OutputFormat::Csv => Format::Csv,
        OutputFormat::Paths => Format::Paths,
        OutputFormat::Markdown => Format::Markdown,
    };
    let mut out: Box<dyn Write> = match arguments.format {
        OutputFormat::Text => Box::new(terminal::output()),
        _ => Box::new(terminal::raw_output()),
    };
    let report = StatusReport {
        revision: answer.revision.as_deref(),
        source: answer.source,
        status: &answer.status,
        notices: &answer.notices,
        now: jiff::Timestamp::now(),
    };
    report.write_for(&reader, &filter, format, &mut out)?;
    out.flush()?;
    // Freeing a whole corpus takes a noticeable part of the run, and the process ends here.
    std::mem::forget(answer.status);
    Ok(Exit::Done)
}

/// How entries and commits name the user.
fn own_names(corpus: &Corpus) -> Vec<String> {
    let setting = |name| corpus.git()?.setting(name).ok()?;
    let pointers = setting(WHO_SETTING).unwrap_or_default();
    let pointers = pointers.split_whitespace().map(str::to_owned);
    pointers.chain(setting("user.name")).collect()
}

fn has_any(status: &Status, selection: &Selection) -> bool {
    let is_selected = selection.matcher();
    status
        .documents
        .iter()
        .any(|document| is_selected(&document.path))
}

fn narrowed(mut status: Status, selection: &Selection) -> Status {
    let is_selected = selection.matcher();
    status
        .documents
        .retain(|document| is_selected(&document.path));
    status
}

fn from_server(
    url: &str,
    arguments: &Arguments,
    corpus: &Corpus,
    context: &Context,
) -> anyhow::Result<Answer> {
    let token_file = arguments.token_file.as_ref().map(|file| context.file(file));
    let remote = remote::status(url, token_file.as_deref())?;
    // Only the server knows which of the paths are files and which are folders.
    let both = |paths: Vec<String>| Selection {
        files: paths.clone(),
        folders: paths,
    };
    let mut paths = Vec::new();
    let here = corpus.snapshot(corpus.default_revision()?)?;
    for argument in &arguments.paths {
        paths.extend(context.paths(corpus, &*here, argument)?);
    }
    if let Some(path) = paths
        .iter()
        .find(|path| !has_any(&remote.status, &both(vec![path.to_string()])))
    {
        bail!("no document matched {path} on the server");
    } else if remote.status.documents.is_empty() {
        bail!("no document matched on the server");
    }
    Ok(Answer {
        revision: remote.revision,
        source: Source::Daemon,
        status: narrowed(remote.status, &both(paths)),
        notices: remote.notices,
    })
}

/// The local daemon's answer, if it is the one that a check would give.
fn from_daemon(
    arguments: &Arguments,
    corpus: &Corpus,
    revision: Revision,
    selection: &Selection,
) -> Option<DaemonStatus> {
    if arguments.no_cache || (arguments.rev.is_some() && !corpus.is_bare()) {
        return None;
    }
    let daemon = corpus_socket::status(corpus)
        .filter(|daemon| arguments.rev.is_none() || daemon.revision == revision)?;
    // A file that is named is a document for this once, and the daemon may not count it as one.
    let is_known = |path: &String| {
        daemon
            .status
            .documents
            .binary_search_by(|document| document.path.cmp(path))
            .is_ok()
    };
    (selection.files.iter().all(is_known) && has_any(&daemon.status, selection)).then_some(daemon)
}

fn from_here(arguments: &Arguments, corpus: &Corpus, context: &Context) -> anyhow::Result<Answer> {
    let revision = context::revision(corpus, arguments.rev.as_deref())?;
    warn_of_hidden_files(corpus, revision);
    let selection = context.selection(corpus, &*corpus.snapshot(revision)?, &arguments.paths)?;
    let commit = |revision| {
        if let Revision::Commit(commit) = revision {
            Some(commit.to_string())
        } else {
            None
        }
    };
    if let Some(daemon) = from_daemon(arguments, corpus, revision, &selection)
        && (context.offline || !daemon.lacks_downloads)
    {
        let status = narrowed(daemon.status, &selection);
        return Ok(Answer {
            revision: commit(daemon.revision),
            source: Source::Daemon,
            status,
            notices: daemon.notices,
        });
    }
    let options = CheckOptions {
        no_cache: arguments.no_cache,
        ..context.options_for(revision, &selection)
    };
    let checker = corpus.checker(revision, &options)?;
    let selection = fragments::through_documents(selection, &checker)?;
    let evaluation = corpus.unless_objects_missing(terminal::with_progress(|progress| {
        StoredMemory::new(corpus, &options).check_part(&checker, &selection, progress)
    }))?;
    let Standing {
        status, notices, ..
    } = Standing::of(corpus, revision, &evaluation, &options);
    if status.documents.is_empty() {
        bail!(
            "no document matched in {}; {}",
            corpus.root().display(),
            what_a_document_is(&checker)
        );
    }
    std::mem::forget((evaluation, checker));
    Ok(Answer {
        revision: commit(revision),
        source: Source::Direct,
        status,
        notices: [notices, corpus.notices()].concat(),
    })
}
