//! `dataRef`, and the restrictions that it puts on a datatype.
//!
//! RELAX NG can restrict only a type of XML Schema, and not a named pattern. So a datatype of the
//! TEI that is restricted is written out in place, with the restriction on each type in it.

use corpus_convert::with_escaped_hyphens;
use corpus_xml::{Node, ns};
use corpus_xsd::{Datatype, Regex};

use super::Writer;
use super::external::shell;
use super::patterns::rng;
use crate::markup::{children, ident, key, schema_type, tei_name, trimmed};
use crate::tree::Element;
use crate::unify::{Content, Kind, Spec};

/// A `restriction` or a `dataFacet`.
#[derive(Clone, Copy)]
pub struct Facet<'a> {
    name: &'a str,
    value: &'a str,
    origin: Node<'a>,
}

impl<'a> Facet<'a> {
    fn all_of(reference: Node<'a>) -> Vec<Self> {
        let restriction = reference.attribute("restriction").map(|value| Facet {
            name: "pattern",
            value,
            origin: reference,
        });
        let facets = children(reference, "dataFacet").map(|origin| Facet {
            name: trimmed(origin, "name").unwrap_or_default(),
            value: origin.attribute("value").unwrap_or_default(),
            origin,
        });
        restriction.into_iter().chain(facets).collect()
    }

    fn parameter(self) -> Element<'a> {
        rng("param")
            .at(self.origin)
            .attribute("name", self.name)
            .text(self.value)
    }
}

impl<'a> Writer<'a> {
    pub fn data_reference(&mut self, node: Node<'a>) -> Option<Element<'a>> {
        let facets = Facet::all_of(node);
        for facet in facets.iter().filter(|facet| facet.name == "pattern") {
            self.warn_of_bare_hyphen(facet);
        }
        let pointer = trimmed(node, "ref");
        if pointer.is_some() {
            self.problems.warn(
                node,
                "corpus checks this datatype, but the TEI Stylesheets ignore @ref; name one of \
                 the TEI with @key or one of XML Schema with @name",
            );
        }
        let name = match (schema_type(node), pointer) {
            (Some(name), _) if Datatype::named(name).is_err() && self.datatype(name).is_some() => {
                self.problems.warn(
                    node,
                    format!(
                        "\"{name}\" is not a type of XML Schema; corpus reads @name as @key, but \
                         the TEI Stylesheets make a schema that cannot be used; write key=\"{name}\""
                    ),
                );
                name
            }
            (Some(name), _) => return Some(self.schema_data(name, &facets, node)),
            (None, Some(pointer)) => self.datatype_at(pointer, node)?,
            (None, None) => key(node),
        };
        let outer = self.facets.len();
        if !facets.is_empty() {
            self.restrict(name, facets, node);
        }
        let pattern = self.reference_by_name(name, true, node);
        self.facets.truncate(outer);
        pattern
    }

    fn schema_data(&self, name: &'a str, own: &[Facet<'a>], node: Node<'a>) -> Element<'a> {
        if node.attribute("restriction").is_some() && own.len() > 1 {
            self.problems.warn(
                node,
                "corpus checks both @restriction and <dataFacet>, but the TEI Stylesheets ignore \
                 @restriction here; write it as <dataFacet name=\"pattern\">",
            );
        }
        rng("data")
            .at(node)
            .attribute("type", name)
            .children(own.iter().map(|facet| facet.parameter()))
            .children(self.outer_parameters(name, own))
    }

    /// Puts `facets` in force for the datatype `name`.
    fn restrict(&mut self, name: &str, mut facets: Vec<Facet<'a>>, node: Node<'a>) {
        let is_passed_on =
            children(node, "dataFacet").next().is_none() && self.is_unrestricted_type(name);
        if !is_passed_on {
            // An ODD that the Stylesheets can use must not become unusable here.
            facets.retain(|facet| self.is_usable(facet));
        }
        if !is_passed_on && !facets.is_empty() {
            self.problems.warn(
                node,
                format!(
                    "corpus checks this restriction of \"{name}\", but the TEI Stylesheets ignore \
                     it; restrict a type of XML Schema instead, as in <dataRef name=\"token\" \
                     restriction=\"…\"/>"
                ),
            );
        }
        self.facets.extend(facets);
    }

    /// Whether the datatype is just another name for a type of XML Schema.
    fn is_unrestricted_type(&self, name: &str) -> bool {
        let model = self
            .datatype(name)
            .and_then(|spec| Content::of(spec, self.problems).model);
        model.is_some_and(|model| {
            model.child_elements().all(|part| {
                tei_name(part) == "dataRef"
                    && part.attribute("name").is_some()
                    && Facet::all_of(part).is_empty()
            })
        })
    }

    fn warn_of_bare_hyphen(&self, facet: &Facet) {
        let escaped = with_escaped_hyphens(facet.value);
        if escaped != facet.value && Regex::schema(facet.value, self.model.loader.limits).is_ok() {
            self.problems.warn(
                facet.origin,
                format!(
                    "corpus accepts the \"-\" in this pattern, but Jing and oXygen refuse it in a \
                     schema from the TEI Stylesheets; write {escaped}"
                ),
            );
        }
    }

    fn is_usable(&self, facet: &Facet) -> bool {
        if facet.name != "pattern" {
            return true;
        }
        let Err(error) = Regex::schema(facet.value, self.model.loader.limits) else {
            return true;
        };
        self.problems.warn(
            facet.origin,
            format!("this restriction is not checked, because its pattern cannot be used: {error}"),
        );
        false
    }

    /// The facets in force that suit the type `name`, which has the facets `own` already.
    fn outer_parameters(&self, name: &str, own: &[Facet]) -> Vec<Element<'a>> {
        if self.facets.is_empty() {
            return Vec::new();
        }
        // A wrong type or a wrong facet of its own is reported when the grammar is loaded.
        let Ok(mut datatype) = Datatype::named(name) else {
            return Vec::new();
        };
        for facet in own {
            datatype.add_facet(facet.name, facet.value).ok();
        }
        let mut parameters = Vec::new();
        for facet in &self.facets {
            let budget = &self.model.loader.budget;
            if budget.spend_on_text(facet.value, facet.origin).is_err() {
                break;
            }
            if facet.name != "pattern"
                && let Err(reason) = datatype.add_facet(facet.name, facet.value)
            {
                self.problems.warn(
                    facet.origin,
                    format!("this <dataFacet> is not checked for values of type {name}: {reason}"),
                );
            } else {
                parameters.push(facet.parameter());
            }
        }
        parameters
    }

