//! Merges a customization with the specifications of its sources.

mod attributes;
mod constraints;
mod content;
mod declarations;
mod releases;
mod repeats;
mod replacements;
mod sources;
mod spec;
mod values;

use corpus_xml::{Document, FileReference, Node, ns};
use rustc_hash::FxHashMap;

pub use attributes::{AttributeDefinition, AttributeItem, AttributeList, AttributeName, Role};
pub use content::{Amendments, Content};
pub use releases::release_of;
pub use spec::{Kind, Spec, SpecId, Specs, declaration_around};
pub use values::{Openness, ValueList};

use crate::loader::Loader;
use crate::markup::{
    Layers, Mode, Selection, check_key, ident, is_in_example, key, key_attribute, split_name,
    tei_name, trimmed,
};
use crate::problems::{Problems, Stopped, WrongValue};
use attributes::{ReplacedAttributes, replaced_attributes};
use declarations::Declarations;
use sources::Sources;

/// A `schemaSpec` with all its references followed and all its changes made.
pub struct Customization<'a> {
    pub schema_spec: Node<'a>,
    pub specs: Specs<'a>,
    /// The `constraintDecl`s, and the `constraintSpec`s that belong to no specification.
    pub constraints: Vec<Node<'a>>,
    /// The `moduleRef`s that have a `url`.
    pub external_modules: Vec<Node<'a>>,
    pub sources: Sources<'a>,
    /// The namespace of the elements that name none.
    pub namespace: &'a str,
    pub documentation_language: &'a str,
}

impl<'a> Customization<'a> {
    /// The name of an attribute or value in documents, given that its `ident` is `default`.
    pub fn name_in_documents(&self, layers: &Layers<'a>, default: &'a str) -> &'a str {
        layers
            .alternative_name(trimmed(self.schema_spec, "targetLang"))
            .unwrap_or(default)
    }

    /// The namespace and the local name of an element in documents.
    pub fn element_name(&self, element: &Spec<'a>) -> (&'a str, &'a str) {
        let (_, local) = split_name(self.name_in_documents(&element.layers, element.ident));
        (element.namespace().unwrap_or(self.namespace), local)
    }

    /// The namespace and the local name of an attribute in documents.
    pub fn attribute_name(
        &self,
        name: AttributeName<'a>,
        layers: &Layers<'a>,
    ) -> AttributeName<'a> {
        let (_, local) = split_name(self.name_in_documents(layers, name.local));
        AttributeName { local, ..name }
    }

    /// Warns of a reference to `name` unless the schema merely leaves it out of its source.
    pub fn check_is_known(&self, name: &str, reference: Node, problems: &Problems) {
        if !problems.is_published(reference)
            && !self.specs.was_removed(name)
            && self.sources.find(name).is_none()
        {
            let attribute = ["key", "class"]
                .into_iter()
                .find(|attribute| reference.attribute(attribute).is_some())
                .unwrap_or("name");
            let specified = self.specs.iter().map(|(_, spec)| spec.ident);
            let value =
                problems.with_nearest(WrongValue::new(reference, attribute, name), specified);
            problems.warn_of_value(
                &value,
                format!("\"{name}\" is not specified anywhere, so this reference is left out"),
            );
        }
    }
}

/// Reads and unifies the ODD at `uri`.
pub fn customization<'a>(uri: &str, loader: &'a Loader<'a>) -> Result<Customization<'a>, Stopped> {
    let document = loader.load(&FileReference::first(uri), "the ODD")?;
    let schema_spec = wanted_schema_spec(document, loader)?;
    unify(
        schema_spec,
        Declarations::of(schema_spec, loader)?,
        Sources::new(uri),
        loader,
    )
}

