//! Functions on qualified names and namespaces.

use std::sync::Arc;

use corpus_xml::{Node, ns};

use super::nodes::climbing;
use super::{Call, Function, Outcome};
use crate::error::{Error, Result, quote};
use crate::value::cast::to_qname;
use crate::value::{Atomic, AtomicType, QName, Sequence, Text};

pub(super) const TABLE: &[Function] = &[
    Function::plain("QName", 2..=2, |call| {
        let (namespace, name) = (call.string(0)?, call.required_string(1)?);
        if namespace.is_empty() && name.contains(':') {
            return Err(Error::new(
                "FOCA0002",
                format!("{} has a prefix but no namespace", quote(&name)),
            ));
        }
        Ok(to_qname(&name, "FOCA0002", |_| Some(&namespace))?.into())
    }),
    Function::plain("resolve-QName", 2..=2, |call| {
        let Some(name) = call.optional_string(0)? else {
            return Ok(Sequence::Empty);
        };
        let element = element(call, 1)?;
        Ok(to_qname(&name, "FOCA0002", |prefix| namespace_at(element, prefix))?.into())
    }),
    Function::plain("prefix-from-QName", 1..=1, |call| {
        Ok(qname(call)?.and_then(|name| ncname(&name.prefix)).into())
    }),
    Function::plain("local-name-from-QName", 1..=1, |call| {
        Ok(qname(call)?.and_then(|name| ncname(&name.local)).into())
    }),
    Function::plain("namespace-uri-from-QName", 1..=1, |call| {
        Ok(qname(call)?
            .map(|name| Atomic::uri(name.namespace.clone()))
            .into())
    }),
    Function::plain("namespace-uri-for-prefix", 2..=2, |call| {
        let prefix = call.string(0)?;
        Ok(namespace_at(element(call, 1)?, &prefix)
            .map(Atomic::uri)
            .into())
    }),
    Function::plain("in-scope-prefixes", 1..=1, in_scope_prefixes),
];

fn qname(call: &mut Call) -> Result<Option<Arc<QName>>> {
    match call.value(0)? {
        Some(Atomic::QName(name)) => Ok(Some(name)),
        Some(other) => Err(call.mismatch(0, "an xs:QName", &other.describe())),
        None => Ok(None),
    }
}

fn ncname<'a>(name: &str) -> Option<Atomic<'a>> {
    (!name.is_empty()).then(|| Atomic::String(name.to_owned().into(), AtomicType::NcName))
}

fn element<'a>(call: &mut Call<'_, 'a>, index: usize) -> Result<Node<'a>> {
    let element = climbing(call, index)?.filter(|node| node.is_element());
    element.ok_or_else(|| call.mismatch(index, "an element", "anything else"))
}

fn namespace_at<'a>(element: Node<'a>, prefix: &str) -> Option<&'a str> {
    if prefix == "xml" {
        Some(ns::XML)
    } else {
        element
            .lookup_namespace(prefix)
            .filter(|uri| !uri.is_empty())
    }
}

fn in_scope_prefixes<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let declared = element(call, 0)?
        .namespaces()
        .into_iter()
        .filter(|(prefix, uri)| *prefix != "xml" && !uri.is_empty());
    call.give_strings(
        declared
            .map(|(prefix, _)| prefix)
            .chain(["xml"])
            .map(Text::from),
    )
}
