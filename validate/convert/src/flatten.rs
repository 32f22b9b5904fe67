//! Makes one document of the files of a grammar.

use std::sync::Arc;

use corpus_relaxng::INHERITED_NAMESPACE;
use corpus_xml::{Document, DocumentBuilder, Node, NodeKind, ns, uri};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::markup::{is_part, is_schematron, parts, trimmed};
use crate::{GENERATED_MARK, STAMP_MARK};

/// The grammar in the first of `files`, with what it includes or refers to in its place.
pub fn flatten(files: &[Arc<Document>]) -> Document {
    let roots = files.iter().filter_map(|file| file.root_element());
    let mut copier = Copier {
        builder: DocumentBuilder::new(files.first().map_or("", |file| file.uri())),
        roots: roots.clone().map(|it| (it.document().uri(), it)).collect(),
        copied_rules: FxHashSet::default(),
    };
    if let Some(root) = roots.into_iter().next() {
        if root.local_name() == "grammar" {
            copier.copy(root, Context::default(), &[]);
        } else {
            for kind in ["grammar", "start"] {
                let builder = &mut copier.builder;
                builder.start_element(ns::RELAX_NG, kind, root.location());
                builder.declare_namespace("", ns::RELAX_NG);
            }
            copier.copy(root, Context::default(), &[]);
        }
    }
    copier.builder.finish()
}

#[derive(Clone, Copy, Default)]
struct Context<'d> {
    namespace: &'d str,
    /// The namespace that the whole file inherits.
    file_namespace: &'d str,
    /// Whether an included file begins here, which inherits no datatype library.
    is_included: bool,
    /// Whether that file is a grammar whose definitions join those around it.
    is_merged: bool,
}

struct Copier<'d> {
    builder: DocumentBuilder,
    roots: FxHashMap<&'d str, Node<'d>>,
    /// The rules of a file count once, however often it is included.
    copied_rules: FxHashSet<Node<'d>>,
}

