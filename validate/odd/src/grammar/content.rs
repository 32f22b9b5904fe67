//! Content models in Pure ODD.

use corpus_xml::{Node, NodeKind, ns};

use super::Writer;
use super::external::warn_of_stray_rules;
use super::names::{Expansion, Symbol, ident_in};
use super::patterns::{choice, combine, documentation, group, reference, rng};
use crate::classes::find_class;
use crate::markup::{Selection, check_key, is_false, key, tei_name, trimmed};
use crate::problems::WrongValue;
use crate::tree::Element;
use crate::unify::{Content, Kind, Openness, Spec, SpecId, ValueList};

/// RELAX NG cannot count, so each occurrence is written out. The TEI's tools stop here too.
const MOST_COUNTED: usize = 400;

/// `minOccurs` and `maxOccurs`.
#[derive(Clone, Copy)]
pub struct Occurrences {
    pub least: usize,
    /// `None` is unbounded.
    pub most: Option<usize>,
}

impl<'a> Writer<'a> {
    /// The content of an element, macro or datatype.
    pub fn content_of(&mut self, spec: &Spec<'a>) -> Option<Element<'a>> {
        let content = Content::of(spec, self.problems);
        if let Some(values) = content.values(self.problems)
            && (values.openness == Openness::Closed || content.model.is_none())
        {
            return Some(self.values(&values, None).at(spec.layers.latest()));
        }
        let model = content.model?;
        let outer = std::mem::replace(&mut self.amendments, content.amendments);
        let pattern = match tei_name(model) {
            "dataRef" => self.nested(model, |writer| writer.data_reference(model)),
            _ => group(self.particles(model)),
        };
        self.amendments = outer;
        let repeated = self.repeat(pattern?, self.occurrences(model), model)?;
        Some(repeated.or_at(model))
    }

    /// Runs `write` one level deeper in a content model.
    fn nested<T: Default>(&mut self, parent: Node, write: impl FnOnce(&mut Self) -> T) -> T {
        let limit = self.model.loader.limits.schema_depth;
        if self.depth >= limit {
            self.problems.too_deep(parent, "content models", limit);
            return T::default();
        }
        self.depth += 1;
        let written = write(self);
        self.depth -= 1;
        written
    }

    /// The patterns of the children of `parent`.
    pub fn particles(&mut self, parent: Node<'a>) -> Vec<Element<'a>> {
        self.nested(parent, |writer| {
            let children = parent.children();
            children
                .filter_map(|child| match child.kind() {
                    NodeKind::Element => writer.particle(child),
                    NodeKind::ProcessingInstruction if child.local_name() == "NameList" => {
                        writer.every_element(child)
                    }
                    _ => None,
                })
                .collect()
        })
    }

    fn particle(&mut self, node: Node<'a>) -> Option<Element<'a>> {
        // What is written in the place of a reference can be written many times.
        if !self.written_out.is_empty() {
            self.model.loader.budget.spend(1, node).ok()?;
        }
        if node.namespace() == ns::RELAX_NG {
            return Some(self.embedded(node)?.or_at(node));
        }
        if matches!(tei_name(node), "elementRef" | "macroRef" | "classRef") {
            check_key(node, true, self.problems);
        }
        let pattern = match tei_name(node) {
            "sequence" if !self.is_in_list && is_list(node) => return self.list(node),
            "sequence" if is_false(node, "preserveOrder") => {
                combine("interleave", self.particles(node))
            }
            "interleave" => combine("interleave", self.particles(node)),
            "sequence" => group(self.particles(node)),
            "alternate" => choice(self.particles(node)),
            "elementRef" | "macroRef" => self.reference_by_name(key(node), true, node),
            "classRef" => self.class_reference(node),
            "dataRef" => self.data_reference(node),
            "anyElement" => Some(self.any_element(node)),
            "valList" => {
                let history = self.amendments.get(&node);
                let lists = history.map_or(std::slice::from_ref(&node), Vec::as_slice);
                ValueList::combined(lists, self.problems).map(|values| self.values(&values, None))
            }
            "textNode" => Some(self.text(node)),
            "empty" => Some(rng("empty")),
            "" | "desc" | "gloss" => {
                warn_of_stray_rules(node, self.problems);
                None
            }
            other => {
                self.problems.warn(
                    node,
                    format!("<{other}> is not allowed in a content model, so it is left out"),
                );
                None
            }
        };
        let repeated = self.repeat(pattern?.or_at(node), self.particle_occurrences(node), node)?;
        Some(repeated.or_at(node))
    }

    /// A sequence of datatypes, which stands for values with spaces between them.
    fn list(&mut self, sequence: Node<'a>) -> Option<Element<'a>> {
        self.is_in_list = true;
        let items = self.particle(sequence);
        self.is_in_list = false;
        Some(rng("list").at(sequence).child(items?))
    }

    /// What the TEI's tools make of `<?NameList?>`: a choice of all the elements of the schema.
    fn every_element(&mut self, node: Node<'a>) -> Option<Element<'a>> {
        let elements: Vec<SpecId> = self
            .specs
            .of_kind(Kind::Element)
            .map(|(id, _)| id)
            .collect();
        self.model.loader.budget.spend(elements.len(), node).ok()?;
        Some(self.members(&elements, None, Expansion::Alternation))
    }

    /// A reference to whatever has this name, or `None` if the schema does not have it.
    pub fn reference_by_name(
        &mut self,
        name: &'a str,
        auto_prefix: bool,
        node: Node<'a>,
    ) -> Option<Element<'a>> {
        let found = self
            .named_pattern(name, auto_prefix, node)
            .or_else(|| self.borrowed_datatype(name, node))
            .or_else(|| self.successor(name, node));
        if found.is_none() {
            self.model
                .customization
                .check_is_known(ident_in(name), node, self.problems);
        }
        found
    }

    /// A schema may use the datatypes of its source without including their module.
    fn borrowed_datatype(&mut self, name: &str, node: Node) -> Option<Element<'a>> {
        let spec = self.model.customization.sources.find(name)?;
        if spec.kind != Kind::Datatype || self.specs.was_removed(name) {
            return None;
        }
        self.problems.warn(
            node,
            format!(
                "\"{name}\" is not in the schema; corpus takes it from the source, but the TEI \
                 Stylesheets do not check it; include the module \"{}\"",
                spec.module
            ),
        );
        Some(self.refer(Symbol::Borrowed(spec)))
    }

    /// What took the place of a macro that older releases of the TEI had.
    fn successor(&mut self, name: &str, node: Node<'a>) -> Option<Element<'a>> {
        if self.specs.was_removed(name) || self.model.customization.sources.find(name).is_some() {
            return None;
        }
        let (pattern, successor) = if name == "macro.anyXML" {
            (self.any_element(node), "<anyElement>".to_owned())
        } else {
            let successor = format!("teidata.{}", name.strip_prefix("data.")?);
            (
                self.named_pattern(&successor, true, node)
                    .or_else(|| self.borrowed_datatype(&successor, node))?,
                successor,
            )
        };
        self.problems.warn(
            node,
            format!("the TEI no longer has \"{name}\"; {successor} is used in its place"),
        );
        Some(pattern)
    }

    fn class_reference(&mut self, node: Node<'a>) -> Option<Element<'a>> {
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

    /// A choice of the values, each followed by its description, and of `others`.
    pub fn values(&self, values: &ValueList<'a>, others: Option<Element<'a>>) -> Element<'a> {
        let mut alternatives = Vec::new();
        let filter = self.value_filter();
        for (value, layers) in values.items() {
            if self.model.loader.budget.spend(1, layers.first).is_err() {
                break;
            }
            let value = self.model.customization.name_in_documents(layers, value);
            if filter
                .as_ref()
                .is_some_and(|it| it.check(value, &()).is_err())
            {
                continue;
            }
            alternatives.push(rng("value").text(value));
            alternatives.extend(self.description(layers).map(documentation));
        }
        alternatives.extend(others);
        if alternatives.is_empty() {
            rng("notAllowed")
        } else {
            rng("choice").children(alternatives)
        }
    }

    /// The TEI's tools let an optional particle occur once more than its `maxOccurs` says, and
    /// published corpora depend on that.
    fn particle_occurrences(&self, node: Node) -> Occurrences {
        match self.occurrences(node) {
            Occurrences {
                least: 0,
                most: Some(most @ 2..),
            } => {
                self.problems.warn(
                    node,
                    format!(
                        "with minOccurs=\"0\", maxOccurs=\"{most}\" allows {} occurrences, \
                     as in the TEI's own tools; for {most} at most, write minOccurs=\"1\" \
                     inside a <sequence minOccurs=\"0\">",
                        most + 1
                    ),
                );
                Occurrences {
                    least: 0,
                    most: Some(most + 1),
                }
            }
            occurrences => occurrences,
        }
    }

    pub fn occurrences(&self, node: Node) -> Occurrences {
        let count = |name| {
            let Some(text) = trimmed(node, name) else {
                return 1;
            };
            text.parse().unwrap_or_else(|_| {
                self.problems.invalid_value(
                    &WrongValue::new(node, name, text),
                    format!("{name}=\"{text}\" is not a number of occurrences"),
                );
                1
            })
        };
        let mut least = count("minOccurs");
        let mut most =
            (trimmed(node, "maxOccurs") != Some("unbounded")).then(|| count("maxOccurs"));
        if least > MOST_COUNTED {
            self.problems.over_limit(
                node,
                format!(
                    "minOccurs=\"{least}\" is more than the {MOST_COUNTED} occurrences \
                 that can be counted"
                ),
            );
            least = 1;
        }
        if most == Some(0) && node.attribute("minOccurs").is_none() {
            least = 0;
        } else if most.is_some_and(|most| most < least) {
            self.problems.warn(
                node,
                format!(
                    "@maxOccurs, which is 1 unless given, is less than @minOccurs; \
                 exactly {least} will be required"
                ),
            );
            most = Some(least);
        } else if most.is_some_and(|most| most > MOST_COUNTED) {
            self.problems.warn(
                node,
                format!("a @maxOccurs above {MOST_COUNTED} is read as \"unbounded\""),
            );
            most = None;
        }
        Occurrences { least, most }
    }

    pub fn repeat(
        &mut self,
        pattern: Element<'a>,
        occurrences: Occurrences,
        origin: Node<'a>,
    ) -> Option<Element<'a>> {
        let Occurrences { least, most } = occurrences;
        match (least, most) {
            (1, Some(1)) => return Some(pattern),
            (0, Some(1)) => return Some(rng("optional").child(pattern)),
            (0, None) => return Some(rng("zeroOrMore").child(pattern)),
            (1, None) => return Some(rng("oneOrMore").child(pattern)),
            _ => {}
        }
        self.model
            .loader
            .budget
            .spend(2 * most.unwrap_or(least), origin)
            .ok()?;
        let one = self.shared(pattern, origin);
        let mut copies = vec![one.clone(); least];
        match most {
            None => copies.push(rng("zeroOrMore").child(one)),
            Some(most) => copies.resize(most, rng("optional").child(one)),
        }
        group(copies)
    }

    /// A reference to `pattern`, so that nested counts do not multiply the grammar's size.
    fn shared(&mut self, pattern: Element<'a>, origin: Node<'a>) -> Element<'a> {
        if pattern.name == "ref" {
            return pattern;
        }
        let name = self.names.invent("repeated");
        self.add_define(name.clone(), pattern, origin);
        reference(name)
    }
}

/// Whether a `sequence` holds only datatypes, and more than one value of them.
fn is_list(sequence: Node) -> bool {
    let parts = || sequence.child_elements();
    let repeats = trimmed(sequence, "maxOccurs").is_some_and(|most| most != "1");
    parts().all(|part| matches!(tei_name(part), "dataRef" | "valList"))
        && (repeats || parts().count() > 1)
}
