//! Examples, content models, Schematron and declarations.

use corpus_analysis::handbook::{EntryId, reference};
use corpus_xml::{Node, normalize_space, ns};

use super::Writer;
use super::html::link;
use crate::escaping::{escape, push_escaped};
use crate::text::escape_controls;

/// XML text with its tags and comments marked.
pub(super) fn xml(mut text: &str) -> String {
    let mut html = String::with_capacity(2 * text.len());
    while let Some(start) = text.find('<') {
        push_escaped(&mut html, &text[..start]);
        text = &text[start..];
        let (tag, end) = if text.starts_with("<!--") {
            ("i", "-->")
        } else {
            ("b", ">")
        };
        let (markup, rest) = text.split_at(text.find(end).map_or(text.len(), |at| at + end.len()));
        html.extend(["<", tag, ">"]);
        push_escaped(&mut html, markup);
        html.extend(["</", tag, ">"]);
        text = rest;
    }
    push_escaped(&mut html, text);
    html
}

/// As [`xml`], for text from a document. No character of it can reorder the text after it.
pub(super) fn sample(text: &str) -> String {
    let text = text.replace('\t', "  ");
    xml(&Vec::from_iter(text.lines().map(escape_controls)).join("\n"))
}

impl<'a> Writer<'_, 'a> {
    /// A content model or a rule, with one element on each line and links to what it names.
    pub(super) fn outline(&self, node: Node<'a>) -> String {
        let mut html = String::new();
        self.push_outline(&mut html, node, Some(0));
        html.trim_end().to_owned()
    }

    /// Without a `depth`, the element stands in running text.
    fn push_outline(&self, html: &mut String, element: Node<'a>, depth: Option<usize>) {
        let name = escape(element.name().map_or("", |name| name.qualified()));
        let margin = "  ".repeat(depth.unwrap_or(0));
        let target = reference(element).and_then(|name| self.handbook.find(name));
        html.extend([&margin, "<b>&lt;", &name]);
        for attribute in element.attributes() {
            let value = normalize_space(attribute.value());
            let value = match target.filter(|_| matches!(attribute.local_name(), "key" | "name")) {
                Some(id) => link(&self.handbook.entries[id].anchor, &value),
                None => escape(&value),
            };
            let name = escape(attribute.name().map_or("", |name| name.qualified()));
            html.extend([" ", &name, "=&quot;", &value, "&quot;"]);
        }
        let is_words = |node: Node| node.is_text() && !node.value().trim().is_empty();
        let has_words = element.children().any(is_words);
        if !has_words && element.child_elements().next().is_none() {
            html.push_str("/&gt;</b>");
        } else if has_words || depth.is_none() {
            let mut inner = String::new();
            for child in element.children() {
                if child.is_element() {
                    self.push_outline(&mut inner, child, None);
                } else if child.is_text() {
                    push_escaped(&mut inner, child.value());
                }
            }
            html.extend([
                "&gt;</b>",
                &normalize_space(&inner),
                "<b>&lt;/",
                &name,
                "&gt;</b>",
            ]);
        } else {
            html.push_str("&gt;</b>\n");
            for child in element.child_elements() {
                self.push_outline(html, child, depth.map(|depth| depth + 1));
            }
            html.extend([&margin, "<b>&lt;/", &name, "&gt;</b>"]);
        }
        html.extend(depth.map(|_| '\n'));
    }

    /// The rules in a `constraintSpec` or `constraintDecl`, or a piece of Schematron itself.
    pub(super) fn rules(&self, holder: Node<'a>) -> String {
        if holder.namespace() != ns::TEI {
            return self.outline(holder);
        }
        let constraints = holder
            .child_elements()
            .filter(|it| it.has_name(ns::TEI, "constraint"));
        let parts = constraints.chain([holder]).flat_map(Node::child_elements);
        let parts = parts.filter(|part| part.namespace() != ns::TEI);
        Vec::from_iter(parts.map(|part| self.outline(part))).join("\n")
    }

    /// The patterns of an entry in the compact syntax, with links to those of other entries.
    pub(super) fn declaration(&self, id: EntryId) -> String {
        let patterns = self.handbook.entries[id].declaration.iter();
        let text =
            Vec::from_iter(patterns.map(|&it| corpus_convert::compact_declaration(it))).join("\n");
        let is_in_name = |it: char| it.is_alphanumeric() || "._-:".contains(it);
        let (mut html, mut rest, mut last_word) = (String::new(), &*text, "");
        while let Some(first) = rest.chars().next() {
            let length = if is_in_name(first) {
                rest.find(|it| !is_in_name(it)).unwrap_or(rest.len())
            } else if matches!(first, '"' | '\'') {
                rest[1..].find(first).map_or(rest.len(), |end| end + 2)
            } else {
                first.len_utf8()
            };
            let token;
            (token, rest) = rest.split_at(length);
            let is_keyword = KEYWORDS.contains(&token) && last_word != "\\";
            let is_name = matches!(last_word, "element" | "attribute") || rest.starts_with(" = ");
            match self.handbook.patterns.get(token) {
                Some(&other) if other != id && !is_keyword && !is_name => {
                    html += &link(&self.handbook.entries[other].anchor, token);
                }
                _ => push_escaped(&mut html, token),
            }
            if !first.is_whitespace() {
                last_word = token;
            }
        }
        html
    }
}

/// A pattern that has such a name is written with a backslash.
const KEYWORDS: [&str; 11] = [
    "attribute",
    "element",
    "empty",
    "grammar",
    "list",
    "mixed",
    "notAllowed",
    "parent",
    "string",
    "text",
    "token",
];
