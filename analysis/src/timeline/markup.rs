//! Finds the entries of a version in its bytes, so that little or none of it must be parsed.

use std::sync::LazyLock;

use corpus_finding::digest;
use memchr::memmem::{self, Finder};

static NAME: LazyLock<Finder<'static>> = LazyLock::new(|| Finder::new("change"));
static DOCTYPE: LazyLock<Finder<'static>> = LazyLock::new(|| Finder::new("<!DOCTYPE"));

/// The bytes from the first start tag of a `change` to the end of the last such element.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct EntryMarkup {
    digest: u64,
    /// Those in comments and outside the header count too.
    pub start_tags: usize,
}

impl EntryMarkup {
    /// `None` if the entries may depend on other bytes: on entities, defaults or another encoding.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let head = &bytes[..memchr::memchr(b'>', bytes)?];
        if head.contains(&0) || DOCTYPE.find(bytes).is_some() {
            return None;
        }
        let (mut first, mut last, mut start_tags) = (None, 0, 0);
        for start in NAME.find_iter(bytes) {
            let end = start + NAME.needle().len();
            let ends_name = |byte: &u8| byte.is_ascii_whitespace() || b"/>".contains(byte);
            let before = bytes[..start].last();
            if !before.is_some_and(|it| b"</:".contains(it))
                || !bytes.get(end).is_some_and(ends_name)
            {
                continue;
            }
            let open = memchr::memrchr(b'<', &bytes[..start])?;
            start_tags += usize::from(bytes[open + 1] != b'/');
            first.get_or_insert(open);
            last = end;
        }
        // An attribute value may hold `>`, but never `<`.
        let end = memchr::memchr(b'<', &bytes[last..]).map_or(bytes.len(), |next| last + next);
        Some(Self {
            digest: digest((head, first.map(|first| &bytes[first..end]))),
            start_tags,
        })
    }
}

/// The file without what follows its header, if the header seems to hold the entries.
pub(super) fn header_alone(bytes: &[u8]) -> Option<Vec<u8>> {
    const END: &[u8] = b"</teiHeader>";
    let (header, rest) = bytes.split_at(memmem::find(bytes, END)? + END.len());
    memmem::rfind(header, b"</revisionDesc>")?;
    Some([header, &rest[memmem::rfind(rest, b"</")?..]].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn markup(text: &str) -> Option<EntryMarkup> {
        EntryMarkup::of(format!("<TEI>{text}</TEI>").as_bytes())
    }

    #[test]
    fn only_the_entries_count() {
        let entries = "<change who='a'>x</change><t:change who='b>c'/>";
        let plain = markup(entries).unwrap();
        assert_eq!(plain.start_tags, 2);
        assert!(markup(&format!("<p>a change of</p>{entries}<p>exchange </p>")) == Some(plain));
        for (old, new) in [("'a'", "'z'"), (">x<", ">y<"), ("b>c", "b>d")] {
            assert!(markup(&entries.replace(old, new)) != Some(plain), "{new}");
        }
    }

    #[test]
    fn entities_and_wide_encodings_are_left_to_the_parser() {
        assert!(EntryMarkup::of(b"<!DOCTYPE TEI [<!ENTITY a 'b'>]><TEI/>").is_none());
        assert!(EntryMarkup::of(b"\xff\xfe<\0a\0/\0>\0").is_none());
    }
}
