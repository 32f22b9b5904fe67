//! Functions and stylesheets as part of a schema. What instructions give is in `saxon.txt`.

use corpus_finding::Finding;
use corpus_xml::{Limits, Severity};

use crate::{Setup, codes_and_lines, messages};

/// A schema with these declarations, whose one rule has this content.
fn schema(declarations: &str, rule: &str) -> Setup {
    Setup::new(&format!(
        "<ns prefix='f' uri='urn:f'/>{declarations}<pattern><rule context='a'>{rule}</rule></pattern>"
    ))
}

fn with_stylesheet(setup: Setup, name: &str, content: &str) -> Setup {
    let start = "<xsl:stylesheet version='2.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:f='urn:f'>";
    setup.with_file(name, &format!("{start}{content}</xsl:stylesheet>"))
}

fn showing(select: &str) -> String {
    format!("<report test='1'><value-of select=\"{select}\"/></report>")
}

fn places(findings: &[Finding]) -> Vec<String> {
    let place = |it: &Finding| format!("{}:{}", it.place.path, it.place.line);
    findings.iter().map(place).collect()
}

/// As the threads that check documents have it.
fn with_full_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let builder = std::thread::Builder::new().stack_size(64 << 20);
    std::thread::scope(|scope| builder.spawn_scoped(scope, work).unwrap().join().unwrap())
}

const LIBRARY: &str = "
    <xsl:function name='f:good'>good</xsl:function>
    <xsl:function name='f:indirect'><xsl:sequence select='f:bad()'/></xsl:function>
    <xsl:function name='f:bad'><xsl:apply-templates/></xsl:function>
    <xsl:variable name='map' select='map { }'/>
    <xsl:key name='odd' match='b' use='unknown()'/>
    <xsl:template match='b'><xsl:result-document/></xsl:template>";

fn using_library(rule: &str) -> Setup {
    let setup = schema("<xsl:include href='library.xsl'/>", rule);
    with_stylesheet(setup, "library.xsl", LIBRARY)
}

#[test]
fn a_fault_of_a_stylesheet_counts_only_if_a_rule_can_reach_it() {
    assert_eq!(
        using_library(&showing("f:good()")).messages("<a/>"),
        ["good"]
    );
    for (test, line, named) in [
        ("f:indirect()", 4, "<xsl:apply-templates>"),
        ("$map", 5, "a map"),
        ("b and key('odd', 1)", 6, "unknown()"),
    ] {
        let rule = format!(
            "<report test=\"{test}\">hidden</report>{}",
            showing("f:good()")
        );
        let outcome = using_library(&rule).run("<a/>");
        assert_eq!(
            places(&outcome.problems),
            [format!("file:///schema/library.xsl:{line}")]
        );
        assert_eq!(outcome.problems[0].code().name(), "schema/unsupported");
        assert!(outcome.problems[0].message.contains(named));
        assert_eq!(messages(&outcome.findings), ["good"]);
    }
}

#[test]
fn a_quick_fix_can_call_functions_and_is_left_out_for_a_faulty_one() {
    let fix = |id: &str| format!("<sqf:fix id='{id}'><sqf:add select='f:{id}()'/></sqf:fix>");
    let sqf = "xmlns:sqf='http://www.schematron-quickfix.com/validator/process'";
    let setup = using_library(&format!(
        "<report {sqf} test='1' sqf:fix='indirect good'/><sqf:fixes {sqf}>{}{}</sqf:fixes>",
        fix("indirect"),
        fix("good")
    ));
    let loaded = setup.load();
    let [left_out] = loaded.schema.left_out_fixes() else {
        panic!("one fix is left out");
    };
    assert_eq!(
        (left_out.id.as_str(), left_out.location.line),
        ("indirect", 4)
    );
    let outcome = setup.run("<a></a>");
    assert_eq!(outcome.problems, []);
    let fixes = outcome.findings[0].fixes();
    assert_eq!((fixes.len(), fixes[0].edits[0].text.as_str()), (1, "good"));
}

