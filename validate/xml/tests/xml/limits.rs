//! The large inputs here would take hours if any step were quadratic.

use corpus_xml::{Document, Limits, MemoryResolver, ParseOptions, check_ids};

use crate::{URI, document, error, files, find};

fn repeat(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[track_caller]
fn assert_refused(text: &str, resolver: &MemoryResolver, setting: &str) {
    let small = 100_000;
    let limits = Limits {
        file_size: small,
        entity_expansion: small,
        xinclude_total: small,
        ..Limits::default()
    };
    let error = Document::parse(
        text.as_bytes(),
        URI,
        &ParseOptions {
            resolver,
            limits: &limits,
            xinclude: true,
        },
    )
    .unwrap_err();
    assert_eq!(error.code().name(), "xml/limit");
    assert!(
        error.message.contains(&format!("(limit `{setting}` = ")),
        "{error}"
    );
}

#[test]
fn size_and_depth() {
    let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
    assert_eq!(document(nested(1000)).node_count(), 1001);
    assert!(
        error(nested(1001))
            .message
            .contains("(limit `element-depth` = 1000)")
    );
    assert_eq!(
        error(format!("<a xmlns='{}'/>", "u".repeat(4097)))
            .code()
            .name(),
        "xml/limit"
    );
    assert_refused(&" ".repeat(100_001), &files(&[]), "file-size");
}

#[test]
fn entity_bombs() {
    let large = "x".repeat(10_000);
    let resolver = files(&[("texts/large.ent", &large)]);
    let chain = |length, uses| {
        repeat(length, |n| {
            format!("<!ENTITY e{n} '{}'>", format!("&e{};", n + 1).repeat(uses))
        })
    };
    let cases = [
        (
            chain(20, 10) + "<!ENTITY e20 ''>",
            "&e0;".to_owned(),
            "entity-expansion",
        ),
        (
            chain(20, 10) + "<!ENTITY e20 'x'>",
            "<b n='&e0;'/>".to_owned(),
            "entity-expansion",
        ),
        (chain(100, 1), "&e0;".to_owned(), "entity-depth"),
        (
            format!("<!ENTITY e '{large}'>"),
            "&e;".repeat(11),
            "entity-expansion",
        ),
        (
            "<!ENTITY e SYSTEM 'large.ent'>".to_owned(),
            "&e;".repeat(12),
            "entity-expansion",
        ),
        (
            repeat(11, |n| format!("<!ENTITY e{n} SYSTEM 'large.ent'>")),
            repeat(11, |n| format!("&e{n};")),
            "file-size",
        ),
        (
            format!("<!ENTITY % p '<!--{large}-->'>{}", "%p;".repeat(11)),
            String::new(),
            "entity-expansion",
        ),
        (
            repeat(1000, |n| format!("<!ATTLIST b a{n} CDATA ''>")),
            "<b/>".repeat(1000),
            "entity-expansion",
        ),
        (
            format!("<!ATTLIST b n CDATA '{large}'>"),
            "<b/>".repeat(1000),
            "entity-expansion",
        ),
    ];
    for (declarations, body, setting) in cases {
        assert_refused(
            &format!("<!DOCTYPE a [{declarations}]><a>{body}</a>"),
            &resolver,
            setting,
        );
    }
}

#[test]
fn include_bombs() {
    let level = |next: usize, uses| {
        let includes = format!("<include href='{next}.xml'><fallback/></include>").repeat(uses);
        format!("<a xmlns='http://www.w3.org/2001/XInclude'>{includes}</a>")
    };
    for (levels, uses, setting) in [(20, 10, "xinclude-total"), (50, 1, "xinclude-depth")] {
        let resolver = (0..levels).fold(files(&[]), |all, n| {
            all.with(format!("file:///texts/{n}.xml"), level(n + 1, uses))
        });
        assert_refused(&level(0, uses), &resolver, setting);
    }
}

#[test]
fn a_wide_fallback_below_many_attributes() {
    let (attributes, children) = (repeat(1000, |n| format!("a{n}='' ")), "<b/>".repeat(1000));
    let text = format!(
        "<a xmlns='http://www.w3.org/2001/XInclude' {attributes}><include href='gone'><fallback>{children}</fallback></include></a>"
    );
    assert_refused(&text, &files(&[]), "xinclude-total");
}

#[test]
fn many_attributes_and_namespaces_on_one_element() {
    let tree = document(format!(
        "<a {}/>",
        repeat(100_000, |n| format!("xmlns:p{n}='u{n}' p{n}:n='' "))
    ));
    let root = find(&tree, "a");
    assert_eq!(root.attributes().count(), 100_000);
    for name in tree.names().iter().skip(1) {
        assert_eq!(root.lookup_namespace(name.prefix()), Some(name.namespace()));
    }
}

#[test]
fn many_repeated_identifiers_on_one_line() {
    let tree = document(format!(
        "<a>{}</a>",
        repeat(50_000, |n| format!("<é xml:id='i{n:05}'/>")).repeat(2)
    ));
    let findings = check_ids(&tree, &Limits::default());
    assert_eq!(
        (findings.len(), findings[49_999].place.column),
        (50_000, 7 + 20 * 99_999)
    );
    let capped = check_ids(
        &tree,
        &Limits {
            findings_per_file: 2,
            ..Limits::default()
        },
    );
    assert_eq!(
        capped
            .iter()
            .map(|finding| finding.code().name())
            .collect::<Vec<_>>(),
        ["xml/duplicate-id", "xml/duplicate-id", "xml/limit"]
    );
}

#[test]
fn long_runs_of_references_and_parentheses() {
    let model = format!("{}b{}", "(".repeat(100_000), ")".repeat(100_000));
    let tree = document(format!(
        "<!DOCTYPE a [<!ELEMENT a {model}>]><a>{}</a>",
        "x&amp;".repeat(200_000)
    ));
    assert_eq!(tree.root().string_value(), "x&".repeat(200_000));
}
