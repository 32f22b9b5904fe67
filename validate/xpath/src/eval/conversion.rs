//! The function conversion rules, which give a value the type that `as` declares.

use super::{Items, Session};
use crate::error::{Error, Result};
use crate::syntax::ValueType;
use crate::value::cast::cast;
use crate::value::{Atomic, AtomicType as Type, Item};

fn promoted(value: Atomic<'_>, target: Type) -> Result<Atomic<'_>> {
    let kind = value.kind();
    match target {
        _ if kind.is_a(target) => Ok(value),
        Type::QName if value.is_untyped() => Ok(value),
        Type::Numeric if value.is_untyped() => cast(&value, Type::Double),
        _ if value.is_untyped() => cast(&value, target),
        Type::Double if value.is_numeric() => cast(&value, target),
        Type::Float if kind.is_a(Type::Decimal) => cast(&value, target),
        Type::String if kind == Type::AnyUri => cast(&value, target),
        _ => Ok(value),
    }
}

impl<'a> Session<'a> {
    /// Converts a value to a declared type, or tells why it cannot have that.
    pub fn conform(&mut self, value: Items<'a>, declared: &ValueType) -> Result<Items<'a>> {
        let Items(mut value) = value;
        self.budget.spend(value.len())?;
        if declared.kind.matches(&value) {
            return Ok(Items(value));
        }
        let requirement = || format!("{} must be {}", declared.subject, declared.written);
        if !declared.kind.allows_length(value.len()) {
            let message = format!("{}, not {}", requirement(), value.describe());
            return Err(Error::new(declared.code, message));
        }
        if let Some(target) = declared.kind.atomic_type() {
            let mut items = Vec::with_capacity(value.len());
            for item in value.iter() {
                let converted = promoted(self.atomize(item)?, target).map_err(|mut error| {
                    error.message = format!("{}, but {}", requirement(), error.message);
                    error
                })?;
                self.budget.push(&mut items, Item::Atomic(converted))?;
            }
            value = items.into();
            if declared.kind.matches(&value) {
                return Ok(Items(value));
            }
        }
        let stray = value.iter().find(|item| !declared.kind.allows(item));
        let found = match stray {
            Some(Item::Node(node)) => describe_node(node),
            Some(item) => item.describe(),
            None => value.describe(),
        };
        let message = format!("{}, not {found}", requirement());
        Err(Error::new(declared.code, message))
    }
}

fn describe_node(node: corpus_xml::Node) -> String {
    use corpus_xml::NodeKind;
    match node.kind() {
        NodeKind::Element => format!("the element <{}>", node.local_name()),
        NodeKind::Attribute => format!("the attribute @{}", node.local_name()),
        NodeKind::Text => "a text node".to_owned(),
        NodeKind::Document => "a document node".to_owned(),
        _ => "another kind of node".to_owned(),
    }
}
