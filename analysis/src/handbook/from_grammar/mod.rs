//! Adds what the compiled grammar says, and the entries that no ODD describes.

mod attributes;

use corpus_checks::reading::SchemaReading;
use corpus_odd::{Kind, ident_in};
use corpus_relaxng::{Survey, SurveyedElement, ValueDescription};
use corpus_xml::{Node, normalize_space, ns};
use rustc_hash::FxHashMap;

use super::datatype::reference;
use super::patterns::{constraints, definitions, holder, name_of, own_definition};
use super::{AttributeId, Entry, EntryId, Handbook, Nesting, TypeName, Value, Words};

struct Reader<'h, 'a> {
    handbook: &'h mut Handbook<'a>,
    survey: &'h Survey<'a>,
    /// The entries before this one are the ODD's.
    specified: usize,
    /// The entry of each `define` and `element` pattern.
    holders: FxHashMap<Node<'a>, EntryId>,
    /// The attributes that named patterns give to elements, by their places in the survey.
    shared: FxHashMap<usize, AttributeId>,
}

impl<'a> Handbook<'a> {
    pub(super) fn add_grammar(&mut self, reading: &SchemaReading<'a>) {
        let survey = reading.grammar.survey();
        let root = survey.elements.iter().find(|element| element.is_root);
        self.namespace = root.map_or("", |root| root.namespace);
        let mut reader = Reader {
            specified: self.entries.len(),
            handbook: self,
            survey: &survey,
            holders: FxHashMap::default(),
            shared: FxHashMap::default(),
        };
        let elements = reader.add_elements();
        reader.add_definitions(reading);
        for (element, &id) in survey.elements.iter().zip(&elements) {
            reader.add_nesting(id, element, &elements);
            reader.add_attributes(id, element);
        }
        for constraint in constraints(reading.file) {
            match holder(constraint).and_then(|it| reader.holders.get(&it)) {
                Some(&id) => reader.handbook.entries[id].constraints.push(constraint),
                None => reader.handbook.constraints.push(constraint),
            }
        }
        reader.handbook.mark_described();
        reader.add_users();
    }

    fn push(&mut self, entry: Entry<'a>) -> EntryId {
        self.entries.push(entry);
        self.entries.len() - 1
    }
}

