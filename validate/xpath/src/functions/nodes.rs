//! Functions on nodes, and those that find nodes by identifier or key.

use std::collections::HashSet;

use corpus_xml::{Node, NodeKind, is_space, name_key, names};

use super::{Call, Function, Implied, Outcome};
use crate::context::FUNCTIONS;
use crate::error::Result;
use crate::eval::{MadeTrees, sort_nodes};
use crate::syntax::Uses;
use crate::value::{Atomic, Item, Sequence, is_above};

pub(super) const TABLE: &[Function] = &[
    Function::plain("name", 0..=1, |call| {
        Ok(Atomic::string(
            call.node(0)?
                .and_then(|node| node.name())
                .map_or("", |name| name.qualified()),
        )
        .into())
    })
    .implying(Implied::Item),
    Function::plain("local-name", 0..=1, |call| {
        Ok(Atomic::string(call.node(0)?.map_or("", |node| node.local_name())).into())
    })
    .implying(Implied::Item),
    Function::plain("namespace-uri", 0..=1, |call| {
        Ok(Atomic::uri(call.node(0)?.map_or("", |node| node.namespace())).into())
    })
    .implying(Implied::Item),
    Function::plain("node-name", 0..=1, |call| {
        let name = call.node(0)?.and_then(|node| node.name());
        Ok(name
            .map(|name| Atomic::qname(name.prefix(), name.namespace(), name.local()))
            .into())
    })
    .implying(Implied::Item),
    Function::plain("nilled", 0..=1, |call| {
        Ok(call
            .node(0)?
            .filter(|node| node.is_element())
            .map(|_| false)
            .into())
    })
    .implying(Implied::Item),
    Function::plain("has-children", 0..=1, |call| {
        Ok(call
            .node(0)?
            .is_some_and(|node| node.first_child().is_some())
            .into())
    })
    .implying(Implied::Item),
    Function::nodes("root", 1..=1, |call| {
        Ok(call.node(0)?.map(|node| call.session.root_of(node)).into())
    })
    .foreign(),
    Function::plain("base-uri", 0..=1, |call| {
        Ok(climbing(call, 0)?
            .map(|node| Atomic::uri(node.base_uri()))
            .into())
    })
    .implying(Implied::Item)
    .foreign(),
    Function::plain("document-uri", 0..=1, |call| {
        let root = call
            .node(0)?
            .filter(|node| node.kind() == NodeKind::Document && !MadeTrees::is_made(*node));
        Ok(root.map(|root| Atomic::uri(root.document().uri())).into())
    })
    .implying(Implied::Item)
    .foreign(),
    Function::plain("generate-id", 0..=1, |call| {
        let id = call.node(0)?.map(|node| {
            let document = name_key("", node.document().uri());
            let id = format!("d{document:x}n{}", node.in_tree().id().index());
            match node.is_namespace() {
                true => format!("{id}p{:x}", name_key("", node.local_name())),
                false => id,
            }
        });
        call.session.budget.spend(32)?;
        call.give_string(id.unwrap_or_default())
    })
    .implying(Implied::Item)
    .foreign(),
    Function::plain("path", 0..=1, path)
        .implying(Implied::Item)
        .foreign(),
    Function::plain("lang", 1..=2, lang)
        .implying(Implied::Item)
        .foreign(),
    Function::nodes("id", 1..=2, id)
        .implying(Implied::Root)
        .foreign(),
    Function::nodes("element-with-id", 1..=2, id)
        .implying(Implied::Root)
        .foreign(),
    Function::nodes("idref", 1..=2, idref)
        .implying(Implied::Root)
        .foreign(),
    Function::nodes("key", 2..=3, key)
        .implying(Implied::Root)
        .using(Uses::SESSION),
    Function::nodes("innermost", 1..=1, |call| {
        let nodes = sorted(call)?;
        let is_inner = |index: &usize| {
            nodes
                .get(index + 1)
                .is_none_or(|next| !is_above(nodes[*index], *next))
        };
        call.give_items(
            (0..nodes.len())
                .filter(is_inner)
                .map(|index| Item::Node(nodes[index])),
        )
    }),
    Function::nodes("outermost", 1..=1, |call| {
        let mut nodes = sorted(call)?;
        nodes.dedup_by(|inner, outer| is_above(*outer, *inner));
        call.give_items(nodes.into_iter().map(Item::Node))
    }),
];

