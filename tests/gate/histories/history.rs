//! One history: its commits and branches, and the comparison of each verdict with the model's.

use std::collections::{BTreeMap, BTreeSet};

use corpus_state::Outcome;
use fastrand::Rng;
use git2::Oid;

use super::Tally;
use super::edition::{Edition, Rules, Setup, Style};
use super::edits::Counter;
use super::marks::{APPROVER, EDITOR, Excuses, Kind, MAINTAINER, Mark};
use super::operations::{Operation, Work};
use super::server::{Request, Server};

pub const MAIN: &str = "main";
const PUSHES: usize = 16;

pub struct Commit {
    pub id: Oid,
    /// Commits are known by their index in the history.
    pub parents: Vec<usize>,
    /// With the commit itself.
    pub ancestors: BTreeSet<usize>,
    pub edition: Edition,
    pub excuses: Excuses,
}

pub struct History {
    pub random: Rng,
    pub counter: Counter,
    pub style: Style,
    pub server: Server,
    pub commits: Vec<Commit>,
    /// The accepted tip of each branch.
    pub branches: BTreeMap<String, usize>,
    /// Every tip that the main branch has had.
    pub main_tips: Vec<usize>,
    /// Commits with a fault that the next commit of the same push took back.
    pub taken_back: Vec<usize>,
    /// The marks that were excused on any branch at any time.
    ever_excused: BTreeSet<Mark>,
    /// The documents that went to review on any branch at any time.
    ever_submitted: BTreeSet<u32>,
    steps: Vec<String>,
}

