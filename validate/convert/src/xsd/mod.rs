//! Writes W3C XML Schema 1.0.
//!
//! A file can declare the names of only one namespace. The main file has all the groups and types.
//! The companion for each other namespace only declares its elements and attributes.

mod content;
mod tags;
mod types;

use std::collections::{BTreeMap, VecDeque};

use corpus_xml::{Document, Node, ns, uri};
use rustc_hash::FxHashMap;

use self::tags::{Tag, tag};
use crate::analysis::elements::Elements;
use crate::analysis::losses::remark;
use crate::analysis::{Analysis, UniqueNames};
use crate::markup::Name;
use crate::model::{Model, documentation};
use crate::prefixes::Prefixes;
use crate::{Written, xml};

const INTRODUCTION: &str = "An XSD cannot say all that the grammar says. It then allows more, and a \
    comment at that place says so. Besides, each declared element may be the root, and Schematron \
    rules are not checked.";
const ANY_ROOT: &str = "the grammar allows root elements of any name, but an XSD accepts only those \
    that it declares";
const TYPE_ATTRIBUTE: &str = "the grammar allows xsi:type, but an XSD takes it as the name of a type, and refuses other values";

/// The files for `grammar`. The main one is called `file_name`.
pub fn files(grammar: &Document, notices: &[String], file_name: &str) -> Written {
    let model = Model::of(grammar);
    let elements = Elements::by_name(&model);
    let mut writer = Writer::new(Analysis::new(&model, &elements), grammar);
    writer.declare_all();

    let mut roots = model.roots.iter().map(|it| &model.elements[*it].names);
    let has_any_root = roots.any(|names| !names.wildcards.is_empty());
    let mut warnings = Vec::from_iter(has_any_root.then(|| ANY_ROOT.to_owned()));
    if writer
        .analysis
        .identifiers
        .qualified
        .contains_key(&(ns::XSI, "type"))
    {
        warnings.push(TYPE_ATTRIBUTE.to_owned());
    }
    let mut introduction = vec![INTRODUCTION.to_owned()];
    introduction.extend(warnings.iter().map(|it| format!("Allows less: {it}.")));
    let is_uri = |it: &str| corpus_xsd::is_any_uri(it) && !it.ends_with(':');
    for namespace in writer.declarations.keys().filter(|it| !is_uri(it)) {
        warnings.push(format!(
            "the namespace \"{namespace}\" is not a URI, so some validators will not load the XSD"
        ));
    }

    let stem = file_name.strip_suffix(".xsd").unwrap_or(file_name);
    let mut declarations = std::mem::take(&mut writer.declarations);
    let own = declarations.remove(elements.target).unwrap_or_default();
    let (mut imports, mut companions) = (Vec::new(), Vec::new());
    let mut parts = UniqueNames::default();
    for (namespace, members) in declarations {
        // File names must differ in more than letter case.
        let part = parts.take(
            &writer
                .prefix(namespace)
                .unwrap_or("local".into())
                .to_lowercase(),
        );
        let name = format!("{stem}.{part}.xsd");
        imports.push(import(namespace, &name));
        let members = [import(elements.target, file_name)]
            .into_iter()
            .chain(members);
        let schema = writer.schema(namespace, members);
        companions.push((
            name,
            format!(
                "{}{schema}\n",
                xml::prolog(&notices[..notices.len().min(1)])
            ),
        ));
    }
    let schema = writer.schema(elements.target, imports.into_iter().chain(own));
    Written {
        text: format!(
            "{}{}\n{schema}\n",
            xml::prolog(notices),
            remark(&introduction)
        ),
        companions,
        warnings,
    }
}

fn import(namespace: &str, file_name: &str) -> Tag {
    let escaped = uri::from_path(file_name);
    let location = escaped.trim_start_matches("file:///").replace(':', "%3A");
    tag("import")
        .with_if(!namespace.is_empty(), "namespace", namespace)
        .with("schemaLocation", &location)
}