impl<'d> Copier<'d> {
    /// `replaced` are the definitions that the includes around `node` give anew. The start has no name.
    fn copy(&mut self, node: Node<'d>, outer: Context<'d>, replaced: &[&'d str]) {
        let kind = node.local_name();
        if matches!(kind, "define" | "start") && replaced.contains(&trimmed(node, "name")) {
            // Validators run the rules of a definition even if it is replaced.
            return outermost_rules(node).for_each(|rule| self.annotation(rule));
        }
        let namespace = match node.attribute("ns") {
            Some(INHERITED_NAMESPACE) => outer.file_namespace,
            written => written.unwrap_or(outer.namespace),
        };
        let context = Context {
            namespace,
            file_namespace: outer.file_namespace,
            ..Context::default()
        };
        let new_kind = match kind {
            "grammar" if outer.is_merged => "div",
            "include" => "div",
            "externalRef" => "group",
            _ => kind,
        };
        self.open(node, new_kind, namespace);
        if outer.is_included && node.attribute("datatypeLibrary").is_none() {
            self.builder.attribute("", "datatypeLibrary", "");
        }
        if kind == "grammar" && node.document().root_element() == Some(node) {
            // A licence usually stands before the root element.
            let before = node.document().root().children();
            before.for_each(|sibling| self.comment(sibling));
        }
        let replaced = if new_kind == "div" { replaced } else { &[] };
        if matches!(kind, "include" | "externalRef") {
            self.referenced_file(node, namespace, replaced);
        }
        for child in node.children() {
            if is_part(child) {
                self.copy(child, context, replaced);
            } else if child.is_element() {
                self.annotation(child);
            } else if !matches!(kind, "name" | "value" | "param") {
                self.comment(child);
            }
        }
        if matches!(kind, "name" | "value" | "param") {
            self.builder.text(&node.string_value());
        }
        self.builder.end_element();
    }

    fn open(&mut self, node: Node<'d>, kind: &str, namespace: &str) {
        let name = match node.name().map_or("", |name| name.prefix()) {
            "" => kind.to_owned(),
            prefix => format!("{prefix}:{kind}"),
        };
        let builder = &mut self.builder;
        builder.start_element(ns::RELAX_NG, &name, node.location());
        for (prefix, namespace) in node.namespaces() {
            builder.declare_namespace(prefix, namespace);
        }
        for attribute in node.attributes() {
            match (attribute.namespace(), attribute.local_name()) {
                ("", "ns") => builder.attribute("", "ns", namespace),
                ("", "href") | (ns::XML, "base") => {}
                _ => builder.copy(attribute),
            }
        }
    }

    fn referenced_file(&mut self, reference: Node<'d>, namespace: &'d str, replaced: &[&'d str]) {
        let target = uri::resolve(&reference.base_uri(), trimmed(reference, "href"));
        let Some(&root) = self.roots.get(target.as_str()) else {
            return;
        };
        let context = Context {
            namespace,
            file_namespace: namespace,
            is_included: true,
            is_merged: reference.local_name() == "include",
        };
        let mut replaced = replaced.to_vec();
        let mut pending: Vec<Node> = parts(reference).collect();
        while let Some(node) = pending.pop() {
            match node.local_name() {
                "div" => pending.extend(parts(node)),
                _ => replaced.push(trimmed(node, "name")),
            }
        }
        self.copy(root, context, &replaced);
    }

    fn annotation(&mut self, node: Node<'d>) {
        if !is_rule_markup(node) || self.copied_rules.insert(node) {
            self.builder.copy(node);
        }
    }

    /// Copies a comment, unless it tells how another file was generated.
    fn comment(&mut self, node: Node) {
        let is_notice = [GENERATED_MARK, STAMP_MARK]
            .iter()
            .any(|it| node.value().contains(it));
        if node.kind() == NodeKind::Comment && !is_notice {
            self.builder.comment(node.value());
        }
    }
}

fn is_rule_markup(node: Node) -> bool {
    is_schematron(node) || matches!(node.namespace(), ns::XSLT | ns::QUICK_FIXES)
}

/// The Schematron in `outer`, and the XSLT and the fixes that go with it. Examples are left out.
fn outermost_rules(outer: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let mut skipped_until = 0;
    outer.descendants().filter(move |node| {
        if !node.is_element() || node.id().index() < skipped_until {
            return false;
        }
        if is_rule_markup(*node) || node.namespace() == ns::TEI_EXAMPLES {
            skipped_until = node.subtree_end();
        }
        is_rule_markup(*node)
    })
}

/// The rules in `grammar` as a Schematron schema.
pub fn embedded_rules(grammar: &Document) -> Document {
    let root = grammar.root();
    let mut members = Vec::new();
    for node in outermost_rules(root) {
        match node.local_name() {
            "schema" => members.extend(node.child_elements()),
            _ => members.push(node),
        }
    }
    // The order that Schematron prescribes.
    members.sort_by_key(|node| match node.local_name() {
        "title" => 0,
        "ns" => 1,
        "phase" => 3,
        "pattern" | "rule" => 4,
        "diagnostics" | "properties" | "fixes" => 5,
        _ => 2,
    });
    let mut declared = FxHashSet::default();
    members.retain(|node| {
        node.local_name() != "ns" || declared.insert(["prefix", "uri"].map(|it| trimmed(*node, it)))
    });
    let first = members.iter().find(|node| is_schematron(**node));
    let namespace = first.map_or(ns::SCHEMATRON, |node| node.namespace());
    let mut builder = DocumentBuilder::new(grammar.uri());
    builder.start_element(namespace, "sch:schema", root.location());
    builder.declare_namespace("sch", namespace);
    builder.attribute("", "queryBinding", "xslt2");
    for node in members {
        let needs_pattern = node.local_name() == "rule";
        if needs_pattern {
            builder.start_element(namespace, "sch:pattern", node.location());
        }
        builder.copy(node);
        if needs_pattern {
            builder.end_element();
        }
    }
    builder.finish()
}
