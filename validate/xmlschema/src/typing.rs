//! Chooses the declaration and the type of each element, while the validator walks a document.

use corpus_relaxng::typed::{self, Assignment, Choice, NOT_ALLOWED, PatternId, Progress};
use corpus_xml::{Document, Limits, Node, ns};
use corpus_xpath::{Error, NodeTypes};

use crate::model::{
    ANY_TYPE, ERROR_TYPE, Element, ElementId, Methods, Model, Processing, Type, TypeId,
};
use crate::syntax::{self, expanded};
use crate::xpath::{Run, STEPS_PER_COPY, Subject, is_undecided, start_tree};

/// What an element matches in its parent.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Label {
    Element(ElementId),
    Wildcard(Processing),
}

impl From<Label> for u32 {
    fn from(label: Label) -> u32 {
        match label {
            Label::Wildcard(Processing::Strict) => 0,
            Label::Wildcard(Processing::Lax) => 1,
            Label::Wildcard(Processing::Skip) => 2,
            Label::Element(index) => index as u32 + 3,
        }
    }
}

impl From<u32> for Label {
    fn from(number: u32) -> Label {
        match number {
            0 => Label::Wildcard(Processing::Strict),
            1 => Label::Wildcard(Processing::Lax),
            2 => Label::Wildcard(Processing::Skip),
            _ => Label::Element(number as usize - 3),
        }
    }
}

/// In place of a type, for an element that is skipped or has a [`Problem`].
const NO_TYPE: u32 = u32::MAX;

/// Why an element has no type.
pub(crate) enum Problem {
    Undeclared,
    AbstractElement,
    /// Its `xsi:type` names nothing, or no type that may stand in for this one.
    WrongType(TypeId),
    AbstractType(TypeId),
    /// It was given `xs:error`.
    Excluded,
    /// No content is valid for its type.
    Impossible,
    Undecided(Error),
}

pub(crate) struct TypePatterns {
    pub whole: PatternId,
    /// For an element that is nil.
    pub only_attributes: PatternId,
    /// For an element that takes its default value.
    pub perhaps_empty: PatternId,
    /// Whether the default value of one of its attributes refers to an identifier.
    pub has_default_reference: bool,
}

pub(crate) struct Typing {
    pub model: Model,
    /// By type.
    pub types: Vec<TypePatterns>,
    pub skipped: PatternId,
}

/// The attribute `xsi:type` or `xsi:nil`.
#[inline]
pub(crate) fn xsi<'d>(element: Node<'d>, local: &str) -> Option<Node<'d>> {
    let mut attributes = element.attributes();
    attributes.find(|it| it.namespace() == ns::XSI && it.local_name() == local)
}

pub(crate) fn is_nil(element: Node) -> bool {
    xsi(element, "nil").is_some_and(|it| matches!(it.value().trim_ascii(), "true" | "1"))
}

/// Whether it has neither elements nor text, not even white space.
pub(crate) fn is_empty(element: Node) -> bool {
    let is_content =
        |child: Node| child.is_element() || child.is_text() && !child.value().is_empty();
    !element.children().any(is_content)
}

/// The assignment of `element`, in a list that is in the order of the document.
pub(crate) fn assignment_of<'d>(all: &[Assignment<'d>], element: Node) -> Option<Assignment<'d>> {
    let index = all.binary_search_by_key(&element.id(), |it| it.element.id());
    index.ok().map(|index| all[index])
}

impl typed::Typing for Typing {
    fn choose(
        &self,
        element: Node,
        label: u32,
        progress: &mut Progress,
        limits: &Limits,
    ) -> Choice {
        let label = self.refine(element, label.into());
        let untyped = |content| Choice {
            content,
            labels: [label.into(), NO_TYPE],
        };
        if label == Label::Wildcard(Processing::Skip) {
            return untyped(self.skipped);
        }
        let Ok(chosen) = self.decide(
            element,
            label,
            (&progress.assignments, &mut progress.steps),
            limits,
        ) else {
            return untyped(NOT_ALLOWED);
        };
        let patterns = &self.types[chosen];
        let content = match self.declaration(label) {
            Some(it) if it.is_nillable && is_nil(element) && is_empty(element) => {
                patterns.only_attributes
            }
            // If it may not be nil, that is its one error.
            Some(it) if (it.value.is_some() || is_nil(element)) && is_empty(element) => {
                patterns.perhaps_empty
            }
            _ => patterns.whole,
        };
        Choice {
            content,
            labels: [label.into(), chosen as u32],
        }
    }

    fn is_always_allowed(&self, attribute: Node) -> bool {
        let known = ["type", "nil", "schemaLocation", "noNamespaceSchemaLocation"];
        attribute.namespace() == ns::XSI && known.contains(&attribute.local_name())
    }

    fn label_of_other_root(&self, root: Node) -> Option<u32> {
        let is_abstract = self.model.global_elements.of(root).is_some();
        (is_abstract || xsi(root, "type").is_some())
            .then(|| Label::Wildcard(Processing::Strict).into())
    }

    fn documentation(&self, origin: Node) -> Option<String> {
        match origin.parent() {
            _ if origin.is_element() => syntax::documentation(origin),
            Some(facet) if facet.local_name() == "enumeration" => syntax::documentation(facet),
            _ => None,
        }
    }
}

