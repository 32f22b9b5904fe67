//! The status, with what only git's history can tell.
//!
//! A single value, such as `revisionDesc/@status`, does not say since when it holds, or what it was
//! before. And a file that is not well-formed may not show its steps at all. Every command, the
//! daemon and the site get their status here, so they agree.

mod course;
mod last_sound;
mod single_values;
mod versions;

use std::collections::{BTreeMap, HashMap};

use corpus_checks::workflow::Track;
use corpus_checks::{Checker, ContentId, Evaluation, FileResult, Status};
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_snapshot::{CommitId, Git, HistoryGap, StoreError};
use corpus_store::StoredMemory;
use serde::{Deserialize, Serialize};

use self::course::Course;
use self::versions::Versions;
use crate::paths::path_in_repository;
use crate::timeline::gap_in_words;
use crate::trend::tip;

/// Where the documents stand.
#[non_exhaustive]
pub struct Standing {
    pub status: Status,
    /// What kept the history from being read in full.
    pub notices: Vec<String>,
    pub basis: Basis,
}

/// The history that a status was made from, if it needed any.
pub struct Basis(Option<HistoryState>);

impl Basis {
    /// Whether the same files would still have that status. After a commit they may not.
    pub fn still_holds(&self, corpus: &Corpus, revision: Revision) -> bool {
        self.0.is_none() || self.0 == HistoryState::of(corpus, revision).ok()
    }
}

#[derive(PartialEq)]
struct HistoryState {
    tip: Option<CommitId>,
    is_shallow: bool,
}

impl HistoryState {
    fn of(corpus: &Corpus, revision: Revision) -> Result<Self, StoreError> {
        Ok(Self {
            tip: tip(corpus, revision)?,
            is_shallow: corpus.git().is_some_and(Git::is_shallow),
        })
    }
}

/// What is known of the files of one commit. The next commit needs a walk only as far as that one.
#[derive(Default, Serialize, Deserialize)]
struct Notes {
    commit: Option<CommitId>,
    courses: BTreeMap<course::Key, Course>,
    /// The last well-formed version of each malformed file, by its path in the repository.
    sound: BTreeMap<String, Option<ContentId>>,
}

impl Notes {
    fn len(&self) -> usize {
        self.courses.len() + self.sound.len()
    }
}

/// One look at the history.
struct Inquiry<'a> {
    corpus: &'a Corpus,
    evaluation: &'a Evaluation,
    versions: Versions<'a>,
    tip: CommitId,
    is_working: bool,
    /// From an earlier look, at the same commit or at another.
    known: Notes,
    /// What this look has added, and a clone with the whole history would find too.
    found: Notes,
    gap: Option<HistoryGap>,
}

impl Standing {
    /// The status of `evaluation`, which is of `revision` or a part of it.
    pub fn of(
        corpus: &Corpus,
        revision: Revision,
        evaluation: &Evaluation,
        options: &CheckOptions,
    ) -> Self {
        let mut standing = Self::from_history(corpus, revision, evaluation, options);
        standing.status = evaluation.status_with(standing.status.documents);
        standing
    }

    /// The same, but the status has only the rows to which history may add something.
    pub fn from_history(
        corpus: &Corpus,
        revision: Revision,
        evaluation: &Evaluation,
        options: &CheckOptions,
    ) -> Self {
        let needs_history = |result: &FileResult| {
            let workflow = evaluation.rules().workflow_of_result(result);
            workflow.is_some_and(|it| it.tracks.iter().any(Track::is_single_value))
                || (result.document.as_ref()).is_some_and(|it| it.history.is_doubtful)
        };
        let mut standing = Self {
            status: evaluation.status_of_some(needs_history),
            notices: Vec::new(),
            basis: Basis(None),
        };
        if !standing.status.documents.is_empty()
            && let Err(error) = standing.read_history(corpus, revision, evaluation, options)
        {
            (standing.notices).push(format!("Some waits and steps may be missing, because git's history could not be read: {error}"));
        }
        standing
    }

    fn read_history(
        &mut self,
        corpus: &Corpus,
        revision: Revision,
        evaluation: &Evaluation,
        options: &CheckOptions,
    ) -> Result<(), StoreError> {
        let history = self.basis.0.insert(HistoryState::of(corpus, revision)?);
        let Some((git, tip)) = corpus.git().zip(history.tip) else {
            return Ok(());
        };
        let (rules, memory) = (evaluation.rules(), StoredMemory::new(corpus, options));
        let environment = corpus.environment(options);
        let checker = Checker::new(rules.clone(), corpus.snapshot(revision)?, &environment);
        // Notes from before a clone became shallow would know more than it can tell now.
        let known = (!history.is_shallow).then(|| memory.kept_history(rules));
        let mut inquiry = Inquiry {
            corpus,
            evaluation,
            // A handle keeps the commits that it has read, so this one is not kept.
            versions: Versions::new(git.fresh(), &checker),
            tip,
            is_working: revision == Revision::Working,
            known: known.flatten().unwrap_or_default(),
            found: Notes::default(),
            gap: None,
        };
        inquiry.fall_back_on_sound_versions(&mut self.status)?;
        inquiry.date_single_values(&mut self.status)?;
        self.notices.extend(
            inquiry
                .gap
                .map(|gap| format!("Some waits are not known. {}", gap_in_words(gap))),
        );
        if let Some(notes) = inquiry.notes_to_keep() {
            memory.keep_history(rules, &notes);
        }
        Ok(())
    }
}

impl Inquiry<'_> {
    fn notes_to_keep(self) -> Option<Notes> {
        let (mut known, mut found) = (self.known, self.found);
        if found.len() == 0 {
            return None;
        }
        if known.commit == Some(self.tip) {
            known.courses.append(&mut found.courses);
            known.sound.append(&mut found.sound);
            return Some(known);
        }
        // A look at a few documents must not replace what is known of all.
        found.commit = Some(self.tip);
        (found.len() * 2 >= known.len()).then_some(found)
    }

    /// The path and the bytes that the tip has of each of `files`, which are paths from the corpus root.
    fn committed(&self, files: &[&str]) -> Result<Vec<Option<(String, ContentId)>>, StoreError> {
        let (git, prefix) = (&self.versions.git, self.corpus.prefix());
        let names = files.iter().map(|file| path_in_repository(prefix, file));
        let mut names = Vec::from_iter(names.map(Option::unwrap_or_default));
        let look_up = |names: &[String]| {
            git.contents_at(self.tip, &Vec::from_iter(names.iter().map(String::as_str)))
        };
        let mut contents = look_up(&names)?;
        let new = names.iter().zip(&contents).filter(|(_, it)| it.is_none());
        let new = Vec::from_iter(new.map(|(name, _)| name.as_str()));
        let renamed = if self.is_working && !new.is_empty() {
            git.committed_names(self.tip, &new)?
        } else {
            HashMap::new()
        };
        if !renamed.is_empty() {
            for name in &mut names {
                *name = renamed.get(name).unwrap_or(name).clone();
            }
            contents = look_up(&names)?;
        }
        let pairs = names.into_iter().zip(contents);
        Ok(pairs
            .map(|(name, content)| Some((name, content?)))
            .collect())
    }
}
