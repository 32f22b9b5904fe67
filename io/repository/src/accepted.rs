//! Which commits count as accepted, and which of them a new version builds on.
//!
//! The gate judges only the tips that are pushed, and the commits on the way may hold anything. So on
//! a server a commit is accepted if it is or was the tip of a checked ref, or if it is in the history
//! of the main branch, which has judged all that was brought through it. A clone has no record of
//! earlier tips, and takes the whole history of each accepted ref.

use std::collections::{BTreeSet, HashSet};
use std::sync::OnceLock;

use corpus_snapshot::{Baselines, CommitId, Git, Graph, StoreError, Walk};
use corpus_state::{Journal, Outcome};

use crate::Corpus;

/// Beyond so many commits, a push is not the usual kind for which it pays to try a short walk first.
const SHORT_WALK: usize = 200;
/// The earlier tips from which something may have been squashed or picked: the latest so many.
const MOST_EARLIER_TIPS: usize = 500;

/// The accepted commits of one repository.
#[non_exhaustive]
pub struct Accepted {
    git: Git,
    pub(crate) graph: Graph,
    /// The tip of the main branch.
    main: Option<CommitId>,
    tips: Vec<CommitId>,
    /// On a server, its journal and the refs other than the main branch that the gate checks.
    record: Option<(Journal, RefTest)>,
    earlier_tips: OnceLock<HashSet<CommitId>>,
    history: OnceLock<HashSet<CommitId>>,
}

type RefTest = Box<dyn Fn(&str) -> bool + Send + Sync>;

/// Where a new version stands among the accepted commits.
#[non_exhaustive]
pub struct Descent<'a> {
    pub(crate) accepted: &'a Accepted,
    /// The commits that it is made of: one, or for uncommitted files those that they build on.
    pub tips: Vec<CommitId>,
    /// The accepted commits that it builds on, none of them an ancestor of another. The replaced tip comes first.
    pub baselines: Vec<CommitId>,
    /// The commits that lie after them.
    pub brought: Vec<CommitId>,
    /// The tip that it replaces.
    pub replaced: Option<CommitId>,
    /// The old tip of the main branch. Where no main branch is known, the replaced tip stands for it.
    pub main: Option<CommitId>,
}

impl Accepted {
    /// What the gate has accepted on the refs for which `is_checked` holds.
    pub fn on_server(
        corpus: &Corpus,
        is_checked: impl Fn(&str) -> bool + Send + Sync + 'static,
    ) -> Result<Self, StoreError> {
        let git = corpus.require_git()?;
        let refs = git.refs(&is_checked)?;
        let main = git.main_among(&refs, "HEAD", "refs/heads/")?.cloned();
        let mut accepted = Self::new(
            git,
            main.as_ref().map(|(_, tip)| *tip),
            refs.iter().map(|(_, tip)| *tip).collect(),
        );
        let is_side_branch = move |name: &str| {
            is_checked(name) && main.as_ref().is_none_or(|(main, _)| main != name)
        };
        accepted.record = Some((corpus.journal(), Box::new(is_side_branch)));
        Ok(accepted)
    }

    /// `main`, `tips` and all their ancestors.
    pub fn new(git: &Git, main: Option<CommitId>, mut tips: Vec<CommitId>) -> Self {
        tips.extend(main);
        tips.sort();
        tips.dedup();
        Self {
            git: git.clone(),
            graph: Graph::new(git),
            main,
            tips,
            record: None,
            earlier_tips: OnceLock::new(),
            history: OnceLock::new(),
        }
    }