impl Typing {
    /// An element that a wildcard matches is checked against the global element of its name.
    fn refine(&self, element: Node, label: Label) -> Label {
        match label {
            Label::Wildcard(Processing::Strict | Processing::Lax) => self
                .model
                .global_elements
                .of(element)
                .map_or(label, Label::Element),
            _ => label,
        }
    }

    pub fn declaration(&self, label: Label) -> Option<&Element> {
        match label {
            Label::Element(index) => Some(&self.model.elements[index]),
            Label::Wildcard(_) => None,
        }
    }

    pub fn type_of(&self, assignment: Assignment) -> Option<&Type> {
        self.model.types.get(assignment.labels[1] as usize)
    }

    /// The type of an element. `assignments` has those of its ancestors.
    pub fn decide(
        &self,
        element: Node,
        label: Label,
        (assignments, steps): (&[Assignment], &mut usize),
        limits: &Limits,
    ) -> Result<TypeId, Problem> {
        let (model, named) = (&self.model, xsi(element, "type"));
        let (mut chosen, blocked) = match self.declaration(label) {
            Some(it) if it.is_abstract => return Err(Problem::AbstractElement),
            Some(it) if it.alternatives.is_empty() => (it.type_id, it.blocks),
            Some(it) => {
                let mut run = Run {
                    limits,
                    steps,
                    pool: None,
                    used_clock: false,
                };
                (
                    self.alternative(element, it, assignments, &mut run)?,
                    it.blocks,
                )
            }
            None if label == Label::Wildcard(Processing::Strict) && named.is_none() => {
                return Err(Problem::Undeclared);
            }
            None => (ANY_TYPE, Methods::default()),
        };
        if let Some(named) = named.filter(|_| chosen != ERROR_TYPE) {
            let (namespace, local) = expanded(element, named.value());
            let is_unbound = namespace.is_empty() && named.value().contains(':');
            let found = model.global_types.get(namespace, local);
            chosen = found
                .filter(|&it| !is_unbound && self.may_stand_in(it, chosen, blocked))
                .ok_or(Problem::WrongType(chosen))?;
        }
        match chosen {
            ERROR_TYPE => Err(Problem::Excluded),
            _ if model.types[chosen].is_abstract => Err(Problem::AbstractType(chosen)),
            _ if self.types[chosen].whole == NOT_ALLOWED && !is_nil(element) => {
                Err(Problem::Impossible)
            }
            _ => Ok(chosen),
        }
    }

    /// Whether `xsi:type` may name `derived` on an element of the type `declared`.
    pub fn may_stand_in(&self, derived: TypeId, declared: TypeId, blocked: Methods) -> bool {
        let blocked = blocked.and(self.model.types[declared].blocks);
        self.model.derives(derived, declared, blocked)
    }

    fn alternative(
        &self,
        element: Node,
        declaration: &Element,
        assignments: &[Assignment],
        run: &mut Run,
    ) -> Result<TypeId, Problem> {
        let (mut copy, types) = (None, NodeTypes::new());
        for &(test, chosen) in &declaration.alternatives {
            let Some(test) = test.map(|test| &self.model.tests[test]) else {
                return Ok(chosen);
            };
            let node = if test.reads_only_attributes && !self.model.has_inheritable {
                element
            } else {
                let make = || self.copy_with_attributes(element, assignments, run.steps);
                copy.get_or_insert_with(make)
                    .root_element()
                    .unwrap_or(element)
            };
            let subject = Subject {
                document: node.document(),
                types: &types,
                node: Some(node),
                value: Vec::new(),
            };
            match test.holds(&subject, run) {
                Ok(true) => return Ok(chosen),
                Err(error) if is_undecided(&error) => return Err(Problem::Undecided(error)),
                Ok(false) | Err(_) => {}
            }
        }
        Ok(declaration.type_id)
    }

    /// All that an alternative may see: the element's name, and its own and inherited attributes.
    fn copy_with_attributes(
        &self,
        element: Node,
        assignments: &[Assignment],
        steps: &mut usize,
    ) -> Document {
        let mut attributes = Vec::from_iter(
            element
                .attributes()
                .map(|it| (it.namespace(), it.local_name(), it.value())),
        );
        let ancestors = element
            .ancestors()
            .take_while(|_| self.model.has_inheritable);
        for ancestor in ancestors {
            let assignment = assignment_of(assignments, ancestor);
            let Some(owner) = assignment.and_then(|it| self.type_of(it)) else {
                continue;
            };
            let written = ancestor.attributes();
            let written = written.filter_map(|it| Some((self.model.attribute_of(owner, it)?, it)));
            let all = written.chain(self.model.default_attributes(owner, ancestor));
            *steps += 1 + owner.attributes.uses.len();
            for (attribute, node) in all.filter(|it| it.0.is_inheritable) {
                let (namespace, local) = attribute.name.parts();
                if !attributes
                    .iter()
                    .any(|it| (it.0, it.1) == (namespace, local))
                {
                    attributes.push((namespace, local, node.value()));
                }
            }
        }
        *steps += STEPS_PER_COPY * attributes.len();
        let (mut builder, _) = start_tree(element);
        for (namespace, local, value) in attributes {
            builder.attribute(namespace, local, value);
        }
        builder.finish()
    }
}
