//! Walks the elements that both sides have changed, and gives them what both sides have added.

use std::collections::BTreeSet;

use super::additions::{self, List, Policy};
use super::version::{Part, Splice, Version};
use super::{Resolved, attributes, pairing};

/// The base, ours and theirs after one walk.
pub(super) struct Round {
    pub texts: [String; 3],
    pub resolved: BTreeSet<Resolved>,
    /// Whether the base got an element, which another round can fill.
    pub is_unfinished: bool,
}

/// What a walk has decided so far.
#[derive(Default)]
pub(super) struct Plan {
    /// For the base, ours and theirs.
    pub splices: [Vec<Splice>; 3],
    pub resolved: BTreeSet<Resolved>,
    pub is_unfinished: bool,
}

pub(super) fn unify(versions: &[Version; 3], policy: Policy) -> Round {
    let mut plan = Plan::default();
    if let [Some(base), Some(ours), Some(theirs)] = versions.each_ref().map(Version::root) {
        plan.visit([&base, &ours, &theirs], true, policy);
    }
    let splices = &mut plan.splices;
    Round {
        texts: [0, 1, 2].map(|index| versions[index].spliced(std::mem::take(&mut splices[index]))),
        resolved: plan.resolved,
        is_unfinished: plan.is_unfinished,
    }
}

fn all_differ([base, ours, theirs]: [&str; 3]) -> bool {
    ours != base && theirs != base && ours != theirs
}

impl Plan {
    fn visit(&mut self, elements: [&Part<'_>; 3], is_certain: bool, policy: Policy) {
        let texts = elements.map(Part::text);
        let is_contested = if policy.needs_both_sides {
            all_differ(texts)
        } else {
            texts[1] != texts[2]
        };
        let name = elements[0].name();
        if !is_contested || name.is_empty() || elements.iter().any(|it| it.name() != name) {
            return;
        }
        if is_certain {
            self.merge_attributes(elements);
        }
        let children = elements.map(Part::children);
        let partners = [1, 2].map(|side| pairing::pair(&children[0], &children[side]));
        let list = List {
            elements,
            children: &children,
            partners: &partners,
        };
        additions::unify(&list, policy, self);
        for (index, base) in children[0].iter().enumerate() {
            if let (Some(ours), Some(theirs)) = (partners[0][index], partners[1][index]) {
                let elements = [base, &children[1][ours.index], &children[2][theirs.index]];
                self.visit(elements, ours.is_certain && theirs.is_certain, policy);
            }
        }
    }

    fn merge_attributes(&mut self, elements: [&Part<'_>; 3]) {
        let written = elements.map(|it| &it.file[it.attribute_bytes()]);
        if all_differ(written)
            && let Some(merged) = attributes::merge(written)
        {
            for (splices, element) in self.splices.iter_mut().zip(elements) {
                splices.push((element.attribute_bytes(), merged.clone()));
            }
            self.resolved.insert(Resolved::Attributes);
        }
    }
}
