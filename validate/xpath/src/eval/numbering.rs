//! Counts the nodes before a node, for `xsl:number`.
//!
//! Counts are noted on the way, so that numbering all lines of a poem passes each line only a few times.

use std::iter::{once, successors};

use corpus_xml::{Node, NodeId, NodeKind};
use rustc_hash::FxHashMap;

use super::{MadeTrees, Session};
use crate::Pattern;
use crate::error::Result;

/// A count is noted at one of this many nodes.
const NOTE_DISTANCE: usize = 16;

/// The `level` of `xsl:number`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NumberLevel {
    /// Among siblings.
    Single,
    /// Among siblings, for each ancestor too.
    Multiple,
    /// In the whole document.
    Any,
}

/// Which nodes an `xsl:number` counts.
pub struct Counting {
    level: NumberLevel,
    /// Without it, the nodes that are like the numbered one count.
    count: Option<Pattern>,
    from: Option<Pattern>,
}

/// The kind of a node, and the key of its name.
type Likeness = (NodeKind, Option<u64>);

/// The count up to and with a node, by the address of a [`Counting`] and by what that takes to be alike.
pub(super) type Counts<'a> = FxHashMap<(usize, Option<Likeness>, Node<'a>), usize>;

fn likeness(node: Node) -> Likeness {
    (node.kind(), node.name().map(|name| name.key()))
}

impl Counting {
    /// From the attributes `level`, `count` and `from`.
    pub fn new(level: NumberLevel, count: Option<Pattern>, from: Option<Pattern>) -> Self {
        Self { level, count, from }
    }
}

impl<'a> Session<'a> {
    /// The numbers that `xsl:number` gives to `node`, the outermost first.
    pub fn numbers_of(&mut self, counting: &'a Counting, node: Node<'a>) -> Result<Vec<usize>> {
        let (top, like) = (MadeTrees::top_of(node), likeness(node));
        if counting.level == NumberLevel::Any {
            let indexes = (top.id().index()..=node.in_tree().id().index()).rev();
            let earlier = indexes.map(|index| node.document().node(NodeId::from_index(index)));
            let earlier = earlier.filter(|it| *it == node || it.kind() != NodeKind::Attribute);
            let count = self.count_among(earlier, counting, like)?;
            return Ok(if count > 0 { vec![count] } else { Vec::new() });
        }
        let mut numbers = Vec::new();
        for outer in once(node).chain(node.ancestors()) {
            if self.is_counted(counting, outer, like)? {
                let earlier = successors(outer.previous_sibling(), |it| it.previous_sibling());
                numbers.push(1 + self.count_among(earlier, counting, like)?);
                if counting.level == NumberLevel::Single {
                    break;
                }
            }
            if outer == top || self.is_start(counting, outer)? {
                break;
            }
        }
        numbers.reverse();
        Ok(numbers)
    }

    /// `nodes` go backwards, and each decides which come after it.
    fn count_among(
        &mut self,
        nodes: impl Iterator<Item = Node<'a>>,
        counting: &'a Counting,
        like: Likeness,
    ) -> Result<usize> {
        let mut patterns = counting.count.iter().chain(&counting.from);
        let is_constant = patterns.all(|pattern| pattern.is_constant);
        let place = std::ptr::from_ref(counting).addr();
        let key = |node| (place, counting.count.is_none().then_some(like), node);
        let (mut count, mut distance, mut to_note) = (0, 0, Vec::new());
        for (passed, node) in nodes.enumerate() {
            if let Some(known) = self.counts.get(&key(node)) {
                count += known;
                break;
            }
            if is_constant && passed.is_multiple_of(NOTE_DISTANCE) {
                to_note.push((key(node), count));
            }
            distance = passed;
            count += usize::from(self.is_counted(counting, node, like)?);
            if counting.level == NumberLevel::Any && self.is_start(counting, node)? {
                break;
            }
        }
        // The last one is near an earlier note, or near the start.
        to_note.truncate(distance / NOTE_DISTANCE);
        self.budget.retain(2 * size_of_val(to_note.as_slice()))?;
        let notes = to_note.into_iter().map(|(key, after)| (key, count - after));
        self.counts.extend(notes);
        Ok(count)
    }

    fn is_counted(
        &mut self,
        counting: &'a Counting,
        node: Node<'a>,
        like: Likeness,
    ) -> Result<bool> {
        self.budget.spend(4)?;
        match &counting.count {
            Some(pattern) => Ok(self.matches(pattern, node)?),
            None => Ok(likeness(node) == like),
        }
    }

    fn is_start(&mut self, counting: &'a Counting, node: Node<'a>) -> Result<bool> {
        match &counting.from {
            Some(pattern) => Ok(self.matches(pattern, node)?),
            None => Ok(false),
        }
    }
}
