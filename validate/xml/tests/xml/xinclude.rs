use std::sync::Arc;

use corpus_finding::Finding;
use corpus_xml::{Document, Limits, ParseOptions, ResolveError, Resolver, check_ids};

use crate::{URI, assert_finding, files, find, parse_with, place, xml};

const XI: &str = r#" xmlns:x="http://www.w3.org/2001/XInclude""#;

fn host(body: &str) -> String {
    format!("<a{XI}>\n{body}</a>")
}

fn include(body: &str) -> Result<Document, Box<Finding>> {
    let outer = format!("<outer{XI}><x:include href='list.xml'/></outer>");
    let back = format!("<back{XI}>\n\n<x:include href='../texts/a.xml'/></back>");
    let resolver = files(&[
        (
            "lists/list.xml",
            "<!--c--><list>\n\n  <one xml:id='i'><deep/></one><two/></list>",
        ),
        ("lists/outer.xml", &outer),
        ("lists/back.xml", &back),
        ("lists/broken.xml", "<list>\n\n\n&</list>"),
    ])
    .with("file:///texts/a%20b.txt", b"\xE9\r\n<");
    parse_with(host(body), &resolver)
}

fn included(body: &str) -> String {
    let text = xml(&include(body).unwrap()).replace(XI, "");
    text["<a>\n".len()..text.len() - "</a>".len()].to_owned()
}

#[test]
fn included_nodes_keep_their_own_place_and_base() {
    let tree =
        include("<b xmlns='u' xml:base='../lists/'><x:include href='outer.xml'/></b><c/>").unwrap();
    let (one, c) = (find(&tree, "one"), find(&tree, "c"));
    assert_eq!(
        [one.location(), one.end_location(), c.location()]
            .each_ref()
            .map(place),
        ["list.xml:3:3", "list.xml:3:26", "a.xml:2:68"]
    );
    assert_eq!(
        [one.base_uri(), c.base_uri()],
        ["file:///lists/list.xml", URI]
    );
    assert_eq!((one.namespace(), one.lookup_namespace("")), ("", None));
    assert_eq!(find(&tree, "list").attributes().count(), 0);
}

#[test]
fn a_whole_file_and_its_root_come_in_alike() {
    let resolver = files(&[(
        "texts/b.xml",
        "<b n='&lt;'>\n<p:c xmlns:p='v' xml:id='c'>1&amp;2</p:c><?t d?></b>",
    )]);
    let [whole, part] = ["", "xpointer='element(/1)'"].map(|pointer| {
        let tree = parse_with(
            host(&format!(
                "<h xmlns='u'>0<x:include href='b.xml' {pointer}/>3</h>"
            )),
            &resolver,
        )
        .unwrap();
        let facts = tree.nodes().skip(4).take(8).map(|node| {
            (
                node.location(),
                node.end_location(),
                node.range(),
                node.base_uri(),
            )
        });
        (
            xml(&tree),
            facts.collect::<Vec<_>>(),
            tree.element_by_id("c").map(|node| node.id()),
        )
    });
    assert!(whole.0.contains("0<b xmlns=\"\" n=\"&lt;\">"));
    assert_eq!(whole, part);
}

#[test]
fn depth_adds_up_across_files() {
    let resolver = files(&[("texts/b.xml", &("<b>".repeat(1000) + &"</b>".repeat(1000)))]);
    let error = parse_with(host("<x:include href='b.xml'/>"), &resolver).unwrap_err();
    assert_finding(&error, "xml/limit", "b.xml:1:2998", "element-depth");
}

#[test]
fn pointers() {
    let one = r#"<one xml:id="i"><deep/></one>"#;
    let cases = [
        ("i", one),
        ("xpointer(id('i'))", one),
        ("element(i/1)", "<deep/>"),
        ("element(/1/2)", "<two/>"),
        ("xmlns(t=u) other(^)) element(gone) element(/1/2)", "<two/>"),
    ];
    for (pointer, expected) in cases {
        assert_eq!(
            included(&format!(
                "<x:include href='../lists/list.xml' xpointer=\"{pointer}\"/>"
            )),
            expected
        );
    }
    assert_eq!(
        included("<x:include href='../lists/outer.xml' xpointer='i'/>"),
        one
    );
    assert_eq!(
        included("<x:include xpointer='element(b/1)'/><b xml:id='b'><c/></b>"),
        r#"<c/><b xml:id="b"><c/></b>"#
    );
}

