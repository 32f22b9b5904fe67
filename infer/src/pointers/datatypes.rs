//! What a collection's grammar says of the values of attributes.

use std::cell::OnceCell;

use corpus_checks::{Checker, SchemaOutline, SchemaUse};

pub struct Datatypes<'a> {
    checker: &'a Checker,
    /// The URI of the grammar.
    grammar: Option<String>,
    outline: OnceCell<SchemaOutline>,
}

impl<'a> Datatypes<'a> {
    pub fn new(checker: &'a Checker, grammar: Option<String>) -> Self {
        Self {
            checker,
            grammar,
            outline: OnceCell::new(),
        }
    }

    /// `None` if the grammar is not available, or leaves it open.
    pub fn is_pointer(&self, element: &str, attribute: &str) -> Option<bool> {
        let wanted = SchemaUse {
            uri: self.grammar.as_deref()?.into(),
            grammar: true,
            rules: false,
            phase: None,
            loaded: false,
        };
        let outline = self.outline.get_or_init(|| self.checker.outline(&wanted));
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
