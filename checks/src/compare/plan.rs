//! Decides which accepted versions a new one is compared with, and how far each is trusted.

use std::collections::HashMap;
use std::sync::Arc;

use corpus_config::CORPUS_FILE;

use super::files::{Files, changed_paths};
use super::older::Background;
use super::own_rules::OwnRules;
use super::rule_changes::rule_files;
use super::witnesses::Witness;
use super::{Commit, Proposal};
use crate::model::{
    Fork, Input, Overlay, Side, Sides, Snapshot, SnapshotError, file_name, has_same_content,
};
use crate::passes::Checker;
use crate::rules::Rules;

/// An accepted version, ready to be checked under the new rules.
pub(super) struct Planned {
    /// `None` stands for no files at all.
    pub commit: Option<Commit>,
    pub checker: Checker,
    /// Its files where the commit has them.
    snapshot: Arc<dyn Snapshot>,
    pub background: Arc<Background>,
}

impl Planned {
    pub fn new(proposal: &Proposal<'_>, commit: Option<Commit>) -> Result<Self, SnapshotError> {
        let snapshot = proposal.ancestry.snapshot(commit)?;
        let relocated = relocated(&*snapshot, proposal.checker)?;
        let mut documents = snapshot.clone();
        if !relocated.is_empty() {
            let (mut overlay, largest) = (
                Overlay::new(documents),
                proposal.checker.rules().limits().file_size,
            );
            for (new, old) in &relocated {
                if let Ok(content) = snapshot.read(old, largest) {
                    overlay = overlay.without_file(old).with_file(new, &*content.bytes);
                }
            }
            documents = Arc::new(overlay);
        }
        Ok(Self {
            commit,
            checker: proposal.checker.for_older(documents, proposal.environment),
            snapshot,
            background: Arc::new(Background {
                relocated,
                ..Background::default()
            }),
        })
    }

    /// A checker for it under its own rules, if they load.
    pub fn own_checker(&self, proposal: &Proposal<'_>) -> Option<Checker> {
        let rules = own_rules(&*self.snapshot, proposal.checker)?;
        Some(Checker::new(
            Arc::new(rules),
            self.snapshot.clone(),
            proposal.environment,
        ))
    }
}

fn own_rules(snapshot: &dyn Snapshot, new: &Checker) -> Option<Rules> {
    Rules::load(snapshot, new.rules().settings.options.clone()).ok()
}

/// The documents that moved together with their collection, by their new paths. Under the new rules
/// they are no documents at their old paths, so they are looked at as if they had moved already.
fn relocated(old: &dyn Snapshot, new: &Checker) -> Result<HashMap<String, String>, SnapshotError> {
    let (now, settings) = (&**new.snapshot(), &new.rules().settings);
    let mut relocated = HashMap::new();
    let is_same = |then: &str, path: &str| {
        has_same_content((old, then), (now, path), settings.limits().file_size)
    };
    if is_same(CORPUS_FILE, CORPUS_FILE) {
        return Ok(relocated);
    }
    let Some(own) = own_rules(old, new) else {
        return Ok(relocated);
    };
    let changed = changed_paths(old, now)?;
    let has_left = |path: &&String| {
        own.settings.may_be_document(path)
            && !settings.may_be_document(path)
            && now.id(path).is_none()
    };
    let mut by_name: HashMap<&str, Vec<&String>> = HashMap::new();
    for path in changed.iter().filter(has_left) {
        by_name.entry(file_name(path)).or_default().push(path);
    }
    for path in changed
        .iter()
        .filter(|path| settings.may_be_document(path) && old.id(path).is_none())
    {
        let candidates = by_name.entry(file_name(path)).or_default();
        let likeness = |other: &String| {
            let shared = path
                .rsplit('/')
                .zip(other.rsplit('/'))
                .take_while(|(one, other)| one == other);
            (is_same(other, path), shared.count())
        };
        if let Some(best) = (0..candidates.len()).max_by_key(|index| likeness(candidates[*index])) {
            relocated.insert(path.clone(), candidates.swap_remove(best).clone());
        }
    }
    Ok(relocated)
}

