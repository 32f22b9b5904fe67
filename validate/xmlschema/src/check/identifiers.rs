//! Values of the types `ID`, `IDREF` and `IDREFS`.

use std::borrow::Cow;

use corpus_finding::Code;
use corpus_relaxng::typed::{Identifiers, Place, quoted};
use corpus_xml::Node;
use corpus_xsd::Datatype;

use super::{Check, shown};
use crate::model::SimpleId;
use crate::typing::assignment_of;

/// A value whose type has a part in cross-references.
struct Value<'a> {
    /// The attribute or element that has it.
    holder: Node<'a>,
    text: Cow<'a, str>,
    datatype: &'a Datatype,
    /// Whether the schema gives it, and the document does not.
    is_default: bool,
}

impl<'a> Check<'a> {
    pub(super) fn identifiers(&mut self) {
        if self.is_stopped {
            return;
        }
        let values = self.id_values();
        let room = self.limits.findings_per_file.saturating_add(1);
        let (mut identifiers, mut defaults) = (Identifiers::new(room), Vec::new());
        for value in &values {
            let (holder, text) = (value.holder, &*value.text);
            if !value.is_default && self.has_error(holder) {
                identifiers.excuse(text.trim_ascii());
                continue;
            }
            let mut references = Vec::new();
            for (bytes, datatype) in value.datatype.atoms(text, &Place(holder)) {
                match datatype.id_kind() {
                    None => {}
                    Some(_) if datatype.is_identifier() => identifiers.define(holder, &text[bytes]),
                    Some(_) if value.is_default => defaults.push((holder, &text[bytes])),
                    Some(_) => references.push(bytes),
                }
            }
            if !references.is_empty() {
                identifiers.refer(holder, text, references);
            }
        }
        for value in self.values_of_unknown_type() {
            identifiers.excuse(value.trim_ascii());
        }
        for (element, id) in defaults.into_iter().filter(|it| !identifiers.has(it.1)) {
            let message = format!(
                "a default value makes {} refer to {}, but no element has that identifier",
                shown(element),
                quoted(id)
            );
            self.add(element.finding(Code::XsdUnknownId, message).with_cause(id));
        }
        for finding in identifiers.finish() {
            self.add(finding);
        }
    }

    fn id_values(&self) -> Vec<Value<'a>> {
        let (model, mut values) = (self.model, Vec::new());
        let mut add = |simple: SimpleId, holder: Node<'a>, source: Node<'a>| {
            let simple = &model.simples[simple];
            if simple.has_id_kind {
                values.push(Value {
                    holder,
                    text: source.string_value(),
                    datatype: &simple.datatype,
                    is_default: holder != source,
                });
            }
        };
        for &assignment in self.assignments {
            let (element, Some(own)) = (assignment.element, self.typing.type_of(assignment)) else {
                continue;
            };
            for node in element.attributes() {
                if let Some(attribute) = model.attribute_of(own, node) {
                    add(attribute.simple, node, node);
                }
            }
            if self.typing.types[assignment.labels[1] as usize].has_default_reference {
                for (attribute, source) in model.default_attributes(own, element) {
                    add(attribute.simple, element, source);
                }
            }
            if let Some(simple) = own.simple().filter(|&it| model.simples[it].has_id_kind)
                && let Some((_, source)) = self.text_of(assignment)
            {
                add(simple, element, source);
            }
        }
        values
    }

    /// The values that an error has left without a type. Any of them may be what a reference means.
    pub(super) fn values_of_unknown_type(&self) -> Vec<&'a str> {
        let Some(first) = self.assignments.first().filter(|_| !self.faulty.is_empty()) else {
            return Vec::new();
        };
        let has_no_type = |node: &Node| {
            let Some(element) = node.parent().filter(|_| !node.is_element()) else {
                return false;
            };
            match assignment_of(self.assignments, element) {
                Some(it) if Self::is_skipped(it) => false,
                Some(it) if self.typing.type_of(it).is_some() => self.has_error(*node),
                _ => true,
            }
        };
        let nodes = first.element.document().nodes();
        nodes.filter(has_no_type).map(Node::value).collect()
    }
}
