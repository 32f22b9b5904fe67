//! The one comparison of two versions of a corpus: what did a change bring, and what did it fix?
//!
//! A [`Comparison`] holds a new [`Version`] and the accepted ones that it builds on. It follows
//! documents through renames, pairs each finding with an older one, and runs the rules between two
//! versions. [`compare_snapshots`] makes one for whole snapshots, and adds what changed in the rules.
//! Nothing here decides what follows from that: the gate, the report, `mark` and `schema impact`
//! are policies over it.

mod older;
mod pairing;
mod permanence;
mod renames;
mod rule_changes;
mod scope;
mod snapshots;
mod transitions;
mod version;

use corpus_finding::Finding;

pub(crate) use self::older::Older;
pub(crate) use self::rule_changes::RuleChanges;
pub use self::snapshots::{Anchor, Ask, Change, Memory};
pub(crate) use self::snapshots::{Difference, compare_snapshots};
pub(crate) use self::transitions::Route;
pub(crate) use self::version::{NAMES, Version};
use crate::rules::Rules;

/// A new version beside the older ones.
pub(crate) struct Comparison {
    /// Each of its findings is marked as new or old.
    pub new: Version,
    pub baselines: Vec<Older>,
    /// Where several baselines parted.
    fork: Option<Older>,
}

impl Comparison {
    pub fn new(mut new: Version, baselines: Vec<Version>, fork: Option<Version>) -> Self {
        let older = |version| Older::new(version, &new);
        let baselines: Vec<Older> = baselines.into_iter().map(older).collect();
        let fork = fork.map(older);
        let mut by_path = std::mem::take(&mut new.findings);
        for (path, findings) in &mut by_path {
            let had = |older: &Older| older.had(path, findings, &new);
            let in_baselines: Vec<Vec<bool>> = baselines.iter().map(had).collect();
            let in_fork = fork.as_ref().map(had);
            for (index, finding) in findings.iter_mut().enumerate() {
                // What the versions had when they parted, and one has fixed since, may not come back.
                let is_old = if in_fork.as_ref().is_some_and(|had| had[index]) {
                    in_baselines.iter().all(|had| had[index])
                } else {
                    in_baselines.iter().any(|had| had[index])
                };
                finding.new = Some(!is_old);
            }
        }
        new.findings = by_path;
        Self {
            new,
            baselines,
            fork,
        }
    }

    /// Compares with a single older version.
    pub fn between(old: Version, new: Version) -> Self {
        Self::new(new, vec![old], None)
    }

    /// The findings of the new version that no baseline excuses, each with the path of its document.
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
}
