//! Decides which findings of the new version are old.
//!
//! Each finding of a side is an *excuse* for one new finding. Before they are used, the forks settle
//! them: an excuse is void if another side has fixed that finding since they parted, and two excuses
//! that both sides inherited from their fork are one. Excuses are then spent in order of trust:
//!
//! 1. on a like finding in the same document (see `pairing`);
//! 2. on the same clash of identifiers, under another value;
//! 3. on an error that moved to another document together with its text;
//! 4. on an error whose line changed only by a renamed identifier (see `renamed_ids`).
//!
//! What is left may still be old without such an excuse: it could not be seen before, it lies in a
//! file that many documents share, or a witness has it on the very same line.

use std::collections::{HashMap, HashSet};

use corpus_finding::{Code, Family, Finding, Point};

use super::likeness::{Passages, line_hashes, similarity};
use super::own_rules::Evaluate;
use super::renamed_ids::RenamedIds;
use super::repairs::Repairs;
use super::{Older, Version, heirs, pairing};
use crate::model::{FileResult, Sides, shared_cause};

/// Moved errors keep their order, so the right excuse is among the first that are left.
const MOST_TRIED: usize = 500;
/// The share of its word pairs that a passage keeps when it is moved and corrected at once.
const LEAST_KEPT: f64 = 0.5;

/// For each finding of `new`, in its order there, whether it is old.
pub(super) fn find(new: &Version, older: &Sides<Older>, evaluate: Evaluate<'_>) -> Vec<Vec<bool>> {
    let mut ledger = Ledger::new(new, older, evaluate);
    let documents = new.findings.iter();
    let mut excused: Vec<Vec<bool>> = documents
        .map(|(path, findings)| ledger.pair(path, findings))
        .collect();
    let mut moved = None;
    for ((path, findings), excused) in new.findings.iter().zip(&mut excused) {
        for (finding, is_old) in findings
            .iter()
            .zip(&mut *excused)
            .filter(|(_, is_old)| !**is_old)
        {
            *is_old = ledger.was_unseen(path, finding)
                || ledger.is_old_clash(path, finding)
                || ledger.has_moved(path, finding, &mut moved)
                || ledger.has_renamed_id(path, finding);
        }
        ledger.hear_readable_versions(path, findings, excused);
        ledger.hear_witnesses(path, findings, excused);
    }
    excused
}

/// The order in which findings ask for a further excuse. It must not serve twice, so the old ones use theirs up first.
fn old_ones_first(excused: &[bool]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..excused.len()).collect();
    order.sort_by_key(|index| !excused[*index]);
    order
}

/// A finding of a side.
#[derive(Clone, Copy)]
struct Excuse<'a> {
    side: usize,
    /// The path of its document in that side.
    path: &'a str,
    finding: &'a Finding,
}

/// Findings do not move while they are compared, so their addresses tell them apart.
pub(super) type Id = *const Finding;
/// The excuses of changed documents, by cause and content.
type Movable<'a> = HashMap<(u64, u64), Vec<Excuse<'a>>>;
/// A side, or `None` for the new version, and a path in it.
type FileKey = (Option<usize>, String);
/// The errors that a side's own rules found: by place and cause, and by place and rule.
type OwnErrors<'a> = (HashSet<(Point, u64)>, HashSet<(Point, &'a str)>);

struct Ledger<'a> {
    new: &'a Version,
    older: &'a Sides<Older>,
    evaluate: Evaluate<'a>,
    /// Leads from an excuse to another that stands for the same finding.
    same: HashMap<Id, Id>,
    void: HashSet<Id>,
    spent: HashSet<Id>,
    own_errors: HashMap<(usize, &'a str), OwnErrors<'a>>,
    lines: HashMap<FileKey, Vec<u64>>,
    repairs: Repairs,
    renamed_ids: RenamedIds,
    passages: HashMap<FileKey, Passages>,
}

impl<'a> Ledger<'a> {
    fn new(new: &'a Version, older: &'a Sides<Older>, evaluate: Evaluate<'a>) -> Self {
        let mut ledger = Self {
            new,
            older,
            evaluate,
            same: HashMap::new(),
            void: HashSet::new(),
            spent: HashSet::new(),
            own_errors: HashMap::new(),
            lines: HashMap::new(),
            repairs: Repairs::default(),
            renamed_ids: RenamedIds::default(),
            passages: HashMap::new(),
        };
        for (pair, fork) in older.pairs() {
            ledger.settle(pair, fork);
        }
        ledger
    }