#[test]
fn an_error_in_a_function_names_it_and_points_at_its_instruction() {
    let functions = "
        <xsl:function name='f:outer'><xsl:param name='v'/><xsl:sequence select='f:inner($v)'/></xsl:function>
        <xsl:function name='f:inner'><xsl:param name='v' as='node()'/>
          <xsl:sequence select='xs:integer($v)'/></xsl:function>";
    for (test, start, line) in [
        (
            "f:outer(@n)",
            "in the function f:inner(), \"x\" is not a valid xs:integer",
            4,
        ),
        (
            "f:outer(1)",
            "in the function f:outer(), the parameter $v of f:inner() must be node(), not the xs:integer",
            2,
        ),
    ] {
        let outcome = schema(functions, &format!("<assert test='{test}'/>")).run("<a n='x'/>");
        let [finding] = &outcome.findings[..] else {
            panic!("{outcome:?}");
        };
        assert_eq!(finding.code().name(), "schematron/evaluation");
        assert!(finding.message.contains(start), "{}", finding.message);
        assert_eq!(finding.related.last().unwrap().line, line);
        assert_ne!(
            finding.related_ranges().last().unwrap().range,
            Default::default()
        );
    }
}

#[test]
fn a_stylesheet_that_cannot_be_used_is_reported_where_it_is_named() {
    for (content, code, place) in [
        (
            "\n<xsl:include href='absent.xsl'/>",
            "schema/unavailable",
            "a.xsl:2",
        ),
        (
            "\n<xsl:import href='rules.sch'/>",
            "schema/invalid",
            "a.xsl:2",
        ),
        ("<xsl:import href='b.xsl'/>", "schema/invalid", "b.xsl:3"),
        (
            "\n<xsl:strip-space elements='*'/>",
            "schema/unsupported",
            "a.xsl:2",
        ),
    ] {
        let setup = with_stylesheet(
            schema("<xsl:import href='a.xsl'/>", &showing("1")),
            "a.xsl",
            content,
        );
        let outcome =
            with_stylesheet(setup, "b.xsl", "\n\n<xsl:include href='a.xsl'/>").run("<a/>");
        assert_eq!(
            places(&outcome.problems),
            [format!("file:///schema/{place}")]
        );
        assert_eq!(outcome.problems[0].code().name(), code);
        assert_eq!(
            outcome.problems[0].is_error(),
            !content.contains("strip-space")
        );
        assert_eq!(messages(&outcome.findings), ["1"]);
    }
}

#[test]
fn stylesheets_that_import_one_another_many_times_are_read_once() {
    let mut setup = schema("<xsl:import href='0.xsl'/>", &showing("f:last()"));
    for number in 0..60 {
        let next = format!(
            "<xsl:import href='{0}.xsl'/><xsl:import href='{0}.xsl'/>",
            number + 1
        );
        setup = with_stylesheet(setup, &format!("{number}.xsl"), &next);
    }
    let last = "<xsl:function name='f:last'>last</xsl:function>";
    let setup = with_stylesheet(setup, "60.xsl", last);
    let shallow = Setup {
        files: setup.files.clone(),
        phase: None,
        limits: Limits {
            schema_depth: 30,
            ..Limits::default()
        },
    };
    assert_eq!(
        codes_and_lines(&shallow.load().problems)[0],
        ("schema/limit", 1)
    );
    assert_eq!(setup.messages("<a/>"), ["last"]);
}

#[test]
fn the_schema_and_its_stylesheets_see_each_others_names() {
    let declarations = "<xsl:import href='a.xsl'/><let name='mark' value=\"'!'\"/>
        <pattern><xsl:function name='f:name'><xsl:sequence select='name($root)'/></xsl:function></pattern>";
    let stylesheet =
        "<xsl:param name='mark' select=\"'?'\"/><xsl:variable name='root' select='/*'/>
        <xsl:function name='f:call'><xsl:value-of select='f:name(), $mark'/></xsl:function>";
    let setup = with_stylesheet(
        schema(declarations, &showing("f:call()")),
        "a.xsl",
        stylesheet,
    );
    assert_eq!(setup.messages("<a/>"), ["a !"]);
}

