//! Steps, paths, predicates and the operators on sets of nodes.

use corpus_xml::Node;

use super::{Focus, Session};
use crate::error::{Error, Result};
use crate::syntax::{Axis, Class, Expr, NodeTest, Operation as Op, Uses};
use crate::value::compare::equal;
use crate::value::{Atomic, Item, Sequence, document_order, is_above};

/// Is shown nodes until it answers that it has found what it looks for.
pub(super) type Seeker<'s, 'a> = dyn FnMut(&mut Session<'a>, Node<'a>) -> Result<bool> + 's;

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
        let mut walk = self.walk(axis, test, origin)?;
        let (mut count, mut first, mut all) = (0, None, Vec::new());
        while count < wanted
            && let Some(node) = walk.next(&mut self.budget)?
        {
            if !self.passes(plain, node)? {
                continue;
            }
            count += 1;
            match first {
                None => first = Some(node),
                Some(first) if count == 2 => all.extend([first, node].map(Item::Node)),
                Some(_) => self.budget.push(&mut all, Item::Node(node))?,
            }
        }
        if positional.is_empty() && axis.is_reverse() {
            all.reverse();
        }
        let mut nodes = if all.is_empty() {
            Sequence::from(first)
        } else {
            all.into()
        };
        for predicate in positional {
            nodes = self.filter(&nodes, predicate)?;
        }
        if !positional.is_empty() && axis.is_reverse() && nodes.len() > 1 {
            return Ok(nodes.iter().rev().collect::<Vec<_>>().into());
        }
        Ok(nodes)
    }

    /// Whether a node passes predicates that are not positional.
    #[inline]
    pub(crate) fn passes(&mut self, predicates: &'a [Expr], node: Node<'a>) -> Result<bool> {
        for predicate in predicates {
            if !self.truth(predicate, &Focus::on(node))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn filter(
        &mut self,
        source: &Sequence<'a>,
        predicate: &'a Expr,
    ) -> Result<Sequence<'a>> {
        if source.is_empty() {
            return Ok(Sequence::Empty);
        }
        let is_last =
            matches!(&predicate.operation, Op::Call(callee) if callee.function.name == "last");
        if is_last || !predicate.traits.uses.any(Uses::FOCUS) {
            return match self.evaluate(
                predicate,
                &Focus {
                    item: source.get(0),
                    position: 1,
                    size: source.len(),
                },
            )? {
                Sequence::One(Item::Atomic(number)) if number.is_numeric() => {
                    let position = number.to_double() as usize;
                    Ok(position
                        .checked_sub(1)
                        .filter(|_| is_position(&number, position))
                        .and_then(|index| source.get(index))
                        .into())
                }
                other => Ok(if other.truth()? {
                    source.clone()
                } else {
                    Sequence::Empty
                }),
            };
        }
        let mut kept = Vec::new();
        for focus in Focus::each(source) {
            let passes = match predicate.traits.class {
                Class::Any => {
                    match self.with_scratch_memory(|session| session.evaluate(predicate, &focus))? {
                        Sequence::One(Item::Atomic(number)) if number.is_numeric() => {
                            is_position(&number, focus.position)
                        }
                        other => other.truth()?,
                    }
                }
                _ => self.truth(predicate, &focus)?,
            };
            if let Some(item) = focus.item.filter(|_| passes) {
                self.budget.push(&mut kept, item)?;
            }
        }
        Ok(kept.into())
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
        let (mut items, mut settled, mut covered) = (Vec::new(), 1024, None::<Node>);
        // Below an origin, another origin has no descendants to add.
        let skips_nested = right.axis() == Some(Axis::Descendant)
            && !right.operands.iter().any(Expr::is_positional);
        for focus in Focus::each(&origins) {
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
            && let Some(value) = origins.iter().find(|item| item.as_node().is_none())
        {
            return Err(Error::new(
                "XPTY0019",
                format!("a path cannot continue from {}", value.describe()),
            ));
        }
        Ok(origins)
    }

    /// Whether an expression gives any item.
    pub(crate) fn exists(&mut self, expr: &'a Expr, focus: &Focus<'a>) -> Result<bool> {
        match &expr.operation {
            Op::Step(axis, test) if expr.operands.is_empty() => Ok(self
                .walk(*axis, test, focus.node()?)?
                .next(&mut self.budget)?
                .is_some()),
            _ if expr.traits.class == Class::Nodes => {
                self.find_node(expr, focus, &mut |_, _| Ok(true))
            }
            _ => self.with_scratch_memory(|session| Ok(!session.evaluate(expr, focus)?.is_empty())),
        }
    }

    /// Shows the nodes of an expression to `seeker`, in any order and perhaps more than once, without
    /// building sequences. Tells whether it found what it looks for.
    pub(super) fn find_node(
        &mut self,
        expr: &'a Expr,
        focus: &Focus<'a>,
        seeker: &mut Seeker<'_, 'a>,
    ) -> Result<bool> {
        self.budget.spend(2)?;
        let expr = self.unless_remembered(expr, focus).unwrap_or(expr);
        match (&expr.operation, expr.operands.as_slice()) {
            (Op::Step(axis, test), predicates) if !predicates.iter().any(Expr::is_positional) => {
                let mut walk = self.walk(*axis, test, focus.node()?)?;
                while let Some(node) = walk.next(&mut self.budget)? {
                    if self.passes(predicates, node)?
                        && self.with_scratch_memory(|session| seeker(session, node))?
                    {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            (Op::Path, [left, right])
                if shows_each_once(left) && !right.traits.uses.any(Uses::POSITION) =>
            {
                self.find_node(left, focus, &mut |session, origin| {
                    session.find_node(right, &Focus::on(origin), seeker)
                })
            }
            (Op::Union, parts) if parts.iter().all(|part| part.traits.class == Class::Nodes) => {
                for part in parts {
                    if self.find_node(part, focus, seeker)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            (Op::Filter, [source, predicate]) if !predicate.is_positional() => {
                self.find_node(source, focus, &mut |session, node| {
                    Ok(session.truth(predicate, &Focus::on(node))? && seeker(session, node)?)
                })
            }
            (Op::Lookup(lookup), [source, key, sought]) => self.with_scratch_memory(|session| {
                session.look_up(
                    lookup,
                    [source, key, sought],
                    focus,
                    &mut |session, item| {
                        item.as_node()
                            .map_or(Ok(false), |node| seeker(session, node))
                    },
                )
            }),
            _ => self.with_scratch_memory(|session| {
                for node in session
                    .evaluate(expr, focus)?
                    .iter()
                    .filter_map(|item| item.as_node())
                {
                    session.budget.spend(1)?;
                    if session.with_scratch_memory(|session| seeker(session, node))? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }),
        }
    }

    pub(super) fn union(&mut self, parts: &'a [Expr], focus: &Focus<'a>) -> Result<Sequence<'a>> {
        let mut nodes = self.concatenate(parts, focus)?;
        sort_nodes(self, &mut nodes)?;
        Ok(nodes.into())
    }

    /// The nodes of `left` that are in `right`, or those that are not.
    pub(super) fn sift(
        &mut self,
        left: &'a Expr,
        right: &'a Expr,
        keeps_common: bool,
        focus: &Focus<'a>,
    ) -> Result<Sequence<'a>> {
        let (left, right) = (self.node_set(left, focus)?, self.node_set(right, focus)?);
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

fn is_position(number: &Atomic, position: usize) -> bool {
    equal(number, &Atomic::count(position))
}

/// Whether [`Session::find_node`] shows no node twice. If it did, the steps after it would multiply the work.
fn shows_each_once(expr: &Expr) -> bool {
    match (&expr.operation, expr.operands.as_slice()) {
        (Op::Path, [left, right]) => {
            matches!(
                right.axis(),
                Some(Axis::Child | Axis::Attribute | Axis::Itself)
            ) && shows_each_once(left)
        }
        (Op::Filter | Op::Lookup(_), [source, ..]) => shows_each_once(source),
        (Op::Union, _) => false,
        _ => expr.traits.class == Class::Nodes,
    }
}
