//! Finds the commits that changed a single value, from the latest back to the first that matters.
//!
//! A file is followed into one parent only. At a merge, that is the first parent in which the track
//! stood at the same step, so the wait starts at the commit on the branch. A version that cannot be
//! read counts as one with the step of the version after it.

use corpus_checks::workflow::{Source, Track, Workflow, revision_desc};
use corpus_checks::{ContentId, workers};
use corpus_finding::digest;
use corpus_snapshot::{CommitId, Description, FileStep, Follower, HistoryGap, Onward};
use memchr::memmem;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Notes;
use super::versions::{Faults, Missing, Versions};

/// A step, or none yet.
pub(super) type Value = Option<String>;

/// What a course is remembered by.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Key {
    /// The file that holds the value, from the top of the repository.
    pub file: String,
    /// The names of the workflow and the track, and the document if it is another file, as a hash.
    reading: u64,
}

/// The latest comes first.
pub(super) type Course = Vec<Move>;

/// A commit that set the value.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Move {
    pub to: Value,
    /// The value and the file's bytes before. `None` if the commit added the file.
    pub from: Option<(Value, ContentId)>,
    pub content: ContentId,
    /// The author's day, as `2024-03-02`.
    pub date: String,
    pub author: String,
    /// The part of the author's address before the `@`.
    pub mailbox: String,
    pub subject: String,
    /// The entry that came with it. It is read only for work that was sent back.
    pub entry: Option<Signed>,
}

/// Who wrote an entry, and what. Both are empty if there is no entry.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Signed {
    pub who: Vec<String>,
    pub text: Option<String>,
}

impl Move {
    pub fn earlier_step(&self) -> Option<&str> {
        self.from.as_ref()?.0.as_deref()
    }
}

/// One track of one document.
#[derive(Clone)]
pub(super) struct Subject<'a> {
    /// From the corpus root.
    pub path: String,
    /// The file that holds the value, if that is another.
    pub included: Option<String>,
    pub workflow: &'a Workflow,
    /// The index of the track.
    pub number: usize,
}

impl<'a> Subject<'a> {
    pub fn track(&self) -> &'a Track {
        &self.workflow.tracks[self.number]
    }

    pub fn key(&self, file: &str) -> Key {
        let host = self.included.as_ref().map(|_| &self.path);
        Key {
            file: file.to_owned(),
            reading: digest((&self.workflow.name, &self.track().name, host)),
        }
    }

    pub fn is_move_back(&self, moved: &Move) -> bool {
        let to = moved.to.as_deref();
        to.is_some_and(|to| self.track().is_move_back(moved.earlier_step(), to))
    }

    /// Whether no earlier commit matters. After a move back, they do until the editor is found.
    /// `back_to` is the step of such a move that is not committed yet.
    fn is_complete(&self, course: &[Move], back_to: Option<&str>) -> bool {
        let (Some(latest), Some(oldest)) = (course.first(), course.last()) else {
            return false;
        };
        let track = self.track();
        let target = match back_to {
            _ if oldest.from.is_none() => return true,
            Some(step) => Some(step),
            None if self.is_move_back(latest) => latest.to.as_deref(),
            None => return true,
        };
        let position = |step: Option<&str>| track.position(step?);
        let is_request = track.review.iter().any(|it| Some(it) == oldest.to.as_ref());
        let reached = if is_request {
            oldest.earlier_step()
        } else {
            oldest.to.as_deref()
        };
        !self.is_move_back(oldest) && position(reached) <= position(target)
    }
}

/// The walk for one subject.
pub(super) struct Trace<'a> {
    pub subject: Subject<'a>,
    /// The step to which the working file moves back, if it does.
    pub back_to: Option<String>,
    pub course: Course,
    /// Set if the clone lacks a part of the history that matters.
    pub gap: Option<HistoryGap>,
    /// The value at the point that the walk has reached.
    value: Value,
    /// Whether the version at that point could be read.
    is_read: bool,
    /// The oldest commit so far whose version has `value`.
    setter: Option<Move>,
    /// Values by the start tag of `revisionDesc`, so that most versions need no parse.
    by_tag: Vec<(u64, Value)>,
}

impl<'a> Trace<'a> {
    /// `value` is that of the tip.
    pub fn new(subject: Subject<'a>, value: Value, back_to: Option<String>) -> Self {
        Self {
            subject,
            back_to,
            course: Vec::new(),
            gap: None,
            value,
            is_read: true,
            setter: None,
            by_tag: Vec::new(),
        }
    }

    /// Ends the walk with `rest`, which is the course from here on, if that goes far enough.
    pub fn finish_with(&mut self, rest: &[Move]) -> bool {
        if !self.is_read || rest.first().is_none_or(|first| first.to != self.value) {
            return false;
        }
        let own = self.course.len();
        for moved in rest {
            self.course.push(moved.clone());
            if self.is_complete() {
                return true;
            }
        }
        self.course.truncate(own);
        false
    }

    fn is_complete(&self) -> bool {
        self.subject
            .is_complete(&self.course, self.back_to.as_deref())
    }

