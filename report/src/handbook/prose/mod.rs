//! TEI prose as HTML. An element that is not known here keeps its text.

mod blocks;
mod guide;
mod links;
mod specifications;

use corpus_analysis::handbook::Words;
use corpus_xml::{Node, ns};

use self::guide::Outline;
pub(super) use self::guide::{Guide, Targets};
use super::{Writer, code};
use crate::escaping::{escape, push_escaped};

/// Writes one piece of prose.
struct Prose<'p, 'a> {
    writer: &'p Writer<'p, 'a>,
    html: String,
    /// The language that the HTML has at this point.
    language: &'p str,
    /// HTML allows no link in a link.
    is_in_link: bool,
    /// Set for the ODD's own text. A description may be shown in several places, so it gets no anchors.
    outline: Option<Outline<'a>>,
}

fn tei_name(node: Node<'_>) -> &str {
    if node.namespace() == ns::TEI {
        node.local_name()
    } else {
        ""
    }
}

fn children<'a>(node: Node<'a>, name: &str) -> impl Iterator<Item = Node<'a>> {
    node.child_elements()
        .filter(move |child| tei_name(*child) == name)
}

/// Whether `type`, `rend` or `role` has one of these words.
fn is_marked(node: Node<'_>, words: &[&str]) -> bool {
    let values = ["type", "rend", "role"]
        .into_iter()
        .filter_map(|name| node.attribute(name));
    values
        .flat_map(str::split_ascii_whitespace)
        .any(|word| words.contains(&word))
}

impl<'a> Writer<'_, 'a> {
    fn prose(&self) -> Prose<'_, 'a> {
        Prose {
            writer: self,
            html: String::new(),
            language: self.labels.get("language"),
            is_in_link: false,
            outline: None,
        }
    }

    /// The content of `remarks`, an `exemplum` or the like.
    pub(super) fn block(&self, node: Node<'a>) -> String {
        let mut prose = self.prose();
        prose.wrap("div", "text", node);
        prose.html
    }

    /// The gloss in parentheses, and the description.
    pub(super) fn summary(&self, words: &Words<'a>) -> String {
        let mut prose = self.prose();
        prose.summary(words);
        prose.html
    }
}

impl<'p, 'a> Prose<'p, 'a> {
    fn text(&mut self, text: &str) {
        push_escaped(&mut self.html, text);
    }

    fn label(&mut self, key: &str) {
        let labels = &self.writer.labels;
        self.within("span", "", labels.get("language"), |it| {
            it.text(labels.get(key))
        });
    }

    /// What `write` adds, apart from the rest.
    fn apart(&mut self, write: impl FnOnce(&mut Self)) -> String {
        let outer = std::mem::take(&mut self.html);
        write(self);
        std::mem::replace(&mut self.html, outer)
    }

    /// An HTML element whose content is in `language`.
    fn within(&mut self, tag: &str, class: &str, language: &'p str, write: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.language, language);
        if tag == "span" && class.is_empty() && language == outer {
            return write(self);
        }
        self.html.extend(["<", tag]);
        if !class.is_empty() {
            self.html.extend([" class=\"", class, "\""]);
        }
        if language != outer {
            self.html.extend([" lang=\"", &escape(language), "\""]);
        }
        self.html.push('>');
        write(self);
        self.html.extend(["</", tag, ">"]);
        self.language = outer;
    }

