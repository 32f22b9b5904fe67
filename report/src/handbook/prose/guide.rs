//! The ODD's own text, with its title, its table of contents and its footnotes.

use corpus_analysis::handbook::Anchors;
use corpus_xml::{Node, normalize_space, ns};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::super::Writer;
use super::{Prose, children, is_marked, tei_name};

/// The table of contents has this many levels.
const DEEPEST_LISTED: usize = 3;

/// The first page. All but the title is HTML.
#[derive(Default, Serialize)]
pub(in crate::handbook) struct Guide {
    title: Option<String>,
    title_language: String,
    /// The authors, the edition and the date.
    byline: Vec<String>,
    /// Where the table of contents goes, the text is split.
    before_contents: String,
    after_contents: String,
    sections: Vec<Section>,
    notes: Vec<String>,
    availability: Option<String>,
}

#[derive(Serialize)]
struct Section {
    anchor: String,
    depth: usize,
    title: String,
}

/// The places in the text that a link can lead to.
#[derive(Default)]
pub(in crate::handbook) struct Targets<'a> {
    /// By `xml:id`: the anchor and the element.
    pub(super) by_id: FxHashMap<&'a str, (String, Node<'a>)>,
    /// The number and the heading of each division, as HTML without links.
    pub(super) titles: FxHashMap<Node<'a>, String>,
}

/// What is gathered while the text is written.
#[derive(Default)]
pub(super) struct Outline<'a> {
    anchors: Anchors,
    targets: Targets<'a>,
    sections: Vec<Section>,
    notes: Vec<String>,
    /// `front`, `body` or `back`.
    part: &'a str,
    /// How many divisions there were so far in each of the open ones, and in the part.
    numbers: Vec<usize>,
    has_contents: bool,
}

/// Stands for the table of contents. No text can have it, because its brackets would be escaped.
const CONTENTS: &str = "<contents>";

impl<'a> Writer<'_, 'a> {
    pub(in crate::handbook) fn guide(&self) -> (Guide, Targets<'a>) {
        let Some(root) = self
            .handbook
            .schema_spec
            .and_then(|it| it.document().root_element())
        else {
            return Default::default();
        };
        let mut prose = self.prose();
        prose.outline = Some(Outline::default());
        let texts = root
            .child_elements()
            .filter(|it| tei_name(*it) != "teiHeader");
        if tei_name(root) == "TEI" {
            texts.for_each(|text| prose.part(text));
        } else {
            prose.part(root);
        }
        let outline = prose.outline.unwrap_or_default();
        let (before, after) = prose.html.split_once(CONTENTS).unwrap_or(("", &prose.html));

        let described = |path: &[&str]| {
            let start = vec![root];
            let steps = ["teiHeader", "fileDesc"].iter().chain(path);
            steps.fold(start, |found, name| {
                found
                    .into_iter()
                    .flat_map(|it| children(it, name))
                    .collect()
            })
        };
        let title = described(&["titleStmt", "title"]).first().copied();
        let facts: [&[&str]; 4] = [
            &["titleStmt", "author"],
            &["titleStmt", "editor"],
            &["editionStmt", "edition"],
            &["publicationStmt", "date"],
        ];
        let byline = facts
            .into_iter()
            .flat_map(described)
            .filter(|it| !it.string_value().trim().is_empty());
        let guide = Guide {
            title: title.map(|it| normalize_space(&it.string_value()).into_owned()),
            title_language: title
                .and_then(Node::language)
                .unwrap_or(self.handbook.own_language)
                .to_owned(),
            byline: byline.map(|it| self.block(it)).collect(),
            before_contents: before.to_owned(),
            after_contents: after.to_owned(),
            sections: outline.sections,
            notes: outline.notes,
            availability: described(&["publicationStmt", "availability"])
                .first()
                .map(|&it| self.block(it)),
        };
        (guide, outline.targets)
    }
}

impl<'a> Outline<'a> {
    /// Front matter has no numbers, and appendixes have letters.
    fn number(&self) -> String {
        let letter = |number: usize| (b'A'..=b'Z').nth(number - 1).map(char::from);
        let each = self.numbers.iter().enumerate().map(|(depth, &number)| {
            let letter = letter(number).filter(|_| depth == 0 && self.part == "back");
            letter.map_or_else(|| number.to_string(), String::from)
        });
        if self.part == "front" {
            String::new()
        } else {
            Vec::from_iter(each).join(".") + " "
        }
    }