    /// Any text, as far as the facets in force and a list around it allow.
    pub fn text(&self, node: Node<'a>) -> Element<'a> {
        if self.facets.is_empty() && !self.is_in_list {
            return rng("text").at(node);
        }
        let name = if self.is_in_list { "token" } else { "string" };
        rng("data")
            .at(node)
            .attribute("type", name)
            .children(self.outer_parameters(name, &[]))
    }

    /// An `rng:data` with the facets in force.
    pub fn embedded_data(&mut self, node: Node<'a>) -> Option<Element<'a>> {
        let mut copies = |name| -> Option<Vec<Element<'a>>> {
            let parts = node.child_elements();
            parts
                .filter(|part| part.has_name(ns::RELAX_NG, name))
                .map(|part| self.modules.pattern(part).ok())
                .collect()
        };
        let (parameters, exceptions) = (copies("param")?, copies("except")?);
        let name = trimmed(node, "type").unwrap_or_default();
        Some(
            shell(node, "")
                .children(parameters)
                .children(self.outer_parameters(name, &[]))
                .children(exceptions),
        )
    }

    /// The type that listed values must have to meet the facets in force, if there are any.
    pub fn value_filter(&self) -> Option<Datatype> {
        let origin = self.facets.first()?.origin;
        let loader = self.model.loader;
        loader.budget.spend(64 * self.facets.len(), origin).ok()?;
        let mut datatype = Datatype::named("token").ok()?;
        for facet in &self.facets {
            let added = match facet.name {
                "pattern" => datatype
                    .add_pattern(facet.value, loader.limits)
                    .map(drop)
                    .map_err(|error| error.to_string()),
                name => datatype.add_facet(name, facet.value),
            };
            if let Err(reason) = added {
                self.problems.warn(
                    facet.origin,
                    format!("this restriction is not checked for listed values: {reason}"),
                );
            }
        }
        Some(datatype)
    }

    /// Whether the named pattern of `spec` would be wrong at the place that is being written.
    pub fn must_write_out(&self, spec: &Spec<'a>) -> bool {
        matches!(spec.kind, Kind::Datatype | Kind::Macro)
            && (!self.facets.is_empty() || self.is_in_list && self.is_unfit_for_list(spec))
    }

    /// A list can hold neither free text nor another list.
    fn is_unfit_for_list(&self, spec: &Spec<'a>) -> bool {
        let model = Content::of(spec, self.problems).model;
        model.into_iter().flat_map(Node::descendants).any(|part| {
            matches!(tei_name(part), "textNode" | "sequence") || part.has_name(ns::RELAX_NG, "text")
        })
    }

    /// The content of a datatype or macro, in the place of a reference to it.
    pub fn write_out(&mut self, spec: &'a Spec<'a>) -> Option<Element<'a>> {
        let origin = spec.layers.latest();
        self.model.loader.budget.spend(16, origin).ok()?;
        if let Some(start) = self
            .written_out
            .iter()
            .position(|it| it.ident == spec.ident)
        {
            let mut in_loop = self.written_out[start..].iter();
            let own = in_loop.find(|it| !self.problems.is_published(it.layers.latest()));
            let blamed = own.unwrap_or(&spec);
            let message = format!("\"{}\" refers to itself", blamed.ident);
            self.problems.invalid(blamed.layers.latest(), message);
            return None;
        }
        self.written_out.push(spec);
        let pattern = self.content_of(spec);
        self.written_out.pop();
        pattern
    }

    /// A datatype of the schema, or else of its sources.
    fn datatype(&self, name: &str) -> Option<&'a Spec<'a>> {
        let own = self.specs.find(name).and_then(|id| self.specs.get(id));
        own.or_else(|| self.model.customization.sources.find(name))
            .filter(|spec| spec.kind == Kind::Datatype)
    }

    /// The identifier of the `dataSpec` that `#…` names by its `xml:id` or its identifier.
    fn datatype_at(&self, pointer: &'a str, node: Node<'a>) -> Option<&'a str> {
        let found = pointer.strip_prefix('#').and_then(|name| {
            let target = node.document().element_by_id(name);
            let name = target
                .filter(|target| tei_name(*target) == "dataSpec")
                .map_or(name, ident);
            self.datatype(name).map(|_| name)
        });
        if found.is_none() {
            self.problems.unsupported(
                node,
                format!(
                    "the datatype \"{pointer}\" cannot be checked; name one of the TEI \
                     with @key or one of XML Schema with @name"
                ),
            );
        }
        found
    }
}
