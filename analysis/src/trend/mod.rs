//! How the counts of each track came about, read from a few commits of git history.

mod sampling;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use corpus_checks::Status;
use corpus_checks::workflow::{History, Workflow};
use corpus_checks::{Checker, ContentId, Evaluation, FileKind, Rules, WorkflowOutline, workers};
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_snapshot::{CommitId, DatedCommit, StoreError};
use jiff::ZonedDateTime;
use rayon::prelude::*;
use serde::Serialize;

use crate::age::local_time;
use crate::counts::{NO_STEP, StepCount, StepKind, TrackCounts, UNKNOWN_STEP};

/// History beyond this many commits is left out.
const MOST_COMMITS: usize = 50_000;
/// Once this many bytes have been parsed, no older commit is begun.
const MOST_BYTES: usize = 400 << 20;

/// The commit of a revision: for working files, the one that they build on.
pub fn tip(corpus: &Corpus, revision: Revision) -> Result<Option<CommitId>, StoreError> {
    match (revision, corpus.git()) {
        (Revision::Commit(commit), _) => Ok(Some(commit)),
        (Revision::Working | Revision::Staged, Some(git)) => git.head(),
        _ => Ok(None),
    }
}

/// The first-parent history of a revision, newest first.
pub fn main_line(
    corpus: &Corpus,
    revision: Revision,
    now: &ZonedDateTime,
) -> Result<Vec<DatedCommit>, StoreError> {
    let history = corpus.git().zip(tip(corpus, revision)?);
    history.map_or(Ok(Vec::new()), |(git, tip)| {
        git.first_parents(tip, MOST_COMMITS, now.timestamp())
    })
}

/// The corpus at one moment.
#[derive(Debug, Serialize)]
pub struct TrendPoint {
    pub when: String,
    /// `None` for the present.
    pub commit: Option<String>,
    pub documents: usize,
    /// Those whose required tracks all stand at their last step, with or without errors.
    pub finished: usize,
}

/// Where one document stands.
#[derive(Clone, Default)]
struct Position {
    workflow: Option<usize>,
    /// For each track, 0 for no entry, then the steps, then any other value.
    slots: Vec<usize>,
    finished: bool,
}

#[derive(Clone, Default)]
struct Counts {
    documents: usize,
    finished: usize,
    /// By workflow, track and slot.
    steps: HashMap<(usize, usize, usize), usize>,
    /// What it took to work these out.
    parsed_bytes: usize,
}

/// The last version of a path that was looked at. It has no position if it is no document.
#[derive(Clone)]
struct Version {
    id: Option<ContentId>,
    position: Option<Position>,
}

/// The counts of the commits that a trend last showed, so that the next reads only what is new.
#[derive(Default)]
pub struct TrendMemory {
    rules: u64,
    counts: HashMap<CommitId, Counts>,
}

/// Follows the documents back through history under today's rules.
pub struct TrendBuilder<'a> {
    corpus: &'a Corpus,
    rules: &'a Arc<Rules>,
    workflows: Vec<WorkflowOutline>,
    collections: &'a [String],
    paths: Option<&'a HashSet<String>>,
    versions: HashMap<String, Version>,
}

impl<'a> TrendBuilder<'a> {
    /// It counts the documents of `collections`, or all if none is named.
    pub fn new(corpus: &'a Corpus, evaluation: &'a Evaluation, collections: &'a [String]) -> Self {
        let rules = evaluation.rules();
        let mut tracer = Self {
            corpus,
            rules,
            workflows: rules.workflow_outlines(),
            collections,
            paths: None,
            versions: HashMap::new(),
        };
        let results = evaluation.results().iter().filter(|result| {
            let collection = result
                .document
                .as_ref()
                .and_then(|it| it.collection.as_ref());
            tracer.may_count(&result.path, collection)
        });
        let versions = results.map(|result| {
            let position = result.document.as_ref().map(|document| {
                tracer.position(rules.workflow_of_result(result), &document.history)
            });
            (
                result.path.clone(),
                Version {
                    id: result.id,
                    position,
                },
            )
        });
        tracer.versions = versions.collect();
        tracer
    }