    /// The anchor of an element that has an `xml:id`, the first time that this is met.
    fn anchor_by_id(&mut self, node: Node<'a>) -> Option<String> {
        let id = node.attribute_ns(ns::XML, "id")?.trim();
        if self.targets.by_id.contains_key(id) {
            return None;
        }
        let anchor = self.anchors.unique("text:", id);
        self.targets.by_id.insert(id, (anchor.clone(), node));
        Some(anchor)
    }
}

impl<'a> Prose<'_, 'a> {
    /// Writes `front`, `body` and `back` so that the table of contents can stand directly in them.
    fn part(&mut self, node: Node<'a>) {
        let name = tei_name(node);
        if name == "text" {
            self.anchor(node);
            return node.child_elements().for_each(|child| self.part(child));
        }
        if let Some(outline) = &mut self.outline {
            (outline.part, outline.numbers) = (name, vec![0]);
        }
        if !matches!(name, "front" | "body" | "back") {
            return self.around("div", "", node, |it| it.node(node));
        }
        self.anchor(node);
        for child in node.children() {
            match &mut self.outline {
                Some(outline) if is_contents(child) && !outline.has_contents => {
                    outline.has_contents = true;
                    self.anchor(child);
                    self.html.push_str(CONTENTS);
                }
                _ => self.node(child),
            }
        }
    }

    /// Lets links lead to `node`.
    pub(super) fn anchor(&mut self, node: Node<'a>) {
        if let Some(anchor) = self.outline.as_mut().and_then(|it| it.anchor_by_id(node)) {
            self.html += &format!("<span id=\"{anchor}\"></span>");
        }
    }

    pub(super) fn division(&mut self, division: Node<'a>) {
        let head = children(division, "head").next();
        let (Some(head), Some(outline)) = (head, &mut self.outline) else {
            return self.wrap("div", "", division);
        };
        if let Some(last) = outline.numbers.last_mut() {
            *last += 1;
        }
        let (number, depth) = (outline.number(), outline.numbers.len());
        let anchor = outline.anchor_by_id(division);
        let anchor = anchor.unwrap_or_else(|| outline.anchors.unique("section:", number.trim()));
        let mut plain = self.writer.prose();
        plain.is_in_link = true;
        // It is shown among text in any language.
        plain.language = "";
        plain.text(&number);
        plain.wrap("span", "", head);
        outline.targets.titles.insert(division, plain.html.clone());
        if depth <= DEEPEST_LISTED {
            outline.sections.push(Section {
                anchor: anchor.clone(),
                depth,
                title: plain.html,
            });
        }
        outline.numbers.push(0);

        let level = (depth + 1).min(6);
        self.around("section", "", division, |it| {
            it.html += &format!("<h{level} id=\"{anchor}\">{number}");
            it.wrap("span", "", head);
            it.html += &format!("</h{level}>");
            division
                .children()
                .filter(|child| *child != head)
                .for_each(|child| it.node(child));
        });
        if let Some(outline) = &mut self.outline {
            outline.numbers.pop();
        }
    }

    /// A `divGen`. The handbook has its own contents and indexes, so this leads to them.
    pub(super) fn generated(&mut self, node: Node<'a>) {
        self.anchor(node);
        self.content(node);
        let (anchor, label) = if is_contents(node) {
            ("#part:contents", "contents")
        } else {
            ("#part:reference", "reference")
        };
        self.html.push_str("<div class=\"p\">");
        self.linked(Some(anchor), |it| it.label(label));
        self.html.push_str("</div>");
    }

    pub(super) fn note(&mut self, note: Node<'a>) {
        let is_inline = matches!(note.attribute("place"), Some("inline" | "display"));
        let outline = self
            .outline
            .as_mut()
            .filter(|_| !is_inline && !self.is_in_link);
        let Some(outline) = outline else {
            // In the title of a section, a note would be repeated wherever that is named.
            if !self.is_in_link || self.outline.is_some() {
                self.wrap("span", "note", note);
            }
            return;
        };
        outline.notes.push(String::new());
        let number = outline.notes.len();
        self.html +=
            &format!("<sup><a id=\"mark:{number}\" href=\"#note:{number}\">{number}</a></sup>");
        let outer = std::mem::replace(&mut self.language, self.writer.labels.get("language"));
        let html = self.apart(|it| it.wrap("span", "", note));
        self.language = outer;
        if let Some(outline) = &mut self.outline {
            outline.notes[number - 1] = html;
        }
    }
}

fn is_contents(node: Node<'_>) -> bool {
    tei_name(node) == "divGen" && is_marked(node, &["toc"])
}
