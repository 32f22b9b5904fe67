//! What a person does with git before a push.

use std::collections::BTreeSet;

use super::edition::{Arrival, Edition, Rules, combine};
use super::edits::{Edit, Editor, FOR_MAINTAINERS, HARMFUL, HARMLESS};
use super::history::{History, MAIN};
use super::marks::{APPROVER, EDITOR, Excuses, Kind, MAINTAINER, Mark};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Continue,
    NewBranch,
    Merge,
    MergeSeveral,
    FastForward,
    BackMerge,
    MergeTopics,
    Squash,
    Rebase,
    CherryPick,
    /// A new branch starts at a bad commit that was only in the middle of an accepted push.
    BranchFromMiddle,
    /// Such a commit is merged into the main branch.
    MergeFromMiddle,
}

/// Each operation, and how often it is tried. Those that are seldom possible are tried more often.
pub const OPERATIONS: [(Operation, usize); 12] = [
    (Operation::Continue, 6),
    (Operation::NewBranch, 6),
    (Operation::Merge, 4),
    (Operation::MergeSeveral, 24),
    (Operation::FastForward, 4),
    (Operation::BackMerge, 6),
    (Operation::MergeTopics, 4),
    (Operation::Squash, 5),
    (Operation::Rebase, 14),
    (Operation::CherryPick, 8),
    (Operation::BranchFromMiddle, 1),
    (Operation::MergeFromMiddle, 4),
];

/// Commits that are not yet pushed.
pub struct Work {
    pub operation: Operation,
    pub branch: String,
    pub tip: usize,
    pub pusher: &'static str,
    pub excuses: Excuses,
    pub edits: Vec<Edit>,
    pub takes_a_fault_back: bool,
    pub steps: Vec<String>,
    /// The documents that a squash, rebase or cherry-pick has changed.
    copied: BTreeSet<u32>,
}

impl History {
    /// Does a random operation and some edits. Gives nothing if the operation is not possible now.
    pub fn prepare(&mut self) -> Option<Work> {
        let weighted = OPERATIONS.map(|(operation, weight)| vec![operation; weight]);
        let operation = self.random.choice(weighted.concat())?;
        let first_new = self.commits.len();
        let mut work = self.operate(operation)?;
        let edits = match operation {
            Operation::Continue | Operation::NewBranch => self.random.usize(1..4),
            _ => usize::from(self.random.u8(..3) == 0),
        };
        let unedited = self.commits[work.tip].edition.clone();
        for _ in 0..edits {
            // A merge or a copy can carry an edit of its own.
            let amends = work.edits.is_empty() && work.tip >= first_new && self.random.bool();
            while self.edit(&mut work, &unedited, amends).is_none() {}
        }
        Some(work)
    }

    fn operate(&mut self, operation: Operation) -> Option<Work> {
        let mut topics: Vec<_> = self.branches.clone().into_iter().collect();
        self.random.shuffle(&mut topics);
        let any = topics[0].clone();
        topics.retain(|(name, _)| name != MAIN);
        self.random.shuffle(&mut topics);
        let main = (MAIN.to_owned(), self.branches[MAIN]);
        let new_name = format!("topic{}", self.branches.len());
        let (branch, tip) = match operation {
            Operation::Continue | Operation::CherryPick => any,
            Operation::NewBranch if topics.len() >= 4 => return None,
            Operation::NewBranch if self.random.bool() => (new_name, any.1),
            Operation::NewBranch => (new_name, *self.random.choice(&self.main_tips)?),
            Operation::BranchFromMiddle => (new_name, self.bad_commit()?),
            Operation::BackMerge | Operation::MergeTopics => topics.pop()?,
            Operation::Rebase => (topics.last()?.0.clone(), main.1),
            _ => main.clone(),
        };
        let mut work = Work {
            operation,
            steps: vec![format!("{operation:?} on {branch}, from c{tip}")],
            branch,
            tip,
            pusher: self.random.choice([EDITOR, EDITOR, APPROVER, MAINTAINER])?,
            excuses: self.commits[tip].excuses.clone(),
            edits: Vec::new(),
            takes_a_fault_back: false,
            copied: BTreeSet::new(),
        };
        let topic = topics.last().map(|(_, tip)| *tip);
        match operation {
            Operation::Continue | Operation::NewBranch | Operation::BranchFromMiddle => {}
            Operation::Merge | Operation::MergeTopics => self.merge(&mut work, topic?)?,
            Operation::BackMerge => self.merge(&mut work, main.1)?,
            Operation::MergeSeveral => {
                let merged = topics
                    .iter()
                    .filter_map(|(_, tip)| self.merge(&mut work, *tip));
                merged.take(3).count().checked_sub(2)?;
            }
            Operation::MergeFromMiddle => {
                let commit = self.bad_commit()?;
                self.merge(&mut work, commit)?;
            }
            Operation::FastForward => {
                work.tip =
                    topic.filter(|topic| *topic != tip && self.fork(tip, *topic) == Some(tip))?;
                work.excuses.add(&self.commits[work.tip].excuses);
            }
            Operation::Squash => {
                self.copy(&mut work, self.fork(tip, topic?)?, topic?)?;
                self.carry_over(&mut work, topic?);
            }
            Operation::Rebase => self.rebase(&mut work, topic?)?,
            Operation::CherryPick => self.cherry_pick(&mut work, topic?)?,
        }
        let is_idle =
            work.tip == tip && matches!(operation, Operation::Squash | Operation::CherryPick);
        (!is_idle).then_some(work)
    }

