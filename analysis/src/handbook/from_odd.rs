//! Takes the entries of a handbook from the specifications of an ODD.

use corpus_odd::{AttributeSpecification, Kind, Specification, Specifications};
use corpus_xml::{Document, Node, ns};

use super::model::prefixed;
use super::{Attribute, Datatype, Entry, Handbook, Value, Words};

impl<'a> Handbook<'a> {
    /// Entries and attributes keep the places that they have in `specifications`.
    pub(super) fn add_specifications(&mut self, specifications: &Specifications<'a>) {
        let schema_spec = specifications.schema_spec;
        self.schema_spec = Some(schema_spec);
        self.language = specifications.language;
        let documented = schema_spec.attribute("docLang");
        self.own_language = documented
            .and_then(|list| list.split_ascii_whitespace().next())
            .or(schema_spec.language())
            .unwrap_or("en");
        self.constraints = specifications.constraints.clone();

        let mut files = Vec::from_iter(specifications.specs.iter().map(|it| it.latest.document()));
        files.dedup_by_key(|file| file.uri());
        self.guidelines = files.into_iter().find(|file| is_guidelines(file));

        self.entries = specifications
            .specs
            .iter()
            .map(|spec| entry(spec, schema_spec.document()))
            .collect();
        for (id, spec) in specifications.specs.iter().enumerate() {
            self.idents.entry(spec.ident).or_insert(id);
            for &class in &spec.classes {
                self.entries[class].members.push(id);
                if spec.kind == Kind::ModelClass {
                    self.entries[id].users.insert((class, None));
                }
            }
        }
        let attributes = specifications.attributes.iter();
        self.attributes = attributes.map(|it| self.attribute(it)).collect();
    }

    fn attribute(&self, attribute: &AttributeSpecification<'a>) -> Attribute<'a> {
        let values = attribute.values.iter().map(|(text, wording)| Value {
            text: (*text).to_owned(),
            words: Words::marked(wording, text),
        });
        let first_owner = attribute
            .first_owner
            .and_then(|ident| self.idents.get(ident));
        let derived_from = first_owner.copied().filter(|&id| id != attribute.owner);
        let mut words = Words::marked(&attribute.wording, attribute.local);
        if derived_from.is_some() {
            // The class's notes and examples are about other elements, and its own page has them.
            let is_own = |part: &Node| {
                let holder = part.ancestors().find(|it| Kind::of(*it).is_some());
                holder.and_then(|it| it.attribute("ident")).map(str::trim) != attribute.first_owner
            };
            words.marked.remarks.retain(is_own);
            words.marked.examples.retain(is_own);
        }
        Attribute {
            namespace: attribute.namespace,
            local: attribute.local,
            name: prefixed(attribute.namespace, attribute.local, Some(attribute.latest)),
            anchor: String::new(),
            is_described: false,
            owner: attribute.owner,
            derived_from,
            status: attribute.usage.unwrap_or("opt"),
            words,
            datatype: Datatype::within(attribute.datatype.as_slice()),
            default: attribute
                .default
                .map(|it| it.string_value().trim().to_owned()),
            openness: attribute.openness.unwrap_or_default(),
            values: values.collect(),
        }
    }
}

fn entry<'a>(spec: &Specification<'a>, odd: &Document) -> Entry<'a> {
    let (namespace, name) = spec.name.unwrap_or(("", spec.ident));
    Entry {
        // What the ODD itself declares is shown even if no element needs it.
        is_shown: spec.latest.document().uri() == odd.uri(),
        module: spec.module.clone(),
        words: Words::marked(&spec.wording, name),
        attributes: spec.attributes.clone(),
        choices: spec.choices.clone(),
        classes: spec.classes.clone(),
        constraints: spec.constraints.clone(),
        content: spec.content,
        ..Entry::new(spec.kind, namespace, name)
    }
}

fn is_guidelines(file: &Document) -> bool {
    let mut titles = file
        .root()
        .descendants()
        .filter(|it| it.has_name(ns::TEI, "title"));
    let title = titles.next().map(|title| title.string_value());
    title.is_some_and(|title| title.trim() == "The TEI Guidelines")
}