    /// A malformed document stands where `status` says, which its file alone may not tell.
    pub fn with_status(mut self, status: &Status) -> Self {
        let failing = status.documents.iter();
        for document in failing.filter(|it| it.errors > 0 || it.unchecked) {
            let mut history = History::default();
            history.tracks.clone_from(&document.tracks);
            let position = self.position(self.rules.workflow_of_status(document), &history);
            if let Some(version) = self.versions.get_mut(&document.path) {
                version.position = Some(position);
            }
        }
        self
    }

    /// It counts only the documents at `paths`, if those are given.
    pub fn only(mut self, paths: Option<&'a HashSet<String>>) -> Self {
        self.paths = paths;
        self.versions
            .retain(|path, _| paths.is_none_or(|paths| paths.contains(path)));
        self
    }

    /// The moments of the trend, oldest first and ending with `now`. Each step of `tracks` gets its count at each.
    pub fn trace(
        mut self,
        line: &[DatedCommit],
        now: &ZonedDateTime,
        tracks: &mut [TrackCounts],
        memory: &mut TrendMemory,
    ) -> Vec<TrendPoint> {
        if memory.rules != self.rules.digest() {
            *memory = TrendMemory {
                rules: self.rules.digest(),
                counts: HashMap::new(),
            };
        }
        let mut samples = vec![(now.timestamp(), None, count(self.versions.values()))];
        let (mut shown, mut parsed_bytes) = (HashMap::new(), 0);
        for sample in sampling::samples(line, now) {
            if parsed_bytes > MOST_BYTES {
                break;
            }
            let counts = match shown.get(&sample.id).or(memory.counts.get(&sample.id)) {
                Some(known) => Counts::clone(known),
                // A partial clone lacks old files, and the trend then begins later.
                None => match self.count_at(sample.id) {
                    Ok(counts) => counts,
                    Err(_) => break,
                },
            };
            if shown.insert(sample.id, counts.clone()).is_none() {
                parsed_bytes += counts.parsed_bytes;
            }
            samples.push((sample.when, Some(sample.id), counts));
        }
        memory.counts = shown;
        samples.reverse();
        let series: Vec<&Counts> = samples.iter().map(|(_, _, counts)| counts).collect();
        tracks
            .iter_mut()
            .for_each(|track| self.annotate(track, &series));
        let points = samples.iter().map(|(when, commit, counts)| TrendPoint {
            when: local_time(*when, now.time_zone()),
            commit: commit.map(|commit| commit.to_string()),
            documents: counts.documents,
            finished: counts.finished,
        });
        points.collect()
    }

    fn may_count(&self, path: &str, collection: Option<&String>) -> bool {
        if self.paths.is_some_and(|paths| !paths.contains(path)) {
            return false;
        }
        if self.rules.config().collections.is_empty() {
            return path
                .rsplit_once('.')
                .is_some_and(|(_, extension)| extension.eq_ignore_ascii_case("xml"));
        }
        collection
            .is_some_and(|name| self.collections.is_empty() || self.collections.contains(name))
    }

    fn position(&self, workflow: Option<&Workflow>, history: &History) -> Position {
        let Some(workflow) = workflow else {
            return Position::default();
        };
        let slots = workflow.tracks.iter().enumerate().map(|(index, track)| {
            let step = history
                .tracks
                .get(index)
                .and_then(|state| state.step.as_deref());
            step.map_or(0, |step| {
                track.position(step).unwrap_or(track.steps.len()) + 1
            })
        });
        let number = self
            .workflows
            .iter()
            .position(|outline| outline.name == workflow.name);
        Position {
            workflow: number,
            slots: slots.collect(),
            finished: workflow.is_finished(history),
        }
    }