    /// A commit with a fault, in the history of some branch. The history of the main branch counts as
    /// accepted, and `real_use::ancestry` shows that a fault from there cannot return to its tip.
    fn bad_commit(&mut self) -> Option<usize> {
        let commit = *self.random.choice(&self.taken_back)?;
        let has_it = |tip: &usize| self.commits[*tip].ancestors.contains(&commit);
        (self.branches.values().any(has_it) && !has_it(&self.branches[MAIN])).then_some(commit)
    }

    /// The latest common ancestor, if there is just one.
    fn fork(&self, one: usize, other: usize) -> Option<usize> {
        let common = &self.commits[one].ancestors & &self.commits[other].ancestors;
        let latest = *common.last()?;
        (self.commits[latest].ancestors == common).then_some(latest)
    }

    /// The result of a three-way merge, if git and the model agree on it. They can differ after
    /// a renumbering, where git puts an edit into the document that now has the path.
    fn combined(&self, commits: [usize; 3], arrival: Arrival) -> Option<Edition> {
        let commits = commits.map(|commit| &self.commits[commit]);
        let edition = combine(commits.map(|commit| &commit.edition), arrival)?;
        let merged = self.server.merged_tree(commits.map(|commit| commit.id))?;
        (merged == self.server.tree(&edition.files(self.style))).then_some(edition)
    }

    fn add_commit(&mut self, work: &mut Work, edition: Edition, parents: Vec<usize>, what: &str) {
        let after = format!("{parents:?}");
        work.tip = self.commit(edition, parents, work.excuses.clone());
        work.steps
            .push(format!("    c{} after {after}: {what}", work.tip));
    }

    fn merge(&mut self, work: &mut Work, other: usize) -> Option<()> {
        let fork = self.fork(work.tip, other).filter(|fork| *fork != other)?;
        let edition = self.combined([fork, work.tip, other], Arrival::Merge)?;
        work.excuses.add(&self.commits[other].excuses);
        self.add_commit(work, edition, vec![work.tip, other], "merge");
        Some(())
    }

    /// Commits the changes from `base` to `source`, if any are left.
    fn copy(&mut self, work: &mut Work, base: usize, source: usize) -> Option<()> {
        let edition = self.combined([base, work.tip, source], Arrival::Copy)?;
        let before = &self.commits[work.tip].edition;
        if edition.files(self.style) == before.files(self.style) {
            return Some(());
        }
        for (key, document) in &edition.documents {
            if before.documents.get(key) != Some(document) {
                work.copied.insert(*key);
            }
        }
        self.add_commit(
            work,
            edition,
            vec![work.tip],
            &format!("copy of c{base}..c{source}"),
        );
        Some(())
    }

    /// What was accepted on a branch stays accepted in a copy. For changes of the rules, that is not decided.
    fn carry_over(&self, work: &mut Work, topic: usize) {
        let judged = self.commits[topic].excuses.judged.iter();
        work.excuses
            .judged
            .extend(judged.filter(|mark| !mark.kind.changes_rules()));
    }

    /// The commits of `topic` that are neither merges nor on the main branch, oldest first.
    fn own_commits(&self, topic: usize) -> Vec<usize> {
        let main = &self.commits[self.branches[MAIN]];
        let own = self.commits[topic].ancestors.difference(&main.ancestors);
        own.copied()
            .filter(|commit| self.commits[*commit].parents.len() == 1)
            .collect()
    }

    fn rebase(&mut self, work: &mut Work, topic: usize) -> Option<()> {
        let fork = self
            .fork(work.tip, topic)
            .filter(|fork| *fork != work.tip && *fork != topic)?;
        let whole = self.combined([fork, work.tip, topic], Arrival::Copy)?;
        for commit in self.own_commits(topic) {
            self.copy(work, self.commits[commit].parents[0], commit)?;
        }
        work.excuses.add(&self.commits[topic].excuses);
        // A rebase drops merge commits, and with them any edit that was made in one.
        (self.commits[work.tip].edition == whole).then_some(())
    }

