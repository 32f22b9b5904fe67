//! From the declarations of a DTD to patterns.

use corpus_finding::Finding;
use corpus_relaxng::Grammar;
use corpus_relaxng::typed::{
    Builder, EMPTY, NOT_ALLOWED, Names, Origin, PatternId, TEXT, UNBOUNDED,
};
use corpus_xml::dtd::{
    Attribute, AttributeType, ContentModel, Declarations, Doctype, Element, Particle, Presence,
};
use corpus_xml::{Limits, ns};
use corpus_xsd::Datatype;

use crate::is_namespace_declaration;
use crate::notes::Notes;

/// The grammar for [`validate`](crate::validate). Any declared element may be its root, so it serves
/// all DOCTYPEs that share the declarations of `doctype`.
pub fn compile(doctype: &Doctype, limits: &Limits) -> Result<Grammar, Box<Finding>> {
    let declarations = &*doctype.declarations;
    let notes = Notes::of(declarations);
    let mut builder = Builder::new(std::slice::from_ref(&notes.document));
    let each = declarations.elements().iter().zip(&notes.elements);
    let elements: Vec<_> = each
        .map(|(element, &origin)| builder.element(one_name(&element.name), 0, origin))
        .collect();
    let each = notes.attributes.iter();
    let attributes: Vec<_> = each
        .map(|(declared, origin, values)| attribute(&mut builder, declared, *origin, values))
        .collect();
    let mut compiler = Compiler {
        any_element: builder.choice(&elements),
        builder,
        declarations,
        elements: &elements,
        notes: &notes,
        limits,
    };
    for (element, &pattern) in declarations.elements().iter().zip(&elements) {
        let content = compiler.content(element, &attributes).map_err(|fault| {
            Box::new(
                doctype
                    .anchor(&element.site)
                    .finding(fault.code(), fault.message),
            )
        })?;
        compiler.builder.set_content(pattern, content);
    }
    Ok(compiler.builder.finish_dtd(compiler.any_element))
}

/// The namespace and local name under which the grammar knows a name.
fn grammar_name(name: &str) -> (&str, &str) {
    name.strip_prefix("xml:")
        .map_or(("", name), |local| (ns::XML, local))
}

fn one_name(name: &str) -> Names<'_> {
    let (namespace, local) = grammar_name(name);
    Names::One(namespace, local)
}

/// The datatypes are those of XML Schema, whose names have fewer letters. `attributes.rs` makes up for that.
fn attribute(
    builder: &mut Builder,
    declared: &Attribute,
    origin: Origin,
    values: &[Origin],
) -> PatternId {
    if is_namespace_declaration(&declared.name) {
        return EMPTY;
    }
    let datatype = Datatype::named(match declared.kind {
        AttributeType::Text => "string",
        AttributeType::Id => "ID",
        AttributeType::Reference => "IDREF",
        AttributeType::References => "IDREFS",
        AttributeType::Entity => "ENTITY",
        AttributeType::Entities => "ENTITIES",
        AttributeType::Token => "NMTOKEN",
        AttributeType::Tokens => "NMTOKENS",
        AttributeType::Notation(_) | AttributeType::Choice(_) => "token",
    });
    let value = match datatype {
        Ok(datatype) if !values.is_empty() => builder.values(datatype, values),
        Ok(datatype) if declared.kind != AttributeType::Text => builder.data(datatype),
        _ => TEXT,
    };
    let pattern = builder.attribute(one_name(&declared.name), value, origin);
    match declared.presence {
        Presence::Required => pattern,
        _ => builder.repeat(pattern, 0, 1),
    }
}

struct Compiler<'a> {
    builder: Builder,
    declarations: &'a Declarations,
    elements: &'a [PatternId],
    any_element: PatternId,
    notes: &'a Notes<'a>,
    limits: &'a Limits,
}

impl Compiler<'_> {
    /// `attributes` are the patterns for those of the notes.
    fn content(
        &mut self,
        element: &Element,
        attributes: &[PatternId],
    ) -> Result<PatternId, Box<Finding>> {
        let mut parts = Vec::new();
        let list = self.declarations.attributes(&element.name);
        for declared in list.into_iter().flat_map(|list| list.all()) {
            let index = self.notes.attribute_indexes.get(declared);
            parts.extend(index.map(|&index| attributes[index]));
            if declared.kind == AttributeType::Id {
                let names = (grammar_name(&element.name), grammar_name(&declared.name));
                self.builder.mark_identifier(names.0, names.1);
            }
        }
        let children = match &element.content {
            ContentModel::Empty => EMPTY,
            ContentModel::Any => self.mixed(self.any_element),
            ContentModel::Mixed(names) => {
                let elements: Vec<_> = names.iter().map(|name| self.element(name)).collect();
                let choice = self.builder.choice(&elements);
                self.mixed(choice)
            }
            ContentModel::Elements(particles) => self.model(particles)?,
        };
        let attributes = self.builder.sequence(&parts);
        let content = self.builder.sequence(&[attributes, children]);
        self.checked(content)
    }

    /// A content model may name an element that is not declared. A document cannot use it.
    fn element(&self, name: &str) -> PatternId {
        let index = self.declarations.element_index(name);
        index.map_or(NOT_ALLOWED, |index| self.elements[index])
    }

    fn mixed(&mut self, elements: PatternId) -> PatternId {
        let repeated = self.builder.repeat(elements, 0, UNBOUNDED);
        self.builder.interleave(&[repeated, TEXT])
    }

    fn model(&mut self, particles: &[Particle]) -> Result<PatternId, Box<Finding>> {
        let mut stack = Vec::new();
        for particle in particles {
            let count = match particle {
                Particle::Name(_) => 0,
                Particle::Sequence(count) | Particle::Choice(count) => *count,
                Particle::Optional | Particle::ZeroOrMore | Particle::OneOrMore => 1,
            };
            let parts = stack.split_off(stack.len().saturating_sub(count));
            let last = parts.last().copied().unwrap_or(EMPTY);
            let pattern = match particle {
                Particle::Name(name) => self.element(name),
                Particle::Sequence(_) => self.builder.sequence(&parts),
                Particle::Choice(_) => self.builder.choice(&parts),
                Particle::Optional => self.builder.repeat(last, 0, 1),
                Particle::ZeroOrMore => self.builder.repeat(last, 0, UNBOUNDED),
                Particle::OneOrMore => self.builder.repeat(last, 1, UNBOUNDED),
            };
            stack.push(self.checked(pattern)?);
        }
        Ok(stack.pop().unwrap_or(EMPTY))
    }

    fn checked(&self, pattern: PatternId) -> Result<PatternId, Box<Finding>> {
        self.builder
            .check(pattern, self.notes.document.root(), self.limits)?;
        Ok(pattern)
    }
}
