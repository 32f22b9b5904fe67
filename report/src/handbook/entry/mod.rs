//! What the page of an element, class, macro or datatype shows. Fields are HTML unless they are `&str`.

mod attributes;

use std::collections::BTreeMap;

use corpus_analysis::handbook::{AttributeId, EntryId, Subject, Words};
use corpus_odd::Kind;
use corpus_xml::{Node, ns};
use rustc_hash::FxHashSet;
use serde::Serialize;

use self::attributes::{AttributeView, ValueView};
use super::html::{link, number};
use super::{Labels, Writer, code};

#[derive(Serialize)]
pub(super) struct EntryView<'v> {
    labels: &'v Labels,
    kind: &'static str,
    name: &'v str,
    anchor: &'v str,
    module: &'v str,
    /// Set if it is not that of the schema's root.
    namespace: Option<&'v str>,
    words: WordsView<'v>,
    usage: Option<UsageView<'v>>,
    is_counted: bool,
    /// Its own attributes, and the inherited ones that the documents use here.
    attributes: Vec<AttributeView<'v>>,
    /// The other attributes, by the classes that give them.
    inherited: Vec<(&'v str, String)>,
    choices: Vec<String>,
    classes: String,
    members: String,
    users: String,
    nesting: Option<NestingView<'v>>,
    values: Vec<ValueView<'v>>,
    constraints: Vec<ConstraintView<'v>>,
    content: Option<String>,
    declaration: String,
}

#[derive(Default, Serialize)]
struct WordsView<'v> {
    summary: String,
    references: Vec<String>,
    valid_until: Option<&'v str>,
    deprecation: Vec<String>,
    values: Option<String>,
    remarks: Vec<String>,
    examples: Vec<String>,
}

#[derive(Serialize)]
struct NestingView<'v> {
    is_root: bool,
    parents: Vec<(&'v str, String)>,
    children: Vec<(&'v str, String)>,
    allows_text: bool,
    allows_other_elements: bool,
    allows_other_attributes: bool,
    definitions: usize,
}

/// It is empty for what is never used.
#[derive(Default, Serialize)]
struct UsageView<'v> {
    uses: String,
    documents: String,
    path: &'v str,
    line: u32,
    sample: String,
}

#[derive(Serialize)]
pub(super) struct ConstraintView<'v> {
    name: Option<&'v str>,
    description: Vec<String>,
    code: String,
}

/// The key of the label for one entry of this kind.
pub(super) fn label_of(kind: Kind) -> &'static str {
    match kind {
        Kind::Element => "element",
        Kind::ModelClass => "model_class",
        Kind::AttributeClass => "attribute_class",
        Kind::Datatype => "datatype",
        _ => "macro",
    }
}

