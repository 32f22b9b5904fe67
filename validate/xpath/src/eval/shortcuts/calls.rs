//! Narrows a list by a function that is given both a key of each item and a value that changes.

use corpus_finding::digest;
use corpus_xml::{Node, NodeId, NodeKind};

use super::column::Family;
use super::derived::Topic;
use super::narrowing::Narrowed;
use super::substrings::LONGEST_PIECE;
use super::{Question, Rules, Selection, search_steps};
use crate::eval::Session;
use crate::syntax::Expr;
use crate::value::lexical::trim;
use crate::value::{Atomic, Item, Runs, overlap, push_run, without_runs};

impl<'a> Session<'a> {
    pub(super) fn narrow_by_call(
        &mut self,
        selection: Selection<'_, 'a>,
        function: &str,
        [left, right]: [&'a Expr; 2],
    ) -> Option<Narrowed<'a>> {
        match function {
            "contains" | "contains-token" | "starts-with" | "ends-with" => {
                self.narrow_by_substring(selection, function, [left, right])
            }
            "deep-equal" if selection.subject.matters_to(right) => {
                self.narrow_by_tree(selection, [right, left])
            }
            "deep-equal" => self.narrow_by_tree(selection, [left, right]),
            _ => None,
        }
    }

    /// The items whose key has the hash of the one node that is sought.
    fn narrow_by_tree(
        &mut self,
        selection: Selection<'_, 'a>,
        [key, sought]: [&'a Expr; 2],
    ) -> Option<Narrowed<'a>> {
        let Selection {
            source, subject, ..
        } = selection;
        selection.wanted.then_some(())?;
        let sought = self.sought_beside(subject, key, sought)?;
        (sought.len() == 1).then_some(())?;
        let question = Question::of_keys(subject, key, Rules::Trees, &sought);
        self.looked_up_in_list(source, &question)
            .map(Narrowed::at_most)
    }

    /// The items whose key has the string that is sought anywhere in it.
    fn narrow_by_substring(
        &mut self,
        selection: Selection<'_, 'a>,
        function: &str,
        [key, sought]: [&'a Expr; 2],
    ) -> Option<Narrowed<'a>> {
        let Selection {
            source,
            subject,
            wanted,
            ..
        } = selection;
        let whole = source.list()?;
        let sought = self.sought_beside(subject, key, sought)?;
        let Atomic::String(text, _) = self.single(sought.clone()).ok()?? else {
            return None;
        };
        let part = if function == "contains-token" {
            trim(&text)
        } else {
            &text
        };
        let is_exact = function == "contains" && part.len() <= LONGEST_PIECE;
        (is_exact || wanted).then_some(())?;

        let question = Question::of_keys(subject, key, Rules::Value, &sought);
        let column = self.column(whole, &question)?;
        let has_strings = matches!(column.family, Family::Untyped | Family::Strings);
        (has_strings && !column.has_several).then_some(())?;
        let substrings = self.substrings(&column)?;
        let places = substrings.rarest_piece_of(part)?;
        let search = search_steps(column.text_bytes);
        self.budget
            .spend(2 * search * (1 + part.len() / LONGEST_PIECE))
            .ok()?;

        let owners = |session: &mut Self| {
            session.budget.spend(search * places.len()).ok()?;
            Some(substrings.owners(places.clone()))
        };
        let items = if wanted && places.len() >= self.shortcuts.thresholds.long_list {
            let note = (
                question.asker(),
                Topic::Containing(places.start, places.end),
            );
            self.derive(source, note, |session, items, group| {
                let mut owners = owners(session)?.into_iter();
                owners.try_for_each(|at| group.add(session, at, items[at].clone()))
            })?
        } else {
            // Where many items have the string, plain evaluation may find one without it sooner.
            (wanted || places.len() <= source.len() / 16).then_some(())?;
            let mut found = Runs::new();
            for owner in owners(self)? {
                push_run(&mut found, owner..owner + 1);
            }
            let within = source.runs();
            let found = overlap(&within, &found);
            self.part(
                whole,
                if wanted {
                    found
                } else {
                    without_runs(&within, &found)
                },
            )?
        };
        Some(Narrowed { items, is_exact })
    }

    /// A number that is the same for all trees that are `deep-equal`.
    pub(super) fn hash_of_tree(&mut self, top: Node<'a>) -> Option<Item<'a>> {
        let mut sum = 0_u64;
        for index in top.id().index()..top.subtree_end() {
            let node = top.document().node(NodeId::from_index(index));
            self.budget.spend(16 + node.value().len() / 8).ok()?;
            let kind = node.kind();
            if node == top || !matches!(kind, NodeKind::Comment | NodeKind::ProcessingInstruction) {
                let name = node.name().map(|name| name.key());
                // A sum does not depend on the order of attributes.
                sum = sum.wrapping_add(digest((kind, name, node.value())));
            }
        }
        // With fewer bits it is an exact double.
        Some(Item::Atomic(Atomic::integer(sum >> 16)))
    }
}
