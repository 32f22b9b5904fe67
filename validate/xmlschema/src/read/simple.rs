//! Simple types and their facets.

use std::sync::Arc;

use corpus_finding::Code;
use corpus_relaxng::typed::{InSchema, UNBOUNDED, quoted};
use corpus_xml::{Node, ns};
use corpus_xsd::{Datatype, Regex, RegexError};

use super::definitions::Kind;
use super::particles::count;
use super::{Context, Reader, fault_at, fault_in, required};
use crate::model::{
    ANY_SIMPLE_TYPE, ANY_TYPE, Attributes, BUILT_IN, Content, Methods, Name, Processing, Simple,
    SimpleId, Type, TypeId, Variety, Wildcard,
};
use crate::syntax::{parts, parts_named};
use crate::{Fault, too_large};

/// Unions of unions can double at each level, and a value is tried against every member.
const MOST_MEMBERS: usize = 1000;

impl Simple {
    fn new(datatype: Datatype, variety: Variety) -> Simple {
        Simple {
            has_id_kind: datatype.has_id_kind(),
            datatype: Arc::new(datatype),
            variety,
            listed: Vec::new(),
            has_pattern: false,
            assertions: Vec::new(),
            has_assertions: false,
            size: 1,
        }
    }
}

impl<'d> Reader<'d> {
    pub(super) fn add_built_in_types(&mut self) {
        let any_type = Type {
            is_complex: true,
            // `patterns` gives it its children.
            content: Content::Mixed(None),
            attributes: Attributes {
                uses: Vec::new(),
                wildcard: Some(Wildcard::any(Processing::Lax)),
            },
            ..Type::default()
        };
        self.add_built_in("anyType", any_type);
        let atomic = |name| Datatype::of_xml_schema(name).ok();
        self.add_built_in_simple("anySimpleType", ANY_TYPE, atomic("string"));
        let nothing = Datatype::union(Vec::new());
        self.add_built_in_simple("error", ANY_SIMPLE_TYPE, Some(nothing));
        for (base, names) in BUILT_IN {
            let base = self.model.global_types.get(ns::XSD, base);
            for name in *names {
                self.add_built_in_simple(name, base.unwrap_or(ANY_TYPE), atomic(name));
            }
        }
    }

    fn add_built_in_simple(&mut self, name: &str, base: TypeId, datatype: Option<Datatype>) {
        let simple = datatype.map(|it| self.add_simple(Simple::new(it, Variety::Atomic)));
        let built_in = Type {
            base,
            derivation: Methods::RESTRICTION,
            content: simple.map_or(Content::Empty, Content::Simple),
            ..Type::default()
        };
        self.add_built_in(name, built_in);
    }

    fn add_built_in(&mut self, name: &str, mut built_in: Type) {
        built_in.name = Some(Name::new(ns::XSD, name));
        let model = &mut self.model;
        model
            .global_types
            .insert((ns::XSD, name), model.types.len());
        model.types.push(built_in);
    }

    fn add_simple(&mut self, simple: Simple) -> SimpleId {
        self.model.simples.push(simple);
        self.model.simples.len() - 1
    }

    /// What an `xs:simpleType` says, without its name.
    pub(super) fn simple_type(
        &mut self,
        node: Node<'d>,
        context: Context<'d>,
    ) -> Result<Type, Fault> {
        let body = required(parts(node).next(), node)?;
        let (base, simple) = match body.local_name() {
            "restriction" => {
                let base = self.simple_type_in(body, "base", context)?;
                let base = base.unwrap_or(ANY_SIMPLE_TYPE);
                self.check_may_derive(base, Methods::RESTRICTION, body)?;
                (base, self.restrict(self.simple_of(base), body, context)?)
            }
            "list" => (ANY_SIMPLE_TYPE, self.list(body, context)?),
            _ => (ANY_SIMPLE_TYPE, self.union(body, context)?),
        };
        Ok(Type {
            base,
            derivation: Methods::RESTRICTION,
            content: Content::Simple(simple),
            ..Type::default()
        })
    }

    /// The values of a type that is known to be simple.
    pub(super) fn simple_of(&self, simple_type: TypeId) -> SimpleId {
        self.model.types[simple_type].simple().unwrap_or_default()
    }

    /// The simple type that `attribute` of `node` names, or that is written inside it.
    pub(super) fn simple_type_in(
        &mut self,
        node: Node<'d>,
        attribute: &str,
        context: Context<'d>,
    ) -> Result<Option<TypeId>, Fault> {
        let found = self.type_in(node, attribute, context)?;
        found
            .map(|it| self.only_simple(it, node, attribute))
            .transpose()
    }

    fn only_simple(&self, found: TypeId, node: Node, attribute: &str) -> Result<TypeId, Fault> {
        if self.model.types[found].is_complex {
            let message = format!(
                "xs:{} needs a simple type here, and not a complex one",
                node.local_name()
            );
            return Err(fault_in(node, attribute, message));
        }
        Ok(found)
    }

    fn list(&mut self, node: Node<'d>, context: Context<'d>) -> Result<SimpleId, Fault> {
        let item_type = self.simple_type_in(node, "itemType", context)?;
        let item_type = item_type.unwrap_or(ANY_SIMPLE_TYPE);
        self.check_may_derive(item_type, Methods::LIST, node)?;
        let item = self.simple_of(item_type);
        let inner = &self.model.simples[item];
        if matches!(inner.variety, Variety::List { .. }) {
            return Err(fault_at(node, "the items of a list cannot be lists"));
        }
        let variety = Variety::List {
            item,
            least: 0,
            most: UNBOUNDED,
        };
        Ok(self.add_simple(Simple {
            has_assertions: inner.has_assertions,
            size: inner.size + 1,
            ..Simple::new(Datatype::list(inner.datatype.clone()), variety)
        }))
    }

