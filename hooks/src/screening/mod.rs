//! What the gate looks at before it checks any document: whether a ref would get past the checks.
//!
//! The checks see only the corpus root of a commit. They cannot tell that the root is gone, that
//! another folder has rules of its own, or that git will show other objects in place of the checked ones.

mod other_corpora;
mod root;

use std::collections::HashMap;

use corpus_checks::change::Verdict;
use corpus_checks::{Finding, Place};
use corpus_config::Gate;
use corpus_finding::Code;
use corpus_repository::{Corpus, Revision};
use corpus_snapshot::{CommitId, Git, StoreError};
use corpus_state::RefRecord;

pub use self::other_corpora::unused_rules;
use self::root::{Root, Trees};
use crate::message::{self, Judged};

const REPLACEMENTS: &str = "refs/replace/";
const BRANCHES: &str = "refs/heads/";

/// The refs of a push, sorted by what is to be done with them.
#[derive(Default)]
pub(crate) struct Screening {
    /// The refs that go on to the checks.
    pub passed: Vec<RefRecord>,
    /// The refs that cannot be accepted, whatever their documents are like.
    pub refused: Vec<Judged>,
    /// The names of the refs that have never had the corpus.
    without_corpus: Vec<String>,
    /// The folders with changed files whose own `corpus.toml` the gate does not use.
    other_corpora: Vec<String>,
}

/// The main branch as it will be after the push.
struct MainBranch {
    name: String,
    tip: CommitId,
}

fn peel(git: &Git, object: Option<&str>) -> Result<Option<CommitId>, StoreError> {
    object.map_or(Ok(None), |object| git.peel(object))
}

impl MainBranch {
    /// Chooses as [`Git::head`] does, but among the pushed branches too.
    fn find(git: &Git, updates: &[RefRecord]) -> Result<Option<Self>, StoreError> {
        let mut branches = git.refs(&|name| name.starts_with(BRANCHES))?;
        let names = branches.iter().map(|(name, _)| name.clone());
        let numbers: HashMap<String, usize> = names.zip(0..).collect();
        for update in updates
            .iter()
            .filter(|update| update.name.starts_with(BRANCHES))
        {
            if let Some(tip) = peel(git, update.new.as_deref())? {
                match numbers.get(&update.name) {
                    Some(&number) => branches[number].1 = tip,
                    None => branches.push((update.name.clone(), tip)),
                }
            }
        }
        let head = git.head_branch()?.unwrap_or_default();
        let usual = [head.as_str(), "refs/heads/main", "refs/heads/master"]
            .into_iter()
            .find_map(|usual| branches.iter().find(|(name, _)| name == usual));
        let main = usual.or(branches.first()).cloned();
        Ok(main.map(|(name, tip)| Self { name, tip }))
    }
}

impl Screening {
    pub fn of(corpus: &Corpus, gate: &Gate, updates: &[RefRecord]) -> Result<Self, StoreError> {
        let (git, is_checked) = (corpus.require_git()?, gate.checked_refs());
        let main = MainBranch::find(git, updates)?;
        let mut screening = Self::default();
        for update in updates {
            if update.name.starts_with(REPLACEMENTS) && update.new.is_some() {
                screening.refuse(corpus, update, replacement(&update.name))?;
            } else if is_checked(&update.name)
                && let Some(tip) = peel(git, update.new.as_deref())?
            {
                screening.add_commit(corpus, update, tip, main.as_ref())?;
            } else {
                screening.passed.push(update.clone());
            }
        }
        screening.other_corpora.sort();
        screening.other_corpora.dedup();
        Ok(screening)
    }

    fn add_commit(
        &mut self,
        corpus: &Corpus,
        update: &RefRecord,
        tip: CommitId,
        main: Option<&MainBranch>,
    ) -> Result<(), StoreError> {
        let git = corpus.require_git()?;
        let other_main = main.filter(|main| main.name != update.name);
        let before = match (peel(git, update.old.as_deref())?, other_main) {
            (None, Some(main)) => git.common_ancestor(tip, main.tip)?,
            (old, _) => old,
        };
        let whole = |commit| git.commit_snapshot(commit, "");
        let trees = Trees {
            before: whole(before)?,
            after: whole(Some(tip))?,
            main: whole(other_main.map(|main| main.tip))?,
        };
        match Root::find(corpus, &trees)? {
            Root::Present => {
                let changed = other_corpora::changed(corpus.prefix(), &trees)?;
                self.other_corpora.extend(changed);
                self.passed.push(update.clone());
            }
            Root::NeverThere => self.without_corpus.push(short_name(update)),
            Root::Missing(finding) => self.refuse(corpus, update, *finding)?,
        }
        Ok(())
    }

    fn refuse(
        &mut self,
        corpus: &Corpus,
        update: &RefRecord,
        finding: Finding,
    ) -> Result<(), StoreError> {
        self.refused.push(Judged {
            name: short_name(update),
            verdict: Verdict::refusal(finding),
            snapshot: corpus.snapshot(Revision::Empty)?,
            is_first: false,
            command: None,
        });
        Ok(())
    }

    /// Tells the user what was not checked.
    pub fn notes(&self, prefix: &str) -> Vec<String> {
        let mut notes = Vec::new();
        if !self.without_corpus.is_empty() {
            notes.push(format!(
                "nothing was checked in {}, because the corpus folder {prefix}/ is not there.",
                message::some_of(&self.without_corpus)
            ));
        }
        if !self.other_corpora.is_empty() {
            notes.push(other_corpora::note(&self.other_corpora));
        }
        notes.iter().map(|note| message::line(note)).collect()
    }
}

fn short_name(update: &RefRecord) -> String {
    let name = update.name.strip_prefix(BRANCHES);
    name.unwrap_or(&update.name).to_owned()
}

fn replacement(name: &str) -> Finding {
    let message = "a replacement ref makes git show other content than the gate has checked; push without refs/replace/, and commit the change instead";
    Finding::new(Code::ReplaceRef, Place::start_of(name), message)
}
