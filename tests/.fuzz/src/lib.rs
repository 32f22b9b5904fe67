//! What the fuzz targets share.

use corpus_finding::Finding;
use corpus_xml::{Decoded, Limits, MemoryResolver, SourceText};

/// The URI of the first part of an input.
pub const MAIN: &str = "file:///main";

/// Limits so low that reaching one is quick, and a slow input is therefore a missing bound.
pub fn limits() -> Limits {
    Limits {
        file_size: 1 << 20,
        entity_expansion: 1 << 16,
        xinclude_total: 1 << 16,
        xpath_steps: 50_000,
        regex_size: 1 << 18,
        findings_per_file: 100,
        ..Limits::default()
    }
}

/// Cuts an input at its first `COUNT - 1` lines of `%%`. Missing parts are empty.
pub fn parts<const COUNT: usize>(input: &[u8]) -> [&[u8]; COUNT] {
    const SEPARATOR: &[u8] = b"\n%%\n";
    let mut rest = input;
    std::array::from_fn(|index| {
        let found = rest.windows(SEPARATOR.len()).position(|at| at == SEPARATOR);
        match found.filter(|_| index + 1 < COUNT) {
            Some(end) => {
                let part = &rest[..end];
                rest = &rest[end + SEPARATOR.len()..];
                part
            }
            None => std::mem::take(&mut rest),
        }
    })
}

/// A resolver that knows the two files `main` and `other`.
pub fn files(main: &[u8], other: &[u8]) -> MemoryResolver {
    MemoryResolver::default()
        .with(MAIN, main)
        .with("file:///other", other)
}

/// Fails unless the ranges of a finding in the file at `uri`, and of its edits, lie in that file.
pub fn assert_ranges_in_file(finding: &Finding, uri: &str, bytes: &[u8]) {
    let Ok(decoded) = Decoded::new(bytes, uri) else {
        return;
    };
    if finding.place.path != uri || !finding.has_range() {
        return;
    }
    let source = SourceText::new(uri, decoded.text.into_owned());
    let edits = finding.fixes().iter().flat_map(|fix| &fix.edits);
    for range in edits.map(|edit| edit.range).chain([finding.range()]) {
        assert!(source.slice(range).is_some(), "{finding:?}");
    }
}