    fn count_at(&mut self, commit: CommitId) -> Result<Counts, StoreError> {
        let snapshot = self
            .corpus
            .require_git()?
            .passing_snapshot(commit, self.corpus.prefix())?;
        let checker = Checker::new(
            self.rules.clone(),
            snapshot.clone(),
            &self.corpus.environment(&CheckOptions::default()),
        );
        let mut files = snapshot.files()?;
        files.retain(|file| {
            let collection = checker
                .collection_of(&file.path)
                .map(|it| &*it.settings().name);
            file.kind != FileKind::Submodule && self.may_count(&file.path, collection)
        });
        let changed: Vec<_> = workers(|| {
            files
                .par_iter()
                .with_max_len(64)
                .filter_map(|file| self.read_if_changed(&checker, &file.path))
                .collect()
        });
        let mut parsed_bytes = 0;
        for read in changed {
            let (path, version, size) = read?;
            parsed_bytes += size;
            self.versions.insert(path, version);
        }
        Ok(Counts {
            parsed_bytes,
            ..count(
                files
                    .iter()
                    .filter_map(|file| self.versions.get(&file.path)),
            )
        })
    }

    /// The version at `path` and the bytes that it took, unless the one that is known serves.
    fn read_if_changed(
        &self,
        checker: &Checker,
        path: &str,
    ) -> Option<Result<(String, Version, usize), StoreError>> {
        let (id, workflow) = (checker.snapshot().id(path), checker.workflow_of(path));
        if self
            .versions
            .get(path)
            .is_some_and(|known| workflow.is_none() || known.id == id)
        {
            return None;
        }
        let version = |position, size| Some(Ok((path.to_owned(), Version { id, position }, size)));
        if workflow.is_none() && !self.rules.config().collections.is_empty() {
            return version(Some(Position::default()), 0);
        }
        let bytes = match checker.snapshot().read(path, self.rules.limits().file_size) {
            Ok(content) => content.bytes,
            Err(cause @ corpus_checks::ReadError::Failed(_)) if id.is_some() => {
                return Some(Err(StoreError::Unreadable {
                    path: path.to_owned(),
                    cause,
                }));
            }
            Err(_) => Arc::default(),
        };
        let Some(workflow) = workflow else {
            let root = corpus_xml::read_prolog(&bytes, "").root;
            return version(
                root.filter(|(_, name)| matches!(name.as_str(), "TEI" | "teiCorpus"))
                    .map(|_| Position::default()),
                bytes.len(),
            );
        };
        let history = match checker.parse_file(path, &bytes).0 {
            Ok(document) => self.rules.history(workflow, &document),
            Err(fault) => checker.history_despite(&fault, path, &bytes),
        };
        version(Some(self.position(Some(workflow), &history)), bytes.len())
    }

    fn annotate(&self, track: &mut TrackCounts, series: &[&Counts]) {
        let mut workflows = self.workflows.iter().enumerate();
        let Some((number, workflow)) =
            workflows.find(|(_, workflow)| Some(&workflow.name) == track.workflow.as_ref())
        else {
            return;
        };
        let Some((index, outline)) = workflow
            .tracks
            .iter()
            .enumerate()
            .find(|(_, outline)| outline.name == track.name)
        else {
            return;
        };
        let declared = outline
            .steps
            .iter()
            .map(|step| (step.as_str(), StepKind::of(outline, Some(step))));
        let slots = [(NO_STEP, StepKind::None)]
            .into_iter()
            .chain(declared)
            .chain([(UNKNOWN_STEP, StepKind::Other)]);
        let steps = slots.enumerate().filter_map(|(slot, (name, kind))| {
            let trend: Vec<usize> = series
                .iter()
                .map(|counts| {
                    counts
                        .steps
                        .get(&(number, index, slot))
                        .copied()
                        .unwrap_or(0)
                })
                .collect();
            let is_shown = !matches!(kind, StepKind::None | StepKind::Other)
                || trend.iter().any(|&count| count > 0);
            is_shown.then(|| StepCount {
                name: name.to_owned(),
                kind,
                count: trend.last().copied().unwrap_or(0),
                trend,
                change: None,
            })
        });
        track.steps = steps.collect();
    }
}

fn count<'a>(versions: impl Iterator<Item = &'a Version>) -> Counts {
    let mut counts = Counts::default();
    for position in versions.filter_map(|version| version.position.as_ref()) {
        counts.documents += 1;
        counts.finished += usize::from(position.finished);
        for (workflow, (track, &slot)) in position
            .workflow
            .into_iter()
            .cycle()
            .zip(position.slots.iter().enumerate())
        {
            *counts.steps.entry((workflow, track, slot)).or_default() += 1;
        }
    }
    counts
}
