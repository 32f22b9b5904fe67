//! References to model classes, and the patterns of their members.

use corpus_xml::Node;

use super::Writer;
use super::names::{Expansion, Symbol};
use super::occurrences::{MOST_COUNTED, Occurrences};
use super::patterns::{choice, group, rng};
use crate::classes::find_class;
use crate::markup::{Selection, key, trimmed};
use crate::problems::WrongValue;
use crate::tree::Element;
use crate::unify::{Kind, Spec, SpecId};

impl<'a> Writer<'a> {
    pub fn class_reference(&mut self, node: Node<'a>) -> Option<Element<'a>> {
        let Some(class) = find_class(self.specs, key(node))
            .filter(|&class| self.specs.kind(class) == Some(Kind::ModelClass))
        else {
            return self.reference_by_name(key(node), true, node);
        };
        let expand = trimmed(node, "expand").unwrap_or("alternation");
        let expansion = Expansion::parse(expand).unwrap_or_else(|| {
            self.problems.warn_of_value(
                &WrongValue::new(node, "expand", expand),
                format!("expand=\"{expand}\" is unknown, and is read as \"alternation\""),
            );
            Expansion::Alternation
        });
        let Some(selection) = Selection::of(node) else {
            return Some(self.refer(Symbol::Members(class, expansion)));
        };
        self.warn_of_indirect_members(class, selection, node);
        let selected = self.selected_elements(class, selection);
        self.model.loader.budget.spend(selected.len(), node).ok()?;
        (!selected.is_empty()).then(|| self.members(&selected, self.specs.get(class), expansion))
    }

    /// The Stylesheets select only among the direct members of a class.
    fn warn_of_indirect_members(&self, class: SpecId, selection: Selection, node: Node) {
        let classes = &self.model.classes;
        let elements = classes.elements(class, self.specs);
        let is_indirect = |id| elements.contains(&id) && !classes.members(class).contains(&id);
        let mut names = selection.names();
        if let Some(name) = names.find(|name| self.specs.find(name).is_some_and(is_indirect)) {
            self.problems.warn(
                node,
                format!(
                    "<{name}> is only in a subclass of \"{}\"; corpus finds it there, but the TEI \
                     Stylesheets do not; refer to that subclass",
                    key(node)
                ),
            );
        }
    }

    /// A selection may name elements of the class, or whole subclasses.
    fn selected_elements(&self, class: SpecId, selection: Selection) -> Vec<SpecId> {
        let elements_of = |id| self.model.classes.elements(id, self.specs);
        let named = |admitted: bool| -> Vec<SpecId> {
            let names = selection
                .names()
                .filter(|name| selection.admits(name) == admitted);
            names
                .filter_map(|name| self.specs.find(name))
                .flat_map(elements_of)
                .collect()
        };
        let (included, excepted) = (named(true), named(false));
        let mut elements = elements_of(class);
        elements.retain(|id| {
            let admitted = self
                .specs
                .get(*id)
                .is_some_and(|spec| selection.admits(spec.ident));
            (admitted || included.contains(id)) && !excepted.contains(id)
        });
        elements
    }

    /// The members of a model class, put together.
    pub fn members(
        &mut self,
        members: &[SpecId],
        class: Option<&Spec>,
        expansion: Expansion,
    ) -> Element<'a> {
        let mut patterns = Vec::new();
        for &member in members {
            let pattern = match self.specs.kind(member) {
                Some(Kind::ModelClass) => self.refer(Symbol::Members(member, expansion)),
                Some(Kind::Element | Kind::Macro) => self.refer(Symbol::Spec(member)),
                _ => continue,
            };
            let memberships = self.specs.get(member).map_or(&[][..], |it| &it.memberships);
            let membership = memberships
                .iter()
                .find(|it| class.is_some_and(|class| key(**it) == class.ident));
            let pattern = match membership {
                Some(&membership) => {
                    self.counted_member(pattern.at(membership), membership, expansion)
                }
                None => pattern,
            };
            patterns.push(match expansion {
                Expansion::Alternation | Expansion::Sequence => pattern,
                Expansion::SequenceOptional => rng("optional").child(pattern),
                Expansion::SequenceOptionalRepeatable => rng("zeroOrMore").child(pattern),
                Expansion::SequenceRepeatable => rng("oneOrMore").child(pattern),
            });
        }
        match expansion {
            Expansion::Alternation => choice(patterns).unwrap_or_else(|| rng("notAllowed")),
            Expansion::SequenceRepeatable => group(patterns).unwrap_or_else(|| rng("notAllowed")),
            _ => group(patterns).unwrap_or_else(|| rng("empty")),
        }
    }

    /// A member of a class as often as the `min` and `max` of its `memberOf` say.
    fn counted_member(
        &mut self,
        member: Element<'a>,
        membership: Node<'a>,
        expansion: Expansion,
    ) -> Element<'a> {
        let count = |name| trimmed(membership, name).and_then(|text| text.parse::<usize>().ok());
        let mut least = count("min").unwrap_or(1).min(MOST_COUNTED);
        let most = match trimmed(membership, "max") {
            Some("unbounded") => None,
            _ => Some(count("max").unwrap_or(1).max(least)).filter(|most| *most <= MOST_COUNTED),
        };
        // The TEI's tools ask for no more than one occurrence of an alternative.
        if expansion == Expansion::Alternation {
            least = least.min(1);
        }
        self.repeat(member, Occurrences { least, most }, membership)
            .unwrap_or_else(|| rng("empty"))
    }
}