impl History {
    /// A main branch from the time before the gate. Its rules came one by one, and some may still be missing.
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let style = Style {
            single_status: random.u8(..3) == 0,
            same_titles: random.bool(),
        };
        let mut history = Self {
            random,
            counter: Counter::default(),
            style,
            server: Server::new(),
            commits: Vec::new(),
            branches: BTreeMap::new(),
            main_tips: Vec::new(),
            taken_back: Vec::new(),
            ever_excused: BTreeSet::new(),
            ever_submitted: BTreeSet::new(),
            steps: vec![format!("{style:?}")],
        };
        let mut edition = history.first_edition();
        let setups = [Setup::None, Setup::Collection, Setup::Workflow];
        let choices = [0..1, 1..2, 0..2, 0..3, 0..3, 1..3, 2..3, 2..3];
        for setup in &setups[history.random.choice(choices).unwrap()] {
            edition.rules.setup = *setup;
            let parents = Vec::from_iter(history.main_tips.last().copied());
            let tip = history.commit(edition.clone(), parents, Excuses::default());
            history
                .steps
                .push(format!("c{tip}: import, {:?}", edition.rules));
            history.accept(MAIN, tip, &Excuses::default());
        }
        history
    }

    fn first_edition(&mut self) -> Edition {
        let counter = &mut self.counter;
        let mut documents = BTreeMap::new();
        let starts: [(&[_], _); 5] = [
            (&[], Some(Kind::Invalid)),
            (&[], None),
            (&["review"], Some(Kind::Extension)),
            (&["review"], None),
            (&["review", "done"], None),
        ];
        for (steps, element) in starts {
            let (key, mut document) = counter.document();
            document
                .entries
                .extend(steps.iter().map(|step| counter.entry(step)));
            document.lines[self.random.usize(..4)].element = element.map(|kind| counter.mark(kind));
            documents.insert(key, document);
        }
        Edition {
            rules: Rules {
                setup: Setup::None,
                setup_revision: 0,
                strict: self.random.u8(..3) == 0,
                grammar_revision: 0,
            },
            rule_marks: BTreeSet::new(),
            documents,
            fixed: BTreeSet::new(),
        }
    }

    /// Makes a commit with a random date between 2001 and 2033.
    pub fn commit(&mut self, edition: Edition, parents: Vec<usize>, excuses: Excuses) -> usize {
        let index = self.commits.len();
        let mut ancestors = BTreeSet::from([index]);
        let mut parent_ids = Vec::new();
        for parent in &parents {
            ancestors.extend(&self.commits[*parent].ancestors);
            parent_ids.push(self.commits[*parent].id);
        }
        let tree = self.server.tree(&edition.files(self.style));
        let seconds = self.random.i64(1_000_000_000..2_000_000_000);
        self.commits.push(Commit {
            id: self
                .server
                .commit(tree, &parent_ids, seconds, &format!("c{index}")),
            parents,
            ancestors,
            edition,
            excuses,
        });
        index
    }

    fn accept(&mut self, branch: &str, tip: usize, excuses: &Excuses) {
        let commit = &mut self.commits[tip];
        let excuses = excuses.after_accepting(&commit.edition, branch == MAIN);
        self.ever_excused
            .extend(excuses.judged.union(&excuses.from_main));
        let documents = commit.edition.documents.iter();
        let submitted = documents.filter(|(_, document)| document.has(Kind::Step));
        self.ever_submitted.extend(submitted.map(|(key, _)| key));
        commit.excuses = excuses;
        self.server.set_branch(branch, commit.id);
        self.branches.insert(branch.to_owned(), tip);
        if branch == MAIN {
            self.main_tips.push(tip);
        }
    }

    /// Pushes until the history is long enough. The first wrong verdict ends it, and gives its steps.
    pub fn run(&mut self, tally: &mut Tally) -> Result<(), String> {
        let end = tally.pushes + PUSHES;
        while tally.pushes < end {
            let Some(mut work) = self.prepare() else {
                continue;
            };
            if self.push(&mut work, false, tally)? != Some(Outcome::Refused) {
                continue;
            }
            match self.random.u8(..10) {
                0..4 => work.pusher = MAINTAINER,
                4 => work.pusher = EDITOR,
                _ => continue,
            }
            self.push(&mut work, true, tally)?;
        }
        Ok(())
    }

    /// Whether the design leaves the verdict open. Such a push is not made.
    fn is_undecided(&self, work: &Work, faults: &BTreeSet<Mark>) -> bool {
        let edition = &self.commits[work.tip].edition;
        let marks = edition.marks();
        let is_new = |kind| {
            marks
                .iter()
                .any(|mark| mark.kind == kind && !work.excuses.cover(mark))
        };
        // Each fault was accepted somewhere, but not on a branch that this push builds on.
        let accepted_elsewhere = !faults.is_empty() && faults.is_subset(&self.ever_excused);
        // A step that another branch took looks like a squash of that branch, and not like a skip.
        let is_skip = |mark: &Mark| mark.kind == Kind::SkippedStep && faults.contains(mark);
        let step_elsewhere = edition.documents.iter().any(|(key, document)| {
            self.ever_submitted.contains(key) && document.marks.iter().any(is_skip)
        });
        // One side fixed an error, and git itself brings it back from a copy on the other side.
        let fixed_and_kept = edition.fixed.iter().any(|(_, mark)| marks.contains(mark));
        // The middle of a push was accepted on its own later, so the commit that took its fault back
        // now undoes something accepted. The same undo by hand looks like a copy of that commit.
        let undoes_accepted = self.taken_back.iter().any(|commit| {
            let middle = &self.commits[*commit];
            let documents = middle.edition.documents.values();
            let mut own = documents
                .flat_map(|document| &document.marks)
                .chain(&middle.edition.rule_marks);
            own.any(|mark| {
                mark.kind.is_undone_only_by_a_fault()
                    && !middle.excuses.cover(mark)
                    && work.excuses.cover(mark)
                    && (!marks.contains(mark)
                        || (mark.kind.changes_rules() && is_new(Kind::RuleUndo)))
            })
        });
        // The main branch has fixed an error, and a branch has fixed it and brought it back with an
        // override. Merged one after the other they keep the error, but their two tips alone drop it.
        let main = &self.commits[self.branches[MAIN]].edition;
        let returns = |(_, Mark { id, .. }): &(u32, Mark)| {
            let mark = Mark {
                kind: Kind::Returned,
                id: *id,
            };
            marks.contains(&mark) && work.excuses.cover(&mark) && !main.marks().contains(&mark)
        };
        let fixed_on_main =
            work.operation == Operation::MergeSeveral && main.fixed.iter().any(returns);
        // A squash loses the steps of a single status, and no workflow has seen them.
        let unseen_steps = work.operation == Operation::Squash
            && self.style.single_status
            && edition.rules.setup == Setup::Workflow
            && is_new(Kind::Step);
        // The approver rebases her approval onto another text: a new approval, or a change after it?
        let approves_again = work.operation == Operation::Rebase
            && work.pusher == APPROVER
            && is_new(Kind::ApprovalOfOtherText);
        // The model has no history in which the workflow or the configuration goes away again.
        let rules_go_away = work.pusher == MAINTAINER && is_new(Kind::RuleUndo);
        // A merge can cancel an undo of the rules, which then leaves nothing to refuse.
        let old_tip = self.branches.get(&work.branch);
        let undo_is_cancelled = is_new(Kind::RuleUndo)
            && old_tip.is_some_and(|tip| self.commits[*tip].edition.rules == edition.rules);
        accepted_elsewhere
            || undo_is_cancelled
            || undoes_accepted
            || fixed_on_main
            || step_elsewhere
            || fixed_and_kept
            || unseen_steps
            || approves_again
            || rules_go_away
    }

    fn push(
        &mut self,
        work: &mut Work,
        asks_for_override: bool,
        tally: &mut Tally,
    ) -> Result<Option<Outcome>, String> {
        let (branch, pusher, commit) = (&work.branch, work.pusher, &self.commits[work.tip]);
        let faults = work.excuses.faults(&commit.edition, pusher);
        if self.is_undecided(work, &faults) {
            tally.undecided += 1;
            return Ok(None);
        }
        let expected = if faults.is_empty() {
            Outcome::Accepted
        } else if asks_for_override && pusher == MAINTAINER {
            Outcome::Overridden
        } else {
            Outcome::Refused
        };
        let request = Request {
            branch,
            tip: commit.id,
            pusher,
            asks_for_override,
        };
        let decision = self.server.decide(&request);
        let option = if asks_for_override {
            " with an override"
        } else {
            ""
        };
        self.steps.append(&mut work.steps);
        self.steps.push(format!(
            "    {pusher} pushes c{} to {branch}{option}: {:?}",
            work.tip, decision.outcome
        ));
        if expected == Outcome::Refused {
            tally.count(work, &faults, expected);
        } else {
            let old_tip = self.branches.get(branch).unwrap_or(&work.tip);
            let arriving = &commit.edition.marks() - &self.commits[*old_tip].edition.marks();
            tally.count(work, &arriving, expected);
        }
        let mut wrong = (decision.outcome != expected).then(|| decision.lines.join("\n"));
        if let Some(run) = self.server.push_with_git(&request)
            && (run.code != 0) != (expected == Outcome::Refused)
        {
            wrong = Some(format!("git push: {}", run.text()));
        }
        if let Some(said) = wrong {
            let steps = self.steps.join("\n");
            return Err(format!(
                "{steps}\nexpected {expected:?}, for {faults:?}\n{said}"
            ));
        }
        if expected != Outcome::Refused {
            self.accept(branch, work.tip, &work.excuses);
        }
        Ok(Some(expected))
    }
}
