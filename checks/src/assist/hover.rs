//! What the schema says of the name or value at the cursor.

use std::sync::Arc;

use corpus_finding::{Point, TextRange};
use corpus_relaxng::ExpectedName;
use corpus_xml::{Node, escaped};

use super::Typed;
use super::spot::Spot;

/// A description. All of it is plain text from the document and the schema, to be escaped by whoever shows it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hover {
    /// The name or value.
    pub range: TextRange,
    /// `<persName>`, `@cert` or `cert="high"`.
    pub title: String,
    /// What the schema says of it.
    pub description: Option<Arc<str>>,
    /// Further sentences, such as what values an attribute takes.
    pub notes: Vec<String>,
}

const MOST_VALUES: usize = 20;

impl Typed<'_> {
    /// The description of the element, attribute or value at the cursor, if the schema has one.
    pub fn hover(&self, point: Point) -> Option<Hover> {
        let (offset, spot) = self.spot(point)?;
        let hover = match spot {
            Spot::StartName(element) => {
                self.about_element(element, element.written_name()?.range())
            }
            Spot::EndName { element, .. } => {
                self.about_element(element, element.written_end_name()?.range())
            }
            Spot::AttributeName { attribute, .. } => self.about_attribute(attribute?),
            Spot::Value(attribute) => self.about_value(attribute, offset),
            Spot::Content(parent) if parent.child_elements().next().is_none() => {
                self.about_value(parent, offset)
            }
            Spot::Content(_) => None,
        };
        hover.filter(|hover| hover.description.is_some() || !hover.notes.is_empty())
    }

    fn about_element(&self, element: Node<'_>, range: TextRange) -> Option<Hover> {
        let allowed = named_like(element, self.alternatives_to(element));
        let anywhere = || {
            self.whole()
                .grammars
                .element_documentation(element.namespace(), element.local_name())
        };
        let required = allowed.iter().flat_map(|it| &it.required_attributes);
        let required: Vec<_> = required
            .map(|it| format!("@{}", it.qualified.as_ref().unwrap_or(&it.local)))
            .collect();
        let note = (!required.is_empty()).then(|| format!("It must have {}.", required.join(", ")));
        Some(Hover {
            range,
            title: format!("<{}>", element.name()?.qualified()),
            description: allowed.and_then(|it| it.documentation).or_else(anywhere),
            notes: Vec::from_iter(note),
        })
    }

    fn about_attribute(&self, attribute: Node<'_>) -> Option<Hover> {
        let (whole, same) = (self.whole(), self.whole().counterpart(attribute)?);
        let allowed = named_like(
            attribute,
            whole.grammars.attributes(same.parent()?, Some(same)),
        )?;
        let mut notes = Vec::from_iter(allowed.is_required.then(|| "It is required.".to_owned()));
        if let Some(expected) = whole.grammars.values(same, "") {
            let subject = if expected.is_list {
                "Each item"
            } else {
                "Its value"
            };
            let mut values = Vec::from_iter(expected.values.iter().map(|it| it.value.as_str()));
            if values.len() > MOST_VALUES {
                values.truncate(MOST_VALUES);
                values.push("…");
            }
            match (&expected.datatype, values.join(", ")) {
                (None, values) if values.is_empty() => {}
                (None, values) => notes.push(format!("{subject} is one of: {values}.")),
                (Some(datatype), _) => notes.push(format!("{subject} is {datatype}.")),
            }
        }
        Some(Hover {
            range: attribute.written_name()?.range(),
            title: format!("@{}", attribute.name()?.qualified()),
            description: allowed.documentation,
            notes,
        })
    }

    fn about_value(&self, node: Node<'_>, offset: usize) -> Option<Hover> {
        let written = node.written_value()?;
        let (bytes, expected) = self.values_at(node, &written, offset)?;
        let text = &written.source.text[bytes.clone()];
        let is_written = |value: &str| value == text || escaped(value, None) == text;
        let value = expected
            .values
            .into_iter()
            .find(|it| is_written(&it.value))?;
        Some(Hover {
            range: written.source.range(bytes),
            title: if node.is_element() {
                value.value
            } else {
                format!("{}=\"{}\"", node.name()?.qualified(), value.value)
            },
            description: value.documentation,
            notes: Vec::new(),
        })
    }
}

fn named_like(node: Node<'_>, names: Vec<ExpectedName>) -> Option<ExpectedName> {
    names
        .into_iter()
        .find(|name| node.has_name(&name.namespace, &name.local))
}
