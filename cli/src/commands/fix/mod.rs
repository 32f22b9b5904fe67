//! `corpus fix`.

mod history;
mod output;

use std::cell::LazyCell;
use std::io::Write;
use std::path::PathBuf;

use anyhow::anyhow;
use corpus_checks::FileResult;
use corpus_checks::baseline::KnownErrors;
use corpus_checks::editing::{EarlierNames, Wanted, fix};
use corpus_finding::{Code, Finding};
use corpus_repository::{CheckOptions, Revision};

use self::output::{Rest, write_fixes, write_summary};
use super::check::require_documents;
use super::explain::Topic;
use crate::context::Context;
use crate::{Exit, terminal, unchecked, writing};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files or folders to fix [default: the whole corpus]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Also apply the first fix of every other finding. It may change text or identifiers, so read the result
    #[arg(long = "unsafe")]
    allows_unsafe: bool,
    /// Fix and count only these codes or families; `corpus explain` lists them
    #[arg(long = "code", value_name = "CODE", value_delimiter = ',', value_parser = Topic::parse)]
    codes: Vec<Topic>,
    /// Use this schema instead of the documents' own (repeatable)
    #[arg(long = "schema", value_name = "FILE")]
    schemas: Vec<String>,
    #[command(flatten)]
    writing: writing::Options,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let corpus = context.corpus()?;
    let writer = writing::Writer::start(&corpus, arguments.writing.diff)?;
    let snapshot = corpus.snapshot(corpus.default_revision()?)?;
    let selection = context.selection(&corpus, &*snapshot, &arguments.paths)?;
    let known = KnownErrors::load(&*snapshot)?;
    let schemas = arguments.schemas.iter();
    let options = CheckOptions {
        schemas: schemas.map(|it| context.schema_uri(&corpus, it)).collect(),
        ..context.options_for(Revision::Working, &selection)
    };
    let checker = corpus.checker(Revision::Working, &options)?;
    // A fragment is fixed through the documents that include it.
    let fragments = checker.fragments(&selection.files)?;
    let mut named = selection.files.clone();
    named.retain(|path| !fragments.contains_key(path));
    let draft = writing::draft(&corpus, checker, &options, named)?;
    require_documents(&corpus, draft.checker(), draft.evaluation())?;

    let is_in_paths = selection.matcher();
    let has_code = |finding: &Finding| {
        let codes = &arguments.codes;
        codes.is_empty() || codes.iter().any(|topic| topic.covers(finding.code()))
    };
    let is_selected = |document: &str, finding: &Finding| {
        has_code(finding) && (is_in_paths(document) || is_in_paths(&finding.place.path))
    };
    // The history is read only if a pointer dangles.
    let renamed = LazyCell::new(|| {
        history::renamed(&corpus, &draft).unwrap_or_else(|error| {
            terminal::warning(&format!("{error}; continuing without the git history"));
            EarlierNames::default()
        })
    });
    let further_fix = |result: &FileResult, finding: &Finding| {
        (finding.code() == Code::Dangling).then(|| renamed.fix(result, finding))?
    };
    let wanted = Wanted {
        allows_unsafe: arguments.allows_unsafe,
        is_selected: &is_selected,
        further_fix: &further_fix,
    };
    let fixed =
        fix(draft.clone(), &wanted).map_err(|reason| anyhow!("nothing was written: {reason}"))?;
    let note = "Corrected with corpus fix.";
    let Some(finished) = arguments
        .writing
        .finish(writer, &fixed.draft, note, &corpus, context)?
    else {
        return Ok(Exit::Failing);
    };

    let rest = Rest::of(&finished.draft, known.as_ref(), &is_in_paths, &is_selected);
    let mut out = arguments.writing.output();
    // The files are written and the verdict stands, even if nobody reads this to the end.
    let _ = write_fixes(&fixed, &mut out)
        .and_then(|()| arguments.writing.write_amended(&finished, &mut out))
        .and_then(|()| write_summary(&fixed, &rest, &arguments, &mut out))
        .and_then(|()| out.flush());
    let documents = finished.draft.evaluation().documents();
    unchecked::warn_of_documents(documents.filter(|it| is_in_paths(&it.path)));
    Ok(if rest.errors == 0 {
        Exit::Done
    } else {
        Exit::Failing
    })
}
