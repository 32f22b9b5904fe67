//! `corpus ci`.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, bail};
use corpus_analysis::standing::Standing;
use corpus_checks::change::invalid_rules;
use corpus_ci::{Base, CiError, Host, Job, Judgement, Remote};
use corpus_config::{BASELINE_FILE, CORPUS_FILE};
use corpus_files::{Destination, Transaction};
use corpus_report::findings::{CheckReport, Format, Layout, Links, annotation};
use corpus_report::status::{self, Filter, Source, StatusReport};
use corpus_report::text::counted;
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_snapshot::StoreError;

use super::check::{self, require_documents};
use crate::context::{self, Context};
use crate::{Exit, terminal};

/// GitHub drops a summary of more than 1 MiB.
const ROWS_IN_SUMMARY: usize = 100;

#[derive(clap::Args)]
pub struct Arguments {
    /// Compare with REV, a commit or a branch of the remote. With `none`, old errors fail too [default: what the event names]
    #[arg(long, value_name = "REV")]
    since: Option<String>,
    /// How to write the findings [default: github on GitHub and Gitea, else full]
    #[arg(long, value_parser = check::format_parser())]
    format: Option<Format>,
    /// Also write the findings to FILE as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Also write the findings to FILE as SARIF, for GitHub's code scanning
    #[arg(long, value_name = "FILE")]
    sarif: Option<PathBuf>,
    /// Also write the findings to FILE as GitLab's Code Quality report
    #[arg(long, value_name = "FILE")]
    code_quality: Option<PathBuf>,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let job = Job::detect(&context::variable)?;
    if job.as_ref().is_some_and(Job::is_deletion) {
        terminal::note("this push only deletes a branch or a tag, so there is nothing to check");
        return Ok(Exit::Done);
    }
    let format = arguments.format.unwrap_or(match &job {
        Some(job) if job.host != Host::GitLab => Format::Github,
        _ => Format::Text,
    });
    let corpus = the_corpus(context)?;
    let remote = Remote::of(corpus.require_git()?, context.offline, &terminal::warning);
    let base = match (arguments.since.as_deref(), &job) {
        (Some("none"), _) => Base::default(),
        (None | Some(""), Some(job)) => Base::of_job(job, &remote)?,
        (None | Some(""), None) => bail!(
            "this is not a job of GitHub Actions, GitLab CI, Gitea or Forgejo; name the commit to compare with, as in `corpus ci --since main`"
        ),
        (Some(since), _) => Base::named(since, &remote)?,
    };
    let open = || Ok(Corpus::discover(corpus.root(), corpus.config_file())?.with_hidden_files());
    let options = context.options(Revision::Working);
    let judgement = corpus_ci::judge(&open, &base, &remote, &options).inspect_err(|error| {
        if let (CiError::Store(StoreError::Config(error)), Format::Github) = (error, format) {
            let line = annotation(&invalid_rules(error.clone()), corpus.prefix());
            let _ = writeln!(io::stdout(), "{line}");
        }
    })?;
    let Judgement {
        checker,
        evaluation,
        findings,
        ..
    } = &judgement;
    super::explain::warn_of_unknown_codes(checker.rules().config());
    if !check::has_new_errors(findings) {
        require_documents(&corpus, checker, evaluation)?;
    }
    let report = CheckReport {
        findings,
        summary: evaluation.summary(findings),
        evaluation,
        snapshot: &**checker.snapshot(),
        prefix: corpus.prefix(),
        since: judgement.since.as_deref(),
        made_to_fail: judgement.made_to_fail,
    };
    check::write(&report, format, check::layout(&corpus))?;
    let advice = advice(&judgement, &report);
    advice.iter().for_each(|sentence| terminal::note(sentence));
    write_files(&arguments, &report, context)?;
    if let Some(file) = job.and_then(|job| job.summary_file)
        && let Err(error) = append_summary(&file, &report, advice.as_deref(), &corpus)
    {
        terminal::warning(&format!("cannot write {}: {error:#}", file.display()));
    }
    Ok(Exit::of(&report))
}

/// A job starts at the top of the repository, wherever the corpus is.
fn the_corpus(context: &Context) -> anyhow::Result<Corpus> {
    let mut corpora = context.corpora()?;
    if corpora.len() > 1 {
        let folders = Vec::from_iter(corpora.iter().map(Corpus::prefix)).join(", ");
        bail!(
            "these folders each have a {CORPUS_FILE}: {folders}; run `corpus -C FOLDER ci` for each"
        );
    }
    corpora.pop().context("there is no corpus")
}

fn advice(judgement: &Judgement, report: &CheckReport<'_>) -> Option<String> {
    match judgement.fixed {
        Some(0) => None,
        Some(fixed) => Some(format!(
            "{BASELINE_FILE} still lists {} that you have fixed. To update it, run `corpus baseline --prune`.",
            counted(fixed, "error")
        )),
        None => report.failures().next().map(|_| {
            format!(
                "There is no {BASELINE_FILE}, so the next push will pass even if these errors are still there. To change that, fix them, run `corpus baseline` and commit the file."
            )
        }),
    }
}

/// These are written after the check, which would take an empty `.xml` file for a document.
fn write_files(
    arguments: &Arguments,
    report: &CheckReport<'_>,
    context: &Context,
) -> anyhow::Result<()> {
    let mut transaction = Transaction::default();
    for (file, format) in [
        (&arguments.junit, Format::Junit),
        (&arguments.sarif, Format::Sarif),
        (&arguments.code_quality, Format::Gitlab),
    ] {
        if let Some(file) = file {
            let mut bytes = Vec::new();
            report.write(format, &mut bytes)?;
            let destination = Destination::file(context.file(file));
            transaction.write(destination.creating_folders(), &bytes)?;
        }
    }
    Ok(transaction.commit()?)
}

fn append_summary(
    file: &Path,
    report: &CheckReport<'_>,
    advice: Option<&str>,
    corpus: &Corpus,
) -> anyhow::Result<()> {
    let commit = corpus.require_git()?.head()?.map(|head| head.to_string());
    let template = corpus_ci::link_template(&context::variable);
    let mut layout = Layout::default();
    layout.most_rows = ROWS_IN_SUMMARY;
    layout.links = Links::new(template.as_deref(), commit.as_deref(), corpus.prefix()).ok();

    let has_passed = Exit::of(report) == Exit::Done;
    let verdict = if has_passed { "passed" } else { "failed" };
    let mut page = format!("## The check {verdict}\n\n").into_bytes();
    report.write_with(Format::Markdown, &layout, &mut page)?;
    advice.map_or(Ok(()), |advice| writeln!(page, "\n{advice}"))?;
    writeln!(page)?;
    let options = CheckOptions::default();
    let standing = Standing::of(
        corpus,
        corpus.default_revision()?,
        report.evaluation,
        &options,
    );
    let status = StatusReport {
        revision: commit.as_deref(),
        source: Source::Direct,
        status: &standing.status,
        notices: &standing.notices,
        now: jiff::Timestamp::now(),
    };
    status.write(&Filter::default(), status::Format::Markdown, &mut page)?;
    // Earlier commands of the same step may have written to it.
    let mut file = OpenOptions::new().append(true).create(true).open(file)?;
    Ok(file.write_all(&page)?)
}
