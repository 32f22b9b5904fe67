//! The workflow rules between the accepted versions of a document and a new one.

use std::collections::{BTreeSet, HashMap, HashSet};

use corpus_finding::{Code, Family, Finding, Place};

use super::{Track, Workflow, within};
use crate::model::{Entry, History, Pusher};

/// An accepted version of a document.
pub(crate) enum Past {
    Parsed {
        path: String,
        history: History,
        /// For each entry, whether there was a finding about it, so that it may be corrected.
        flawed: Vec<bool>,
        /// Whether it is surely the same document.
        is_certain: bool,
    },
    /// It was not well-formed. This is its text.
    Unreadable(String),
}

impl Past {
    pub fn parsed(path: &str, history: &History, findings: &[Finding], is_certain: bool) -> Self {
        // That its text is not in NFC is no reason to change an entry's step or date.
        let about_markup = findings
            .iter()
            .filter(|finding| finding.code().family() != Family::File);
        let places: BTreeSet<&Place> = about_markup
            .flat_map(|finding| finding.related.iter().chain([&finding.place]))
            .collect();
        let is_flawed = |entry: &Entry| {
            let start = entry.place(path);
            let end = Place {
                line: entry.end.0,
                column: entry.end.1,
                ..start.clone()
            };
            places
                .range::<&Place, _>(&start..)
                .next()
                .is_some_and(|place| **place <= end)
        };
        Self::Parsed {
            path: path.to_owned(),
            history: history.clone(),
            flawed: history.entries.iter().map(is_flawed).collect(),
            is_certain,
        }
    }

    fn history(&self) -> Option<&History> {
        match self {
            Self::Parsed { history, .. } => Some(history),
            Self::Unreadable(_) => None,
        }
    }

    /// Whether the track with this number stood at `step`.
    fn stood_at(&self, track: usize, step: &str) -> bool {
        match self {
            Self::Parsed { history, .. } => history
                .tracks
                .get(track)
                .is_some_and(|state| state.step.as_deref() == Some(step)),
            Self::Unreadable(text) => mentions(text, step),
        }
    }
}

/// All that can be told of a file that is not well-formed.
fn mentions(text: &str, step: &str) -> bool {
    text.contains(&format!("\"{step}\"")) || text.contains(&format!("'{step}'"))
}

/// What may not change in an accepted entry.
type Record<'a> = (&'a [(String, String)], Option<&'a str>, BTreeSet<&'a str>);

fn record(entry: &Entry) -> Record<'_> {
    (
        &entry.steps,
        entry.when.as_deref(),
        entry.who.iter().map(String::as_str).collect(),
    )
}

/// The entries of `entries` that `others` do not have, counting repetitions.
fn without<'a>(
    entries: impl IntoIterator<Item = &'a Entry>,
    others: &'a [Entry],
) -> Vec<&'a Entry> {
    let mut counts: HashMap<Record<'_>, usize> = HashMap::new();
    others
        .iter()
        .for_each(|entry| *counts.entry(record(entry)).or_default() += 1);
    let is_missing = |entry: &&'a Entry| match counts.get_mut(&record(entry)) {
        Some(count) if *count > 0 => {
            *count -= 1;
            false
        }
        _ => true,
    };
    entries.into_iter().filter(is_missing).collect()
}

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
    /// None for a new document.
    pub baselines: Vec<Past>,
    pub fork: Option<Past>,
    pub is_first: bool,
    pub histories_between: &'a dyn Fn(&str) -> Vec<History>,
    pub pusher: Option<Pusher<'a>>,
}

