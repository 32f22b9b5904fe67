//! What the walk does differently in a grammar with a [`Typing`].

use corpus_xml::Node;
use smallvec::SmallVec;

use super::derive::{Deriver, Step};
use super::walk::{Entry, UNCHECKED, Walk};
use crate::pattern::{EMPTY, NOT_ALLOWED, Pattern, PatternId, Patterns};
use crate::typed::{Assignment, Typing};

/// Comparing all the ways to go on costs their number squared.
const MOST_COMPARED: usize = 64;

impl Deriver<'_> {
    /// The step for a start tag. `pairs` are the declarations that it matches, as patterns, each
    /// with what may follow. As in XML Schema 1.1, a name is preferred to a wildcard.
    pub(super) fn typed_step(&mut self, pairs: &[(PatternId, PatternId)]) -> Step {
        let grammar = self.grammar;
        let matched = pairs.iter().filter_map(|&(element, follow)| {
            let Pattern::Named(_, index) = grammar.patterns.get(element) else {
                return None;
            };
            Some((index, grammar.declaration(index), follow))
        });
        let has_name = matched.clone().any(|it| !it.1.class.is_infinite());
        let matched = matched.filter(|it| !(has_name && it.1.class.is_infinite()));
        let contents = Vec::from_iter(matched.clone().map(|it| it.1.content));
        let follows = Vec::from_iter(matched.clone().map(|it| it.2));
        let patterns = self.patterns();
        let follow = patterns.choice(&follows);
        Step {
            content: patterns.choice(&contents),
            follow: without_covered(patterns, follow),
            declaration: matched.map(|it| it.0).min(),
        }
    }
}

/// Counts inside counts give a way to go on for each way to have counted. Most allow nothing that
/// another does not, and keeping them all would take time by the square of the document's length.
fn without_covered(patterns: &mut Patterns, choice: PatternId) -> PatternId {
    let members = patterns.alternatives(&choice);
    if members.len() > MOST_COMPARED {
        return choice;
    }
    let is_needed = |member: &PatternId| {
        let mut others = members.iter().filter(|other| *other != member);
        !others.any(|other| covers(patterns, *other, *member, 0))
    };
    let needed: SmallVec<[PatternId; 8]> = members.iter().copied().filter(is_needed).collect();
    patterns.choice(&needed)
}

/// Whether `wide` differs from `narrow` only by counts that allow more.
fn covers(patterns: &Patterns, wide: PatternId, narrow: PatternId, depth: usize) -> bool {
    let parts = |one, other| depth < 12 && covers(patterns, one, other, depth + 1);
    match (patterns.get(wide), patterns.get(narrow)) {
        _ if wide == narrow => true,
        (Pattern::Group(a, b), Pattern::Group(c, d))
        | (Pattern::Interleave(a, b), Pattern::Interleave(c, d)) => parts(a, c) && parts(b, d),
        (Pattern::Repeat(item, least, most), Pattern::Repeat(same, more, fewer)) => {
            item == same && least <= more && most >= fewer
        }
        _ => false,
    }
}

impl<'d> Walk<'_, 'd> {
    /// How the walk goes into `element`, for which the parent's state gave `step`.
    pub(super) fn typed_entry(
        &mut self,
        typing: &dyn Typing,
        element: Node<'d>,
        step: Step,
    ) -> Entry {
        let grammar = self.deriver.grammar;
        let (entry, label) = if let Some(index) = step.declaration {
            let declaration = grammar.declaration(index);
            // The parent may have several types at once, if it is out of place itself.
            let is_certain = step.content == declaration.content || self.is_parent_assigned();
            (step.into(), is_certain.then_some(declaration.label))
        } else if self.open.is_empty()
            && let Some(label) = typing.label_of_other_root(element)
        {
            let entry = Entry {
                content: NOT_ALLOWED,
                resume: EMPTY,
                is_ambiguous: false,
            };
            (entry, Some(label))
        } else {
            let entry = self.misplaced_element(element);
            (entry, self.label_of_misplaced(element, entry.content))
        };
        let Some(label) = label else {
            return entry;
        };
        let choice = typing.choose(element, label, &mut self.progress, self.limits);
        self.progress.assignments.push(Assignment {
            element,
            labels: choice.labels,
        });
        Entry {
            content: choice.content,
            ..entry
        }
    }

    fn is_parent_assigned(&self) -> bool {
        self.open.last().is_none_or(|parent| {
            self.progress
                .assignments
                .binary_search_by_key(&parent.node.id(), |it| it.element.id())
                .is_ok()
        })
    }

    /// That of a declaration of the element's name, if all of them have this content.
    fn label_of_misplaced(&mut self, element: Node<'d>, content: PatternId) -> Option<u32> {
        if content == UNCHECKED {
            return None;
        }
        let (grammar, name) = (self.deriver.grammar, self.name_of(element));
        let find = || {
            let mut all = grammar.element_declarations();
            let found = all.find(|it| it.content == content && it.class.names.contains(&name));
            found.map(|it| it.label)
        };
        *self.labels.entry((name, content)).or_insert_with(find)
    }
}