    fn cherry_pick(&mut self, work: &mut Work, topic: usize) -> Option<()> {
        let commit = self.random.choice(self.own_commits(topic))?;
        let later_marks =
            &self.commits[topic].edition.marks() - &self.commits[commit].edition.marks();
        let comes_later = |kind| later_marks.iter().any(|mark| mark.kind == kind);
        let picked = &self.commits[commit];
        let is_unjudged = !picked.excuses.faults(&picked.edition, EDITOR).is_empty();
        // It is not decided whether an approval counts that its own branch has taken back since,
        // or an error that was accepted only after a split or join had moved it to another file.
        if self.commits[work.tip].ancestors.contains(&commit)
            || comes_later(Kind::SentBack)
            || (is_unjudged && comes_later(Kind::Reshaped))
        {
            return None;
        }
        self.copy(work, self.commits[commit].parents[0], commit)?;
        self.carry_over(work, topic);
        Some(())
    }

    fn choose_edit(&mut self, pusher: &str) -> Option<Edit> {
        let edits: &[Edit] = match (self.random.u8(..24), pusher) {
            (0..8, APPROVER) | (0, _) => &[Edit::Approve],
            (1..8, MAINTAINER) | (8, _) => &FOR_MAINTAINERS,
            (9..14, _) => &HARMFUL,
            (14..16, _) => &[
                Edit::AddExtension,
                Edit::Fix,
                Edit::BringBack,
                Edit::ChangeBroken,
                Edit::Repair,
            ],
            (16, _) => &[Edit::Reword],
            (17, _) => &[Edit::ChangeBroken],
            _ => &HARMLESS,
        };
        self.random.choice(edits).copied()
    }

    /// Errors that an accepted commit has fixed. If the main branch still has one, or the push also
    /// copies commits, it is not decided whether bringing it back is a fault.
    fn fixed_errors(&self, work: &Work, unedited: &Edition) -> Vec<(u32, Mark)> {
        if matches!(
            work.operation,
            Operation::Squash | Operation::Rebase | Operation::CherryPick
        ) {
            return Vec::new();
        }
        let on_main = self.commits[self.branches[MAIN]].edition.marks();
        let is_gone = |mark: &Mark| on_main.iter().all(|other| other.id != mark.id);
        let fixed = unedited.fixed.iter().copied();
        fixed
            .filter(|(_, mark)| mark.kind == Kind::Invalid && is_gone(mark))
            .collect()
    }

    /// Rules that an ancestor had. Going back to those of the main branch harms nobody.
    fn earlier_rules(&mut self, work: &Work) -> Option<Rules> {
        let rules = |commit: &usize| self.commits[*commit].edition.rules;
        let current = [&work.tip, &self.branches[MAIN]].map(rules);
        let earlier = self.commits[work.tip].ancestors.iter().map(rules);
        let earlier: Vec<_> = earlier.filter(|rules| !current.contains(rules)).collect();
        self.random.choice(earlier)
    }

    fn edit(&mut self, work: &mut Work, unedited: &Edition, amends: bool) -> Option<()> {
        let edit = self.choose_edit(work.pusher)?;
        let before = self.commits[work.tip].edition.clone();
        let mut editor = Editor {
            edition: before.clone(),
            style: self.style,
            fixed: self.fixed_errors(work, unedited),
            earlier_rules: self.earlier_rules(work),
            random: &mut self.random,
            counter: &mut self.counter,
            excuses: &work.excuses,
            copied: &work.copied,
            unedited,
        };
        let place = editor.make(edit)?;
        let edition = editor.edition;
        let faults = |edition| work.excuses.faults(edition, work.pusher);
        let is_fault = !faults(&edition).is_subset(&faults(&before));
        let parents = if amends {
            self.commits[work.tip].parents.clone()
        } else {
            vec![work.tip]
        };
        let what = if amends { "the same, and " } else { "" };
        self.add_commit(work, edition, parents, &format!("{what}{edit:?} {place}"));
        work.edits.push(edit);
        // The steps of a single status count in every commit, so a wrong one cannot be taken back.
        let is_final = self.style.single_status && matches!(edit, Edit::Approve | Edit::SkipStep);
        if is_fault && !is_final && self.random.u8(..3) == 0 {
            self.taken_back.push(work.tip);
            work.takes_a_fault_back = true;
            // An old error that was brought back has now been fixed once more.
            let documents = self.commits[work.tip].edition.documents.values();
            let lines = documents.flat_map(|document| &document.lines);
            let (mut restored, kept) = (before.clone(), before.marks());
            let errors = lines.filter_map(|line| Some((line.key, line.element?)));
            restored.fixed.extend(
                errors.filter(|(_, mark)| mark.kind == Kind::Returned && !kept.contains(mark)),
            );
            self.add_commit(work, restored, vec![work.tip], "take that back");
        }
        Some(())
    }
}
