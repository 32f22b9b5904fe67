//! A change to the corpus that is not written yet. Every command that edits documents makes one.
//!
//! A draft is checked as a whole corpus, but only the files that the change can affect are parsed
//! again. [`Draft::finish`] then asks the gate's own comparison whether the result may be written.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use corpus_finding::{Code, Edit, Family, Finding};

use super::mark::{Mark, Refusal, record_steps};
use super::permanent::Committed;
use crate::compare::{Comparison, Route, Version};
use crate::model::{FileResult, Overlay, Snapshot, SnapshotError};
use crate::passes::{Checker, Environment, Evaluation, Selection};

/// Changes to files, by their paths from the corpus root.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Changes {
    /// They are made first, so they name each file by its old path.
    pub edits: Vec<Edit>,
    /// The old and the new path of each file that is renamed.
    pub moves: Vec<(String, String)>,
    /// The files that are deleted.
    pub removals: Vec<String>,
}

impl From<Vec<Edit>> for Changes {
    fn from(edits: Vec<Edit>) -> Self {
        Self {
            edits,
            ..Self::default()
        }
    }
}

/// What must be done to one file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FileChange {
    /// Where it is now.
    pub old_path: String,
    /// Where it will be. `None` if it is deleted.
    pub path: Option<String>,
    /// What it holds now.
    pub before: Arc<[u8]>,
    /// What it will hold.
    pub after: Arc<[u8]>,
    /// Whether there is no such file now.
    pub is_new: bool,
}

impl FileChange {
    pub(super) fn edited(path: &str, before: Arc<[u8]>, after: Arc<[u8]>) -> Self {
        Self {
            old_path: path.to_owned(),
            path: Some(path.to_owned()),
            before,
            after,
            is_new: false,
        }
    }
}

/// What the entry says that an approved document gets when it is changed.
#[derive(Clone, Copy)]
pub struct Amendment<'a> {
    /// The value of `@who`.
    pub who: Option<&'a str>,
    /// The entry's text.
    pub note: &'a str,
    /// The local time.
    pub now: &'a jiff::ZonedDateTime,
}

/// A change that may be written.
#[non_exhaustive]
pub struct Finished {
    /// The corpus with the change and its amendments.
    pub draft: Draft,
    /// The approved documents that got an entry.
    pub amended: Vec<String>,
}

/// One version of the corpus, checked.
struct State {
    checker: Checker,
    evaluation: Evaluation,
}

/// The corpus with some changes in memory.
#[derive(Clone)]
pub struct Draft {
    original: Arc<State>,
    current: Arc<State>,
    environment: Environment,
    selection: Selection,
    /// By original path.
    files: BTreeMap<String, FileChange>,
    /// The commits that the original builds on. Without them, all of it counts as committed.
    commits: Option<Vec<Arc<dyn Snapshot>>>,
    committed: Arc<OnceLock<Option<Committed>>>,
    /// Whether comparisons may read the files, as the gate needs to for errors beside a renamed identifier.
    pub(super) compares_texts: bool,
}

impl From<SnapshotError> for Refusal {
    fn from(error: SnapshotError) -> Self {
        Self::Impossible(error.0)
    }
}

impl Draft {
    /// A draft without changes. `checker` made `evaluation` for `selection`, which must cover the whole corpus.
    pub fn new(
        checker: Checker,
        evaluation: Evaluation,
        selection: Selection,
        environment: Environment,
    ) -> Self {
        let original = Arc::new(State {
            checker,
            evaluation,
        });
        Self {
            current: original.clone(),
            original,
            environment,
            selection,
            files: BTreeMap::new(),
            commits: None,
            committed: Arc::default(),
            compares_texts: false,
        }
    }

    /// Lets a `permanent` identifier change if none of these `commits` has it. `None` is a folder without git.
    #[must_use]
    pub fn with_committed(self, commits: Option<Vec<Arc<dyn Snapshot>>>) -> Self {
        Self { commits, ..self }
    }

    fn committed(&self) -> Option<&Committed> {
        let State {
            checker,
            evaluation,
        } = &*self.original;
        let read = || {
            Committed::read(
                self.commits.as_ref()?,
                (checker, evaluation),
                &self.environment,
            )
        };
        self.committed.get_or_init(read).as_ref()
    }

    /// Whether the `permanent` identifier `value` of the document at `path` must stay.
    pub(super) fn must_keep(&self, value: &str, path: &str) -> bool {
        self.committed().is_none_or(|it| it.may_have(value, path))
    }

    /// Reads and checks the changed files.
    pub fn checker(&self) -> &Checker {
        &self.current.checker
    }

    /// The findings of the changed corpus.
    pub fn evaluation(&self) -> &Evaluation {
        &self.current.evaluation
    }

    /// The files that differ from the original, in the order of their old paths.
    pub fn changes(&self) -> impl Iterator<Item = &FileChange> {
        let is_changed =
            |it: &&FileChange| it.path.as_ref() != Some(&it.old_path) || it.before != it.after;
        self.files.values().filter(is_changed)
    }

