//! The one comparison of two versions of a corpus: what did a change bring, and what did it fix?
//!
//! A [`Comparison`] holds a new [`Version`] and the accepted ones around it, its *sides*. It follows
//! documents through renames, pairs each finding with an older one, and runs the rules between two
//! versions. [`compare_snapshots`] makes one for whole snapshots, and adds what changed in the rules.
//! Nothing here decides what follows from that: the gate, the report, `mark` and `schema impact`
//! are policies over it.

mod ancestry;
mod by_history;
pub(crate) mod changed_documents;
pub(crate) mod content;
mod departures;
mod excuses;
mod files;
mod heirs;
pub(crate) mod known;
mod likeness;
mod merged_lines;
mod neighbours;
mod older;
mod own_rules;
mod pairing;
mod permanence;
mod plan;
mod renamed_ids;
mod renames;
mod renumbering;
mod repairs;
mod rule_changes;
mod scope;
mod snapshots;
mod transitions;
mod version;
mod witnesses;

use corpus_finding::Finding;

pub use self::ancestry::{Ancestry, Commit};
pub(crate) use self::older::Older;
use self::own_rules::Evaluate;
pub(crate) use self::rule_changes::RuleChanges;
pub use self::rule_changes::invalid_rules;
pub use self::snapshots::{Anchor, Ask, Memory, Proposal};
pub(crate) use self::snapshots::{Difference, compare_snapshots};
pub(crate) use self::transitions::Route;
pub(crate) use self::version::{NAMES, Version};
use crate::model::{Side, Sides};
use crate::rules::Rules;

/// A new version beside the older ones.
pub(crate) struct Comparison {
    /// Each of its findings is marked as new or old.
    pub new: Version,
    /// There is at least one side, and the first is a baseline.
    pub older: Sides<Older>,
}

impl Comparison {
    fn new(mut new: Version, older: Sides<Older>, evaluate: Evaluate<'_>) -> Self {
        let excused = excuses::find(&new, &older, evaluate);
        for (findings, excused) in new.findings.values_mut().zip(excused) {
            for (finding, is_old) in findings.iter_mut().zip(excused) {
                finding.new = Some(!is_old);
            }
        }
        Self { new, older }
    }

    /// Compares with a single older version.
    pub fn between(old: Version, new: Version) -> Self {
        Self::between_moved(old, new, [])
    }

    /// The same, if the old and the new path of each renamed document are known.
    pub fn between_moved<'a>(
        old: Version,
        new: Version,
        moves: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Self {
        let mut value = Older::new(old, &new);
        for (from, to) in moves {
            value.renames.add(from, to, true);
        }
        let side = Side { value, binds: true };
        Self::new(
            new,
            Sides {
                sides: vec![side],
                forks: Vec::new(),
            },
            &|_| None,
        )
    }

    /// The version that the new one replaces.
    pub fn first_baseline(&self) -> &Older {
        &self.older.sides[0].value
    }

    /// The findings of the new version that no side excuses, each with the path of its document.
    pub fn brought(&self) -> impl Iterator<Item = (&str, &Finding)> {
        let all = self.new.owned_findings();
        all.filter(|(_, finding)| finding.new == Some(true))
    }

    /// The findings that no single version has, such as a rewritten history. All are new.
    pub fn findings_between(&self, rules: &Rules, route: &Route<'_>) -> Vec<Finding> {
        let mut found = permanence::removed_identifiers(self);
        transitions::for_each(self, rules, route, |transition| {
            let findings = transition.check().into_iter();
            found.extend(findings.map(|finding| finding.in_document(transition.path)));
        });
        let wanted = found
            .into_iter()
            .filter_map(|finding| rules.settings.apply_severity(finding));
        wanted
            .map(|finding| self.new.underlined(finding).marked(true))
            .collect()
    }

    /// Whether the file at `path` is as a side that `excuses` has it, or is what git makes of two such sides.
    pub fn has_accepted_content(&self, path: &str, excuses: impl Fn(&Older) -> bool) -> bool {
        let is_usable = |older: &Older| excuses(older) && !older.was_taken(path, &self.new);
        let is_clean_merge = |(pair, fork): ([usize; 2], &Older)| {
            let [one, other] = pair.map(|index| &self.older.sides[index].value);
            let merged = || {
                diffy::merge_bytes(&fork.bytes(path)?, &one.bytes(path)?, &other.bytes(path)?).ok()
            };
            let edited = |side: &Older| side.bytes(path) != fork.bytes(path);
            is_usable(one)
                && is_usable(other)
                && edited(one)
                && edited(other)
                && merged().is_some_and(|merged| {
                    self.new
                        .bytes(path)
                        .is_some_and(|now| crate::model::same_lines(&merged, &now))
                })
        };
        self.older
            .accept(is_usable, |older| older.has_same(path, &self.new))
            || self.older.pairs().any(is_clean_merge)
    }
}