impl Transition<'_> {
    pub fn check(&self) -> Vec<Finding> {
        let mut findings = self.rewritten_history();
        for entry in self.new_entries() {
            findings.extend(
                entry
                    .steps
                    .iter()
                    .filter_map(|(_, step)| self.not_an_approver(step, entry.place(self.path))),
            );
        }
        for (index, (track, state)) in self
            .workflow
            .tracks
            .iter()
            .zip(&self.history.tracks)
            .enumerate()
        {
            let Some(step) = state.step.as_deref() else {
                continue;
            };
            findings.extend(self.changed_after_approval(index, track));
            if self.baselines.iter().any(|past| past.stood_at(index, step)) {
                continue;
            }
            if track.attribute().is_none() {
                findings.extend(self.moved_single_value(index, track, step));
            }
            if track.is_finished(state) && self.errors > 0 {
                let errors = if self.errors == 1 {
                    "an error".to_owned()
                } else {
                    format!("{} errors", self.errors)
                };
                let message = format!(
                    "the track \"{}\" moves to \"{step}\" although the document has {errors}; `corpus check` shows what to fix first",
                    track.name
                );
                findings.push(Finding::new(
                    Code::ApprovedWithErrors,
                    self.place_of(step),
                    message,
                ));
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
        let tracks = || self.workflow.tracks.iter().enumerate();
        let is_unrecorded = match self.workflow.amend {
            Some(_) => {
                tracks().any(|(index, track)| self.changed_after_approval(index, track).is_some())
            }
            // Such a workflow does not say what a step approves, so any change to a finished document counts.
            None => self.stays_finished() && file_changed(),
        };
        if is_unrecorded {
            return Some(EditAfterApproval::Unrecorded);
        }
        let mut new_entries = self.new_entries().into_iter();
        let amendment = new_entries.rfind(|entry| self.workflow.is_amendment(entry))?;
        Some(EditAfterApproval::Recorded(amendment.clone()))
    }

    /// Whether the document was finished before, and no track has moved.
    fn stays_finished(&self) -> bool {
        let has_same_steps = |past: &Past| {
            let Past::Parsed {
                history,
                is_certain: true,
                ..
            } = past
            else {
                return false;
            };
            let mut pairs = history.tracks.iter().zip(&self.history.tracks);
            self.workflow.is_finished(history) && pairs.all(|(before, now)| before.step == now.step)
        };
        self.baselines.iter().any(has_same_steps)
    }

    fn place_of(&self, step: &str) -> Place {
        let entry = self
            .history
            .entries
            .iter()
            .rfind(|entry| entry.steps.iter().any(|(_, value)| value == step));
        entry.map_or_else(
            || self.history.place(self.path),
            |entry| entry.place(self.path),
        )
    }

    fn histories(&self) -> impl Iterator<Item = &History> {
        self.baselines.iter().filter_map(Past::history)
    }

    /// The entries that no accepted version has.
    fn new_entries(&self) -> Vec<&Entry> {
        self.baselines.iter().fold(
            self.history.entries.iter().collect(),
            |entries, past| match past {
                Past::Parsed { history, .. } => without(entries, &history.entries),
                Past::Unreadable(text) => entries
                    .into_iter()
                    .filter(|entry| !entry.step().is_some_and(|step| mentions(text, step)))
                    .collect(),
            },
        )
    }

    fn rewritten_history(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        // What the versions had when they parted, and one has dropped since, was dropped with permission.
        let at_fork = self
            .fork
            .as_ref()
            .and_then(Past::history)
            .map(|history| history.entries.as_slice())
            .unwrap_or_default();
        let dropped: HashSet<Record<'_>> = self
            .histories()
            .flat_map(|history| without(at_fork, &history.entries))
            .map(record)
            .collect();
        for past in &self.baselines {
            let Past::Parsed {
                history,
                flawed,
                is_certain: true,
                ..
            } = past
            else {
                continue;
            };
            let sound = history
                .entries
                .iter()
                .zip(flawed)
                .filter(|(_, flawed)| !**flawed)
                .map(|(entry, _)| entry);
            for entry in without(sound, &self.history.entries)
                .into_iter()
                .filter(|entry| !dropped.contains(&record(entry)))
            {
                let step = entry
                    .step()
                    .map_or("note".to_owned(), |step| format!("entry \"{step}\""));
                let when = entry
                    .when
                    .as_ref()
                    .map(|when| format!(" of {when}"))
                    .unwrap_or_default();
                let who = if entry.who.is_empty() {
                    String::new()
                } else {
                    format!(" by {}", entry.who.join(" "))
                };
                let message = format!(
                    "the accepted {step}{when}{who} was removed, or its step, date or @who was changed; restore it and add a new entry"
                );
                findings.push(Finding::new(
                    Code::HistoryRewritten,
                    self.history.place(self.path),
                    message,
                ));
            }
        }
        findings
    }

    fn changed_after_approval(&self, index: usize, track: &Track) -> Option<Finding> {
        let (amend, last) = (self.workflow.amend.as_ref()?, track.steps.last()?);
        let covered = |history: &History| history.tracks.get(index)?.covered;
        let now = covered(self.history)?;
        let reopens = |entry: &Entry| {
            track
                .attribute()
                .and_then(|name| track.position(entry.value_of(name)?))
                .is_some_and(|position| position + 1 < track.steps.len())
        };
        let is_unrecorded = |past: &Past| {
            matches!(past, Past::Parsed { history, is_certain: true, .. } if covered(history).is_some()
                && !without(&self.history.entries, &history.entries).into_iter().any(|entry| self.workflow.is_amendment(entry) || reopens(entry)))
        };
        if self
            .histories()
            .any(|history| covered(history) == Some(now))
            || !self.baselines.iter().any(is_unrecorded)
        {
            return None;
        }
        let message = format!(
            "the content of the track \"{}\" was changed after its last step, \"{last}\"; record the change with `corpus mark {amend}`",
            track.name
        );
        Some(Finding::new(
            Code::ChangedAfterApproval,
            self.place_of(last),
            message,
        ))
    }

    /// A single value keeps no record, so the commits on the way show which steps were taken.
    fn moved_single_value(&self, index: usize, track: &Track, step: &str) -> Vec<Finding> {
        let place = || self.history.place(self.path);
        let mut findings: Vec<Finding> = self.not_an_approver(step, place()).into_iter().collect();
        let Some(position) = track.position(step) else {
            return findings;
        };
        let earlier = self.baselines.iter().map(|past| match past {
            Past::Parsed { history, .. } => history
                .tracks
                .get(index)?
                .step
                .as_deref()
                .and_then(|step| track.position(step)),
            Past::Unreadable(text) => track.steps.iter().rposition(|step| mentions(text, step)),
        });
        let from = earlier.max().flatten().or(track.initial).unwrap_or(0);
        if position <= from + 1 || (self.is_first && self.baselines.is_empty()) {
            return findings;
        }
        let old_paths = self.baselines.iter().filter_map(|past| match past {
            Past::Parsed { path, .. } if path != self.path => Some(path.as_str()),
            _ => None,
        });
        let between = old_paths
            .chain([self.path])
            .flat_map(self.histories_between);
        let taken: HashSet<String> = between
            .filter_map(|history| history.tracks.into_iter().nth(index)?.step)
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
