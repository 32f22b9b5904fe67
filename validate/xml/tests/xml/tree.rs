use corpus_xml::{
    DocumentBuilder, Limits, Location, Node, NodeKind, check_ids, check_nfc, name_key, nearest,
    normalize_space, ns, serialize,
};

use crate::{assert_finding, document, find, place, xml};

fn names<'a>(nodes: impl Iterator<Item = Node<'a>>) -> Vec<&'a str> {
    nodes
        .map(|node| {
            if node.is_text() {
                node.value()
            } else {
                node.local_name()
            }
        })
        .collect()
}

#[test]
fn axes() {
    let tree = document("<a n='1' m='2'>x<b k='3'><c/></b><d j='4'/>y</a>");
    let (a, b, d) = (find(&tree, "a"), find(&tree, "b"), find(&tree, "d"));
    assert_eq!(names(a.children()), ["x", "b", "d", "y"]);
    assert_eq!(names(a.attributes()), ["n", "m"]);
    assert_eq!(names(a.descendants()), ["x", "b", "c", "d", "y"]);
    assert_eq!(names(find(&tree, "k").ancestors()), ["b", "a", ""]);
    let backward = std::iter::successors(a.children().last(), |node| node.previous_sibling());
    assert_eq!(names(backward), ["y", "d", "b", "x"]);
    assert_eq!((b.subtree_end(), d.first_child()), (d.id().index(), None));
    let m = find(&tree, "m");
    assert_eq!(
        (m.next_sibling(), m.previous_sibling(), a.next_sibling()),
        (None, None, None)
    );
    assert_eq!(
        (tree.root().parent(), tree.root().next_sibling()),
        (None, None)
    );
    assert_eq!(
        (a.string_value().as_ref(), a.value(), a.attribute("m")),
        ("xy", "", Some("2"))
    );
}

#[test]
fn adjacent_text_is_one_node() {
    let tree = document("<a>1&amp;2<![CDATA[<3]]>&#x1F600;4<!--c-->5<![CDATA[6]]></a>");
    let values: Vec<_> = find(&tree, "a")
        .children()
        .map(|node| (node.kind(), node.value()))
        .collect();
    assert_eq!(
        values,
        [
            (NodeKind::Text, "1&2<3😀4"),
            (NodeKind::Comment, "c"),
            (NodeKind::Text, "56")
        ]
    );
}

#[test]
fn namespaces_have_scopes() {
    let tree = document(
        "<a xmlns='u' xmlns:p='v'><p:b p:n='1' m='2' xmlns:p='w'/><p:c/><d xmlns=''/></a>",
    );
    let namespaces = ["a", "b", "n", "m", "c", "d"].map(|name| find(&tree, name).namespace());
    assert_eq!(namespaces, ["u", "w", "w", "", "v", ""]);
    assert_eq!(find(&tree, "b").namespaces(), [("", "u"), ("p", "w")]);
    let d = find(&tree, "d");
    assert_eq!(
        ["", "p", "xml"].map(|prefix| d.lookup_namespace(prefix)),
        [None, Some("v"), Some(ns::XML)]
    );
    let name = find(&tree, "c").name().unwrap();
    assert_eq!(
        (name.prefix(), name.qualified(), name.key()),
        ("p", "p:c", name_key("v", "c"))
    );
    assert_eq!(
        serialize(find(&tree, "c")),
        r#"<p:c xmlns="u" xmlns:p="v"/>"#
    );
}

#[test]
fn every_kind_of_line_end_gives_the_same_tree_and_lines() {
    for end in ["\n", "\r\n", "\r"] {
        let tree = document("<a n='1\n2'>\n x\n\né𝔊<b\n m='3'/><!--\n-->\n</a>".replace('\n', end));
        assert_eq!(
            xml(&tree),
            "<a n=\"1 2\">\n x\n\né𝔊<b m=\"3\"/><!--\n-->\n</a>"
        );
        let places = [
            find(&tree, "b").location(),
            find(&tree, "m").location(),
            find(&tree, "a").end_location(),
        ];
        assert_eq!(
            places.each_ref().map(place),
            ["a.xml:5:3", "a.xml:6:2", "a.xml:8:1"]
        );
    }
}

