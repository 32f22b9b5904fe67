//! `[[override]]`.

use super::tei;
use crate::support::{Folder, Run};

const CONFIG: &str = r#"[[collection]]
name = "all"
files = ["**/*.xml"]
exclude = ["parts/**"]
schemas = ["rules.sch"]

[[collection.pointer]]
select = "//tei:ptr/@target"
"#;

/// A rule without an id that asks a web service about each value, and one that does not.
const SERVICE: &str = r#"<pattern><rule context="tei:name">
  <let name="answer" value="doc(concat('http://127.0.0.1:9/person/', @key))"/>
  <assert test="$answer/person">unknown person</assert>
  <assert test="normalize-space()">empty name</assert>
</rule></pattern>"#;

fn schema(patterns: &str) -> String {
    format!(
        r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" queryBinding="xslt2">
<ns prefix="tei" uri="http://www.tei-c.org/ns/1.0"/><ns prefix="my" uri="urn:my"/>
{patterns}
</schema>"#
    )
}

/// A repository with these patterns, and `a.xml` with this content.
fn corpus(patterns: &str, content: &str) -> Folder {
    let folder = Folder::repository();
    folder
        .write("corpus.toml", CONFIG)
        .write("rules.sch", schema(patterns))
        .write("a.xml", tei("", content));
    folder
}

fn off(rule: &str) -> String {
    format!("[[override]]\nrule = '{rule}'\nseverity = 'off'\n")
}

fn check_with(folder: &Folder, overrides: &str) -> Run {
    folder.write("corpus.toml", format!("{CONFIG}{overrides}"));
    folder.check(&[])
}

fn values(run: &Run, key: &str) -> Vec<String> {
    let json = run.json();
    let findings = json["findings"].as_array().unwrap().iter();
    findings
        .map(|finding| finding[key].as_str().unwrap_or("-").to_owned())
        .collect()
}

fn unchecked(run: &Run) -> u64 {
    run.json()["summary"]["unchecked"].as_u64().unwrap()
}

/// The lines that a person would copy from `output`.
fn printed_lines(output: &str) -> String {
    let lines = output
        .lines()
        .map(|line| line.trim_start_matches("remote:"));
    let is_setting = |line: &&str| {
        let starts = ["[[override]]", "rule = ", "severity = "];
        starts.iter().any(|start| line.trim().starts_with(start))
    };
    lines
        .filter(is_setting)
        .flat_map(|line| [line, "\n"])
        .collect()
}

#[test]
fn every_key_must_match_and_the_last_match_wins_over_severity() {
    let dangling = "<ptr target='#later'/>";
    let folder = corpus(SERVICE, dangling);
    folder
        .write("drafts/b.xml", tei("", dangling))
        .write("drafts/c.xml", tei("", dangling));
    let run = check_with(
        &folder,
        "[severity]\n'pointer/dangling' = 'info'
[[override]]\nfiles = ['drafts/']\ncode = 'pointer/dangling'\nseverity = 'error'
[[override]]\nfiles = ['drafts/c.xml']\ncode = 'pointer'\nseverity = 'warning'
[[override]]\nfiles = ['a.xml']\ncode = 'xml'\nseverity = 'off'
[[override]]\ncode = 'pointer'\nrule = 'other'\nseverity = 'off'\n",
    );
    assert_eq!(values(&run, "severity"), ["info", "error", "warning"]);
    folder
        .corpus(&["explain", "drafts/b.xml"])
        .says("files drafts/; code pointer/dangling: error (corpus.toml:14)")
        .omits("drafts/c.xml");
}

