//! Element declarations, with their alternatives and substitution groups.

use corpus_xml::Node;

use super::attributes::preset;
use super::definitions::Kind;
use super::{Context, Reader, fault_in};
use crate::model::{ANY_TYPE, Element, ElementId, Methods, Name, TypeId};
use crate::syntax::{flag, parts_named, token};
use crate::{Fault, too_deep};

/// Until all elements are read, the type of one that takes that of its head.
const AS_HEAD: TypeId = TypeId::MAX;

impl<'d> Reader<'d> {
    pub(super) fn declare_element(
        &mut self,
        node: Node<'d>,
        namespace: &str,
        context: Context<'d>,
    ) -> ElementId {
        let index = self.model.elements.len();
        self.model.elements.push(Element {
            name: Name::new(namespace, token(node, "name").unwrap_or_default()),
            origin: context.origin(node),
            type_id: ANY_TYPE,
            alternatives: Vec::new(),
            value: preset(node, context),
            is_nillable: flag(node, "nillable") == Some(true),
            is_abstract: flag(node, "abstract") == Some(true),
            blocks: context.methods(node, "block", "blockDefault"),
            head: None,
            constraints: Vec::new(),
        });
        self.unfinished_elements.push((index, node, context));
        index
    }

    pub(super) fn finish_element(
        &mut self,
        index: ElementId,
        node: Node<'d>,
        context: Context<'d>,
    ) -> Result<(), Fault> {
        let head = self.named_in(Kind::Element, (node, "substitutionGroup"), context)?;
        let declared = self.type_in(node, "type", context)?;
        let mut alternatives = Vec::new();
        for part in parts_named(node, "alternative") {
            let test = part.attribute("test").map(|_| self.test(part, context));
            let chosen = self.type_in(part, "type", context)?;
            alternatives.push((test.transpose()?, chosen.unwrap_or(ANY_TYPE)));
        }
        let constraints = self.constraints_of(node, context)?;
        let element = &mut self.model.elements[index];
        element.type_id = declared.or(head.map(|_| AS_HEAD)).unwrap_or(ANY_TYPE);
        (element.head, element.alternatives) = (head, alternatives);
        element.constraints = constraints;
        Ok(())
    }

    /// Does what needs all the elements.
    pub(super) fn link_elements(&mut self) -> Result<(), Fault> {
        for (index, node, _) in self.unfinished_elements.clone() {
            let depth = self.take_type_of_head(index, node)?;
            self.charge(depth, node)?;
        }
        for (index, node, _) in self.unfinished_elements.clone() {
            let result = self.check_element(index, node);
            self.survive(result)?;
        }
        Ok(())
    }

    /// Gives the number of heads above the element.
    fn take_type_of_head(&mut self, index: ElementId, node: Node) -> Result<usize, Fault> {
        let elements = &mut self.model.elements;
        let (mut current, mut depth) = (index, 0);
        while let Some(head) = elements[current].head {
            (current, depth) = (head, depth + 1);
            if head == index || depth > elements.len() {
                let message = "the substitution groups above this element form a circle";
                return Err(fault_in(node, "substitutionGroup", message));
            }
            if elements[index].type_id == AS_HEAD {
                elements[index].type_id = elements[head].type_id;
            }
        }
        if depth > self.limits.schema_depth {
            return Err(too_deep(self.limits, node.anchor()));
        }
        Ok(depth)
    }

    fn check_element(&self, index: ElementId, node: Node) -> Result<(), Fault> {
        let (model, element) = (&self.model, &self.model.elements[index]);
        if let Some(head) = element.head.map(|head| &model.elements[head])
            && !model.derives(element.type_id, head.type_id, Methods::default())
        {
            let (name, head) = (&element.name.local, &head.name.local);
            let message =
                format!("{name:?} cannot replace {head:?}; derive its type from that of {head:?}");
            return Err(fault_in(node, "substitutionGroup", message));
        }
        match model.types[element.type_id].simple() {
            Some(simple) => self.check_preset(element.value, simple),
            None => Ok(()),
        }
    }
}
