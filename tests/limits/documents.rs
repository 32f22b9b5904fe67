//! The limits on a document, at their defaults and as `server.toml` sets them.

use super::*;

const XINCLUDE: &str = r#"xmlns:xi="http://www.w3.org/2001/XInclude""#;

/// A document whose text comes through `levels` entities, each of which uses the next `uses` times.
pub(super) fn entity_chain(levels: usize, uses: usize) -> String {
    let entities = numbered(levels - 1, |level| {
        format!(
            "<!ENTITY e{} \"{}\">",
            level + 1,
            format!("&e{level};").repeat(uses)
        )
    });
    let last = levels - 1;
    format!("<!DOCTYPE a [<!ENTITY e0 \"laughter\">{entities}]><a n=\"&e{last};\">&e{last};</a>")
}

/// Makes the document reach `innermost` through `levels` includes, each made `uses` times.
pub(super) fn include_chain(folder: &Folder, levels: usize, uses: usize, innermost: &str) {
    let including = |level: usize| {
        let include = format!(r#"<xi:include href="../parts/{level}.xml"/>"#);
        format!("<a {XINCLUDE}>{}</a>", include.repeat(uses))
    };
    folder.write(DOCUMENT, including(1));
    for level in 1..levels {
        folder.write(&format!("parts/{level}.xml"), including(level + 1));
    }
    folder.write(&format!("parts/{levels}.xml"), innermost);
}

#[test]
fn a_file_larger_than_memory_is_refused_unread() {
    let folder = lenient_corpus();
    let file = std::fs::File::create(folder.path.join(DOCUMENT)).unwrap();
    file.set_len(2 << 30).unwrap();
    assert_refused(&folder, "xml/limit", "file-size");
}

#[test]
fn file_size_counts_to_the_byte() {
    let folder = lenient_corpus();
    set_limit(&folder, "file-size", 1000);
    folder.write(DOCUMENT, format!("{:1000}", "<a/>"));
    assert_passes(&folder);
    folder.write(DOCUMENT, format!("{:1001}", "<a/>"));
    assert_refused(&folder, "xml/limit", "file-size");
}

#[test]
#[ignore = "slow"]
fn the_densest_markup_within_the_file_size_is_refused() {
    let folder = lenient_corpus();
    folder.write(DOCUMENT, format!("<a>{}</a>", "<b/>x".repeat(33_550_000)));
    assert_refused(&folder, "xml/limit", "file-size");
    check(&folder).says("too many elements and attributes");
}

#[test]
fn element_depth() {
    let folder = lenient_corpus();
    for levels in [1_000_000, 1001] {
        folder.write(DOCUMENT, nested("<a>", "", "</a>", levels));
        assert_refused(&folder, "xml/limit", "element-depth");
    }
    set_limit(&folder, "element-depth", 1001);
    assert_passes(&folder);
}

#[test]
fn entity_depth() {
    let folder = lenient_corpus();
    for levels in [50_000, 41] {
        folder.write(DOCUMENT, entity_chain(levels, 1));
        assert_refused(&folder, "xml/limit", "entity-depth");
    }
    set_limit(&folder, "entity-depth", 41);
    assert_passes(&folder);
}

#[test]
fn nested_entities_that_multiply() {
    let folder = lenient_corpus();
    folder.write(DOCUMENT, entity_chain(12, 10));
    assert_refused(&folder, "xml/limit", "entity-expansion");
}

#[test]
fn one_large_entity_used_many_times() {
    let folder = lenient_corpus();
    let using = |times: usize| {
        let (text, uses) = ("x".repeat(100_000), "&e;".repeat(times));
        format!("<!DOCTYPE a [<!ENTITY e \"{text}\">]><a>{uses}</a>")
    };
    folder.write(DOCUMENT, using(100_000));
    assert_refused(&folder, "xml/limit", "entity-expansion");
    folder.write(DOCUMENT, using(10));
    assert_passes(&folder);
    set_limit(&folder, "entity-expansion", 500_000);
    assert_refused(&folder, "xml/limit", "entity-expansion");
}

#[test]
fn xinclude_depth() {
    let folder = lenient_corpus();
    include_chain(&folder, 41, 1, "<a/>");
    assert_refused(&folder, "xml/limit", "xinclude-depth");
    set_limit(&folder, "xinclude-depth", 41);
    assert_passes(&folder);
}

#[test]
fn includes_that_multiply() {
    let folder = lenient_corpus();
    let part = format!("<a>{}</a>", "x".repeat(100_000));
    include_chain(&folder, 10, 10, &part);
    assert_refused(&folder, "xml/limit", "xinclude-total");
    include_chain(&folder, 1, 10, &part);
    assert_passes(&folder);
    set_limit(&folder, "xinclude-total", 500_000);
    assert_refused(&folder, "xml/limit", "xinclude-total");
}

#[test]
#[ignore = "slow"]
fn includes_that_multiply_dense_markup() {
    let folder = lenient_corpus();
    include_chain(&folder, 10, 10, &format!("<a>{}</a>", "<b/>x".repeat(1000)));
    assert_refused(&folder, "xml/limit", "xinclude-total");
}

#[test]
fn a_refused_file_does_not_end_the_run() {
    let folder = lenient_corpus();
    folder
        .write("documents/b.xml", nested("<a>", "", "</a>", 5000))
        .write("documents/c.xml", entity_chain(100, 1))
        .write("documents/d.xml", [0, 159, 146, 150])
        .write("documents/e.xml", "<a>\n<forbidden/></a>");
    let run = check(&folder).exits(1);
    let findings = run.findings();
    assert_eq!(findings.len(), 4, "{findings:?}");
    assert_eq!(
        findings[..2],
        ["documents/b.xml:1 xml/limit", "documents/c.xml:1 xml/limit"]
    );
    assert!(findings[2].starts_with("documents/d.xml:1 xml/"));
    assert_eq!(findings[3], "documents/e.xml:2 schematron/assert");
    assert_eq!(run.json()["summary"]["files"], 5);
}
