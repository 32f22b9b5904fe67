//! Content models in Pure ODD.

use corpus_xml::{Node, NodeKind, ns};

use super::Writer;
use super::external::warn_of_stray_rules;
use super::names::{Expansion, Symbol, ident_in};
use super::patterns::{choice, combine, documentation, group, rng};
use crate::markup::{check_key, is_false, key, tei_name, trimmed};
use crate::tree::Element;
use crate::unify::{Content, Kind, Openness, Spec, SpecId, ValueList};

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
}

/// Whether a `sequence` holds only datatypes, and more than one value of them.
fn is_list(sequence: Node) -> bool {
    let parts = || sequence.child_elements();
    let repeats = trimmed(sequence, "maxOccurs").is_some_and(|most| most != "1");
    parts().all(|part| matches!(tei_name(part), "dataRef" | "valList"))
        && (repeats || parts().count() > 1)
}
