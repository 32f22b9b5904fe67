//! Content models: groups, their counts, and wildcards.

use std::sync::Arc;

use corpus_relaxng::typed::UNBOUNDED;
use corpus_xml::Node;

use super::definitions::Kind;
use super::{Context, Reader, fault_in, required};
use crate::Fault;
use crate::model::{Particle, ParticleId, Processing, Term, Wildcard};
use crate::syntax::{parts, token};

/// A count whose form has been checked. One that no document can reach is as good as none.
pub(super) fn count(text: &str) -> u32 {
    let digits = text.trim_ascii().trim_start_matches(['+', '-']);
    digits.parse().unwrap_or(UNBOUNDED)
}

impl<'d> Reader<'d> {
    pub(super) fn add_particle(&mut self, particle: Particle) -> ParticleId {
        if let Term::Sequence(parts) | Term::Choice(parts) | Term::All(parts) = &particle.term {
            self.size += parts.len();
        }
        self.model.particles.push(particle);
        self.model.particles.len() - 1
    }

    /// The content model in the body of a complex type. `None` if the type is empty.
    pub(super) fn content_particle(
        &mut self,
        body: Node<'d>,
        context: Context<'d>,
    ) -> Result<Option<ParticleId>, Fault> {
        let is_model =
            |part: &Node| matches!(part.local_name(), "group" | "all" | "sequence" | "choice");
        let Some(node) = parts(body).find(is_model) else {
            return Ok(None);
        };
        let says_nothing = match node.local_name() {
            "group" => false,
            "choice" if node.attribute("minOccurs").map(count) != Some(0) => false,
            _ => parts(node).next().is_none(),
        };
        Ok(self.particle(node, context)?.filter(|_| !says_nothing))
    }

    /// Reads the definition of a named group.
    pub(super) fn group(
        &mut self,
        node: Node<'d>,
        context: Context<'d>,
    ) -> Result<ParticleId, Fault> {
        let body = required(parts(node).next(), node)?;
        let particle = Particle {
            term: self.term(body, context)?,
            least: 1,
            most: 1,
            origin: context.origin(body),
        };
        Ok(self.add_particle(particle))
    }

    /// `None` if it may not occur at all.
    fn particle(
        &mut self,
        node: Node<'d>,
        context: Context<'d>,
    ) -> Result<Option<ParticleId>, Fault> {
        let [least, most] =
            ["minOccurs", "maxOccurs"].map(|it| node.attribute(it).map_or(1, count));
        if least > most && (most > 0 || node.attribute("minOccurs").is_some()) {
            let message =
                format!("minOccurs is greater than maxOccurs, which is {most}; change one of them");
            return Err(fault_in(node, "minOccurs", message));
        }
        if most == 0 {
            return Ok(None);
        }
        let particle = Particle {
            term: self.nested(node, |reader| reader.term(node, context))?,
            least,
            most,
            origin: context.origin(node),
        };
        Ok(Some(self.add_particle(particle)))
    }

    fn term(&mut self, node: Node<'d>, context: Context<'d>) -> Result<Term, Fault> {
        let join = match node.local_name() {
            "any" => return Ok(Term::Any(wildcard(node, context)?)),
            "element" => {
                let global = self.named_in(Kind::Element, (node, "ref"), context)?;
                return Ok(Term::Element(global.unwrap_or_else(|| {
                    let namespace = context.namespace_of_local(node, "elementFormDefault");
                    self.declare_element(node, namespace, context)
                })));
            }
            "group" => {
                let group = self.named_in(Kind::Group, (node, "ref"), context)?;
                // It stays an `xs:all`, so that an extension can add to it.
                let is_all =
                    |&it: &ParticleId| matches!(self.model.particles[it].term, Term::All(_));
                let join = if group.iter().any(is_all) {
                    Term::All
                } else {
                    Term::Sequence
                };
                return Ok(join(Vec::from_iter(group)));
            }
            "sequence" => Term::Sequence,
            "choice" => Term::Choice,
            _ => Term::All,
        };
        let mut members = Vec::new();
        for part in parts(node) {
            members.extend(self.particle(part, context)?);
        }
        Ok(join(members))
    }
}

/// Reads an `xs:any` or an `xs:anyAttribute`.
pub(super) fn wildcard(node: Node, context: Context) -> Result<Wildcard, Fault> {
    let processing = match token(node, "processContents") {
        Some("lax") => Processing::Lax,
        Some("skip") => Processing::Skip,
        _ => Processing::Strict,
    };
    let mut wildcard = Wildcard::any(processing);
    match token(node, "namespace") {
        None | Some("##any") => {}
        Some("##other") => wildcard.namespaces = vec![context.namespace.into(), "".into()],
        Some(list) => {
            let namespace = |word| match word {
                "##targetNamespace" => Ok(Arc::from(context.namespace)),
                "##local" => Ok(Arc::from("")),
                _ if !str::starts_with(word, "##") => Ok(Arc::from(word)),
                _ => Err(fault_in(
                    node,
                    "namespace",
                    "write ##any, ##other, or a list of namespaces, ##targetNamespace and ##local",
                )),
            };
            let words = list.split_ascii_whitespace();
            wildcard.namespaces = words.map(namespace).collect::<Result<_, _>>()?;
            wildcard.is_negated = false;
        }
    }
    Ok(wildcard)
}
