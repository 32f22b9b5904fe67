//! Expressions that would take too much time, memory or stack.

use corpus_xml::Limits;
use corpus_xpath::{Error, ErrorKind};

use crate::{LETTER, context, document, evaluate, select, with_large_stack};

fn assert_limit(result: Result<String, Error>, setting: &str) {
    let error = result.unwrap_err();
    assert!(
        error.kind == ErrorKind::Limit && error.message.contains(&format!("`{setting}`")),
        "{error}"
    );
}

#[test]
fn deep_expressions_are_refused() {
    with_large_stack(|| {
        let count = 20_000;
        assert_limit(
            evaluate(&format!("{}1{}", "(".repeat(count), ")".repeat(count))),
            "expression-depth",
        );
        assert_limit(
            evaluate(&format!(
                "for $a in 1{} return 1",
                ", $a in 1".repeat(count)
            )),
            "expression-depth",
        );
        for link in ["+1", "/a", "//a", "[a]", "!a", " except a", "=>string()"] {
            assert_limit(
                evaluate(&format!("a{}", link.repeat(count))),
                "expression-depth",
            );
            assert_limit(
                evaluate(&format!("(a){}", link.repeat(count))),
                "expression-depth",
            );
        }
    });
}

#[test]
fn long_and_fairly_deep_expressions_work() {
    with_large_stack(|| {
        for (link, expected) in [(" or a", "false"), (" | a", ""), (", a", ""), (" || a", "")] {
            assert_eq!(
                evaluate(&format!("a{}", link.repeat(20_000))).unwrap(),
                expected
            );
        }
        assert_eq!(
            evaluate(&format!("{}1{}", "abs(".repeat(490), ")".repeat(490))).unwrap(),
            "1"
        );
        assert_eq!(
            evaluate(&format!(
                "{}1{}",
                "self::node()[".repeat(240),
                "]".repeat(240)
            ))
            .unwrap(),
            "One twothree"
        );
    });
}

#[test]
fn time_and_memory_are_bounded() {
    let limits = Limits {
        xpath_steps: 1_000_000,
        ..Limits::default()
    };
    let doubling = |start, double| {
        format!(
            "let $a := {start} return {}count($a)",
            format!("let $a := {double} return ").repeat(60)
        )
    };
    let looping = |body| format!("every $i in 1 to 1000, $j in 1 to 1000 satisfies {body}");
    for text in [
        "count(1 to 10000000000)".to_owned(),
        "count(for $i in 1 to 1000, $j in 1 to 1000 return $j)".to_owned(),
        doubling("'ab'", "concat($a, $a)"),
        doubling("'ab'", "replace($a, '.', '$0$0')"),
        doubling("1", "($a, $a)"),
        looping("$i + $j"),
        looping("matches('a', concat('a|', $j))"),
        looping(r"not(matches(concat('aaaaaaaaaaaa', $j), '^(a*)*\1b$'))"),
    ] {
        assert_limit(
            select(&text, &document(LETTER), &context(), &limits),
            "xpath-steps",
        );
    }
}

#[test]
fn a_large_regular_expression_is_refused() {
    assert_limit(
        evaluate("matches('a', '((a{1,1000}){1,1000}){1,1000}')"),
        "regex-size",
    );
}

#[test]
fn regular_expressions_beyond_those_kept_are_paid_for_in_steps() {
    let limits = Limits {
        regex_size: 1 << 16,
        xpath_steps: 1_000_000,
        ..Limits::default()
    };
    let matching = |count| {
        let calls = (0..count).map(|number| format!("matches(., 'o|{number}')"));
        select(
            &calls.collect::<Vec<_>>().join(" and "),
            &document(LETTER),
            &context(),
            &limits,
        )
    };
    assert_eq!(matching(20).unwrap(), "true");
    assert_limit(matching(200), "xpath-steps");
}

#[test]
fn the_budget_grows_with_the_document() {
    let limits = Limits {
        xpath_steps: 4_000_000,
        ..Limits::default()
    };
    let text = "count(1 to 32000)";
    assert_limit(
        select(text, &document(LETTER), &context(), &limits),
        "xpath-steps",
    );
    let large = document(&format!("<a>{}</a>", "<b/>".repeat(100_000)));
    assert_eq!(select(text, &large, &context(), &limits).unwrap(), "32000");
}

#[test]
fn namespace_nodes_are_paid_for() {
    let declarations: String = (0..1000).map(|n| format!(" xmlns:p{n}='u'")).collect();
    let document = document(&format!("<a{declarations}>{}</a>", "<b/>".repeat(1000)));
    let limits = Limits {
        xpath_steps: 10_000_000,
        ..Limits::default()
    };
    let count = |text| select(text, &document, &context(), &limits);
    assert_eq!(count("count(/a/namespace::*)").unwrap(), "1001");
    assert_limit(count("count(//b[namespace::xml])"), "xpath-steps");
}
