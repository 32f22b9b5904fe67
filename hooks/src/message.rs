//! What a hook tells the person: at most a screenful.

use std::collections::BTreeSet;
use std::sync::Arc;

use corpus_checks::change::Verdict;
use corpus_checks::{Finding, Severity, Snapshot};
use corpus_config::Block;
use corpus_report::findings::{SourceLines, one_line};
use corpus_report::text::{counted, inert, shortened};
use corpus_state::Outcome;

const SCREEN_WIDTH: usize = 100;
/// The rows of a screen that findings may fill. The rest is for what stands around them.
const ROWS_FOR_ERRORS: usize = 16;
const ROWS_FOR_WARNINGS: usize = 6;
/// With more findings than this, their source lines would crowd the others out.
const MOST_WITH_SOURCE: usize = 3;

/// The verdict on one ref, or on the index.
pub(crate) struct Judged {
    pub name: String,
    pub verdict: Verdict,
    pub snapshot: Arc<dyn Snapshot>,
    /// Whether it builds on nothing that was accepted.
    pub is_first: bool,
}

pub(crate) fn line(text: &str) -> String {
    format!("corpus: {}", inert(&shortened(text, 4 * SCREEN_WIDTH)))
}

pub(crate) fn failure(cause: &str) -> Vec<String> {
    vec![
        line("the push was refused because the gate could not check it. This is not your fault."),
        line(&format!("cause: {cause}")),
        line(
            "please tell the administrator, who should mend that and confirm with `corpus check` in the server's repository.",
        ),
    ]
}

pub(crate) fn push(tips: &[Judged], block: Block, outcome: Outcome) -> Vec<String> {
    let fate = match outcome {
        Outcome::Overridden => "was accepted by override, which is recorded, although it has",
        Outcome::Advised => "was accepted, since this gate only advises, but has",
        _ => "was refused because of",
    };
    let mut lines = verdicts(tips, block, &format!("the push {fate}"));
    if outcome == Outcome::Refused {
        let is_first = tips.iter().any(|tip| tip.is_first);
        lines.extend(is_first.then(|| line("this builds on nothing that the server has accepted, so every error in it counts as new.")));
        lines.push(line("mend these, commit and push again. `corpus check` lists them, and `corpus explain CODE` helps."));
    }
    lines
}

/// `opening` is the start of a sentence that ends in the number of errors.
pub(crate) fn verdicts(tips: &[Judged], block: Block, opening: &str) -> Vec<String> {
    let of_each = |select: &dyn Fn(&Verdict) -> Vec<&Finding>| -> Vec<(&Judged, &Finding)> {
        tips.iter()
            .flat_map(|tip| {
                select(&tip.verdict)
                    .into_iter()
                    .map(move |finding| (tip, finding))
            })
            .collect()
    };
    let mut errors = of_each(&|verdict| verdict.objections(block));
    // What concerns the rules explains the rest, so it must not be the part that is cut off.
    errors.sort_by_key(|(_, finding)| !matches!(finding.family(), "push" | "schema"));
    let mut lines = Vec::new();
    if errors.is_empty() {
        let warnings = of_each(&|verdict| {
            verdict
                .new_findings()
                .filter(|finding| finding.severity == Severity::Warning)
                .collect()
        });
        lines.extend(listed(&warnings, ROWS_FOR_WARNINGS, "warning", false));
        let documents = tips.iter().map(|tip| tip.verdict.documents).sum();
        lines.extend((documents > 0).then(|| {
            line(&format!(
                "no new errors in {}.",
                counted(documents, "changed document")
            ))
        }));
    } else {
        let noun = if block == Block::All {
            "error"
        } else {
            "new error"
        };
        let names: BTreeSet<&str> = errors.iter().map(|(tip, _)| tip.name.as_str()).collect();
        lines.push(line(&format!(
            "{opening} {} in {}:",
            counted(errors.len(), noun),
            Vec::from_iter(names).join(", ")
        )));
        lines.extend(listed(
            &errors,
            ROWS_FOR_ERRORS,
            "error",
            errors.len() <= MOST_WITH_SOURCE,
        ));
    }
    if let Some(count) = tips.iter().filter_map(|tip| tip.verdict.made_to_fail).max() {
        lines.push(line(&format!(
            "the change to the rules makes {} fail that passed before.",
            counted(count, "document")
        )));
    }
    let old = of_each(&|verdict| {
        verdict
            .old_errors()
            .filter(|_| block != Block::All)
            .collect()
    });
    if !old.is_empty() {
        let unchecked = old.iter().find(|(_, finding)| finding.family() == "schema");
        let unchecked = unchecked
            .map(|(_, finding)| format!(", and could not be checked in full ({})", finding.code))
            .unwrap_or_default();
        lines.push(line(&format!(
            "the changed files still have {}, which do not block{unchecked}.",
            counted(old.len(), "old error")
        )));
    }
    lines
}

fn listed(
    findings: &[(&Judged, &Finding)],
    mut rows: usize,
    noun: &str,
    with_source: bool,
) -> Vec<String> {
    let mut lines = Vec::new();
    for (shown, (tip, finding)) in findings.iter().enumerate() {
        let text = one_line(finding);
        let needed = text.chars().count().div_ceil(SCREEN_WIDTH) + usize::from(with_source);
        if shown > 0 && needed > rows {
            lines.push(format!(
                "… and {}",
                counted(findings.len() - shown, &format!("more {noun}"))
            ));
            break;
        }
        rows = rows.saturating_sub(needed);
        lines.push(text);
        let place = &finding.place;
        // Findings about a file as a whole, or about what is gone from it, have no line to show.
        let has_line = with_source
            && (place.line, place.column) != (1, 1)
            && finding.code != "identity/id-removed";
        let source = has_line
            .then(|| {
                SourceLines::read(&*tip.snapshot, &place.path).around(place.line, place.column)
            })
            .flatten();
        lines.extend(
            source.map(|(before, after)| format!("    | {}{}", inert(&before), inert(&after))),
        );
    }
    lines
}
