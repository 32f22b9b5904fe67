//! The names of the grammar's patterns, and which of them have yet to be defined.

use std::collections::VecDeque;
use std::rc::Rc;

use corpus_xml::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Writer;
use super::patterns::reference;
use crate::inheritance::{Attribute, names_attribute, split_pattern_name};
use crate::markup::{split_name, trimmed};
use crate::tree::Element;
use crate::unify::{Customization, Kind, Spec, SpecId, Specs};

/// How the members of a model class are put together.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Expansion {
    Alternation,
    Sequence,
    SequenceOptional,
    SequenceOptionalRepeatable,
    SequenceRepeatable,
}

impl Expansion {
    const NAMED: [(&'static str, Expansion); 5] = [
        ("alternation", Expansion::Alternation),
        ("sequence", Expansion::Sequence),
        ("sequenceOptional", Expansion::SequenceOptional),
        (
            "sequenceOptionalRepeatable",
            Expansion::SequenceOptionalRepeatable,
        ),
        ("sequenceRepeatable", Expansion::SequenceRepeatable),
    ];

    pub fn parse(name: &str) -> Option<Expansion> {
        Self::NAMED
            .iter()
            .find(|(known, _)| *known == name)
            .map(|(_, expansion)| *expansion)
    }

    fn suffix(self) -> String {
        let named = Self::NAMED
            .iter()
            .find(|(_, known)| *known == self && self != Expansion::Alternation);
        named
            .map(|(name, _)| format!("_{name}"))
            .unwrap_or_default()
    }
}

/// Something that has a named pattern.
#[derive(Clone)]
pub enum Symbol<'a> {
    /// An element, macro or datatype.
    Spec(SpecId),
    /// A datatype of the source that the schema uses without including it.
    Borrowed(&'a Spec<'a>),
    Members(SpecId, Expansion),
    Attributes(SpecId),
    /// One attribute of a class.
    Attribute(Rc<Attribute<'a>>),
}

#[derive(PartialEq, Eq, Hash)]
enum Identity<'a> {
    Spec(SpecId),
    Borrowed(&'a str),
    Members(SpecId, Expansion),
    Attribute(SpecId, Node<'a>),
}

impl<'a> Symbol<'a> {
    /// What a plain reference to a specification means.
    pub fn of(id: SpecId, kind: Kind) -> Self {
        match kind {
            Kind::ModelClass => Symbol::Members(id, Expansion::Alternation),
            Kind::AttributeClass => Symbol::Attributes(id),
            Kind::Element | Kind::Macro | Kind::Datatype => Symbol::Spec(id),
        }
    }

    pub fn spec(&self, specs: &'a Specs<'a>) -> Option<&'a Spec<'a>> {
        match self {
            Symbol::Spec(id) | Symbol::Members(id, _) | Symbol::Attributes(id) => specs.get(*id),
            Symbol::Borrowed(spec) => Some(spec),
            Symbol::Attribute(attribute) => specs.get(attribute.owner),
        }
    }

    fn identity(&self) -> Identity<'a> {
        match self {
            Symbol::Spec(id) | Symbol::Attributes(id) => Identity::Spec(*id),
            Symbol::Borrowed(spec) => Identity::Borrowed(spec.ident),
            Symbol::Members(id, expansion) => Identity::Members(*id, *expansion),
            Symbol::Attribute(attribute) => {
                Identity::Attribute(attribute.owner, attribute.layers.latest())
            }
        }
    }

    fn suffix(&self) -> String {
        match self {
            Symbol::Spec(_) | Symbol::Borrowed(_) => String::new(),
            Symbol::Members(_, expansion) => expansion.suffix(),
            Symbol::Attributes(_) => ".attributes".to_owned(),
            Symbol::Attribute(attribute) => {
                format!(".attribute.{}", attribute.ident().replace(':', ""))
            }
        }
    }
}

pub struct Names<'a> {
    specs: &'a Specs<'a>,
    prefix: &'a str,
    /// The specifications by their names with prefixes.
    by_full_name: FxHashMap<String, SpecId>,
    given: FxHashMap<Identity<'a>, String>,
    /// Each name in use, with the last number that was appended to it to make another.
    taken: FxHashMap<String, usize>,
    undefined: VecDeque<(String, Symbol<'a>)>,
}

impl<'a> Names<'a> {
    pub fn new(customization: &'a Customization<'a>, external: FxHashSet<String>) -> Self {
        let mut names = Names {
            specs: &customization.specs,
            prefix: trimmed(customization.schema_spec, "prefix").unwrap_or_default(),
            by_full_name: FxHashMap::default(),
            given: FxHashMap::default(),
            taken: external.into_iter().map(|name| (name, 1)).collect(),
            undefined: VecDeque::new(),
        };
        for (id, spec) in customization.specs.iter() {
            let name = names.full_name(spec);
            names.by_full_name.entry(name).or_insert(id);
        }
        names
    }

