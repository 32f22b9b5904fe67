//! Writes a DTD.
//!
//! Named patterns become parameter entities. An entity must be declared before it is used, so each
//! is written when it is first needed, after those that it needs itself.

mod attributes;
mod content;

use corpus_xml::{Document, Node, ns};
use rustc_hash::FxHashMap;

use crate::analysis::elements::{Element, Elements};
use crate::analysis::losses::{Losses, remark};
use crate::analysis::{Analysis, UniqueNames};
use crate::markup::{indent, wrapped};
use crate::model::{Model, documentation};
use crate::prefixes::Prefixes;
use crate::{Written, xml};

const INTRODUCTION: &str = "A DTD cannot say all that the grammar says. It then allows more, and a \
    comment at that place says so. Besides, each declared element may be the root, and neither \
    namespaces nor Schematron rules are checked. A DTD takes a prefix as a part of a name: write \
    elements without a prefix, and attributes with the prefixes that are declared here.";
const ANY_ELEMENT: &str = "the grammar allows elements of any name, but a DTD accepts only those \
    that it declares";
const ANY_ATTRIBUTE: &str = "the grammar allows attributes of any name, but a DTD accepts only those \
    that it declares";

pub fn file(grammar: &Document, notices: &[String]) -> Written {
    let model = Model::of(grammar);
    let elements = Elements::by_local_name(&model);
    let mut writer = Writer {
        analysis: Analysis::new(&model, &elements),
        root: grammar.root_element().unwrap_or(grammar.root()),
        prefixes: Prefixes::default(),
        names: UniqueNames::default(),
        given: FxHashMap::default(),
        entities: Vec::new(),
        no_content: None,
        open_elements: Vec::new(),
    };
    let namespaces = writer.namespace_attributes();
    let each = elements
        .all
        .iter()
        .map(|it| writer.element(it, &namespaces));
    let declarations: Vec<String> = each.collect();

    let mut introduction = vec![INTRODUCTION.to_owned()];
    let mut warnings = Vec::new();
    if !writer.open_elements.is_empty() {
        warnings.push(format!(
            "the grammar allows any element or attribute in <{}>, but a DTD accepts only those that it declares, and checks them there too",
            writer.open_elements.join(">, <")
        ));
    }
    let mut roots = model.roots.iter().map(|it| &model.elements[*it].names);
    if roots.any(|names| !names.wildcards.is_empty()) {
        warnings.push(format!("at the root, {ANY_ELEMENT}"));
    }
    introduction.extend(warnings.iter().map(|warning| allows_less(warning)));
    let sections = [vec![remark(&introduction)], writer.entities, declarations];
    Written {
        text: format!(
            "{}{}\n",
            xml::prolog(notices),
            sections.concat().join("\n\n")
        ),
        companions: Vec::new(),
        warnings,
    }
}

fn allows_less(reason: &str) -> String {
    format!("Allows less: {reason}.")
}

/// What a definition of the grammar can become.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Particle,
    WholeContent,
    Attributes,
    Type,
}

/// A piece of the DTD, with the sentences for the comment before its declaration.
#[derive(Default)]
struct Commented {
    text: String,
    remarks: Vec<String>,
}

impl Commented {
    fn new(text: impl Into<String>, losses: &Losses) -> Self {
        Commented {
            text: text.into(),
            remarks: losses.iter().map(|loss| loss.sentence()).collect(),
        }
    }

    /// The declaration that has the text between `open` and `close`.
    fn declared(&self, open: &str, close: &str) -> String {
        let declaration = if open.len() + self.text.len() < 90 && !self.text.contains('\n') {
            format!("{open} {}{close}", self.text)
        } else {
            let lines = self.text.lines().map(|line| wrapped(line, 90).join("\n  "));
            format!(
                "{open}\n{}{close}",
                indent(&lines.collect::<Vec<_>>().join("\n"))
            )
        };
        match &self.remarks[..] {
            [] => declaration,
            remarks => format!("{}\n{declaration}", remark(remarks)),
        }
    }
}

struct Writer<'a> {
    analysis: Analysis<'a>,
    /// The place whose prefixes are preferred.
    root: Node<'a>,
    prefixes: Prefixes,
    names: UniqueNames,
    given: FxHashMap<(Kind, usize), String>,
    entities: Vec<String>,
    /// The content of an empty element, once it is defined.
    no_content: Option<String>,
    /// The elements whose wildcards cannot be written.
    open_elements: Vec<&'a str>,
}

impl<'a> Writer<'a> {
    fn element(&mut self, element: &Element<'a>, namespaces: &str) -> String {
        let name = element_name(element);
        let mut content = self.content(&element.content);
        let own = Commented::new("", &element.losses).remarks;
        content
            .remarks
            .splice(..0, element.documentation.iter().cloned().chain(own));

        let list = self.analysis.attributes.of(&element.content);
        let mut attributes = self.attributes(&list);
        attributes.text = format!("{namespaces}\n{}", attributes.text)
            .trim_end()
            .to_owned();
        if !list.wildcards.is_empty() {
            attributes.remarks.push(allows_less(ANY_ATTRIBUTE));
        }
        if !list.wildcards.is_empty() || self.analysis.model.holds(&element.content).any_element {
            self.open_elements.push(element.name.1);
        }
        let declaration = content.declared(&format!("<!ELEMENT {name}"), ">");
        format!(
            "{declaration}\n{}",
            attributes.declared(&format!("<!ATTLIST {name}"), ">")
        )
    }

    /// Declares a parameter entity with a name like `wanted`, and gives the reference to it.
    fn entity(&mut self, wanted: &str, mut value: Commented) -> String {
        let name = self.names.take(wanted);
        value.text.insert(0, '"');
        self.entities
            .push(value.declared(&format!("<!ENTITY % {name}"), "\">"));
        format!("%{name};")
    }

    /// The reference to what the definition `index` becomes.
    fn refer(&mut self, kind: Kind, index: usize) -> String {
        if let Some(known) = self.given.get(&(kind, index)) {
            return known.clone();
        }
        let definition = &self.analysis.model.definitions[index];
        let mut value = match kind {
            Kind::Particle => self.group(index),
            Kind::WholeContent => self.content(&definition.pattern),
            Kind::Attributes => self.attributes(&self.analysis.attributes.groups[index].clone()),
            Kind::Type => self.named_type(index),
        };
        value.remarks.splice(..0, documentation(definition.node));
        let wanted = match kind {
            Kind::Attributes if definition.holds.content() => {
                format!("{}.attributes", definition.name)
            }
            _ => definition.name.to_owned(),
        };
        let reference = self.entity(&wanted, value);
        self.given.insert((kind, index), reference.clone());
        reference
    }
}

fn element_name(element: &Element) -> String {
    match element.name {
        (ns::XML, local) => format!("xml:{local}"),
        (_, local) => local.to_owned(),
    }
}
