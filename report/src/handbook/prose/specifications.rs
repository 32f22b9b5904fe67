//! The specifications where they stand in the prose. Their own pages have the details.

use corpus_analysis::handbook::Entry;
use corpus_odd::Kind;
use corpus_xml::Node;

use super::super::entry::label_of;
use super::{Prose, tei_name};

impl<'p, 'a> Prose<'p, 'a> {
    /// Gives whether `node` is one of the elements that are written here.
    pub(super) fn specification(&mut self, node: Node<'a>) -> bool {
        let attribute = |name| node.attribute(name).unwrap_or_default().trim();
        match tei_name(node) {
            "specList" => self.wrap("div", "specifications", node),
            "specDesc" => self.described(node),
            "specGrp" => self.wrap("div", "declarations", node),
            "schemaSpec" => {
                self.declared(node, "schema", |it| {
                    it.code(attribute("ident"), None);
                    it.html.push_str(" → ");
                    it.linked(Some("#part:reference"), |it| it.label("reference"));
                });
                self.wrap("div", "declarations", node);
            }
            "specGrpRef" => self.declared(node, "group", |it| it.reference(node)),
            "moduleRef" => self.declared(node, "module", |it| it.module(node)),
            "moduleSpec" => self.declared(node, "module", |it| it.code(attribute("ident"), None)),
            "constraintSpec" | "constraintDecl" => {
                self.declared(node, "schematron", |it| it.code(attribute("ident"), None));
            }
            "elementRef" | "classRef" | "macroRef" | "dataRef" => {
                let kind = self
                    .entry(attribute("key"))
                    .map_or(Kind::Element, |it| it.kind);
                self.declared(node, label_of(kind), |it| it.entry_name(attribute("key")));
            }
            _ => {
                let Some(kind) = Kind::of(node) else {
                    return false;
                };
                self.declared(node, label_of(kind), |it| {
                    it.entry_name(attribute("ident"));
                    it.html.push(' ');
                    it.label(match attribute("mode") {
                        mode @ ("change" | "replace" | "delete") => mode,
                        _ => "add",
                    });
                });
            }
        }
        true
    }

    fn entry(&self, name: &str) -> Option<&'p Entry<'a>> {
        let handbook = self.writer.handbook;
        handbook.idents.get(name).map(|&id| &handbook.entries[id])
    }

    fn entry_name(&mut self, name: &str) {
        match self.entry(name) {
            Some(entry) if entry.kind == Kind::Element => {
                self.code(
                    &format!("<{}>", entry.name),
                    Some(&format!("#{}", entry.anchor)),
                );
            }
            entry => self.code(name, entry.map(|it| format!("#{}", it.anchor)).as_deref()),
        }
    }

    /// One line on a declaration.
    fn declared(&mut self, node: Node<'a>, label: &str, write: impl FnOnce(&mut Self)) {
        self.around("div", "declared", node, |it| {
            it.anchor(node);
            it.label(label);
            it.html.push(' ');
            write(it);
        });
    }

    fn module(&mut self, reference: Node<'a>) {
        let name = reference.attribute("key").or(reference.attribute("url"));
        self.code(name.unwrap_or_default(), None);
        for list in ["include", "except"] {
            let names = reference.attribute(list).unwrap_or_default();
            for (index, name) in names.split_ascii_whitespace().enumerate() {
                self.html.push(' ');
                if index == 0 {
                    self.label(list);
                    self.html.push(' ');
                }
                self.entry_name(name);
            }
        }
    }

    /// A `specDesc`: the description of an entry, and those of the attributes that it asks for.
    fn described(&mut self, node: Node<'a>) {
        let key = node.attribute("key").unwrap_or_default().trim();
        self.html.push_str("<div class=\"described\">");
        self.anchor(node);
        self.entry_name(key);
        self.html.push(' ');
        // The descriptions are also on other pages, which have their anchors and notes.
        let outline = self.outline.take();
        let is_nested = node
            .ancestors()
            .any(|it| matches!(tei_name(it), "desc" | "gloss"));
        match self.entry(key) {
            // A description that held itself would never end.
            Some(_) if is_nested => {}
            Some(entry) => {
                self.summary(&entry.words);
                self.described_attributes(entry, node.attribute("atts").unwrap_or_default());
            }
            None => self.not_in_schema(),
        }
        self.outline = outline;
        self.html.push_str("</div>");
    }

    fn described_attributes(&mut self, entry: &Entry<'a>, names: &str) {
        let handbook = self.writer.handbook;
        let all = || entry.attributes.iter().map(|&id| &handbook.attributes[id]);
        let own = || all().filter(|it| handbook.entries[it.owner].anchor == entry.anchor);
        for name in names.split_ascii_whitespace().filter(|name| *name != "-") {
            let found = match name {
                "+" => own().map(Some).collect(),
                _ => vec![all().find(|it| it.name == name)],
            };
            for attribute in found {
                self.html.push_str("<div>");
                let address = attribute.map(|it| format!("#{}", it.anchor));
                self.code(
                    &format!("@{}", attribute.map_or(name, |it| &it.name)),
                    address.as_deref(),
                );
                self.html.push(' ');
                match attribute {
                    Some(attribute) => self.summary(&attribute.words),
                    None => self.not_in_schema(),
                }
                self.html.push_str("</div>");
            }
        }
    }

    fn not_in_schema(&mut self) {
        self.html.push_str("<span class=\"badge warning\">");
        self.label("not_in_schema");
        self.html.push_str("</span>");
    }
}
