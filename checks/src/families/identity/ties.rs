//! What `equals` ties together, for a rename: forwards from the path, and backwards to it.

use corpus_xml::{Document, Limits};
use regex::Regex;

use super::IdentityRules;
use super::template::{Fields, Slot};
use crate::model::{comparable, file_name};
use crate::settings::{Selected, select_values};

/// A value that an identity rule selects.
pub(crate) struct Identifier<'a> {
    pub selected: Selected<'a>,
    pub is_permanent: bool,
    /// Whether its rule selects nothing else, and it has the value of the document's identifier.
    pub names_document: bool,
    /// What `equals` wants it to be.
    pub expected: Option<String>,
    rule: usize,
}

impl Identifier<'_> {
    /// Whether it is what `equals` wants. One that is not has its own error, and follows nothing.
    pub fn is_tied(&self) -> bool {
        !self.selected.is_computed && self.expected.as_ref() == Some(&self.selected.value)
    }
}

/// What could make `equals` give another value.
pub(crate) struct Origin {
    /// The path that the document would need.
    pub path: String,
    /// The old and the new result of an XPath in the template.
    pub computed: Option<(String, String)>,
}

impl IdentityRules {
    /// Those of `document`, if it lay at `path`. The check reports a rule that fails.
    pub fn identifiers<'a>(
        &self,
        path: &str,
        document: &'a Document,
        limits: &Limits,
    ) -> Vec<Identifier<'a>> {
        let path = comparable(path);
        let fields = Fields::new(&path, self.path.as_ref());
        let (mut found, mut document_id) = (Vec::new(), None);
        for (number, rule) in self.rules.iter().enumerate() {
            let values = select_values(&rule.select, document, limits).unwrap_or_default();
            let is_alone = values.len() == 1;
            if number == 0 && is_alone {
                document_id = Some(values[0].value.clone());
            }
            for selected in values {
                let template = rule.equals.as_ref();
                found.push(Identifier {
                    expected: template
                        .and_then(|it| it.fill(&fields, selected.node, limits).ok()?),
                    is_permanent: self.keeps_permanent(rule.space),
                    names_document: is_alone && document_id.as_ref() == Some(&selected.value),
                    rule: number,
                    selected,
                });
            }
        }
        found
    }

    /// The ways in which `equals` could come to give `new` for `identifier`, the smallest changes first.
    pub fn origins(
        &self,
        path: &str,
        identifier: &Identifier<'_>,
        new: &str,
        limits: &Limits,
    ) -> Vec<Origin> {
        let path = comparable(path);
        let fields = Fields::new(&path, self.path.as_ref());
        let template = self.rules[identifier.rule].equals.as_ref();
        let pieces = template.and_then(|it| it.pieces(&fields, identifier.selected.node, limits));
        let pieces = pieces.unwrap_or_default();
        let slots = pieces.iter().filter_map(|(slot, _)| *slot);
        let choices = slots.map(Some).chain([None]);
        let each = choices.filter_map(|only| {
            let is_open =
                |slot: &Option<Slot<'_>>| slot.is_some() && (only.is_none() || *slot == only);
            let pattern = pieces.iter().map(|(slot, text)| {
                if is_open(slot) {
                    "(.*?)".to_owned()
                } else {
                    regex::escape(text)
                }
            });
            let pattern = Regex::new(&format!("^{}$", String::from_iter(pattern))).ok()?;
            let groups = pattern.captures(new)?;
            let mut origin = Origin {
                path: path.clone(),
                computed: None,
            };
            let open = pieces.iter().filter(|(slot, _)| is_open(slot));
            for ((slot, old), new) in open.zip(groups.iter().skip(1).flatten()) {
                match slot {
                    _ if old == new.as_str() => {}
                    Some(Slot::Field(name)) => {
                        origin.path = self.with_field(&origin.path, name, new.as_str())?;
                    }
                    _ => origin.computed = Some((old.clone(), new.as_str().to_owned())),
                }
            }
            Some(origin)
        });
        each.collect()
    }

    /// `path` with `value` as its `field`.
    fn with_field(&self, path: &str, field: &str, value: &str) -> Option<String> {
        let name = path.len() - file_name(path).len();
        let has_group = |it: &&Regex| it.capture_names().any(|name| name == Some(field));
        let bytes = match (self.path.as_ref().filter(has_group), field) {
            (Some(pattern), _) => pattern.captures(path)?.name(field)?.range(),
            (None, "stem") => name..path[name..].rfind('.').map_or(path.len(), |dot| name + dot),
            (None, "name") => name..path.len(),
            (None, "dir") => 0..name.checked_sub(1)?,
            (None, _) => 0..path.len(),
        };
        Some(format!(
            "{}{value}{}",
            &path[..bytes.start],
            &path[bytes.end..]
        ))
    }
}