#[test]
fn each_mistake_names_its_line_and_remedy() {
    let folder = corpus(SERVICE, "");
    for (keys, expected) in [
        (
            "code = 'xml'",
            ":1:1: missing key `severity`; add `severity =",
        ),
        (
            "severity = 'off'",
            ":2:12: this [[override]] does not say what",
        ),
        (
            "file = ['a']",
            ":2:1: unknown key `file`; did you mean `files`?",
        ),
        (
            "code = 'pointr'\nseverity = 'off'",
            ":2:8: unknown family `pointr`; did you mean `pointer`?",
        ),
        (
            "code = 'pointer/danglin'\nseverity = 'off'",
            "did you mean `pointer/dangling`?",
        ),
        (
            "code = 'dangling'\nseverity = 'off'",
            "did you mean `pointer/dangling`?",
        ),
        (
            "files = ['[a']\nseverity = 'off'",
            ":2:10: error parsing glob",
        ),
        ("files = []\nseverity = 'off'", "`files` is empty"),
        ("rule = ''\nseverity = 'off'", ":2:8: `rule` is empty"),
    ] {
        folder.write("corpus.toml", format!("[[override]]\n{keys}\n"));
        folder.corpus(&["check"]).exits(2).says(expected);
    }
}

#[test]
fn a_rule_has_the_ids_of_all_that_is_around_it() {
    let folder = corpus(
        r#"<pattern id="model" abstract="true">
  <rule id="base" abstract="true"><report id="inherited" test="true()">one</report></rule>
  <rule id="outer" context="$element"><extends rule="base"/><report test="true()">two</report></rule>
</pattern>
<pattern id="instance" is-a="model"><param name="element" value="tei:p"/></pattern>
<pattern><rule context="tei:p"><report test="true()">three</report></rule></pattern>"#,
        "<p/>",
    );
    assert_eq!(
        values(&folder.check(&[]), "rule"),
        ["inherited", "outer", "-"]
    );
    for name in ["inherited", "base"] {
        assert_eq!(
            values(&check_with(&folder, &off(name)), "message"),
            ["two", "three"]
        );
    }
    for name in ["outer", "model", "instance"] {
        assert_eq!(
            values(&check_with(&folder, &off(name)), "message"),
            ["three"]
        );
    }
    let one_stays = off("model") + &off("inherited").replace("'off'", "'info'");
    assert_eq!(
        values(&check_with(&folder, &one_stays), "severity"),
        ["info", "error"]
    );
}

#[test]
fn the_ident_of_a_constraint_is_read_from_generated_ids() {
    let ids = [
        "my-edition-p-cited-constraint-rule-3",
        "schematron-constraint-edition-p-rend-cited-12",
        "edition-att.global-cited-constraint-report-1",
        "edition-p-not-cited-constraint-rule-4",
    ];
    let pattern = |id| {
        format!(
            "<pattern id='{id}'><rule context='tei:p'><assert test='@rend'>{id}</assert></rule></pattern>"
        )
    };
    let folder = corpus(&ids.map(pattern).concat(), "<p/>");
    assert_eq!(
        values(&check_with(&folder, &off("cited")), "rule"),
        ids[3..]
    );
}

#[test]
fn the_ident_of_a_constraint_works_in_an_odd_and_in_what_it_compiles_to() {
    let constraint = |ident| {
        format!(
            "<constraintSpec ident='{ident}' scheme='schematron'><constraint>
<report xmlns='http://purl.oclc.org/dsdl/schematron' test='true()'>{ident}</report></constraint></constraintSpec>"
        )
    };
    let odd = format!(
        "<schemaSpec ident='small' start='TEI'><elementSpec ident='TEI' mode='add'>
<content><textNode/></content>{}</elementSpec></schemaSpec>",
        ["cited", "dated"].map(constraint).concat()
    );
    let folder = corpus("", "");
    folder
        .write("small.odd", tei("", &odd))
        .write("parts/source.xml", tei("", "<moduleSpec ident='tei'/>"));
    let source = "[odd]\nsource = 'parts/source.xml'\n";
    folder.write("corpus.toml", format!("{CONFIG}{source}{}", off("cited")));
    let outputs = ["--rng", "small.rng", "--sch", "small.sch"];
    folder
        .corpus(&[&["schema", "compile", "small.odd"], &outputs[..]].concat())
        .exits(0);
    for schema in ["small.odd", "small.rng", "small.sch"] {
        let run = folder.check(&["--schema", schema]);
        assert_eq!(values(&run, "message"), ["dated"], "{schema}");
        assert_eq!(values(&run, "rule"), ["-"]);
        assert_eq!(values(&run, "rule_name"), ["dated"]);
    }
}