#[test]
fn ranges_cover_the_markup() {
    let text = "<a><b n = '>' />x&amp;<![CDATA[<]]><!-->--><?p d?><c></c ></a>";
    let tree = document(text);
    let pieces: Vec<_> = tree
        .nodes()
        .skip(2)
        .map(|node| &text[node.range().unwrap()])
        .collect();
    assert_eq!(
        pieces,
        [
            "<b n = '>' />",
            "n = '>'",
            "x&amp;<![CDATA[<]]>",
            "<!-->-->",
            "<?p d?>",
            "<c></c >"
        ]
    );
}

#[test]
fn version_1_1_allows_controls_and_undeclaring() {
    let tree = document("<?xml version='1.1'?><a xmlns:p='u'><b xmlns:p=''>&#1;</b></a>");
    let b = find(&tree, "b");
    assert_eq!(
        (b.string_value().as_ref(), b.lookup_namespace("p")),
        ("\u{1}", None)
    );
}

#[test]
fn a_built_tree_keeps_places_namespaces_and_bases() {
    let original = document("<a xmlns:p='u' xml:base='sub/'>\n<b p:n='1'>x</b></a>");
    let mut builder = DocumentBuilder::new("file:///made.xml");
    builder.start_element(
        "v",
        "root",
        Location {
            line: 7,
            ..Location::start_of("file:///e.odd")
        },
    );
    builder.declare_namespace("q", "w");
    builder.attribute("other", "q:n", "\"\n");
    builder.attribute("", "m", "old");
    builder.attribute("", "m", "new");
    builder.text("<");
    builder.text("&");
    builder.comment("a--b-");
    builder.copy(find(&original, "b"));
    builder.end_element();
    let built = builder.finish();
    assert_eq!(
        xml(&built),
        r#"<root xmlns="v" xmlns:ns1="other" xmlns:q="w" ns1:n="&quot;&#10;" m="new">&lt;&amp;<!--a- -b- --><b xmlns="" xmlns:p="u" p:n="1">x</b></root>"#
    );
    let (root, b) = (find(&built, "root"), find(&built, "b"));
    assert_eq!(
        [root.location(), b.location()].each_ref().map(place),
        ["e.odd:7:1", "a.xml:2:1"]
    );
    assert_eq!(
        [root.base_uri(), b.base_uri()],
        ["file:///made.xml", "file:///texts/sub/"]
    );
}

#[test]
fn a_repeated_id_names_both_places() {
    let tree = document("<a xml:id='x'>\n<b xml:id='y'/>\n<c xml:id=' x '/></a>");
    let findings = check_ids(&tree, &Limits::default());
    assert_eq!(findings.len(), 1);
    assert_finding(
        &findings[0],
        "xml/duplicate-id",
        "a.xml:3:4",
        "\"x\" is already used on line 1",
    );
    assert_eq!(
        (
            place(&findings[0].related[0]).as_str(),
            findings[0]
                .related_ranges()
                .next()
                .map(|related| related.label)
        ),
        ("a.xml:1:4", Some("first used here"))
    );
    assert_eq!(
        (tree.element_by_id("x"), tree.element_by_id("z")),
        (tree.root_element(), None)
    );
}

#[test]
fn text_that_is_not_nfc_is_located() {
    let at = |text: &str| check_nfc(&document(text)).map(|finding| place(&finding.place));
    assert_eq!(at("<a>plain</a>"), None);
    assert_eq!(at("<a>é λόγος α\u{323}<!-- e\u{301} --></a>"), None);
    assert_eq!(at("<a>α\u{323}\ncafe\u{301}</a>").unwrap(), "a.xml:2:4");
    assert_eq!(at("<a n='x\u{1F71}'/>").unwrap(), "a.xml:1:8");
    assert_eq!(at("<a>e&#x301;</a>").unwrap(), "a.xml:1:4");
}

#[test]
fn words() {
    assert_eq!(normalize_space(" a \n b\u{A0} "), "a b\u{A0}");
    assert_eq!(
        nearest("persname", ["person", "persName", "placeName"]),
        Some("persName")
    );
    assert_eq!(nearest("tilte", ["title", "table"]), Some("title"));
    assert_eq!(
        [nearest("lx", ["lg", "lb"]), nearest("lx", ["lb", "lg"])],
        [Some("lb"); 2]
    );
    assert_eq!(nearest("banana", ["title", "p"]), None);
}
