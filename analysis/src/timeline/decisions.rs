//! The commit at which a reviewer last approved a document, or sent it back.

use corpus_checks::workflow::{History, Source, Track, TrackEntry, Workflow};
use corpus_snapshot::{CommitId, FileChange, FileCommit, HistoryGap, StoreError};
use corpus_xml::{Node, uri};
use serde::Serialize;

use super::past::{Log, Origin, Version};
use super::{Commit, Timelines, text_of};

/// Which decisions count.
#[derive(Debug, Clone, Copy)]
pub struct Sought<'a> {
    /// Whether a send-back counts too.
    pub send_backs: bool,
    /// Without it, the tracks that publication needs.
    pub track: Option<&'a str>,
}

/// An approval or a send-back. Its strings are not escaped.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Decision {
    /// If not, it is a send-back.
    pub is_approval: bool,
    pub track: String,
    /// The step to which it moved the track.
    pub step: String,
    /// The date of its entry, or else of its commit.
    pub when: String,
    /// The pointers in its entry's `@who`.
    pub who: Vec<String>,
    /// The text of its entry.
    pub text: String,
    /// The commit that brought it.
    pub commit: Commit,
    /// The document's path in that commit.
    pub path: String,
    #[serde(skip)]
    pub commit_id: CommitId,
    /// Its place among the entries, if it is one.
    #[serde(skip)]
    index: Option<usize>,
}

/// What the history tells of the latest decision.
#[derive(Debug, Clone)]
pub enum Latest {
    Found(Box<Decision>),
    /// No commit has one.
    Never,
    /// The clone lacks the history that would tell.
    Unknown(HistoryGap),
}

/// A document as it is now.
struct Subject<'a> {
    path: &'a str,
    workflow: &'a Workflow,
    history: History,
    elements: Vec<Node<'a>>,
    log: Log,
}

impl Timelines<'_> {
    /// The latest committed decision on the document at `path`.
    pub fn latest_decision(&self, path: &str, sought: Sought<'_>) -> Result<Latest, StoreError> {
        let rules = self.checker.rules();
        let Some(workflow) = self.checker.workflow_of(path) else {
            return Ok(Latest::Never);
        };
        let log = self.log(path)?;
        let (document, _) = self.latest_readable(path, &self.bytes(path)?, &log)?;
        let (history, elements) = rules.history_with_elements(path, &document);
        let subject = Subject {
            path,
            workflow,
            history,
            elements,
            log,
        };
        let mut found = Vec::new();
        for (number, track) in workflow.tracks.iter().enumerate() {
            if !sought
                .track
                .map_or(track.required, |name| name == track.name)
            {
                continue;
            }
            let mut latest = match track.source {
                Source::Entries(_) => Latest::Never,
                _ => self.by_value(&subject, number, sought),
            };
            if matches!(latest, Latest::Never) {
                latest = self.by_entries(&subject, track, sought)?;
            }
            found.push(latest);
        }
        Ok(found.into_iter().fold(Latest::Never, later))
    }

    fn by_entries(
        &self,
        subject: &Subject<'_>,
        track: &Track,
        sought: Sought<'_>,
    ) -> Result<Latest, StoreError> {
        let counts = |it: &TrackEntry<'_>| {
            let from = it.from.and_then(|from| track.position(from));
            it.is_approval || (sought.send_backs && is_send_back(track, from, it.step))
        };
        let decisions = Vec::from_iter(track.entries(&subject.history).filter(counts));
        let file_of = |element: &Node<'_>| uri::to_path(&element.location().uri);
        for decision in decisions.into_iter().rev() {
            let file = file_of(&subject.elements[decision.index]);
            let all = subject
                .history
                .entries
                .iter()
                .zip(&subject.elements)
                .enumerate();
            let in_file = all.filter(|(_, (_, element))| file_of(element) == file);
            let entries = Vec::from_iter(in_file.map(|(index, (it, node))| (index, it, *node)));
            let file = file.as_deref().unwrap_or(subject.path);
            let included = (file != subject.path).then(|| self.log(file)).transpose()?;
            let log = &included.as_ref().unwrap_or(&subject.log).committed;
            let mut origins = self.past.origins(file, log, &entries).into_iter();
            match origins.find(|(index, _)| *index == decision.index) {
                None => continue,
                Some((_, Origin::Unknown)) => {
                    let gap = log.breaks.iter().map(|(_, gap)| *gap).min();
                    return Ok(Latest::Unknown(gap.unwrap_or(HistoryGap::Partial)));
                }
                Some((_, Origin::Commit(commit))) => {
                    let moved = (track, decision.step);
                    return Ok(self.decision(subject, moved, commit, Some(decision)));
                }
            }
        }
        Ok(Latest::Never)
    }

    /// For a step that is a single value: the newest commit that differs in it from all of its parents.
    fn by_value(&self, subject: &Subject<'_>, number: usize, sought: Sought<'_>) -> Latest {
        let track = &subject.workflow.tracks[number];
        let log = &subject.log.committed;
        let position = |content| position_in(self, subject, number, content, &log.changes);
        for change in &log.changes {
            let Ok(now) = position(change.commit.content) else {
                return Latest::Unknown(HistoryGap::Partial);
            };
            let Some(now) = now else { continue };
            let step = track.steps[now].as_str();
            let before: Result<Vec<_>, _> = change.before.iter().map(|it| position(*it)).collect();
            let Ok(before) = before else {
                return Latest::Unknown(HistoryGap::Partial);
            };
            let went_back =
                sought.send_backs && before.iter().any(|then| is_send_back(track, *then, step));
            if !before.contains(&Some(now)) && (now + 1 == track.steps.len() || went_back) {
                let entry = track.entries(&subject.history).filter(|it| it.step == step);
                return self.decision(subject, (track, step), &change.commit, entry.last());
            }
        }
        let gap = log.breaks.iter().map(|(_, gap)| *gap).min();
        gap.map_or(Latest::Never, Latest::Unknown)
    }

    fn decision(
        &self,
        subject: &Subject<'_>,
        (track, step): (&Track, &str),
        commit: &FileCommit,
        entry: Option<TrackEntry<'_>>,
    ) -> Latest {
        // The commit of an included header does not tell the document's own name.
        let mut changes = subject.log.committed.changes.iter().map(|it| &it.commit);
        let own = changes.clone().find(|it| it.id == commit.id);
        let own = own.or_else(|| changes.find(|it| self.past.has_file(commit.id, &it.path)));
        let shown = Commit::of(commit.clone());
        let date = entry.and_then(|it| it.entry.date().map(str::to_owned));
        Latest::Found(Box::new(Decision {
            is_approval: track.steps.last().is_some_and(|last| last == step),
            track: track.name.clone(),
            step: step.to_owned(),
            when: date.unwrap_or_else(|| shown.date.clone()),
            who: entry.map(|it| it.entry.who.clone()).unwrap_or_default(),
            text: entry.map_or_else(String::new, |it| text_of(subject.elements[it.index])),
            commit: shown,
            path: own.map_or_else(
                || subject.path.to_owned(),
                |it| self.past.path_in_corpus(&it.path),
            ),
            commit_id: commit.id,
            index: entry.map(|it| it.index),
        }))
    }
}