    /// The value in one version, unless that cannot be read.
    pub fn read(
        &mut self,
        versions: &Versions<'_>,
        content: ContentId,
    ) -> Result<Option<Value>, Missing> {
        let Subject {
            path,
            included,
            workflow,
            number,
        } = &self.subject;
        let bytes = versions.bytes(content)?;
        let is_attribute = matches!(self.subject.track().source, Source::RevisionDesc(_));
        let tag = is_attribute
            .then(|| start_tag(&bytes))
            .flatten()
            .map(digest);
        if let Some((_, value)) = self.by_tag.iter().find(|(known, _)| Some(*known) == tag) {
            return Ok(Some(value.clone()));
        }
        let Some(document) = versions.parse(path, included.as_deref(), &bytes, Faults::ReadOn)
        else {
            return Ok(None);
        };
        let mut history = versions.checker.rules().history(workflow, &document);
        let value = history.tracks.swap_remove(*number).step;
        if let Some(tag) = tag.filter(|_| revision_desc(&document).is_some()) {
            self.by_tag.push((tag, value.clone()));
        }
        Ok(Some(value))
    }

    fn step(&mut self, versions: &Versions<'_>, commit: &Description, step: &FileStep) -> Onward {
        let mut values = Vec::new();
        for (_, content) in &step.before {
            let Ok(value) = self.read(versions, *content) else {
                self.gap = Some(HistoryGap::Partial);
                return Onward::Stop;
            };
            values.push(value);
        }
        let same = values
            .iter()
            .position(|it| it.as_ref() == Some(&self.value));
        let unread = values.iter().position(Option::is_none);
        if self.is_read && same.is_none() {
            self.setter = Some(Move {
                to: self.value.clone(),
                from: None,
                content: step.content,
                date: commit.time.date().to_string(),
                author: commit.author.clone(),
                mailbox: commit.address.split('@').next().unwrap_or("").to_owned(),
                subject: commit.subject.clone(),
                entry: None,
            });
        }
        if let Some(parent) = same.or(unread) {
            self.is_read = same.is_some();
            return Onward::One(parent);
        }
        let from = values.into_iter().flatten().zip(&step.before).next();
        let from = from.map(|(value, (_, content))| (value, *content));
        self.value = from.as_ref().and_then(|(value, _)| value.clone());
        self.is_read = true;
        self.course
            .extend(self.setter.take().map(|setter| Move { from, ..setter }));
        if self.is_complete() {
            Onward::Stop
        } else {
            Onward::One(0)
        }
    }
}

/// The start tag of `revisionDesc`, if the file has just one, and its text alone decides the value.
fn start_tag(bytes: &[u8]) -> Option<&[u8]> {
    let mut starts = memmem::find_iter(bytes, b"<revisionDesc");
    let (Some(start), None) = (starts.next(), starts.next()) else {
        return None;
    };
    let end = start + memchr::memchr(b'>', &bytes[start..])?;
    let (before, tag) = (&bytes[..start], &bytes[start..end]);
    let is_commented = memmem::rfind(before, b"<!--") > memmem::rfind(before, b"-->");
    let quotes = |mark| tag.iter().filter(|byte| **byte == mark).count();
    let is_whole = quotes(b'"') % 2 == 0 && quotes(b'\'') % 2 == 0;
    let has_defaults = memmem::find(before, b"<!ATTLIST").is_some();
    (is_whole && !is_commented && !has_defaults && !tag.contains(&b'&')).then_some(tag)
}

/// Follows many subjects in one walk.
pub(super) struct Tracer<'a, 'w> {
    pub versions: &'a Versions<'a>,
    pub known: &'a Notes,
    pub traces: Vec<&'a mut Trace<'w>>,
}

impl Follower for Tracer<'_, '_> {
    fn changed(&mut self, commit: &Description, steps: &[FileStep]) -> Vec<Onward> {
        let versions = self.versions;
        if let [step] = steps {
            return vec![self.traces[step.file].step(versions, commit, step)];
        }
        // One commit may have changed every file.
        let mut order = Vec::from_iter(0..steps.len());
        order.sort_unstable_by_key(|&index| steps[index].file);
        let (mut traces, mut next) = (self.traces.iter_mut(), 0);
        let jobs = Vec::from_iter(order.into_iter().filter_map(|index| {
            let file = steps[index].file;
            let trace = traces.nth(file - std::mem::replace(&mut next, file + 1))?;
            Some((index, trace))
        }));
        let run = |(index, trace): (usize, &mut &mut Trace<'_>)| {
            (index, trace.step(versions, commit, &steps[index]))
        };
        let mut answers: Vec<_> = workers(|| jobs.into_par_iter().map(run).collect());
        answers.sort_unstable_by_key(|(index, _)| *index);
        answers.into_iter().map(|(_, onward)| onward).collect()
    }

    fn broke_off(&mut self, file: usize, _: ContentId, gap: HistoryGap) {
        self.traces[file].gap = Some(gap);
    }

    fn landmark(&self) -> Option<CommitId> {
        self.known.commit
    }

    fn passes_landmark(&mut self, file: usize, path: &str) -> bool {
        let trace = &mut *self.traces[file];
        let rest = self.known.courses.get(&trace.subject.key(path));
        !rest.is_some_and(|rest| trace.finish_with(rest))
    }
}
