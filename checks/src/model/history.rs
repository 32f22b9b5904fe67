//! What a document records of its own progress.

use corpus_finding::Place;
use serde::{Deserialize, Serialize};

/// The seconds in a day.
pub const DAY: i64 = 86_400;

/// A document's entries, and where they leave it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct History {
    /// Oldest first.
    pub entries: Vec<Entry>,
    /// Whether the file has its latest entry at the top.
    pub newest_first: bool,
    /// One for each track of the workflow; without a workflow, one for any status that was found.
    pub tracks: Vec<TrackState>,
    /// Where `revisionDesc` is, or else the root.
    pub(crate) position: (u32, u32),
    /// Whether it was read from a file that is not well-formed, and the fault may have spoilt it.
    pub is_doubtful: bool,
}

/// One `change` element.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// The attributes that record steps, by name. None for a plain note.
    pub steps: Vec<(String, String)>,
    /// `@when` as it is written.
    pub when: Option<String>,
    /// The pointers in `@who`.
    pub who: Vec<String>,
    /// The line of its start tag.
    pub line: u32,
    pub(crate) column: u32,
    /// The line and column at which its last part begins.
    pub(crate) end: (u32, u32),
    /// Absent if its date is `when`, it names no track, and the document itself holds it.
    pub(crate) detail: Option<Box<EntryDetail>>,
}

/// What few entries need, kept apart so that the others stay small.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct EntryDetail {
    pub date: Option<String>,
    pub tracks: Vec<String>,
    /// The included file that holds it.
    pub included: Option<String>,
}

/// Where one track stands.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TrackState {
    /// The track's name.
    pub name: String,
    /// `None` if it has no entry yet.
    pub step: Option<String>,
    /// The date of the entry that reached the step. For a single value, a status that has read
    /// git's history has the day of the commit that set it.
    pub since: Option<String>,
    /// Set if the track came to its step by moving back.
    pub sent_back: Option<Box<SendBack>>,
    /// The included file that holds its single value.
    pub included: Option<String>,
    /// A hash of what the track covers, while it stands at its last step.
    pub(crate) covered: Option<u64>,
}

/// A move back, after which an editor must act.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SendBack {
    /// The step that the track left.
    pub from: String,
    /// Its date.
    pub when: Option<String>,
    /// The reviewer: the pointers in the entry's `@who`, or else the name of the commit's author.
    pub by: Vec<String>,
    /// Who had submitted the work, in the same form. Empty if that is not known.
    pub editors: Vec<String>,
    /// The text of the entry, or else the subject of the commit.
    pub reason: Option<String>,
}

impl TrackState {
    /// A track at `step`, of whose document nothing more is known.
    pub fn new(name: &str, step: Option<String>, since: Option<String>) -> Self {
        Self {
            name: name.to_owned(),
            step,
            since,
            sent_back: None,
            included: None,
            covered: None,
        }
    }

    /// Whether both stand at the last step and approve different content.
    pub fn covers_other_than(&self, other: &Self) -> bool {
        self.covered
            .zip(other.covered)
            .is_some_and(|(one, other)| one != other)
    }

    /// The state of a track in a document that cannot be read.
    pub(crate) fn unknown(name: &str) -> Self {
        Self::new(name, None, None)
    }
}

impl Entry {
    /// The step that it records.
    pub fn step(&self) -> Option<&str> {
        self.steps.first().map(|(_, step)| step.as_str())
    }

    /// `@when`, or else the date that it gives in another way, in the form of `@when`.
    pub fn date(&self) -> Option<&str> {
        let date = self.detail.as_ref().map_or(&self.when, |it| &it.date);
        date.as_deref()
    }

    /// The tracks that its `<?corpus track="…"?>` names, sorted. Without any, it counts for all.
    pub fn tracks(&self) -> &[String] {
        self.detail.as_ref().map_or(&[], |detail| &detail.tracks)
    }

    /// Whether it is meant for the track with this name: it names that track, or none.
    pub fn counts_for(&self, track: &str) -> bool {
        self.tracks().is_empty() || self.tracks().iter().any(|name| name == track)
    }

    pub(crate) fn value_of(&self, attribute: &str) -> Option<&str> {
        self.steps
            .iter()
            .find(|(name, _)| name == attribute)
            .map(|(_, step)| step.as_str())
    }

    pub(crate) fn place(&self, document: &str) -> Place {
        let included = self.detail.as_ref().and_then(|it| it.included.as_deref());
        Place {
            path: included.unwrap_or(document).to_owned(),
            line: self.line,
            column: self.column,
        }
    }
}

impl History {
    /// Where `revisionDesc` is, or else the root.
    pub fn point(&self) -> corpus_finding::Point {
        corpus_finding::Point::new(self.position.0, self.position.1)
    }

    /// The latest entry that has a date, else the latest.
    pub fn latest(&self) -> Option<&Entry> {
        self.entries
            .iter()
            .rfind(|entry| entry.date().is_some())
            .or(self.entries.last())
    }

    pub(crate) fn place(&self, document: &str) -> Place {
        Place {
            path: document.to_owned(),
            line: self.position.0,
            column: self.position.1,
        }
    }
}
