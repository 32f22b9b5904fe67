//! Elements that stand where they may not.

use std::rc::Rc;

use corpus_xml::{Node, NodeId};

use super::additions;
use crate::names::NameId;
use crate::pattern::{Named, PatternId};
use crate::validator::derive::Opening;
use crate::validator::walk::{Entry, UNCHECKED, Walk};
use crate::validator::wording::{self, Remedy, Typo, Words};

impl<'d> Walk<'_, 'd> {
    #[cold]
    pub fn misplaced_element(&mut self, element: Node<'d>) -> Entry {
        let (name, parent) = (self.name_of(element), self.parent());
        let mut entry = Entry {
            content: self.any_definition(name),
            resume: self.state,
            is_ambiguous: false,
        };
        if self.state == UNCHECKED && parent.is_some() {
            return entry;
        }
        let later = self.deriver.step(self.state, Opening::LaterElement, name);
        let remedy = if later.is_allowed() {
            // Either the elements before it are missing, or they are still to come.
            entry = Entry {
                resume: self.deriver.patterns().either(self.state, later.follow),
                ..later.into()
            };
            self.too_early(element).map(|words| {
                Rc::new(Remedy {
                    words,
                    meant: None,
                    typo: None,
                })
            })
        } else {
            self.not_allowed(element, &mut entry)
        };
        if let Some(remedy) = remedy {
            self.memory.misplaced.insert((parent.map(Node::id), name));
            let cause = format!(
                "{} in {}",
                wording::name(element),
                parent.map_or("", wording::name)
            );
            self.report_name(element, remedy.words.clone(), remedy.typo, cause);
            if let Some(parent) = parent.filter(|_| later.is_allowed()) {
                self.offer(|walk| {
                    let needed = walk.memory.needed_before.get(&(walk.state, name));
                    let mut needed = needed.map_or(Vec::new(), |needed| needed.to_vec());
                    // One that comes later is out of order, and not missing.
                    let table = &walk.deriver.grammar.names;
                    let is_there = |name: &NameId| {
                        let mut children = parent.child_elements();
                        children.any(|it| {
                            it.id() > element.id() && it.local_name() == table.local(*name)
                        })
                    };
                    if needed.iter().any(is_there) {
                        needed.clear();
                    }
                    additions::elements(walk.speller(parent), &needed, (parent, Some(element)))
                });
            }
        }
        entry
    }

    /// `None` if this is the echo of an earlier error.
    fn too_early(&mut self, element: Node<'d>) -> Option<Words> {
        let parent = self.parent().map(Node::id);
        let name = self.name_of(element);
        let compute = || self.deriver.view().needed_before(self.state, name).into();
        let needed = self
            .memory
            .needed_before
            .entry((self.state, name))
            .or_insert_with(compute)
            .clone();
        if needed.iter().any(|&needed| self.is_excused(parent, needed)) {
            return None;
        }
        if let [only] = needed[..] {
            self.memory.awaited.insert((parent, only));
        }
        Some(wording::too_early(
            self.speller(element),
            self.parent(),
            &needed,
        ))
    }

    /// `None` if this is the echo of an earlier error.
    fn not_allowed(&mut self, element: Node<'d>, entry: &mut Entry) -> Option<Rc<Remedy>> {
        let name = self.name_of(element);
        let remedy = self.remedy(element, Named::Element);
        if let Some(meant) = remedy.meant {
            entry.content = UNCHECKED;
            entry.resume = self.perhaps_after(self.state, self.opening(), meant);
        } else if self.fits_elsewhere(name, Named::Element) {
            entry.resume = self.start_over(name);
        }
        let was_awaited = self
            .memory
            .awaited
            .remove(&(self.parent().map(Node::id), name));
        (!was_awaited).then_some(remedy)
    }

    /// An element is out of order. The culprit may be one before it, and then those after it are
    /// in order, so the parent's content may also be read afresh from here.
    fn start_over(&mut self, name: NameId) -> PatternId {
        let Some(parent) = self.open.last() else {
            return self.state;
        };
        let (parent, whole) = (parent.node, parent.entry.content);
        if self.memory.disordered.insert(parent.id()) {
            for child in parent.child_elements() {
                self.memory
                    .misplaced
                    .insert((Some(parent.id()), self.name_of(child)));
            }
        }
        let from_start = self.deriver.close_leniently(whole);
        self.perhaps_after(from_start, Opening::LaterElement, name)
    }

    pub(super) fn is_excused(&self, parent: Option<NodeId>, name: NameId) -> bool {
        name != NameId::FOREIGN && self.memory.misplaced.contains(&(parent, name))
    }

    #[cold]
    pub fn undefined_example(&mut self, element: Node<'d>) {
        let name = wording::name(element);
        let message = format!("<{name}> is not allowed; the schema has no such element");
        let typo = Typo::among_all_elements(self.speller(element));
        self.report_name(element, message.into(), typo, name.to_owned());
    }
}
