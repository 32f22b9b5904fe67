//! The workflow rules between the accepted versions of a document and a new one.

use std::collections::HashSet;

use corpus_finding::{Code, Finding, Place};

use super::past::Past;
use super::record::{EntryChanges, without};
use super::{Track, Workflow, within};
use crate::model::{Entry, History, Pusher, Side, Sides};

/// A change to a document that had been approved.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum EditAfterApproval {
    /// This new entry records it.
    Recorded(Entry),
    /// No entry records it.
    Unrecorded,
}

/// One document's way from its accepted versions to a new one.
pub(crate) struct Transition<'a> {
    pub workflow: &'a Workflow,
    pub path: &'a str,
    pub history: &'a History,
    pub errors: usize,
    pub pasts: Sides<Past<'a>>,
    pub is_first: bool,
    /// The histories that it had in the commits on the way.
    pub histories_between: &'a dyn Fn() -> Vec<History>,
    /// Whether it is the side with this number, with the edits of the other sides and no others.
    pub is_merge_into: &'a dyn Fn(usize) -> bool,
    pub pusher: Option<Pusher<'a>>,
}

impl Transition<'_> {
    pub fn check(&self) -> Vec<Finding> {
        let EntryChanges { added, lost } =
            EntryChanges::new(self.workflow, self.history, &self.pasts);
        let mut findings: Vec<Finding> = lost
            .into_iter()
            .map(|entry| self.rewritten_history(entry))
            .collect();
        for entry in added {
            let steps = entry.steps.iter();
            findings.extend(
                steps.filter_map(|(_, step)| self.not_an_approver(step, entry.place(self.path))),
            );
        }
        for (track, state) in self.workflow.tracks.iter().zip(&self.history.tracks) {
            let Some(step) = state.step.as_deref() else {
                continue;
            };
            findings.extend(self.changed_after_approval(track, state.covered));
            if self.is_accepted_step(track, step) {
                continue;
            }
            if track.attribute().is_none() {
                findings.extend(self.moved_single_value(track, step));
            }
            if track.is_finished(state) && self.errors > 0 {
                findings.push(self.approved_with_errors(track, step));
            }
        }
        let mut seen = HashSet::new();
        findings.retain(|finding| seen.insert((finding.cause, finding.place.clone())));
        findings
    }

    /// Whether approved content changed. `file_changed` tells whether anything in the file did.
    pub fn edit_after_approval(
        &self,
        file_changed: impl FnOnce() -> bool,
    ) -> Option<EditAfterApproval> {
        let mut tracks = self.workflow.tracks.iter().zip(&self.history.tracks);
        let is_unrecorded = match self.workflow.amend {
            Some(_) => tracks
                .any(|(track, state)| self.changed_after_approval(track, state.covered).is_some()),
            // Such a workflow has no entry for it, so any change to a finished document counts.
            None => self.stays_finished() && file_changed(),
        };
        if is_unrecorded {
            return Some(EditAfterApproval::Unrecorded);
        }
        let mut added = EntryChanges::new(self.workflow, self.history, &self.pasts)
            .added
            .into_iter();
        let amendment = added.rfind(|entry| self.workflow.is_amendment(entry))?;
        Some(EditAfterApproval::Recorded(amendment.clone()))
    }

    /// Whether the new version has an amendment, or a step back on `track`, that `past` lacks.
    pub fn records_change_since(&self, past: &Past<'_>, track: &Track) -> bool {
        let reopens = |entry: &Entry| {
            let position = track.position_after(entry);
            position.is_some_and(|position| position + 1 < track.steps.len())
        };
        let mut new_entries = without(&self.history.entries, past.entries()).into_iter();
        let amends =
            |entry: &Entry| self.workflow.is_amendment(entry) && entry.counts_for(&track.name);
        new_entries.any(|entry| amends(entry) || reopens(entry))
    }

    fn is_accepted_step(&self, track: &Track, step: &str) -> bool {
        self.pasts.accept(Past::vouches_for_steps, |past| {
            past.stood_at(&track.name, step)
        })
    }

    /// Whether the document was finished before, and no track has moved.
    fn stays_finished(&self) -> bool {
        let mut histories = self.pasts.binding().filter_map(|(_, past)| past.history());
        histories.any(|history| {
            let mut pairs = history.tracks.iter().zip(&self.history.tracks);
            self.workflow.is_finished(history) && pairs.all(|(before, now)| before.step == now.step)
        })
    }

    fn place_of(&self, track: &Track, step: &str) -> Place {
        let has_step = |entry: &&Entry| {
            entry.counts_for(&track.name) && entry.steps.iter().any(|(_, value)| value == step)
        };
        let entry = self.history.entries.iter().rfind(has_step);
        entry.map_or_else(
            || self.history.place(self.path),
            |entry| entry.place(self.path),
        )
    }

    fn rewritten_history(&self, entry: &Entry) -> Finding {
        let mut name = entry
            .step()
            .map_or("note".to_owned(), |step| format!("entry \"{step}\""));
        if let Some(when) = entry.date() {
            name += &format!(" of {when}");
        }
        if !entry.who.is_empty() {
            name += &format!(" by {}", entry.who.join(" "));
        }
        if !entry.tracks().is_empty() {
            name += &format!(" for {}", entry.tracks().join(" "));
        }
        let has_tracks = |entry: &Entry| !entry.tracks().is_empty();
        let parts = if has_tracks(entry) || self.history.entries.iter().any(has_tracks) {
            "step, track, date or @who"
        } else {
            "step, date or @who"
        };
        let advice = if self.pasts.binding().count() > 1 {
            "if both sides of a merge added entries to <revisionDesc>, keep both entries"
        } else {
            "restore it and add a new entry (after a merge conflict, keep both entries)"
        };
        let message =
            format!("the accepted {name} was removed, or its {parts} was changed; {advice}");
        Finding::new(
            Code::HistoryRewritten,
            self.history.place(self.path),
            message,
        )
        .with_cause(name)
    }

    fn approved_with_errors(&self, track: &Track, step: &str) -> Finding {
        let errors = match self.errors {
            1 => "an error".to_owned(),
            count => format!("{count} errors"),
        };
        let message = format!(
            "the track \"{}\" moves to \"{step}\" although the document has {errors}; `corpus check` shows what to fix first",
            track.name
        );
        Finding::new(
            Code::ApprovedWithErrors,
            self.place_of(track, step),
            message,
        )
    }

    /// `now` is what the track covers in the new version, if it stands at its last step.
    fn changed_after_approval(&self, track: &Track, now: Option<u64>) -> Option<Finding> {
        let (amend, last, now) = (self.workflow.amend.as_ref()?, track.steps.last()?, now?);
        let covered = |past: &Past<'_>| past.track(&track.name)?.covered;
        if self
            .pasts
            .accept(Past::vouches_for_all, |past| covered(past) == Some(now))
        {
            return None;
        }
        // Git makes one entry of two that are alike, so a merge may have no entry that a side lacks.
        let merges_accepted_edit = |index| {
            let has_edited = |(other, fork): (&Side<Past<'_>>, &Past<'_>)| {
                let edit = covered(fork).zip(covered(&other.value));
                other.value.vouches_for_all() && edit.is_some_and(|(before, after)| before != after)
            };
            self.pasts.partings(index).any(has_edited) && (self.is_merge_into)(index)
        };
        let is_unrecorded = |(index, past): (usize, &Past<'_>)| {
            covered(past).is_some_and(|then| then != now)
                && !self.records_change_since(past, track)
                && !merges_accepted_edit(index)
        };
        if !self.pasts.binding().any(is_unrecorded) {
            return None;
        }
        let message = format!(
            "the content of the track \"{}\" was changed after its last step, \"{last}\"; record the change with `corpus mark {amend}`",
            track.name
        );
        Some(Finding::new(
            Code::ChangedAfterApproval,
            self.place_of(track, last),
            message,
        ))
    }

    /// A single value keeps no record, so the commits on the way show which steps were taken.
    fn moved_single_value(&self, track: &Track, step: &str) -> Vec<Finding> {
        let place = || self.history.place(self.path);
        let mut findings: Vec<Finding> = self.not_an_approver(step, place()).into_iter().collect();
        let Some(position) = track.position(step) else {
            return findings;
        };
        let reached = track
            .steps
            .iter()
            .rposition(|step| self.is_accepted_step(track, step));
        let from = reached.or(track.initial).unwrap_or(0);
        if position <= from + 1 || self.is_first {
            return findings;
        }
        let states = (self.histories_between)()
            .into_iter()
            .flat_map(|history| history.tracks);
        let taken: HashSet<String> = states
            .filter(|state| state.name == track.name)
            .filter_map(|state| state.step)
            .collect();
        let passed = track.steps[from + 1..position]
            .iter()
            .filter(|step| taken.contains(*step));
        findings.extend(passed.filter_map(|step| self.not_an_approver(step, place())));
        let mut skipped = track.skipped(Some(from), position);
        skipped.retain(|step| !taken.contains(*step));
        if !skipped.is_empty() {
            findings.push(within::skipped_step(&track.name, step, &skipped, place()));
        }
        findings
    }

    fn not_an_approver(&self, step: &str, place: Place) -> Option<Finding> {
        let pusher = self.pusher?;
        let approvers = pusher.gate.approvers.get(step)?;
        if approvers
            .iter()
            .any(|name| Some(name.as_str()) == pusher.name)
        {
            return None;
        }
        let message = format!(
            "only the approvers of \"{step}\" ({}) may push it, and {} is not one of them",
            approvers.join(", "),
            pusher.subject()
        );
        Some(Finding::new(Code::NotAnApprover, place, message))
    }
}
