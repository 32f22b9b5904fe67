//! Help with a file that is being typed: completion, descriptions, an outline, links and wrapping.
//!
//! There are two trees. The file's own tells what is at the cursor. The grammars are asked about
//! the whole document, which has its includes replaced, and may be another one that includes the file.

mod completion;
mod hover;
mod links;
mod markup;
mod outline;
mod spot;
mod whole;
mod wrapping;

use std::sync::{Arc, OnceLock};

use corpus_finding::{Finding, Point, TextRange};
use corpus_xml::{Document, HalfTags, Node, Recovered, SourceText};

pub use self::completion::{Completion, CompletionKind, Completions};
pub use self::hover::Hover;
pub use self::links::{Link, LinkKind};
pub use self::markup::Template;
pub use self::outline::{Symbol, SymbolKind};
use self::spot::Spot;
use self::whole::Whole;
pub use self::wrapping::Wrapper;
use crate::passes::Checker;

/// The unsaved text of one file, which need not be well-formed. Includes and schemas are read only
/// when a question needs them.
pub struct Typed<'a> {
    checker: &'a Checker,
    path: String,
    bytes: Arc<[u8]>,
    host: Option<String>,
    own: Recovered,
    whole: OnceLock<Whole>,
}

impl<'a> Typed<'a> {
    /// `text` is the file at `path` as it would be saved. `host` is the path of a document that
    /// includes it, if it is a fragment.
    pub fn new(
        checker: &'a Checker,
        path: &str,
        text: impl AsRef<[u8]>,
        host: Option<&str>,
    ) -> Self {
        let (own, _) = (checker.sources).recover(path, text.as_ref(), false, HalfTags::Keep);
        Self {
            checker,
            path: path.to_owned(),
            bytes: text.as_ref().into(),
            host: host.map(str::to_owned),
            own,
            whole: OnceLock::new(),
        }
    }

    /// The file's own tree. It has the half-typed tags, and its includes are not replaced. Checks
    /// should use [`Document::recover`] with [`HalfTags::Omit`] instead.
    pub fn document(&self) -> &Document {
        &self.own.document
    }

    /// Why the text is not XML. The findings name files by URI.
    pub fn faults(&self) -> &[Finding] {
        &self.own.faults
    }

    /// The attribute whose value the cursor is in. It may lack its closing quotation mark.
    pub fn attribute_at(&self, point: Point) -> Option<Node<'_>> {
        match self.spot(point)?.1 {
            Spot::Value(attribute) => Some(attribute),
            _ => None,
        }
    }

    /// The attribute at the cursor, or else the innermost element around it.
    pub fn node_at(&self, point: Point) -> Option<Node<'_>> {
        match self.spot(point)?.1 {
            Spot::Value(node) | Spot::StartName(node) | Spot::EndName { element: node, .. } => {
                Some(node)
            }
            Spot::AttributeName {
                element, attribute, ..
            } => attribute.or(Some(element)),
            Spot::Content(parent) => Some(parent).filter(|parent| parent.is_element()),
        }
    }

    /// The node of the whole document that a node of [`Typed::document`] is. Selectors that look at
    /// its ancestors need that one.
    pub fn in_whole_document<'t>(&'t self, node: Node<'t>) -> Option<Node<'t>> {
        self.whole().counterpart(node)
    }

    /// The names in the start tag and the end tag, if the cursor is in one of them.
    pub fn paired_names(&self, point: Point) -> Option<[TextRange; 2]> {
        let (Spot::StartName(element) | Spot::EndName { element, .. }) = self.spot(point)?.1 else {
            return None;
        };
        let names = [
            element.written_name()?.range(),
            element.written_end_name()?.range(),
        ];
        let is_in = |name: &TextRange| (name.start..=name.end).contains(&point);
        names.iter().any(is_in).then_some(names)
    }

    fn source(&self) -> Option<&SourceText> {
        self.document().root().written().map(|all| all.source)
    }

    /// The cursor's offset, and what it is in.
    fn spot(&self, point: Point) -> Option<(usize, Spot<'_>)> {
        let source = self.source()?;
        let offset = source.offset(point)?;
        Some((offset, Spot::at(self.document(), &source.text, offset)?))
    }

    fn whole(&self) -> &Whole {
        self.whole.get_or_init(|| Whole::around(self))
    }
}
