//! Editorial workflows: where a document stands, and whether it got there legally.

pub(crate) mod between;
mod covers;
mod dates;
mod elements;
mod mark;
mod reading;
mod within;

use corpus_config::{ConfigError, Order, Setting};
use corpus_xpath::Expression;
use serde::{Deserialize, Serialize};

pub use self::dates::{DAY, last_second_of};
pub use self::mark::{Mark, Marked, Refusal};
pub(crate) use self::reading::observe;
pub use self::reading::{change_elements, revision_desc};
use crate::finding::Place;
use crate::rules::Compiler;

/// Parts of step names that mean that someone else must look.
const REVIEW_WORDS: [&str; 7] = [
    "review",
    "qm",
    "qa",
    "proof",
    "submitted",
    "pending",
    "candidate",
];

/// The steps that the documents of a collection go through.
#[non_exhaustive]
pub struct Workflow {
    /// Its name in `corpus.toml`.
    pub name: String,
    /// Its tracks, in the order in which they were written.
    pub tracks: Vec<Track>,
    /// The value that records a change after approval.
    pub amend: Option<String>,
    /// The declared direction of entries.
    pub order: Order,
}

/// One line of progress.
pub struct Track {
    /// Its name.
    pub name: String,
    /// Its steps in order. There is at least one.
    pub steps: Vec<String>,
    /// The steps at which a document waits for review.
    pub review: Vec<String>,
    /// Whether publication needs the last step.
    pub required: bool,
    /// Where its step is recorded.
    pub source: Source,
    skippable: Vec<String>,
    initial: Option<usize>,
    lenient_until: Option<usize>,
    covers: Option<Expression>,
}

/// Where a track's step is recorded.
pub enum Source {
    /// In this attribute of each `change`.
    Entries(String),
    /// In this attribute of `revisionDesc`.
    RevisionDesc(String),
    /// In whatever this selects.
    XPath(Box<Expression>),
}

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
    /// The included file that holds it.
    pub(crate) included: Option<String>,
    /// The line and column at which its last part begins.
    pub(crate) end: (u32, u32),
}

/// Where one track stands.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TrackState {
    /// The track's name.
    pub name: String,
    /// `None` if it has no entry yet.
    pub step: Option<String>,
    /// The `@when` of the entry that reached the step; for a single value, of the latest entry.
    pub since: Option<String>,
    /// A hash of what the track covers, while it stands at its last step.
    pub(crate) covered: Option<u64>,
}

impl TrackState {
    /// A track at `step`, of whose document nothing more is known.
    pub fn new(name: &str, step: Option<String>, since: Option<String>) -> Self {
        Self {
            name: name.to_owned(),
            step,
            since,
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
        Self {
            name: name.to_owned(),
            step: None,
            since: None,
            covered: None,
        }
    }
}

impl Entry {
    /// The step that it records.
    pub fn step(&self) -> Option<&str> {
        self.steps.first().map(|(_, step)| step.as_str())
    }

    fn value_of(&self, attribute: &str) -> Option<&str> {
        self.steps
            .iter()
            .find(|(name, _)| name == attribute)
            .map(|(_, step)| step.as_str())
    }

    fn place(&self, document: &str) -> Place {
        Place {
            path: self.included.as_deref().unwrap_or(document).to_owned(),
            line: self.line,
            column: self.column,
        }
    }
}

impl History {
    /// The latest entry that has a date, else the latest.
    pub fn latest(&self) -> Option<&Entry> {
        self.entries
            .iter()
            .rfind(|entry| entry.when.is_some())
            .or(self.entries.last())
    }

    fn place(&self, document: &str) -> Place {
        Place {
            path: document.to_owned(),
            line: self.position.0,
            column: self.position.1,
        }
    }
}

impl Track {
    /// The number of `step` among the steps.
    pub fn position(&self, step: &str) -> Option<usize> {
        self.steps.iter().position(|candidate| candidate == step)
    }

    /// Whether `state` is this track's last step.
    pub fn is_finished(&self, state: &TrackState) -> bool {
        state.step.as_ref() == self.steps.last()
    }