#[test]
fn variables_and_messages_have_the_same_instructions() {
    let rule = "<let name='own' value='@n'/>
        <let name='list'><xsl:for-each select='b'><xsl:sort select='.'/><i xmlns='' n='{$own}'><xsl:value-of select='.'/></i></xsl:for-each></let>
        <report test='$list/i'><xsl:for-each select='$list/i'><xsl:number format='a) '/><value-of select='., @n, $own'/>; </xsl:for-each></report>
        <report test='1'><xsl:variable name='n' select='count(b)'/><name/> has <value-of select='$n'/></report>";
    let found = schema("", rule).messages("<r><a n='1'><b>y</b><b>x</b></a><a n='2'/></r>");
    assert_eq!(found, ["a) x 1 1; b) y 1 1;", "a has 2", "a has 0"]);
}

#[test]
fn endless_recursion_meets_a_limit() {
    let nested = format!("{}f:f(){}", "1 + (".repeat(200), ")".repeat(200));
    let loops = format!(
        "{}<xsl:sequence select='f:f()'/>{}",
        "<xsl:for-each select='1'><e>".repeat(200),
        "</e></xsl:for-each>".repeat(200)
    );
    for body in [
        "<xsl:sequence select='f:f()'/>",
        "<xsl:sequence select='$global'/>",
        "<xsl:call-template name='t'/>",
        &format!("<xsl:sequence select='{nested}'/>"),
        &loops,
    ] {
        let declarations = format!(
            "<let name='global' value='f:f()'/><xsl:function name='f:f'>{body}</xsl:function>
            <xsl:template name='t'><e><xsl:call-template name='t'/></e></xsl:template>"
        );
        let outcome =
            with_full_stack(|| schema(&declarations, "<assert test='f:f()'/>").run("<a/>"));
        assert_eq!(
            codes_and_lines(&outcome.findings),
            [("schematron/limit", 1)]
        );
        assert!(outcome.findings[0].message.contains("`call-depth`"));
    }
}

#[test]
fn recursion_may_be_deep() {
    let sum = "<xsl:function name='f:sum'><xsl:param name='n'/><xsl:choose><xsl:when test='$n = 0'>0</xsl:when>
        <xsl:otherwise><xsl:sequence select='$n + f:sum($n - 1)'/></xsl:otherwise></xsl:choose></xsl:function>";
    let found = with_full_stack(|| schema(sum, &showing("f:sum(1400)")).messages("<a/>"));
    assert_eq!(found, ["980700"]);
}

#[test]
fn the_work_and_the_memory_of_functions_are_limited() {
    for (body, part) in [
        (
            "<xsl:sequence select='if ($n = 0) then 0 else f:f($n - 1, $v) + f:f($n - 1, $v)'/>",
            "too many steps",
        ),
        (
            "<xsl:variable name='two'><xsl:copy-of select='$v, $v'/></xsl:variable><xsl:sequence select='$two/* and f:f($n, $two)'/>",
            "too large",
        ),
        (
            "<xsl:variable name='two'><xsl:value-of select='$v, $v'/></xsl:variable><xsl:sequence select='f:f($n, string($two))'/>",
            "too large",
        ),
    ] {
        let function = format!(
            "<xsl:function name='f:f'><xsl:param name='n'/><xsl:param name='v'/>{body}</xsl:function>"
        );
        let limits = Limits {
            xpath_steps: 2_000_000,
            ..Limits::default()
        };
        let setup = Setup {
            limits,
            ..schema(&function, "<assert test='f:f(60, .)'/>")
        };
        let findings = with_full_stack(|| setup.run("<a>text</a>")).findings;
        assert_eq!(codes_and_lines(&findings), [("schematron/limit", 1)]);
        assert!(findings[0].message.contains(part), "{findings:?}");
    }
}

#[test]
fn a_missing_stylesheet_is_one_fault_and_the_other_rules_run() {
    let rule =
        "<report test='f:f()'>a</report><report test='$v'>b</report><report test='1'>c</report>";
    let outcome = schema("<xsl:import href='absent.xsl'/>", rule).run("<a/>");
    let codes: Vec<_> = outcome.problems.iter().map(|it| it.code().name()).collect();
    assert_eq!(codes, ["schema/unavailable"]);
    assert_eq!(messages(&outcome.findings), ["c"]);
}