    /// Where a version that is made of `tips` stands.
    ///
    /// The `replaced` tip counts even if the new version does not descend from it, as in a force push.
    pub fn descent(
        &self,
        tips: &[CommitId],
        replaced: Option<CommitId>,
    ) -> Result<Descent<'_>, StoreError> {
        let is_tip = |commit| Some(commit) == replaced || self.tips.binary_search(&commit).is_ok();
        let main = self.main.or(replaced);
        let mut walk = match self.short_walk(tips, main, is_tip)? {
            Some(walk) => walk,
            None => self
                .graph
                .walk(tips, |commit| Ok(is_tip(commit) || self.has(commit, main)?))?,
        };
        walk.stops.extend(replaced);
        if walk.stops.is_empty() && walk.is_cut && !self.tips.is_empty() {
            return Err(StoreError::ShallowHistory);
        }
        let mut baselines = self.graph.latest(walk.stops)?;
        baselines.sort_by_key(|&commit| (Some(commit) != replaced, Some(commit) != main));
        Ok(Descent {
            accepted: self,
            tips: tips.to_vec(),
            baselines,
            brought: walk.passed,
            replaced,
            main,
        })
    }

    /// The descent that `baselines` give. All of them count as the main branch.
    pub fn given(&self, baselines: &Baselines) -> Descent<'_> {
        Descent {
            accepted: self,
            tips: Vec::new(),
            baselines: baselines.commits.clone(),
            brought: baselines.brought.clone(),
            replaced: None,
            main: None,
        }
    }

    /// Most pushes add a few commits to the tip of the main branch, and need no look at its history.
    fn short_walk(
        &self,
        tips: &[CommitId],
        main: Option<CommitId>,
        is_tip: impl Fn(CommitId) -> bool,
    ) -> Result<Option<Walk>, StoreError> {
        let (mut steps, mut reaches_root) = (0, false);
        let walk = self.graph.walk(tips, |commit| {
            steps += 1;
            reaches_root |= !is_tip(commit)
                && self
                    .graph
                    .parents(commit)?
                    .is_none_or(|parents| parents.is_empty());
            Ok(is_tip(commit) || steps > SHORT_WALK)
        })?;
        let ends_at_main = !reaches_root && walk.stops == BTreeSet::from_iter(main);
        // A commit on the way may once have been the tip of a branch, which has moved on since.
        let passes_a_tip = || {
            let mut on_the_way = walk.passed.iter().filter(|commit| !tips.contains(commit));
            self.tips.len() > 1 && on_the_way.any(|commit| self.earlier_tips().contains(commit))
        };
        Ok((ends_at_main && !passes_a_tip()).then_some(walk))
    }

    /// Whether a commit that is no tip is accepted.
    fn has(&self, commit: CommitId, main: Option<CommitId>) -> Result<bool, StoreError> {
        if let Some(main) = main
            && self.graph.history(main)?.contains(&commit)
        {
            return Ok(true);
        }
        let may_be_accepted =
            self.record.is_none() || main.is_none() || self.earlier_tips().contains(&commit);
        Ok(may_be_accepted && self.history()?.contains(&commit))
    }

    fn earlier_tips(&self) -> &HashSet<CommitId> {
        self.earlier_tips
            .get_or_init(|| self.journalled_tips().into_iter().collect())
    }

    fn history(&self) -> Result<&HashSet<CommitId>, StoreError> {
        if let Some(history) = self.history.get() {
            return Ok(history);
        }
        let history = self.graph.history_of_all(&self.tips)?;
        Ok(self.history.get_or_init(|| history))
    }

    /// The tips that the gate has let onto other refs than the main branch, the latest first.
    fn journalled_tips(&self) -> Vec<CommitId> {
        let Some((journal, is_side_branch)) = &self.record else {
            return Vec::new();
        };
        // Without the journal the gate is only stricter, and it has its own way to say that the journal is broken.
        let records = journal.read().unwrap_or_default().into_iter().rev();
        let accepted =
            records.filter(|record| !matches!(record.verdict, Outcome::Refused | Outcome::Failed));
        let refs = accepted
            .flat_map(|record| record.refs)
            .filter(|pushed| is_side_branch(&pushed.name));
        let objects = refs.flat_map(|pushed| [pushed.new, pushed.old]).flatten();
        objects
            .filter_map(|object| CommitId::from_hex(&object))
            .collect()
    }

    /// The accepted tips, present and earlier, that are not in the history of `descent`'s baselines or of the main branch.
    pub(crate) fn other_tips(&self, descent: &Descent<'_>) -> Result<Vec<CommitId>, StoreError> {
        let mut known = self.graph.history_of_all(&descent.baselines)?;
        if let Some(main) = descent.main {
            known.extend(self.graph.history(main)?.iter());
        }
        let mut others: Vec<CommitId> = self
            .tips
            .iter()
            .copied()
            .filter(|tip| known.insert(*tip))
            .collect();
        // Git may have deleted an earlier tip, or the journal may name a tag.
        let is_commit = |tip: &CommitId| {
            self.git
                .peel(&tip.to_string())
                .is_ok_and(|commit| commit == Some(*tip))
        };
        let earlier = self
            .journalled_tips()
            .into_iter()
            .filter(|tip| known.insert(*tip));
        others.extend(earlier.take(MOST_EARLIER_TIPS).filter(is_commit));
        Ok(others)
    }
}
