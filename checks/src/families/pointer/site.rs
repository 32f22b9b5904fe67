//! Where a pointer or an identifier is written, and the smallest edit that changes it.

use std::fmt::Write;
use std::ops::Range;

use corpus_finding::{Edit, TextRange};
use corpus_xml::{Node, SourceText, escaped, is_space, token_ranges};

#[derive(Clone)]
pub(crate) enum Site<'a> {
    /// Some bytes of a node's string value.
    Value(Node<'a>, Range<usize>),
    /// Some bytes of a prolog.
    Text(&'a SourceText, Range<usize>),
    /// An XPath has computed it in the document of this node.
    Computed(Node<'a>),
}

impl<'a> Site<'a> {
    pub fn node(&self) -> Option<Node<'a>> {
        match self {
            Self::Value(node, _) | Self::Computed(node) => Some(*node),
            Self::Text(..) => None,
        }
    }

    /// The URI of its file, and its range there.
    pub fn range(&self) -> (String, TextRange) {
        let file = |node: &Node<'_>| node.location().uri.to_string();
        match self {
            Self::Value(node, bytes) => (file(node), node.value_part(bytes.clone()).range()),
            Self::Text(source, bytes) => (source.uri.to_string(), source.range(bytes.clone())),
            Self::Computed(node) => (file(node), node.subject_range()),
        }
    }

    /// As [`Site::edit`]. The parts before and after a `#` are edited apart, so that it keeps its spelling.
    pub fn edits(&self, new: &str) -> Option<Vec<Edit>> {
        if let Self::Value(node, bytes) = self
            && let Some((old_file, old_id)) = node.string_value()[bytes.clone()].split_once('#')
            && let Some((file, id)) = new.split_once('#')
            && [(old_file, file), (old_id, id)]
                .iter()
                .all(|(old, new)| !old.is_empty() && old != new)
        {
            let before = Self::Value(*node, bytes.start..bytes.start + old_file.len());
            let after = Self::Value(*node, bytes.end - old_id.len()..bytes.end);
            return Some(vec![before.edit(file)?, after.edit(id)?]);
        }
        Some(vec![self.edit(new)?])
    }

    /// The edit that makes it `new`. There is none if the part that must change is not spelled out here.
    pub fn edit(&self, new: &str) -> Option<Edit> {
        let (node, bytes) = match self {
            Self::Value(node, bytes) => (*node, bytes),
            Self::Text(source, bytes) => {
                let quote = source.text[..bytes.start].chars().next_back();
                let text = match quote {
                    Some('\'') => new.replace('\'', "%27"),
                    _ => new.to_owned(),
                };
                let text = text.replace('&', "%26");
                return Some(Edit::new(&*source.uri, source.range(bytes.clone()), text));
            }
            Self::Computed(_) => return None,
        };
        let value = node.string_value();
        let (start, old, new) = if bytes.is_empty() {
            (0, &*value, format!("{new}{value}"))
        } else {
            (bytes.start, &value[bytes.clone()], new.to_owned())
        };
        let (before, after) = unchanged_ends(old, &new);
        let part = node.value_part(start + before..start + old.len() - after);
        if !part.is_replaceable() {
            return None;
        }
        let source = node.written()?.source;
        let whole = node.value_part(start..start + old.len()).range();
        let text = escaped(&new[before..new.len() - after], part.quote());
        let text = with_references_like(source.slice(whole)?, text);
        Some(Edit::new(&*source.uri, part.range(), text))
    }

    /// The edit that takes it out of its list, with the white space on one side.
    pub fn removal(&self, has_kept_token_before: bool) -> Option<Edit> {
        let Self::Value(node, bytes) = self else {
            return None;
        };
        let value = node.string_value();
        let neighbour = if has_kept_token_before {
            token_ranges(&value)
                .take_while(|it| it.end <= bytes.start)
                .last()
        } else {
            token_ranges(&value).find(|it| it.start >= bytes.end)
        };
        let [own, neighbour] = [bytes.clone(), neighbour?].map(|it| node.value_part(it));
        let range = if has_kept_token_before {
            TextRange::new(neighbour.range().end, own.range().end)
        } else {
            TextRange::new(own.range().start, neighbour.range().start)
        };
        let edit = Edit::new(&*node.location().uri, range, "");
        (own.is_replaceable() && !range.is_empty()).then_some(edit)
    }
}

/// The lengths of the beginning and of the end that `old` and `new` share.
pub(super) fn shared_ends(old: &str, new: &str) -> (usize, usize) {
    fn shared(pairs: impl Iterator<Item = (char, char)>) -> usize {
        let same = pairs.take_while(|(one, other)| one == other);
        same.map(|(character, _)| character.len_utf8()).sum()
    }
    let before = shared(old.chars().zip(new.chars()));
    let after = shared(old[before..].chars().rev().zip(new[before..].chars().rev()));
    (before, after)
}

/// As [`shared_ends`], but what is left of `old` begins and ends with a character that can be found in the file.
fn unchanged_ends(old: &str, new: &str) -> (usize, usize) {
    let (mut before, mut after) = shared_ends(old, new);
    loop {
        let middle = &old[before..old.len() - after];
        let earlier = old[..before].chars().next_back();
        let later = old[old.len() - after..].chars().next();
        match (earlier, later) {
            (Some(earlier), _) if middle.is_empty() || middle.starts_with(is_space) => {
                before -= earlier.len_utf8();
            }
            (_, Some(later)) if middle.is_empty() || middle.ends_with(is_space) => {
                after -= later.len_utf8();
            }
            _ => return (before, after),
        }
    }
}

/// `text` with references for its characters outside ASCII, if `written` has such references.
fn with_references_like(written: &str, text: String) -> String {
    let mut references = written.split("&#").skip(1).filter_map(|rest| {
        let (number, _) = rest.split_once(';')?;
        let digits = number.strip_prefix('x');
        let code = digits.map_or(number.parse(), |digits| u32::from_str_radix(digits, 16));
        (code.ok()? > 0x7f).then_some(digits)
    });
    let Some(hex_digits) = references.next() else {
        return text;
    };
    let mut spelled = String::new();
    for character in text.chars() {
        let code = u32::from(character);
        let _ = match hex_digits {
            _ if character.is_ascii() => write!(spelled, "{character}"),
            None => write!(spelled, "&#{code};"),
            Some(digits) => {
                let width = if digits.starts_with('0') {
                    digits.len()
                } else {
                    0
                };
                if digits.contains(|digit: char| digit.is_ascii_lowercase()) {
                    write!(spelled, "&#x{code:0width$x};")
                } else {
                    write!(spelled, "&#x{code:0width$X};")
                }
            }
        };
    }
    spelled
}
