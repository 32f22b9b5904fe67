//! Attribute lists.

use std::collections::BTreeSet;

use corpus_xml::names::is_nmtoken;
use corpus_xml::ns;

use super::{Commented, Kind, Writer};
use crate::analysis::attributes::{AttributeList, Item, Use};
use crate::analysis::losses::{Loss, Losses, undeclared_default};
use crate::analysis::values::Simple;
use crate::prefixes::OFTEN_DECLARED;

impl<'a> Writer<'a> {
    /// The reference to the declarations of namespaces, which are attributes to a DTD.
    pub(super) fn namespace_attributes(&mut self) -> String {
        let attributes = self
            .analysis
            .identifiers
            .qualified
            .keys()
            .map(|name| name.0);
        let elements = self.analysis.elements.all.iter().map(|it| it.name.0);
        for namespace in attributes.chain(elements).chain(OFTEN_DECLARED) {
            if !namespace.is_empty() {
                self.prefixes.of(namespace, self.root);
            }
        }
        let prefixed = self.prefixes.iter().map(|it| format!("xmlns:{}", it.0));
        let names = std::iter::once("xmlns".to_owned()).chain(prefixed);
        let lines: Vec<String> = names.map(|it| format!("{it} CDATA #IMPLIED")).collect();
        let meanings = self.prefixes.iter();
        let value = Commented {
            text: lines.join("\n"),
            remarks: meanings
                .map(|(prefix, it)| format!("{prefix}: {it}"))
                .collect(),
        };
        self.entity("namespaces", value)
    }

    pub(super) fn attributes(&mut self, list: &AttributeList<'a>) -> Commented {
        let mut all = Commented::new("", &list.losses);
        let each = list.items.iter().map(|item| match item {
            Item::Group(index) => self.refer(Kind::Attributes, *index),
            Item::Use(used) => self.attribute(used, &mut all.remarks),
        });
        all.text = each.collect::<Vec<_>>().join("\n");
        all
    }

    fn attribute(&mut self, used: &Use<'a>, remarks: &mut Vec<String>) -> String {
        let name = match used.name {
            ("", local) => local.to_owned(),
            (namespace, local) => format!("{}:{local}", self.prefixes.of(namespace, self.root)),
        };
        let (model, mut losses) = (self.analysis.model, Losses::new());
        let simple = self.analysis.values.of_attribute(used, &mut losses);
        let mut kind = match self.analysis.identifiers.loss(used) {
            // Parsers demand this type of it.
            _ if used.name == (ns::XML, "id") => Commented::new("ID", &losses),
            Some(loss) => Commented::new("CDATA", &Losses::from([loss])),
            None => self.attribute_type(&simple, losses),
        };
        kind.remarks.splice(..0, used.documentation(model));
        kind.remarks
            .extend(used.default_value(model).map(undeclared_default));
        if let Some(first) = kind.remarks.first_mut() {
            first.insert_str(0, &format!("@{name}: "));
        }
        remarks.append(&mut kind.remarks);
        let presence = if used.is_required {
            "#REQUIRED"
        } else {
            "#IMPLIED"
        };
        format!("{name} {} {presence}", kind.text)
    }

    pub(super) fn named_type(&mut self, index: usize) -> Commented {
        let named = &self.analysis.values.named[index];
        self.attribute_type(&named.simple.clone(), named.losses.clone())
    }

    fn attribute_type(&mut self, simple: &Simple<'a>, mut losses: Losses) -> Commented {
        let (text, is_exact) = match simple {
            Simple::Named(index) => (self.refer(Kind::Type, *index), true),
            Simple::Builtin(name, facets) => {
                let (text, is_exact) = builtin(name);
                (text.to_owned(), is_exact && facets.is_empty())
            }
            _ => match self.listed_values(simple) {
                Some(words) => (format!("({})", words.join(" | ")), true),
                _ => ("CDATA".to_owned(), false),
            },
        };
        if !is_exact {
            losses = Losses::from([Loss::Datatype]);
        }
        let mut kind = Commented::new(text, &losses);
        kind.remarks.splice(..0, described_values(simple));
        kind
    }

    /// All the values of `simple` if a DTD can list them.
    fn listed_values(&self, simple: &Simple<'a>) -> Option<Vec<String>> {
        let (mut words, mut seen) = (Vec::new(), BTreeSet::new());
        let mut pending = vec![simple];
        while let Some(simple) = pending.pop() {
            match simple {
                Simple::Union(members) => pending.extend(members.iter().rev()),
                Simple::Named(index) if !seen.insert(*index) => {}
                Simple::Named(index) => pending.push(&self.analysis.values.named[*index].simple),
                // A value of another type has several spellings, as 1 and 01 are.
                Simple::Listed(
                    "token" | "string" | "NMTOKEN" | "NCName" | "Name" | "language",
                    values,
                ) => {
                    words.extend(values.iter().map(|value| value.0.clone()));
                }
                Simple::Builtin("boolean", facets) if facets.is_empty() => {
                    words.extend(["true", "false", "1", "0"].map(str::to_owned));
                }
                _ => return None,
            }
        }
        let mut seen = BTreeSet::new();
        words.retain(|word| seen.insert(word.clone()));
        words.iter().all(|word| is_nmtoken(word)).then_some(words)
    }
}

/// The nearest type of a DTD, and whether it allows the same.
fn builtin(name: &str) -> (&str, bool) {
    match name {
        "ID" | "IDREF" | "IDREFS" | "ENTITY" | "ENTITIES" | "NMTOKEN" | "NMTOKENS" => (name, true),
        "string" | "normalizedString" | "token" => ("CDATA", true),
        "boolean" => ("(true | false | 1 | 0)", true),
        "Name" | "NCName" | "QName" | "language" => ("NMTOKEN", false),
        _ => ("CDATA", false),
    }
}

/// A sentence for each value that has documentation.
fn described_values(simple: &Simple) -> Vec<String> {
    match simple {
        Simple::Listed(_, values) => {
            let each = values.iter();
            each.filter_map(|(value, text)| Some(format!("\"{value}\": {}", text.as_ref()?)))
                .collect()
        }
        Simple::Union(members) => members.iter().flat_map(described_values).collect(),
        Simple::List(item, _) => described_values(item),
        _ => Vec::new(),
    }
}
