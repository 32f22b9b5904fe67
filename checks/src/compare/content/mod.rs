//! What changed inside one document: in its words, and apart from that in its markup.
//!
//! Each version becomes a `Flow`: its words without any tags, and its elements as ranges of those
//! words. The words are compared first, so no change of markup can look like a change of the text.
//! The words that both versions have then serve as a ruler. An element that covers the same part
//! of this ruler in both versions is the same element, however its text was reworded.

mod alignment;
mod flow;
mod markup;
mod matching;
mod passages;
#[cfg(test)]
mod tests;

use corpus_xml::{Document, Node};
use serde::Serialize;

use self::alignment::Alignment;
use self::flow::Flow;
pub use self::markup::{MarkupChange, MarkupEdit};
pub use self::passages::{Passage, Piece, PieceKind};

/// The differences between two versions of a document. Its strings are not escaped.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ContentChanges {
    /// The passages whose words changed.
    pub text: Vec<Passage>,
    /// The changes to elements, attributes, comments and processing instructions.
    pub markup: Vec<MarkupChange>,
    /// The changes inside `revisionDesc`.
    pub history: Vec<MarkupChange>,
}

/// A line of a document, or of a file that it includes.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Line {
    /// Set for an included file.
    pub included: Option<String>,
    /// Counted from 1.
    pub line: u32,
}

/// Gives the line of a node.
pub(crate) type Locate<'a> = &'a dyn Fn(Node<'_>) -> Line;

impl ContentChanges {
    pub(crate) fn between(old: &Document, new: &Document, locate: Locate<'_>) -> Self {
        let flows = [Flow::of(old), Flow::of(new)];
        let alignment = Alignment::of(&flows);
        let (history, markup) = markup::changes(&flows, &alignment, locate)
            .into_iter()
            .partition(|change| change.is_in_history);
        Self {
            text: passages::of(&flows, &alignment, locate),
            markup,
            history,
        }
    }

    /// Whether anything changed outside `revisionDesc`.
    pub fn touches_content(&self) -> bool {
        !self.text.is_empty() || !self.markup.is_empty()
    }

    /// Whether the versions differ at most in their layout.
    pub fn is_empty(&self) -> bool {
        !self.touches_content() && self.history.is_empty()
    }
}

/// The number of words in `document`, without its `revisionDesc`.
pub(crate) fn count_words(document: &Document) -> usize {
    let flow = Flow::of(document);
    flow.count_words(0..flow.tokens.len())
}