    /// Follows the findings of a fork into two of its sides.
    fn settle(&mut self, pair: [usize; 2], fork: &Older) {
        let sides = pair.map(|index| &self.older.sides[index]);
        let heirs = sides.map(|side| heirs::find(fork, &side.value));
        for (path, inherited) in fork.version.owned_findings() {
            let can_fix = |index: usize| {
                let is_unseen =
                    |result: &FileResult| result.is_malformed() || result.is_unchecked();
                let (side, path) = (sides[index], fork.renames.successor(path));
                side.binds
                    && path.is_some_and(|path| !side.value.result_for(path).is_some_and(is_unseen))
            };
            // If both sides moved it, and to different documents, a merge has it twice.
            let has_parted = |one: &Finding, other: &Finding| {
                let home = fork.renames.successor(&inherited.place.path);
                let one = sides[0].value.renames.successor(&one.place.path);
                let other = sides[1].value.renames.successor(&other.place.path);
                one != other && one != home && other != home
            };
            match heirs
                .each_ref()
                .map(|heirs| heirs.get(&(inherited as Id)).copied())
            {
                [Some(one), Some(other)]
                    if self.root(one) != self.root(other) && !has_parted(one, other) =>
                {
                    self.same.insert(self.root(other), self.root(one));
                }
                [Some(kept), None] if can_fix(1) => drop(self.void.insert(kept)),
                [None, Some(kept)] if can_fix(0) => drop(self.void.insert(kept)),
                _ => {}
            }
        }
    }

    fn root(&self, mut id: Id) -> Id {
        while let Some(&next) = self.same.get(&id) {
            id = next;
        }
        id
    }

