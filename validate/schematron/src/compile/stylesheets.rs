//! `xsl:include` and `xsl:import`: the declarations of all stylesheets, in their order of precedence.

use std::collections::HashSet;

use corpus_finding::Code;
use corpus_xml::{Node, Severity, ns, uri};
use corpus_xpath::StaticContext;

use super::Compiler;
use super::source::{Element, describe, element};

/// An XSLT element at the top of the schema or of a stylesheet.
#[derive(Clone, Copy)]
pub(super) struct Declaration<'s> {
    pub node: Node<'s>,
    /// A lower one hides a higher one. The schema and what it includes have 0.
    pub rank: usize,
}

/// An `xsl:import`, with the files through which it was reached.
type Import<'s> = (Node<'s>, Vec<&'s str>);

#[derive(Default)]
struct Modules<'s> {
    declarations: Vec<Declaration<'s>>,
    rank: usize,
    /// A stylesheet that is reached again has nothing to add, since it had a better rank before.
    seen: HashSet<&'s str>,
}

fn is_stylesheet(node: Node) -> bool {
    matches!(element(node), Element::Xslt("stylesheet" | "transform"))
}

pub(super) fn is_in_stylesheet(node: Node) -> bool {
    node.document().root_element().is_some_and(is_stylesheet)
}

/// One of the attributes that XSLT's elements hand down to all inside them.
pub(super) fn inherited<'s>(node: Node<'s>, name: &str) -> Option<&'s str> {
    let mut around = std::iter::once(node).chain(node.ancestors());
    let value = around.find_map(|outer| match element(outer) {
        Element::Xslt("output") => None,
        Element::Xslt(_) => outer.attribute(name),
        _ => outer.attribute_ns(ns::XSLT, name),
    });
    value.map(str::trim)
}

impl<'s> Compiler<'s> {
    /// What the schema's own XSLT declares or brings, best first.
    pub(super) fn declarations(&mut self, own: Vec<Node<'s>>) -> Vec<Declaration<'s>> {
        let mut modules = Modules::default();
        let mut imports = Vec::new();
        self.take_in(own, &mut Vec::new(), &mut imports, &mut modules);
        // The last import wins over those before it, and so does all that it imports.
        while let Some((import, mut trail)) = imports.pop() {
            modules.rank += 1;
            self.include(import, &mut trail, &mut imports, &mut modules);
        }
        modules.declarations
    }

    fn take_in(
        &mut self,
        nodes: Vec<Node<'s>>,
        trail: &mut Vec<&'s str>,
        imports: &mut Vec<Import<'s>>,
        modules: &mut Modules<'s>,
    ) {
        for node in nodes {
            let is_left_out = node.attribute("use-when").map(str::trim) == Some("false()");
            if is_left_out || self.grow(node, trail.len()).is_none() {
                continue;
            }
            match element(node) {
                Element::Xslt("include") => {
                    self.include(node, trail, imports, modules);
                }
                Element::Xslt("import") => imports.push((node, trail.clone())),
                Element::Xslt("function" | "template" | "variable" | "param" | "key") => {
                    let rank = modules.rank;
                    modules.declarations.push(Declaration { node, rank });
                }
                // A format with a name matters only to a call that gives the name, which is refused.
                Element::Xslt("decimal-format") if node.attribute("name").is_some() => {}
                Element::Xslt("strip-space" | "decimal-format" | "namespace-alias") => {
                    let message = format!(
                        "{} is ignored, so a rule may give another result than in an XSLT processor",
                        describe(node)
                    );
                    let problem = node.anchor().finding(Code::SchemaUnsupported, message);
                    self.report::<()>(problem.with_severity(Severity::Warning));
                }
                _ => {}
            }
        }
    }

    fn include(
        &mut self,
        reference: Node<'s>,
        trail: &mut Vec<&'s str>,
        imports: &mut Vec<Import<'s>>,
        modules: &mut Modules<'s>,
    ) -> Option<()> {
        self.lacks_condition(reference)?;
        let href = self.required(reference, "href")?.trim();
        let document = self.document(uri::resolve(&reference.base_uri(), href), reference);
        self.lacks_stylesheet |= document.is_none();
        let document = document?;
        if trail.contains(&document.uri()) {
            let message = format!("this {} leads back to itself", describe(reference));
            return self.refuse_name(reference, "href", href, message);
        }
        let root = document.root_element()?;
        if !is_stylesheet(root) {
            let message = format!(
                "{} needs an XSLT stylesheet, but the root of this file is {}",
                describe(reference),
                describe(root)
            );
            return self.refuse_name(reference, "href", href, message);
        }
        self.check_depth(reference, trail.len())?;
        if modules.seen.insert(document.uri()) {
            trail.push(document.uri());
            self.take_in(root.child_elements().collect(), trail, imports, modules);
            trail.pop();
        }
        Some(())
    }

    /// Refuses a `use-when` that would have to be evaluated.
    pub(super) fn lacks_condition(&mut self, node: Node<'s>) -> Option<()> {
        match node.attribute("use-when").map(str::trim) {
            Some("true()") => Some(()),
            _ => self.lacks(node, "use-when"),
        }
    }

    /// Whether the expressions on `node` have the conversions of XPath 1.0.
    pub(super) fn is_compatible_at(&self, node: Node) -> bool {
        match inherited(node, "version").and_then(|version| version.parse::<f64>().ok()) {
            Some(version) => version < 2.0,
            None => self.is_compatible,
        }
    }

    /// The context of an expression in XSLT. The prefixes around `node` hide those of the schema.
    pub(super) fn xslt_context(&self, node: Node) -> StaticContext {
        let mut context = self.context.clone();
        for (prefix, uri) in node.namespaces() {
            if !prefix.is_empty() && context.namespace(prefix) != Some(uri) {
                context = context.with_namespace(prefix, uri);
            }
        }
        if let Some(default) = inherited(node, "xpath-default-namespace") {
            context = context.with_namespace("", default);
        }
        context.with_compatibility(self.is_compatible_at(node))
    }
}
