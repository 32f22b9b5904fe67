//! The elements that may be put around a piece of content.

use corpus_xml::{Node, is_blank};
use rustc_hash::FxHashMap;

use super::Expected;
use crate::names::NameId;
use crate::pattern::{NOT_ALLOWED, PatternId};
use crate::validator::derive::Opening;
use crate::validator::values::Place;
use crate::validator::walk::Walk;

/// A child element, or all or part of a text.
#[derive(Clone, Copy, Debug)]
pub enum Piece<'d> {
    /// An element.
    Element(Node<'d>),
    /// Text.
    Text(&'d str),
}

/// Some of the content of an element.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Selection<'d> {
    /// The element.
    pub parent: Node<'d>,
    /// Its first child that is not before the selection, as in [`Validator::expected_at`](crate::Validator::expected_at).
    pub before: Option<Node<'d>>,
    /// What is selected.
    pub inside: Vec<Piece<'d>>,
    /// The rest of the parent.
    pub after: Vec<Piece<'d>>,
}

impl<'d> Selection<'d> {
    /// Nothing, in `parent` before its child `before`.
    pub fn at(parent: Node<'d>, before: Option<Node<'d>>) -> Self {
        Self {
            parent,
            before,
            inside: Vec::new(),
            after: Vec::new(),
        }
    }
}

impl<'d> Walk<'_, 'd> {
    pub(in crate::validator) fn wrappers(&mut self, selection: &Selection<'d>) -> Expected {
        let Selection {
            parent,
            inside,
            after,
            ..
        } = selection;
        let mut expected = self.expected_at(*parent, selection.before);
        let state = self.state;
        let unwrapped = self.after_pieces(state, inside, *parent);
        // If the rest of the parent has errors already, it rules nothing out.
        let rest_fits = self.can_end_with(unwrapped, after, *parent);
        let mut fits_after = FxHashMap::default();
        let names = &self.deriver.grammar.names;
        expected.elements.retain(|wrapper| {
            let name = names.classify(&wrapper.namespace, &wrapper.local);
            let follow = self.after_wrapper(state, name, selection);
            let fits = || !rest_fits || self.can_end_with(follow, after, *parent);
            follow != NOT_ALLOWED && *fits_after.entry(follow).or_insert_with(fits)
        });
        if self.is_stopped() {
            return Expected::default();
        }
        expected
    }

    /// The state after an element `name` that holds the selection and nothing else.
    fn after_wrapper(
        &mut self,
        state: PatternId,
        name: NameId,
        selection: &Selection<'d>,
    ) -> PatternId {
        let step = self.deriver.step(state, Opening::Element, name);
        let mut after = NOT_ALLOWED;
        for (content, follow) in self.deriver.branches(step) {
            let content = self.deriver.close_leniently(content);
            if self.can_end_with(content, &selection.inside, selection.parent) {
                after = self.deriver.patterns().either(after, follow);
            }
        }
        after
    }

    fn can_end_with(&mut self, state: PatternId, pieces: &[Piece<'d>], parent: Node<'d>) -> bool {
        let end = self.after_pieces(state, pieces, parent);
        self.deriver.may_end(end)
    }

    /// Only the names of the elements count, and not what is in them.
    fn after_pieces(
        &mut self,
        state: PatternId,
        pieces: &[Piece<'d>],
        parent: Node<'d>,
    ) -> PatternId {
        pieces.iter().fold(state, |state, piece| match *piece {
            Piece::Text(text) if is_blank(text) => state,
            Piece::Text(text) => self.deriver.after_data(state, text, &Place(parent)),
            Piece::Element(element) => {
                let step = self
                    .deriver
                    .step(state, Opening::Element, self.name_of(element));
                self.deriver.follow(step, |_, _| true)
            }
        })
    }
}
