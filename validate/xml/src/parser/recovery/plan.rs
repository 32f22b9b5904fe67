//! Where the elements without end tags were meant to end.
//!
//! In the first tree, such an element holds all the rest of its parent. If that parent has the same
//! name, the element has even taken the parent's end tag. The indentation shows what was meant.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use crate::tree::{ElementGap, Gaps};
use crate::{Document, Node};

/// Each search reads all of an element. Further elements keep what they hold in the first tree.
const MOST_SEARCHES: usize = 32;

/// Elements are named by the offsets of their start tags.
#[derive(Default)]
pub(super) struct Plan {
    ends: HashMap<usize, usize>,
    half_tags: HashSet<usize>,
    /// Elements whose end tags were taken by half tags.
    robbed: HashSet<usize>,
}

impl Plan {
    pub fn new(document: &Document, gaps: &Gaps) -> Self {
        let tree = FirstTree {
            text: document.stored_texts()[0],
            gaps,
        };
        let (mut plan, mut searches) = (Self::default(), 0);
        let inner = document
            .root_element()
            .into_iter()
            .flat_map(Node::descendants);
        for unclosed in inner.filter_map(Element::of) {
            let end_tag = tree.gap(unclosed).and_then(|gap| gap.end_tag.as_ref());
            if !end_tag.is_some_and(Range::is_empty) {
                continue;
            }
            if let Some(twin) = tree.twin_after(unclosed) {
                plan.ends.insert(unclosed.start, twin.start);
                continue;
            }
            let mut culprit = unclosed;
            while tree.half_tag_end(culprit).is_none() && searches < MOST_SEARCHES {
                searches += 1;
                match tree.thief_in(culprit, &plan) {
                    Some(thief) => culprit = thief,
                    None => break,
                }
            }
            if let Some(end) = tree.half_tag_end(culprit) {
                plan.ends.insert(culprit.start, end);
                plan.half_tags.insert(culprit.start);
                plan.robbed.insert(unclosed.start);
            } else if let Some(next) = tree.first_child_outside(culprit) {
                plan.ends.insert(culprit.start, next.start);
            } else if culprit.start != unclosed.start {
                plan.ends.insert(culprit.start, culprit.end_tag);
            }
        }
        plan
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn end_of(&self, element: usize) -> Option<usize> {
        self.ends.get(&element).copied()
    }

    pub fn ends_early(&self, element: usize) -> bool {
        self.ends.contains_key(&element)
    }

    pub fn half_tag_end(&self, start: usize) -> Option<usize> {
        self.half_tags
            .get(&start)
            .and_then(|start| self.end_of(*start))
    }

    /// Whether an element lacks its end tag only because of a half tag.
    pub fn explains(&self, element: usize) -> bool {
        self.robbed.contains(&element)
    }
}

/// An element that is written in the document's own file.
#[derive(Clone, Copy)]
struct Element<'a> {
    node: Node<'a>,
    start: usize,
    end_tag: usize,
}

impl<'a> Element<'a> {
    fn of(node: Node<'a>) -> Option<Self> {
        let (start, end_tag) = node.tag_offsets()?;
        Some(Self {
            node,
            start,
            end_tag,
        })
    }

    fn has_name_of(self, other: Self) -> bool {
        self.node.name_index() == other.node.name_index()
    }
}

struct FirstTree<'a> {
    text: &'a str,
    gaps: &'a Gaps,
}

impl<'a> FirstTree<'a> {
    fn gap(&self, element: Element<'_>) -> Option<&'a ElementGap> {
        self.gaps.elements.get(&element.start)
    }

    fn half_tag_end(&self, element: Element<'_>) -> Option<usize> {
        self.gap(element)
            .filter(|gap| gap.lacks_bracket)?
            .start_tag_end
    }

    /// The width of the white space before `offset`, if nothing else is before it on its line.
    fn margin(&self, offset: usize) -> Option<usize> {
        let before = self.text[..offset].trim_end_matches([' ', '\t']);
        before
            .ends_with(['\n', '\r'])
            .then_some(offset - before.len())
    }

    /// An element of the same name that begins right after the start tag of `element`. A new one
    /// is often typed in front of an old one.
    fn twin_after(&self, element: Element<'a>) -> Option<Element<'a>> {
        let child = Element::of(element.node.first_child()?)?;
        let is_whole = |it| self.half_tag_end(it).is_none();
        (child.has_name_of(element) && is_whole(element) && is_whole(child)).then_some(child)
    }

    /// The element in `owner` that ends with the end tag that was written for `owner`.
    fn thief_in(&self, owner: Element<'a>, plan: &Plan) -> Option<Element<'a>> {
        let inner = owner.node.descendants().filter_map(Element::of);
        let mut namesakes = inner.filter(|inner| {
            inner.has_name_of(owner)
                && inner.end_tag != inner.start
                && !plan.ends_early(inner.start)
                && self.gap(*inner).is_none_or(|gap| gap.end_tag.is_none())
        });
        let half_tag = namesakes
            .clone()
            .find(|it| self.half_tag_end(*it).is_some());
        half_tag.or_else(|| {
            let margin = Some(self.margin(owner.start)?);
            namesakes
                .find(|it| self.margin(it.end_tag) == margin && self.margin(it.start) != margin)
        })
    }

    /// The first child that is not indented further than `parent`.
    fn first_child_outside(&self, parent: Element<'a>) -> Option<Element<'a>> {
        let own = self.margin(parent.start)?;
        let mut children = parent.node.children().filter_map(Element::of);
        children.find(|child| {
            // In a file without indentation, only the name shows a sibling.
            self.margin(child.start).is_some_and(|margin| margin <= own)
                && (own > 0 || child.has_name_of(parent))
                && self.half_tag_end(*child).is_none()
        })
    }
}