/// Editors too move a track back: they reopen approved work, or ask for a new review. They often edit the
/// text in the same commit, and a comparison with that commit would hide those edits.
fn is_send_back(track: &Track, from: Option<usize>, to: &str) -> bool {
    let is_reopened = from == Some(track.steps.len() - 1);
    !is_reopened && track.is_return(from.map(|from| track.steps[from].as_str()), to)
}

/// The clone lacks a version.
struct Missing;

/// The number of a track's step in one version. A version that is not well-formed keeps that of the one before.
fn position_in(
    timelines: &Timelines<'_>,
    subject: &Subject<'_>,
    track: usize,
    mut content: corpus_checks::ContentId,
    changes: &[FileChange],
) -> Result<Option<usize>, Missing> {
    let mut older = changes.iter();
    loop {
        match timelines.past.version(subject.path, content) {
            Version::Missing => return Err(Missing),
            Version::Parsed(document) => {
                let history = timelines
                    .checker
                    .rules()
                    .history(subject.workflow, &document);
                let step = history.tracks[track].step.as_deref();
                return Ok(step.and_then(|it| subject.workflow.tracks[track].position(it)));
            }
            Version::Unusable => {
                let change = older.find(|change| change.commit.content == content);
                match change.and_then(|change| change.before.first()) {
                    Some(before) => content = *before,
                    None => return Ok(None),
                }
            }
        }
    }
}

/// A decision that the clone can show is newer than one beyond the end of its history.
fn later(one: Latest, other: Latest) -> Latest {
    match (one, other) {
        (Latest::Found(one), Latest::Found(other)) => {
            let is_other_later = match one.index.zip(other.index) {
                Some((one, other)) => other > one,
                None => other.commit.time > one.commit.time,
            };
            Latest::Found(if is_other_later { other } else { one })
        }
        (found @ Latest::Found(_), _) | (_, found @ Latest::Found(_)) => found,
        (Latest::Never, other) => other,
        (unknown, _) => unknown,
    }
}
