//! `corpus check`.

mod filter;
mod framework;
mod output;
mod redirection;
mod stdin;
mod unlisted;

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::bail;
use corpus_checks::baseline::KnownErrors;
use corpus_checks::change::Verdict;
use corpus_checks::{Checker, Evaluation, Finding, Selection};
use corpus_config::family_names;
use corpus_report::findings::CheckReport;
use corpus_repository::{Accepted, CheckOptions, Corpus, Revision};
use corpus_store::StoredMemory;

use self::filter::Filter;
pub(super) use self::framework::check_unless_staged;
use self::output::Output;
pub(super) use self::output::{format_parser, layout, write};
use crate::context::Context;
use crate::{Exit, fragments, terminal};

#[derive(Default, clap::Args)]
pub struct Arguments {
    /// Files or folders to check [default: the whole corpus]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Check a commit instead of the working files
    #[arg(long, value_name = "REV", conflicts_with = "staged")]
    rev: Option<String>,
    /// Check what is staged for the next commit
    #[arg(long)]
    staged: bool,
    /// Check standard input as the file at PATH, which need not exist
    #[arg(long, value_name = "PATH", conflicts_with_all = ["paths", "rev", "staged"])]
    stdin_path: Option<PathBuf>,
    /// Judge as the push gate would: only what is new since REV fails
    ///
    /// `REV...` means the commit at which this branch left REV. Repeat the option to name other
    /// accepted branches that were merged in.
    #[arg(long, value_name = "REV")]
    since: Vec<String>,
    /// With --since: the old tip of the pushed branch, if that is not the main branch
    #[arg(long, value_name = "REV", requires = "since")]
    replaces: Option<String>,
    /// Judge as the push gate judges a first push: every error is new
    #[arg(long, conflicts_with = "since")]
    all_new: bool,
    /// Use this schema instead of the documents' own (repeatable)
    #[arg(long = "schema", value_name = "FILE")]
    schemas: Vec<String>,
    /// Run only these checks; xml and schema always run
    #[arg(long, value_name = "FAMILY", value_delimiter = ',', value_parser = family_names())]
    only: Vec<String>,
    /// Show the errors that corpus.baseline lists, and let them fail
    #[arg(long)]
    no_baseline: bool,
    /// Do not use or update the cache of earlier results
    #[arg(long)]
    no_cache: bool,
    #[command(flatten)]
    filter: Filter,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    arguments.output.validate()?;
    arguments.filter.require_running(&arguments.only)?;
    let corpus = match arguments.paths.as_slice() {
        // oXygen starts its engine in one folder, whichever edition the open file belongs to.
        [path] if arguments.output.is_for_oxygen() && path.is_absolute() => {
            context.corpus_of(path)?
        }
        _ => context.corpus()?,
    };
    check(arguments, corpus, None, context)
}

/// With `shown`, only the findings in those files count.
fn check(
    arguments: Arguments,
    mut corpus: Corpus,
    shown: Option<&HashSet<String>>,
    context: &Context,
) -> anyhow::Result<Exit> {
    let is_judged = arguments.all_new || !arguments.since.is_empty();
    if is_judged {
        corpus = corpus.with_hidden_files();
    }
    let revision = match &arguments.rev {
        Some(name) => corpus.revision(name)?,
        None if arguments.staged => Revision::Staged,
        None => corpus.default_revision()?,
    };
    warn_of_hidden_files(&corpus, revision);
    let snapshot = corpus.snapshot(revision)?;
    let selection = match &arguments.stdin_path {
        Some(path) => stdin::selection(context, &corpus, &*snapshot, path)?,
        None => context.selection(&corpus, &*snapshot, &arguments.paths)?,
    };
    let options = CheckOptions {
        only: arguments.only,
        schemas: arguments
            .schemas
            .iter()
            .map(|schema| context.schema_uri(&corpus, schema))
            .collect(),
        no_cache: arguments.no_cache,
        ..context.options_for(revision, &selection)
    };
    let mut checker = corpus.checker(revision, &options)?;
    if let (Some(_), [path]) = (&arguments.stdin_path, selection.files.as_slice()) {
        checker = stdin::checker(&corpus, &options, &checker, path)?;
    }
    if arguments.output.is_xml() && revision == Revision::Working {
        checker = redirection::without_own_output(checker, &corpus, &options)?;
    }
    let selection = fragments::through_documents(selection, &checker)?;
    let known = (!arguments.no_baseline).then(|| KnownErrors::load(&**checker.snapshot()));
    let known = corpus.unless_objects_missing(known.transpose())?.flatten();
    super::explain::warn_of_unknown_codes(checker.rules().config());
    unlisted::warn(&options.only, &arguments.filter.codes, checker.rules());
    let memory = StoredMemory::new(&corpus, &options);
    let since = arguments.since.first().map(String::as_str);
    let replaces = arguments.replaces.as_deref();
    let verdict = is_judged
        .then(|| {
            judge(
                &corpus,
                &memory,
                &checker,
                revision,
                &arguments.since,
                replaces,
            )
        })
        .transpose()?;
    let evaluation = corpus.unless_objects_missing(terminal::with_progress(|progress| {
        memory.check_part(&checker, &selection, progress)
    }))?;
    let recognition = known.as_ref().map(|it| it.recognize(&checker, &evaluation));
    let mut findings = match (&verdict, recognition) {
        (Some(verdict), recognition) => {
            let listing = |finding: &Finding| recognition.as_ref()?.listing(finding);
            verdict.mark_with(&evaluation, selection.matcher(), &listing)
        }
        (None, Some(recognition)) => recognition.findings(),
        (None, None) => evaluation.findings(),
    };
    if !has_new_errors(&findings) {
        require_documents(&corpus, &checker, &evaluation)?;
    }
    if selection.is_everything() && !is_judged {
        findings.extend(checker.unclaimed_files(&evaluation));
        Finding::sort(&mut findings);
    }
    if let Some(paths) = shown {
        findings.retain(|finding| {
            finding.is_about_schema()
                || paths.contains(finding.document_path())
                || paths.contains(&finding.place.path)
        });
    }
    let summary = arguments.filter.apply(&mut findings, &evaluation);
    let report = CheckReport {
        findings: &findings,
        summary,
        evaluation: &evaluation,
        snapshot: &**checker.snapshot(),
        prefix: corpus.prefix(),
        since,
        made_to_fail: verdict.and_then(|verdict| verdict.made_to_fail),
    };
    let exit = Exit::of(&report);
    arguments.output.write(&report, &corpus)?;
    // Freeing a whole corpus takes a noticeable part of the run, and the process ends here.
    std::mem::forget((evaluation, checker));
    Ok(exit)
}

