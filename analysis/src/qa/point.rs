//! What a report covered, and so where the next one begins.

use corpus_repository::Corpus;
use corpus_snapshot::{CommitId, StoreError};
use corpus_state::PushRecord;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::pushes::{is_by_host, went_through};

/// The end of what a report covered. Its JSON is stored, so its keys must stay.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Point {
    /// When the report was made.
    pub when: Timestamp,
    /// The commit that it described; for working files, the one that they built on.
    pub commit: Option<String>,
    /// How many records the push journal had.
    pub journal: usize,
}

impl Point {
    /// As if a report had been made when `commit` arrived.
    pub fn at_commit(corpus: &Corpus, commit: CommitId) -> Result<Self, StoreError> {
        let (id, records) = (commit.to_string(), corpus.journal().read()?);
        let brings_it = |record: &PushRecord| {
            record
                .refs
                .iter()
                .any(|pushed| pushed.new.as_ref() == Some(&id))
        };
        let mut pushes = records
            .iter()
            .enumerate()
            .filter(|(_, record)| went_through(record) && !is_by_host(record));
        if let Some((index, push)) = pushes.find(|(_, record)| brings_it(record)) {
            return Ok(Self {
                when: push.when,
                commit: Some(id),
                journal: index + 1,
            });
        }
        let line = corpus
            .require_git()?
            .first_parents(commit, 1, Timestamp::now())?;
        let when = line
            .first()
            .map_or(Timestamp::UNIX_EPOCH, |commit| commit.when);
        Ok(Self {
            when,
            commit: Some(id),
            journal: records
                .iter()
                .take_while(|record| record.when <= when)
                .count(),
        })
    }

    /// As if a report on the branch of `HEAD` had been made at `when`.
    ///
    /// It fails with [`StoreError::ShallowHistory`] if the clone does not reach back so far.
    pub fn at_time(corpus: &Corpus, when: Timestamp) -> Result<Self, StoreError> {
        let git = corpus.require_git()?;
        let commit = match git.head()? {
            Some(tip) => git.tip_before(tip, when)?,
            None => None,
        };
        let records = corpus.journal().read()?;
        Ok(Self {
            when,
            commit: commit.map(|commit| commit.to_string()),
            journal: records
                .iter()
                .take_while(|record| record.when < when)
                .count(),
        })
    }

    /// The records that came after this point.
    ///
    /// The count finds a push that was judged before the report and written after it. The time finds
    /// those in a journal that has lost its beginning.
    pub(super) fn later<'a>(&self, records: &'a [PushRecord]) -> &'a [PushRecord] {
        let covered = records
            .iter()
            .take(self.journal)
            .take_while(|record| record.when <= self.when)
            .count();
        &records[covered..]
    }
}
