//! What may be typed at the cursor.

use std::ops::Range;
use std::sync::Arc;

use corpus_finding::{Edit, Point, TextRange};
use corpus_relaxng::{ExpectedName, ExpectedValues};
use corpus_xml::{Node, Written, escaped, is_space};

use super::Typed;
use super::markup::{Markup, Template, respell, spelled_at};
use super::spot::Spot;

/// What may be typed at a place. The items are not narrowed to what has been typed of them.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Completions {
    /// What an item replaces. It holds the cursor, and lies on its line.
    pub range: TextRange,
    /// The missing end tag comes first, then what is required.
    pub items: Vec<Completion>,
}

/// One thing that may be typed.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Completion {
    /// What it is.
    pub kind: CompletionKind,
    /// The name or value. For an end tag, `/name`.
    pub label: String,
    /// What replaces the range. It is escaped as XML.
    pub text: Template,
    /// What the schema says of it, as plain text.
    pub description: Option<Arc<str>>,
    /// Whether the document is not valid without it.
    pub is_required: bool,
    /// A change elsewhere that goes with it: the other tag of an element that gets another name.
    pub other_edit: Option<Edit>,
}

/// What a [`Completion`] adds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CompletionKind {
    /// An element.
    Element,
    /// An attribute.
    Attribute,
    /// A value, or an item of a list.
    Value,
    /// The end tag of the open element.
    EndTag,
}

/// The bytes to replace, and the items.
type Offer = (Range<usize>, Vec<Completion>);

impl Completion {
    fn new(kind: CompletionKind, label: &str, text: Template) -> Self {
        Self {
            kind,
            label: label.to_owned(),
            text,
            description: None,
            is_required: false,
            other_edit: None,
        }
    }

    fn of_name(kind: CompletionKind, name: &ExpectedName, text: Template) -> Self {
        Self {
            description: name.documentation.clone(),
            is_required: name.is_required,
            ..Self::new(kind, Markup::element_name(name), text)
        }
    }

    /// `opening` is the part of `</` that is not typed yet.
    fn end_tag(element: Node<'_>, opening: &str) -> Option<Self> {
        let name = element.name()?.qualified();
        let text = Template::of(&format!("{opening}{name}>"));
        Some(Self {
            is_required: true,
            ..Self::new(CompletionKind::EndTag, &format!("/{name}"), text)
        })
    }

    /// The end tag of `element`, if it has none.
    fn missing_end_tag(element: Node<'_>, opening: &str) -> Option<Self> {
        Self::end_tag(element, opening).filter(|_| element.lacks_end_tag())
    }
}