#[test]
fn a_derived_name_survives_other_edits() {
    let folder = corpus(SERVICE, "<name key='a'>A</name>");
    // People keep this name in their settings, so it must be the same in every release.
    let name = "name-847f3895";
    assert_eq!(values(&folder.check(&[]), "rule_name"), [name]);
    folder
        .edit("rules.sch", "<pattern>", "<pattern/>\n\n<pattern id='new'>")
        .edit("rules.sch", "<assert", "<report test='@n'/><assert")
        .edit("rules.sch", "unknown person", "who is this?");
    check_with(&folder, &off(name)).exits(0);
}

#[test]
fn the_printed_lines_switch_off_a_failing_lookup_alone() {
    let quoted = SERVICE.replacen("<assert", r#"<assert id="it's &quot;x\y&quot;""#, 1);
    let shared = SERVICE.replace(
        "</rule>",
        "<report test='$answer/gone'>gone</report></rule>",
    );
    for patterns in [SERVICE, &quoted, &shared] {
        let folder = corpus(patterns, "<name key='a'>A</name><name key='b'/>");
        folder.write("b.xml", tei("", "<name key='c'>C</name>"));
        let before = folder.check(&[]);
        assert_eq!(
            before.findings(),
            [
                "a.xml:2 schematron/assert",
                "rules.sch:4 schema/unavailable"
            ]
        );
        assert_eq!(unchecked(&before), 2);
        for output in [
            values(&before, "hint").concat(),
            folder.corpus(&["check"]).text(),
        ] {
            let after = check_with(&folder, &printed_lines(&output));
            assert_eq!(values(&after, "message"), ["empty name"]);
            assert_eq!(unchecked(&after), 0);
        }
    }
}

#[test]
fn a_refusal_gives_the_lines_and_another_url_is_no_new_error() {
    let clone = corpus(SERVICE, "");
    clone.commit("Begin");
    let _server = clone.gated_origin();
    clone.write("a.xml", tei("", "<name key='a'>A</name>"));
    let refusal = clone.commit_and_push().exits(1).text();
    clone.write("corpus.toml", CONFIG.to_owned() + &printed_lines(&refusal));
    clone.commit_and_push().exits(0);
    clone.write("a.xml", tei("", "<name key='a'/>"));
    clone.commit_and_push().exits(1).says("empty name");

    let clone = corpus(SERVICE, "<name key='a'>A</name>");
    clone.commit("Begin");
    let _server = clone.gated_origin();
    clone.write("b.xml", tei("", "<name key='b'>B</name>"));
    clone.commit_and_push().exits(0);
    clone.write(
        "a.xml",
        tei("", "<name key='c'>C</name><name key='a'>A</name>"),
    );
    clone.commit_and_push().exits(0);
}

#[test]
fn a_rule_that_is_off_still_keeps_nodes_from_later_rules() {
    let folder = corpus(
        r#"<pattern><rule id="first" context="tei:p[@n]"><report test="true()">first</report></rule>
<rule id="web" context="tei:*[@key][doc('http://127.0.0.1:9/list')]"><report test="true()">web</report></rule>
<rule id="last" context="tei:p"><report test="true()">last</report></rule></pattern>"#,
        "<p n='1'/>\n<p/><name key='a'/>",
    );
    let both = off("first") + &off("web");
    assert_eq!(
        check_with(&folder, &both).findings(),
        ["a.xml:3 schematron/report"]
    );

    folder.write("a.xml", tei("", "<p key='a'/>"));
    let undecided = check_with(&folder, &both).exits(1);
    assert_eq!(
        (values(&undecided, "rule"), unchecked(&undecided)),
        (vec!["last".to_owned()], 1)
    );
}

#[test]
fn a_rule_that_does_not_compile_can_be_switched_off() {
    let rule = |context: &str, inside: &str, test: &str| {
        format!(
            "<pattern><rule context='{context}'>{inside}<assert id='bad' test='{test}'/></rule></pattern>"
        )
    };
    let function = "<xsl:function name='my:f'><xsl:iterate select='1'/></xsl:function>";
    for patterns in [
        rule("tei:p", "", "1 +"),
        rule("tei:p[collection()]", "", "1"),
        rule("(((", "", "1"),
        rule(
            "tei:p",
            "<let name='a' value='map{}'/><let name='b' value='$a'/>",
            "$b",
        ),
        "<let name='a' value='map{}'/>".to_owned() + &rule("tei:p", "", "$a"),
        function.to_owned() + &rule("tei:p", "", "my:f()"),
    ] {
        let folder = corpus(&patterns, "<p/>");
        assert_eq!(unchecked(&folder.check(&[]).exits(1)), 1, "{patterns}");
        let run = check_with(&folder, &off("bad"));
        assert_eq!((run.findings(), unchecked(&run)), (vec![], 0), "{patterns}");
    }
}

#[test]
fn a_fault_stays_while_a_rule_that_is_on_depends_on_it() {
    for patterns in [
        "<pattern><rule context='tei:p'><let name='a' value='map{}'/><assert id='bad' test='$a'/><assert test='not($a)'/></rule></pattern>",
        "<pattern><rule id='bad' context='((('><assert test='1'/></rule><rule context='tei:p'><assert test='1'/></rule></pattern>",
        "<pattern><rule id='bad' context='tei:p[collection()]'><assert test='1'/></rule><rule context='tei:p'><assert test='1'/></rule></pattern>",
    ] {
        let run = check_with(&corpus(patterns, "<p/>"), &off("bad")).exits(1);
        assert_eq!(unchecked(&run), 1, "{patterns}");
    }
}

#[test]
fn files_match_the_document_and_the_included_file() {
    let include = "<include xmlns='http://www.w3.org/2001/XInclude' href='parts/p.xml'/>";
    let folder = corpus(&SERVICE.replace("<rule", "<rule id='names'"), include);
    folder.write("parts/p.xml", tei("", "<name key='a'/>"));
    for files in ["a.xml", "parts/**"] {
        let run = check_with(&folder, &format!("{}files = ['{files}']", off("names")));
        assert_eq!((run.findings(), unchecked(&run)), (vec![], 0));
    }
    let elsewhere = check_with(&folder, &format!("{}files = ['rules.sch']", off("names")));
    assert_eq!(elsewhere.findings().len(), 2);
}

#[test]
fn hiding_a_finding_never_makes_a_document_checked() {
    let folder = corpus(SERVICE, "<name key='a'>A</name>");
    folder.write("b.xml", tei("", "<name key='b'>B</name>"));
    let lowered = check_with(
        &folder,
        "[[override]]\nfiles = ['a.xml']\nseverity = 'warning'",
    );
    assert_eq!(values(&lowered, "severity"), ["warning", "error"]);
    let hidden = check_with(&folder, "[[override]]\nfiles = ['*.xml']\nseverity = 'off'");
    assert_eq!((hidden.findings(), unchecked(&hidden)), (vec![], 2));

    let folder = corpus(
        "<pattern><rule context='tei:p'><assert id='one' test='xs:date(@n)'/><assert id='two' test='xs:integer(@n)'/></rule></pattern>",
        "<p n='x'/>",
    );
    assert_eq!(unchecked(&folder.check(&[])), 0);
    let run = check_with(&folder, &(off("two") + "code = 'schematron/evaluation'"));
    assert_eq!(
        (values(&run, "rule"), unchecked(&run)),
        (vec!["one".to_owned()], 1)
    );
}

#[test]
fn an_override_does_not_change_who_may_change_the_rules() {
    let clone = corpus(SERVICE, "");
    clone.commit("Begin");
    let server = clone.gated_origin();
    server.write("corpus/server.toml", "[gate]\nmaintainers = ['ada']\n");
    check_with(&clone, "[[override]]\ncode = 'push'\nseverity = 'off'\n");
    clone.commit_and_push().exits(1).says("push/rules-changed");
}

#[test]
fn pinning_leaves_out_what_only_a_rule_that_is_off_reads() {
    let folder = corpus(
        r#"<let name="list" value="doc('http://127.0.0.1:9/list.xml')"/>
<pattern><rule context="tei:name"><assert id="listed" test="$list/*"/></rule></pattern>"#,
        "<name/>",
    );
    folder.corpus(&["schema", "pin"]).exits(2).says("list.xml");
    check_with(&folder, &off("listed"));
    folder.corpus(&["schema", "pin"]).exits(0).omits("list.xml");
}
