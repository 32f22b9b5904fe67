//! References and names. What has no place to lead to stays text.

use corpus_odd::Kind;
use corpus_xml::{Node, normalize_space, ns};

use super::super::Writer;
use super::super::html::is_web_address;
use super::{Prose, children, tei_name};
use crate::escaping::escape;

const GUIDELINES: &str = "https://www.tei-c.org/release/doc/tei-p5-doc/en/html";

/// Where a pointer leads.
struct Destination {
    address: String,
    /// As HTML. It is shown if the pointer has no words of its own.
    title: String,
}

impl<'a> Writer<'_, 'a> {
    /// A pointer in a `listRef`, if it leads anywhere.
    pub(in crate::handbook) fn pointer(&self, node: Node<'a>) -> Option<String> {
        self.destination(node.attribute("target")?.trim(), node)?;
        let mut prose = self.prose();
        prose.node(node);
        Some(prose.html)
    }

    fn destination(&self, target: &str, holder: Node<'a>) -> Option<Destination> {
        if is_web_address(target) {
            return Some(Destination {
                address: target.to_owned(),
                title: escape(target),
            });
        }
        let (id, file) = (target.strip_prefix('#')?, holder.document());
        let is_in_odd = self
            .handbook
            .schema_spec
            .is_some_and(|it| it.document().uri() == file.uri());
        let in_text = self.targets.by_id.get(id).filter(|_| is_in_odd);
        let element = match in_text {
            Some((_, element)) => *element,
            None => file
                .element_by_id(id)
                .or_else(|| self.handbook.guidelines?.element_by_id(id))?,
        };
        let entry = Kind::of(element).and_then(|_| self.handbook.find(element.attribute("ident")?));
        if let Some(entry) = entry.map(|id| &self.handbook.entries[id]) {
            return Some(Destination {
                address: format!("#{}", entry.anchor),
                title: escape(entry.name),
            });
        }
        let Some((anchor, _)) = in_text else {
            return self.in_guidelines(element);
        };
        let head = || children(element, "head").next().map(Node::string_value);
        let name = || {
            escape(&normalize_space(
                &head().unwrap_or(element.attribute("n").unwrap_or(id).into()),
            ))
        };
        let title = self.targets.titles.get(&element).cloned();
        Some(Destination {
            address: format!("#{anchor}"),
            title: title.unwrap_or_else(name),
        })
    }

    fn in_guidelines(&self, division: Node<'a>) -> Option<Destination> {
        let is_division = |node: &Node| tei_name(*node) == "div";
        if self.handbook.guidelines?.uri() != division.document().uri() || !is_division(&division) {
            return None;
        }
        let mut path = Vec::from_iter(
            std::iter::once(division)
                .chain(division.ancestors())
                .filter(is_division),
        );
        path.reverse();
        let [chapter, id] = [path[0], division].map(|it| it.attribute_ns(ns::XML, "id"));
        let numbers = path.iter().map(|step| {
            let earlier = std::iter::successors(Some(*step), |it| it.previous_sibling());
            format!("{}.", earlier.filter(is_division).count())
        });
        let is_numbered = path[0].parent().is_some_and(|it| tei_name(it) == "body");
        let number = String::from_iter(numbers.filter(|_| is_numbered));
        let head = children(division, "head").next()?.string_value();
        let title = format!("{number} {head}");
        Some(Destination {
            address: format!("{GUIDELINES}/{}.html#{}", chapter?, id?),
            title: format!(
                "<span lang=\"en\">{}</span>",
                escape(&normalize_space(&title))
            ),
        })
    }
}

impl<'a> Prose<'_, 'a> {
    /// What `write` adds, as a link if there is an `address`.
    pub(super) fn linked(&mut self, address: Option<&str>, write: impl FnOnce(&mut Self)) {
        let Some(address) = address.filter(|_| !self.is_in_link) else {
            return write(self);
        };
        self.html.extend(["<a href=\"", &escape(address), "\">"]);
        self.is_in_link = true;
        write(self);
        self.is_in_link = false;
        self.html.push_str("</a>");
    }

    /// A `ref`, a `ptr` or a `specGrpRef`.
    pub(super) fn reference(&mut self, node: Node<'a>) {
        let mut targets = node
            .attribute("target")
            .unwrap_or_default()
            .split_ascii_whitespace();
        if node.child_elements().next().is_some() || !node.string_value().trim().is_empty() {
            let found = targets.find_map(|target| self.writer.destination(target, node));
            return self.linked(found.as_ref().map(|it| &*it.address), |it| {
                it.wrap("span", "", node)
            });
        }
        self.anchor(node);
        for (index, target) in targets.enumerate() {
            if index > 0 {
                self.html.push_str(", ");
            }
            match self.writer.destination(target, node) {
                Some(found) => self.linked(Some(&found.address), |it| it.html += &found.title),
                None => self.html.extend(["<code>", &escape(target), "</code>"]),
            }
        }
    }

    /// A `gi`, an `att` or an `ident`.
    pub(super) fn name(&mut self, node: Node<'a>) {
        let (writer, text) = (self.writer, node.string_value());
        let (name, entries) = (text.trim(), &writer.handbook.entries);
        let named = || writer.handbook.idents.get(name).map(|&id| &entries[id]);
        let (text, anchor) = match tei_name(node) {
            "gi" => {
                let entry = writer.elements.get(name).map(|&id| &entries[id]);
                (
                    format!("<{name}>"),
                    entry.or_else(named).map(|it| &it.anchor),
                )
            }
            "att" => {
                let name = name.trim_start_matches('@');
                (format!("@{name}"), writer.attribute_anchors.get(name))
            }
            _ => (
                name.to_owned(),
                named()
                    .filter(|it| it.kind != Kind::Element)
                    .map(|it| &it.anchor),
            ),
        };
        // Another `scheme`, such as HTML, has its own element of that name.
        let is_ours = node
            .attribute("scheme")
            .is_none_or(|it| it.trim().eq_ignore_ascii_case("TEI"));
        let address = anchor
            .filter(|_| is_ours)
            .map(|anchor| format!("#{anchor}"));
        self.anchor(node);
        self.code(&text, address.as_deref());
    }

    pub(super) fn code(&mut self, text: &str, address: Option<&str>) {
        self.linked(address, |it| {
            it.html.extend(["<code>", &escape(text), "</code>"])
        });
    }
}
