//! The schemas as indented files.

use corpus_xml::{Document, DocumentBuilder, Node, ns, uri};

use crate::markup::{QUICK_FIXES, is_schematron};
use crate::written::expressions::{is_expression, with_escaped_hyphens};

/// A file that is to be written.
pub struct File<'f> {
    pub uri: &'f str,
    /// The releases of P5 that its content was made from.
    pub releases: &'f [String],
}

impl<'f> File<'f> {
    /// A file in the folder of the ODD that `schema` was made from.
    pub fn beside(schema: &'f Document) -> Self {
        File {
            uri: schema.uri(),
            releases: &[],
        }
    }

    pub fn rules(&self, rules: &Document) -> String {
        self.text(rules, Vec::new())
    }

    pub fn grammar_with_rules(&self, grammar: &Document, rules: &Document) -> String {
        let embedded = rules
            .root_element()
            .into_iter()
            .flat_map(|schema| schema.child_elements());
        self.text(grammar, embedded.collect())
    }

    /// The document, with `appended` at the end of its root element.
    fn text<'a>(&self, document: &'a Document, appended: Vec<Node<'a>>) -> String {
        let mut builder = DocumentBuilder::new(document.uri());
        if let Some(root) = document.root_element() {
            self.indent(&mut builder, root, appended, 0);
        }
        let indented = builder.finish();
        let markup = indented
            .root_element()
            .map(corpus_xml::serialize)
            .unwrap_or_default();
        let source = match self.releases {
            [] => String::new(),
            releases => format!(" and TEI P5 {}", releases.join(" and ")),
        };
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- Generated from an \
             ODD{source} by `corpus schema compile`. Edit the ODD, not this file. \
             -->\n{markup}\n"
        )
    }

    fn indent<'a>(
        &self,
        builder: &mut DocumentBuilder,
        element: Node<'a>,
        appended: Vec<Node<'a>>,
        depth: usize,
    ) {
        let Some(name) = element.name() else { return };
        if is_expression(element) {
            builder.start_element(name.namespace(), name.qualified(), element.location());
            builder.attribute("", "name", "pattern");
            builder.text(&with_escaped_hyphens(&element.string_value()));
            return builder.end_element();
        }
        let href = self.moved_href(element);
        if !has_element_content(element) && href.is_none() {
            return builder.copy(element);
        }
        builder.start_element(name.namespace(), name.qualified(), element.location());
        for (prefix, namespace) in element.namespaces() {
            builder.declare_namespace(prefix, namespace);
        }
        for attribute in element.attributes() {
            match &href {
                Some(href) if attribute.has_name("", "href") => builder.attribute("", "href", href),
                Some(_) if attribute.has_name(ns::XML, "base") => {}
                _ => builder.copy(attribute),
            }
        }
        if href.is_none() {
            let line_start = |depth| format!("\n{}", "  ".repeat(depth));
            for child in element.child_elements().chain(appended) {
                builder.text(&line_start(depth + 1));
                self.indent(builder, child, Vec::new(), depth + 1);
            }
            builder.text(&line_start(depth));
        }
        builder.end_element();
    }

    /// The path from this file to the one that `element` includes, if it is not the written one.
    fn moved_href(&self, element: Node) -> Option<String> {
        let includes = matches!(element.local_name(), "include" | "import" | "extends")
            && (element.namespace() == ns::XSLT || is_schematron(element));
        let href = element.attribute("href").filter(|_| includes)?;
        let target = uri::resolve(&element.base_uri(), href);
        if target == uri::resolve(self.uri, href) {
            return None;
        }
        if uri::to_path(&target).is_none() && uri::host_path(&target).is_none() {
            return Some(target);
        }
        let (folder, _) = self.uri.rsplit_once('/')?;
        let steps = folder.split('/').zip(target.split('/'));
        let shared = steps.take_while(|(one, other)| one == other).count();
        let up = folder.split('/').skip(shared).map(|_| "..");
        let path: Vec<&str> = up.chain(target.split('/').skip(shared)).collect();
        Some(path.join("/")).filter(|path| uri::resolve(self.uri, path) == target)
    }
}

/// Whether white space between its children means nothing.
fn has_element_content(element: Node) -> bool {
    let is_structural = match element.namespace() {
        ns::RELAX_NG => true,
        ns::SCHEMATRON => matches!(
            element.local_name(),
            "schema" | "pattern" | "rule" | "diagnostics"
        ),
        QUICK_FIXES => element.local_name() == "fixes",
        _ => false,
    };
    is_structural && element.child_elements().next().is_some()
}
