//! The fix that adds a missing identifier, if that is an attribute of an element that exists.

use corpus_config::Setting;
use corpus_edit::Editor;
use corpus_finding::Fix;
use corpus_xml::names::is_ncname;
use corpus_xml::{Document, Limits};
use corpus_xpath::Expression;

use crate::model::quoted;
use crate::settings::{Compiler, select_values};

/// The two halves of a `select` such as `/tei:TEI/@xml:id`.
pub(super) struct Holder {
    element: Expression,
    attribute: String,
}

impl Holder {
    pub fn of(select: &Setting, compiler: &Compiler<'_>) -> Option<Self> {
        let (element, attribute) = select.trim().rsplit_once("/@")?;
        is_ncname(attribute.strip_prefix("xml:").unwrap_or(attribute)).then_some(())?;
        Some(Self {
            element: compiler.xpath(select, element).ok()?,
            attribute: attribute.to_owned(),
        })
    }

    /// Its edit names the file by URI.
    pub fn fix(&self, value: &str, document: &Document, limits: &Limits) -> Option<Fix> {
        let found = select_values(&self.element, document, limits).ok()?;
        let [only] = &found[..] else { return None };
        let element = Some(only.node).filter(|node| node.is_element() && !only.is_computed)?;
        let mut editor = Editor::default();
        editor.set_attribute(element, &self.attribute, value).ok()?;
        let title = format!("Add {}={}", self.attribute, quoted(value));
        Some(Fix::new(title, editor.finish()))
    }
}