    fn language_of(&self, node: Node<'a>) -> &'p str {
        node.language().unwrap_or(self.writer.handbook.own_language)
    }

    /// An HTML element for `node`, whose content `write` adds.
    fn around(&mut self, tag: &str, class: &str, node: Node<'a>, write: impl FnOnce(&mut Self)) {
        self.within(tag, class, self.language_of(node), write);
    }

    /// An HTML element with the content of `node`.
    fn wrap(&mut self, tag: &str, class: &str, node: Node<'a>) {
        self.around(tag, class, node, |it| {
            it.anchor(node);
            it.content(node);
        });
    }

    fn content(&mut self, node: Node<'a>) {
        node.children().for_each(|child| self.node(child));
    }

    fn summary(&mut self, words: &Words<'a>) {
        let has_content = |node: &Node| {
            node.child_elements().next().is_some() || !node.string_value().trim().is_empty()
        };
        if let Some(gloss) = words.marked.gloss.filter(has_content) {
            let html = self.apart(|it| it.wrap("span", "", gloss));
            self.html.extend(["(", html.trim(), ") "]);
        }
        if let Some(description) = words.marked.description {
            self.wrap("span", "", description);
        }
        if let Some(plain) = &words.plain {
            self.within("span", "", self.writer.handbook.own_language, |it| {
                it.text(plain)
            });
        }
    }

    fn node(&mut self, node: Node<'a>) {
        if node.is_text() {
            self.running_text(node.value());
        } else if node.has_name(ns::TEI_EXAMPLES, "egXML") {
            self.example(node, &code::xml(&corpus_odd::example_text(node)));
        } else if node.is_element() && !self.specification(node) && !self.block(node) {
            self.phrase(node);
        }
    }

    /// The indentation of the ODD would only make the file larger.
    fn running_text(&mut self, text: &str) {
        for (index, word) in text.split(corpus_xml::is_space).enumerate() {
            if index > 0 && !self.html.ends_with(' ') {
                self.html.push(' ');
            }
            self.text(word);
        }
    }

    fn example(&mut self, node: Node<'a>, html: &str) {
        self.anchor(node);
        if node.attribute("valid") == Some("false") {
            self.html.push_str("<span class=\"badge warning\">");
            self.label("invalid_example");
            self.html.push_str("</span>");
        }
        self.around("pre", "", node, |it| it.html.push_str(html));
    }

    fn phrase(&mut self, node: Node<'a>) {
        match tei_name(node) {
            "gi" | "att" | "ident" => self.name(node),
            "ref" | "ptr" => self.reference(node),
            "graphic" => self.graphic(node),
            "note" => self.note(node),
            "tag" => {
                let (start, end) = match node.attribute("type") {
                    Some("end") => ("</", ">"),
                    Some("empty") => ("<", "/>"),
                    Some("pi") => ("<?", "?>"),
                    Some("comment") => ("<!--", "-->"),
                    _ => ("<", ">"),
                };
                self.anchor(node);
                let text = format!("{start}{}{end}", node.string_value().trim());
                self.html.extend(["<code>", &escape(&text), "</code>"]);
            }
            "val" => self.wrap("code", "value", node),
            "code" | "formula" => self.wrap("code", "", node),
            "q" | "quote" | "said" | "soCalled" => self.wrap("q", "", node),
            "title" => self.wrap("cite", "", node),
            "emph" => self.wrap("em", "", node),
            "term" | "mentioned" | "foreign" => self.wrap("i", "", node),
            "label" => self.wrap("b", "", node),
            "del" => self.wrap("del", "", node),
            "hi" if is_marked(node, &["bold", "b", "bo", "strong"]) => self.wrap("b", "", node),
            "hi" if is_marked(node, &["sup", "superscript"]) => self.wrap("sup", "", node),
            "hi" if is_marked(node, &["sub", "subscript"]) => self.wrap("sub", "", node),
            "hi" if is_marked(node, &["code", "tt"]) => self.wrap("code", "", node),
            "hi" => self.wrap("i", "", node),
            "lb" => self.html.push_str("<br>"),
            "choice" => self.joined(node, " / "),
            "biblStruct" | "analytic" | "monogr" | "imprint" | "series" => self.joined(node, ", "),
            _ => self.wrap("span", "", node),
        }
    }

    /// The children of an element that has no punctuation of its own.
    fn joined(&mut self, node: Node<'a>, separator: &str) {
        self.around("span", "", node, |it| {
            it.anchor(node);
            let parts = node.children().map(|child| {
                let html = it.apart(|it| it.node(child));
                // A date or a range of pages often has only attributes.
                let given = ["when", "from", "to"].map(|name| child.attribute(name));
                match html.trim() {
                    "" => escape(&Vec::from_iter(given.into_iter().flatten()).join("–")),
                    html => html.to_owned(),
                }
            });
            let parts = Vec::from_iter(parts.filter(|part| !part.is_empty()));
            it.html += &parts.join(separator);
        });
    }
}
