//! The workflow rules within one version of a file.

use corpus_xml::Document;

use super::dates::{DAY, Span};
use super::reading::{Entries, change_elements, revision_desc};
use super::{Entry, History, Workflow};
use crate::finding::{Finding, Place, quoted};
use crate::rules::Rules;

pub(super) fn unknown_step(value: &str, mut steps: Vec<&str>, place: Place) -> Finding {
    let mut seen = std::collections::HashSet::new();
    steps.retain(|step| seen.insert(*step));
    let advice = match corpus_xml::nearest(value, steps.iter().copied()) {
        Some(nearest) => format!("did you mean \"{nearest}\"?"),
        None => format!("use one of {}", steps.join(", ")),
    };
    let message = format!("{} is not a step of this workflow; {advice}", quoted(value));
    Finding::error("workflow/unknown-step", place, message).with_cause(value)
}

pub(super) fn skipped_step(track: &str, step: &str, skipped: &[&str], place: Place) -> Finding {
    let skipped = skipped.join("\" and \"");
    let message = format!(
        "the track \"{track}\" moves to \"{step}\" without having been at \"{skipped}\"; record that first"
    );
    Finding::error("workflow/skipped-step", place, message).with_cause((track, step))
}

/// Replays `entries`, oldest first.
pub(super) fn illegal_steps(workflow: &Workflow, entries: &[Entry], path: &str) -> Vec<Finding> {
    let tracks = &workflow.tracks;
    let mut positions: Vec<Option<usize>> = tracks.iter().map(|track| track.initial).collect();
    // A single value has no past to consult, so it cannot show that an amendment came early.
    let mut approved = tracks
        .iter()
        .any(|track| track.required && track.attribute().is_none());
    let mut findings = Vec::new();
    for entry in entries {
        for (attribute, step) in &entry.steps {
            let reading = || {
                tracks
                    .iter()
                    .enumerate()
                    .filter(|(_, track)| track.attribute() == Some(attribute))
            };
            if Some(step) == workflow.amend.as_ref() {
                if !approved {
                    let message = format!(
                        "\"{step}\" records a change after approval, but no track had reached its last step by then; use a step, or a note without @{attribute}"
                    );
                    findings.push(Finding::error(
                        "workflow/early-amend",
                        entry.place(path),
                        message,
                    ));
                }
                continue;
            }
            let mut is_known = reading().next().is_none();
            for (index, track) in reading() {
                let Some(position) = track.position(step) else {
                    continue;
                };
                let skipped = track.skipped(positions[index], position);
                if !skipped.is_empty() {
                    findings.push(skipped_step(&track.name, step, &skipped, entry.place(path)));
                }
                positions[index] = Some(position);
                approved |= track.required && position + 1 == track.steps.len();
                is_known = true;
            }
            if !is_known {
                let steps = reading()
                    .flat_map(|(_, track)| &track.steps)
                    .chain(&workflow.amend);
                findings.push(unknown_step(
                    step,
                    steps.map(String::as_str).collect(),
                    entry.place(path),
                ));
            }
        }
    }
    findings
}

/// Also gives the time at which the first date that lies ahead becomes acceptable.
pub(super) fn bad_dates(entries: &Entries, path: &str, now: i64) -> (Vec<Finding>, Option<i64>) {
    let mut findings = Vec::new();
    let mut expiries = Vec::new();
    for entry in &entries.written {
        let Some(when) = &entry.when else { continue };
        let fault = match Span::parse(when) {
            Err(reason) => format!("is not a date: {reason}"),
            Ok(span) if span.start - DAY > now => {
                expiries.push(span.start - DAY);
                "lies in the future; give the day on which the work was done".to_owned()
            }
            Ok(_) => continue,
        };
        findings.push(Finding::error(
            "workflow/bad-date",
            entry.place(path),
            format!("@when {} {fault}", quoted(when)),
        ));
    }
    (findings, expiries.into_iter().min())
}

pub(super) fn entry_order(entries: &Entries, newest_first: bool, path: &str) -> Option<Finding> {
    let (index, _) = entries
        .date_changes()
        .find(|&(_, is_older)| is_older != newest_first)?;
    let (relation, end) = if newest_first {
        ("newer", "top")
    } else {
        ("older", "bottom")
    };
    let message = format!(
        "this entry is {relation} than the one above it, but the latest entry belongs at the {end}"
    );
    Some(Finding::warning(
        "workflow/entry-order",
        entries.written[index].place(path),
        message,
    ))
}

pub(super) fn no_status(workflow: &Workflow, history: &History, path: &str) -> Option<Finding> {
    let has_step = |entry: &Entry| {
        workflow.tracks.iter().any(|track| {
            track
                .attribute()
                .is_some_and(|name| entry.value_of(name).is_some())
        })
    };
    if history.tracks.iter().any(|state| state.step.is_some())
        || history.entries.iter().any(has_step)
    {
        return None;
    }
    let track = workflow.tracks.first()?;
    // A first step that may be skipped, such as "withdrawn", is no advice.
    let first = track
        .steps
        .first()
        .filter(|step| !track.skippable.contains(step));
    let first = first.map_or("STEP", String::as_str);
    let message =
        format!("this document records no step yet; `corpus mark {first}` adds the first");
    Some(Finding::warning(
        "workflow/no-status",
        history.place(path),
        message,
    ))
}

pub(super) fn status_mismatch(
    workflow: &Workflow,
    history: &History,
    document: &Document,
    rules: &Rules,
) -> Option<Finding> {
    let element = revision_desc(document)?;
    let declared = element.attribute("status")?.trim();
    let statuses: std::collections::HashMap<(u32, u32), &str> = change_elements(element)
        .filter_map(|change| {
            let location = change.location();
            Some((
                (location.line, location.column),
                change.attribute("status")?.trim(),
            ))
        })
        .collect();
    let newest_first = history
        .entries
        .iter()
        .rev()
        .filter_map(|entry| Some((entry, *statuses.get(&(entry.line, entry.column))?)));
    let mut steps = newest_first.filter(|(_, status)| Some(*status) != workflow.amend.as_deref());
    let (entry, latest) = steps.next().filter(|(_, latest)| *latest != declared)?;
    let message = format!(
        "<revisionDesc> has the status {} but its latest <change> has {}; make them agree",
        quoted(declared),
        quoted(latest)
    );
    let place = rules.locator.place(&element.location());
    let latest = entry.place(&place.path);
    Some(
        Finding::warning("workflow/status-mismatch", place, message).with_related(
            latest,
            Default::default(),
            "the latest entry",
        ),
    )
}
