//! Paragraphs, lists, tables and figures.

use corpus_xml::{Node, ns};

use super::super::html::is_web_address;
use super::{Prose, children, is_marked, tei_name};
use crate::escaping::escape;

/// What is written as a block, and so cannot stand in HTML's `p`.
fn is_block(node: Node<'_>) -> bool {
    const NAMES: &str = "p ab l lg list listBibl table figure eg cit div divGen head item specList \
        specDesc specGrp specGrpRef schemaSpec moduleRef elementSpec classSpec macroSpec dataSpec \
        moduleSpec constraintSpec constraintDecl elementRef classRef macroRef dataRef \
        div1 div2 div3 div4 div5 div6 div7 address addrLine titlePage docTitle titlePart docAuthor docDate docEdition docImprint \
        byline dateline opener closer trailer epigraph argument signed salute";
    let name = tei_name(node);
    node.has_name(ns::TEI_EXAMPLES, "egXML")
        || !name.is_empty() && NAMES.split(' ').any(|it| it == name)
}

fn has_blocks(node: Node<'_>) -> bool {
    node.descendants().any(is_block)
}

impl<'a> Prose<'_, 'a> {
    /// Gives whether `node` is one of the elements that are written here.
    pub(super) fn block(&mut self, node: Node<'a>) -> bool {
        match tei_name(node) {
            "div" | "div1" | "div2" | "div3" | "div4" | "div5" | "div6" | "div7" => {
                self.division(node)
            }
            "divGen" => self.generated(node),
            "p" | "ab" if !has_blocks(node) => self.wrap("p", "", node),
            "head" => self.wrap("div", "caption", node),
            "list" | "listBibl" => self.list(node),
            "table" => self.table(node),
            "figure" => self.wrap("figure", "", node),
            "eg" => self.example(
                node,
                &escape(&corpus_odd::without_margin(&node.string_value())),
            ),
            "cit" | "epigraph" => self.wrap("blockquote", "", node),
            "q" | "quote" if has_blocks(node) || is_marked(node, &["display", "block"]) => {
                self.wrap("span", "quotation", node);
            }
            "l" | "addrLine" => self.wrap("div", "", node),
            "titlePage" => self.wrap("div", "title-page", node),
            // The description of a picture is its alternative text.
            "figDesc"
                if node
                    .parent()
                    .is_some_and(|it| children(it, "graphic").next().is_some()) => {}
            "index" => {}
            _ if is_block(node) => self.wrap("div", "p", node),
            _ => return false,
        }
        true
    }

    fn list(&mut self, list: Node<'a>) {
        self.anchor(list);
        children(list, "head").for_each(|head| self.node(head));
        let has_labels = children(list, "label").next().is_some();
        let is_ordered = is_marked(list, &["ordered", "numbered"]);
        let tag = if has_labels {
            "dl"
        } else if is_ordered {
            "ol"
        } else {
            "ul"
        };
        self.around(tag, "", list, |it| {
            for child in list
                .children()
                .filter(|it| it.is_element() || it.is_text() && !it.value().trim().is_empty())
            {
                let tag = match (tei_name(child), has_labels) {
                    ("head", _) => continue,
                    ("label" | "headLabel", true) => "dt",
                    (_, true) => "dd",
                    (_, false) => "li",
                };
                if matches!(tei_name(child), "item" | "label") {
                    it.wrap(tag, "", child);
                } else {
                    it.around(tag, "", list, |it| it.node(child));
                }
            }
        });
    }

    fn table(&mut self, table: Node<'a>) {
        self.anchor(table);
        table
            .children()
            .filter(|it| tei_name(*it) != "row")
            .for_each(|it| self.node(it));
        self.around("div", "wide", table, |it| {
            it.html.push_str("<table>");
            for row in children(table, "row") {
                it.html.push_str("<tr>");
                row.child_elements().for_each(|cell| it.cell(cell, row));
                it.html.push_str("</tr>");
            }
            it.html.push_str("</table>");
        });
    }

    fn cell(&mut self, cell: Node<'a>, row: Node<'a>) {
        let is_heading = [cell, row]
            .iter()
            .any(|it| is_marked(*it, &["label", "head", "header"]));
        let tag = if is_heading { "th" } else { "td" };
        self.html.extend(["<", tag]);
        for (name, html_name) in [("cols", "colspan"), ("rows", "rowspan")] {
            if let Some(count) = cell
                .attribute(name)
                .and_then(|it| it.trim().parse::<u16>().ok())
            {
                self.html += &format!(" {html_name}=\"{count}\"");
            }
        }
        self.html.push('>');
        self.anchor(row);
        self.node(cell);
        self.html.extend(["</", tag, ">"]);
    }

    /// A picture on the web becomes a link, because the handbook loads nothing.
    pub(super) fn graphic(&mut self, graphic: Node<'a>) {
        self.anchor(graphic);
        let address = graphic.attribute("url").unwrap_or_default().trim();
        let of_figure = graphic
            .parent()
            .into_iter()
            .flat_map(|it| children(it, "figDesc"));
        let description = children(graphic, "desc").chain(of_figure).next();
        let description = description.map(Node::string_value).unwrap_or_default();
        let description = corpus_xml::normalize_space(&description);
        if let Some(data) = self.writer.images.of(graphic) {
            self.html += &format!("<img src=\"{data}\" alt=\"{}\">", escape(&description));
            return;
        }
        self.html.push_str("<span class=\"faint\">[");
        self.label("picture");
        self.html.push_str(": ");
        self.linked(Some(address).filter(|it| is_web_address(it)), |it| {
            it.text(address)
        });
        self.html.push_str("]</span> ");
        self.text(&description);
    }
}
