//! An accepted version of a document, as the rules between two versions see it.

use std::collections::BTreeSet;
use std::sync::Arc;

use corpus_finding::{Family, Finding, Place};
use corpus_xml::SourceText;

use super::Track;
use super::record::without;
use crate::model::{Entry, History, TrackState};

/// How much of a version the gate had judged when it accepted it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Judged {
    /// Its rules knew nothing of this workflow.
    Nothing,
    /// Only who recorded its steps.
    Steps,
    /// All that is judged now.
    Everything,
}

pub(crate) struct Past<'a> {
    pub content: Content<'a>,
    pub judged: Judged,
    /// Whether it is surely the same document.
    pub is_certain: bool,
}

pub(crate) enum Content<'a> {
    /// That version has no such document.
    Absent,
    /// It was never well-formed. This is its text.
    Unreadable(Arc<SourceText>),
    Parsed {
        history: &'a History,
        /// For each entry, whether there was a finding about it, so that it may be corrected.
        flawed: Vec<bool>,
    },
}

impl<'a> Content<'a> {
    pub fn parsed(path: &str, history: &'a History, findings: &[Finding]) -> Self {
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
            history,
            flawed: history.entries.iter().map(is_flawed).collect(),
        }
    }
}

impl<'a> Past<'a> {
    pub fn history(&self) -> Option<&'a History> {
        match self.content {
            Content::Parsed { history, .. } => Some(history),
            _ => None,
        }
    }

    pub fn entries(&self) -> &'a [Entry] {
        self.history().map_or(&[], |history| &history.entries)
    }

    pub fn track(&self, name: &str) -> Option<&'a TrackState> {
        self.history()?
            .tracks
            .iter()
            .find(|state| state.name == name)
    }

    /// Whether the track with this name stood at `step`.
    pub fn stood_at(&self, track: &str, step: &str) -> bool {
        self.mentions(step)
            || self
                .track(track)
                .is_some_and(|state| state.step.as_deref() == Some(step))
    }

    /// Whether it has an entry for `step` on `track` that `other` lacks.
    pub fn has_step_entry_beyond(&self, other: &Past<'_>, track: &Track, step: &str) -> bool {
        let records_it = |entry: &Entry| {
            let position = track.position_after(entry);
            position.is_some_and(|position| track.steps[position] == step)
        };
        without(self.entries(), other.entries())
            .into_iter()
            .any(records_it)
    }

    /// All that can be told of a file that was never well-formed.
    pub fn mentions(&self, step: &str) -> bool {
        let is_in = |source: &SourceText| {
            ['"', '\'']
                .iter()
                .any(|quote| source.text.contains(&format!("{quote}{step}{quote}")))
        };
        matches!(&self.content, Content::Unreadable(source) if is_in(source))
    }

    pub fn vouches_for_steps(&self) -> bool {
        self.judged >= Judged::Steps
    }

    pub fn vouches_for_all(&self) -> bool {
        self.judged == Judged::Everything
    }
}
