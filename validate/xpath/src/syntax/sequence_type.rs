//! The types that follow `instance of` and `treat as`.

use std::ops::RangeInclusive;

use corpus_xml::ns;

use super::NodeTest;
use super::parser::Parser;
use crate::error::{Error, Result};
use crate::value::{AtomicType, Item, Sequence};

pub(crate) struct SequenceType {
    item: ItemType,
    length: RangeInclusive<usize>,
}

enum ItemType {
    Any,
    Node(NodeTest),
    Atomic(AtomicType),
}

impl SequenceType {
    pub fn matches(&self, sequence: &Sequence) -> bool {
        self.length.contains(&sequence.len())
            && sequence.iter().all(|item| match (&self.item, item) {
                (ItemType::Any, _) => true,
                (ItemType::Node(test), Item::Node(node)) => test.matches(node),
                (ItemType::Atomic(kind), Item::Atomic(value)) => value.kind().is_a(*kind),
                _ => false,
            })
    }
}

impl Parser<'_> {
    pub fn sequence_type(&mut self) -> Result<SequenceType> {
        if self.accept_empty_call("empty-sequence")? {
            return Ok(SequenceType {
                item: ItemType::Any,
                length: 0..=0,
            });
        }
        let mut parentheses = 0_usize;
        while self.accept("(") {
            parentheses += 1;
        }
        let item = self.item_type()?;
        (0..parentheses).try_for_each(|_| self.expect(")"))?;
        let length = match self.word() {
            "?" => 0..=1,
            "*" => 0..=usize::MAX,
            "+" => 1..=usize::MAX,
            _ => {
                return Ok(SequenceType {
                    item,
                    length: 1..=1,
                });
            }
        };
        self.advance();
        Ok(SequenceType { item, length })
    }

    fn item_type(&mut self) -> Result<ItemType> {
        if self.accept_empty_call("item")? {
            Ok(ItemType::Any)
        } else if self.is_at_kind_test() {
            self.kind_test().map(ItemType::Node)
        } else if matches!(self.word(), "map" | "array" | "function") && self.is_followed_by("(") {
            Err(self.unsupported(&format!("the type {}()", self.word())))
        } else {
            self.atomic_type().map(ItemType::Atomic)
        }
    }

    fn accept_empty_call(&mut self, keyword: &str) -> Result<bool> {
        if !(self.is_followed_by("(") && self.accept(keyword)) {
            return Ok(false);
        }
        self.advance();
        self.expect(")").map(|()| true)
    }

    pub fn atomic_type(&mut self) -> Result<AtomicType> {
        let offset = self.offset();
        let (namespace, local) = self.name(self.element_namespace())?;
        Ok(AtomicType::named(local)
            .filter(|_| namespace == ns::XSD)
            .unwrap_or_else(|| {
                self.defer(
                    Error::new("XPST0051", format!("there is no atomic type `{local}`")).at(offset),
                );
                AtomicType::String
            }))
    }
}
