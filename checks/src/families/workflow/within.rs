//! The workflow rules within one version of a file.

use corpus_finding::{Code, Finding, Place, Severity, Suggestion, SuggestionKind};
use corpus_xml::{Document, Node};
use corpus_xsd::read_date;

use super::dates::Span;
use super::entries::{Entries, revision_desc};
use super::reading::Reading;
use super::{Source, Track, Workflow};
use crate::model::{DAY, Entry, FileResult, History, ValueSite, quoted};
use crate::settings::Locator;

/// `site` is where the value is written, unless it was given on the command line.
pub(crate) fn unknown_step(
    value: &str,
    mut steps: Vec<&str>,
    place: Place,
    site: Option<ValueSite>,
) -> Finding {
    let mut seen = std::collections::HashSet::new();
    steps.retain(|step| seen.insert(*step));
    let nearest = corpus_xml::nearest(value, steps.iter().copied());
    let mut message = format!("{} is not a step of this workflow", quoted(value));
    if nearest.is_none() {
        message += &format!("; use one of {}", steps.join(", "));
    }
    let finding = Finding::new(Code::UnknownStep, place, message)
        .with_range(site.map(|site| site.range).unwrap_or_default())
        .with_cause(value);
    let same_letters = steps
        .iter()
        .filter(|step| step.to_lowercase() == value.to_lowercase());
    match (nearest, site) {
        (Some(nearest), Some(site)) => site.suggest(finding, nearest, same_letters.count() == 1),
        (Some(nearest), None) => {
            finding.with_suggestion(Suggestion::new(SuggestionKind::Value, nearest))
        }
        (None, _) => finding,
    }
}

pub(super) fn skipped_step(track: &str, step: &str, skipped: &[&str], place: Place) -> Finding {
    let skipped = skipped.join("\" and \"");
    let message = format!(
        "the track \"{track}\" moves to \"{step}\" but skips \"{skipped}\"; record that first"
    );
    Finding::new(Code::SkippedStep, place, message).with_cause((track, step))
}

/// Replays `entries`, oldest first.
pub(super) fn illegal_steps<'e, 'a>(
    workflow: &Workflow,
    entries: impl Iterator<Item = (&'e Entry, Node<'a>)>,
    locator: &Locator,
) -> Vec<Finding> {
    let tracks = &workflow.tracks;
    let mut positions: Vec<Option<usize>> = tracks.iter().map(|track| track.initial).collect();
    // A single value has no past to consult, so it cannot show that an amendment came early.
    let mut approved = Vec::from_iter(tracks.iter().map(|track| track.attribute().is_none()));
    let mut findings = Vec::new();
    for (entry, element) in entries {
        for (attribute, step) in &entry.steps {
            let place = || locator.place(&element.location());
            let site = || ValueSite::from(element.attribute_part(attribute));
            let reading = || {
                tracks
                    .iter()
                    .enumerate()
                    .filter(|(_, track)| track.attribute() == Some(attribute))
            };
            if Some(step) == workflow.amend.as_ref() {
                let states = || tracks.iter().zip(&approved);
                let early = if entry.tracks().is_empty() {
                    let is_due = states().any(|(track, approved)| track.required && *approved);
                    (!is_due).then(|| "no track had".to_owned())
                } else {
                    states()
                        .find(|(track, approved)| entry.counts_for(&track.name) && !**approved)
                        .map(|(track, _)| format!("the track \"{}\" had not", track.name))
                };
                if let Some(subject) = early {
                    let message = format!(
                        "\"{step}\" records a change after approval, but {subject} reached its last step at that date; use a step, or a note without @{attribute}"
                    );
                    findings.push(
                        Finding::new(Code::EarlyAmend, place(), message).with_range(site().range),
                    );
                }
                continue;
            }
            let mut is_known = reading().next().is_none();
            for (index, track) in reading() {
                let Some(position) = track.position(step) else {
                    continue;
                };
                is_known = true;
                if !entry.counts_for(&track.name) {
                    continue;
                }
                let skipped = track.skipped(positions[index], position);
                if !skipped.is_empty() {
                    findings.push(
                        skipped_step(&track.name, step, &skipped, place()).with_range(site().range),
                    );
                }
                positions[index] = Some(position);
                approved[index] |= position + 1 == track.steps.len();
            }
            if !is_known {
                let steps = reading()
                    .flat_map(|(_, track)| &track.steps)
                    .chain(&workflow.amend);
                findings.push(unknown_step(
                    step,
                    steps.map(String::as_str).collect(),
                    place(),
                    Some(site()),
                ));
            }
        }
    }
    findings
}