pub(super) fn has_new_errors(findings: &[Finding]) -> bool {
    let is_new_error = |finding: &Finding| finding.is_error() && finding.new == Some(true);
    findings.iter().any(is_new_error)
}

/// Checks the whole corpus, which must have a document.
pub(super) fn evaluate_all(
    corpus: &Corpus,
    checker: &Checker,
    options: &CheckOptions,
) -> anyhow::Result<Evaluation> {
    let evaluation = corpus.unless_objects_missing(terminal::with_progress(|progress| {
        StoredMemory::new(corpus, options).check(checker, &Selection::default(), progress)
    }))?;
    require_documents(corpus, checker, &evaluation)?;
    Ok(evaluation)
}

pub(super) fn require_documents(
    corpus: &Corpus,
    checker: &Checker,
    evaluation: &Evaluation,
) -> anyhow::Result<()> {
    if evaluation.documents().next().is_none() {
        bail!(
            "no document matched in {}; {}",
            corpus.root().display(),
            what_a_document_is(checker)
        );
    }
    Ok(())
}

pub(super) fn warn_of_hidden_files(corpus: &Corpus, revision: Revision) {
    if revision == Revision::Working && corpus.lacks_hidden_files() {
        terminal::warning(
            "this is a sparse checkout, so only a part of the corpus was seen; use `--rev HEAD`, or run `git sparse-checkout disable`",
        );
    }
}

pub(super) fn what_a_document_is(checker: &Checker) -> &'static str {
    if checker.rules().config().collections.is_empty() {
        "a document is an .xml file whose root is <TEI> or <teiCorpus>, or that names a schema"
    } else {
        "compare the `files` of the collections in corpus.toml with the paths"
    }
}

/// Judges `revision` as the gate would if the server had accepted `since`, and the first was the old tip.
fn judge(
    corpus: &Corpus,
    memory: &StoredMemory<'_>,
    checker: &Checker,
    revision: Revision,
    since: &[String],
    replaces: Option<&str>,
) -> anyhow::Result<Verdict> {
    let git = corpus.require_git()?;
    let accepted = since
        .iter()
        .map(|name| git.resolve(name.trim_end_matches("...")));
    let accepted = accepted.collect::<Result<Vec<_>, _>>()?;
    let is_branch = since.first().is_some_and(|name| name.ends_with("..."));
    let old_tip = accepted.first().copied().filter(|_| !is_branch);
    let old_tip = replaces
        .map(|name| git.resolve(name))
        .transpose()?
        .or(old_tip);
    let tips = match revision {
        Revision::Commit(commit) => vec![commit],
        _ => git.head()?.into_iter().chain(git.merge_heads()?).collect(),
    };
    let accepted = Accepted::new(git, accepted.first().copied(), accepted);
    Ok(memory.judge_descent(checker, &accepted.descent(&tips, old_tip)?, None)?)
}
