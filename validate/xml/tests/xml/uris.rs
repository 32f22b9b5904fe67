use corpus_xml::uri::{from_path, resolve, to_path};

#[test]
fn paths() {
    assert_eq!(from_path("a b/é#1%.xml"), "file:///a%20b/é%231%25.xml");
    assert_eq!(
        to_path("file:///a%20b/%C3%A9%231.xml#id").as_deref(),
        Some("a b/é#1.xml")
    );
    assert_eq!(to_path("https://example.org/a"), None);
}

#[test]
fn references() {
    let (web, file) = ("https://example.org/a/b?q", "file:///a/b.xml");
    let cases = [
        (web, "c", "https://example.org/a/c"),
        (web, "", web),
        (web, "#f", "https://example.org/a/b?q#f"),
        (web, "?r", "https://example.org/a/b?r"),
        (web, "../../../c/./d/..", "https://example.org/c/"),
        (web, "/c//d", "https://example.org/c//d"),
        (web, "//other.example/c", "https://other.example/c"),
        (web, "tei:4.9.0", "tei:4.9.0"),
        ("https://example.org", "c", "https://example.org/c"),
        (file, "..", "file:///"),
        (file, "../../../c/../d", "file:///../../d"),
        (file, "%2E%2E/%2e%2e%2Fc", "file:///../c"),
        (file, r"c d\e.xml#f", "file:///a/c%20d/e.xml#f"),
        (file, r"\\server\share\c", "file://server/share/c"),
    ];
    for (base, reference, expected) in cases {
        assert_eq!(resolve(base, reference), expected, "{reference}");
    }
}