    fn side(&self, index: usize) -> &'a Older {
        &self.older.sides[index].value
    }

    fn version(&self, side: Option<usize>) -> &'a Version {
        side.map_or(self.new, |index| &self.side(index).version)
    }

    /// The excuses of one side for the document now at `path`.
    fn excuses_of(&self, side: usize, path: &'a str) -> impl Iterator<Item = Excuse<'a>> + use<'a> {
        let older = self.side(side);
        let origin = older.renames.origin(path).unwrap_or(path);
        older.findings_for(path).iter().map(move |finding| Excuse {
            side,
            path: origin,
            finding,
        })
    }

    /// Those of all baselines. The trusted ones come first, since the others may cost a whole check.
    fn excuses(&self, path: &'a str) -> Vec<Excuse<'a>> {
        let mut sides: Vec<_> = self.older.binding().collect();
        sides.sort_by_key(|(_, older)| !older.is_trusted());
        sides
            .into_iter()
            .flat_map(|(side, _)| self.excuses_of(side, path))
            .collect()
    }

    fn is_valid(&mut self, excuse: Excuse<'a>) -> bool {
        let Excuse {
            side,
            path,
            finding,
        } = excuse;
        if self.void.contains(&(finding as Id)) {
            return false;
        }
        let older = self.side(side);
        let Some(own_rules) = older
            .background
            .own_rules
            .as_ref()
            .filter(|_| finding.is_error())
        else {
            return true;
        };
        let (causes, rules) = self.own_errors.entry((side, path)).or_insert_with(|| {
            let errors = own_rules.errors(older.real_path(path), self.evaluate);
            let causes = errors
                .iter()
                .map(|error| (error.place.point(), error.cause));
            // A rule's message may have been reworded since.
            let rules = errors
                .iter()
                .filter_map(|error| Some((error.place.point(), error.rule()?)));
            (causes.collect(), rules.collect())
        });
        let point = finding.place.point();
        causes.contains(&(point, finding.cause))
            || finding
                .rule()
                .is_some_and(|rule| rules.contains(&(point, rule)))
    }

    /// Uses an excuse, if it is valid and was not used before.
    fn spend(&mut self, excuse: Excuse<'a>) -> bool {
        let root = self.root(excuse.finding);
        !self.spent.contains(&root) && self.is_valid(excuse) && self.spent.insert(root)
    }

    fn pair(&mut self, path: &'a str, findings: &[Finding]) -> Vec<bool> {
        let excuses = self.excuses(path);
        let before: Vec<&Finding> = excuses.iter().map(|excuse| excuse.finding).collect();
        let partners = pairing::pair_with(&before, &Vec::from_iter(findings), |index| {
            self.spend(excuses[index])
        });
        partners.iter().map(Option::is_some).collect()
    }

    /// A hash of the line on which a finding of a side, or else of the new version, stands.
    fn line(&mut self, side: Option<usize>, finding: &Finding) -> Option<u64> {
        let lines = self.lines(side, &finding.place.path);
        lines
            .get((finding.place.line as usize).checked_sub(1)?)
            .copied()
    }

    fn lines(&mut self, side: Option<usize>, file: &str) -> &[u64] {
        let version = self.version(side);
        self.lines
            .entry((side, file.to_owned()))
            .or_insert_with(|| version.measured(file, line_hashes))
    }

    fn passages(&mut self, side: Option<usize>, file: &str) -> &Passages {
        let version = self.version(side);
        self.passages
            .entry((side, file.to_owned()))
            .or_insert_with(|| Passages::new(version.text(file)))
    }

    /// Whether a baseline had it without showing it for this document.
    fn was_unseen(&mut self, path: &str, finding: &Finding) -> bool {
        let new = self.new;
        let is_unchecked = new.result(path).is_some_and(FileResult::is_unchecked);
        // Fixing one error can uncover others, which were there all along.
        let was_hidden = |older: &Older| {
            let result = older.result_for(path);
            match finding.code().family() {
                _ if result.is_some_and(FileResult::is_malformed) => true,
                Family::Pointer => older
                    .findings_for(path)
                    .iter()
                    .any(|old| old.code() == Code::UnreadableTarget),
                family => {
                    family.is_validation()
                        && !is_unchecked
                        && result.is_some_and(FileResult::is_unchecked)
                }
            }
        };
        let cause = shared_cause(finding, path);
        let is_shared =
            |older: &Older| cause.is_some_and(|cause| older.version.shared_causes.contains(&cause));
        let sides = self.older;
        sides.binding().any(|(side, older)| {
            if sides.keeps(side, is_shared)
                && (finding.is_about_schema()
                    || (older.is_trusted() && older.result_for(path).is_none()))
            {
                return true;
            }
            older.is_trusted()
                && sides.keeps(side, was_hidden)
                && self.repairs.is_on_old_line((side, older), new, finding)
                && !self
                    .repairs
                    .has_lost_target((side, older), new, path, finding)
        })
    }

    /// Whether the same places shared an identifier before, which has changed in all of them.
    fn is_old_clash(&mut self, path: &'a str, finding: &Finding) -> bool {
        if !finding.code().is_clash() {
            return false;
        }
        self.excuses(path).into_iter().any(|excuse| {
            let (older, old) = (self.side(excuse.side), excuse.finding);
            let was_partner = |file: &str| {
                old.related
                    .iter()
                    .any(|place| older.renames.origin(file) == Some(&place.path))
            };
            let is_within_file = finding
                .related
                .iter()
                .all(|place| place.path == finding.place.path);
            old.code() == finding.code()
                && old.cause != finding.cause
                && !self.spent.contains(&self.root(old))
                && finding.related.iter().all(|place| was_partner(&place.path))
                && (!is_within_file || self.is_beside_same_text(excuse, finding))
                && self.spend(excuse)
        })
    }

    /// Whether it is an old one in which only an identifier has changed.
    fn has_renamed_id(&mut self, path: &'a str, finding: &Finding) -> bool {
        self.excuses(path).into_iter().any(|excuse| {
            let (side, old) = ((excuse.side, self.side(excuse.side)), excuse.finding);
            old.code() == finding.code()
                && (old.is_error() || !finding.is_error())
                && !self.spent.contains(&self.root(old))
                && self.renamed_ids.is_same(side, self.new, old, finding)
                && self.spend(excuse)
        })
    }

    fn is_beside_same_text(&mut self, excuse: Excuse<'a>, finding: &Finding) -> bool {
        let [old, new] =
            [(Some(excuse.side), excuse.finding), (None, finding)].map(|(side, finding)| {
                let places = finding.related.iter().chain([&finding.place]);
                Vec::from_iter(
                    places.map(|place| self.passages(side, &place.path).around(place.point())),
                )
            });
        old == new
    }

    /// Whether it came from another document, as in a split or a join. The text next to it must have come too.
    fn has_moved(
        &mut self,
        path: &'a str,
        finding: &Finding,
        movable: &mut Option<Movable<'a>>,
    ) -> bool {
        if finding.place.path != path || finding.is_about_schema() {
            return false;
        }
        let movable = movable.get_or_insert_with(|| self.movable());
        let Some(excuses) = movable.get_mut(&(finding.cause, finding.surroundings.content)) else {
            return false;
        };
        let now = self.passages(None, path).around(finding.place.point());
        let found = excuses.iter().take(MOST_TRIED).position(|&excuse| {
            let successor = self.side(excuse.side).renames.successor(excuse.path);
            if successor == Some(path) || (finding.is_error() && !excuse.finding.is_error()) {
                return false;
            }
            let then = self
                .passages(Some(excuse.side), excuse.path)
                .around(excuse.finding.place.point());
            let is_alike = |(then, now): &(u64, u64)| {
                let old = self
                    .passages(Some(excuse.side), excuse.path)
                    .word_pairs(*then);
                then == now
                    || similarity(&old, &self.passages(None, path).word_pairs(*now)) >= LEAST_KEPT
            };
            let both = then
                .into_iter()
                .zip(now)
                .filter_map(|(then, now)| then.zip(now));
            let shared: Vec<u64> = both.filter(is_alike).map(|(then, _)| then).collect();
            let has_left = |passage| {
                let remaining =
                    successor.map_or(0, |successor| self.passages(None, successor).count(passage));
                remaining < self.passages(Some(excuse.side), excuse.path).count(passage)
            };
            (shared.into_iter().any(has_left) || self.has_line_moved(excuse, path, finding))
                && self.spend(excuse)
        });
        found.map(|index| excuses.remove(index)).is_some()
    }

    /// An error may have no text beside it. Then its very line must have gone into a new document, and
    /// left a shorter one behind.
    fn has_line_moved(&mut self, excuse: Excuse<'a>, path: &str, finding: &Finding) -> bool {
        let (side, older) = (Some(excuse.side), self.side(excuse.side));
        let successor = older.renames.successor(excuse.path);
        let Some(rest) = successor.filter(|rest| self.new.result(rest).is_some()) else {
            return false;
        };
        older.result_for(path).is_none()
            && self.line(side, excuse.finding) == self.line(None, finding)
            && self.lines(None, rest).len() < self.lines(side, excuse.path).len()
    }

    fn movable(&self) -> Movable<'a> {
        let mut movable = Movable::new();
        for (side, older) in self.older.binding() {
            for (path, findings) in &older.version.findings {
                let is_free = |finding: &&Finding| {
                    finding.place.path == *path && !self.spent.contains(&self.root(*finding))
                };
                for finding in findings.iter().filter(is_free) {
                    let key = (finding.cause, finding.surroundings.content);
                    movable.entry(key).or_default().push(Excuse {
                        side,
                        path,
                        finding,
                    });
                }
            }
        }
        movable
    }

    /// A repaired document may keep the errors of its last version that could be read.
    fn hear_readable_versions(&self, path: &str, findings: &[Finding], excused: &mut [bool]) {
        let was_malformed =
            |older: &Older| older.result_for(path).is_some_and(FileResult::is_malformed);
        for (side, older) in self.older.binding().filter(|(_, older)| older.is_trusted()) {
            let readable = older
                .renames
                .origin(path)
                .and_then(|origin| older.readable.get(origin));
            let Some((readable, _)) = readable.filter(|_| self.older.keeps(side, was_malformed))
            else {
                continue;
            };
            let order = old_ones_first(excused);
            let after = Vec::from_iter(order.iter().map(|index| &findings[*index]));
            let partners =
                pairing::pair_with(&Vec::from_iter(&readable.findings), &after, |_| true);
            for (index, partner) in order.into_iter().zip(partners) {
                excused[index] |= partner.is_some();
            }
        }
    }

    /// A squash, a rebase and a pick keep lines as they are, so a witness must have the very same line.
    fn hear_witnesses(&mut self, path: &'a str, findings: &[Finding], excused: &mut [bool]) {
        for side in 0..self.older.sides.len() {
            let Some(witness) = &self.side(side).background.witness else {
                continue;
            };
            let mut counts: HashMap<_, isize> = HashMap::new();
            for excuse in self.excuses_of(side, path) {
                let (old, line) = (excuse.finding, self.line(Some(side), excuse.finding));
                if !line.is_some_and(|line| witness.was_line_taken(&old.place.path, line))
                    && self.is_valid(excuse)
                {
                    *counts.entry((old.cause, old.is_error(), line)).or_default() += 1;
                }
            }
            if counts.is_empty() {
                continue;
            }
            for index in old_ones_first(excused) {
                let finding = &findings[index];
                let left = counts
                    .entry((finding.cause, finding.is_error(), self.line(None, finding)))
                    .or_default();
                excused[index] |= *left > 0;
                *left -= 1;
            }
        }
    }
}
