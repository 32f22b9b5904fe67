//! The deepest input that a limit admits overflows no stack, at its default or at its highest.

use super::documents::{entity_chain, include_chain};
use super::schemas::{deep_compact_grammar, deep_expression, with_pattern};
use super::*;

/// Each depth limit with its default and the highest value that `server.toml` may give it.
pub(super) const DEPTHS: [(&str, usize, usize); 5] = [
    ("element-depth", 1000, 4000),
    ("entity-depth", 40, 200),
    ("xinclude-depth", 40, 200),
    ("schema-depth", 1000, 2000),
    ("expression-depth", 500, 1000),
];

/// Runs `test` with all depth limits at their defaults and then at their highest, and gives it that of `name`.
fn at_both_ends(name: &str, test: impl Fn(&Folder, usize)) {
    let &(_, default, highest) = DEPTHS.iter().find(|depth| depth.0 == name).unwrap();
    test(&lenient_corpus(), default);
    let folder = lenient_corpus();
    let settings = DEPTHS.map(|(name, _, highest)| format!("{name} = {highest}\n"));
    folder.write(SERVER_FILE, format!("[limits]\n{}", settings.concat()));
    test(&folder, highest);
}

/// Finds the deepest form that passes. A level may count several times, and no depth may crash.
#[track_caller]
fn assert_deepest_passes(folder: &Folder, name: &str, limit: usize, write: impl Fn(usize)) {
    let (mut passing, mut refused) = (0, limit + 2);
    while refused - passing > 1 {
        let levels = (passing + refused) / 2;
        write(levels);
        let run = check(folder);
        if run.code == 0 {
            passing = levels;
        } else {
            run.exits(1).says(&format!("limit `{name}` = {limit}"));
            refused = levels;
        }
    }
    assert!(
        (limit / 5..=limit).contains(&passing),
        "{passing} levels pass"
    );
}

#[test]
fn elements_under_every_kind_of_check() {
    at_both_ends("element-depth", |folder, limit| {
        let more = "[[collection.identity]]\nselect = \"//@xml:id\"\nunique = true\n[[collection.pointer]]\nselect = \"//@ref\"\n";
        folder
            .write("corpus.toml", format!("{CONFIG}{more}"))
            .write(
                "schema.rnc",
                "start = a\na = element a { attribute * { text }*, a? }",
            )
            .write(
                "rules.sch",
                rules("/a", "deep-equal(., .) and string(.) = 'x'"),
            )
            .write(
                DOCUMENT,
                nested("<a>", "<b xml:id='b' ref='#c'/>", "</a>", limit - 1),
            );
        let expected = [
            "schematron/assert",
            "relaxng/element-not-allowed",
            "pointer/dangling",
        ];
        assert_eq!(
            check(folder).exits(1).findings(),
            expected.map(|code| format!("{DOCUMENT}:1 {code}"))
        );
    });
}

#[test]
fn entities_within_includes() {
    at_both_ends("xinclude-depth", |folder, limit| {
        include_chain(folder, limit, 1, &entity_chain(limit, 1));
        assert_passes(folder);
    });
}

#[test]
fn a_compact_grammar() {
    at_both_ends("schema-depth", |folder, limit| {
        assert_deepest_passes(folder, "schema-depth", limit, |levels| {
            folder.write("schema.rnc", deep_compact_grammar(levels));
        });
    });
}

#[test]
fn patterns_within_one_element() {
    at_both_ends("schema-depth", |folder, limit| {
        folder.write(DOCUMENT, "<a><b/><b/></a>");
        assert_deepest_passes(folder, "schema-depth", limit, |levels| {
            let content = nested(
                "(element c { empty } | (",
                "element b { empty }",
                ", text)*)",
                levels,
            );
            folder.write("schema.rnc", format!("start = element a {{ {content} }}"));
        });
    });
}

#[test]
fn groups_of_an_xsd() {
    at_both_ends("schema-depth", |folder, limit| {
        folder
            .edit("corpus.toml", "schema.rnc", "schema.xsd")
            .write(DOCUMENT, "<a><b/></a>");
        assert_deepest_passes(folder, "schema-depth", limit, |levels| {
            let groups = numbered(levels, |number| {
                let next = format!("<xs:group ref='g{}' maxOccurs='2'/>", number + 1);
                format!(
                    "<xs:group name='g{number}'><xs:choice><xs:element name='c'/>{next}</xs:choice></xs:group>"
                )
            });
            let last = format!(
                "<xs:group name='g{levels}'><xs:choice><xs:element name='b'/></xs:choice></xs:group>"
            );
            let body = groups + &last + &xsd::root("<xs:group ref='g0'/>");
            folder.write("schema.xsd", xsd::schema(&body));
        });
    });
}

#[test]
fn an_expression() {
    at_both_ends("expression-depth", |folder, limit| {
        let predicates = |levels| nested("self::a[", "1", "]", levels);
        for form in [&deep_expression as &dyn Fn(usize) -> String, &predicates] {
            assert_deepest_passes(folder, "expression-depth", limit, |levels| {
                folder.write("rules.sch", rules("a", &form(levels)));
            });
        }
    });
}

#[test]
fn a_regular_expression() {
    at_both_ends("expression-depth", |folder, limit| {
        folder.write(DOCUMENT, "<a>y</a>");
        assert_deepest_passes(folder, "expression-depth", limit, |levels| {
            folder.write(
                "schema.rnc",
                with_pattern(&nested("(y|z", "x", ")?", levels)),
            );
        });
    });
}

#[test]
fn long_flat_chains_are_not_deep() {
    let folder = lenient_corpus();
    let choices = numbered(5000, |number| format!("element e{number} {{ empty }} | "));
    folder
        .write(
            "schema.rnc",
            format!("start = {choices}element a {{ empty }}"),
        )
        .write(
            "rules.sch",
            rules("a", &format!("{}true()", "@n or ".repeat(5000))),
        );
    assert_passes(&folder);
}
