//! Turns `add`, `delete`, `replace` and `stringReplace` into changes for the editor.

use corpus_edit::{Change, Content, NewName};
use corpus_xml::{Node, NodeKind};
use corpus_xpath::{ContextItem, Item};

use super::fixer::Fixer;
use super::{Action, Activity, FixError, NewContent, NodeType, Outcome};
use crate::template::{Search, Source};

/// The price of a change, which also bounds the memory that changes take.
const CHANGE_STEPS: usize = 100;

impl<'a> Fixer<'_, 'a> {
    pub fn add_changes(
        &mut self,
        activity: &'a Activity,
        node: Node<'a>,
        changes: &mut Vec<Change<'a>>,
    ) -> Outcome {
        let anchors = match &activity.anchors {
            Some(anchors) => self
                .evaluator
                .select(anchors, &ContextItem::new(node, 1, 1))?,
            None => Item::from(node).into(),
        };
        for (item, position) in anchors.iter().zip(1..) {
            self.evaluator.session.spend(CHANGE_STEPS)?;
            let anchor = item.as_node();
            let anchor = anchor
                .filter(|anchor| std::ptr::eq(anchor.document(), node.document()))
                .ok_or_else(|| FixError::new("`match` must give nodes of the document"))?;
            let at = ContextItem::new(anchor, position, anchors.len());
            self.evaluator.anchor = Some(anchor);
            if let Some(condition) = &activity.condition
                && !self.evaluator.test(condition, &at)?
            {
                continue;
            }
            changes.extend(match &activity.action {
                Action::Add(side, new) => Some(Change::Insert(
                    anchor,
                    *side,
                    self.content(new, anchor, &at)?,
                )),
                Action::Delete => Some(Change::Remove(anchor)),
                Action::Replace(new) => {
                    Some(Change::Replace(anchor, self.content(new, anchor, &at)?))
                }
                Action::ReplaceMatches(search, source) => {
                    self.replace_matches(search, source, anchor, &at)?
                }
            });
        }
        Ok(())
    }

    fn replace_matches(
        &mut self,
        search: &'a Search,
        source: &'a Source,
        anchor: Node<'a>,
        at: &ContextItem<'a>,
    ) -> Outcome<Option<Change<'a>>> {
        if !matches!(anchor.kind(), NodeKind::Text | NodeKind::Attribute) {
            return Err(FixError::new(
                "`stringReplace` needs a text or an attribute",
            ));
        }
        let mut parts = Vec::new();
        for found in self.evaluator.matches(search, anchor.value(), at)? {
            self.evaluator.session.spend(CHANGE_STEPS)?;
            self.evaluator.groups = self.evaluator.enter_match(search, anchor.value(), &found)?;
            let whole = found.first().cloned().flatten().unwrap_or_default();
            parts.push((whole, self.evaluator.nodes(source, at)?));
        }
        Ok((!parts.is_empty()).then_some(Change::ReplaceParts(anchor, parts)))
    }

    fn content(
        &mut self,
        new: &'a NewContent,
        anchor: Node<'a>,
        at: &ContextItem<'a>,
    ) -> Outcome<Vec<Content<'a>>> {
        let (evaluator, source) = (&mut self.evaluator, &new.source);
        let kind = match new.node_type {
            None => return Ok(evaluator.nodes(source, at)?),
            Some(NodeType::OfAnchor) => anchor.kind(),
            Some(NodeType::Given(kind)) => kind,
        };
        let name = match &new.target {
            Some(target) => evaluator.name(target, kind, at)?,
            None => NewName::of(anchor),
        };
        let node = match kind {
            NodeKind::Element => Content::Element(name, evaluator.nodes(source, at)?),
            NodeKind::Attribute => Content::Attribute(name, evaluator.string(source, at)?),
            NodeKind::Text => Content::Text(evaluator.string(source, at)?),
            NodeKind::Comment => Content::Comment(evaluator.string(source, at)?),
            NodeKind::ProcessingInstruction => {
                Content::Instruction(name.qualified(), evaluator.string(source, at)?)
            }
            _ => return Err(FixError::new("this kind of node cannot be made")),
        };
        Ok(vec![node])
    }
}
