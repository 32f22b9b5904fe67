//! The sentences that end a list of findings.

use corpus_config::BASELINE_FILE;
use corpus_finding::{Fault, Finding, Listing, Severity, distinct_faults};

use super::CheckReport;
use crate::text::{GOOD, counted, escape_controls, severity_style};

/// The counts of `faults`, which were shown, and of what was not shown or not checked.
pub(super) fn sentences(report: &CheckReport<'_>, faults: &[Fault<'_>]) -> String {
    let mut sentences = vec![verdict(report, faults)];
    let unfixed = faults.iter().filter(|it| is_unfixed(it.finding)).count();
    if unfixed > 0 {
        let (style, errors) = (severity_style(Severity::Error), counted(unfixed, "error"));
        sentences.push(format!(
            "Still to fix: {style}{errors}{style:#} from earlier pushes."
        ));
    }
    sentences.extend(not_shown(report));
    if report.summary.unchecked > 0 {
        let documents = counted(report.summary.unchecked, "document");
        sentences.push(format!("{documents} could not be checked in full."));
    }
    if let Some(count) = report.made_to_fail {
        let documents = if count == 0 {
            "no document".to_owned()
        } else {
            counted(count, "document")
        };
        sentences.push(format!("The change to the rules makes {documents} fail."));
    }
    let known = distinct_faults(report.old().filter(|finding| finding.is_known())).len();
    if known == 0 {
        return sentences.join(" ");
    }
    format!(
        "Not shown: {} from {BASELINE_FILE}. `corpus check --no-baseline` shows all errors.\n{}",
        counted(known, "known error"),
        sentences.join(" ")
    )
}

/// How many of `faults` have a fix, and how to apply it.
pub(super) fn fixable(faults: &[Fault<'_>]) -> Option<String> {
    let fixes = faults
        .iter()
        .filter_map(|fault| fault.finding.automatic_fix());
    let (safe, others): (Vec<_>, Vec<_>) = fixes.partition(|fix| fix.safe);
    Some(match (safe.len(), others.len()) {
        (0, 0) => return None,
        (safe, 0) => format!("{safe} can be fixed with `corpus fix`."),
        (0, others) => format!("{others} may be fixed with `corpus fix --unsafe`."),
        (safe, others) => format!(
            "{safe} can be fixed with `corpus fix`, and {others} more perhaps with `--unsafe`."
        ),
    })
}

fn is_unfixed(finding: &Finding) -> bool {
    finding.listing() == Some(Listing::Unfixed)
}

fn verdict(report: &CheckReport<'_>, faults: &[Fault<'_>]) -> String {
    let count = |severity| {
        let has_it =
            |fault: &&Fault<'_>| fault.finding.severity == severity && !is_unfixed(fault.finding);
        faults.iter().filter(has_it).count()
    };
    let new = if report.since.is_some() { "new " } else { "" };
    let has_known = report.findings.iter().any(Finding::is_known);
    let kind = if has_known { "new " } else { new };
    let (style, errors) = match count(Severity::Error) {
        0 => (GOOD, format!("no {kind}errors")),
        errors => (
            severity_style(Severity::Error),
            counted(errors, &format!("{kind}error")),
        ),
    };
    let warnings = match count(Severity::Warning) {
        0 => String::new(),
        warnings => format!(", {}", counted(warnings, &format!("{new}warning"))),
    };
    let since = report
        .since
        .map(|since| format!(" since {}", escape_controls(since)));
    format!(
        "Checked {}: {style}{errors}{style:#}{warnings}{}.",
        counted(report.summary.files, "document"),
        since.unwrap_or_default()
    )
}

fn not_shown(report: &CheckReport<'_>) -> Option<String> {
    let old_errors = report.old().filter(|it| it.is_error() && !it.is_known());
    let old_errors = distinct_faults(old_errors).len();
    let listed = report.findings.iter();
    let listed_warnings = listed.filter(|finding| finding.severity == Severity::Warning);
    let hidden_warnings = report
        .summary
        .warnings
        .saturating_sub(listed_warnings.count());
    let parts: Vec<String> = [(old_errors, "old error"), (hidden_warnings, "warning")]
        .into_iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, noun)| counted(count, noun))
        .collect();
    (!parts.is_empty()).then(|| format!("Not shown: {}.", parts.join(", ")))
}
