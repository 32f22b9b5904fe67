//! Searches that are quadratic when they are evaluated as written. The budget here only allows linear work.

use corpus_xml::Limits;

use crate::{context, document, select};

const COUNT: usize = 3000;

/// How many of the `sp` elements pass a predicate. Two thirds name a person, and the numbers repeat after 2000.
fn count_passing(predicate: &str) -> usize {
    let persons: String = (0..COUNT)
        .map(|index| format!("<person id='p{index}'/>"))
        .collect();
    let speech = |index| format!("<sp who='p{}' n='{}'/>", index * 3 / 2, index % 2000);
    let speeches: String = (0..COUNT).map(speech).collect();
    let play = document(&format!(
        "<play><cast>{persons}</cast><text>{speeches}</text><end/></play>"
    ));
    let limits = Limits {
        xpath_steps: 4_000_000,
        ..Limits::default()
    };
    let count = select(
        &format!("count(//sp[{predicate}])"),
        &play,
        &context(),
        &limits,
    );
    count
        .unwrap_or_else(|error| panic!("{predicate}: {error}"))
        .parse()
        .unwrap()
}

#[test]
fn references_are_looked_up() {
    for predicate in [
        "@who = //person/@id",
        "@who = ancestor::play//(person | group)[@id]/@id",
        "let $who := @who return exists(//person[@id = $who])",
        "let $who := @who return exists(../../cast/person[$who eq @id])",
        "let $play := ancestor::play return @who = $play//@id",
        "concat('#', @who) = ancestor::play//person/concat('#', @id)",
        "@who = distinct-values(for $person in ../..//person return string($person/@id))",
    ] {
        assert_eq!(count_passing(predicate), 2000, "{predicate}");
    }
}

#[test]
fn repeats_are_looked_up() {
    for predicate in [
        "@n = preceding::sp/@n",
        "following-sibling::*[@who]/@n = @n",
        "let $n := @n return exists(preceding-sibling::sp[@n = $n])",
        "let $n := @n return count(following::*[@n = $n][@who]) = 1",
    ] {
        assert_eq!(count_passing(predicate), 1000, "{predicate}");
    }
}

#[test]
fn distant_nodes_are_not_searched_for_again() {
    for predicate in [
        "ancestor::play[.//end]",
        "count(../sp) = 3000",
        "following::end",
        "preceding::person[1]/@id = 'p2999'",
        "not(preceding::text)",
    ] {
        assert_eq!(count_passing(predicate), COUNT, "{predicate}");
    }
}

#[test]
fn a_number_is_not_looked_up_as_a_string() {
    let list = document(&format!("<a>{}</a>", "<b n='01'/>".repeat(20)));
    let text = "for $n in ('1', '1', 1, '01') return (count(//b[@n = $n]), $n = //@n)";
    assert_eq!(
        select(text, &list, &context(), &Limits::default()).unwrap(),
        "0|false|0|false|20|true|20|true"
    );
}

#[test]
fn xpath_1_compares_a_boolean_with_the_whole_other_side() {
    let context = context().with_compatibility(true);
    let text = "/a/b[2]/(preceding-sibling::b/boolean(@n) = @n)";
    let list = document("<a><b/><b/></a>");
    let result = select(text, &list, &context, &Limits::default());
    assert_eq!(result.unwrap(), "true");
}