    fn union(&mut self, node: Node<'d>, context: Context<'d>) -> Result<SimpleId, Fault> {
        let mut members = Vec::new();
        let names = node.attribute("memberTypes").unwrap_or_default();
        for name in names.split_ascii_whitespace() {
            let member = self.resolve(Kind::Type, name, (node, "memberTypes"), context)?;
            self.check_may_derive(member, Methods::UNION, node)?;
            members.push(self.only_simple(member, node, "memberTypes")?);
        }
        for part in parts(node) {
            members.push(self.nested(part, |reader| reader.any_type(part, context))?);
        }
        let simples = members.iter();
        let simples = simples.map(|&it| &self.model.simples[self.simple_of(it)]);
        let size = 1 + simples.clone().map(|it| it.size).sum::<usize>();
        if size > MOST_MEMBERS {
            return Err(too_large("union-members", MOST_MEMBERS, node.anchor()));
        }
        let datatype = Datatype::union(simples.clone().map(|it| it.datatype.clone()).collect());
        Ok(self.add_simple(Simple {
            has_assertions: simples.clone().any(|it| it.has_assertions),
            size,
            ..Simple::new(datatype, Variety::Union(members))
        }))
    }

    /// `base` with the facets in `node`, an `xs:restriction`.
    pub(super) fn restrict(
        &mut self,
        base: SimpleId,
        node: Node<'d>,
        context: Context<'d>,
    ) -> Result<SimpleId, Fault> {
        let is_facet = |part: &Node| part.attribute("value").is_some();
        let facets = Vec::from_iter(parts(node).filter(is_facet));
        let assertions = Vec::from_iter(parts_named(node, "assertion"));
        if facets.is_empty() && assertions.is_empty() {
            return Ok(base);
        }
        let mut simple = self.model.simples[base].clone();
        self.charge(simple.listed.len() + simple.assertions.len(), node)?;
        let named = |local| {
            facets
                .iter()
                .copied()
                .filter(move |it| it.local_name() == local)
        };
        let patterns = Vec::from_iter(named("pattern"));
        let mut datatype = self.with_patterns(base, &patterns)?;
        simple.has_pattern |= !patterns.is_empty();
        let (mut keys, mut listed) = (Vec::new(), Vec::new());
        for value in named("enumeration").filter_map(|it| it.attribute_node("", "value")) {
            let Some(key) = simple.datatype.key(value.value(), &InSchema(value)) else {
                let (text, wanted) = (quoted(value.value()), simple.datatype.describe());
                return Err(fault_at(value, format!("the value {text} is not {wanted}")));
            };
            keys.push(key.into_owned());
            listed.push(context.origin(value));
        }
        for &facet in &facets {
            add_facet(&mut datatype, &mut simple.variety, facet)
                .map_err(|message| fault_in(facet, "value", message))?;
        }
        if !listed.is_empty() {
            datatype.add_enumeration(keys);
            simple.listed = listed;
        }
        for assertion in assertions {
            simple.assertions.push(self.test(assertion, context)?);
            simple.has_assertions = true;
        }
        simple.datatype = Arc::new(datatype);
        Ok(self.add_simple(simple))
    }

    /// The datatype of `base`, whose values must also match one of the `patterns`.
    fn with_patterns(&mut self, base: SimpleId, patterns: &[Node]) -> Result<Datatype, Fault> {
        let mut datatype = Datatype::clone(&self.model.simples[base].datatype);
        let Some(&first) = patterns.first() else {
            return Ok(datatype);
        };
        let text = |pattern: &Node| pattern.attribute("value").unwrap_or_default().to_owned();
        let key = (base, Vec::from_iter(patterns.iter().map(text)).join("|"));
        if let Some(known) = self.patterns.get(&key) {
            return Ok(known.clone());
        }
        // An escape can stand for a large table of characters.
        self.charge(100 * key.1.matches('\\').count(), first)?;
        if patterns.len() > 1 {
            for pattern in patterns {
                Regex::schema(&text(pattern), self.limits)
                    .map_err(|error| regex_fault(*pattern, &error))?;
            }
        }
        datatype
            .add_pattern(&key.1, self.limits)
            .and_then(|size| Regex::charge(&mut self.regex_total, size, self.limits))
            .map_err(|error| regex_fault(first, &error))?;
        self.patterns.insert(key, datatype.clone());
        Ok(datatype)
    }
}

fn add_facet(datatype: &mut Datatype, variety: &mut Variety, facet: Node) -> Result<(), String> {
    let (name, value) = (
        facet.local_name(),
        facet.attribute("value").unwrap_or_default(),
    );
    match name {
        "pattern" | "enumeration" => return Ok(()),
        "whiteSpace" => return datatype.set_white_space(value),
        _ => datatype.add_facet(name, value)?,
    }
    if let Variety::List { least, most, .. } = variety {
        if name != "maxLength" {
            *least = count(value).max(*least);
        }
        if name != "minLength" {
            *most = count(value).min(*most);
        }
        if least > most {
            return Err("no list can have this length and the others that the type needs".into());
        }
    }
    Ok(())
}

fn regex_fault(pattern: Node, error: &RegexError) -> Fault {
    let mut fault = fault_in(
        pattern,
        "value",
        format!("the pattern cannot be used: {error}"),
    );
    if matches!(error, RegexError::TooLarge(_)) {
        *fault = fault.with_code(Code::SchemaLimit);
    }
    fault
}
