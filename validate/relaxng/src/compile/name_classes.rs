//! Reads names and name classes.

use corpus_xml::{Node, is_space, ns};
use corpus_xsd::is_ncname;

use super::syntax::{children, misplaced, text};
use super::{Context, Reader, fault_at, fault_in};
use crate::names::{NameClass, Wildcard};
use crate::pattern::Named;
use crate::{Fault, LONGEST_NAMESPACE, too_large};

/// The specification writes it without the final slash.
const XMLNS: &str = "http://www.w3.org/2000/xmlns";

/// The innermost wildcard whose `except` is being read.
#[derive(Clone, Copy, PartialEq)]
enum Within {
    Nothing,
    AnyName,
    NsName,
}

impl<'d> Reader<'d> {
    /// The names of an element or attribute pattern, and the children that are its content.
    pub(super) fn declared_names<'c>(
        &mut self,
        kind: Named,
        node: Node<'d>,
        children: &'c [Node<'d>],
        context: Context<'d>,
    ) -> Result<(NameClass, &'c [Node<'d>]), Fault> {
        if let Some(name) = node.attribute("name") {
            let inherits = kind == Named::Element || node.attribute("ns").is_some();
            let namespace = if inherits { context.namespace } else { "" };
            return Ok((self.name(kind, name, namespace, node)?, children));
        }
        let Some((first, content)) = children.split_first() else {
            return Err(fault_at(
                node,
                format!("<{}> needs a name", node.local_name()),
            ));
        };
        Ok((
            self.name_class(kind, *first, context, Within::Nothing)?,
            content,
        ))
    }

    fn name(
        &mut self,
        kind: Named,
        name: &str,
        default: &str,
        node: Node,
    ) -> Result<NameClass, Fault> {
        let name = name.trim_matches(is_space);
        let (namespace, local) = match name.split_once(':') {
            None if is_ncname(name) => (default, name),
            Some(("xml", local)) if is_ncname(local) => (ns::XML, local),
            Some((prefix, local)) if is_ncname(prefix) && is_ncname(local) => {
                let undeclared = || {
                    fault_in(
                        node,
                        "name",
                        format!("the prefix of {name} is not declared"),
                    )
                };
                (node.lookup_namespace(prefix).ok_or_else(undeclared)?, local)
            }
            _ => {
                return Err(fault_in(
                    node,
                    "name",
                    format!("{name:?} is not an XML name"),
                ));
            }
        };
        check_namespace(kind, namespace, local, node)?;
        Ok(NameClass::single(
            self.grammar.names.intern(namespace, local),
        ))
    }

    fn name_class(
        &mut self,
        kind: Named,
        node: Node<'d>,
        outer: Context<'d>,
        within: Within,
    ) -> Result<NameClass, Fault> {
        let context = self.enter(node, outer)?;
        let (namespace, inner) = match (node.local_name(), within) {
            ("name", _) => return self.name(kind, &text(node)?, context.namespace, node),
            ("choice", _) => return self.name_choice(kind, node, context, within),
            ("anyName", Within::Nothing) => (None, Within::AnyName),
            ("nsName", Within::Nothing | Within::AnyName) => {
                check_namespace(kind, context.namespace, "", node)?;
                (
                    Some(self.grammar.names.intern_namespace(context.namespace)),
                    Within::NsName,
                )
            }
            ("anyName" | "nsName", _) => {
                return Err(fault_at(
                    node,
                    "an exception must be narrower than the wildcard that it belongs to",
                ));
            }
            (other, _) => {
                return Err(fault_at(
                    node,
                    format!("<{other}> is not allowed where a name is expected"),
                ));
            }
        };
        let except = match children(node)?[..] {
            [] => NameClass::default(),
            [except] if except.local_name() == "except" => {
                let context = self.enter(except, context)?;
                self.name_choice(kind, except, context, inner)?
            }
            [.., last] => return Err(misplaced(last)),
        };
        Ok(NameClass {
            wildcards: vec![Wildcard { namespace, except }],
            ..NameClass::default()
        })
    }

    fn name_choice(
        &mut self,
        kind: Named,
        node: Node<'d>,
        context: Context<'d>,
        within: Within,
    ) -> Result<NameClass, Fault> {
        let children = children(node)?;
        if children.is_empty() {
            return Err(fault_at(
                node,
                format!("<{}> must contain a name", node.local_name()),
            ));
        }
        let classes = children
            .iter()
            .map(|&child| self.name_class(kind, child, context, within));
        classes.collect::<Result<_, _>>().map(NameClass::union)
    }
}

fn check_namespace(kind: Named, namespace: &str, local: &str, node: Node) -> Result<(), Fault> {
    if namespace.len() > LONGEST_NAMESPACE {
        return Err(too_large(
            "namespace-length",
            LONGEST_NAMESPACE,
            node.anchor(),
        ));
    }
    if kind == Named::Attribute && (namespace == XMLNS || (namespace, local) == ("", "xmlns")) {
        return Err(fault_at(
            node,
            "a namespace declaration (xmlns) is not an attribute",
        ));
    }
    Ok(())
}
