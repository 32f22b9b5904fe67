//! Identity constraints: `xs:unique`, `xs:key` and `xs:keyref`.

use corpus_finding::SuggestionKind;
use corpus_xml::{Node, nearest};
use rustc_hash::FxHashMap;

use super::{Context, Reader, fault_in, required};
use crate::Fault;
use crate::model::{Constraint, ConstraintId, ConstraintKind};
use crate::paths::Paths;
use crate::syntax::{parts, parts_named, token};

#[derive(Default)]
pub(super) struct Names<'d> {
    /// By namespace and local name.
    keys: FxHashMap<(&'d str, &'d str), ConstraintId>,
    references: Vec<(ConstraintId, Node<'d>, Context<'d>)>,
}

impl<'d> Reader<'d> {
    pub(super) fn constraints_of(
        &mut self,
        element: Node<'d>,
        context: Context<'d>,
    ) -> Result<Vec<ConstraintId>, Fault> {
        let mut found = Vec::new();
        for node in parts(element) {
            let (index, name) = (
                self.model.constraints.len(),
                token(node, "name").unwrap_or_default(),
            );
            let kind = match node.local_name() {
                "unique" => ConstraintKind::Unique,
                "key" => ConstraintKind::Key,
                "keyref" => ConstraintKind::Reference(index),
                _ => continue,
            };
            let selector = required(parts_named(node, "selector").next(), node)?;
            let fields = parts_named(node, "field").map(|field| paths(field, context));
            self.model.constraints.push(Constraint {
                name: name.into(),
                kind,
                selector: paths(selector, context)?,
                fields: fields.collect::<Result<_, _>>()?,
            });
            let names = &mut self.constraints;
            if matches!(kind, ConstraintKind::Reference(_)) {
                names.references.push((index, node, context));
            } else if names
                .keys
                .insert((context.namespace, name), index)
                .is_some()
            {
                let message =
                    format!("another constraint has the name {name:?}; rename one of them");
                return Err(fault_in(node, "name", message));
            }
            found.push(index);
        }
        Ok(found)
    }

    pub(super) fn link_constraints(&mut self) -> Result<(), Fault> {
        for (index, node, context) in std::mem::take(&mut self.constraints.references) {
            let result = self.link(index, node, context);
            self.survive(result)?;
        }
        Ok(())
    }

    fn link(
        &mut self,
        index: ConstraintId,
        node: Node<'d>,
        context: Context<'d>,
    ) -> Result<(), Fault> {
        let (name, keys) = (
            token(node, "refer").unwrap_or_default(),
            &self.constraints.keys,
        );
        let (namespace, local) = context.expanded(node, name);
        let Some(&key) = keys.get(&(namespace, local)) else {
            let fault = fault_in(
                node,
                "refer",
                format!("the schema has no xs:key or xs:unique {name:?}"),
            );
            let candidates = keys.keys().filter(|it| it.0 == namespace).map(|it| it.1);
            let meant = nearest(local, candidates)
                .map(|near| [&name[..name.len() - local.len()], near].concat());
            let part = node.attribute_part("refer");
            return Err(Box::new(part.suggest(
                *fault,
                SuggestionKind::Word,
                meant.as_deref(),
                false,
            )));
        };
        let constraints = &mut self.model.constraints;
        if constraints[key].fields.len() != constraints[index].fields.len() {
            let message = format!("this xs:keyref must have as many fields as {name:?}");
            return Err(fault_in(node, "refer", message));
        }
        constraints[index].kind = ConstraintKind::Reference(key);
        Ok(())
    }
}

fn paths<'d>(node: Node<'d>, context: Context<'d>) -> Result<Paths, Fault> {
    let text = node.attribute("xpath").unwrap_or_default();
    Paths::parse(text, node, context.xpath_namespace(node))
        .map_err(|reason| fault_in(node, "xpath", format!("the path cannot be used: {reason}")))
}
