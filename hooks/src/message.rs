//! What a hook tells the person: at most a screenful.

use std::collections::BTreeSet;
use std::sync::Arc;

use corpus_checks::Snapshot;
use corpus_checks::change::Verdict;
use corpus_config::Block;
use corpus_finding::{Family, Fault, Finding, Severity, distinct_faults};
use corpus_report::findings::{RecentSources, fault_line};
use corpus_report::text::{counted, escape_controls, shortened};
use corpus_state::Outcome;

use crate::command::CheckCommand;

const SCREEN_WIDTH: usize = 100;
/// With git's `remote: ` and a bar before it, a source line still fits 80 columns, so its underline stays below it.
const SOURCE_WIDTH: usize = 66;
/// The rows of a screen for errors and what to do about them. The rest is for the lines around them.
const ROWS_FOR_ERRORS: usize = 17;
const ROWS_FOR_WARNINGS: usize = 6;
/// With more findings than this, their source lines would crowd the others out.
const MOST_WITH_SOURCE: usize = 3;
const MOST_COMMANDS: usize = 4;
const MOST_NAMES: usize = 5;

/// The verdict on one ref, or on the index.
pub(crate) struct Judged {
    pub name: String,
    pub verdict: Verdict,
    pub snapshot: Arc<dyn Snapshot>,
    /// Whether it builds on nothing that was accepted.
    pub is_first: bool,
    /// What lists its errors in a clone.
    pub command: Option<CheckCommand>,
}

pub(crate) fn line(text: &str) -> String {
    format!(
        "corpus: {}",
        escape_controls(&shortened(text, 4 * SCREEN_WIDTH))
    )
}

/// A list that is short enough for one line.
pub(crate) fn some_of(names: &[impl AsRef<str>]) -> String {
    let shown: Vec<&str> = names.iter().take(MOST_NAMES).map(AsRef::as_ref).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

fn rows(line: &str) -> usize {
    line.chars().count().div_ceil(SCREEN_WIDTH)
}

pub(crate) fn failure(cause: &str) -> Vec<String> {
    vec![
        line("the push was refused because the gate could not check it. This is not your fault."),
        line(&format!("cause: {cause}")),
        line(
            "please tell the administrator, who should fix this and then run `corpus check` in the server's repository.",
        ),
    ]
}

pub(crate) fn push(
    tips: &[Judged],
    block: Block,
    outcome: Outcome,
    notes: Vec<String>,
) -> Vec<String> {
    let opening = match outcome {
        Outcome::Overridden => "the push was accepted by override, and this is recorded. It has",
        Outcome::Advised => "the push was accepted, because this gate only advises. It has",
        _ => "the push was refused because of",
    };
    let mut closing = notes;
    let is_first = |tip: &Judged| tip.is_first && !tip.verdict.objections(block).is_empty();
    if outcome == Outcome::Refused && tips.iter().any(is_first) {
        closing.push(line(
            "this push shares no history with an accepted branch, so every error in it counts as new.",
        ));
    }
    closing.extend(commands(tips, block, "run `git fetch` and then this"));
    if outcome == Outcome::Refused {
        closing.push(line(
            "fix these and push again. `corpus explain CODE` helps.",
        ));
    }
    verdicts(tips, block, opening, closing)
}

/// Tells how to list the errors in a clone. `action` introduces the commands.
pub(crate) fn commands(tips: &[Judged], block: Block, action: &str) -> Vec<String> {
    let (mut commands, mut server_only) = (Vec::new(), 0);
    for tip in tips {
        let (rights, others): (Vec<&Finding>, Vec<&Finding>) = tip
            .verdict
            .objections(block)
            .into_iter()
            .partition(|finding| finding.code().is_about_rights());
        server_only += rights.len();
        let Some(command) = &tip.command else {
            continue;
        };
        let name = shortened(&tip.name, SCREEN_WIDTH / 2);
        if others.iter().any(|finding| finding.new == Some(true)) {
            commands.push(format!("`{}` ({name})", command.for_new_errors()));
        }
        if others.iter().any(|finding| finding.new == Some(false)) {
            commands.push(format!(
                "`{}` (old errors in {name})",
                command.for_old_errors()
            ));
        }
    }
    if commands.is_empty() {
        return Vec::new();
    }
    let mut known = tips.iter().filter_map(|tip| tip.command.as_ref());
    let place = if known.any(|command| command.needs_top_folder) {
        "in the top folder of your clone"
    } else {
        "in your clone"
    };
    let mut lines = vec![line(&format!("to list all the errors, {action} {place}:"))];
    // A command is never shortened.
    let shown = commands.iter().take(MOST_COMMANDS);
    lines.extend(shown.map(|command| format!("    {}", escape_controls(command))));
    if commands.len() > MOST_COMMANDS {
        lines.push("    Push the other refs one at a time to get their commands.".to_owned());
    }
    if server_only > 0 {
        lines.push(line(&format!(
            "that leaves out {} about rights or the server's settings; these come first above.",
            counted(server_only, "error")
        )));
    }
    lines
}

/// `opening` is the start of a sentence that ends in the number of errors. `closing` are the last lines.
pub(crate) fn verdicts(
    tips: &[Judged],
    block: Block,
    opening: &str,
    closing: Vec<String>,
) -> Vec<String> {
    let mut errors = faults(tips, |verdict| verdict.objections(block));
    // No clone can show the errors about rights, and those about the rules explain the rest.
    // So they must not be the part that is cut off.
    errors.sort_by_key(|(_, fault)| {
        let code = fault.finding.code();
        (!code.is_about_rights(), !code.family().is_about_rules())
    });
    let mut lines = if errors.is_empty() {
        without_errors(tips)
    } else {
        let taken = closing.iter().map(|line| rows(line)).sum();
        with_errors(
            &errors,
            block,
            opening,
            ROWS_FOR_ERRORS.saturating_sub(taken),
        )
    };
    if let Some(count) = tips.iter().filter_map(|tip| tip.verdict.made_to_fail).max() {
        let documents = if count == 0 {
            "no document".to_owned()
        } else {
            counted(count, "document")
        };
        lines.push(line(&format!(
            "the change to the rules makes {documents} fail."
        )));
    }
    if block != Block::All {
        lines.extend(old_errors(tips));
    }
    lines.extend(closing);
    lines
}

/// Each fault among the findings that `select` picks, once for each tip that has it.
fn faults<'a>(
    tips: &'a [Judged],
    select: impl Fn(&'a Verdict) -> Vec<&'a Finding>,
) -> Vec<(&'a Judged, Fault<'a>)> {
    let of_tip = |tip: &'a Judged| {
        let faults = distinct_faults(select(&tip.verdict));
        faults.into_iter().map(move |fault| (tip, fault))
    };
    tips.iter().flat_map(of_tip).collect()
}

