//! Changes to some characters of a text or of an attribute's value.

use std::ops::Range;

use corpus_xml::{Node, NodeKind};

use super::{Done, Plan, as_value, refuse_attributes, scope_beside};
use crate::Content;
use crate::content::{children, only_text};
use crate::difference::differences;
use crate::editor::not_written;
use crate::element::quoted_value;
use crate::markup::OldText;
use crate::splices::Order;
use crate::text_map::TextMap;

impl<'a> Plan<'_, 'a> {
    pub(super) fn replace_parts(
        &mut self,
        node: Node<'a>,
        parts: &[(Range<usize>, Vec<Content<'a>>)],
    ) -> Done {
        if !matches!(node.kind(), NodeKind::Text | NodeKind::Attribute) {
            return Err(crate::EditError::MixedContent(node.location().line));
        }
        let map = self.text_map(node)?;
        for (part, content) in parts {
            map.value
                .get(part.clone())
                .ok_or_else(|| not_written(node))?;
            if node.is_text() {
                self.replace_part(node, &map, part.clone(), content)?;
            } else {
                self.rewrite(node, &map, part.clone(), &as_value(content)?)?;
            }
        }
        Ok(())
    }

    /// Puts `content` in the place of a part of a text.
    pub(super) fn replace_part(
        &mut self,
        node: Node<'a>,
        map: &TextMap<'a>,
        part: Range<usize>,
        content: &[Content<'a>],
    ) -> Done {
        let is_new = |item: &Content| matches!(item, Content::Text(_));
        if let Some(text) = only_text(content).filter(|_| content.iter().all(is_new)) {
            return self.rewrite(node, map, part, &text);
        }
        refuse_attributes(content)?;
        let spots = map.spots_with_marks(part.clone());
        let (start, end) = spots.ok_or_else(|| not_written(node))?;
        let mut markup = self.markup(node, &map.written);
        let children = children(content);
        let scope = scope_beside(node, markup.style, &children, 0)?;
        markup.is_in_cdata = start.is_in_cdata;
        markup.children(&children, &scope, &mut Some(OldText { map, rest: part }))?;
        markup.set_in_cdata(end.is_in_cdata)?;
        self.add(start.byte..end.byte, markup, Order::Other)
    }

    /// Makes a part of a value read `text`, by changing only the characters that differ.
    pub(super) fn rewrite(
        &mut self,
        node: Node<'a>,
        map: &TextMap<'a>,
        part: Range<usize>,
        text: &str,
    ) -> Done {
        let (hunks, steps) = differences(&map.value[part.clone()], text);
        self.habits.spend(steps)?;
        let after_value = &map.written.source.text[map.written.bytes.end..];
        let quote = after_value.chars().next().filter(|_| !node.is_text());
        for (gone, come) in hunks {
            let gone = part.start + gone.start..part.start + gone.end;
            let (start, end) = map.spots(gone).ok_or_else(|| not_written(node))?;
            let mut markup = self.markup(node, &map.written);
            markup.is_in_cdata = start.is_in_cdata;
            match quote {
                Some(quote) => markup.push(&quoted_value(&text[come], quote)?)?,
                None => markup.new_text(&text[come])?,
            }
            markup.set_in_cdata(end.is_in_cdata)?;
            self.add(start.byte..end.byte, markup, Order::Other)?;
        }
        Ok(())
    }
}