#[test]
fn paths_in_pointers() {
    let list = "<l xmlns:t='urn:t' xml:id='l'><t:a n='1'>x<b/></t:a><a n='2'><a/></a><a/></l>";
    let select = |path: &str| {
        let include =
            format!("<x:include href='l.xml' xpointer=\"xmlns(u=urn:t)xpointer({path})\"/>");
        let tree = parse_with(host(&include), &files(&[("texts/l.xml", list)]))?;
        let nodes = tree.root_element().unwrap().children();
        let shown = nodes.map(|node| {
            let number = node.attribute("n").unwrap_or("");
            format!("{}{number}{}", node.local_name(), node.value().trim())
        });
        Ok(shown.collect::<Vec<_>>().join(" ").trim().to_owned())
    };
    for (path, expected) in [
        ("/l/*", "a1 a2 a"),
        ("//a", "a2 a a"),
        ("//*//a[1]", "a2 a"),
        ("//a[@n] | //u:*[@n = '1'] | /l/*[2]", "a1 a2"),
        ("id('l')/u:a/node()", "x b"),
        ("//*[@xml:id='l']//text()", "x"),
    ] {
        assert_eq!(select(path), Ok(expected.to_owned()), "{path}");
    }
    for (path, code) in [
        ("//u:b", "xml/xinclude-unavailable"),
        ("//unbound:a", "xml/xinclude-unsupported"),
        ("//a[last()]", "xml/xinclude-unsupported"),
        ("//a/@n", "xml/xinclude-unsupported"),
    ] {
        assert_eq!(
            select(path).map_err(|error: Box<Finding>| error.code().name()),
            Err(code)
        );
    }
}

#[test]
fn a_search_for_paths_is_bounded() {
    let paths = vec!["//absent"; 100].join("|");
    let body = format!(
        "<x:include xpointer='xpointer({paths})'/>{}",
        "<b/>".repeat(1000)
    );
    let options = ParseOptions {
        resolver: &files(&[]),
        limits: &Limits {
            xinclude_total: 50_000,
            ..Limits::default()
        },
        xinclude: true,
    };
    let error = Document::parse(host(&body).as_bytes(), URI, &options).unwrap_err();
    assert_finding(&error, "xml/limit", "a.xml:2:1", "xinclude-total");
}

#[test]
fn text_is_decoded_and_joined() {
    let tree = include("1<x:include href='a b.txt' parse='text' encoding='ISO-8859-1'/>2").unwrap();
    let texts: Vec<_> = find(&tree, "a")
        .children()
        .map(|node| node.value())
        .collect();
    assert_eq!(texts, ["\n1é\n<2"]);
}

#[test]
fn a_fallback_stands_in_for_what_is_absent() {
    let inner = "<x:include href='../lists/list.xml' xpointer='gone'><x:fallback><b/></x:fallback></x:include>";
    assert_eq!(
        included(&format!(
            "<x:include href='gone.xml'><x:fallback>t{inner}</x:fallback></x:include>"
        )),
        "t<b/>"
    );
}

#[test]
fn a_fallback_for_what_may_exist_is_a_warning() {
    struct Offline;
    impl Resolver for Offline {
        fn read(&self, _: &str) -> Result<Arc<[u8]>, ResolveError> {
            Err(ResolveError::Unavailable("it is not pinned".into()))
        }
    }
    let text = host("<x:include href='https://example.org/l.xml'><x:fallback/></x:include>");
    let options = ParseOptions {
        resolver: &Offline,
        limits: &Limits::default(),
        xinclude: true,
    };
    let tree = Document::parse(text.as_bytes(), URI, &options).unwrap();
    assert_finding(
        &tree.parse_warnings()[0],
        "xml/xinclude-fallback",
        "a.xml:2:1",
        "it is not pinned",
    );
}

