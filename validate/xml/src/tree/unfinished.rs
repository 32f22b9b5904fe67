//! The nodes of a recovered document that are not completely written.

use std::ops::Range;

use corpus_finding::{Code, Finding};
use hashbrown::HashMap;

use super::position::tag_end;
use super::{Document, Node, NodeId, NodeKind, Written};

/// What a file lacks, by the offset of each node. A node's end is otherwise found by reading on
/// from its start, which works only in well-formed text.
#[derive(Default)]
pub(crate) struct Gaps {
    pub elements: HashMap<usize, ElementGap>,
    pub values: HashMap<usize, ValueGap>,
}

#[derive(Default)]
pub(crate) struct ElementGap {
    /// Where the start tag ends, if it has a fault.
    pub start_tag_end: Option<usize>,
    /// The start tag has no `>`.
    pub lacks_bracket: bool,
    /// What stands in the place of a correct end tag. It is empty if nothing does.
    pub end_tag: Option<Range<usize>>,
    /// The file ends inside the element.
    pub is_cut_off: bool,
    /// The content that likely belongs to children whose start tags are missing.
    pub orphans: Vec<Range<usize>>,
}

/// An attribute that lacks one or both quotation marks. It ends with its value.
pub(crate) type ValueGap = Range<usize>;

impl<'a> Node<'a> {
    /// Whether this element's start tag, or this attribute, is not well-formed. Only a
    /// [recovered](Document::recover) document has such nodes.
    pub fn is_unfinished(self) -> bool {
        let has_no_namespace = || {
            let name = self.name();
            name.is_some_and(|name| name.qualified().contains(':') && name.namespace().is_empty())
        };
        match self.kind() {
            NodeKind::Attribute => self.value_gap().is_some() || has_no_namespace(),
            _ => self.gap().is_some_and(|gap| gap.start_tag_end.is_some()),
        }
    }

    /// Whether this element's start tag has no `>` yet.
    pub fn lacks_bracket(self) -> bool {
        self.gap().is_some_and(|gap| gap.lacks_bracket)
    }

    /// Whether nothing is written that ends this element, so that its end is a guess.
    pub fn lacks_end_tag(self) -> bool {
        let end_tag = self.gap().and_then(|gap| gap.end_tag.as_ref());
        end_tag.is_some_and(Range::is_empty)
    }

    /// An element's start tag or empty-element tag, as far as it is written.
    pub fn written_start_tag(self) -> Option<Written<'a>> {
        let (source, start) = self.written_start().filter(|_| self.is_element())?;
        let known = self.gap().and_then(|gap| gap.start_tag_end);
        let bytes = start..known.or_else(|| tag_end(&source.text, start))?;
        Some(Written { source, bytes })
    }

    pub(super) fn gap(self) -> Option<&'a ElementGap> {
        let (source, start) = self.written_start().filter(|_| self.is_element())?;
        source.gaps.get()?.elements.get(&start)
    }

    pub(super) fn value_gap(self) -> Option<&'a ValueGap> {
        let (source, start) = self.written_start()?;
        source.gaps.get()?.values.get(&start)
    }

    fn is_orphan(self) -> bool {
        let Some((gap, own)) = self.parent().and_then(Node::gap).zip(self.range()) else {
            return false;
        };
        gap.orphans
            .iter()
            .any(|it| own.start < it.end && it.start < own.end)
    }

    fn may_lack_child(self) -> bool {
        let mut children = self.child_elements();
        self.gap().is_some_and(|gap| !gap.orphans.is_empty())
            || children.any(|child| child.is_unfinished() || child.has_guessed_end())
    }

    fn has_guessed_end(self) -> bool {
        self.lacks_end_tag() && self.gap().is_some_and(|gap| !gap.is_cut_off)
    }
}

impl Document {
    /// Whether `finding`, which a check gave for this [recovered](Document::recover) document, may
    /// only follow from markup that is not finished.
    pub fn is_echo(&self, finding: &Finding) -> bool {
        let index = finding.node.map(|index| index as usize);
        let Some(index) = index.filter(|index| *index < self.node_count()) else {
            return false;
        };
        let (node, code) = (self.node(NodeId::from_index(index)), finding.code());
        let is_misplaced = code == Code::TextNotAllowed
            || code == Code::ElementNotAllowed && finding.suggestion().is_none();
        let is_about_start_tag = matches!(code, Code::ElementNotAllowed | Code::MissingAttribute);
        node.is_unfinished()
            || node.lacks_end_tag() && !is_about_start_tag
            || is_misplaced
                && (node.is_orphan() || node.parent().is_some_and(Node::has_guessed_end))
            || code == Code::MissingElement && node.may_lack_child()
    }
}
