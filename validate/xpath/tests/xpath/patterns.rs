//! Match patterns, against their definition: a node matches `P` if `//(P)` selects it.

use corpus_xml::Limits;
use corpus_xpath::{Dispatcher, Error, Program, Session};

use crate::{context, document, pool};

const XML: &str = r#"<a k="1"><b k="2" m="1">x<a><b/><b m="2" xml:id="i"/></a></b><!--c--><c k="x"><b k="1"/><?p q?></c></a>"#;

/// The indexes of the nodes that are dispatched to a pattern and match it, and of those that `reference` selects.
fn matched_and_selected(pattern: &str, reference: &str) -> (Vec<usize>, Vec<usize>) {
    let (document, pool, limits, mut program) =
        (document(XML), pool(), Limits::default(), Program::default());
    let (pattern, reference) = (
        program.compile_pattern(pattern, &context()).unwrap(),
        program.compile(reference, &context()).unwrap(),
    );
    let mut session = Session::new(&program, Some(&document), &pool, &limits);
    let mut matched = Vec::new();
    let walk = Dispatcher::new([&pattern]).walk(&document, |node, _| {
        matched.extend(session.matches(&pattern, node)?.then(|| node.id().index()));
        Ok::<_, Error>(())
    });
    walk.unwrap();
    let selected = session.select(&reference, Some(document.root())).unwrap();
    (
        matched,
        selected
            .iter()
            .map(|item| item.as_node().unwrap().id().index())
            .collect(),
    )
}

#[test]
fn a_pattern_matches_what_it_selects() {
    for pattern in [
        "/",
        "/a",
        "b",
        "//b",
        "a/b",
        "a//b",
        "/a/*/a/b",
        "b | @k",
        "node()",
        "text()",
        "comment()",
        "processing-instruction(p)",
        "@*",
        "b/@m",
        "c//@k",
        "b[2]",
        "b[last()]",
        "*[@k][1]/b",
        "*[@k or @m]",
        "*[@k and @m]",
        "*[not(@k)]",
        "*[@m = '2']",
        "*[(@k or @m) = false()]",
        "(a | c)/b",
        "/a/(b | c)[@m]",
        "(b | c)[@k]",
        "id('i')",
        "a[c]//b",
        "b except c/b",
        "document-node()",
    ] {
        let reference = if pattern == "document-node()" {
            "/".to_owned()
        } else {
            format!("/descendant-or-self::node()/(({pattern}), ())")
        };
        let (matched, selected) = matched_and_selected(pattern, &reference);
        assert!(
            !selected.is_empty() && matched == selected,
            "{pattern}: {matched:?} is not {selected:?}"
        );
    }
}

#[test]
fn an_error_means_no_match() {
    let (matched, selected) = matched_and_selected("*[@k > 0]", "//*[@k != 'x']");
    assert_eq!((matched.len(), matched), (3, selected));
}

#[test]
fn current_is_the_node_that_is_matched() {
    let (matched, selected) = matched_and_selected("a[@k = current()/@k]//b", "//c/b");
    assert_eq!(matched, selected);
}
