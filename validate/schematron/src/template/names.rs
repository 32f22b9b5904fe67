//! The names of new elements and attributes.

use corpus_edit::NewName;
use corpus_xml::NodeKind;
use corpus_xpath::ContextItem;

use super::{Evaluator, FixError, Name, Outcome};
use crate::problems::excerpt;

impl<'a> Evaluator<'a> {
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
        if let Some(namespace) = &computed.namespace {
            return Ok(NewName::new(&self.text(namespace, at)?, text));
        }
        let namespace = match text.split_once(':') {
            Some((prefix, _)) => (computed.prefixes.namespace(prefix))
                .or_else(|| self.anchor?.lookup_namespace(prefix))
                .ok_or_else(|| {
                    FixError::new(format!("the prefix {} is not declared", excerpt(prefix)))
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