#[test]
fn faults() {
    let cases = [
        (
            "<x:include href='gone.xml'/>",
            "xinclude-unavailable",
            "a.xml:2:1",
            "texts/gone.xml does not exist",
        ),
        (
            "<x:include href='../lists/list.xml' xpointer='j'/>",
            "xinclude-unavailable",
            "a.xml:2:1",
            "finds no element",
        ),
        (
            "<x:include href='../lists/list.xml' xpointer='xpointer(//one/..)'/>",
            "xinclude-unsupported",
            "a.xml:2:1",
            "xpointer()",
        ),
        (
            "<x:include href='../lists/broken.xml'><x:fallback/></x:include>",
            "bare-ampersand",
            "broken.xml:4:1",
            "&amp;",
        ),
        (
            "<x:include href='../lists/back.xml'/>",
            "xinclude-loop",
            "back.xml:3:1",
            "texts/a.xml",
        ),
        (
            "<x:include xpointer='element(/1)'/>",
            "xinclude-loop",
            "a.xml:2:1",
            "the loop",
        ),
        (
            "<x:include href='l.xml#i'/>",
            "xinclude-invalid",
            "a.xml:2:1",
            "xpointer=\"i\"",
        ),
        (
            "<x:include xpointer='#i'/>",
            "xinclude-invalid",
            "a.xml:2:1",
            "not a pointer",
        ),
        (
            "<x:include/>",
            "xinclude-invalid",
            "a.xml:2:1",
            "does not say what to include",
        ),
        (
            "<x:include href='l' parse='html'/>",
            "xinclude-invalid",
            "a.xml:2:1",
            "parse",
        ),
        (
            "<x:fallback/>",
            "xinclude-invalid",
            "a.xml:2:1",
            "inside an include",
        ),
        (
            "<x:include href='a b.txt' parse='text'/>",
            "encoding",
            "a%20b.txt:1:1",
            "`encoding`",
        ),
    ];
    for (body, code, at, words) in cases {
        assert_finding(
            &include(body).unwrap_err(),
            &format!("xml/{code}"),
            at,
            words,
        );
    }
}

#[test]
fn an_include_may_be_the_root() {
    let resolver = files(&[("texts/b.xml", "<b/>")]);
    let root = |href| {
        parse_with(
            format!("<x:include{XI} href='{href}'><x:fallback> </x:fallback></x:include>"),
            &resolver,
        )
    };
    assert_eq!(xml(&root("b.xml").unwrap()), "<b/>");
    assert_finding(
        &root("gone.xml").unwrap_err(),
        "xml/xinclude-invalid",
        "a.xml:1:1",
        "exactly one element",
    );
}

#[test]
fn a_changed_file_is_read_anew() {
    for content in ["<b/>", "<c/>"] {
        let tree = parse_with(
            host("<x:include href='b.xml'/>"),
            &files(&[("texts/b.xml", content)]),
        )
        .unwrap();
        assert!(xml(&tree).contains(content));
    }
    for word in ["old", "new"] {
        let dtd = format!("<!ENTITY e '{word}'>");
        let resolver = files(&[
            ("texts/b.xml", "<!DOCTYPE b SYSTEM 'b.dtd'><b>&e;</b>"),
            ("texts/b.dtd", &dtd),
        ]);
        assert!(
            xml(&parse_with(host("<x:include href='b.xml'/>"), &resolver).unwrap()).contains(word)
        );
    }
}

#[test]
fn including_twice_repeats_identifiers() {
    let tree = include(&"<x:include href='../lists/list.xml'/>".repeat(2)).unwrap();
    assert_finding(
        &check_ids(&tree, &Limits::default())[0],
        "xml/duplicate-id",
        "list.xml:3:8",
        "included twice",
    );
}

#[test]
fn includes_stay_when_switched_off() {
    assert!(
        xml(&Document::parse_str(&host("<x:include href='gone.xml'/>"), URI).unwrap())
            .contains("<x:include")
    );
}