/// What a definition of the grammar can become. Each kind has names of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Group,
    AttributeGroup,
    Type,
}

struct Writer<'a> {
    analysis: Analysis<'a>,
    /// The place whose prefixes are preferred.
    root: Node<'a>,
    prefixes: Prefixes,
    /// The top-level elements of the file for each namespace.
    declarations: BTreeMap<&'a str, Vec<Tag>>,
    names: FxHashMap<Kind, UniqueNames>,
    given: FxHashMap<(Kind, usize), String>,
    undefined: VecDeque<(Kind, usize, String)>,
    /// The name of the type that allows only white space, once it is defined.
    blank: Option<String>,
}

impl<'a> Writer<'a> {
    fn new(analysis: Analysis<'a>, grammar: &'a Document) -> Self {
        let mut prefixes = Prefixes::default();
        prefixes.bind("xs", ns::XSD);
        Writer {
            analysis,
            root: grammar.root_element().unwrap_or(grammar.root()),
            prefixes,
            declarations: BTreeMap::new(),
            names: FxHashMap::default(),
            given: FxHashMap::default(),
            undefined: VecDeque::new(),
            blank: None,
        }
    }

    fn declare_all(&mut self) {
        for element in &self.analysis.elements.all {
            self.prefix(element.name.0);
            let declaration = self.element(element);
            self.declare(element.name.0, declaration);
        }
        for used in self.analysis.identifiers.qualified.clone().values() {
            if used.name.0 != ns::XSI {
                let declaration = self.shared_attribute(used);
                self.declare(used.name.0, declaration);
            }
        }
        while let Some((kind, index, name)) = self.undefined.pop_front() {
            let definition = match kind {
                Kind::Group => self.group(index, &name),
                Kind::AttributeGroup => self.attribute_group(index, &name),
                Kind::Type => self.named_type(index, &name),
            };
            let text = documentation(self.analysis.model.definitions[index].node);
            self.define(definition.documented(text.as_deref()));
        }
    }

    fn declare(&mut self, namespace: &'a str, declaration: Tag) {
        self.declarations
            .entry(namespace)
            .or_default()
            .push(declaration);
    }

    /// Adds a group or a type to the main file.
    fn define(&mut self, definition: Tag) {
        self.declare(self.analysis.elements.target, definition);
    }

    fn schema(&self, namespace: &str, members: impl Iterator<Item = Tag>) -> String {
        let each = self.prefixes.iter();
        each.fold(tag("schema"), |schema, (prefix, namespace)| {
            schema.with(&format!("xmlns:{prefix}"), namespace)
        })
        .with_if(!namespace.is_empty(), "targetNamespace", namespace)
        .with("elementFormDefault", "qualified")
        .children(members)
        .text()
    }

    fn prefix(&mut self, namespace: &str) -> Option<String> {
        (!namespace.is_empty()).then(|| self.prefixes.of(namespace, self.root))
    }

    fn qualified(&mut self, (namespace, local): Name) -> String {
        match self.prefix(namespace) {
            Some(prefix) => format!("{prefix}:{local}"),
            None => local.to_owned(),
        }
    }

    /// A new name in the main file, and how to refer to it.
    fn invent(&mut self, kind: Kind, wanted: &str) -> (String, String) {
        let name = self.names.entry(kind).or_default().take(wanted);
        let reference = self.qualified((self.analysis.elements.target, &name));
        (name, reference)
    }

    /// How to refer to what the definition `index` becomes, which will then be written.
    fn refer(&mut self, kind: Kind, index: usize) -> String {
        if let Some(known) = self.given.get(&(kind, index)) {
            return known.clone();
        }
        let (name, reference) = self.invent(kind, self.analysis.model.definitions[index].name);
        self.undefined.push_back((kind, index, name));
        self.given.insert((kind, index), reference.clone());
        reference
    }
}