impl<'a> Writer<'_, 'a> {
    pub(super) fn entry(&self, id: EntryId) -> EntryView<'_> {
        let entry = &self.handbook.entries[id];
        let subject = Subject::of(id);
        let is_shown_in_full = |attribute: &AttributeId| {
            let used = || self.usage?.of(subject.with_attribute(*attribute));
            self.handbook.attributes[*attribute].owner == id || used().is_some()
        };
        let (mut full, listed): (Vec<_>, Vec<_>) =
            entry.attributes.iter().copied().partition(is_shown_in_full);
        full.sort_by_key(|&it| self.handbook.attributes[it].owner != id);
        let is_usual = entry.kind != Kind::Element || entry.namespace == self.handbook.namespace;
        EntryView {
            labels: &self.labels,
            kind: self.kind_label(entry.kind),
            name: entry.name,
            anchor: &entry.anchor,
            module: &entry.module,
            namespace: (!is_usual).then_some(entry.namespace),
            words: self.words(&entry.words),
            usage: self.usage(subject).filter(|_| entry.kind == Kind::Element),
            is_counted: self.usage(subject).is_some(),
            attributes: full.into_iter().map(|it| self.attribute(id, it)).collect(),
            inherited: self.by_class(&listed),
            choices: entry.choices.iter().map(|it| self.choice(it)).collect(),
            classes: self.list(entry.classes.iter().copied()),
            members: self.members(id, &mut FxHashSet::default()),
            users: self.users(id),
            nesting: entry.nesting.as_ref().map(|nesting| NestingView {
                is_root: nesting.is_root,
                parents: self.by_module(&nesting.parents),
                children: self.by_module(&nesting.children),
                allows_text: nesting.allows_text,
                allows_other_elements: nesting.allows_other_elements,
                allows_other_attributes: nesting.allows_other_attributes,
                definitions: nesting.definitions,
            }),
            values: self.values(&entry.values, subject, true),
            constraints: self.constraints(&entry.constraints),
            content: entry.content.map(|content| self.outline(content)),
            declaration: self.declaration(id),
        }
    }

    /// A grammar has patterns where an ODD has macros.
    pub(super) fn kind_label(&self, kind: Kind) -> &'static str {
        match kind {
            Kind::Macro if self.handbook.schema_spec.is_none() => "pattern",
            _ => label_of(kind),
        }
    }

    fn words(&self, words: &Words<'a>) -> WordsView<'a> {
        let marked = &words.marked;
        let each = |nodes: &[Node<'a>]| nodes.iter().map(|&it| self.block(it)).collect();
        WordsView {
            summary: self.summary(words),
            references: marked
                .references
                .iter()
                .filter_map(|&it| self.pointer(it))
                .collect(),
            valid_until: marked.valid_until,
            deprecation: each(&marked.deprecation),
            values: marked.values.map(|it| self.block(it)),
            remarks: each(&marked.remarks),
            examples: each(&marked.examples),
        }
    }

    fn usage(&self, subject: Subject) -> Option<UsageView<'_>> {
        let entry = &self.handbook.entries[subject.entry];
        if entry.kind == Kind::Element && !entry.is_counted() {
            return None;
        }
        let view = self.usage?.of(subject).map(|tally| UsageView {
            uses: number(tally.uses),
            documents: number(tally.documents),
            path: &tally.sample.path,
            line: tally.sample.line,
            sample: code::sample(&tally.sample.text),
        });
        Some(view.unwrap_or_default())
    }

    fn by_module(&self, elements: &[EntryId]) -> Vec<(&str, String)> {
        let mut groups = BTreeMap::<&str, Vec<EntryId>>::new();
        for &id in elements {
            groups
                .entry(&self.handbook.entries[id].module)
                .or_default()
                .push(id);
        }
        let each = groups
            .into_iter()
            .map(|(module, ids)| (module, self.list(ids)));
        each.collect()
    }

    /// The members of a class that is a member follow it in brackets, the first time.
    fn members(&self, class: EntryId, seen: &mut FxHashSet<EntryId>) -> String {
        let mut html = Vec::new();
        for id in self.sorted(self.handbook.entries[class].members.iter().copied()) {
            html.push(self.links[id].clone());
            if !self.handbook.entries[id].members.is_empty() && seen.insert(id) {
                html.push(format!("[{}]", self.members(id, seen)));
            }
        }
        html.join(" ")
    }

    fn users(&self, id: EntryId) -> String {
        let mut users = Vec::from_iter(&self.handbook.entries[id].users);
        users.sort_by_key(|(user, _)| self.ranks[*user]);
        let each = users.into_iter().map(|&(user, attribute)| match attribute {
            Some(attribute) => {
                let attribute = &self.handbook.attributes[attribute];
                let name = format!("{}/@{}", self.handbook.entries[user].name, attribute.name);
                link(&attribute.anchor, &name)
            }
            None => self.links[user].clone(),
        });
        Vec::from_iter(each).join(" ")
    }

    pub(super) fn constraints(&self, holders: &[Node<'a>]) -> Vec<ConstraintView<'a>> {
        let each = holders.iter().map(|&holder| {
            let descriptions = holder
                .child_elements()
                .filter(|it| it.has_name(ns::TEI, "desc"));
            ConstraintView {
                name: holder.attribute("ident"),
                description: descriptions.map(|it| self.block(it)).collect(),
                code: self.rules(holder),
            }
        });
        each.filter(|view| !view.code.is_empty()).collect()
    }
}
