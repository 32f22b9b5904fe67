//! Schematron Quick Fixes from each kind of schema, as `corpus check --format json` lists them.

mod jtei;

use corpus_finding::{Edit, Point, TextRange};
use serde_json::Value;

use crate::support::Folder;

const NAMESPACES: &str = r#"xmlns:sch="http://purl.oclc.org/dsdl/schematron"
    xmlns:sqf="http://www.schematron-quickfix.com/validator/process""#;
const TEI: &str = "http://www.tei-c.org/ns/1.0";

fn findings(folder: &Folder, arguments: &[&str]) -> Vec<Value> {
    let json = folder.check(arguments).json();
    json["findings"].as_array().unwrap().clone()
}

/// Makes the edits of `fix`, which all lie in one file.
fn apply(folder: &Folder, fix: &Value) {
    assert_eq!(fix["safe"], false);
    let edit = |edit: &Value| {
        let number = |key: &str| u32::try_from(edit[key].as_u64().unwrap()).unwrap();
        let start = Point::new(number("line"), number("column"));
        let end = Point::new(number("end_line"), number("end_column"));
        let text = |key: &str| edit[key].as_str().unwrap();
        Edit::new(text("path"), TextRange::new(start, end), text("text"))
    };
    let edits: Vec<Edit> = fix["edits"].as_array().unwrap().iter().map(edit).collect();
    let path = &edits[0].path;
    let edited = corpus_edit::apply(folder.read(path).as_bytes(), &edits).unwrap();
    folder.write(path, edited);
}

fn fix(id: &str, activity: &str) -> String {
    format!(
        r#"<sqf:fix id="{id}"><sqf:description><sqf:title>Fix {id}</sqf:title></sqf:description>{activity}</sqf:fix>"#
    )
}

/// Applies the first fix of the first finding until none is left, and gives the titles.
fn fix_all(folder: &Folder, schema: &str) -> Vec<String> {
    let mut titles = Vec::new();
    while let Some(finding) = findings(folder, &["--schema", schema, "text.xml"]).first() {
        assert!(
            finding["fixes"][0].is_object() && titles.len() < 5,
            "{finding}"
        );
        titles.push(finding["fixes"][0]["title"].as_str().unwrap().to_owned());
        apply(folder, &finding["fixes"][0]);
    }
    titles
}

#[test]
fn fixes_come_from_an_odd_and_from_the_schemas_that_are_made_of_it() {
    let set = |name: &str| {
        fix(
            name,
            &format!(r#"<sqf:add node-type="attribute" target="{name}">1</sqf:add>"#),
        )
    };
    let constraint = |ident: &str, content: String| {
        format!(
            r#"<constraintSpec ident="{ident}" scheme="schematron"><constraint>{content}</constraint></constraintSpec>"#
        )
    };
    let assert = |test: &str, id: &str| {
        format!(r#"<sch:assert test="{test}" sqf:fix="{id}">no {id}</sch:assert>"#)
    };
    let in_rule = |content: String| format!(r#"<sch:rule context="tei:TEI">{content}</sch:rule>"#);
    let constraints = [
        constraint("loose", assert("@a", "a") + &set("a")),
        constraint("beside", in_rule(assert("@b", "b")) + &set("b")),
        constraint("global", in_rule(assert("@c", "c"))),
        constraint(
            "local",
            in_rule(assert("tei:p", "p") + &fix("p", "<sqf:add><p>x</p></sqf:add>")),
        ),
        constraint("shared", format!("<sqf:fixes>{}</sqf:fixes>", set("c"))),
    ];
    let folder = Folder::plain();
    folder.write(
        "source.xml",
        format!(r#"<TEI xmlns="{TEI}"><moduleSpec ident="none"/></TEI>"#),
    );
    folder.write(
        "edition.odd",
        format!(
            r#"<TEI xmlns="{TEI}" {NAMESPACES}><text><body><schemaSpec ident="e" start="TEI" source="source.xml">
              <elementSpec ident="p"><content><textNode/></content></elementSpec>
              <elementSpec ident="TEI"><content><elementRef key="p" minOccurs="0"/></content>{}
                <attList><attDef ident="a"/><attDef ident="b"/><attDef ident="c"/></attList></elementSpec>
            </schemaSpec></body></text></TEI>"#,
            constraints.concat()
        ),
    );
    let compile = [
        "schema",
        "compile",
        "edition.odd",
        "--sch",
        "made.sch",
        "--rng",
        "made.rng",
    ];
    folder.corpus(&compile).exits(0);
    for schema in ["edition.odd", "made.sch", "made.rng"] {
        folder.write("text.xml", format!("<TEI xmlns='{TEI}'/>"));
        assert_eq!(
            fix_all(&folder, schema),
            ["Fix a", "Fix b", "Fix c", "Fix p"],
            "{schema}"
        );
        let fixed = format!("<TEI xmlns='{TEI}' a='1' b='1' c='1'><p>x</p></TEI>");
        assert_eq!(folder.read("text.xml"), fixed, "{schema}");
    }
}

fn with_rule(content: &str) -> Folder {
    let folder = Folder::plain();
    folder.write(
        "rules.sch",
        format!(
            r#"<sch:schema {NAMESPACES} queryBinding="xslt2"><sch:pattern><sch:rule context="text()">
            <sch:report test="contains(., '--')" sqf:fix="broken dash" role="warning">hyphens</sch:report>
            {content}</sch:rule></sch:pattern></sch:schema>"#
        ),
    );
    let model = r#"<?xml-model href="rules.sch"?>"#;
    let include = r#"<include xmlns="http://www.w3.org/2001/XInclude" href="parts/one.xml"/>"#;
    folder.write(
        "text.xml",
        format!("{model}<TEI xmlns='{TEI}'>{include}</TEI>"),
    );
    folder.write("parts/one.xml", format!("<p xmlns='{TEI}'>a\r\n--b</p>"));
    folder
}

#[test]
fn an_included_file_is_fixed_and_a_broken_fix_is_only_listed() {
    let dash = fix(
        "dash",
        r#"<sqf:stringReplace regex="--">—</sqf:stringReplace>"#,
    );
    let folder = with_rule(&(fix("broken", r#"<sqf:add select="unknown()"/>"#) + &dash));
    folder.corpus(&["check"]).exits(0).omits("broken");
    folder
        .corpus(&["schema", "list"])
        .exits(0)
        .says("rules.sch:4: the quick fix \"broken\" is left out: in `unknown()`, ");
    let listed = folder
        .corpus(&["schema", "list", "--format", "json"])
        .json();
    assert_eq!(listed["left_out_fixes"][0]["id"], "broken");
    assert_eq!(fix_all(&folder, "rules.sch"), ["Fix dash"]);
    assert_eq!(
        folder.read("parts/one.xml"),
        format!("<p xmlns='{TEI}'>a\r\n—b</p>")
    );
}
