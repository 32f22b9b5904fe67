//! Matches attribute values and typed text.

use std::cell::Cell;

use corpus_xml::{Node, is_blank};
use corpus_xsd::ValueContext;

use super::derive::Deriver;
use crate::pattern::{EMPTY, NOT_ALLOWED, Pattern, PatternId, TEXT};

/// The node at which a value stands.
pub struct Place<'d>(pub Node<'d>);

impl ValueContext for Place<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.0.lookup_namespace(prefix)
    }

    fn is_unparsed_entity(&self, name: &str) -> bool {
        self.0.document().has_unparsed_entity(name)
    }
}

/// A place, and whether it was asked anything. If so, the same value may be wrong elsewhere.
struct Watched<'d>(Place<'d>, Cell<bool>);

impl ValueContext for Watched<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.1.set(true);
        self.0.namespace(prefix)
    }

    fn is_unparsed_entity(&self, name: &str) -> bool {
        self.1.set(true);
        self.0.is_unparsed_entity(name)
    }
}

impl Deriver<'_> {
    /// Whether an attribute whose content is `pattern` may have its value.
    #[inline(always)]
    pub fn allows_value(&mut self, pattern: PatternId, attribute: Node) -> bool {
        let is_known = |text| self.valid_values().get((pattern, text)).is_some();
        pattern == TEXT
            || attribute.short_value().is_some_and(is_known)
            || self.allows_new_value(pattern, attribute)
    }

    #[inline(never)]
    fn allows_new_value(&mut self, pattern: PatternId, attribute: Node) -> bool {
        let (text, place) = (
            attribute.value(),
            Watched(Place(attribute), Cell::new(false)),
        );
        let is_allowed = self.allows_text(pattern, text, &place);
        let is_certain = !place.1.get() && !self.exhausted && self.undecided.is_none();
        if is_allowed
            && is_certain
            && let Some(text) = attribute.short_value()
        {
            self.valid_values().insert((pattern, text), ());
        }
        is_allowed
    }

    /// Whether an attribute whose content is `pattern` may have the value `text`.
    pub fn allows_text(
        &mut self,
        pattern: PatternId,
        text: &str,
        place: &impl ValueContext,
    ) -> bool {
        self.matches(pattern, text, place)
            || self.grammar.patterns.is_nullable(pattern) && is_blank(text)
    }

    /// Whether `text` is the whole of a pattern of the grammar. The usual shapes need no derivative.
    fn matches(&mut self, pattern: PatternId, text: &str, place: &impl ValueContext) -> bool {
        let grammar = self.grammar;
        match grammar.patterns.get(pattern) {
            Pattern::Empty | Pattern::NotAllowed => false,
            Pattern::Values(index) => grammar.lists_value(index, text, place),
            Pattern::Data { datatype, except } => {
                match grammar.datatype(datatype).check(text, place) {
                    Ok(()) => {
                        except == NOT_ALLOWED
                            || !(self.spend(1) && self.matches(except, text, place))
                    }
                    Err(rejection) => {
                        if let Some(limit) = rejection.limit() {
                            self.undecided = Some(limit.to_string());
                        }
                        false
                    }
                }
            }
            Pattern::Choice(choice) => grammar
                .patterns
                .members(choice)
                .iter()
                .any(|&member| self.matches(member, text, place)),
            Pattern::List(items) => self.matches_list(items, text, place),
            _ => {
                let derivative = self.after_data(pattern, text, place);
                self.patterns().is_nullable(derivative)
            }
        }
    }

    fn matches_list(&mut self, items: PatternId, text: &str, place: &impl ValueContext) -> bool {
        let patterns = &self.grammar.patterns;
        let is_one_word = |word: &PatternId| {
            matches!(
                patterns.get(*word),
                Pattern::Data { .. } | Pattern::Values(_)
            )
        };
        let mut words = text.split_ascii_whitespace();
        if let Pattern::OneOrMore(item) = patterns.get(items)
            && patterns.alternatives(&item).iter().all(is_one_word)
        {
            return !is_blank(text) && words.all(|word| self.matches(item, word, place));
        }
        let end = words.fold(items, |state, word| {
            // A long list is a long document, so each word earns the work that it usually takes.
            self.patterns().work = self.patterns().work.saturating_sub(32);
            self.after_data(state, word, place)
        });
        self.patterns().is_nullable(end)
    }

    /// The derivative by a text whose wording counts.
    pub fn after_data(
        &mut self,
        state: PatternId,
        text: &str,
        place: &impl ValueContext,
    ) -> PatternId {
        if !self.patterns().traits(state).has_data {
            return self.after_text(state);
        }
        if !self.spend(4) {
            return NOT_ALLOWED;
        }
        match self.patterns().get(state) {
            Pattern::Data { .. } | Pattern::Values(_) | Pattern::List(_) => {
                if self.matches(state, text, place) {
                    EMPTY
                } else {
                    NOT_ALLOWED
                }
            }
            _ => self.derive_parts(state, None, &mut |this, part| {
                this.after_data(part, text, place)
            }),
        }
    }

    /// Whether an element in this state may end.
    pub fn may_end(&self, state: PatternId) -> bool {
        let patterns = self.view().patterns;
        let is_finished = |&member| matches!(patterns.get(member), Pattern::After(rest, _) if patterns.is_nullable(rest));
        patterns.is_nullable(state) || patterns.alternatives(&state).iter().any(is_finished)
    }
}
