//! Schemas and documents that would take too much.

use corpus_finding::Finding;
use corpus_xml::Limits;

use crate::Setup;

fn assert_only(findings: &[Finding], code: &str, part: &str) {
    assert!(
        matches!(findings, [only] if only.code().name() == code && only.full_message().contains(part)),
        "{findings:?}"
    );
}

/// A rule that extends a chain of abstract rules, each of which extends the next `width` times.
fn chain(length: usize, width: usize) -> Setup {
    let link = |index| {
        format!(
            "<rule abstract='true' id='r{index}'>{}</rule>",
            format!("<extends rule='r{}'/>", index + 1).repeat(width)
        )
    };
    let links: String = (0..length).map(link).collect();
    Setup::new(&format!(
        "<pattern>{links}<rule abstract='true' id='r{length}'/><rule context='a'><extends rule='r0'/></rule></pattern>"
    ))
}

#[test]
fn loops_are_refused() {
    assert_only(
        &Setup::new("<include href='rules.sch'/>").load().problems,
        "schema/invalid",
        "leads back to itself",
    );
    let looping = Setup::new(
        "<pattern><rule abstract='true' id='r'><extends rule='r'/></rule><rule context='a'><extends rule='r'/></rule></pattern>",
    );
    assert_only(
        &looping.load().problems,
        "schema/invalid",
        "leads back to itself",
    );
}

#[test]
fn deep_and_multiplying_schemas_are_refused() {
    let limits = Limits {
        schema_depth: 10,
        ..Limits::default()
    };
    assert_eq!(
        Setup {
            limits: limits.clone(),
            ..chain(9, 1)
        }
        .load()
        .problems,
        []
    );
    assert_only(
        &Setup {
            limits,
            ..chain(10, 1)
        }
        .load()
        .problems,
        "schema/limit",
        "`schema-depth` = 10",
    );
    assert_only(
        &chain(60, 2).load().problems,
        "schema/limit",
        "`schematron-size`",
    );
}

#[test]
fn a_long_chain_of_variables_is_refused() {
    let variables: String = (1..40)
        .map(|index| format!("<let name='v{index}' value='$v{} + 1'/>", index - 1))
        .collect();
    let setup = Setup::of_rule("a", &format!("<let name='v0' value='@n'/>{variables}"));
    let limits = Limits {
        expression_depth: 30,
        ..Limits::default()
    };
    assert_only(
        &Setup { limits, ..setup }.load().problems,
        "schema/limit",
        "`expression-depth` = 30",
    );
}

#[test]
fn an_endless_rule_ends_the_run_even_in_a_context() {
    for (context, test) in [
        ("*", "count(1 to 10000000000)"),
        ("*[count(1 to 10000000000) > 0]", "1"),
    ] {
        let outcome =
            Setup::of_rule(context, &format!("<assert test='{test}'/>")).run("<a><b/></a>");
        assert_only(&outcome.findings, "schematron/limit", "`xpath-steps`");
    }
}

#[test]
fn findings_past_the_limit_are_an_error_even_if_they_are_warnings() {
    let run = |count| {
        let limits = Limits {
            findings_per_file: 3,
            ..Limits::default()
        };
        Setup {
            limits,
            ..Setup::of_rule("b", "<report test='1' role='warn'/>")
        }
        .run(&format!("<a>{}</a>", "<b/>".repeat(count)))
        .findings
    };
    assert_eq!(run(3).len(), 3);
    let findings = run(50);
    assert_only(
        &findings[3..],
        "schematron/limit",
        "`findings-per-file` = 3",
    );
    assert_eq!(findings[3].severity, corpus_xml::Severity::Error);
}

/// Each `xsl:number` is compared with the XPath that defines it, from the first line on and from the last.
#[test]
fn numbering_all_lines_of_a_poem_takes_few_steps() {
    let stanza = |lines: usize| format!("<lg><head/>{}</lg>", "<l n='x'/><pb/>".repeat(lines));
    let poem = format!("<poem>{}{}{}</poem>", stanza(1500), stanza(3), stanza(1500));
    for (attributes, definition) in [
        ("", "count(preceding-sibling::l) + 1"),
        ("count='l | head'", "count(preceding-sibling::l) + 2"),
        ("level='any'", "count(preceding::l) + 1"),
        (
            "level='any' count='pb | l' from='lg'",
            "2 * count(preceding-sibling::l) + 1",
        ),
        (
            "level='multiple' count='lg | l'",
            "concat(count(../preceding-sibling::lg) + 1, '.', count(preceding-sibling::l) + 1)",
        ),
    ] {
        for lines in ["//l", "reverse(//l)"] {
            let mut setup = Setup::new(&format!(
                r#"<ns prefix='f' uri='urn:f'/>
                <xsl:function name='f:number'>
                  <xsl:param name='line'/><xsl:number select='$line' {attributes}/>
                </xsl:function>
                <pattern><rule context='poem'><report test='true()'>
                  <value-of select="count({lines}[f:number(.) = string({definition})])"/>
                </report></rule></pattern>"#
            ));
            // To count from the start for each line would take more than 20 million.
            setup.limits.xpath_steps = 6_000_000;
            assert_eq!(setup.messages(&poem), ["3003"], "{attributes} on {lines}");
        }
    }
}

#[test]
fn a_count_that_depends_on_a_variable_is_not_used_again() {
    let setup = Setup::of_rule(
        "l[position() > 98]",
        "<let name='kind' value='@kind'/>
        <report test='true()'><xsl:number count='l[@kind = $kind]'/></report>",
    );
    let lines = "<l kind='a'/><l kind='a'/><l kind='a'/><l kind='b'/>".repeat(25);
    assert_eq!(setup.messages(&format!("<lg>{lines}</lg>")), ["75", "25"]);
}