    /// This draft with further `changes`, checked.
    pub fn with(&self, changes: &Changes) -> Result<Self, Refusal> {
        let (mut files, origins) = (self.files.clone(), self.origins());
        for (path, edits) in super::by_file(&changes.edits) {
            let file = self.open(path, &origins, &mut files)?;
            let edited = corpus_edit::apply(&file.after, edits);
            file.after = edited
                .map_err(|error| format!("{path} cannot be changed: {error}"))?
                .into();
        }
        for (old, new) in &changes.moves {
            self.open(old, &origins, &mut files)?.path = Some(new.clone());
        }
        for path in &changes.removals {
            self.open(path, &origins, &mut files)?.path = None;
        }
        self.checked(files)
    }

    /// The original path of each changed file, by its present one.
    fn origins(&self) -> BTreeMap<&str, &str> {
        let files = self.files.values();
        files
            .filter_map(|it| Some((it.path.as_deref()?, &*it.old_path)))
            .collect()
    }

    /// The entry of `files` for the file that is at `path` in this draft.
    fn open<'f>(
        &self,
        path: &str,
        origins: &BTreeMap<&str, &str>,
        files: &'f mut BTreeMap<String, FileChange>,
    ) -> Result<&'f mut FileChange, Refusal> {
        let bytes = self.checker().bytes_at(path)?;
        let old_path = origins.get(path).copied().unwrap_or(path);
        let file = files
            .entry(old_path.to_owned())
            .or_insert_with(|| FileChange {
                old_path: old_path.to_owned(),
                ..FileChange::edited(path, bytes.clone(), bytes)
            });
        Ok(file)
    }

    fn checked(&self, files: BTreeMap<String, FileChange>) -> Result<Self, Refusal> {
        let mut overlay = Overlay::new(self.original.checker.snapshot().clone());
        for old_path in files.keys() {
            overlay = overlay.without_file(old_path);
        }
        for file in files.values() {
            if let Some(path) = &file.path {
                overlay = overlay.with_file(path, &*file.after);
            }
        }
        let rules = self.checker().rules().clone();
        let checker = Checker::new(rules, Arc::new(overlay), &self.environment);
        let prior = self.evaluation().to_prior();
        let evaluation = checker.evaluate(&self.selection, &prior, &|_, _| ())?;
        Ok(Self {
            current: Arc::new(State {
                checker,
                evaluation,
            }),
            files,
            ..self.clone()
        })
    }

    /// The findings that `earlier` does not have, each with the path of its document.
    pub fn brought_since(&self, earlier: &Self) -> Vec<(String, Finding)> {
        brought(&self.compare_with(&earlier.current, &earlier.files))
    }

    /// Those findings, and the errors for which [`Draft::finish`] would refuse the step from `earlier`.
    pub(super) fn objections_since(&self, earlier: &Self) -> Vec<(String, Finding)> {
        let comparison = self.compare_with(&earlier.current, &earlier.files);
        let mut errors = self.errors_between(&comparison, &earlier.current);
        errors.retain(|error| {
            let workflow = self.checker().workflow_of(error.document_path());
            error.code() != Code::ChangedAfterApproval
                || workflow.is_none_or(|workflow| workflow.amend.is_none())
        });
        let mut all = brought(&comparison);
        all.extend((errors.into_iter()).map(|it| (it.document_path().to_owned(), it)));
        all
    }

    fn compare_with(&self, older: &State, files: &BTreeMap<String, FileChange>) -> Comparison {
        let moves = self.files.values().filter_map(|file| {
            let then = files.get(&file.old_path);
            let then = then.map_or(Some(&file.old_path), |it| it.path.as_ref())?;
            Some((then.as_str(), file.path.as_deref()?)).filter(|(then, now)| then != now)
        });
        let [old, new] = [older, &self.current].map(|state| {
            let version = Version::of_evaluation(&state.evaluation);
            if self.compares_texts {
                version.with_files_of(&state.checker)
            } else {
                version
            }
        });
        Comparison::between_moved(old, new, moves)
    }

    /// Adds an entry to each approved document that the gate would ask one of, and refuses a change that brings an error.
    pub fn finish(&self, amendment: Amendment<'_>) -> Result<Finished, Refusal> {
        let (rules, unchanged) = (self.checker().rules(), BTreeMap::new());
        let comparison = self.compare_with(&self.original, &unchanged);
        let between = comparison.findings_between(rules, &Route::DIRECT);
        let unrecorded = between
            .iter()
            .filter(|it| it.code() == Code::ChangedAfterApproval);
        let mut amended: Vec<&str> = unrecorded.map(Finding::document_path).collect();
        // The gate compares a repaired document with its last version that could be read.
        let is_approved_repair = |result: &&FileResult| {
            let old = comparison.first_baseline().result_for(&result.path);
            let history = result.document.as_ref().map(|document| &document.history);
            let workflow = rules.workflow_of_result(result).zip(history);
            old.is_some_and(FileResult::is_malformed)
                && workflow.is_some_and(|(workflow, history)| {
                    let mut tracks = workflow.tracks.iter().zip(&history.tracks);
                    workflow.amend.is_some()
                        && tracks.any(|(it, state)| it.required && it.is_finished(state))
                })
        };
        let repaired = self.evaluation().documents().filter(is_approved_repair);
        amended.extend(repaired.map(|result| result.path.as_str()));
        amended.sort_unstable();
        amended.dedup();

        let amended: Vec<String> = amended.into_iter().map(str::to_owned).collect();
        if amended.is_empty() {
            self.refuse_errors(&comparison)?;
            let draft = self.clone();
            return Ok(Finished { draft, amended });
        }
        let draft = self.amended(&amended, amendment)?;
        draft.refuse_errors(&draft.compare_with(&self.original, &unchanged))?;
        Ok(Finished { draft, amended })
    }

    fn amended(&self, paths: &[String], amendment: Amendment<'_>) -> Result<Self, Refusal> {
        let mut by_step: BTreeMap<&str, Vec<(&str, Vec<Finding>)>> = BTreeMap::new();
        for path in paths {
            let workflow = self.checker().workflow_of(path);
            if let Some(step) = workflow.and_then(|workflow| workflow.amend.as_deref()) {
                by_step.entry(step).or_default().push((path, Vec::new()));
            }
        }
        let mut edits = Vec::new();
        for (step, mut documents) in by_step {
            // A schema may allow no text in an entry.
            for note in [Some(amendment.note), None] {
                let mark = Mark {
                    step,
                    who: amendment.who,
                    when: None,
                    note,
                    now: amendment.now,
                };
                let outcomes = record_steps(self.checker(), &documents, &mark, None);
                for (document, outcome) in std::mem::take(&mut documents).into_iter().zip(outcomes)
                {
                    match outcome {
                        Ok(marked) => edits.extend(marked.edits),
                        Err(_) if note.is_some() => documents.push(document),
                        Err(Refusal::Impossible(reason)) => {
                            let path = document.0;
                            return Err(format!(
                                "{path} is approved, so the change needs an entry \"{step}\", but {reason}"
                            )
                            .into());
                        }
                        Err(failing) => return Err(failing),
                    }
                }
            }
        }
        self.with(&edits.into())
    }

    /// What the rules between two versions forbid in a `comparison` with `older`.
    fn errors_between(&self, comparison: &Comparison, older: &State) -> Vec<Finding> {
        let mut errors = comparison.findings_between(self.checker().rules(), &Route::DIRECT);
        errors.retain(|finding| {
            let old = comparison
                .first_baseline()
                .result_for(finding.document_path());
            finding.is_error() && !old.is_some_and(FileResult::is_malformed)
        });
        let is_removal = |error: &Finding| error.code() == Code::IdentifierRemoved;
        if errors.iter().any(is_removal)
            && let Some(committed) = self.committed()
        {
            let free = committed.places_of_others(&older.evaluation);
            errors.retain(|error| !(is_removal(error) && free.contains(&error.place)));
        }
        errors
    }

    fn refuse_errors(&self, comparison: &Comparison) -> Result<(), Refusal> {
        let mut errors = Vec::from_iter(brought(comparison).into_iter().map(|(_, it)| it));
        errors.extend(self.errors_between(comparison, &self.original));
        errors.retain(Finding::is_error);
        Finding::sort(&mut errors);
        if errors.is_empty() {
            Ok(())
        } else {
            Err(Refusal::Failing(errors))
        }
    }
}

/// The new findings, without those that were there all along and that a repair has only uncovered.
fn brought(comparison: &Comparison) -> Vec<(String, Finding)> {
    let (older, new) = (comparison.first_baseline(), &comparison.new);
    let was_repaired = |path: &str| {
        older.result_for(path).is_some_and(FileResult::is_malformed)
            && new.result(path).is_some_and(|now| !now.is_malformed())
    };
    let is_uncovered = |path: &str, finding: &Finding| {
        let Some(old) = older.result_for(path) else {
            return false;
        };
        let mut old_codes = older
            .version
            .findings_of(&old.path)
            .iter()
            .map(Finding::code);
        let is_checked = new.result(path).is_some_and(|now| !now.is_unchecked());
        was_repaired(path)
            || match finding.code().family() {
                Family::Pointer => old_codes.any(|code| code == Code::UnreadableTarget),
                Family::Identity => finding
                    .related
                    .iter()
                    .any(|place| was_repaired(&place.path)),
                family => family.is_validation() && old.is_unchecked() && is_checked,
            }
    };
    let brought = comparison
        .brought()
        .filter(|(path, it)| !is_uncovered(path, it));
    brought
        .map(|(path, it)| (path.to_owned(), it.clone()))
        .collect()
}
