//! Schemas as indented XML files.

use corpus_xml::{Document, DocumentBuilder, Node, NodeKind, ns, uri};

use crate::expressions::{is_expression, with_escaped_hyphens};
use crate::markup::is_schematron;

/// The text of an [`indented`] document.
pub fn file(document: &Document, notices: &[String]) -> String {
    let markup = document.root_element().map(corpus_xml::serialize);
    format!("{}{}\n", prolog(notices), markup.unwrap_or_default())
}

/// The XML declaration, and a comment for each notice.
pub fn prolog(notices: &[String]) -> String {
    let comments: String = notices.iter().map(|it| comment(it) + "\n").collect();
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{comments}")
}

/// A comment that `text` cannot end.
pub fn comment(text: &str) -> String {
    format!(
        "<!-- {} -->",
        text.replace("--", "- -").replace("--", "- -")
    )
}

/// The document for a file at `uri`, with `appended` at the end of its root element.
pub fn indented<'a>(document: &'a Document, appended: Vec<Node<'a>>, uri: &str) -> Document {
    let mut builder = DocumentBuilder::new(document.uri());
    if let Some(root) = document.root_element() {
        indent(&mut builder, root, appended, 0, uri);
    }
    builder.finish()
}

fn indent<'a>(
    builder: &mut DocumentBuilder,
    element: Node<'a>,
    appended: Vec<Node<'a>>,
    depth: usize,
    file: &str,
) {
    let Some(name) = element.name() else {
        return builder.copy(element);
    };
    if is_expression(element) {
        builder.start_element(name.namespace(), name.qualified(), element.location());
        builder.attribute("", "name", "pattern");
        builder.text(&with_escaped_hyphens(&element.string_value()));
        return builder.end_element();
    }
    let href = moved_href(element, file);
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
        let is_kept = |child: &Node| child.is_element() || child.kind() == NodeKind::Comment;
        for child in element.children().filter(is_kept).chain(appended) {
            builder.text(&line_start(depth + 1));
            indent(builder, child, Vec::new(), depth + 1, file);
        }
        builder.text(&line_start(depth));
    }
    builder.end_element();
}

/// The path from `file` to the one that `element` includes, if it is not the written one.
fn moved_href(element: Node, file: &str) -> Option<String> {
    let includes = matches!(element.local_name(), "include" | "import" | "extends")
        && (element.namespace() == ns::XSLT || is_schematron(element));
    let href = element.attribute("href").filter(|_| includes)?;
    let target = uri::resolve(&element.base_uri(), href);
    if target == uri::resolve(file, href) {
        return None;
    }
    if uri::to_path(&target).is_none() && uri::host_path(&target).is_none() {
        return Some(target);
    }
    let (folder, _) = file.rsplit_once('/')?;
    let steps = folder.split('/').zip(target.split('/'));
    let shared = steps.take_while(|(one, other)| one == other).count();
    let up = folder.split('/').skip(shared).map(|_| "..");
    let path: Vec<&str> = up.chain(target.split('/').skip(shared)).collect();
    Some(path.join("/")).filter(|path| uri::resolve(file, path) == target)
}

/// Whether white space between its children means nothing.
fn has_element_content(element: Node) -> bool {
    let is_structural = match element.namespace() {
        ns::RELAX_NG => true,
        ns::SCHEMATRON => matches!(
            element.local_name(),
            "schema" | "pattern" | "rule" | "diagnostics"
        ),
        ns::QUICK_FIXES => element.local_name() == "fixes",
        _ => false,
    };
    is_structural && element.child_elements().next().is_some()
}