fn wanted_schema_spec<'a>(document: &'a Document, loader: &Loader) -> Result<Node<'a>, Stopped> {
    let candidates: Vec<Node> = schema_specs(document).collect();
    let Some((&first, others)) = candidates.split_first() else {
        let root = document.root_element().unwrap_or(document.root());
        return Err(loader.problems.invalid(
            root,
            "this file has no <schemaSpec> in the TEI namespace, so it defines no schema",
        ));
    };
    let Some(wanted) = loader.wanted.ident else {
        for &ignored in others {
            loader
                .problems
                .warn(ignored, "only the first <schemaSpec> of an ODD is used");
        }
        return Ok(first);
    };
    let found = candidates.iter().find(|node| ident(**node) == wanted);
    found.copied().ok_or_else(|| {
        let idents: Vec<&str> = candidates.iter().map(|node| ident(*node)).collect();
        let message = format!(
            "no <schemaSpec> has ident=\"{wanted}\"; the ODD has \"{}\"",
            idents.join("\", \"")
        );
        loader.problems.invalid(first, message)
    })
}

/// The `schemaSpec`s of a document, leaving out those in examples.
pub fn schema_specs(document: &Document) -> impl Iterator<Item = Node<'_>> {
    document
        .root()
        .descendants()
        .filter(|node| node.has_name(ns::TEI, "schemaSpec"))
        .filter(|node| !is_in_example(*node))
}

fn unify<'a>(
    schema_spec: Node<'a>,
    declarations: Declarations<'a>,
    sources: Sources<'a>,
    loader: &'a Loader<'a>,
) -> Result<Customization<'a>, Stopped> {
    let documentation_language = (loader.wanted.language)
        .or_else(|| {
            trimmed(schema_spec, "docLang")?
                .split_ascii_whitespace()
                .next()
        })
        .or(schema_spec.language())
        .unwrap_or("en");
    let mut unifier = Unifier {
        is_compiled: declarations.references.is_empty()
            && sources::is_compiled(schema_spec, &declarations),
        loader,
        problems: loader.problems,
        result: Customization {
            schema_spec,
            specs: Specs::default(),
            constraints: Vec::new(),
            external_modules: declarations.external_modules,
            sources,
            namespace: trimmed(schema_spec, "ns").unwrap_or(ns::TEI),
            documentation_language,
        },
    };
    for reference in declarations.references {
        unifier.import(reference)?;
    }
    let mut specs = declarations.specs;
    specs.sort_by_cached_key(|node| Mode::of(*node, loader.problems));
    repeats::warn_of_conflicts(&specs, loader.problems);
    let mut changes: FxHashMap<&str, Vec<Node>> = FxHashMap::default();
    for &node in &specs {
        let nodes = changes.entry(ident(node)).or_default();
        nodes.extend(Some(node).filter(|node| trimmed(*node, "mode") == Some("change")));
    }
    let replaced: FxHashMap<&str, ReplacedAttributes> = changes
        .into_iter()
        .map(|(name, nodes)| (name, replaced_attributes(&nodes)))
        .collect();
    for node in specs {
        unifier.declare(node, &replaced[ident(node)]);
    }
    constraints::apply(
        &mut unifier.result.constraints,
        declarations.constraints,
        loader.problems,
    );
    Ok(unifier.result)
}

struct Unifier<'a> {
    /// Whether the modes of the specifications only tell how they came about.
    is_compiled: bool,
    loader: &'a Loader<'a>,
    problems: &'a Problems,
    result: Customization<'a>,
}

impl<'a> Unifier<'a> {
    /// Takes from the source what a `moduleRef`, `elementRef` or the like names.
    fn import(&mut self, reference: Node<'a>) -> Result<(), Stopped> {
        check_key(reference, false, self.problems);
        let holder = if reference.attribute("source").is_some() {
            reference
        } else {
            self.result.schema_spec
        };
        let source = self.result.sources.load(holder, self.loader)?;
        if tei_name(reference) == "moduleRef" {
            self.import_module(reference, &source);
        } else {
            self.import_one(reference, &source);
        }
        Ok(())
    }

