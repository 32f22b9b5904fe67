//! `xsl:number`.

use corpus_xml::{Node, NodeId, NodeKind};
use corpus_xpath::{ContextItem, Item, MadeTrees, NumberStyle};

use super::{Evaluator, Level, Numbering, Outcome, error};
use crate::problems::excerpt;

const NUMBER_STEPS: usize = 100;

/// The value as a whole number. A long integer would not survive as a double.
fn rounded(item: &Item) -> Outcome<i128> {
    let (text, number) = (item.string_value(), (item.number() + 0.5).floor());
    if !(number.is_finite() && number >= 0.0) {
        let message = format!("<xsl:number> cannot write {}", excerpt(&text));
        return Err(error("XTDE0980", message));
    }
    Ok(text.parse().unwrap_or(number as i128))
}

impl<'a> Evaluator<'_, 'a> {
    #[inline(never)]
    pub(super) fn number(
        &mut self,
        numbering: &'a Numbering,
        at: &ContextItem<'a>,
    ) -> Outcome<String> {
        let mut numbers = match &numbering.value {
            Some(value) => {
                let items = self.select(value, at)?;
                let numbers: Outcome<_> = items.iter().map(|item| rounded(&item)).collect();
                numbers?
            }
            None => self.place_of(numbering, at)?,
        };
        let starts = self.text(&numbering.start_at, at)?;
        let (mut starts, mut start) = (starts.split_whitespace(), 1_i64);
        for number in &mut numbers {
            if let Some(next) = starts.next() {
                let wrong = |_| error("XTDE0030", "`start-at` must have whole numbers");
                start = next.parse().map_err(wrong)?;
            }
            *number = number.saturating_add(i128::from(start) - 1);
        }
        let mut style = NumberStyle::default();
        let ordinal = self.text(&numbering.ordinal, at)?;
        style.is_ordinal = !matches!(ordinal.trim(), "" | "no" | "false" | "0");
        style.language = self.text(&numbering.language, at)?;
        let separator = self.text(&numbering.grouping_separator, at)?;
        let size = self.text(&numbering.grouping_size, at)?.trim().parse();
        let format = self.text(&numbering.format, at)?;
        // Each number may be padded to the length of the format, with a separator after each digit.
        let longest = (NUMBER_STEPS + format.len()).saturating_mul(1 + separator.len());
        self.with_scratch_memory(|this| {
            (this.session).allocate(longest.saturating_mul(numbers.len() + 1))
        })?;
        self.session.spend(NUMBER_STEPS * numbers.len())?;
        style.grouping = size.ok().map(|size| (separator, size));
        style.write_list(&numbers, &format)
    }

    fn place_of(&mut self, numbering: &'a Numbering, at: &ContextItem<'a>) -> Outcome<Vec<i128>> {
        let (item, code) = match &numbering.select {
            Some(select) => {
                let items = self.select(select, at)?;
                let only = items.iter().next().filter(|_| items.len() == 1);
                (only, "XTTE1000")
            }
            None => (at.item(), "XTTE0990"),
        };
        let node = item.and_then(|item| item.as_node());
        let node = node.ok_or_else(|| error(code, "<xsl:number> needs one node, or a `value`"))?;
        if numbering.level == Level::Any {
            return self.count_before(numbering, node);
        }
        let top = MadeTrees::top_of(node);
        let mut numbers = Vec::new();
        for outer in std::iter::once(node).chain(node.ancestors()) {
            if self.is_counted(numbering, outer, node)? {
                let mut count = 1;
                let before = |sibling: &Node<'a>| sibling.previous_sibling();
                for sibling in std::iter::successors(before(&outer), before) {
                    count += i128::from(self.is_counted(numbering, sibling, node)?);
                }
                numbers.push(count);
                if numbering.level == Level::Single {
                    break;
                }
            }
            if outer == top || self.is_start(numbering, outer)? {
                break;
            }
        }
        numbers.reverse();
        Ok(numbers)
    }

    fn count_before(&mut self, numbering: &'a Numbering, node: Node<'a>) -> Outcome<Vec<i128>> {
        let first = MadeTrees::top_of(node).id().index();
        let indexes = (first..=node.in_tree().id().index()).rev();
        let earlier = indexes.map(|index| node.document().node(NodeId::from_index(index)));
        let mut count = 0;
        for other in earlier.filter(|other| *other == node || other.kind() != NodeKind::Attribute) {
            count += i128::from(self.is_counted(numbering, other, node)?);
            if self.is_start(numbering, other)? {
                break;
            }
        }
        Ok(if count > 0 { vec![count] } else { Vec::new() })
    }

    /// Without `count`, the nodes that are like the `numbered` one count.
    fn is_counted(
        &mut self,
        numbering: &'a Numbering,
        node: Node<'a>,
        numbered: Node<'a>,
    ) -> Outcome<bool> {
        self.session.spend(2)?;
        let likeness = |node: Node<'a>| (node.kind(), node.local_name(), node.namespace());
        match &numbering.count {
            Some(pattern) => Ok(self.session.matches(pattern, node)?),
            None => Ok(likeness(node) == likeness(numbered)),
        }
    }

    fn is_start(&mut self, numbering: &'a Numbering, node: Node<'a>) -> Outcome<bool> {
        match &numbering.from {
            Some(pattern) => Ok(self.session.matches(pattern, node)?),
            None => Ok(false),
        }
    }
}