/// Also notes in `result` for how long the clock leaves these findings as they are.
pub(super) fn bad_dates(
    entries: &Entries<'_>,
    now: i64,
    locator: &Locator,
    result: &mut FileResult,
) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (entry, &element) in entries.written.iter().zip(&entries.elements) {
        let Some(when) = &entry.when else {
            findings.extend(other_date_ahead(entry, element, now, locator, result));
            continue;
        };
        let fault = match Span::parse(when).map(|span| span.start - DAY) {
            Err(reason) => format!("is not a date: {reason}"),
            Ok(accepted_from) if accepted_from > now => {
                result.limit_in_time(None, Some(accepted_from));
                "is in the future; give the day on which the work was done".to_owned()
            }
            Ok(accepted_from) => {
                result.limit_in_time(Some(accepted_from), None);
                continue;
            }
        };
        let finding = element.finding(Code::BadDate, format!("@when={} {fault}", quoted(when)));
        let (part, readings) = (
            element.attribute_part("when"),
            read_date(when, |it| Span::parse(it).is_ok()),
        );
        let fixes = readings
            .dates
            .iter()
            .filter_map(|date| part.fix(date, readings.is_certain));
        findings.push(locator.with_paths(finding.with_range(part.range()).with_fixes(fixes)));
    }
    findings
}

/// A step that is dated in the future would hide all the steps that are recorded until then.
fn other_date_ahead(
    entry: &Entry,
    element: Node<'_>,
    now: i64,
    locator: &Locator,
    result: &mut FileResult,
) -> Option<Finding> {
    let (step, date) = (entry.step()?, entry.date()?);
    let accepted_from = Span::parse(date).ok()?.start - DAY;
    if accepted_from <= now {
        result.limit_in_time(Some(accepted_from), None);
        return None;
    }
    result.limit_in_time(None, Some(accepted_from));
    let message = format!(
        "the date of this entry, {date}, is in the future, so {} counts as the latest step; add a @when with the day on which the work was done",
        quoted(step)
    );
    let mut finding = locator.finding(Code::BadDate, element, message);
    finding.severity = Severity::Warning;
    Some(finding)
}

pub(super) fn entry_order(
    entries: &Entries<'_>,
    newest_first: bool,
    locator: &Locator,
) -> Option<Finding> {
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
    Some(locator.finding(Code::EntryOrder, entries.elements[index], message))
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
        format!("this document records no step yet; `corpus mark {first}` adds the first one");
    Some(Finding::new(Code::NoStatus, history.place(path), message))
}

pub(super) fn status_mismatch(
    workflow: &Workflow,
    reading: &Reading<'_>,
    document: &Document,
    locator: &Locator,
) -> Option<Finding> {
    let element = revision_desc(document)?;
    let declared = element.attribute("status")?.trim();
    let is_declared =
        |track: &&Track| matches!(&track.source, Source::RevisionDesc(name) if name == "status");
    let track = workflow.tracks.iter().find(is_declared);
    let entries = reading.history.entries.iter().zip(&reading.elements);
    let (entry, latest) = entries
        .rev()
        .filter(|(entry, _)| track.is_none_or(|track| entry.counts_for(&track.name)))
        .filter_map(|(_, &entry)| Some((entry, entry.attribute("status")?.trim())))
        .find(|(_, status)| Some(*status) != workflow.amend.as_deref())?;
    if latest == declared {
        return None;
    }
    let message = format!(
        "<revisionDesc> has the status {} but its latest <change> has {}; make them the same",
        quoted(declared),
        quoted(latest)
    );
    let (place, range) = (
        locator.place(&entry.location()),
        entry.attribute_part("status").range(),
    );
    let fix = element.attribute_part("status").fix(latest, false);
    let finding = locator.with_paths(
        element
            .finding(Code::StatusMismatch, message)
            .with_fixes(fix),
    );
    Some(
        finding
            .with_range(element.attribute_part("status").range())
            .with_related(place, range, "the latest entry"),
    )
}
