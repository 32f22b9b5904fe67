//! Lets wildcards and elements with identifiers stand in one grammar.
//!
//! The names of an element and of its attribute alone must tell whether the attribute is an ID.
//! A wildcard for any element with any attributes breaks that rule if it matches an element that
//! has an ID elsewhere, and Jing then refuses the grammar. So such a wildcard is split. One part
//! no longer matches those elements. The other parts match only them, and give the attribute its
//! type. Together they allow the same elements as before.

use std::collections::{BTreeMap, BTreeSet};

use corpus_xml::{Document, DocumentBuilder, Node, ns};
use rustc_hash::FxHashMap;

use super::{Definitions, all, and_ancestors, open, open_copy, parts};
use crate::loader::Loader;
use crate::markup::{split_name, trimmed};
use crate::problems::Stopped;

/// A namespace and a local name.
type Name<'d> = (&'d str, &'d str);

/// Attributes, each with its type: ID, IDREF or IDREFS.
type Identifiers<'d> = BTreeMap<Name<'d>, &'d str>;

/// The elements that a wildcard matches, grouped by their identifiers.
type Clashes<'d> = BTreeMap<Identifiers<'d>, BTreeSet<Name<'d>>>;

pub fn reconcile(grammar: Document, loader: &Loader) -> Result<Document, Stopped> {
    Ok(split_wildcards(&grammar, loader)?.unwrap_or(grammar))
}

/// `None` if no wildcard has to be split.
fn split_wildcards(grammar: &Document, loader: &Loader) -> Result<Option<Document>, Stopped> {
    let (wildcards, named): (Vec<Node>, Vec<Node>) =
        all(grammar, "element").partition(|element| is_wildcard(*element));
    let mut matched = Vec::new();
    for element in named {
        // To compare names is much cheaper than to make a pattern.
        loader.budget.spend(wildcards.len() / 16, element)?;
        for name in names(element) {
            if wildcards.iter().any(|wildcard| matches(*wildcard, name)) {
                matched.push((name, element));
            }
        }
    }
    let Some(root) = grammar.root_element().filter(|_| !matched.is_empty()) else {
        return Ok(None);
    };
    let mut splitter = Splitter {
        definitions: Definitions::of(grammar),
        loader,
        clashes: FxHashMap::default(),
        builder: DocumentBuilder::new(grammar.uri()),
        depth: 0,
    };
    let mut identified: BTreeMap<Name, Identifiers> = BTreeMap::new();
    for (name, element) in matched {
        let identifiers = splitter.identifiers(element)?;
        identified.entry(name).or_default().extend(identifiers);
    }
    for wildcard in wildcards {
        splitter.find_clashes(wildcard, &identified)?;
    }
    if splitter.clashes.is_empty() {
        return Ok(None);
    }
    splitter.copy(root, &Identifiers::new())?;
    Ok(Some(splitter.builder.finish()))
}

struct Splitter<'d> {
    definitions: Definitions<'d>,
    loader: &'d Loader<'d>,
    clashes: FxHashMap<Node<'d>, Clashes<'d>>,
    builder: DocumentBuilder,
    depth: usize,
}

