//! Changes to the attributes of an element that stays.

use corpus_xml::Node;

use super::{Done, Plan, as_value};
use crate::content::children;
use crate::editor::{not_written, written};
use crate::element::quoted_value;
use crate::markup::distinct_attributes;
use crate::namespaces::{Scope, StartTag};
use crate::splices::Order;
use crate::style::Style;
use crate::text_map::TextMap;
use crate::{Content, EditError, NewName};

impl<'a> Plan<'_, 'a> {
    /// Adds `attribute` at the end of the start tag, or changes the value of the one with its name.
    pub(super) fn set_attribute(&mut self, element: Node<'a>, attribute: &Content<'a>) -> Done {
        let Some((name, value)) = attribute.as_attribute() else {
            return Ok(());
        };
        if !element.is_element() {
            return Err(EditError::Malformed("only an element can have attributes"));
        }
        if !self.claim(element, &name) {
            return Ok(());
        }
        if let Some(present) = self.staying(element, &name) {
            return self.set_value(present, value);
        }
        let whole = written(element)?;
        let tag = StartTag::of(element).ok_or_else(|| not_written(element))?;
        let mut markup = self.markup(element, &whole);
        let quote = markup.quote_in(Some(element));
        markup.attribute(attribute, self.tag_scope(element, markup.style), quote)?;
        let end = tag.last_space.start;
        self.habits.spend(end - whole.bytes.start)?;
        self.add(end..end, markup, Order::Other)
    }

    pub(super) fn replace_attribute(&mut self, old: Node<'a>, content: &[Content<'a>]) -> Done {
        let element = old.parent().ok_or_else(|| not_written(old))?;
        let mut attributes = distinct_attributes(content);
        let Some((name, value)) = attributes.first().and_then(|first| first.as_attribute()) else {
            if !self.claim(element, &NewName::of(old)) {
                return self.remove(old);
            }
            return self.set_value(old, &as_value(content)?);
        };
        if !children(content).is_empty() {
            return Err(EditError::Malformed(
                "there would be content inside a start tag",
            ));
        }
        if self.staying(element, &name).is_none() && self.claim(element, &name) {
            if !old.has_name(&name.namespace, &name.local) {
                self.rename_attribute(element, old, &name)?;
            }
            self.set_value(old, value)?;
            attributes.remove(0);
        } else {
            self.remove(old)?;
        }
        let mut others = attributes.into_iter();
        others.try_for_each(|attribute| self.set_attribute(element, attribute))
    }

    fn rename_attribute(&mut self, element: Node<'a>, old: Node<'a>, name: &NewName) -> Done {
        let old_name = old.written_name().ok_or_else(|| not_written(old))?;
        let mut markup = self.markup(old, &old_name);
        let spelling = self.tag_scope(element, markup.style).attribute(name)?;
        markup.name(&spelling.qualified)?;
        let mut declaration = self.markup(old, &old_name);
        declaration.declarations(&spelling.declaration, markup.quote_in(Some(element)))?;
        let end = written(old)?.bytes.end;
        self.add(end..end, declaration, Order::Other)?;
        self.add(old_name.bytes, markup, Order::Other)
    }

    fn set_value(&mut self, attribute: Node<'a>, value: &str) -> Done {
        if let Some(map) = TextMap::of(attribute) {
            return self.rewrite(attribute, &map, 0..map.value.len(), value);
        }
        // A DTD has normalized its white space.
        let old = attribute.written_value();
        let old = old.ok_or_else(|| not_written(attribute))?;
        let quote = old.source.text[old.bytes.end..].chars().next();
        let mut markup = self.markup(attribute, &old);
        markup.push(&quoted_value(value, quote.unwrap_or('"'))?)?;
        self.add(old.bytes, markup, Order::Other)
    }

    /// Tells whether no earlier change has set this attribute.
    fn claim(&mut self, element: Node<'a>, name: &NewName) -> bool {
        let key = (element, name.namespace.clone(), name.local.clone());
        self.set_attributes.insert(key)
    }

    /// The attribute with this name, if it is written in the tag and no change takes it away.
    fn staying(&self, element: Node<'a>, name: &NewName) -> Option<Node<'a>> {
        let present = element.attribute_node(&name.namespace, &name.local)?;
        (present.written().is_some() && !self.gone.contains_key(&present)).then_some(present)
    }

    fn tag_scope(&mut self, element: Node<'a>, style: Style<'a>) -> &mut Scope {
        let scope = self.tag_scopes.entry(element);
        scope.or_insert_with(|| Scope::inside(element, style))
    }
}
