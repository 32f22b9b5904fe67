//! No setting makes an unchecked document count as checked or ready, or gets its edit past the gate.

use corpus_checks::Selection;
use corpus_config::Block;

use crate::support::{DONE, DRAFT, Files, NOW, brief, document};

const A: &str = "docs/a.xml";
const SCHEMATRON: &str = r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
<pattern><rule context="*[@n]"><assert test="number(@n) = xs:integer(@n)">Whole</assert></rule></pattern></schema>"#;

fn finished() -> Files {
    let files =
        Files::new()
            .with("s.sch", SCHEMATRON)
            .edit("corpus.toml", "amend = \"update\"", "");
    files.with(A, &document("a", DONE, "<p>text</p>"))
}

/// The document names these schemas itself.
fn naming(schemas: &[&str]) -> Files {
    let lines = schemas
        .iter()
        .map(|name| format!("<?xml-model href=\"../{name}\"?>"));
    let files = finished().edit("corpus.toml", "schemas = [\"s.rnc\"]", "");
    files.edit(A, "<TEI", &format!("{}<TEI", String::from_iter(lines)))
}

/// Each way to lower `code`.
fn lowered(files: &Files, code: &str) -> Vec<Files> {
    let family = code.split('/').next().unwrap();
    let each = [code, family]
        .map(|key| ["warning", "info", "off"].map(|level| format!("{key:?} = {level:?}")));
    each.as_flattened()
        .iter()
        .map(|line| files.severity(line))
        .collect()
}

fn objections_to_an_edit(files: &Files) -> String {
    let (verdict, period) = files.edit(A, "text", "other").after(&[files], None);
    assert_eq!(
        brief(&period.errors_brought),
        "",
        "an old cause is not brought"
    );
    let objections = verdict.objections(Block::New);
    Vec::from_iter(objections.iter().map(|finding| finding.code_name())).join(", ")
}

#[test]
fn an_unchecked_document_stays_unchecked() {
    let deep = format!("{}{}", "<div>".repeat(1100), "</div>".repeat(1100));
    let with_rules = finished().edit("corpus.toml", "\"s.rnc\"", "\"s.rnc\", \"s.sch\"");
    let broken_beside_rules = with_rules.with("s.rnc", "start = ");
    // The code, the files, and whether an edit is refused.
    for (code, files, is_refused) in [
        ("schema/unavailable", finished().without("s.rnc"), true),
        ("schema/invalid", broken_beside_rules, true),
        ("schema/unavailable", naming(&["gone.rnc", "s.sch"]), true),
        ("schema/unsupported", naming(&["s.nvdl"]), true),
        (
            "xml/limit",
            finished().edit(A, "</TEI>", &format!("{deep}</TEI>")),
            true,
        ),
        (
            "xml/mismatched-tag",
            finished().edit(A, "</p>", "</q>"),
            true,
        ),
        (
            "xml/no-namespace",
            finished().edit(A, "xmlns=", "xmlns:other="),
            true,
        ),
        ("schema/unavailable", naming(&["s.rnc", "gone.sch"]), false),
        ("schema/none", naming(&[]), false),
        (
            "schematron/evaluation",
            with_rules.edit(A, "<p>", "<p n='x'>"),
            false,
        ),
    ] {
        for files in lowered(&files, code) {
            let status = &files.evaluate().status().documents[0];
            let rules = files.text("corpus.toml");
            assert_eq!(
                (status.unchecked, status.ready),
                (true, false),
                "{code} under {rules}"
            );
            let expected = if is_refused { code } else { "" };
            assert_eq!(objections_to_an_edit(&files), expected, "under {rules}");
        }
    }
}

#[test]
fn a_checked_document_is_ready_when_its_errors_are_lowered() {
    for files in lowered(
        &finished().edit(A, "</p>", "</p><x/>"),
        "relaxng/element-not-allowed",
    ) {
        let status = &files.evaluate().status().documents[0];
        assert_eq!((status.unchecked, status.ready), (false, true));
    }
}

#[test]
fn a_malformed_document_fails_and_is_not_also_unchecked() {
    let status = &finished()
        .edit(A, "</p>", "</q>")
        .evaluate()
        .status()
        .documents[0];
    assert_eq!((status.errors, status.unchecked), (1, false));
}

#[test]
fn no_setting_lets_a_document_drop_its_grammar_or_come_without_one() {
    for old in lowered(&naming(&["s.rnc"]), "schema/none") {
        let dropped = old.edit(A, "<?xml-model href=\"../s.rnc\"?>", "");
        for (new, path) in [(dropped, A), (old.draft("b", "<x/>"), "docs/b.xml")] {
            let (verdict, _) = new.after(&[&old], None);
            assert_eq!(
                brief(verdict.objections(Block::New)),
                format!("{path}:1 schema/none")
            );
        }
    }
}

#[test]
fn an_edit_to_a_file_that_an_unchecked_document_includes_is_refused() {
    let old = naming(&["gone.rnc"])
        .edit(A, "<p>", "<xi:include href='../part.xml'/><p>")
        .with("part.xml", "<p/>");
    let (verdict, _) = old.with("part.xml", "<x/>").after(&[&old], None);
    assert_eq!(
        brief(verdict.objections(Block::New)),
        "docs/a.xml:1 schema/unavailable"
    );
}

#[test]
fn a_result_is_reused_only_while_the_clock_gives_the_same() {
    const YEAR: i64 = 365 * 86_400;
    let files = Files::new().with(A, &document("a", &DRAFT.replace("2024-01", "2025-06"), ""));
    let mut prior = Default::default();
    for (now, findings) in [(NOW, 1), (NOW + YEAR, 0), (NOW, 1)] {
        let evaluation = files
            .checker_at(now)
            .evaluate(&Selection::default(), &prior, &|_, _| ())
            .unwrap();
        assert_eq!(evaluation.findings().len(), findings);
        assert!(evaluation.holds_at(now) && evaluation.holds_at(NOW) == (now == NOW));
        prior = evaluation.to_prior();
    }
}

#[test]
fn an_assertion_of_an_xsd_may_read_the_clock() {
    const YEAR: i64 = 365 * 86_400;
    let schema = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a"><complexType>
        <attribute name="when" type="date"/><assert test="@when lt current-date()"/>
        </complexType></element></schema>"#;
    let rules = "[[collection]]\nname = 'docs'\nfiles = ['docs/*.xml']\nschemas = ['s.xsd']";
    let files = Files::new()
        .with("corpus.toml", rules)
        .with("s.xsd", schema)
        .with(A, "<a when='2025-06-01'/>");
    let mut prior = Default::default();
    for (now, findings) in [(NOW, 1), (NOW + YEAR, 0)] {
        let evaluation = files
            .checker_at(now)
            .evaluate(&Selection::default(), &prior, &|_, _| ())
            .unwrap();
        assert_eq!(evaluation.findings().len(), findings);
        prior = evaluation.to_prior();
    }
}
