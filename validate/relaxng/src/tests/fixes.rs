use corpus_xml::SourceText;

use super::*;

const SCHEMA: &str = r#"
default namespace = "urn:t"
namespace o = "urn:o"
start = element a { common, (element persName { common, text } | element o:note { empty }
  | element ab { empty } | element aB { empty } | element kind { "prose" | "verse" })* }
common = attribute rend { "high" | "a&b's" | "low" | "LOW" }?, attribute o:link { text }?,
  attribute hands { list { ("main" | "later" | "two words")+ } }?,
  attribute exact { string "high" }?,
  attribute id { xsd:ID }?, attribute to { xsd:IDREFS }?
"#;

fn document(content: &str) -> String {
    let entities = "<!ENTITY h 'High'><!ENTITY p '<persname/>'>";
    format!("<!DOCTYPE a [{entities}]><a xmlns='urn:t' xmlns:t='urn:t' id='poem1'>{content}</a>")
}

fn only_finding(content: &str) -> Finding {
    let mut findings = check(&mut validator(SCHEMA), &document(content));
    assert_eq!(findings.len(), 1, "{content}: {findings:#?}");
    findings.remove(0)
}

#[test]
fn a_fix_removes_its_finding() {
    for (wrong, right, is_safe) in [
        (
            "<!--𝄞--><persname>é\r\n</persname >",
            "<!--𝄞--><persName>é\r\n</persName >",
            true,
        ),
        ("<t:persname/>", "<t:persName/>", true),
        ("<persNam/>", "<persName/>", false),
        ("<AB/>", "<aB/>", false),
        (
            "<nota xmlns:x='urn:o'/>",
            "<x:note xmlns:x='urn:o'/>",
            false,
        ),
        ("<persName Rend='high'/>", "<persName rend='high'/>", true),
        (
            "<persName link='' xmlns:x='urn:o'/>",
            "<persName x:link='' xmlns:x='urn:o'/>",
            false,
        ),
        (
            "<persName rend=' High '/>",
            "<persName rend=' high '/>",
            true,
        ),
        ("<persName rend='Low'/>", "<persName rend='low'/>", false),
        (
            "<persName rend='a&amp;bs'/>",
            "<persName rend='a&amp;b&apos;s'/>",
            false,
        ),
        (
            "<persName hands='main l&#97;tr main'/>",
            "<persName hands='main later main'/>",
            false,
        ),
        ("<kind> Prose </kind>", "<kind> prose </kind>", false),
        (
            "<persName to='poem1 Poem1'/>",
            "<persName to='poem1 poem1'/>",
            false,
        ),
    ] {
        let finding = only_finding(wrong);
        let [fix] = finding.fixes() else {
            panic!("{finding:?}")
        };
        let mut text = document(wrong);
        let source = SourceText::new("", text.clone());
        for edit in fix.edits.iter().rev() {
            text.replace_range(source.bytes(edit.range).unwrap(), &edit.text);
        }
        assert_eq!((&text, fix.safe), (&document(right), is_safe));
        assert_eq!(fix.edits[0].text, finding.suggestion().unwrap().text);
        assert_eq!(check(&mut validator(SCHEMA), &text), []);
    }
}

#[test]
fn what_is_not_written_out_has_a_suggestion_but_no_fix() {
    for content in [
        "&p;",
        "<persName rend='&h;'/>",
        "<kind>Pr<![CDATA[ose]]></kind>",
    ] {
        let finding = only_finding(content);
        assert!(
            finding.suggestion().is_some() && finding.fixes().is_empty(),
            "{finding:?}"
        );
    }
    let defaulted = check(
        &mut validator("element a { attribute n { text }? }"),
        "<!DOCTYPE a [<!ATTLIST a N CDATA '1'>]><a/>",
    );
    assert!(defaulted[0].suggestion().is_some() && defaulted[0].fixes().is_empty());
}

#[test]
fn nothing_is_suggested_that_would_still_be_wrong() {
    for (content, words) in [
        ("<persName Rend='high' rend='low'/>", "already has @rend"),
        ("<nota/>", "the schema has <note> in the namespace urn:o"),
        (
            "<persName link=''/>",
            "@link needs a prefix for the namespace urn:o",
        ),
        ("<persName hands='twowords'/>", "expected"),
        ("<persName exact=' hihg'/>", "expected"),
        ("<persName to='poem2'/>", "no element has that identifier"),
    ] {
        let finding = only_finding(content);
        assert!(
            finding.suggestion().is_none() && finding.fixes().is_empty(),
            "{finding:?}"
        );
        assert!(finding.message.contains(words), "{finding}");
    }
}

#[test]
fn a_repeated_typo_gets_the_prefix_of_each_place() {
    let text = document("<ab/><nota xmlns:x='urn:o'/><nota xmlns:y='urn:o'/>");
    let findings = check(&mut validator(SCHEMA), &text);
    let suggested: Vec<_> = findings
        .iter()
        .map(|finding| finding.suggestion().unwrap().shown())
        .collect();
    assert_eq!(suggested, ["<x:note>", "<y:note>"]);
}

#[test]
fn two_safe_fixes_never_repeat_an_attribute() {
    let findings = check(
        &mut validator(SCHEMA),
        &document("<persName Rend='high' REND='low'/>"),
    );
    let fixes: Vec<_> = findings
        .iter()
        .flat_map(Finding::fixes)
        .map(|fix| fix.safe)
        .collect();
    assert_eq!(fixes, [false, false]);
}