    fn import_module(&mut self, reference: Node<'a>, source: &Specs<'a>) {
        let module = key(reference);
        let members: Vec<&Spec> = source
            .iter()
            .map(|(_, spec)| spec)
            .filter(|spec| *spec.module == *module)
            .collect();
        if members.is_empty() {
            let modules = source.iter().map(|(_, spec)| &*spec.module);
            let value = self.problems.with_nearest(
                WrongValue::new(reference, key_attribute(reference), module),
                modules,
            );
            self.problems.warn_of_value(
                &value,
                format!("the source has no module \"{module}\", or the module is empty"),
            );
            return;
        }
        let selection = Selection::of(reference);
        for name in selection.into_iter().flat_map(Selection::names) {
            if members.iter().all(|spec| spec.ident != name) {
                let list = if reference.attribute("include").is_some() {
                    "include"
                } else {
                    "except"
                };
                let mut value = WrongValue::new(reference, list, name);
                let mut message = format!("the module \"{module}\" has no element <{name}>");
                match source.find(name).and_then(|id| source.get(id)) {
                    Some(spec) => message += &format!("; it is in \"{}\"", spec.module),
                    None => {
                        value = self
                            .problems
                            .with_nearest(value, members.iter().map(|spec| spec.ident))
                    }
                }
                self.problems.warn_of_value(&value, message);
            }
        }
        for spec in members {
            if spec.kind != Kind::Element
                || selection.is_none_or(|selection| selection.admits(spec.ident))
            {
                self.result.specs.import(spec);
            }
        }
    }

    fn import_one(&mut self, reference: Node<'a>, source: &Specs<'a>) {
        let name = key(reference);
        let Some(spec) = source.find(name).and_then(|id| source.get(id)) else {
            let specified = source.iter().map(|(_, spec)| spec.ident);
            let value = WrongValue::new(reference, key_attribute(reference), name);
            let value = self.problems.with_nearest(value, specified);
            let message = format!(
                "<{}> names \"{name}\", which the source does not specify",
                reference.local_name()
            );
            if key_attribute(reference) == "key" {
                self.problems.invalid_value(&value, message);
            } else {
                self.problems.warn_of_value(&value, message);
            }
            return;
        };
        let id = self.result.specs.import(spec);
        if let (Some(selection), Some(class)) =
            (Selection::of(reference), self.result.specs.get_mut(id))
        {
            class.selection = Some(selection);
        }
    }

    /// Adds, replaces, changes or deletes one specification.
    fn declare(&mut self, node: Node<'a>, replaced: &ReplacedAttributes<'a>) {
        let mode = Mode::of(node, self.problems);
        let specs = &mut self.result.specs;
        let Some(existing) = specs.target_of(node, mode, self.result.namespace) else {
            return self.declare_absent(node, mode);
        };
        mode.check(true, node, || spec::subject(node), self.problems);
        match (mode, specs.get_mut(existing)) {
            (Mode::Delete, _) | (_, None) => specs.remove(existing),
            (Mode::Change, Some(spec)) => spec.change(node, replaced, self.problems),
            (Mode::Add | Mode::Replace, Some(spec)) => spec.replace(node, self.problems),
        }
    }

    fn declare_absent(&mut self, node: Node<'a>, mode: Mode) {
        let name = ident(node);
        if mode == Mode::Add || self.is_compiled && mode != Mode::Delete {
            let derived_module = format!("derived-module-{}", ident(self.result.schema_spec));
            self.result
                .specs
                .push(Spec::new(node, &derived_module, self.problems));
            return;
        }
        let mut value = WrongValue::new(node, "ident", name);
        let advice = match self.result.sources.find(name) {
            // The ODD does not want it, and does not have it.
            Some(_) if mode == Mode::Delete => return,
            Some(spec) => format!("; include it from the module \"{}\"", spec.module),
            None => {
                value = self
                    .problems
                    .with_nearest(value, self.result.specs.iter().map(|(_, spec)| spec.ident));
                String::new()
            }
        };
        let mode = trimmed(node, "mode").unwrap_or_default();
        let subject = spec::subject(node);
        self.problems.warn_of_value(
            &value,
            format!("{subject} is not in the schema, so mode=\"{mode}\" has no effect{advice}"),
        );
    }
}