    /// The name of the symbol's pattern, which will then be defined.
    pub fn request(&mut self, symbol: Symbol<'a>) -> String {
        let identity = symbol.identity();
        if let Some(name) = self.given.get(&identity) {
            return name.clone();
        }
        let stem = symbol
            .spec(self.specs)
            .map(|spec| self.full_name(spec))
            .unwrap_or_default();
        let name = self.unused(stem + &symbol.suffix());
        self.given.insert(identity, name.clone());
        self.undefined.push_back((name.clone(), symbol));
        name
    }

    /// A name for a pattern that the ODD cannot refer to.
    pub fn invent(&mut self, stem: &str) -> String {
        self.unused(format!("{}{stem}", self.prefix))
    }

    pub fn next_undefined(&mut self) -> Option<(String, Symbol<'a>)> {
        self.undefined.pop_front()
    }

    fn full_name(&self, spec: &Spec) -> String {
        let prefix = spec.layers.attribute("prefix").unwrap_or(self.prefix);
        format!("{prefix}{}", split_name(spec.ident).1)
    }

    fn unused(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        while self.taken.contains_key(&name) {
            let number = self.taken.entry(wanted.clone()).or_default();
            *number += 1;
            name = format!("{wanted}_{number}");
        }
        self.taken.insert(name.clone(), 1);
        name
    }
}

impl<'a> Writer<'a> {
    /// A reference to the pattern that the ODD calls `name`. With `auto_prefix` it is first
    /// looked for among the specifications, without it first in the external modules.
    pub fn named_pattern(
        &mut self,
        name: &str,
        auto_prefix: bool,
        origin: Node<'a>,
    ) -> Option<Element<'a>> {
        let is_external = self.modules.defines(name);
        let by_ident = || self.symbol(name, |ident| self.specs.find(ident));
        let symbol = match (auto_prefix, is_external) {
            (true, _) => by_ident().or_else(|| self.symbol_with_full_name(name)),
            (false, true) => None,
            (false, false) => self.symbol_with_full_name(name).or_else(by_ident),
        };
        match symbol {
            Some(symbol) => Some(self.refer(symbol)),
            None => is_external.then(|| reference(name.to_owned()).at(origin)),
        }
    }

    pub fn symbol_with_full_name(&self, name: &str) -> Option<Symbol<'a>> {
        self.symbol(name, |full_name| {
            self.names.by_full_name.get(full_name).copied()
        })
    }

    /// Reads a pattern name by the TEI's conventions, finding its specification with `find`.
    fn symbol(&self, name: &str, find: impl Fn(&str) -> Option<SpecId>) -> Option<Symbol<'a>> {
        if let Some(id) = find(name) {
            return Some(Symbol::of(id, self.specs.kind(id)?));
        }
        let find_kind = |name, kind| find(name).filter(|&id| self.specs.kind(id) == Some(kind));
        if let Some((class, wanted)) = split_pattern_name(name) {
            let class = find_kind(class, Kind::AttributeClass)?;
            let Some(wanted) = wanted else {
                return Some(Symbol::Attributes(class));
            };
            let attribute = self
                .model
                .inheritance
                .all(class)
                .iter()
                .find(|attribute| names_attribute(wanted, attribute.ident()))?;
            return Some(Symbol::Attribute(attribute.clone()));
        }
        let (class, suffix) = name.rsplit_once('_')?;
        Some(Symbol::Members(
            find_kind(class, Kind::ModelClass)?,
            Expansion::parse(suffix)?,
        ))
    }
}

/// The `ident` in a pattern name such as `model.pLike_sequence` or `att.typed.attributes`.
pub fn ident_in(name: &str) -> &str {
    let expanded = name
        .rsplit_once('_')
        .filter(|(_, suffix)| Expansion::parse(suffix).is_some());
    expanded
        .map(|(class, _)| class)
        .or(split_pattern_name(name).map(|(class, _)| class))
        .unwrap_or(name)
}
