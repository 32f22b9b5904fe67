//! `corpus fix`.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::anyhow;
use corpus_checks::baseline::KnownErrors;
use corpus_checks::editing::{Draft, Fixed, Objection, Wanted, fix};
use corpus_config::BASELINE_FILE;
use corpus_finding::{Finding, Place, distinct_faults};
use corpus_report::findings::one_line;
use corpus_report::text::{GOOD, counted, escape_controls};
use corpus_repository::{CheckOptions, Revision};

use super::check::require_documents;
use super::explain::Topic;
use crate::context::Context;
use crate::{Exit, writing};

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
    let snapshot = corpus.snapshot(corpus.default_revision()?)?;
    let selection = context.selection(&corpus, &*snapshot, &arguments.paths)?;
    let known = KnownErrors::load(&*snapshot)?;
    let schemas = arguments.schemas.iter();
    let options = CheckOptions {
        schemas: schemas.map(|it| context.schema_uri(&corpus, it)).collect(),
        downloads: context.downloads(Revision::Working),
        beyond_repository: selection.files.iter().any(|path| path.starts_with("../")),
        ..CheckOptions::default()
    };
    let draft = writing::draft(&corpus, &options, &selection.files)?;
    require_documents(&corpus, draft.checker(), draft.evaluation())?;

    let is_in_paths = selection.matcher();
    let has_code = |finding: &Finding| {
        let codes = &arguments.codes;
        codes.is_empty() || codes.iter().any(|topic| topic.covers(finding.code()))
    };
    let is_selected = |document: &str, finding: &Finding| {
        has_code(finding) && (is_in_paths(document) || is_in_paths(&finding.place.path))
    };
    let wanted = Wanted {
        allows_unsafe: arguments.allows_unsafe,
        is_selected: &is_selected,
        further_fix: &|_, _| None,
    };
    let fixed = fix(draft, &wanted).map_err(|reason| anyhow!("nothing was written: {reason}"))?;
    let note = "Corrected with corpus fix.";
    let Some(finished) = arguments
        .writing
        .finish(&fixed.draft, note, &corpus, context)?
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
    Ok(if rest.errors == 0 {
        Exit::Done
    } else {
        Exit::Failing
    })
}

/// What is left of the selected findings.
struct Rest {
    errors: usize,
    known: usize,
    with_unsafe_fix: usize,
    /// The number of documents that could not be checked in full.
    unchecked: usize,
    /// The entries of `corpus.baseline` that are no longer needed.
    to_prune: usize,
}

impl Rest {
    fn of(
        draft: &Draft,
        known: Option<&KnownErrors>,
        is_in_paths: &dyn Fn(&str) -> bool,
        is_selected: &dyn Fn(&str, &Finding) -> bool,
    ) -> Self {
        let evaluation = draft.evaluation();
        let recognition = known.map(|known| known.recognize(draft.checker(), evaluation));
        let is_known = |it: &Finding| {
            recognition
                .as_ref()
                .is_some_and(|all| all.listing(it).is_some())
        };
        let mut findings = Vec::new();
        for result in evaluation.results() {
            let own = evaluation.findings_of(result);
            findings.extend(own.filter(|it| is_selected(&result.path, it)));
        }
        // A fault of a schema is one finding, however many documents it concerns.
        let mut causes = HashSet::new();
        findings.retain(|it| !it.is_about_schema() || causes.insert((it.cause, is_known(it))));
        let faults = distinct_faults(findings);
        let count =
            |test: &dyn Fn(&Finding) -> bool| faults.iter().filter(|it| test(it.finding)).count();
        let all = evaluation.findings_with_fixes();
        let with_unsafe_fix = all.iter().filter(|(document, it)| {
            is_selected(document, it) && it.automatic_fix().is_some_and(|fix| !fix.safe)
        });
        Self {
            errors: count(&|it| it.is_error() && !is_known(it)),
            known: count(&is_known),
            with_unsafe_fix: distinct_faults(with_unsafe_fix.map(|(_, it)| &**it)).len(),
            unchecked: evaluation
                .documents()
                .filter(|it| it.is_unchecked() && is_in_paths(&it.path))
                .count(),
            to_prune: recognition.as_ref().map_or(0, |it| it.fixed()),
        }
    }
}

fn write_fixes(fixed: &Fixed, out: &mut dyn Write) -> io::Result<()> {
    let line = |verb: &str, finding: &Finding, title: &str| {
        let Place { path, line, column } = &finding.place;
        let text = format!(
            "{path}:{line}:{column}: {verb}[{}]: {title}",
            finding.code_name()
        );
        escape_controls(&text).into_owned()
    };
    for applied in &fixed.applied {
        writeln!(out, "{}", line("fixed", &applied.finding, &applied.title))?;
    }
    for rejected in &fixed.rejected {
        let reason = match &rejected.reason {
            Objection::Brings(other) => format!("it would bring {}", one_line(other)),
            Objection::Uncovers(other) => format!("first fix {}", one_line(other)),
            Objection::Impossible(reason) => escape_controls(reason).into_owned(),
            _ => "the finding would still be there".to_owned(),
        };
        let line = line("not fixed", &rejected.finding, &rejected.title);
        writeln!(out, "{line}\n    {reason}")?;
    }
    Ok(())
}

fn write_summary(
    fixed: &Fixed,
    rest: &Rest,
    arguments: &Arguments,
    out: &mut dyn Write,
) -> io::Result<()> {
    let fixes = match fixed.applied.len() {
        1 => "1 fix".to_owned(),
        count => format!("{count} fixes"),
    };
    let files = counted(fixed.draft.changes().count(), "file");
    let mut sentences = vec![if fixed.applied.is_empty() {
        "Nothing was fixed.".to_owned()
    } else if arguments.writing.diff {
        format!("The diff has {fixes} in {files}. Nothing was written.")
    } else {
        format!("{GOOD}Made {fixes}{GOOD:#} in {files}.")
    }];
    sentences.push(match rest.errors {
        0 if rest.known > 0 => format!("Left: {}.", counted(rest.known, "known error")),
        0 => "No error is left.".to_owned(),
        errors => format!(
            "Left: {}, which `corpus check` shows.",
            counted(errors, "error")
        ),
    });
    if rest.unchecked > 0 {
        let documents = counted(rest.unchecked, "document");
        sentences.push(format!("{documents} could not be checked in full."));
    }
    if !arguments.allows_unsafe && rest.with_unsafe_fix > 0 {
        sentences.push(format!(
            "`corpus fix --unsafe --diff` shows fixes for {} that you must read first.",
            counted(rest.with_unsafe_fix, "finding")
        ));
    }
    if rest.to_prune > 0 && !arguments.writing.diff {
        sentences.push(format!(
            "To update {BASELINE_FILE}, run `corpus baseline --prune`."
        ));
    }
    writeln!(out, "{}", sentences.join(" "))
}
