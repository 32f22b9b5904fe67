//! `corpus check`.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use anyhow::bail;
use clap::ValueEnum;
use corpus_checks::Checker;
use corpus_checks::change::Verdict;
use corpus_config::FAMILIES;
use corpus_report::findings::{CheckReport, Format};
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_store::StoredMemory;

use crate::context::Context;
use crate::{Exit, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files or folders to check [default: the whole corpus]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Check a commit in place of the working files
    #[arg(long, value_name = "REV", conflicts_with = "staged")]
    rev: Option<String>,
    /// Check what is staged for the next commit
    #[arg(long)]
    staged: bool,
    /// Judge as the push gate would: only what is new since REV fails
    ///
    /// `REV...` means the commit at which this branch left REV. Repeat the option to name other
    /// accepted branches that were merged in.
    #[arg(long, value_name = "REV")]
    since: Vec<String>,
    /// Use this schema in place of the documents' own (repeatable)
    #[arg(long = "schema", value_name = "FILE")]
    schemas: Vec<String>,
    /// Run only these checks; xml and schema always run
    #[arg(long, value_name = "FAMILY", value_delimiter = ',', value_parser = FAMILIES)]
    only: Vec<String>,
    /// Neither use nor keep earlier results
    #[arg(long)]
    no_cache: bool,
    /// How to write the findings
    #[arg(long, value_enum, default_value_t = OutputFormat::Text)]
    format: OutputFormat,
}

#[derive(Clone, Copy, ValueEnum)]
enum OutputFormat {
    /// A line for each finding and its hint; on a terminal, with its source line
    Text,
    /// Always with source lines
    Full,
    /// For scripts
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// For code scanning
    Sarif,
    /// For the test reports of CI systems
    Junit,
}

impl OutputFormat {
    fn resolve(self) -> Format {
        match self {
            Self::Text if !std::io::IsTerminal::is_terminal(&std::io::stdout()) => Format::Lines,
            Self::Text | Self::Full => Format::Text,
            Self::Json => Format::Json,
            Self::Github => Format::Github,
            Self::Sarif => Format::Sarif,
            Self::Junit => Format::Junit,
        }
    }
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let corpus = context.corpus()?;
    let revision = match &arguments.rev {
        Some(name) => corpus.revision(name)?,
        None if arguments.staged => Revision::Staged,
        None => corpus.default_revision()?,
    };
    let selection = context.selection(&corpus, &*corpus.snapshot(revision)?, &arguments.paths)?;
    let options = CheckOptions {
        only: arguments.only,
        schemas: arguments
            .schemas
            .iter()
            .map(|schema| context.schema_uri(&corpus, schema))
            .collect(),
        no_cache: arguments.no_cache,
        downloads: context.downloads(revision),
        beyond_repository: selection.files.iter().any(|path| path.starts_with("../")),
    };
    let checker = corpus.checker(revision, &options)?;
    super::explain::warn_of_unknown_codes(checker.rules().config());
    let memory = StoredMemory::new(&corpus, &options);
    let since = arguments.since.first().map(String::as_str);
    let verdict = since
        .map(|_| judge(&corpus, &memory, &checker, revision, &arguments.since))
        .transpose()?;
    let evaluation =
        terminal::with_progress(|progress| memory.check(&checker, &selection, progress))?;
    let findings = match &verdict {
        Some(verdict) => verdict.mark(&evaluation, selection.matcher()),
        None => evaluation.findings(),
    };
    let report = CheckReport {
        findings: &findings,
        summary: evaluation.summary(&findings),
        evaluation: &evaluation,
        snapshot: &**checker.snapshot(),
        prefix: corpus.prefix(),
        since,
        made_to_fail: verdict.and_then(|verdict| verdict.made_to_fail),
    };
    let fails = report.failures().next().is_some();
    if report.summary.files == 0 && !(fails && since.is_some()) {
        bail!(
            "no document matched in {}; {}",
            corpus.root().display(),
            what_a_document_is(&checker)
        );
    }
    let format = arguments.format.resolve();
    let mut out: Box<dyn Write> = match format {
        Format::Lines | Format::Text | Format::Github => Box::new(terminal::output()),
        _ => Box::new(terminal::raw_output()),
    };
    match report.write(format, &mut out).and_then(|()| out.flush()) {
        // The verdict stands even if nobody reads it to the end.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => return Err(error.into()),
        _ => {}
    }
    // Freeing a whole corpus takes a noticeable part of the run, and the process ends here.
    std::mem::forget((evaluation, checker));
    Ok(if fails { Exit::Failing } else { Exit::Done })
}

pub(super) fn what_a_document_is(checker: &Checker) -> &'static str {
    match checker.rules().config().collections.is_empty() {
        true => {
            "a document is an .xml file whose root is <TEI> or <teiCorpus>, or that names a schema"
        }
        false => "compare the `files` of the collections in corpus.toml with the paths",
    }
}

/// Judges `revision` as the gate would if the server had accepted `since`, and the first was the old tip.
fn judge(
    corpus: &Corpus,
    memory: &StoredMemory<'_>,
    checker: &Checker,
    revision: Revision,
    since: &[String],
) -> anyhow::Result<Verdict> {
    let git = corpus.require_git()?;
    let accepted = since
        .iter()
        .map(|name| git.resolve(name.trim_end_matches("...")));
    let accepted = accepted.collect::<Result<Vec<_>, _>>()?;
    let is_branch = since.first().is_some_and(|name| name.ends_with("..."));
    let old_tip = accepted.first().copied().filter(|_| !is_branch);
    let tips = match revision {
        Revision::Commit(commit) => vec![commit],
        _ => git.head()?.into_iter().chain(git.merge_heads()?).collect(),
    };
    Ok(memory.judge(checker, &git.baselines(&tips, old_tip, &accepted)?, None)?)
}
