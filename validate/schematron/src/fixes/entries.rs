//! Fixes that ask the user for values. Only an editor can offer them.

use corpus_finding::{Finding, Fix};
use corpus_xml::{Document, Limits, Node, NodeId};
use corpus_xpath::DocumentPool;

use super::fixer::{Fixer, Variant};
use super::{FixError, Outcome, QuickFix, Setting};
use crate::Schema;

/// A quick fix that has a `user-entry`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct EntryFix {
    /// What it does, as a menu would say it.
    pub title: String,
    /// What to ask for, in order.
    pub entries: Vec<UserEntry>,
}

/// A value that the user must give.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct UserEntry {
    /// The name under which [`Schema::fix_with_entries`] takes the value.
    pub name: String,
    /// The question.
    pub title: String,
    /// The value to propose.
    pub default: Option<String>,
}

impl Schema {
    /// The fixes that [`Finding::fixes`] lacks because they need user entries, best first.
    ///
    /// `finding` must come from a check of `document`. One of another schema has no fixes here.
    pub fn entry_fixes(
        &self,
        finding: &Finding,
        document: &Document,
        pool: &DocumentPool,
        limits: &Limits,
    ) -> Vec<EntryFix> {
        let setting = Setting {
            schema: self,
            document,
            pool,
            limits,
        };
        let storage = setting.storage();
        let mut session = setting.session(&storage);
        let offers = setting.entry_offers(&mut Fixer::new(&mut session), finding);
        offers.into_iter().map(|(_, offer)| offer).collect()
    }

    /// The edits of the fix at `position` in [`Schema::entry_fixes`], for these names and values. An
    /// entry that has a default may be left out.
    pub fn fix_with_entries(
        &self,
        finding: &Finding,
        position: usize,
        values: &[(&str, &str)],
        document: &Document,
        pool: &DocumentPool,
        limits: &Limits,
    ) -> Result<Fix, FixError> {
        let setting = Setting {
            schema: self,
            document,
            pool,
            limits,
        };
        let storage = setting.storage();
        let mut session = setting.session(&storage);
        let mut fixer = Fixer::new(&mut session);
        let offers = setting.entry_offers(&mut fixer, finding);
        let (variant, offer) = offers
            .get(position)
            .ok_or_else(|| FixError::new("the finding has no such fix"))?;
        let is_missing = |entry: &&UserEntry| {
            entry.default.is_none() && values.iter().all(|(name, _)| *name != entry.name)
        };
        if let Some(entry) = offer.entries.iter().find(is_missing) {
            return Err(FixError::new(format!("\"{}\" needs a value", entry.title)));
        }
        fixer.fix(variant, values)
    }
}

impl<'a> Setting<'a> {
    fn entry_offers(
        self,
        fixer: &mut Fixer<'_, 'a>,
        finding: &Finding,
    ) -> Vec<(Variant<'a>, EntryFix)> {
        let Some(node) = self.node_of(finding) else {
            return Vec::new();
        };
        let mut offers = Vec::new();
        for fix in self.fixes_of(finding) {
            if fix.entries().next().is_some() {
                for variant in fixer.variants(fix, node) {
                    if let Ok(offer) = fixer.entry_fix(&variant) {
                        offers.push((variant, offer));
                    }
                }
            }
        }
        offers
    }

    fn node_of(self, finding: &Finding) -> Option<Node<'a>> {
        let index = usize::try_from(finding.node?).ok()?;
        (index < self.document.node_count()).then(|| self.document.node(NodeId::from_index(index)))
    }

    /// The names of a finding's rule include a hash of its context, its test and its message.
    fn fixes_of(self, finding: &Finding) -> &'a [QuickFix] {
        let rules = self.schema.rule_sets.iter().flat_map(|set| &set.rules);
        let found = rules.flat_map(|rule| &rule.assertions).find(|assertion| {
            let part = &self.schema.index.parts[assertion.test.part];
            part.code == Some(finding.code()) && part.listed_names.lines().eq(finding.rule_names())
        });
        found.map_or(&[], |assertion| &assertion.fixes)
    }
}

impl<'a> Fixer<'_, 'a> {
    fn entry_fix(&mut self, variant: &Variant<'a>) -> Outcome<EntryFix> {
        let (title, at) = (self.offer(variant, &[])?, variant.context());
        let mut entries: Vec<UserEntry> = Vec::new();
        for (entry, variable) in variant.fix.entries() {
            if entries.iter().any(|earlier| earlier.name == entry.name) {
                continue;
            }
            let default = entry.has_default.then_some(&variable.value.source);
            entries.push(UserEntry {
                name: entry.name.clone(),
                title: self.title(&entry.title, &entry.name, &at)?,
                default: default.and_then(|source| self.evaluator.string(source, &at).ok()),
            });
        }
        Ok(EntryFix { title, entries })
    }
}
