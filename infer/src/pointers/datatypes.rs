//! What a collection's grammar says of the values of attributes.

use std::cell::OnceCell;
use std::sync::Arc;

use corpus_checks::{Checker, SchemaOutline, SchemaUse, Target, setting_uri};

use crate::schemas::Trials;

pub struct Datatypes<'a> {
    checker: &'a Checker,
    /// The URI of the grammar.
    grammar: Option<String>,
    /// A checker that has compiled the grammar already, and the URI that it knows it by.
    compiled: Option<(Arc<Checker>, String)>,
    outline: OnceCell<SchemaOutline>,
}

impl<'a> Datatypes<'a> {
    /// `checker` knows the local copies of URLs.
    pub fn new(checker: &'a Checker, trials: &Trials<'_>, grammar: Option<String>) -> Self {
        let compiled = grammar
            .as_ref()
            .and_then(|uri| match checker.rules().locate(uri) {
                Target::Path(path) => Some((trials.checker_of(&path)?, setting_uri(&path))),
                _ => None,
            });
        Self {
            checker,
            grammar,
            compiled,
            outline: OnceCell::new(),
        }
    }

    /// `None` if the grammar is not available, or leaves it open.
    pub fn is_pointer(&self, element: &str, attribute: &str) -> Option<bool> {
        let grammar = self.grammar.as_deref()?;
        let outline = self.outline.get_or_init(|| match &self.compiled {
            Some((checker, uri)) => checker.outline_at(uri),
            None => self.checker.outline(&SchemaUse {
                uri: grammar.into(),
                grammar: true,
                rules: false,
                phase: None,
                loaded: false,
            }),
        });
        let attributes = outline
            .describe(element)
            .into_iter()
            .flat_map(|it| it.attributes);
        attributes
            .filter(|it| it.name == attribute)
            .filter_map(|it| it.is_pointer)
            .max()
    }
}