impl<'a> Reader<'_, 'a> {
    /// Gives the entry of each element of the survey.
    fn add_elements(&mut self) -> Vec<EntryId> {
        let known = self.handbook.elements();
        let each = self.survey.elements.iter().map(|element| {
            let id = known.get(&(element.namespace, element.local)).copied();
            let id = id.unwrap_or_else(|| {
                self.handbook.push(Entry {
                    words: Words::plain(element.documentation.clone()),
                    ..Entry::new(Kind::Element, element.namespace, element.local)
                })
            });
            for &pattern in &element.patterns {
                self.holders.insert(pattern, id);
                match own_definition(pattern) {
                    Some(definition) => drop(self.holders.insert(definition, id)),
                    None => self.handbook.entries[id].declaration.push(pattern),
                }
            }
            id
        });
        each.collect()
    }

    fn add_definitions(&mut self, reading: &SchemaReading<'a>) {
        let specs = reading.specifications.iter().flat_map(|it| &it.specs);
        let mut by_location = FxHashMap::<_, Vec<_>>::default();
        for (id, spec) in specs.enumerate() {
            let local = spec.ident.rsplit(':').next().unwrap_or_default();
            by_location
                .entry(spec.latest.location())
                .or_default()
                .push((id, local));
        }
        let mut by_name = FxHashMap::default();
        for definition in definitions(reading.file) {
            let name = name_of(definition);
            let specified = || {
                let here = by_location.get(&definition.location())?.iter();
                let named = here.filter(|(_, local)| name.contains(local));
                named
                    .max_by_key(|(_, local)| local.len())
                    .map(|(id, _)| *id)
            };
            let id = self.holders.get(&definition).copied().or_else(specified);
            let id = id.unwrap_or_else(|| {
                let (kind, name) = kind_and_name(name);
                let new = || self.handbook.push(Entry::new(kind, "", name));
                *by_name.entry(name).or_insert_with(new)
            });
            let entry = &mut self.handbook.entries[id];
            entry.declaration.push(definition);
            if id >= self.specified && entry.words.plain.is_none() {
                entry.words.plain = documentation(definition);
            }
            self.holders.insert(definition, id);
            self.handbook.patterns.entry(name).or_insert(id);
        }
    }

    fn add_nesting(&mut self, id: EntryId, element: &SurveyedElement<'a>, elements: &[EntryId]) {
        let entries = &mut self.handbook.entries;
        let children = Vec::from_iter(element.children.iter().map(|&child| elements[child]));
        for &child in &children {
            entries[child]
                .nesting
                .get_or_insert_default()
                .parents
                .push(id);
        }
        let entry = &mut entries[id];
        entry.values = element.values.iter().map(value).collect();
        entry.nesting = Some(Nesting {
            is_root: element.is_root,
            children,
            allows_text: element.allows_text,
            allows_other_elements: element.allows_other_elements,
            allows_other_attributes: element.allows_other_attributes,
            definitions: element.patterns.len(),
            ..entry.nesting.take().unwrap_or_default()
        });
    }

    /// The grammar leaves out what is empty, so an ODD's own words count where there are any.
    fn add_users(&mut self) {
        let (handbook, mut uses) = (&*self.handbook, Vec::new());
        for (id, entry) in handbook.entries.iter().enumerate() {
            if id < self.specified {
                let parts = entry.content.into_iter().flat_map(Node::descendants);
                let used = parts
                    .filter_map(reference)
                    .filter_map(|name| handbook.find(name));
                uses.extend(used.map(|used| (used, (id, None))));
            } else {
                let parts = entry.declaration.iter().flat_map(|it| it.descendants());
                let used = parts
                    .filter_map(reference)
                    .filter_map(|it| handbook.patterns.get(it));
                uses.extend(
                    used.filter(|&&used| used != id)
                        .map(|&used| (used, (id, None))),
                );
            }
        }
        let attributes = handbook.attributes.iter().enumerate();
        for (id, attribute) in
            attributes.filter(|(_, it)| it.owner < self.specified && it.is_described)
        {
            for name in &attribute.datatype.names {
                if let TypeName::Named(name) = name {
                    uses.extend(
                        handbook
                            .find(name)
                            .map(|used| (used, (attribute.owner, Some(id)))),
                    );
                }
            }
        }
        for (used, user) in uses {
            let entry = &mut self.handbook.entries[used];
            if entry.kind != Kind::Element {
                entry.users.insert(user);
            }
        }
    }
}

/// A grammar that was generated from an ODD has several patterns for one class, and their names tell.
fn kind_and_name(pattern: &str) -> (Kind, &str) {
    let is_called = |start| {
        let mut parts =
            std::iter::once(pattern).chain(pattern.split_once('_').map(|(_, rest)| rest));
        parts.any(|it| it.starts_with(start))
    };
    if is_called("att.") {
        (Kind::AttributeClass, ident_in(pattern))
    } else if is_called("model.") {
        (Kind::ModelClass, ident_in(pattern))
    } else if is_called("teidata.") {
        (Kind::Datatype, pattern)
    } else {
        (Kind::Macro, pattern)
    }
}

fn documentation(definition: Node<'_>) -> Option<String> {
    let mut children = definition.child_elements();
    let found = children.find(|it| it.has_name(ns::RELAX_NG_ANNOTATIONS, "documentation"))?;
    Some(normalize_space(&found.string_value()).into_owned())
}

fn value<'a>(listed: &ValueDescription) -> Value<'a> {
    Value {
        text: listed.value.clone(),
        words: Words::plain(listed.gloss.clone()),
    }
}
