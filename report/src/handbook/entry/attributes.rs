//! What a page shows of attributes and of listed values.

use std::collections::BTreeMap;

use corpus_analysis::handbook::{AttributeId, Datatype, EntryId, Subject, TypeName, Value, Words};
use corpus_odd::Openness;
use corpus_xml::ns;
use serde::Serialize;

use super::{UsageView, WordsView};
use crate::escaping::escape;
use crate::handbook::Writer;
use crate::handbook::html::link;

#[derive(Serialize)]
pub(super) struct AttributeView<'v> {
    name: &'v str,
    anchor: &'v str,
    is_inherited: bool,
    namespace: Option<&'v str>,
    /// A link to the class that it comes from.
    origin: Option<&'v str>,
    status: &'v str,
    words: WordsView<'v>,
    datatype: String,
    default: Option<&'v str>,
    /// The key of the label for its values.
    openness: &'static str,
    values: Vec<ValueView<'v>>,
    usage: Option<UsageView<'v>>,
}

#[derive(Serialize)]
pub(super) struct ValueView<'v> {
    text: &'v str,
    words: WordsView<'v>,
    usage: Option<UsageView<'v>>,
}

impl<'a> Writer<'_, 'a> {
    pub(super) fn attribute(&self, page: EntryId, id: AttributeId) -> AttributeView<'_> {
        let attribute = &self.handbook.attributes[id];
        let (subject, is_own) = (
            Subject::of(page).with_attribute(id),
            attribute.owner == page,
        );
        let origin = if is_own {
            attribute.derived_from
        } else {
            Some(attribute.owner)
        };
        AttributeView {
            name: &attribute.name,
            anchor: &attribute.anchor,
            is_inherited: !is_own,
            namespace: Some(attribute.namespace).filter(|it| !matches!(*it, "" | ns::XML)),
            origin: origin.map(|class| &*self.links[class]),
            status: self.labels.get(attribute.status),
            words: if is_own {
                self.words(&attribute.words)
            } else {
                self.brief_words(&attribute.words)
            },
            datatype: self.datatype(&attribute.datatype),
            default: attribute.default.as_deref(),
            openness: match attribute.openness {
                Openness::Closed => "legal_values",
                Openness::Semi => "suggested_values",
                _ => "sample_values",
            },
            values: self.values(&attribute.values, subject, is_own),
            usage: self.usage(subject),
        }
    }

    pub(super) fn values<'v>(
        &'v self,
        values: &'v [Value<'a>],
        holder: Subject,
        is_own: bool,
    ) -> Vec<ValueView<'v>> {
        let each = values.iter().enumerate().map(|(place, value)| ValueView {
            text: &value.text,
            words: if is_own {
                self.words(&value.words)
            } else {
                self.brief_words(&value.words)
            },
            usage: self.usage(holder.with_value(place)),
        });
        each.collect()
    }

    fn datatype(&self, datatype: &Datatype<'a>) -> String {
        let names = datatype.names.iter().map(|name| match name {
            TypeName::Named(name) => self
                .handbook
                .find(name)
                .map_or_else(|| escape(name), |id| self.links[id].clone()),
            TypeName::BuiltIn(name, facets) => {
                let facets = facets
                    .iter()
                    .map(|(name, value)| format!(" {name}=\"{value}\""));
                format!(
                    "<code>xsd:{}</code>",
                    escape(&format!("{name}{}", String::from_iter(facets)))
                )
            }
        });
        let names = Vec::from_iter(names).join(" | ");
        if !datatype.is_list {
            return names;
        }
        let range = datatype
            .occurrences
            .map(|(least, most)| escape(&format!("{least}–{} × ", most.replace("unbounded", "∞"))));
        format!(
            "{}{names} ({})",
            range.unwrap_or_default(),
            self.labels.get("list")
        )
    }

    fn attribute_link(&self, id: AttributeId) -> String {
        let attribute = &self.handbook.attributes[id];
        link(&attribute.anchor, &format!("@{}", attribute.name))
    }

    pub(super) fn by_class(&self, attributes: &[AttributeId]) -> Vec<(&str, String)> {
        let mut groups = BTreeMap::<_, (&str, String)>::new();
        for &id in attributes {
            let attribute = &self.handbook.attributes[id];
            let group = (&*self.links[attribute.owner], String::new());
            let (_, html) = groups.entry(self.ranks[attribute.owner]).or_insert(group);
            html.extend([" ", &self.attribute_link(id)]);
            if attribute.status == "req" {
                html.extend([" (", self.labels.get("req"), ")"]);
            }
        }
        groups.into_values().collect()
    }

    pub(super) fn choice(&self, alternatives: &[Vec<AttributeId>]) -> String {
        let each = alternatives
            .iter()
            .filter(|it| !it.is_empty())
            .map(|together| {
                Vec::from_iter(together.iter().map(|&id| self.attribute_link(id))).join(" + ")
            });
        Vec::from_iter(each).join(" | ")
    }

    /// The page of the class has the rest.
    fn brief_words(&self, words: &Words<'a>) -> WordsView<'a> {
        WordsView {
            summary: self.summary(words),
            valid_until: words.marked.valid_until,
            ..WordsView::default()
        }
    }
}
