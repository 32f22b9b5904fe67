//! Writes a pointer again so that it leads to another target, in the form in which it was written.

use corpus_xml::uri;
use percent_encoding::percent_decode_str;

use crate::model::{as_reference, comparable, relative_path};

/// `pointer`, which stands for the identifier `key`, with `meant` in its place.
pub(super) fn with_key(pointer: &str, key: &str, meant: &str) -> Option<String> {
    if let Some((before, after)) = pointer.rsplit_once(key) {
        return Some(format!("{before}{meant}{after}"));
    }
    let (file, _) = pointer.split_once('#')?;
    Some(format!("{file}#{meant}"))
}

/// `pointer`, which is written in the file `holder` and leads to the path `wrong`, made to lead to `meant`.
pub(super) fn with_file(pointer: &str, holder: &str, wrong: &str, meant: &str) -> Option<String> {
    let (file, rest) = pointer.split_at(pointer.find(['#', '?']).unwrap_or(pointer.len()));
    let is_relative_to_holder = || {
        let resolved = uri::to_path(&uri::resolve(&uri::from_path(holder), file));
        resolved.is_some_and(|path| comparable(&path) == wrong)
    };
    let file = with_other_ending(file, wrong, meant)
        .or_else(|| is_relative_to_holder().then(|| as_reference(&relative_path(holder, meant))))?;
    Some(file + rest)
}

/// Replaces only the part in which the paths differ, so that an `xml:base`, a prefix or a URL before it still holds.
fn with_other_ending(file: &str, wrong: &str, meant: &str) -> Option<String> {
    let folders = wrong.split_inclusive('/').zip(meant.split_inclusive('/'));
    let shared = folders.take_while(|(one, other)| one == other);
    let start: usize = shared.map(|(folder, _)| folder.len()).sum();
    let (wrong, meant) = (&wrong[start..], &meant[start..]);
    let replace = |wrong: &str, meant: &str| {
        let starts = file
            .rmatch_indices(['/', ':'])
            .map(|(offset, _)| offset + 1);
        let is_wrong = |start: &usize| {
            comparable(&percent_decode_str(&file[*start..]).decode_utf8_lossy()) == wrong
        };
        let start = starts.chain([0]).find(is_wrong)?;
        Some(format!("{}{}", &file[..start], as_reference(meant)))
    };
    // A `prefixDef` may add the extension.
    replace(wrong, meant).or_else(|| {
        let (wrong, extension) = wrong.rsplit_once('.')?;
        replace(wrong, meant.strip_suffix(extension)?.strip_suffix('.')?)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pointer_keeps_its_form() {
        for (pointer, wrong, meant, respelled) in [
            (
                "leter.xml#p",
                "d/leter.xml",
                "d/letter.xml",
                Some("letter.xml#p"),
            ),
            (
                "./leter.xml",
                "d/leter.xml",
                "d/letter.xml",
                Some("./letter.xml"),
            ),
            ("../ee/b.xml", "ee/b.xml", "e/b.xml", Some("../e/b.xml")),
            ("b.xml", "d/b.xml", "e/b.xml", Some("../e/b.xml")),
            (
                "my%20leter.xml",
                "d/my leter.xml",
                "d/my letter.xml",
                Some("my%20letter.xml"),
            ),
            (
                "doc:leter",
                "e/leter.xml",
                "e/letter.xml",
                Some("doc:letter"),
            ),
            (
                "https://example.org/leter.xml",
                "e/leter.xml",
                "e/letter.xml",
                Some("https://example.org/letter.xml"),
            ),
            ("doc:b", "e/b.xml", "f/b.xml", None),
        ] {
            let found = with_file(pointer, "d/a.xml", wrong, meant);
            assert_eq!(found.as_deref(), respelled, "{pointer}");
        }
        assert_eq!(with_key("p.xml#%C3%A9a", "éa", "éb").unwrap(), "p.xml#éb");
        assert_eq!(with_key("psn:adda", "adda", "ada").unwrap(), "psn:ada");
    }
}
