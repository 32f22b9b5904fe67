//! What `corpus fix` says: each fix, and what is left.

use std::collections::HashSet;
use std::io::{self, Write};

use corpus_checks::baseline::KnownErrors;
use corpus_checks::editing::{Draft, Fixed, Objection};
use corpus_config::BASELINE_FILE;
use corpus_finding::{Finding, Place, distinct_faults};
use corpus_report::findings::one_line;
use corpus_report::text::{GOOD, counted, escape_controls};

use super::Arguments;

/// What is left of the selected findings.
pub struct Rest {
    pub errors: usize,
    known: usize,
    with_unsafe_fix: usize,
    /// The number of documents that could not be checked in full.
    unchecked: usize,
    /// The entries of `corpus.baseline` that are no longer needed.
    to_prune: usize,
}

impl Rest {
    pub fn of(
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

pub fn write_fixes(fixed: &Fixed, out: &mut dyn Write) -> io::Result<()> {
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

pub fn write_summary(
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
