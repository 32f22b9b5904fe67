//! The bound on a session's time and memory.

use std::collections::HashSet;
use std::sync::Arc;

use corpus_xml::Document;

use crate::error::{Error, Result};
use crate::value::Item;

/// A step is about the time it takes to look at one node. These are the prices of other work.
pub(crate) const EXPRESSION_STEPS: usize = 4;
const BYTES_PER_STEP: usize = 2;
/// A session may hold one byte for this many steps of its limit.
const STEPS_PER_HELD_BYTE: usize = 4;
/// A document of this many nodes earns the limit once more, and half as much memory again.
const NODES_PER_LIMIT: u128 = 1_000_000;
const TEXT_BYTES_PER_NODE: usize = 20;

pub(crate) struct Budget<'a> {
    limit: usize,
    pub spent: usize,
    allowed_steps: usize,
    /// The bytes of the values under construction. Callers wind it back when they drop them.
    pub working: usize,
    /// The bytes of remembered values.
    pub retained: usize,
    allowed_bytes: usize,
    /// Documents are only measured when the budget runs out.
    unmeasured: Vec<&'a Document>,
    admitted: HashSet<*const Document>,
    /// Their documents are only looked at then too.
    collections: Vec<&'a [Arc<Document>]>,
}

impl<'a> Budget<'a> {
    pub fn new(limit: usize, document: Option<&'a Document>) -> Self {
        Self {
            limit,
            spent: 0,
            allowed_steps: limit,
            working: 0,
            retained: 0,
            allowed_bytes: limit / STEPS_PER_HELD_BYTE,
            unmeasured: document.into_iter().collect(),
            admitted: HashSet::new(),
            collections: Vec::new(),
        }
    }

    /// Lets the budget grow with the size of another document that is read.
    pub fn admit(&mut self, document: &'a Document) {
        if self.admitted.insert(document) {
            self.unmeasured.push(document);
        }
    }

    /// As [`Self::admit`], for the documents of a collection.
    pub fn admit_all(&mut self, documents: &'a [Arc<Document>]) {
        let is_new = !self
            .collections
            .iter()
            .any(|known| std::ptr::eq(*known, documents));
        if is_new {
            self.collections.push(documents);
        }
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.spent = self.spent.saturating_add(steps);
        if self.spent > self.allowed_steps {
            self.extend()
        } else {
            Ok(())
        }
    }

    /// Counts a few steps, which are checked when the next ones are spent.
    #[inline]
    pub fn owe(&mut self, steps: usize) {
        self.spent = self.spent.saturating_add(steps);
    }

    /// Pays for reading this much text.
    #[inline]
    pub fn scan(&mut self, bytes: usize) -> Result<()> {
        self.spend(bytes / BYTES_PER_STEP)
    }

    /// Pays for filling this much memory.
    #[inline]
    pub fn allocate(&mut self, bytes: usize) -> Result<()> {
        self.working = self.working.saturating_add(bytes);
        if self.held() > self.allowed_bytes {
            self.extend()?;
        }
        self.spend(bytes / size_of::<usize>())
    }

    /// Pays for memory that stays until the session ends.
    pub fn retain(&mut self, bytes: usize) -> Result<()> {
        self.retained = self.retained.saturating_add(bytes);
        self.allocate(0)?;
        self.spend(bytes / size_of::<usize>())
    }

    #[inline]
    pub fn push<'i>(&mut self, items: &mut Vec<Item<'i>>, item: Item<'i>) -> Result<()> {
        self.allocate(item.weight())?;
        items.push(item);
        Ok(())
    }

    pub fn append(&mut self, text: &mut String, more: &str) -> Result<()> {
        self.allocate(more.len())?;
        text.push_str(more);
        Ok(())
    }

    fn held(&self) -> usize {
        self.working.saturating_add(self.retained)
    }

    /// The bytes that shortcuts may hold, beside the values. They ask for room for `needed` bytes.
    pub fn room_for_shortcuts(&mut self, needed: usize) -> usize {
        let room =
            |budget: &Self| (budget.limit / STEPS_PER_HELD_BYTE).midpoint(budget.allowed_bytes);
        if needed > room(self) {
            self.measure_admitted();
        }
        room(self)
    }

    fn measure_admitted(&mut self) {
        for document in std::mem::take(&mut self.unmeasured) {
            let text: usize = document.nodes().map(|node| node.value().len()).sum();
            let size = document.node_count() + text / TEXT_BYTES_PER_NODE;
            let earned = usize::try_from(self.limit as u128 * size as u128 / NODES_PER_LIMIT)
                .unwrap_or(usize::MAX);
            self.allowed_steps = self.allowed_steps.saturating_add(earned);
            self.allowed_bytes = self
                .allowed_bytes
                .saturating_add(earned / STEPS_PER_HELD_BYTE / 2);
        }
    }

    #[cold]
    fn extend(&mut self) -> Result<()> {
        for document in self.collections.clone().into_iter().flatten() {
            self.admit(document);
        }
        self.measure_admitted();
        if self.spent > self.allowed_steps {
            return Err(Error::limit(
                "the evaluation takes too many steps",
                "xpath-steps",
                self.limit,
            ));
        }
        if self.held() > self.allowed_bytes {
            return Err(Error::limit(
                "the evaluation builds values that are too large",
                "xpath-steps",
                self.limit,
            ));
        }
        Ok(())
    }
}
