//! Writes the compact syntax of RELAX NG.

mod annotations;
mod patterns;
mod tokens;

use std::collections::BTreeMap;

use corpus_xml::{Document, Node, NodeKind, ns};

use self::annotations::is_plain;
use self::tokens::{comment, identifier, is_short, literal};
use crate::markup::{indent, is_name_value, is_part, parts, single_name, trimmed};
use crate::prefixes::Prefixes;

/// Each of the elements inside a declaration is shown on its own too.
const MOST_SHOWN_LEVELS: usize = 12;

/// A `define`, `start` or pattern of the XML syntax in the compact syntax, for people to read.
/// Documentation, other annotations and the declarations of prefixes are left out, and so is the
/// content of deeply nested elements.
pub fn compact_declaration(node: Node) -> String {
    let mut writer = Writer::new(node, false);
    writer.levels_left = MOST_SHOWN_LEVELS;
    match node.local_name() {
        "define" | "start" | "div" | "include" => writer.component(node),
        _ => writer.pattern(node, &[]).text,
    }
}

/// The whole grammar in `document`.
pub fn file(document: &Document, notices: &[String]) -> String {
    let mut text: String = notices.iter().map(|notice| comment(notice)).collect();
    let Some(root) = document.root_element() else {
        return text;
    };
    let mut writer = Writer::new(root, true);
    // The expressions in rules may use any prefix that is declared around them.
    let is_annotation = |node: &Node| node.is_element() && !is_part(*node) && !is_plain(*node);
    for annotation in root.descendants().filter(is_annotation) {
        for (prefix, namespace) in annotation.namespaces() {
            writer.prefixes.bind(prefix, namespace);
        }
    }
    let members = writer.members(root);
    let declarations = writer.declarations();
    for section in [declarations, members] {
        if !section.is_empty() {
            text += &format!("\n{section}\n");
        }
    }
    text
}

struct Writer<'d> {
    /// The namespace of the elements whose names have no prefix.
    default_namespace: &'d str,
    prefixes: Prefixes,
    /// The datatype libraries that have no prefix of their own.
    libraries: Vec<String>,
    keeps_annotations: bool,
    /// How many more declarations may be written inside one another.
    levels_left: usize,
}

impl<'d> Writer<'d> {
    fn new(top: Node<'d>, keeps_annotations: bool) -> Self {
        Writer {
            default_namespace: default_namespace(top),
            prefixes: Prefixes::default(),
            libraries: Vec::new(),
            keeps_annotations,
            levels_left: usize::MAX,
        }
    }

    fn declarations(&self) -> String {
        let mut lines = Vec::new();
        if !self.default_namespace.is_empty() {
            let namespace = literal(self.default_namespace);
            lines.push(format!("default namespace = {namespace}"));
        }
        for (prefix, namespace) in self.prefixes.iter() {
            lines.push(format!("namespace {prefix} = {}", literal(namespace)));
        }
        for (number, library) in (1..).zip(&self.libraries) {
            lines.push(format!("datatypes d{number} = {}", literal(library)));
        }
        lines.join("\n")
    }

    fn datatype(&mut self, library: &str, name: &str) -> String {
        match library {
            "" if matches!(name, "string" | "token") => name.to_owned(),
            "" | ns::XSD_DATATYPES => format!("xsd:{name}"),
            _ => {
                let known = self.libraries.iter().position(|it| it == library);
                let index = known.unwrap_or_else(|| {
                    self.libraries.push(library.to_owned());
                    self.libraries.len() - 1
                });
                format!("d{}:{name}", index + 1)
            }
        }
    }

    /// The content of a grammar, `div` or `include`.
    fn members(&mut self, parent: Node) -> String {
        let described = lead_of_division(parent);
        let mut members = Vec::new();
        let mut comments = String::new();
        for node in parent.children() {
            let text = if is_part(node) {
                self.component(node)
            } else if !self.keeps_annotations || described.contains(&node) {
                continue;
            } else if node.is_element() {
                self.foreign(node)
            } else {
                if node.kind() == NodeKind::Comment {
                    comments += &comment(node.value());
                }
                continue;
            };
            members.push(std::mem::take(&mut comments) + &text);
        }
        members.push(comments.trim_end().to_owned());
        members.retain(|member| !member.is_empty());
        members.join("\n\n")
    }

    fn component(&mut self, node: Node) -> String {
        let name = match node.local_name() {
            "start" => "start".to_owned(),
            "define" => identifier(trimmed(node, "name")),
            _ => return self.division(node),
        };
        let operator = match trimmed(node, "combine") {
            "choice" => "|=",
            "interleave" => "&=",
            _ => "=",
        };
        let (leading, children) = self.children(node);
        let lead = self.lead(node, &leading);
        let body = self.combination(&children, ",").text;
        let line = format!("{name} {operator} {body}");
        if is_short(&line) {
            lead + &line
        } else {
            format!("{lead}{name} {operator}\n{}", indent(&body))
        }
    }

    fn division(&mut self, node: Node) -> String {
        let lead = match self.keeps_annotations {
            true => self.lead(node, &lead_of_division(node)),
            false => String::new(),
        };
        let members = self.members(node);
        let head = match node.attribute("href") {
            Some(href) => format!("include {}", literal(href)),
            None if lead.is_empty() => return members,
            None => "div".to_owned(),
        };
        format!("{lead}{head} {{\n{}\n}}", indent(&members))
    }
}

/// The documentation that a `div` begins with.
fn lead_of_division(node: Node<'_>) -> Vec<Node<'_>> {
    let is_division = node.local_name() != "grammar";
    let leading = node.child_elements();
    leading
        .take_while(|child| is_division && is_plain(*child))
        .collect()
}

/// The namespace that the grammar gives, or else that of most elements in `top`.
fn default_namespace(top: Node<'_>) -> &str {
    let patterns = || {
        let all = std::iter::once(top).chain(top.descendants());
        all.filter(|node| is_part(*node))
    };
    // Only a name without a prefix can stand for such a value.
    let mut values = patterns().filter(|node| is_name_value(*node));
    if values.any(|value| single_name(value).is_some_and(|name| name.0.is_empty())) {
        return "";
    }
    let root = top.document().root_element();
    if let Some(namespace) = root.and_then(|root| root.attribute("ns")) {
        return namespace;
    }
    let mut counts = BTreeMap::<&str, usize>::new();
    for element in patterns().filter(|node| node.local_name() == "element") {
        let name = single_name(element).or_else(|| single_name(parts(element).next()?));
        if let Some((namespace, _)) = name.filter(|name| name.0 != ns::XML) {
            *counts.entry(namespace).or_default() += 1;
        }
    }
    let most = counts.into_iter().max_by_key(|(_, count)| *count);
    most.map_or("", |(namespace, _)| namespace)
}
