//! ODDs whose grammars RELAX NG does not allow.

use std::sync::Arc;

use corpus_xml::Limits;

use crate::support::{MODULES, changing, compile, error, odd, summary, with_attributes};

/// The faults of the written grammar, which must be those of the grammar that checks documents.
fn faults(changes: &[&str]) -> Vec<String> {
    let limits = Limits::default();
    let schemas = compile(
        &changing(&format!("\n{}", changes.join("\n"))),
        &[],
        &limits,
    )
    .unwrap();
    let faults = schemas.faults(&limits);
    let loaded = schemas.provenance.load(Arc::new(schemas.grammar), &limits);
    assert_eq!(loaded.err().unwrap_or_default(), faults);
    faults.iter().map(summary).collect()
}

#[test]
fn each_cause_is_reported_at_its_line() {
    let found = faults(&[
        "<elementSpec ident='head' mode='change'><content><sequence preserveOrder='false'><textNode/><macroRef key='macro.phrases'/></sequence></content></elementSpec>",
        "<elementSpec ident='rs' mode='change'><content><dataRef name='integer'/><elementRef key='hi'/></content></elementSpec>",
        &with_attributes(
            "name",
            "<attDef ident='own'><datatype><dataRef name='token' restriction='('/></datatype></attDef>",
        ),
        &with_attributes("hi", "<attDef ident='own'><altIdent>n</altIdent></attDef>"),
    ]);
    let expected = [
        "3 schema/invalid: <head> cannot be written in RELAX NG: text occurs in two parts",
        "4 schema/invalid: <rs> cannot be written in RELAX NG: an element must not contain data",
        "5 schema/invalid: the pattern cannot be used",
        "6 schema/invalid: @n of <hi> cannot be written in RELAX NG: the attribute n is declared twice",
    ];
    assert_eq!(found.len(), expected.len(), "{found:#?}");
    assert!(
        found
            .iter()
            .zip(expected)
            .all(|(it, start)| it.starts_with(start)),
        "{found:#?}"
    );
}

#[test]
fn a_fault_in_the_source_is_put_at_the_change_that_causes_it() {
    let harmless = "<classSpec ident='att.global' type='atts' mode='change'><attList><attDef ident='own'/></attList></classSpec>";
    for cause in [
        "<macroSpec ident='macro.phrases' mode='change'><content><dataRef name='int'/><textNode/></content></macroSpec>",
        "<dataSpec ident='teidata.word' mode='change'><content><elementRef key='head'/></content></dataSpec>",
        "<macroSpec ident='macro.phrases' mode='change'><content><classRef key='att.global'/></content></macroSpec>",
    ] {
        let found = faults(&[harmless, cause]);
        assert!(
            found.len() == 1 && found[0].starts_with("4 schema/invalid"),
            "{found:#?}"
        );
    }
}

#[test]
fn a_block_that_jing_does_not_know_is_a_fault_of_the_file_alone() {
    let limits = Limits::default();
    let restricted = |block| {
        let attribute = format!(
            "<attDef ident='own'><datatype>\n<dataRef name='token' restriction='[a\\p{{Is{block}}}]'/></datatype></attDef>"
        );
        compile(&changing(&with_attributes("p", &attribute)), &[], &limits).unwrap()
    };
    assert_eq!(restricted("GreekExtended").faults(&limits), []);
    let schemas = restricted("Coptic");
    assert!(
        summary(&schemas.faults(&limits)[0]).starts_with(
            "3 schema/invalid: Jing and oXygen do not know the Unicode block \"Coptic\""
        )
    );
    assert!(
        schemas
            .provenance
            .load(Arc::new(schemas.grammar), &limits)
            .is_ok()
    );
}

#[test]
fn a_prefix_must_be_a_name() {
    assert!(
        error(&odd("prefix='tei:'", MODULES), &[]).starts_with("1 schema/invalid: @prefix must be")
    );
}
