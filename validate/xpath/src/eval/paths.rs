//! Steps, paths and the operators on sets of nodes.

use corpus_xml::Node;

use super::shortcuts::Asker;
use super::{Focus, Session};
use crate::error::{Error, Result};
use crate::syntax::{Axis, Class, Expr, NodeTest, Operation as Op};
use crate::value::{Atomic, Item, Sequence, document_order, is_above};

impl<'a> Session<'a> {
    pub(super) fn step(
        &mut self,
        axis: Axis,
        test: &'a NodeTest,
        predicates: &'a [Expr],
        origin: Node<'a>,
    ) -> Result<Sequence<'a>> {
        let (plain, positional) = predicates.split_at(
            predicates
                .iter()
                .position(Expr::is_positional)
                .unwrap_or(predicates.len()),
        );
        // `x[2]` need not look beyond the second x.
        let wanted = match positional.first().map(|predicate| &predicate.operation) {
            Some(Op::Literal(Atomic::Integer(position, _))) => {
                usize::try_from(*position).unwrap_or(0)
            }
            _ => usize::MAX,
        };
        let mut nodes = match self.listed(axis, test, origin) {
            Some(nodes) => self.sieve(nodes, plain, axis.is_reverse(), wanted)?,
            None => self.collect((axis, test, origin), plain, wanted)?,
        };
        for predicate in positional {
            nodes = self.filter(&nodes, predicate, axis.is_reverse())?;
        }
        Ok(nodes)
    }

    /// The nearest `wanted` nodes on an axis that pass the predicates, in document order.
    #[inline]
    fn collect(
        &mut self,
        (axis, test, origin): (Axis, &'a NodeTest, Node<'a>),
        predicates: &'a [Expr],
        wanted: usize,
    ) -> Result<Sequence<'a>> {
        let start = self.budget.spent;
        let mut walk = self.walk(axis, test, origin)?;
        let (mut count, mut first, mut all) = (0, None, Vec::new());
        while count < wanted
            && let Some(node) = walk.next(&mut self.budget)?
        {
            if !self.passes(predicates, node)? {
                continue;
            }
            count += 1;
            match first {
                None => first = Some(node),
                Some(first) if count == 2 => all.extend([first, node].map(Item::Node)),
                Some(_) => self.budget.push(&mut all, Item::Node(node))?,
            }
        }
        self.note_walk((axis, test, origin), start);
        if all.is_empty() {
            return Ok(first.into());
        }
        if axis.is_reverse() {
            all.reverse();
        }
        Ok(all.into())
    }

    pub(super) fn path(
        &mut self,
        left: &'a Expr,
        right: &'a Expr,
        focus: &Focus<'a>,
    ) -> Result<Sequence<'a>> {
        let origins = self.origins(left, focus)?;
        if let Sequence::One(Item::Node(origin)) = origins
            && right.traits.is_ordered
        {
            return self.evaluate(right, &Focus::on(origin));
        }
        if origins.is_empty() {
            return Ok(origins);
        }
        let is_decided = right.traits.follows_item_alone();
        if self.is_long(&origins) || (!is_decided && origins.is_shared()) {
            let followed = self.followed(&origins, right);
            return followed.unwrap_or_else(|| self.path_from(&origins, right));
        }
        if !is_decided {
            return self.path_from(&origins, right);
        }
        let inputs = std::slice::from_ref(&origins);
        if let Some(known) = self.joined_before(Asker::at(left), inputs) {
            return Ok(known);
        }
        let items = self.path_from(&origins, right)?;
        self.note_joined(Asker::at(left), inputs, &items);
        Ok(items)
    }

    fn path_from(&mut self, origins: &Sequence<'a>, right: &'a Expr) -> Result<Sequence<'a>> {
        let (mut items, mut settled, mut covered) = (Vec::new(), 1024, None::<Node>);
        // Below an origin, another origin has no descendants to add.
        let skips_nested = right.axis() == Some(Axis::Descendant)
            && !right.operands.iter().any(Expr::is_positional);
        for focus in Focus::each(origins) {
            if skips_nested {
                let origin = focus.node()?;
                if covered.is_some_and(|outer| is_above(outer, origin)) {
                    continue;
                }
                covered = Some(origin);
            }
            self.evaluate_into(right, &focus, &mut items)?;
            // Many origins may lead to the same nodes, which must not pile up.
            if items.len() > 4 * settled
                && right
                    .axis()
                    .is_some_and(|axis| axis.goes_up() || axis.goes_sideways())
            {
                sort_nodes(self, &mut items)?;
                settled = settled.max(items.len());
            }
        }
        match items.iter().filter(|item| item.as_node().is_some()).count() {
            0 => {}
            count if count == items.len() => sort_nodes(self, &mut items)?,
            _ => {
                return Err(Error::new(
                    "XPTY0018",
                    "the last step of a path gives both nodes and values",
                ));
            }
        }
        Ok(items.into())
    }

    fn origins(&mut self, left: &'a Expr, focus: &Focus<'a>) -> Result<Sequence<'a>> {
        let origins = self.evaluate(left, focus)?;
        if left.traits.class != Class::Nodes
            && !origins.list().is_some_and(|list| list.has_only_nodes())
            && let Some(value) = origins.iter().find(|item| item.as_node().is_none())
        {
            return Err(Error::new(
                "XPTY0019",
                format!("a path cannot continue from {}", value.describe()),
            ));
        }
        Ok(origins)
    }

    pub(super) fn union(&mut self, parts: &'a [Expr], focus: &Focus<'a>) -> Result<Sequence<'a>> {
        let values = self.evaluate_each(parts, focus)?;
        let asker = Asker::within(parts);
        let known = self.joined_before(asker, &values);
        if let Some(nodes) = known.or_else(|| self.merged(&values, true)) {
            return Ok(nodes);
        }
        let mut nodes = self.concatenate(&values)?;
        sort_nodes(self, &mut nodes)?;
        let nodes = nodes.into();
        self.note_joined(asker, &values, &nodes);
        Ok(nodes)
    }

    /// The nodes of `left` that are in `right`, or those that are not.
    pub(super) fn sift(
        &mut self,
        left: &'a Expr,
        right: &'a Expr,
        keeps_common: bool,
        focus: &Focus<'a>,
    ) -> Result<Sequence<'a>> {
        let asker = Asker::at(right);
        let (left, right) = (self.node_set(left, focus)?, self.node_set(right, focus)?);
        if let Some(kept) = self.sifted(asker, [&left, &right], keeps_common) {
            return Ok(kept);
        }
        let mut kept = Vec::new();
        for node in left.iter().filter_map(|item| item.as_node()) {
            self.budget.spend(right.len().max(1).ilog2() as usize + 1)?;
            if right.contains_in_order(node) == keeps_common {
                self.budget.push(&mut kept, Item::Node(node))?;
            }
        }
        Ok(kept.into())
    }

    fn node_set(&mut self, expr: &'a Expr, focus: &Focus<'a>) -> Result<Sequence<'a>> {
        match expr.traits.class == Class::Nodes && expr.traits.is_ordered {
            true => self.evaluate(expr, focus),
            false => self.union(std::slice::from_ref(expr), focus),
        }
    }
}

/// Puts nodes in document order and drops repeats. Any other item is an error.
pub(crate) fn sort_nodes<'a>(session: &mut Session<'a>, items: &mut Vec<Item<'a>>) -> Result<()> {
    if let Some(value) = items.iter().find(|item| item.as_node().is_none()) {
        return Err(Error::mistyped(format!(
            "nodes are expected, not {}",
            value.describe()
        )));
    }
    let order = |left: &Item, right: &Item| match (left, right) {
        (Item::Node(left), Item::Node(right)) => document_order(*left, *right),
        _ => std::cmp::Ordering::Equal,
    };
    if !items.is_sorted_by(|left, right| order(left, right).is_lt()) {
        session
            .budget
            .spend(items.len() * items.len().ilog2() as usize)?;
        items.sort_unstable_by(order);
        let before = items.len();
        items.dedup_by(|left, right| order(left, right).is_eq());
        session.budget.working = session
            .budget
            .working
            .saturating_sub((before - items.len()) * size_of::<Item>());
    }
    Ok(())
}
