//! Judges what a mirror has fetched. It is the gate's judgement, but it comes after the push.

mod blame;

use corpus_config::{Block, Gate};
use corpus_repository::{Accepted, Corpus};
use corpus_snapshot::{CommitId, StoreError};
use corpus_state::{Outcome, PushRecord, RefRecord};

pub use self::blame::Blamed;
use crate::gate::{judge_updates, record};
use crate::message;
use crate::screening::Screening;

/// The authors of so many commits are looked up for the journal.
const MOST_COMMITS_NAMED: usize = 100;

/// A ref that has changed in a mirror.
pub struct Arrival<'a> {
    /// The mirror.
    pub corpus: &'a Corpus,
    /// Its settings. Rights play no part, because nobody knows who pushed.
    pub gate: &'a Gate,
    /// The change of the ref.
    pub update: &'a RefRecord,
    /// What had arrived before.
    pub accepted: &'a Accepted,
}

impl Arrival<'_> {
    /// The record for the journal. With `finds_commits`, also the commits that brought its errors.
    pub fn judge(&self, finds_commits: bool) -> Result<(PushRecord, Vec<Blamed>), StoreError> {
        let (corpus, updates) = (self.corpus, std::slice::from_ref(self.update));
        let git = corpus.require_git()?;
        let commit = |id: &Option<String>| id.as_deref().and_then(CommitId::from_hex);
        let tip = commit(&self.update.new).filter(|_| self.gate.checked_refs()(&self.update.name));
        let Some(tip) = tip else {
            return Ok((
                record(updates, Outcome::Accepted, &[], Block::New),
                Vec::new(),
            ));
        };
        let descent = self.accepted.descent(&[tip], commit(&self.update.old))?;
        let screening = Screening::of(corpus, self.gate, updates)?;
        let judged = judge_updates(corpus, screening.passed.iter(), self.accepted, None);
        let mut judged = corpus.unless_objects_missing(judged)?;
        let blamed = match judged.first() {
            // In a history that builds on nothing known, old errors cannot be told from new ones.
            Some(first) if finds_commits && !first.is_first => corpus
                .unless_objects_missing(blame::find(corpus, self.accepted, &descent, first))?,
            _ => Vec::new(),
        };
        judged.extend(screening.refused);

        let mut record = record(updates, Outcome::Accepted, &judged, Block::New);
        if record.errors > 0 {
            record.verdict = Outcome::Advised;
        }
        let mut authors = Vec::new();
        for &commit in descent.brought.iter().take(MOST_COMMITS_NAMED) {
            authors.push(git.authorship(commit)?.name);
        }
        authors.sort();
        authors.dedup();
        record.who = (!authors.is_empty()).then(|| message::some_of(&authors));
        Ok((record, blamed))
    }
}
