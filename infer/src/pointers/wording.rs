//! Pointer rules as settings, each with the numbers that the check gave.

use std::collections::{BTreeMap, BTreeSet};

use super::reading::{Lookup, PLACEHOLDER_PATTERNS};
use super::{Pointers, Targets, Use, local_name};
use crate::draft::{Draft, RuleText, list_setting, text_setting};
use crate::share::{Share, listed};
use crate::survey::pointers::is_always_pointer;

/// More placeholders than this are given by their kinds.
const MOST_PLACEHOLDERS: usize = 8;

impl Pointers<'_> {
    pub fn write(&self, targets: &Targets<'_>, draft: &mut Draft) {
        let mut rules: BTreeMap<(bool, &Lookup), Vec<&Use<'_>>> = BTreeMap::new();
        for it in &self.uses {
            rules
                .entry((!it.is_in_force, &it.reading.lookup))
                .or_default()
                .push(it);
        }
        let each = rules
            .into_iter()
            .map(|((_, lookup), uses)| self.rule(lookup, &uses, targets));
        draft.rules("pointer", &Vec::from_iter(each));
    }

    /// The XPaths for the `uses` of one attribute, and how people would say each.
    fn selects(&self, uses: &[&Use<'_>]) -> Vec<(String, String)> {
        let attribute = uses[0].attribute;
        let all = self.elements[attribute].iter().copied();
        let others =
            Vec::from_iter(all.filter(|element| uses.iter().all(|it| it.element != *element)));
        let is_plain =
            |it: &&Use<'_>| it.reading.lookup == Lookup::Uri && it.reading.skipped.is_empty();
        if is_always_pointer(attribute) && uses.iter().all(is_plain) && uses[0].is_in_force {
            if others.is_empty() {
                return vec![(format!("//@{attribute}"), format!("@{attribute}"))];
            } else if others.len() * 2 < uses.len() {
                let parents = Vec::from_iter(others.iter().map(|other| format!("parent::{other}")));
                let names = Vec::from_iter(others.iter().map(|other| local_name(other)));
                return vec![(
                    format!("//@{attribute}[not({})]", parents.join(" or ")),
                    format!("@{attribute} (except on {})", listed(&names)),
                )];
            }
        }
        let select = |it: &&Use<'_>| {
            let tests = Vec::from_iter(it.reading.skipped.iter().map(|start| {
                let function = if start.contains(':') {
                    "contains"
                } else {
                    "starts-with"
                };
                format!("{function}(., '{start}')")
            }));
            let filter = match tests.as_slice() {
                [] => String::new(),
                tests => format!("[not({})]", tests.join(" or ")),
            };
            let element = it.element;
            (
                format!("//{element}/@{attribute}{filter}"),
                format!("{}/@{attribute}", local_name(element)),
            )
        };
        uses.iter().map(select).collect()
    }

    fn rule(&self, lookup: &Lookup, uses: &[&Use<'_>], targets: &Targets<'_>) -> RuleText {
        let authorities = Vec::from_iter(targets.authorities_of(lookup));
        let files = Vec::from_iter(authorities.iter().flat_map(|authority| &authority.files));
        let (outcome, target) = match lookup {
            Lookup::Uri => (
                "have a target in their own document or in the file that they name".to_owned(),
                None,
            ),
            Lookup::OwnIds => (
                "match an xml:id in their own document".to_owned(),
                Some("//@xml:id"),
            ),
            Lookup::Keys(_) => (
                format!("have a target in {}", listed(&files)),
                authorities.first().and_then(|authority| authority.target),
            ),
        };
        let by_attribute = uses.chunk_by(|one, other| one.attribute == other.attribute);
        let (selects, labels): (Vec<_>, Vec<_>) =
            by_attribute.flat_map(|it| self.selects(it)).unzip();
        // The first beginning that fits is cut off, so a longer one must come before its own start.
        let strip = BTreeSet::from_iter(uses.iter().flat_map(|it| &it.reading.strip));
        let strip = Vec::from_iter(strip.into_iter().rev());
        let written = BTreeSet::from_iter(uses.iter().flat_map(|it| &it.placeholders));
        let placeholders = if written.len() > MOST_PLACEHOLDERS {
            PLACEHOLDER_PATTERNS.map(str::to_owned).into()
        } else {
            Vec::from_iter(
                written
                    .into_iter()
                    .map(|it| format!("^{}$", regex::escape(it))),
            )
        };
        let settings = [
            Some(text_setting("select", &selects.join(" | "))),
            (!files.is_empty()).then(|| list_setting("files", &files)),
            target.map(|target| text_setting("target", target)),
            (!strip.is_empty()).then(|| list_setting("strip", &strip)),
            (!placeholders.is_empty()).then(|| list_setting("placeholders", &placeholders)),
        ];

        let refused: usize = uses.iter().map(|it| it.refused).sum();
        let total: usize = uses.iter().map(|it| it.reading.resolved.total).sum();
        let resolved = Share {
            count: total.saturating_sub(refused),
            total,
        };
        let skipped = BTreeSet::from_iter(uses.iter().flat_map(|it| &it.reading.skipped));
        let skipped = Vec::from_iter(skipped.into_iter().filter(|it| *it != "://"));
        let (labels, is_in_force) = (listed(&labels), uses[0].is_in_force);
        let reason = if !is_in_force {
            format!(
                "The rule for {labels} is switched off: it refused {refused} values, more than seemed wrong."
            )
        } else if skipped.is_empty() {
            format!("{resolved} pointers in {labels} {outcome}.")
        } else {
            let skipped = listed(&skipped);
            format!(
                "{resolved} pointers in {labels} {outcome}. Those that begin with {skipped} point elsewhere, and are not checked."
            )
        };
        RuleText {
            reason,
            settings: settings.into_iter().flatten().collect(),
            is_in_force,
        }
    }
}
