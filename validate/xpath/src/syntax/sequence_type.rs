//! The types that follow `instance of` and `treat as`, and those that XSLT's `as` declares.

use std::ops::RangeInclusive;

use corpus_xml::ns;

use super::parser::{Parser, parse_whole};
use super::{Class, NodeTest};
use crate::StaticContext;
use crate::error::{Error, Result};
use crate::value::{AtomicType, Item, Sequence};

#[derive(Clone)]
pub(crate) struct SequenceType {
    item: ItemType,
    length: RangeInclusive<usize>,
}

#[derive(Clone)]
enum ItemType {
    Any,
    Node(NodeTest),
    Atomic(AtomicType),
}

impl SequenceType {
    pub fn matches(&self, sequence: &Sequence) -> bool {
        self.allows_length(sequence.len()) && sequence.iter().all(|item| self.allows(&item))
    }

    pub fn allows_length(&self, length: usize) -> bool {
        self.length.contains(&length)
    }

    pub fn allows(&self, item: &Item) -> bool {
        match (&self.item, item) {
            (ItemType::Any, _) => true,
            (ItemType::Node(test), Item::Node(node)) => test.matches(*node),
            (ItemType::Atomic(kind), Item::Atomic(value)) => value.kind().is_a(*kind),
            _ => false,
        }
    }

    pub fn atomic_type(&self) -> Option<AtomicType> {
        match self.item {
            ItemType::Atomic(kind) => Some(kind),
            _ => None,
        }
    }
}

/// The declared type of a variable, a parameter or a result.
#[derive(Clone)]
pub struct ValueType {
    pub(crate) kind: SequenceType,
    pub(crate) written: String,
    pub(crate) subject: String,
    pub(crate) code: &'static str,
}

impl ValueType {
    /// Reads a type such as `xs:string*`. An error about a value calls that `subject`, and has `code`.
    pub fn parse(
        text: &str,
        context: &StaticContext,
        subject: String,
        code: &'static str,
    ) -> std::result::Result<Self, Error> {
        let kind = parse_whole(text, context, &mut 0, |parser| parser.sequence_type());
        Ok(Self {
            kind: kind.map_err(|error| *error)?,
            written: corpus_xml::shortened(&corpus_xml::normalize_space(text), 80),
            subject,
            code,
        })
    }

    /// Lets errors say `words` in place of the type's name.
    #[must_use]
    pub fn called(self, words: &str) -> Self {
        Self {
            written: words.to_owned(),
            ..self
        }
    }

    /// Whether only the text of a node is read to convert it.
    pub fn is_atomic(&self) -> bool {
        self.kind.atomic_type().is_some()
    }

    pub(crate) fn class(&self) -> Class {
        match self.kind.item {
            ItemType::Node(_) => Class::Nodes,
            ItemType::Atomic(kind)
                if kind != AtomicType::AnyAtomic && !kind.is_a(AtomicType::Numeric) =>
            {
                Class::Plain
            }
            _ => Class::Any,
        }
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
