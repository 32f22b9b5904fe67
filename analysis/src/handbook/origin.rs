//! The ODD that a grammar was generated from.

use corpus_checks::reading::recorded_origin;
use corpus_checks::{Checker, CompileOptions, Purpose, Target};
use corpus_xml::{Resolver, uri};

/// The comment that says that a file was generated is within this many bytes of its start.
const NOTICE_ROOM: usize = 4096;

/// The URI of the ODD behind the grammar at `uri`, and how it was compiled.
///
/// Our own files record that. The TEI Stylesheets do not, but editors put such a grammar beside its
/// ODD or into a folder there, and give it the same name.
pub(super) fn odd_of(uri: &str, checker: &Checker) -> Option<(String, CompileOptions)> {
    let Target::Path(path) = checker.rules().locate(uri) else {
        return None;
    };
    let grammar = uri::from_path(&path);
    let find = |resolver: &dyn Resolver| {
        let has =
            |bytes: &[u8], words: &str| memchr::memmem::find(bytes, words.as_bytes()).is_some();
        let bytes = resolver.read(&grammar).ok()?;
        if let Some(origin) = recorded_origin(&bytes, &path, resolver) {
            return Some(origin);
        }
        let start = &bytes[..bytes.len().min(NOTICE_ROOM)];
        if !has(start, "generated from ODD") && !has(start, "Generated from an ODD") {
            return None;
        }
        let (stem, _) = grammar.rsplit('/').next()?.rsplit_once('.')?;
        let names =
            ["./", "../"].map(|folder| ["odd", "xml"].map(|end| format!("{folder}{stem}.{end}")));
        let mut candidates = names
            .as_flattened()
            .iter()
            .map(|name| uri::resolve(&grammar, name));
        let odd =
            candidates.find(|odd| resolver.read(odd).is_ok_and(|it| has(&it, "schemaSpec")))?;
        Some((odd, CompileOptions::default()))
    };
    checker.with_resolver(Purpose::Schema, find).0
}
