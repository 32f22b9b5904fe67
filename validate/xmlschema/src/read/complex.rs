//! Complex types, and the derivation of one type from another.

use corpus_xml::Node;

use super::definitions::Kind;
use super::{Context, Reader, fault_at, fault_in, required};
use crate::model::{
    ANY_SIMPLE_TYPE, ANY_TYPE, Content, Methods, Name, Particle, ParticleId, Processing, Term,
    Type, TypeId, Wildcard,
};
use crate::syntax::{flag, parts, parts_named, token};
use crate::{Fault, too_deep};

impl<'d> Reader<'d> {
    /// Reads an `xs:simpleType` or an `xs:complexType`.
    pub(super) fn any_type(
        &mut self,
        node: Node<'d>,
        context: Context<'d>,
    ) -> Result<TypeId, Fault> {
        let mut read = if node.local_name() == "simpleType" {
            self.simple_type(node, context)?
        } else {
            self.complex_type(node, context)?
        };
        read.name = token(node, "name").map(|name| Name::new(context.namespace, name));
        read.origin = Some(context.origin(node));
        if read.name.is_some() {
            read.forbids = context.methods(node, "final", "finalDefault");
        }
        read.depth = self.model.types[read.base].depth + 1;
        if read.depth > self.limits.schema_depth {
            return Err(too_deep(self.limits, node.anchor()));
        }
        self.model.types.push(read);
        Ok(self.model.types.len() - 1)
    }

    /// The type that `attribute` of `node` names, or that is written inside it.
    pub(super) fn type_in(
        &mut self,
        node: Node<'d>,
        attribute: &str,
        context: Context<'d>,
    ) -> Result<Option<TypeId>, Fault> {
        let is_type = |part: &Node| matches!(part.local_name(), "simpleType" | "complexType");
        match (
            self.named_in(Kind::Type, (node, attribute), context)?,
            parts(node).find(is_type),
        ) {
            (None, Some(part)) => self.nested(part, |it| it.any_type(part, context).map(Some)),
            (named, _) => Ok(named),
        }
    }

    pub(super) fn check_may_derive(
        &self,
        base: TypeId,
        method: Methods,
        place: Node,
    ) -> Result<(), Fault> {
        match &self.model.types[base] {
            Type {
                name: Some(name),
                forbids,
                ..
            } if forbids.meets(method) => {
                let (name, method) = (&name.local, place.local_name());
                let message =
                    format!("the type {name:?} is final for xs:{method}; change its @final");
                Err(fault_at(place, message))
            }
            _ => Ok(()),
        }
    }

    fn complex_type(&mut self, node: Node<'d>, context: Context<'d>) -> Result<Type, Fault> {
        let wrapper = parts(node).find(|part| part.local_name().ends_with("Content"));
        let body = match wrapper {
            Some(wrapper) => required(parts(wrapper).next(), wrapper)?,
            None => node,
        };
        let base = self.named_in(Kind::Type, (body, "base"), context)?;
        let base = base.unwrap_or(ANY_TYPE);
        let is_extension = body.local_name() == "extension";
        let derivation = if is_extension {
            Methods::EXTENSION
        } else {
            Methods::RESTRICTION
        };
        self.check_may_derive(base, derivation, body)?;
        let content = if wrapper.is_some_and(|it| it.local_name() == "simpleContent") {
            self.simple_content(base, body, context)?
        } else {
            let is_mixed = wrapper
                .and_then(|it| flag(it, "mixed"))
                .or(flag(node, "mixed"));
            self.complex_content(base, body, is_mixed == Some(true), context)?
        };
        let mut assertions = self.model.types[base].assertions.clone();
        self.charge(assertions.len(), node)?;
        for assertion in parts_named(body, "assert") {
            assertions.push(self.test(assertion, context)?);
        }
        Ok(Type {
            base,
            derivation,
            is_complex: true,
            is_abstract: flag(node, "abstract") == Some(true),
            blocks: context.methods(node, "block", "blockDefault"),
            content,
            attributes: self.attributes_of_type(base, body, is_extension, context)?,
            assertions,
            ..Type::default()
        })
    }

    /// `body` is an `xs:extension` or an `xs:restriction`.
    fn simple_content(
        &mut self,
        base: TypeId,
        body: Node<'d>,
        context: Context<'d>,
    ) -> Result<Content, Fault> {
        let is_extension = body.local_name() == "extension";
        let inherited = match self.model.types[base].content {
            Content::Simple(simple) if is_extension => return Ok(Content::Simple(simple)),
            Content::Simple(simple) => simple,
            Content::Mixed(_) if !is_extension => self.simple_of(ANY_SIMPLE_TYPE),
            _ => {
                let message = "this type has no simple content; use xs:complexContent";
                return Err(fault_in(body, "base", message));
            }
        };
        let inner = self.simple_type_in(body, "type", context)?;
        let simple = inner.map_or(inherited, |inner| self.simple_of(inner));
        self.restrict(simple, body, context).map(Content::Simple)
    }

    fn complex_content(
        &mut self,
        base: TypeId,
        body: Node<'d>,
        is_mixed: bool,
        context: Context<'d>,
    ) -> Result<Content, Fault> {
        let own = self.content_particle(body, context)?;
        let content = |particle| match particle {
            _ if is_mixed => Content::Mixed(particle),
            Some(particle) => Content::Elements(particle),
            None => Content::Empty,
        };
        let simple_base = || {
            fault_in(
                body,
                "base",
                "this type has simple content; use xs:simpleContent",
            )
        };
        if !self.model.types[base].is_complex {
            return Err(simple_base());
        }
        if body.local_name() != "extension" {
            return Ok(content(own));
        }
        let mut inherited = self.model.types[base].content;
        if base == ANY_TYPE {
            inherited = Content::Mixed(Some(self.add_particle(Particle {
                term: Term::Any(Wildcard::any(Processing::Lax)),
                least: 0,
                most: corpus_relaxng::typed::UNBOUNDED,
                origin: context.origin(body),
            })));
        }
        Ok(match (inherited, own) {
            (Content::Empty, _) => content(own),
            (_, None) => inherited,
            (Content::Simple(_), _) => return Err(simple_base()),
            (Content::Mixed(None), _) => Content::Mixed(own),
            (Content::Mixed(Some(first)), Some(own)) => {
                Content::Mixed(Some(self.extend(first, own)))
            }
            (Content::Elements(first), Some(own)) => content(Some(self.extend(first, own))),
        })
    }

    /// The content of a base type, and then that of its extension. Two `xs:all` become one.
    fn extend(&mut self, first: ParticleId, second: ParticleId) -> ParticleId {
        let (one, other) = (&self.model.particles[first], &self.model.particles[second]);
        let (term, least) = match (&one.term, &other.term) {
            (Term::All(one), Term::All(more)) => {
                (Term::All([&one[..], more].concat()), other.least)
            }
            _ => (Term::Sequence(vec![first, second]), 1),
        };
        self.add_particle(Particle {
            term,
            least,
            most: 1,
            origin: other.origin,
        })
    }
}
