//! Putting an element around a selection.

use std::ops::Range;
use std::sync::Arc;

use corpus_finding::{Edit, TextRange};
use corpus_relaxng::{ExpectedName, Piece, Selection};
use corpus_xml::Node;
use corpus_xml::names::is_name_char;

use super::Typed;
use super::markup::{Markup, Template, spelled_at};
use super::spot::{Spot, own_bytes};
use super::whole::is_same_file;

/// An element that may be put around a selection.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Wrapper {
    /// As it is written.
    pub name: String,
    /// What the schema says of it, as plain text.
    pub description: Option<Arc<str>>,
    /// They insert the start tag, whose required attributes are empty, and the end tag.
    pub edits: Vec<Edit>,
}

impl Typed<'_> {
    /// The elements that are allowed in the place of `range` and can hold what is in it, by name.
    /// There are none if it is empty, or cuts through markup.
    pub fn wrappers(&self, range: TextRange) -> Vec<Wrapper> {
        let Some((parent, selection)) = self.selection(range) else {
            return Vec::new();
        };
        let mut names = spelled_at(parent, self.whole().grammars.wrappers(&selection));
        // A new default namespace would change the names inside it.
        let is_text = selection
            .inside
            .iter()
            .all(|piece| matches!(piece, Piece::Text(_)));
        names.retain(|name| !name.is_empty && (is_text || name.qualified.is_some()));
        let markup = Markup::at(parent);
        let insert = |point, text: &str| Edit::new(&self.path, TextRange::empty_at(point), text);
        let wrapper = |expected: ExpectedName| {
            let name = Markup::element_name(&expected).to_owned();
            let start_tag = markup.open_tag(Template::of("<"), &expected).and(">");
            Wrapper {
                edits: vec![
                    insert(range.start, start_tag.plain()),
                    insert(range.end, &format!("</{name}>")),
                ],
                name,
                description: expected.documentation,
            }
        };
        names.into_iter().map(wrapper).collect()
    }

    /// The element of the file that holds `range`, and the selection in the whole document.
    fn selection(&self, range: TextRange) -> Option<(Node<'_>, Selection<'_>)> {
        let (text, whole) = (&self.source()?.text, self.whole());
        let ((start, Spot::Content(own)), (end, Spot::Content(other))) =
            (self.spot(range.start)?, self.spot(range.end)?)
        else {
            return None;
        };
        if own != other
            || !own.is_element()
            || start >= end
            || splits_reference(text, start)
            || splits_reference(text, end)
        {
            return None;
        }
        let (parent, before) = whole.place(own, start)?;
        let (_, next) = whole.place(own, end)?;
        let mut selection = Selection::at(parent, before);
        // `place` passes a text that has words before the offset, so the rest of it is added here.
        selection.inside.extend(rest_of_text(own, text, start..end));
        selection
            .after
            .extend(rest_of_text(own, text, end..text.len()));
        let mut is_inside = true;
        for child in std::iter::successors(before, |child| child.next_sibling()) {
            is_inside &= Some(child) != next;
            let pieces = if is_inside {
                &mut selection.inside
            } else {
                &mut selection.after
            };
            if child.is_element() {
                pieces.push(Piece::Element(child));
            } else if child.is_text() {
                let written = child
                    .written()
                    .filter(|it| is_same_file(&it.source.uri, self.document().uri()));
                let cut = written.filter(|it| is_inside && it.bytes.contains(&end));
                let selected = cut.and_then(|it| text.get(it.bytes.start.max(start)..end));
                pieces.push(Piece::Text(selected.unwrap_or(child.value())));
            }
        }
        Some((own, selection))
    }
}

/// The part within `bytes` of the text in `parent` that has words before them.
fn rest_of_text<'t>(parent: Node<'_>, text: &'t str, bytes: Range<usize>) -> Option<Piece<'t>> {
    let mut texts = parent
        .children()
        .filter(|it| it.is_text())
        .filter_map(own_bytes);
    let whole = texts.find(|it| it.contains(&bytes.start))?;
    let has_words = !text[whole.start..bytes.start].trim_ascii().is_empty();
    has_words.then(|| Piece::Text(&text[bytes.start..whole.end.min(bytes.end)]))
}

fn splits_reference(text: &str, offset: usize) -> bool {
    let is_in_reference = |it: char| it == '#' || is_name_char(it);
    text[..offset]
        .trim_end_matches(is_in_reference)
        .ends_with('&')
        && text[offset..]
            .trim_start_matches(is_in_reference)
            .starts_with(';')
}
