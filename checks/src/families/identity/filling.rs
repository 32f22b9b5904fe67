//! The identifiers that a document needs when it is made from a template.

use corpus_finding::Edit;
use corpus_xml::names::is_ncname;
use corpus_xml::{Document, Limits, Node, ns};

use super::template::Fields;
use super::{IdentityRule, IdentityRules};
use crate::model::{comparable, label, quoted};
use crate::settings::select_values;

/// What is still to be done to the identifiers of a new document.
#[derive(Default)]
pub(crate) struct Filling<'a> {
    /// Attributes and elements, each with the value that it must get.
    pub values: Vec<(Node<'a>, String)>,
    /// They add missing attributes, and name the file by URI.
    pub additions: Vec<Edit>,
    /// Sentences on the identifiers that must be unique, and that no rule gives a value.
    pub left: Vec<String>,
}

impl IdentityRule {
    /// Whether it can have the file's name as its value, although no `equals` says so.
    fn takes_stem(&self, stem: &str) -> bool {
        let fits = self.matches.as_ref().is_none_or(|it| it.is_match(stem));
        fits && is_ncname(stem) && self.source.trim().ends_with("@xml:id")
    }
}

impl IdentityRules {
    /// What `document` lacks as the new document at `path`. One value may depend on another, so ask again.
    pub fn filling<'a>(&self, path: &str, document: &'a Document, limits: &Limits) -> Filling<'a> {
        let path = comparable(path);
        let fields = Fields::new(&path, self.path.as_ref());
        let stem = fields.get("stem").unwrap_or_default();
        let mut filling = Filling::default();
        let mut root_id = (document.root_element()).and_then(|it| it.attribute_node(ns::XML, "id"));
        for (index, rule) in self.rules.iter().enumerate() {
            let values = select_values(&rule.select, document, limits).unwrap_or_default();
            let mut siblings = self.rules.iter().filter(|other| other.space == rule.space);
            let is_free = siblings.all(|other| other.equals.is_none());
            let own_name = (is_free && index == 0 && values.len() <= 1 && rule.takes_stem(stem))
                .then(|| stem.to_owned());
            if let Some(holder) = rule
                .holder
                .as_ref()
                .filter(|_| values.is_empty() && rule.required)
            {
                let root = document.root_element().unwrap_or(document.root());
                let value = rule
                    .equals
                    .as_ref()
                    .and_then(|it| it.fill(&fields, root, limits).ok()?);
                let value = value.or(own_name.clone());
                let fix = value.and_then(|value| holder.fix(&value, document, limits));
                filling
                    .additions
                    .extend(fix.into_iter().flat_map(|fix| fix.edits));
            }
            for found in values.into_iter().filter(|it| !it.is_computed) {
                root_id.take_if(|id| *id == found.node);
                let wanted = rule.equals.as_ref();
                let wanted = wanted.and_then(|it| it.fill(&fields, found.node, limits).ok()?);
                match wanted.or(own_name.clone()) {
                    Some(wanted) if wanted != found.value => {
                        filling.values.push((found.node, wanted))
                    }
                    None if is_free && (rule.unique || rule.permanent) => {
                        filling.left.push(format!(
                            "{} is still {}, as in the template; give it a value of its own",
                            label(found.node),
                            quoted(&found.value)
                        ))
                    }
                    _ => {}
                }
            }
        }
        // No rule speaks of it, but two documents should not have the same one.
        let root_id = root_id.filter(|id| id.value() != stem && is_ncname(stem));
        filling
            .values
            .extend(root_id.map(|id| (id, stem.to_owned())));
        filling
    }
}
