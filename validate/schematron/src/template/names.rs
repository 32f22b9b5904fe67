//! The names of new elements and attributes.

use corpus_edit::NewName;
use corpus_xml::{NodeKind, names};
use corpus_xpath::ContextItem;

use super::{Evaluator, Name, Outcome, error};
use crate::problems::excerpt;

impl<'a> Evaluator<'_, 'a> {
    /// What the schema does not say about the namespace comes from the node that is being changed.
    pub fn name(
        &mut self,
        name: &'a Name,
        kind: NodeKind,
        at: &ContextItem<'a>,
    ) -> Outcome<NewName> {
        let computed = match name {
            Name::Fixed(name) => return Ok(name.clone()),
            Name::Computed(computed) => computed,
        };
        let text = self.text(&computed.name, at)?;
        let text = text.trim();
        let (wrong_name, wrong_prefix) = match kind {
            NodeKind::Attribute => ("XTDE0850", "XTDE0860"),
            _ => ("XTDE0820", "XTDE0830"),
        };
        if !text.splitn(2, ':').all(names::is_ncname) {
            return Err(error(
                wrong_name,
                format!("{} is not a valid XML name", excerpt(text)),
            ));
        }
        if let Some(namespace) = &computed.namespace {
            let namespace = self.text(namespace, at)?;
            // A prefix cannot stand for no namespace.
            let local = text.split_once(':').filter(|_| namespace.is_empty());
            return Ok(NewName::new(
                &namespace,
                local.map_or(text, |(_, local)| local),
            ));
        }
        let namespace = match text.split_once(':') {
            Some((prefix, _)) => (computed.prefixes.namespace(prefix))
                .or_else(|| self.anchor?.lookup_namespace(prefix))
                .ok_or_else(|| {
                    error(
                        wrong_prefix,
                        format!("the prefix {} is not declared", excerpt(prefix)),
                    )
                })?,
            None if kind != NodeKind::Element => "",
            None => (computed.default_namespace.as_deref())
                .or_else(|| self.namespace_at_anchor())
                .unwrap_or_default(),
        };
        Ok(NewName::new(namespace, text))
    }

    fn namespace_at_anchor(&self) -> Option<&'a str> {
        let anchor = self.anchor?;
        let mut around = std::iter::once(anchor).chain(anchor.ancestors());
        Some(around.find(|node| node.is_element())?.namespace())
    }
}
