//! Editorial workflows: where a document stands, and whether it got there legally.

mod addressing;
pub(crate) mod between;
mod covers;
mod dates;
mod dating;
mod entries;
mod outline;
pub(crate) mod past;
mod progress;
mod reading;
pub(crate) mod record;
mod send_back;
mod within;

use std::collections::BTreeSet;

use corpus_config::{ConfigError, Order, Setting};
use corpus_finding::digest;
use corpus_xml::{Document, Limits};
use corpus_xpath::Expression;

pub use self::addressing::entry_tracks;
pub(crate) use self::dates::Span;
pub use self::dates::last_second_of;
pub use self::dating::entry_date;
pub use self::entries::{change_elements, entry_text, revision_desc};
pub use self::outline::{TrackOutline, WorkflowOutline};
pub use self::progress::TrackEntry;
pub(crate) use self::reading::read;
pub use self::record::new_entries;
pub use self::send_back::Passage;
pub(crate) use self::within::unknown_step;
use crate::model::{Entry, History, TrackState};
use crate::settings::Compiler;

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

/// Beginnings of step names that mean that a document is no longer worked on.
pub const RETIRED_WORDS: [&str; 9] = [
    "deprecat",
    "withdrawn",
    "expired",
    "obsolete",
    "supersed",
    "deleted",
    "rejected",
    "retired",
    "redirect",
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
    /// Equal for workflows that read steps from the same places.
    pub(crate) reading: u64,
    /// Equal for workflows that also allow the same moves and edits.
    pub(crate) meaning: u64,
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
    pub(crate) initial: Option<usize>,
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

    /// The step of a new document. A track may begin with a step like `deprecated`, which is not that.
    pub(crate) fn starting_step(&self) -> &str {
        let is_retired = |step: &&String| {
            let name = step.to_lowercase();
            self.skippable.contains(step) && RETIRED_WORDS.iter().any(|it| name.starts_with(it))
        };
        let usual = self.steps.iter().take_while(is_retired).count();
        let step = self.steps.get(self.initial.unwrap_or(usual));
        step.unwrap_or(&self.steps[0])
    }

    /// A hash of what it approves in `document`, if it says what that is.
    pub(crate) fn covered(
        &self,
        document: &Document,
        limits: &Limits,
    ) -> Result<Option<u64>, corpus_xpath::Error> {
        let items = self
            .covers
            .as_ref()
            .map(|covers| covers.select(document.root(), limits));
        Ok(items.transpose()?.map(|items| covers::digest(&items)))
    }

    /// Whether its step is one value, which keeps no record of earlier steps.
    pub fn is_single_value(&self) -> bool {
        self.attribute().is_none()
    }

    /// The attribute of `change` that holds its step, unless the step is a single value.
    pub(crate) fn attribute(&self) -> Option<&str> {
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
        let (mut tracks, mut sources) = (Vec::new(), BTreeSet::new());
        let mut meaning = digest(settings.amend.as_deref());
        for (track_name, track) in &written {
            let steps = names(&track.steps);
            let position = |step: Option<&Setting>| {
                steps
                    .iter()
                    .position(|name| Some(name) == step.map(|step| &**step))
            };
            let from = track.from.as_ref().or(settings.from.as_ref());
            let covers = match &track.covers {
                Some(covers) => Some(compiler.xpath(covers, covers)?),
                // The only track of a workflow approves the whole document.
                None if written.len() == 1 => track
                    .steps
                    .first()
                    .map(|step| compiler.xpath(step, "/*"))
                    .transpose()?,
                None => None,
            };
            let source = from.map_or("change/@status", |from| from.trim());
            sources.insert(source.to_owned());
            let covered = track.covers.as_deref();
            meaning = digest((
                meaning,
                source,
                covered,
                &steps,
                names(&track.skippable),
                track.required,
            ));
            tracks.push(Track {
                name: track_name.clone(),
                review: track
                    .review
                    .as_deref()
                    .map_or_else(|| review_steps(&steps), names),
                required: track.required.unwrap_or(true),
                source: Source::compile(from, compiler)?,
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
            reading: digest(sources),
            meaning,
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

    /// Whether `entry` records a change after approval.
    pub fn is_amendment(&self, entry: &Entry) -> bool {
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