fn without_errors(tips: &[Judged]) -> Vec<String> {
    let warnings = faults(tips, |verdict| {
        let new = verdict.new_findings();
        new.filter(|finding| finding.severity == Severity::Warning)
            .collect()
    });
    let mut lines = listed(&warnings, ROWS_FOR_WARNINGS, "warning", false);
    let documents = tips.iter().map(|tip| tip.verdict.documents).sum();
    if documents > 0 {
        let documents = counted(documents, "changed document");
        lines.push(line(&format!("no new errors in {documents}.")));
    }
    lines
}

fn with_errors(
    errors: &[(&Judged, Fault<'_>)],
    block: Block,
    opening: &str,
    rows: usize,
) -> Vec<String> {
    let noun = if block == Block::All {
        "error"
    } else {
        "new error"
    };
    let names: BTreeSet<&str> = errors.iter().map(|(tip, _)| tip.name.as_str()).collect();
    let mut lines = vec![line(&format!(
        "{opening} {} in {}:",
        counted(errors.len(), noun),
        some_of(&Vec::from_iter(names))
    ))];
    let with_source = errors.len() <= MOST_WITH_SOURCE;
    lines.extend(listed(errors, rows, "error", with_source));
    lines
}

fn old_errors(tips: &[Judged]) -> Option<String> {
    let old = faults(tips, |verdict| verdict.old_errors().collect());
    if old.is_empty() {
        return None;
    }
    let mut codes = old.iter().map(|(_, fault)| fault.finding.code());
    let unchecked = codes
        .find(|code| code.family() == Family::Schema || code.stops_check())
        .map(|code| format!(" They could not be checked in full ({code})."));
    Some(line(&format!(
        "the changed files still have {}. Old errors do not block.{}",
        counted(old.len(), "old error"),
        unchecked.unwrap_or_default()
    )))
}

fn listed(
    faults: &[(&Judged, Fault<'_>)],
    mut free_rows: usize,
    noun: &str,
    with_source: bool,
) -> Vec<String> {
    let mut lines = Vec::new();
    for (shown, (tip, fault)) in faults.iter().enumerate() {
        let text = fault_line(fault);
        let mut source = if with_source {
            source_lines(fault.finding, &mut RecentSources::new(&*tip.snapshot))
        } else {
            Vec::new()
        };
        if let Some((advice, settings)) = fault.finding.hint_with_settings() {
            let hint = std::iter::once(advice).chain(settings.lines());
            source.extend(hint.map(|row| format!("    {}", escape_controls(row))));
        }
        let needed = rows(&text) + source.len();
        if shown > 0 && needed > free_rows {
            let more = counted(faults.len() - shown, &format!("more {noun}"));
            lines.push(format!("… and {more}"));
            break;
        }
        free_rows = free_rows.saturating_sub(needed);
        lines.push(text);
        lines.extend(source);
    }
    lines
}

/// The first line of the finding's range, and its underline.
pub(crate) fn source_lines(finding: &Finding, sources: &mut RecentSources<'_>) -> Vec<String> {
    if !finding.code().shows_source() {
        return Vec::new();
    }
    let source = sources.get(&finding.place.path);
    let excerpt = source.excerpt(finding.range(), 0, SOURCE_WIDTH);
    let rows = excerpt.iter().take(1);
    rows.flat_map(|line| [line.text(), line.underline('^')])
        .map(|row| format!("    | {row}"))
        .collect()
}