impl Typed<'_> {
    /// What the grammars allow at the cursor, and the end tag.
    pub fn completions(&self, point: Point) -> Completions {
        let offer = self.spot(point).and_then(|(offset, spot)| match spot {
            Spot::StartName(element) => self.element_names(element, offset),
            Spot::AttributeName {
                element,
                word,
                attribute,
            } => self.attribute_names(element, word, attribute, offset),
            Spot::Value(attribute) => self.attribute_values(attribute, offset),
            Spot::EndName { element, word } => self.end_name(element, word, offset),
            Spot::Content(parent) => self.content(parent, offset),
        });
        let Some(((bytes, mut items), source)) = offer.zip(self.source()) else {
            return Completions {
                range: TextRange::empty_at(point),
                items: Vec::new(),
            };
        };
        items.sort_by_key(|item| (item.kind != CompletionKind::EndTag, !item.is_required));
        Completions {
            range: source.range(bytes),
            items,
        }
    }

    /// The elements that may stand where `element` does.
    pub(super) fn alternatives_to(&self, element: Node<'_>) -> Vec<ExpectedName> {
        let whole = self.whole();
        let place = match whole.counterpart(element) {
            Some(same) => same.parent().map(|parent| (parent, Some(same))),
            None => element
                .parent()
                .zip(element.range())
                .and_then(|(parent, bytes)| whole.place(parent, bytes.start)),
        };
        let names = place.map(|(parent, before)| whole.grammars.elements(parent, before));
        spelled_at(element, names.unwrap_or_default())
    }

    fn element_names(&self, element: Node<'_>, offset: usize) -> Option<Offer> {
        let (name, tag) = (element.written_name()?, element.written_start_tag()?);
        let after_name = &tag.source.text[name.bytes.end..tag.bytes.end];
        let has_attributes = element.attributes().any(|it| it.written().is_some());
        let is_new = element.lacks_end_tag()
            && (after_name == ">"
                || element.lacks_bracket() && !has_attributes && !after_name.contains("xmlns"));
        let (markup, mut names) = (Markup::at(element), self.alternatives_to(element));
        if !is_new {
            names.retain(|name| name.qualified.is_some());
            let rename = |name: &ExpectedName| {
                let new = Markup::element_name(name);
                let end = element.written_end_name();
                Completion {
                    other_edit: end.map(|end| Edit::new(&self.path, end.range(), new)),
                    ..Completion::of_name(CompletionKind::Element, name, Template::of(new))
                }
            };
            return Some((name.bytes, names.iter().map(rename).collect()));
        }
        let whole_element = |name| {
            Completion::of_name(
                CompletionKind::Element,
                name,
                markup.element(Template::default(), name),
            )
        };
        let end_tag = Completion::missing_end_tag(element.parent()?, "/");
        // Without a ">", the letters after the cursor are the text that was there before.
        let end = if element.lacks_bracket() {
            // Some editors type the ">" together with the "<".
            offset + usize::from(tag.source.text[offset..].starts_with('>'))
        } else {
            tag.bytes.end
        };
        Some((
            name.bytes.start..end,
            names.iter().map(whole_element).chain(end_tag).collect(),
        ))
    }

    fn content(&self, parent: Node<'_>, offset: usize) -> Option<Offer> {
        let (whole, markup) = (self.whole(), Markup::at(parent));
        let (bytes, mut items) = self
            .text_values(parent, offset)
            .unwrap_or((offset..offset, Vec::new()));
        if !bytes.is_empty() {
            return Some((bytes, items));
        }
        let names = whole
            .place(parent, offset)
            .map(|(parent, before)| whole.grammars.elements(parent, before));
        let names = spelled_at(parent, names.unwrap_or_default());
        let element = |name| {
            Completion::of_name(
                CompletionKind::Element,
                name,
                markup.element(Template::of("<"), name),
            )
        };
        let end_tag = Completion::missing_end_tag(parent, "</");
        items.extend(names.iter().map(element).chain(end_tag));
        Some((bytes, items))
    }

    fn end_name(&self, element: Node<'_>, word: Range<usize>, offset: usize) -> Option<Offer> {
        let has_bracket = self.source()?.text[word.end..].starts_with('>');
        let end = if has_bracket { word.end + 1 } else { offset };
        Some((word.start..end, vec![Completion::end_tag(element, "")?]))
    }

    fn attribute_names(
        &self,
        element: Node<'_>,
        word: Range<usize>,
        attribute: Option<Node<'_>>,
        offset: usize,
    ) -> Option<Offer> {
        let (whole, markup) = (self.whole(), Markup::at(element));
        // At the start of an attribute, a new one is put before it.
        let renamed = attribute.filter(|_| offset > word.start);
        let without = renamed.and_then(|it| whole.counterpart(it));
        let mut names = whole
            .grammars
            .attributes(whole.counterpart(element)?, without);
        names
            .iter_mut()
            .for_each(|name| respell(element, name, false));
        names.retain(|name| renamed.is_none() || name.qualified.is_some());
        let item = |name: &ExpectedName| {
            let text = match renamed {
                Some(_) => Template::of(Markup::element_name(name)),
                None => markup.attribute(Template::default(), name, &mut Vec::new()),
            };
            let needs_space = renamed.is_none() && offset == word.start && !word.is_empty();
            let text = if needs_space { text.and(" ") } else { text };
            Completion::of_name(CompletionKind::Attribute, name, text)
        };
        let items = names.iter().map(item).collect();
        let end = if offset > word.start {
            word.end
        } else {
            offset
        };
        Some((word.start..end, items))
    }

    fn attribute_values(&self, attribute: Node<'_>, offset: usize) -> Option<Offer> {
        let value = attribute.written_value()?;
        let (mut bytes, expected) = self.values_at(attribute, &value, offset)?;
        let opening = value.source.text[..value.bytes.start].chars().next_back();
        let opening = opening.filter(|it| matches!(it, '"' | '\''));
        let quote = opening.unwrap_or_else(|| Markup::at(attribute).quote);
        let is_closed = value.source.text[value.bytes.end..].starts_with(quote);
        if !is_closed {
            // What follows the cursor is not part of the value.
            bytes.end = offset;
        }
        let mark = |is_there: bool| {
            if is_there {
                String::new()
            } else {
                quote.to_string()
            }
        };
        let (before, after) = (mark(opening.is_some()), mark(is_closed));
        let text = |value: &str| format!("{before}{}{after}", escaped(value, Some(quote)));
        Some((bytes, value_items(expected, text)))
    }

    /// The values of an element that holds one.
    fn text_values(&self, element: Node<'_>, offset: usize) -> Option<Offer> {
        let value = element
            .written_value()
            .filter(|it| !it.text().contains('<'))?;
        let (bytes, expected) = self.values_at(element, &value, offset)?;
        let items = value_items(expected, |value| escaped(value, None));
        (!items.is_empty()).then_some((bytes, items))
    }

    /// What may stand at `offset` in the `value` of `node`, and the bytes that stand there now.
    pub(super) fn values_at(
        &self,
        node: Node<'_>,
        value: &Written<'_>,
        offset: usize,
    ) -> Option<(Range<usize>, ExpectedValues)> {
        let (whole, text) = (self.whole(), &value.source.text);
        let (before, after) = (
            text.get(value.bytes.start..offset)?,
            text.get(offset..value.bytes.end)?,
        );
        let earlier = before.trim_end_matches(|it| !is_space(it));
        let mut expected = whole.grammars.values(whole.counterpart(node)?, earlier)?;
        if expected.is_list {
            let later = after.trim_start_matches(|it| !is_space(it));
            // A list seldom repeats an item, but its pattern may demand that.
            let is_used = |value: &str| {
                earlier
                    .split(is_space)
                    .chain(later.split(is_space))
                    .any(|it| it == value)
            };
            expected.values.sort_by_key(|it| is_used(&it.value));
            return Some((
                value.bytes.start + earlier.len()..value.bytes.end - later.len(),
                expected,
            ));
        }
        let line_ends = ['\n', '\r'];
        let before = before
            .rsplit(line_ends)
            .next()?
            .trim_start_matches(is_space);
        let after = after.split(line_ends).next()?.trim_end_matches(is_space);
        Some((offset - before.len()..offset + after.len(), expected))
    }
}

fn value_items(expected: ExpectedValues, text: impl Fn(&str) -> String) -> Vec<Completion> {
    let items = expected.values.into_iter().map(|value| Completion {
        description: value.documentation,
        ..Completion::new(
            CompletionKind::Value,
            &value.value,
            Template::of(&text(&value.value)),
        )
    });
    items.collect()
}