#[test]
fn a_loop_holds_memory_only_while_it_runs() {
    let run = |body: &str| {
        let function =
            format!("<xsl:function name='f:f'><xsl:param name='list'/>{body}</xsl:function>");
        let limits = Limits {
            xpath_steps: 8_000_000,
            ..Limits::default()
        };
        let setup = Setup {
            limits,
            ..schema(&function, "<report test='f:f(1 to 200)'/>")
        };
        messages(&with_full_stack(|| setup.run("<a/>")).findings)
    };
    let side_by_side =
        "<xsl:for-each select='$list'><xsl:for-each select='reverse($list)'/></xsl:for-each>";
    assert!(run(side_by_side).is_empty());
    let nested = "<xsl:for-each select='$list'><xsl:sequence select='f:f($list)'/></xsl:for-each>";
    assert!(run(nested)[0].contains("too large"));
    let kept = "<xsl:for-each select='1 to 400'><xsl:variable name='v' select='$list ! (. + current())'/><xsl:sequence select='$v'/></xsl:for-each>";
    assert!(run(kept)[0].contains("too large"));
}

#[test]
fn text_that_is_only_read_is_not_kept() {
    let function = "<xsl:function name='f:f'><xsl:param name='v'/><xsl:variable name='t'><xsl:value-of select='$v'/>!</xsl:variable>
        <xsl:value-of select='$t'/></xsl:function>
        <xsl:function name='f:g' as='xs:string'><xsl:param name='s' as='xs:string'/><xsl:if test='$s'><xsl:sequence select='f:f($s)'/></xsl:if></xsl:function>";
    let rule =
        "<let name='v'><xsl:value-of select='f:f(@n)'/></let><assert test=\"f:g($v) = '1!!'\"/>";
    // A tree for each node would need 1 MB.
    let limits = Limits {
        xpath_steps: 2_000_000,
        ..Limits::default()
    };
    let document = format!("<r>{}</r>", "<a n='1'/>".repeat(1000));
    assert!(
        Setup {
            limits,
            ..schema(function, rule)
        }
        .messages(&document)
        .is_empty()
    );
}

#[test]
fn what_schxslt_accepts_is_accepted() {
    let setup = Setup::new(
        "<let name='late' value='0'/><pattern><rule abstract='true' id='r'><report test='$late'>extended</report></rule></pattern>
        <pattern><rule context='a'><extends rule='r'/><report test=\"key('k', $late)\">keyed</report>
        <let name='late' value='@n'/><xsl:key name='k' match='b' use='@n'/></rule></pattern>",
    );
    assert_eq!(
        setup.messages("<a n='1'><b n='1'/></a>"),
        ["extended", "keyed"]
    );
}

#[test]
fn a_pattern_without_its_abstract_pattern_is_a_warning() {
    let outcome = schema("<pattern is-a='absent'/>", &showing("1")).run("<a/>");
    assert_eq!(codes_and_lines(&outcome.problems), [("schema/invalid", 1)]);
    assert_eq!(outcome.problems[0].severity, Severity::Warning);
    assert_eq!(messages(&outcome.findings), ["1"]);
}

#[test]
fn severity_comes_before_the_role_and_that_before_the_message() {
    use Severity::{Error, Info, Warning};
    for (of_rule, own, message, expected) in [
        ("", "", " Warning: a", Warning),
        ("", "", "<value-of select=\"'Info'\"/>: a", Info),
        ("", "", "Warnings: a", Error),
        ("", "", "a Warning: b", Error),
        ("", "role='error'", "Warning: a", Error),
        ("", "role='dates'", "Warning: a", Warning),
        ("", "role=''", "Info: a", Info),
        ("", "role='dates'", "a", Error),
        ("", "severity='' role='warn'", "Fatal: a", Warning),
        ("role='info'", "", "Warning: a", Info),
        ("", "severity='warning' role='info'", "Info: a", Warning),
        ("severity='info'", "role='warn'", "a", Info),
        ("severity='info'", "severity='fatal'", "a", Error),
    ] {
        let rule = format!(
            "<pattern><rule context='a' {of_rule}><report test='1' {own}>{message}</report></rule></pattern>"
        );
        let found = Setup::new(&rule).run("<a/>").findings;
        assert_eq!(found[0].severity, expected, "{rule}");
    }
}