/// The sides of a comparison and their forks.
pub(super) struct Plan<'a> {
    proposal: &'a Proposal<'a>,
    /// What the documents read, which tells the rule files.
    inputs: &'a [Input],
    pub versions: Sides<Planned>,
    /// How many of the sides, from the first, the new version builds on directly.
    pub baselines: usize,
}

impl<'a> Plan<'a> {
    pub fn new(proposal: &'a Proposal<'a>, inputs: &'a [Input]) -> Result<Self, SnapshotError> {
        let commits = proposal.ancestry.baselines();
        let mut plan = Self {
            proposal,
            inputs,
            versions: Sides {
                sides: Vec::new(),
                forks: Vec::new(),
            },
            baselines: commits.len().max(1),
        };
        if commits.is_empty() {
            plan.add(Planned::new(proposal, None)?, true)?;
        }
        let mut from_main = Vec::new();
        for commit in commits {
            let mut planned = Planned::new(proposal, Some(commit))?;
            from_main.extend(plan.limit_trust(&mut planned, commit)?);
            plan.add(planned, true)?;
        }
        // A branch with other rules answers only for what it wrote since it left the main branch.
        for commit in from_main {
            if plan
                .versions
                .values()
                .all(|side| side.commit != Some(commit))
            {
                plan.add(Planned::new(proposal, Some(commit))?, true)?;
            }
        }
        Ok(plan)
    }

    pub fn add_witness(&mut self, commit: Commit, witness: Witness) -> Result<(), SnapshotError> {
        let mut planned = Planned::new(self.proposal, Some(commit))?;
        self.limit_trust(&mut planned, commit)?;
        if let Some(background) = Arc::get_mut(&mut planned.background) {
            background.witness = Some(witness);
        }
        self.add(planned, false)
    }

    /// If a version has other rules and is not in the history of the main branch, notes its own rules
    /// and gives the commits of that history which it has.
    fn limit_trust(
        &self,
        planned: &mut Planned,
        commit: Commit,
    ) -> Result<Vec<Commit>, SnapshotError> {
        let (then, now) = (
            Files::of(&planned.checker),
            Files::of(self.proposal.checker),
        );
        let changed = changed_paths(then.snapshot(), now.snapshot())?;
        let files = rule_files(self.inputs.iter(), &changed, self.proposal.checker.rules());
        if files.iter().all(|path| then.has_same(path, &now, path)) {
            return Ok(Vec::new());
        }
        let from_main = self.proposal.ancestry.main_part(commit)?;
        if from_main != [commit] {
            let own_rules = OwnRules::new(planned.own_checker(self.proposal));
            if let Some(background) = Arc::get_mut(&mut planned.background) {
                background.own_rules = Some(own_rules);
            }
        }
        Ok(from_main)
    }

    fn add(&mut self, value: Planned, binds: bool) -> Result<(), SnapshotError> {
        let Sides { sides, forks } = &mut self.versions;
        for (index, side) in sides.iter().enumerate().filter(|(_, side)| side.binds) {
            let pair = side.value.commit.zip(value.commit);
            let found = pair
                .map(|(one, other)| self.proposal.ancestry.forks(one, other))
                .transpose()?;
            let mut commits: Vec<_> = found.into_iter().flatten().map(Some).collect();
            // Unrelated histories parted before any file was there.
            if commits.is_empty() {
                commits.push(None);
            }
            for commit in commits {
                match forks.iter_mut().find(|fork| fork.value.commit == commit) {
                    Some(fork) => fork.pairs.push([index, sides.len()]),
                    None => forks.push(Fork {
                        pairs: vec![[index, sides.len()]],
                        value: Planned::new(self.proposal, commit)?,
                    }),
                }
            }
        }
        sides.push(Side { value, binds });
        Ok(())
    }
}
