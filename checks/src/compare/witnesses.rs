//! Finds the branches from which a change was squashed, rebased or picked.
//!
//! Git keeps no record of that. But what the gate accepted on a branch stays accepted, so such a
//! branch is heard as a *witness*: a side that can excuse, but does not bind. A branch is a witness
//! if it added or removed some of the same lines as the change. It cannot give twice: what a baseline
//! has *taken* from it since they parted, and may have undone, it no longer excuses.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use corpus_finding::digest;

use super::files::changed_paths;
use super::likeness::lines;
use super::{Commit, Comparison, Proposal};
use crate::model::{Snapshot, SnapshotError, decoded_text};

/// Each witness is one more version to check.
const MOST_WITNESSES: usize = 16;
const BEST_PER_FILE: usize = 3;
/// A file that the new version lacks may have been renamed. It is looked for among so many others.
const MOST_RENAMED: usize = 50;

#[derive(Default)]
pub(super) struct Witness {
    /// For the files that it changed, the contents that the baselines have had since they parted.
    taken: HashMap<String, Vec<Arc<[u8]>>>,
    /// The lines that those contents added.
    taken_lines: HashMap<String, HashSet<u64>>,
}

impl Witness {
    pub fn taken(&self, path: &str) -> &[Arc<[u8]>] {
        self.taken.get(path).map_or(&[], Vec::as_slice)
    }

    pub fn was_line_taken(&self, path: &str, line: u64) -> bool {
        self.taken_lines
            .get(path)
            .is_some_and(|lines| lines.contains(&line))
    }
}

/// How many times an edit added each line, or removed it if that is negative.
struct LineChanges(HashMap<u64, isize>);

impl LineChanges {
    fn new(before: Option<&[u8]>, after: Option<&[u8]>) -> Self {
        let mut counts: HashMap<u64, isize> = HashMap::new();
        for (bytes, sign) in [(before, -1), (after, 1)] {
            let source = decoded_text(bytes.unwrap_or_default(), "");
            for line in lines(&source.text).filter(|line| !line.is_empty()) {
                *counts.entry(digest(line)).or_default() += sign;
            }
        }
        counts.retain(|_, count| *count != 0);
        Self(counts)
    }

    /// The number of lines that both add or both remove.
    fn shared_with(&self, other: &Self) -> usize {
        let is_shared = |(line, count): &(&u64, &isize)| {
            other
                .0
                .get(line)
                .is_some_and(|same| same.signum() == count.signum())
        };
        self.0.iter().filter(is_shared).count()
    }

    fn added(&self) -> impl Iterator<Item = u64> {
        self.0
            .iter()
            .filter(|(_, count)| **count > 0)
            .map(|(line, _)| *line)
    }
}

/// How well a branch explains the edit of one file: by more shared lines, then by fewer others.
type Fit = (Reverse<usize>, usize);
/// The edited files that a branch explains.
type Explained<'a> = Vec<(&'a str, Fit)>;

/// The best witnesses for the edits at `touched`.
pub(super) fn choose(
    proposal: &Proposal<'_>,
    comparison: &Comparison,
    touched: &BTreeSet<String>,
) -> Result<Vec<(Commit, Witness)>, SnapshotError> {
    let mut search = Search {
        proposal,
        comparison,
        touched,
        edits: HashMap::new(),
    };
    let mut heard = Vec::new();
    let mut fits: BTreeMap<&str, Vec<(Fit, usize)>> = BTreeMap::new();
    for tip in proposal.ancestry.other_tips()? {
        let (witness, explained) = search.hear(tip)?;
        if !explained.is_empty() {
            for (path, fit) in explained {
                fits.entry(path).or_default().push((fit, heard.len()));
            }
            heard.push(Some((tip, witness)));
        }
    }
    fits.values_mut().for_each(|fits| fits.sort());
    let ranked =
        (0..BEST_PER_FILE).flat_map(|rank| fits.values().filter_map(move |fits| fits.get(rank)));
    let best = ranked.filter_map(|(_, number)| heard[*number].take());
    Ok(best.take(MOST_WITNESSES).collect())
}

struct Search<'a> {
    proposal: &'a Proposal<'a>,
    comparison: &'a Comparison,
    touched: &'a BTreeSet<String>,
    /// What the change does to each of those files.
    edits: HashMap<&'a str, LineChanges>,
}

impl<'a> Search<'a> {
    /// The branch at `tip` as a witness, and the edited files that it explains.
    fn hear(&mut self, tip: Commit) -> Result<(Witness, Explained<'a>), SnapshotError> {
        let (ancestry, largest) = (
            self.proposal.ancestry,
            self.proposal.checker.rules().limits().file_size,
        );
        let (mut witness, mut explained) = (Witness::default(), Vec::new());
        let baselines = ancestry.baselines();
        let forks = baselines.first().map(|first| ancestry.forks(*first, tip));
        let fork = ancestry.snapshot(forks.transpose()?.unwrap_or_default().first().copied())?;
        let branch = ancestry.snapshot(Some(tip))?;
        for path in changed_paths(&*branch, &*fork)? {
            let is_gone = self
                .comparison
                .new
                .files
                .as_ref()
                .is_some_and(|new| new.id(&path).is_none());
            let others = self
                .touched
                .iter()
                .take(if is_gone { MOST_RENAMED } else { 0 });
            let edited: BTreeSet<&String> =
                self.touched.get(&path).into_iter().chain(others).collect();
            if edited.is_empty() {
                continue;
            }
            let read = |snapshot: &dyn Snapshot| {
                snapshot
                    .read(&path, largest)
                    .ok()
                    .map(|content| content.bytes)
            };
            let parted = read(&*fork);
            let own = LineChanges::new(parted.as_deref(), read(&*branch).as_deref());
            let shared = edited
                .into_iter()
                .map(|edited| (edited.as_str(), own.shared_with(self.edit(edited))));
            let shared: Vec<_> = shared.filter(|(_, count)| *count > 0).collect();
            if shared.is_empty() {
                continue;
            }
            let taken: Vec<_> = baselines
                .iter()
                .flat_map(|baseline| ancestry.versions_since(&path, *baseline, &[tip]))
                .collect();
            let changes: Vec<_> = taken
                .iter()
                .map(|version| LineChanges::new(parted.as_deref(), Some(version)))
                .collect();
            if changes
                .iter()
                .all(|change| own.shared_with(change) < own.0.len())
            {
                explained.extend(
                    shared
                        .into_iter()
                        .map(|(edited, count)| (edited, (Reverse(count), own.0.len()))),
                );
            }
            witness.taken_lines.insert(
                path.clone(),
                changes.iter().flat_map(LineChanges::added).collect(),
            );
            witness.taken.insert(path, taken);
        }
        Ok((witness, explained))
    }

    fn edit(&mut self, path: &'a str) -> &LineChanges {
        let (before, after) = (self.comparison.first_baseline(), &self.comparison.new);
        self.edits.entry(path).or_insert_with(|| {
            LineChanges::new(before.bytes(path).as_deref(), after.bytes(path).as_deref())
        })
    }
}
