//! The limits on schemas and on the work that they cause.

use super::*;

pub(super) fn deep_compact_grammar(levels: usize) -> String {
    format!(
        "start = {}",
        nested("element a { (", "empty", ")? }", levels)
    )
}

pub(super) fn deep_expression(levels: usize) -> String {
    nested("exists(", ".", ")", levels)
}

pub(super) fn with_pattern(pattern: &str) -> String {
    format!("start = element a {{ xsd:string {{ pattern = \"{pattern}\" }} }}")
}

#[test]
fn schema_depth() {
    let folder = lenient_corpus();
    folder.write("schema.rnc", deep_compact_grammar(100_000));
    assert_refused(&folder, "schema/limit", "schema-depth");
    folder.write("schema.rnc", deep_compact_grammar(100));
    assert_passes(&folder);
    set_limit(&folder, "schema-depth", 50);
    assert_refused(&folder, "schema/limit", "schema-depth");
}

#[test]
fn a_long_chain_of_definitions() {
    let folder = lenient_corpus();
    let chain = numbered(20_000, |number| format!("p{number} = p{}\n", number + 1));
    folder.write(
        "schema.rnc",
        format!("start = p0\n{chain}p20000 = element a {{ empty }}"),
    );
    assert_refused(&folder, "schema/limit", "schema-depth");
}

#[test]
fn expression_depth() {
    let folder = lenient_corpus();
    folder.write("rules.sch", rules("a", &deep_expression(100_000)));
    assert_refused(&folder, "schema/limit", "expression-depth");
    folder.write("rules.sch", rules("a", &deep_expression(100)));
    assert_passes(&folder);
    set_limit(&folder, "expression-depth", 50);
    assert_refused(&folder, "schema/limit", "expression-depth");
}

#[test]
fn expression_depth_in_a_pattern() {
    let folder = lenient_corpus();
    folder.write("schema.rnc", with_pattern(&nested("(", "x?", ")", 100_000)));
    assert_refused(&folder, "schema/limit", "expression-depth");
}

#[test]
fn expression_depth_in_corpus_toml() {
    let folder = lenient_corpus();
    let rule = |levels| {
        format!(
            "{CONFIG}[[collection.identity]]\nselect = \"{}\"\n",
            deep_expression(levels)
        )
    };
    folder.write("corpus.toml", rule(100_000));
    check(&folder)
        .exits(2)
        .says("corpus.toml:8")
        .says("limit `expression-depth` = 500");
    folder.write("corpus.toml", rule(100));
    assert_passes(&folder);
    set_limit(&folder, "expression-depth", 50);
    check(&folder)
        .exits(2)
        .says("limit `expression-depth` = 50");
}

fn counting_to(end: usize) -> String {
    let test = format!("every $i in 1 to {end}, $j in 1 to {end} satisfies $i + $j gt 1");
    rules("a", &test)
}

#[test]
fn xpath_steps() {
    let folder = lenient_corpus();
    folder.write("rules.sch", counting_to(200));
    assert_passes(&folder);
    set_limit(&folder, "xpath-steps", 10_000);
    assert_refused(&folder, "schematron/limit", "xpath-steps");
}

#[test]
#[ignore = "slow"]
fn a_rule_that_would_run_for_hours() {
    let folder = lenient_corpus();
    folder.write("rules.sch", counting_to(1_000_000));
    assert_refused(&folder, "schematron/limit", "xpath-steps");
}

#[test]
fn a_rule_that_would_fill_the_memory() {
    let folder = lenient_corpus();
    let doubling = numbered(40, |number| {
        format!(
            "for $s{} in concat($s{number}, $s{number}) return ",
            number + 1
        )
    });
    let test = format!("for $s0 in name() return {doubling} string-length($s40) gt 0");
    folder.write("rules.sch", rules("a", &test));
    assert_refused(&folder, "schematron/limit", "xpath-steps");
}

#[test]
fn regex_size() {
    let folder = lenient_corpus();
    folder.write(DOCUMENT, format!("<a>{}</a>", "x".repeat(2000)));
    folder.write("schema.rnc", with_pattern("(((x{1000}){1000}){1000})?"));
    assert_refused(&folder, "relaxng/limit", "regex-size");
    folder.write("schema.rnc", with_pattern("(x{100}){20}"));
    assert_passes(&folder);
    set_limit(&folder, "regex-size", 1000);
    assert_refused(&folder, "relaxng/limit", "regex-size");
}

#[test]
fn regex_size_in_a_rule() {
    let folder = lenient_corpus();
    folder.write(DOCUMENT, "<a pattern='((x{1000}){1000}){1000}'/>");
    folder.write("rules.sch", rules("a", "matches('x', @pattern)"));
    assert_refused(&folder, "schematron/limit", "regex-size");
}

#[test]
fn a_grammar_with_too_many_children_gets_no_handbook() {
    let folder = lenient_corpus();
    let elements = numbered(1001, |it| format!("any |= element e{it} {{ any* }}\n"));
    folder.write("large.rnc", format!("start = any\n{elements}"));
    let arguments = ["schema", "compile", "large.rnc", "--html", "large.html"];
    folder
        .corpus(&arguments)
        .exits(2)
        .says("at most 1000000 pairs of an element and a child");
}
