//! The indexes behind `key()`.

use std::collections::HashMap;
use std::sync::Arc;

use corpus_xml::{Document, Node, NodeId};
use smallvec::SmallVec;

use super::{Focus, Session};
use crate::error::{Error, Result, quote};
use crate::program::Key;
use crate::syntax::Uses;
use crate::value::compare::Fingerprint;
use crate::value::{Atomic, Item};

pub(crate) type KeyIndex = HashMap<Fingerprint, SmallVec<[NodeId; 2]>>;

impl<'a> Session<'a> {
    /// The nodes of a document that have any of `values` under a key, in no particular order.
    pub(crate) fn keyed(
        &mut self,
        name: &str,
        values: &[Atomic<'a>],
        document: &'a Document,
    ) -> Result<Vec<Item<'a>>> {
        let Some((name, keys)) = self.program.keys.get_key_value(name) else {
            return Err(Error::new(
                "XTDE1260",
                format!("no key is named {}", quote(name)),
            ));
        };
        let index = match self.keys.get(&(name.as_str(), document.root())) {
            Some(Some(index)) => index.clone(),
            Some(None) => {
                return Err(Error::new(
                    "XTDE0640",
                    format!("the key {} refers to itself", quote(name)),
                ));
            }
            None => self.first_use_of_key(name, keys, document)?,
        };
        let mut nodes = Vec::new();
        for value in values {
            for id in index.get(&fingerprint(keys, value)).into_iter().flatten() {
                self.budget
                    .push(&mut nodes, Item::Node(document.node(*id)))?;
            }
        }
        Ok(nodes)
    }

    fn first_use_of_key(
        &mut self,
        name: &'a str,
        keys: &'a [Key],
        document: &'a Document,
    ) -> Result<Arc<KeyIndex>> {
        let is_shareable = keys.iter().all(|key| {
            !key.pattern
                .uses
                .and(key.value.expr.traits.uses)
                .any(Uses::SESSION.and(Uses::OUTSIDE))
        });
        let shared = self
            .pool
            .filter(|_| is_shareable)
            .and_then(|(pool, shared)| Some((pool.handle(document)?, &shared.keys)));
        let known = shared.and_then(|(handle, indexes)| {
            indexes
                .iter()
                .find(|(_, (key, indexed, _))| key == name && Arc::ptr_eq(indexed, handle))
                .map(|(_, (.., index))| index.clone())
        });
        let place = (name, document.root());
        let index = match known {
            Some(index) => index,
            None => {
                self.keys.insert(place, None);
                let current = self.current;
                let built = self.build_key_index(keys, document);
                self.current = current;
                self.keys.remove(&place);
                let index = Arc::new(built?);
                if let Some((handle, indexes)) = shared {
                    indexes.push((name.to_owned(), Arc::clone(handle), index.clone()));
                }
                index
            }
        };
        self.keys.insert(place, Some(index.clone()));
        Ok(index)
    }

    fn build_key_index(&mut self, keys: &'a [Key], document: &'a Document) -> Result<KeyIndex> {
        let mut index = KeyIndex::new();
        for key in keys {
            for node in document.nodes() {
                for value in self.with_scratch_memory(|session| session.key_values(key, node))? {
                    self.budget.retained += 2 * size_of::<Fingerprint>() + value.text().len();
                    self.budget.allocate(0)?;
                    index
                        .entry(fingerprint(keys, &value))
                        .or_default()
                        .push(node.id());
                }
            }
        }
        Ok(index)
    }

    fn key_values(&mut self, key: &'a Key, node: Node<'a>) -> Result<Vec<Atomic<'a>>> {
        self.current = Some(node);
        if !key.pattern.matches(node, self)? {
            return Ok(Vec::new());
        }
        let values = self.evaluate(&key.value.expr, &Focus::on(node))?;
        self.atomize_all(&values)
    }
}

/// XSLT 1.0 compares keys as strings.
fn fingerprint(keys: &[Key], value: &Atomic) -> Fingerprint {
    match keys.iter().any(|key| key.value.is_compatible) {
        true => Fingerprint::Text(Box::from(&*value.text())),
        false => Fingerprint::of(value),
    }
}