    /// The steps that a move from `from` to `to` passes over and must not.
    pub fn skipped(&self, from: Option<usize>, to: usize) -> Vec<&str> {
        let passed = self
            .steps
            .get(from.map_or(0, |from| from + 1)..to)
            .unwrap_or_default();
        passed
            .iter()
            .filter(|step| !self.skippable.contains(step))
            .map(String::as_str)
            .collect()
    }

    fn attribute(&self) -> Option<&str> {
        match &self.source {
            Source::Entries(attribute) => Some(attribute),
            _ => None,
        }
    }
}

impl Source {
    fn compile(from: Option<&Setting>, compiler: &Compiler<'_>) -> Result<Self, ConfigError> {
        let Some(from) = from else {
            return Ok(Self::Entries("status".to_owned()));
        };
        let attribute_of = |element: &str| {
            let name = from
                .trim()
                .trim_start_matches("tei:")
                .strip_prefix(element)?
                .strip_prefix("/@")?;
            corpus_xml::names::is_ncname(name).then(|| name.to_owned())
        };
        Ok(
            match (attribute_of("change"), attribute_of("revisionDesc")) {
                (Some(name), _) => Self::Entries(name),
                (_, Some(name)) => Self::RevisionDesc(name),
                _ => Self::XPath(Box::new(compiler.xpath(from, from)?)),
            },
        )
    }
}

impl Workflow {
    pub(crate) fn compile(
        name: &str,
        settings: &corpus_config::Workflow,
        compiler: &Compiler<'_>,
    ) -> Result<Self, ConfigError> {
        let written = settings.tracks();
        let names = |steps: &[Setting]| {
            steps
                .iter()
                .map(|step| step.to_string())
                .collect::<Vec<_>>()
        };
        let mut tracks = Vec::new();
        for (track_name, track) in &written {
            let steps = names(&track.steps);
            let position = |step: Option<&Setting>| {
                steps
                    .iter()
                    .position(|name| Some(name) == step.map(|step| &**step))
            };
            let covers = match (&track.covers, &settings.amend) {
                (Some(covers), _) => Some(compiler.xpath(covers, covers)?),
                // The only track of a workflow approves the whole document.
                (None, Some(amend)) if written.len() == 1 => Some(compiler.xpath(amend, "/*")?),
                (None, _) => None,
            };
            tracks.push(Track {
                name: track_name.clone(),
                review: track
                    .review
                    .as_deref()
                    .map_or_else(|| review_steps(&steps), names),
                required: track.required.unwrap_or(true),
                source: Source::compile(track.from.as_ref().or(settings.from.as_ref()), compiler)?,
                skippable: names(&track.skippable),
                initial: position(track.initial.as_ref().or(settings.initial.as_ref())),
                lenient_until: position(track.lenient_until.as_ref()),
                covers,
                steps,
            });
        }
        Ok(Self {
            name: name.to_owned(),
            tracks,
            amend: settings.amend.as_deref().cloned(),
            order: settings.order,
        })
    }

    /// Whether every required track stands at its last step.
    pub fn is_finished(&self, history: &History) -> bool {
        history.tracks.len() == self.tracks.len()
            && self
                .tracks
                .iter()
                .zip(&history.tracks)
                .all(|(track, state)| !track.required || track.is_finished(state))
    }

    /// Whether a track has yet to reach its `lenient-until` step.
    pub(crate) fn is_lenient(&self, history: &History) -> bool {
        self.tracks
            .iter()
            .zip(&history.tracks)
            .any(|(track, state)| match &state.step {
                // A mistyped step earns no leniency.
                Some(step) => track
                    .position(step)
                    .is_some_and(|position| Some(position) < track.lenient_until),
                None => track.lenient_until.is_some(),
            })
    }

    fn is_amendment(&self, entry: &Entry) -> bool {
        entry
            .steps
            .iter()
            .any(|(_, step)| Some(step) == self.amend.as_ref())
    }
}

/// The steps named like a review; failing that, the one before the last.
fn review_steps(steps: &[String]) -> Vec<String> {
    let before_last = &steps[..steps.len().saturating_sub(1)];
    let is_named = |step: &&String| {
        REVIEW_WORDS
            .iter()
            .any(|word| step.to_lowercase().contains(word))
    };
    let named: Vec<String> = before_last.iter().filter(is_named).cloned().collect();
    if named.is_empty() && steps.len() > 2 {
        before_last.last().cloned().into_iter().collect()
    } else {
        named
    }
}
