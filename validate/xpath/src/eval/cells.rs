//! Remembered values: variables, and the parts of expressions that the optimizer moved out.

use corpus_xml::Node;

use super::expressions::foreign_query;
use super::{Focus, Session};
use crate::error::{Error, Result};
use crate::pool::{DocumentPool, SharedValue, SharedValues};
use crate::program::{Cell, Scope};
use crate::syntax::{Expr, Operation};
use crate::value::{Item, Sequence, StoredItem, StoredList};

/// Searching fewer nodes than this again is as quick as remembering the result.
const SMALL_SUBTREE: usize = 40;
const SHORT_LIST: usize = 16;
/// For how many nodes a cell keeps its value. It should exceed the ancestors that one rule consults.
const NODES_KEPT: usize = 16;

/// The values of one cell, oldest first.
#[derive(Default)]
pub(super) struct Remembered<'a>(Vec<Entry<'a>>);

struct Entry<'a> {
    node: Option<Node<'a>>,
    value: Result<Sequence<'a>>,
    bytes: usize,
}

/// What was last computed from a long list.
pub(super) struct Reused<'a> {
    list: Sequence<'a>,
    value: Sequence<'a>,
    bytes: usize,
}

impl<'a> Session<'a> {
    pub(super) fn cell(&mut self, id: usize, focus: &Focus<'a>) -> Result<Sequence<'a>> {
        let Cell { expr, scope } = self.program.cells.get(id).ok_or_else(foreign_query)?;
        let node = match (scope, focus.item.as_ref().and_then(Item::as_node)) {
            (Scope::Pool | Scope::Session, _) => None,
            (Scope::Current, _) => self.current,
            (Scope::Root, Some(node)) => Some(node.document().root()),
            (Scope::Node, Some(node)) if !is_small(node) => Some(node),
            _ => return self.evaluate(expr, focus),
        };
        if let Some(entry) = self.cells[id].0.iter().rfind(|entry| entry.node == node) {
            return entry.value.clone();
        }
        let value = self.with_scratch_memory(|session| match scope {
            Scope::Pool => session.pooled(id, expr),
            Scope::Session => session.evaluate_on_root(expr),
            _ => session.evaluate(expr, &Focus::on(node)),
        });
        let bytes = value.as_ref().map_or(0, Sequence::weight);
        let Remembered(entries) = &mut self.cells[id];
        if entries.len()
            >= if *scope == Scope::Current {
                1
            } else {
                NODES_KEPT
            }
        {
            self.budget.retained -= entries.remove(0).bytes;
        }
        entries.push(Entry {
            node,
            value: value.clone(),
            bytes,
        });
        self.budget.retained += bytes;
        value
    }

    /// A cell's expression, if the cell would evaluate it afresh for this focus.
    pub(super) fn unless_remembered(&self, expr: &Expr, focus: &Focus<'a>) -> Option<&'a Expr> {
        let Operation::Cell(id) = expr.operation else {
            return None;
        };
        let cell = self
            .program
            .cells
            .get(id)
            .filter(|cell| cell.scope == Scope::Node)?;
        is_small(focus.item.as_ref()?.as_node()?).then_some(&cell.expr)
    }

    pub(super) fn reuse(
        &mut self,
        slot: usize,
        list: &'a Expr,
        body: &'a Expr,
        focus: &Focus<'a>,
    ) -> Result<Sequence<'a>> {
        let list = self.evaluate(list, focus)?;
        if list.len() < SHORT_LIST {
            return self.with_slot(slot, list, |session| session.evaluate(body, focus));
        }
        if let Some(last) = self
            .reused
            .get(&slot)
            .filter(|last| last.list.is_same_list(&list))
        {
            return Ok(last.value.clone());
        }
        let value = self.with_slot(slot, list.clone(), |session| session.evaluate(body, focus))?;
        let bytes = list.weight() + value.weight();
        self.budget.retained += bytes;
        let replaced = self.reused.insert(
            slot,
            Reused {
                list,
                value: value.clone(),
                bytes,
            },
        );
        self.budget.retained -= replaced.map_or(0, |replaced| replaced.bytes);
        Ok(value)
    }

    fn evaluate_on_root(&mut self, expr: &'a Expr) -> Result<Sequence<'a>> {
        let root = self.document.map(|document| document.root());
        let current = std::mem::replace(&mut self.current, root);
        let value = self.evaluate(expr, &Focus::on(root));
        self.current = current;
        value
    }

    fn pooled(&mut self, id: usize, expr: &'a Expr) -> Result<Sequence<'a>> {
        let Some((pool, shared, place)) = self
            .pool
            .and_then(|(pool, shared)| Some((pool, shared, shared.cells.get(id)?)))
        else {
            return self.evaluate_on_root(expr);
        };
        // A session of its own makes the value the same whichever document asks first.
        let SharedValue { value, usage } = place.get_or_init(|| {
            let mut session = Session::new(self.program, None, pool, &pool.limits);
            let value = session
                .evaluate_on_root(expr)
                .and_then(|value| session.store(&value, pool, shared));
            SharedValue {
                value,
                usage: session.finish(),
            }
        });
        if self
            .document
            .is_some_and(|document| usage.reads.contains(document.uri()))
        {
            // `doc()` of the document itself must give its very nodes, not those of the pool's copy.
            return self.evaluate_on_root(expr);
        }
        self.usage.used_clock |= usage.used_clock;
        for uri in &usage.reads {
            if self.note_read(uri) {
                pool.document(uri)
                    .inspect(|document| self.budget.admit(document));
            }
        }
        for collection in pool.collections_among(&usage.reads) {
            self.budget.admit_all(collection.parsed());
        }
        value
            .as_ref()
            .map(StoredList::sequence)
            .map_err(Clone::clone)
    }

    fn store(
        &mut self,
        value: &Sequence<'a>,
        pool: &DocumentPool,
        shared: &SharedValues,
    ) -> Result<StoredList> {
        let mut handle = None;
        let mut items = Vec::with_capacity(value.len());
        let mut bytes = 0;
        for item in value.iter() {
            let item = match item {
                Item::Atomic(value) => StoredItem::Atomic(value.into_owned()),
                Item::Node(node) => {
                    handle = handle
                        .filter(|known: &&std::sync::Arc<_>| {
                            std::ptr::eq(&***known, node.document())
                        })
                        .or_else(|| pool.handle(node.document()));
                    let document = handle.ok_or_else(|| {
                        Error::new(
                            "XPST0001",
                            "a shared value contains a node that is not in a shared document",
                        )
                    })?;
                    StoredItem::Node(document.clone(), node.id())
                }
            };
            let weight = size_of::<StoredItem>()
                + if let StoredItem::Atomic(value) = &item {
                    value.heap_size()
                } else {
                    0
                };
            self.budget.allocate(weight)?;
            bytes += weight;
            items.push(item);
        }
        // The shared values together must fit in one budget too. Small ones are let through, so that one
        // greedy rule does not stop the others.
        if bytes > 1 << 16 {
            self.budget.working = shared.add_bytes(bytes);
            self.budget.allocate(0)?;
        }
        Ok(StoredList::new(items))
    }
}

fn is_small(node: Node) -> bool {
    node.subtree_end() - node.id().index() < SMALL_SUBTREE
}
