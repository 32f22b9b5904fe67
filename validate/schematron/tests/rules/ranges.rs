//! What findings underline, and the rule that they name.

use corpus_finding::TextRange;
use corpus_xml::SourceText;

use super::*;

fn underlined(text: &str, range: TextRange) -> String {
    SourceText::new("", text.to_owned())
        .slice(range)
        .unwrap()
        .to_owned()
}

#[test]
fn a_finding_underlines_its_context_node() {
    let text = "<doc><x:p xmlns:x='urn:x' n='𝄞'>\r\n some é </x:p></doc>";
    for (context, subject) in [
        ("*:p", "x:p"),
        ("@n", "n='𝄞'"),
        ("text()", "some é"),
        ("/", "doc"),
    ] {
        let findings = Setup::of_rule(context, "<report test='true()'>m</report>")
            .run(text)
            .findings;
        assert_eq!(underlined(text, findings[0].range()), subject);
    }
}

#[test]
fn the_nearest_id_names_the_rule() {
    let validation = Setup::new(
        "<pattern id='pattern'>
           <rule context='a' id='rule'>
             <assert test='false()' id='assertion'/><assert test='false()'/>
             <assert test='error()' id='failing'/><assert test='(' id='broken'/><assert/>
             <assert test=\"doc('gone.xml')\" id='reading'/>
           </rule>
           <rule context='b'><assert test='false()'/></rule>
         </pattern>
         <pattern><rule context='b'><assert test='false()'/></rule></pattern>",
    )
    .run("<a><b/></a>");
    let rules = |findings: &[Finding]| {
        let ids: Vec<_> = findings
            .iter()
            .map(|finding| finding.rule().unwrap_or("-"))
            .collect();
        ids.join(" ")
    };
    assert_eq!(
        rules(&validation.findings),
        "assertion rule failing pattern -"
    );
    assert_eq!(rules(&validation.problems), "broken rule reading");
}

#[test]
fn a_problem_underlines_the_value_that_is_wrong() {
    for (content, wrong, words) in [
        (
            "<assert id='a' test=' 1 + cuont(*) '/>",
            "1 + cuont(*)",
            "; did you mean `count()`?",
        ),
        ("<extends rule='gone'/>", "gone", "no abstract rule"),
        (
            "<include href='/home/x/a.sch'/>",
            "/home/x/a.sch",
            " /home/x/a.sch ",
        ),
        (
            "<assert test=\"doc('file:/home/x/a.xml')\"/>",
            "doc('file:/home/x/a.xml')",
            "read file:/home/x/a.xml:",
        ),
    ] {
        let schema = format!(
            "<schema {NAMESPACES}><pattern><rule context='a'>{content}</rule></pattern></schema>"
        );
        let problem = Setup::of_text(&schema).run("<a/>").problems.remove(0);
        assert_eq!(underlined(&schema, problem.range()), wrong);
        assert!(problem.full_message().contains(words), "{problem}");
    }
}