/// A node whose ancestors are about to be consulted, which is paid for here.
pub(super) fn climbing<'a>(call: &mut Call<'_, 'a>, index: usize) -> Result<Option<Node<'a>>> {
    let node = call.node(index)?;
    call.session
        .budget
        .spend(node.map_or(0, |node| 8 * node.ancestors().count()))?;
    Ok(node)
}

fn required_node<'a>(call: &mut Call<'_, 'a>, index: usize) -> Result<Node<'a>> {
    let node = call.node(index)?;
    call.required(index, node)
}

fn sorted<'a>(call: &mut Call<'_, 'a>) -> Result<Vec<Node<'a>>> {
    let mut items: Vec<_> = call.sequence(0)?.iter().collect();
    call.session
        .budget
        .allocate(size_of_val(items.as_slice()))?;
    sort_nodes(call.session, &mut items)?;
    Ok(items.iter().filter_map(Item::as_node).collect())
}

fn lang<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let (sought, node) = (call.string(0)?.to_lowercase(), climbing(call, 1)?);
    let node = call.required(1, node)?;
    let is_variant = |language: &str| {
        language
            .to_lowercase()
            .strip_prefix(&sought)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
    };
    Ok(node.language().is_some_and(is_variant).into())
}

fn id<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let (values, document) = (call.values(0)?, required_node(call, 1)?.document());
    let mut found = Vec::new();
    for value in values {
        let text = call.as_string(0, value)?;
        call.session.budget.spend(4 * text.len())?;
        for element in text
            .split(is_space)
            .filter(|id| names::is_ncname(id))
            .filter_map(|id| document.element_by_id(id))
        {
            call.session.budget.push(&mut found, Item::Node(element))?;
        }
    }
    sort_nodes(call.session, &mut found)?;
    Ok(found.into())
}

fn idref<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let (values, document) = (call.values(0)?, required_node(call, 1)?.document());
    call.session
        .budget
        .spend(document.node_count() + 32 * values.len())?;
    let mut sought = HashSet::new();
    for value in values {
        sought.insert(call.as_string(0, value)?.trim_matches(is_space).to_owned());
    }
    let mut found = Vec::new();
    for reference in document.nodes().filter(|node| node.is_id_reference()) {
        call.session.budget.spend(4 * reference.value().len())?;
        let mut ids = reference.value().split(is_space);
        if ids.any(|id| sought.contains(id) && names::is_ncname(id)) {
            call.session
                .budget
                .push(&mut found, Item::Node(reference))?;
        }
    }
    Ok(found.into())
}

fn key<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let name = call.callee.site.expand(&call.required_string(0)?);
    let (values, top) = (call.values(1)?, required_node(call, 2)?);
    call.session.budget.spend(32 * values.len())?;
    call.session.keyed(&name, &values, top)
}

fn path<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let Some(node) = call.node(0)? else {
        return Ok(Sequence::Empty);
    };
    let mut steps = Vec::new();
    for node in std::iter::once(node)
        .chain(node.ancestors())
        .filter(|node| node.parent().is_some())
    {
        let (namespace, local) = (node.namespace(), node.local_name());
        let earlier = || {
            std::iter::successors(node.previous_sibling(), |sibling| {
                sibling.previous_sibling()
            })
        };
        call.session.budget.spend(32 + 4 * earlier().count())?;
        let position = earlier()
            .filter(|other| {
                (other.kind(), other.namespace(), other.local_name())
                    == (node.kind(), namespace, local)
            })
            .count()
            + 1;
        steps.push(match node.kind() {
            NodeKind::Attribute if namespace.is_empty() => format!("@{local}"),
            NodeKind::Attribute => format!("@Q{{{namespace}}}{local}"),
            NodeKind::Namespace if local.is_empty() => {
                format!("namespace::*[Q{{{FUNCTIONS}}}local-name()=\"\"]")
            }
            NodeKind::Namespace => format!("namespace::{local}"),
            NodeKind::Text => format!("text()[{position}]"),
            NodeKind::Comment => format!("comment()[{position}]"),
            NodeKind::ProcessingInstruction => {
                format!("processing-instruction({local})[{position}]")
            }
            NodeKind::Element | NodeKind::Document => {
                format!("Q{{{namespace}}}{local}[{position}]")
            }
        });
    }
    steps.reverse();
    call.give_string(format!("/{}", steps.join("/")))
}
