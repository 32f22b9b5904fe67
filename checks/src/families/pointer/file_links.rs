//! The mentions of other files that are no pointers: includes, entities, schemas, bases and prefixes.

use std::sync::LazyLock;

use corpus_xml::{Node, NodeKind, SourceText, ns, token_ranges};
use regex::Regex;

use super::links::{Form, Job, Link, trimmed_range};
use super::reach::Reading;
use super::site::Site;

const LITERAL: &str = r#"(?:"[^"]*"|'[^']*')"#;

/// A comment, an instruction that names files, or a declaration up to its system identifier.
static MARKUP: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let instruction = r"<\?(?:xml-model|xml-stylesheet|oxygen)\s(?<data>.*?)\?>";
    let external = format!(r"(?:SYSTEM|PUBLIC\s+{LITERAL})\s*(?<system>{LITERAL})");
    let declaration = format!(r"<!(?<kind>DOCTYPE|ENTITY)\s+(?:%\s+)?[^\s>\[]+\s+{external}");
    Regex::new(&format!("(?s)<!--.*?-->|{instruction}|{declaration}")).ok()
});
static ADDRESS: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new(&format!(r"(?:href|[A-Z]+Schema)\s*=\s*({LITERAL})")).ok());

impl<'a> Reading<'a> {
    /// The files that the first `length` bytes of `source` name, which are a prolog or a DTD.
    pub fn prolog_links(&mut self, source: &'a SourceText, length: usize) -> Vec<Link<'a>> {
        let mut literals = Vec::new();
        let text = source.text.get(..length).unwrap_or_default();
        for found in MARKUP.iter().flat_map(|markup| markup.captures_iter(text)) {
            if let Some(system) = found.name("system") {
                let is_entity = &found["kind"] == "ENTITY";
                let job = if is_entity {
                    Job::Inclusion
                } else {
                    Job::Setting
                };
                literals.push((system.range(), job));
            } else if let Some(data) = found.name("data") {
                let addresses = ADDRESS
                    .iter()
                    .flat_map(|it| it.captures_iter(data.as_str()));
                for address in addresses.filter_map(|address| address.get(1)) {
                    let bytes = data.start() + address.start()..data.start() + address.end();
                    literals.push((bytes, Job::Setting));
                }
            }
        }
        let links = literals.into_iter().filter_map(|(quoted, job)| {
            let bytes = quoted.start + 1..quoted.end - 1;
            let value = text[bytes.clone()].to_owned();
            let form = Form::Reference(source.uri.to_string());
            let is_address = !value.trim().is_empty() && !value.starts_with('#');
            let link = self.link(Site::Text(source, bytes), value, form, job);
            link.filter(|_| is_address)
        });
        links.collect()
    }

    /// The files that attributes name. The document must be parsed without XInclude.
    pub fn attribute_links(&mut self) -> Vec<Link<'a>> {
        let mut links = Vec::new();
        let nodes = self.document.nodes();
        for attribute in nodes.filter(|node| node.kind() == NodeKind::Attribute) {
            let (text, Some(element)) = (attribute.value(), attribute.parent()) else {
                continue;
            };
            let mut add = |bytes: std::ops::Range<usize>, form, job| {
                let value = text[bytes.clone()].to_owned();
                if !value.is_empty() {
                    links.extend(self.link(Site::Value(attribute, bytes), value, form, job));
                }
            };
            let is_include = || element.has_name(ns::XINCLUDE, "include");
            let of_file = || Form::Reference(attribute.location().uri.to_string());
            match (attribute.namespace(), attribute.local_name()) {
                (ns::XML, "base") => {
                    let form = Form::Reference(outer_base(element));
                    add(trimmed_range(text), form, Job::Setting);
                }
                (ns::XSI, "noNamespaceSchemaLocation") => {
                    add(trimmed_range(text), of_file(), Job::Setting);
                }
                (ns::XSI, "schemaLocation") => {
                    let files = token_ranges(text).skip(1).step_by(2);
                    files.for_each(|bytes| add(bytes, of_file(), Job::Setting));
                }
                ("", "href") if is_include() => {
                    let form = Form::Reference(element.base_uri());
                    add(trimmed_range(text), form, Job::Inclusion);
                }
                ("", "xpointer") if is_include() => {
                    let path = match element.attribute("href").unwrap_or_default() {
                        "" => Some(self.own_path.clone()),
                        href => self.local_path(&element.base_uri(), href),
                    };
                    let bytes = trimmed_range(text);
                    let value = text[bytes.clone()].to_owned();
                    let site = Site::Value(attribute, bytes);
                    let link = |path| self.link(site, value, Form::Part(path), Job::Inclusion);
                    links.extend(path.and_then(link));
                }
                _ => {}
            }
        }
        links
    }

    /// The file or folder in each `replacementPattern`, and whether one of `pointers` uses it.
    pub fn pattern_links(&mut self, pointers: &[Link<'a>]) -> Vec<(Link<'a>, bool)> {
        let is_definition = |it: &Node<'_>| it.is_element() && it.has_name(ns::TEI, "prefixDef");
        let mut links = Vec::new();
        for element in self.document.nodes().filter(is_definition) {
            let Some(attribute) = element.attribute_node("", "replacementPattern") else {
                continue;
            };
            // The result of a pattern is relative to the pointer, wherever the pattern stands.
            let prefix = format!("{}:", element.attribute("ident").unwrap_or_default().trim());
            let user = pointers.iter().find(|it| it.value.starts_with(&prefix));
            let node = user.and_then(|user| user.site.node());
            let node = node.or(self.document.root_element()).unwrap_or(element);
            let fixed = attribute.value().split('$').next().unwrap_or_default();
            let (path, form) = match fixed.split_once('#') {
                Some(("", _)) => continue,
                Some((file, _)) => (file, Form::Reference(node.base_uri())),
                None if fixed.contains(':') => continue,
                None => {
                    let end = fixed.rfind('/').map_or(0, |slash| slash + 1);
                    (&fixed[..end], Form::Folder(node.base_uri()))
                }
            };
            let site = Site::Value(attribute, 0..path.len());
            let link = self.link(site, path.to_owned(), form, Job::Pattern);
            links.extend(link.map(|link| (link, user.is_some())));
        }
        links
    }
}

/// The base against which the `xml:base` of `element` is resolved.
fn outer_base(element: Node<'_>) -> String {
    let file = element.location().uri;
    let parent = element
        .parent()
        .filter(|it| it.is_element() && it.location().uri == file);
    parent.map_or_else(|| file.to_string(), Node::base_uri)
}