impl<'d> Splitter<'d> {
    fn attributes(&self, outer: Node<'d>) -> Result<Vec<Node<'d>>, Stopped> {
        let mut found = self.definitions.within(outer);
        self.loader.budget.spend(found.len() / 64, outer)?;
        found.retain(|node| node.local_name() == "attribute");
        Ok(found)
    }

    fn identifiers(&self, element: Node<'d>) -> Result<Identifiers<'d>, Stopped> {
        let mut identifiers = Identifiers::new();
        for attribute in self.attributes(element)? {
            let kind = self
                .definitions
                .within(attribute)
                .into_iter()
                .filter_map(|part| trimmed(part, "type"))
                .find(|kind| matches!(*kind, "ID" | "IDREF" | "IDREFS"));
            if let Some(kind) = kind {
                identifiers.extend(names(attribute).into_iter().map(|name| (name, kind)));
            }
        }
        Ok(identifiers)
    }

    fn find_clashes(
        &mut self,
        wildcard: Node<'d>,
        identified: &BTreeMap<Name<'d>, Identifiers<'d>>,
    ) -> Result<(), Stopped> {
        let attributes = self.attributes(wildcard)?;
        for (&name, identifiers) in identified {
            let mut allowed = identifiers.clone();
            allowed.retain(|name, _| attributes.iter().any(|it| matches(*it, *name)));
            if !allowed.is_empty() && matches(wildcard, name) {
                let clashes = self.clashes.entry(wildcard).or_default();
                clashes.entry(allowed).or_default().insert(name);
            }
        }
        Ok(())
    }

    /// Copies `node`, and gives the attributes in `typed` their types.
    fn copy(&mut self, node: Node<'d>, typed: &Identifiers<'d>) -> Result<(), Stopped> {
        if node.namespace() != ns::RELAX_NG {
            self.builder.copy(node);
            return Ok(());
        }
        let limit = self.loader.limits.schema_depth;
        if self.depth >= limit {
            return Err(self.loader.problems.too_deep(node, "patterns", limit));
        }
        self.loader.budget.spend(1, node)?;
        self.depth += 1;
        let is_typed = |attribute: Node| typed.keys().any(|name| matches(attribute, *name));
        match node.local_name() {
            "element" => self.element(node)?,
            "attribute" if is_typed(node) => self.attribute(node, typed)?,
            "ref" if !typed.is_empty() && self.attributes(node)?.into_iter().any(is_typed) => {
                self.write_out(node, typed)?
            }
            _ => self.copy_with_children(node, typed)?,
        }
        self.depth -= 1;
        Ok(())
    }

    fn copy_with_children(
        &mut self,
        node: Node<'d>,
        typed: &Identifiers<'d>,
    ) -> Result<(), Stopped> {
        open_copy(&mut self.builder, node);
        for child in node.children() {
            self.copy(child, typed)?;
        }
        self.builder.end_element();
        Ok(())
    }

    fn element(&mut self, element: Node<'d>) -> Result<(), Stopped> {
        let Some(clashes) = self.clashes.get(&element).cloned() else {
            return self.copy_with_children(element, &Identifiers::new());
        };
        open(&mut self.builder, "choice", element);
        let excepted: Vec<Name> = clashes.values().flatten().copied().collect();
        self.loader.budget.spend(2 * excepted.len(), element)?;
        self.copy_without(element, &excepted)?;
        for (identifiers, names) in &clashes {
            open_copy(&mut self.builder, element);
            open(&mut self.builder, "choice", element);
            names.iter().for_each(|name| self.name(*name, element));
            self.builder.end_element();
            for content in parts(element).skip(1) {
                self.copy(content, identifiers)?;
            }
            self.builder.end_element();
        }
        self.builder.end_element();
        Ok(())
    }

    fn attribute(&mut self, attribute: Node<'d>, typed: &Identifiers<'d>) -> Result<(), Stopped> {
        open(&mut self.builder, "choice", attribute);
        let mut own = typed.clone();
        own.retain(|name, _| matches(attribute, *name));
        if attribute.attribute("name").is_none() {
            self.copy_without(attribute, &own.keys().copied().collect::<Vec<_>>())?;
        }
        for (name, kind) in own {
            open(&mut self.builder, "attribute", attribute);
            self.name(name, attribute);
            open(&mut self.builder, "data", attribute);
            self.builder.attribute("", "type", kind);
            self.builder
                .attribute("", "datatypeLibrary", ns::XSD_DATATYPES);
            self.builder.end_element();
            self.builder.end_element();
        }
        self.builder.end_element();
        Ok(())
    }

    /// The definition in the place of a reference, since other elements share it as it is.
    fn write_out(&mut self, reference: Node<'d>, typed: &Identifiers<'d>) -> Result<(), Stopped> {
        let defines = self.definitions.targets(reference).to_vec();
        let is_interleaved = |define: &Node| trimmed(*define, "combine") == Some("interleave");
        let kind = if defines.iter().any(is_interleaved) {
            "interleave"
        } else {
            "choice"
        };
        open(&mut self.builder, kind, reference);
        for define in defines {
            open(&mut self.builder, "group", define);
            for setting in ["ns", "datatypeLibrary"] {
                self.builder
                    .attribute("", setting, inherited(define, setting));
            }
            parts(define).try_for_each(|part| self.copy(part, typed))?;
            self.builder.end_element();
        }
        self.builder.end_element();
        Ok(())
    }

    /// Copies an element or attribute so that it does not match `excepted`.
    fn copy_without(&mut self, node: Node<'d>, excepted: &[Name]) -> Result<(), Stopped> {
        let Some(class) = parts(node).next() else {
            return Ok(());
        };
        let is_used_up = !is_wildcard(node) && names(node).iter().all(|it| excepted.contains(it));
        if is_used_up {
            return Ok(());
        }
        open_copy(&mut self.builder, node);
        for child in node.children() {
            if child == class {
                self.class_without(class, excepted);
            } else {
                self.copy(child, &Identifiers::new())?;
            }
        }
        self.builder.end_element();
        Ok(())
    }

    fn class_without(&mut self, class: Node, excepted: &[Name]) {
        let mut own = excepted.to_vec();
        own.retain(|name| contains(class, *name));
        if own.is_empty() {
            return self.builder.copy(class);
        }
        if !has_wildcard(class) && listed(class).iter().all(|name| own.contains(name)) {
            return;
        }
        open_copy(&mut self.builder, class);
        if class.local_name() == "choice" {
            parts(class).for_each(|member| self.class_without(member, &own));
        } else {
            match parts(class).next() {
                Some(except) => {
                    open_copy(&mut self.builder, except);
                    parts(except).for_each(|member| self.builder.copy(member));
                }
                None => open(&mut self.builder, "except", class),
            }
            own.iter().for_each(|name| self.name(*name, class));
            self.builder.end_element();
        }
        self.builder.end_element();
    }

    fn name(&mut self, (namespace, local): Name, origin: Node) {
        open(&mut self.builder, "name", origin);
        self.builder.attribute("", "ns", namespace);
        self.builder.text(local);
        self.builder.end_element();
    }
}

/// The name class of an element or attribute that has no `name`.
fn class_of(declaration: Node<'_>) -> Option<Node<'_>> {
    match declaration.attribute("name") {
        Some(_) => None,
        None => parts(declaration).next(),
    }
}

fn is_wildcard(declaration: Node) -> bool {
    class_of(declaration).is_some_and(has_wildcard)
}

fn has_wildcard(class: Node) -> bool {
    match class.local_name() {
        "choice" => parts(class).any(has_wildcard),
        kind => matches!(kind, "anyName" | "nsName"),
    }
}

/// The names that an element or attribute spells out.
fn names(declaration: Node<'_>) -> Vec<Name<'_>> {
    let Some(name) = trimmed(declaration, "name") else {
        return class_of(declaration).map(listed).unwrap_or_default();
    };
    let namespace = match declaration.local_name() {
        "attribute" => declaration.attribute("ns").unwrap_or_default(),
        _ => inherited(declaration, "ns"),
    };
    vec![resolved(name, declaration, namespace)]
}

fn listed(class: Node<'_>) -> Vec<Name<'_>> {
    match (class.local_name(), class.first_child()) {
        ("choice", _) => parts(class).flat_map(listed).collect(),
        ("name", Some(text)) => vec![resolved(text.value().trim(), class, inherited(class, "ns"))],
        _ => Vec::new(),
    }
}

fn matches(declaration: Node, name: Name) -> bool {
    match class_of(declaration) {
        Some(class) => contains(class, name),
        None => names(declaration).contains(&name),
    }
}

fn contains(class: Node, name: Name) -> bool {
    let has_part_with_it = || parts(class).any(|part| contains(part, name));
    match class.local_name() {
        "anyName" => !has_part_with_it(),
        "nsName" => inherited(class, "ns") == name.0 && !has_part_with_it(),
        "choice" | "except" => has_part_with_it(),
        _ => listed(class).contains(&name),
    }
}

fn resolved<'d>(name: &'d str, holder: Node<'d>, default_namespace: &'d str) -> Name<'d> {
    match split_name(name) {
        (Some("xml"), local) => (ns::XML, local),
        (Some(prefix), local) => (holder.lookup_namespace(prefix).unwrap_or_default(), local),
        (None, local) => (default_namespace, local),
    }
}

fn inherited<'d>(node: Node<'d>, setting: &str) -> &'d str {
    and_ancestors(node)
        .find_map(|holder| holder.attribute(setting))
        .unwrap_or_default()
}
