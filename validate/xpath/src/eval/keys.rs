//! The indexes behind `key()`.

use std::collections::HashMap;
use std::sync::Arc;

use corpus_xml::{Document, Node, NodeId};
use smallvec::SmallVec;

use super::shortcuts::Asker;
use super::{Focus, Session, sort_nodes};
use crate::error::{Error, Result, quote};
use crate::program::Key;
use crate::syntax::Uses;
use crate::value::compare::Fingerprint;
use crate::value::{Atomic, Item, Sequence, is_above};

pub(crate) type KeyIndex = HashMap<Fingerprint, SmallVec<[NodeId; 2]>>;

impl<'a> Session<'a> {
    /// The nodes at or below `top` that have any of `values` under a key.
    pub(crate) fn keyed(
        &mut self,
        name: &str,
        values: &[Atomic<'a>],
        top: Node<'a>,
    ) -> Result<Sequence<'a>> {
        let document = top.document();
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
        let groups = values
            .iter()
            .filter_map(|it| index.get(&fingerprint(keys, it)));
        let groups: SmallVec<[_; 1]> = groups.collect();
        // `key('type', @type)[1]` asks for the same long group from each of its members.
        let asker = match groups.as_slice() {
            [group] if top == document.root() => Some(Asker::within(group)),
            _ => None,
        };
        if let Some(known) = asker.and_then(|asker| self.joined_before(asker, &[])) {
            return Ok(known);
        }
        let mut nodes = Vec::new();
        for node in groups.into_iter().flatten().map(|id| document.node(*id)) {
            self.budget.spend(1)?;
            if node == top || is_above(top, node) {
                self.budget.push(&mut nodes, Item::Node(node))?;
            }
        }
        sort_nodes(self, &mut nodes)?;
        let nodes = nodes.into();
        if let Some(asker) = asker {
            self.note_joined(asker, &[], &nodes);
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
