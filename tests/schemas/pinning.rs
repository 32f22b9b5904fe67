//! `corpus schema pin`, `update` and `list`.

use std::fs;

use super::naming;
use super::web::{Answer, Web, online};
use crate::support::Folder;
use crate::support::edition::{GRAMMAR, RULES, poem};

/// Poems whose schemas are on the web. None sets off the rule that reads the styles.
fn remote_edition() -> (Web, Folder) {
    let (web, folder) = (Web::start(), Folder::repository());
    web.serve("/schema/main.rnc", "include 'poem.rnc'\r\n")
        .serve("/schema/poem.rnc", GRAMMAR)
        .serve("/schema/poem.sch", RULES);
    web.serve("/styles.xml", "<TEI><style>center</style></TEI>");
    let rules = format!(
        "<?xml-model href=\"{}\" schematypens=\"http://purl.oclc.org/dsdl/schematron\"?>",
        web.url("/schema/poem.sch")
    );
    folder.write(
        "p1.xml",
        rules + &naming(&web.url("/schema/main.rnc"), "<l n='1'/>"),
    );
    folder
        .write("p2.xml", naming(&web.url("/schema/main.rnc"), "<l/>"))
        .commit("Begin");
    (web, folder)
}

fn pinned_edition() -> (Web, Folder) {
    let (web, folder) = remote_edition();
    online(&folder, &["schema", "pin"]).exits(0);
    folder.commit("Pin");
    web.take_requests();
    (web, folder)
}

/// Each row of the list as `name role state documents`, with the last part of the name.
fn list(folder: &Folder) -> Vec<String> {
    let brief = |row: &serde_json::Value| {
        let name = row["name"].as_str().unwrap().rsplit('/').next().unwrap();
        format!(
            "{name} {} {} {}",
            row["role"], row["state"], row["documents"]
        )
        .replace('"', "")
    };
    folder
        .corpus(&["schema", "list", "--format", "json"])
        .exits(0)
        .json()["schemas"]
        .as_array()
        .unwrap()
        .iter()
        .map(brief)
        .collect()
}

fn copy_of(folder: &Folder, url: &str) -> String {
    let lock = corpus_config::Lock::parse(folder.read("corpus.lock").as_bytes()).unwrap();
    lock.pins
        .into_iter()
        .find(|pin| pin.url == url)
        .unwrap()
        .path
}

#[track_caller]
fn assert_clean(folder: &Folder) {
    assert_eq!(folder.git(&["status", "--porcelain", "--ignored"]), "");
}

#[test]
fn a_server_needs_nothing_but_the_pins() {
    let (web, folder) = remote_edition();
    folder
        .write(".gitignore", "*.rnc\n")
        .write(".gitattributes", "* text=auto\n");
    assert_eq!(
        list(&folder),
        ["main.rnc schema remote 2", "poem.sch schema remote 1"]
    );
    online(&folder, &["schema", "pin"])
        .exits(0)
        .says(&format!("pinned  {}", web.url("/styles.xml")));
    assert_eq!(web.take_requests().len(), 4);
    assert!(
        folder
            .read("corpus.lock")
            .contains(&corpus_checks::sha256_hex(GRAMMAR.as_bytes()))
    );
    folder
        .edit("p1.xml", "<l ", "<l rend='left' ")
        .commit("Pin");

    let server = folder.bare_origin();
    let run = online(&server, &["check", "--format", "json"])
        .exits(1)
        .says("not one of: center");
    assert_eq!(run.findings(), ["p1.xml:9 schematron/assert"]);
    assert_eq!(run.json()["summary"]["files"], 2);
    let expected = [
        "main.rnc schema pinned 2",
        "poem.sch schema pinned 1",
        "poem.rnc included pinned 2",
        "styles.xml read-by-rules pinned 1",
    ];
    assert_eq!(list(&server), expected);
    online(&server, &["schema", "pin"])
        .exits(2)
        .says("in a clone");

    let windows = folder.sibling("windows");
    windows.git(&[
        "clone",
        "-q",
        "-c",
        "core.autocrlf=true",
        server.path.to_str().unwrap(),
        ".",
    ]);
    assert_eq!(
        windows.check(&[]).findings(),
        ["p1.xml:9 schematron/assert"]
    );
    assert!(web.take_requests().is_empty());
}

#[test]
fn pinning_again_changes_nothing_even_if_the_web_has() {
    let (web, folder) = pinned_edition();
    web.serve("/schema/poem.rnc", "start = notAllowed");
    fs::remove_dir_all(folder.sibling("home").path).unwrap();
    online(&folder, &["schema", "pin"])
        .exits(0)
        .says("Nothing has changed");
    online(&folder, &["check"]).exits(0);
    assert_clean(&folder);
    assert!(web.take_requests().is_empty());
}

#[test]
fn an_altered_copy_is_refused_and_can_be_restored() {
    let (web, folder) = pinned_edition();
    let copy = copy_of(&folder, &web.url("/schema/poem.rnc"));
    folder
        .edit(
            &copy,
            "(line | person)",
            "(line | person | element line { empty })",
        )
        .commit("Tamper");
    folder
        .bare_origin()
        .check(&[])
        .exits(1)
        .says("does not have the SHA-256");
    online(&folder, &["check"])
        .exits(1)
        .says("does not have the SHA-256");
    assert!(list(&folder).contains(&"poem.rnc included damaged 2".to_owned()));

    fs::remove_dir_all(folder.sibling("home").path).unwrap();
    online(&folder, &["schema", "pin"])
        .exits(0)
        .says("restored");
    assert_eq!(folder.read(&copy), GRAMMAR);

    fs::remove_dir_all(folder.sibling("home").path).unwrap();
    folder.remove(&copy);
    web.serve("/schema/poem.rnc", "start = notAllowed");
    online(&folder, &["schema", "pin"])
        .exits(2)
        .says("now has different content");
}

#[test]
fn an_update_shows_what_a_changed_upstream_does() {
    let (web, folder) = pinned_edition();
    online(&folder, &["schema", "update"])
        .exits(0)
        .says("Nothing has changed");
    web.serve("/schema/poem.rnc", &GRAMMAR.replace("n | rend", "rend"));
    online(&folder, &["schema", "update", "--dry-run"])
        .exits(0)
        .says("1 document would start failing");
    folder
        .corpus(&["schema", "update"])
        .exits(2)
        .says("--offline");
    assert_clean(&folder);
    folder.check(&[]).exits(0);

    let run = online(&folder, &["schema", "update"])
        .exits(0)
        .says(&format!(" changed  {}", web.url("/schema/poem.rnc")));
    run.says("relaxng/attribute-not-allowed").says("p1.xml:9");
    assert_eq!(
        folder.check(&[]).findings(),
        ["p1.xml:9 relaxng/attribute-not-allowed"]
    );
}

#[test]
fn an_update_drops_only_what_nothing_needs() {
    let (web, folder) = pinned_edition();
    folder.edit("p1.xml", "<l ", "& <l ");
    online(&folder, &["schema", "update"])
        .exits(0)
        .omits("dropped");

    let (rules, styles) = (
        copy_of(&folder, &web.url("/schema/poem.sch")),
        copy_of(&folder, &web.url("/styles.xml")),
    );
    folder
        .remove("p1.xml")
        .edit("corpus.lock", &styles, "p2.xml");
    online(&folder, &["schema", "pin"])
        .exits(0)
        .omits("dropped");
    online(&folder, &["schema", "update"])
        .exits(0)
        .says(&format!("dropped  {}", web.url("/schema/poem.sch")));
    assert!(!folder.path.join(rules).exists() && folder.path.join("p2.xml").exists());
    assert_eq!(
        list(&folder),
        ["main.rnc schema pinned 1", "poem.rnc included pinned 1"]
    );
}

#[test]
fn a_dead_url_leaves_the_repository_as_it_was() {
    let (web, folder) = remote_edition();
    folder
        .write("p3.xml", naming(&web.url("/gone.rng"), ""))
        .commit("Misname");
    online(&folder, &["schema", "pin"])
        .exits(2)
        .says("gone.rng cannot be pinned")
        .says("p3.xml needs it");
    assert_clean(&folder);
    online(&folder, &["schema", "pin", "--keep-going"])
        .exits(2)
        .says("1 URL could not be pinned");
    folder.remove("p3.xml").commit("Pin");

    web.answer("/schema/main.rnc", Answer::Raw("HTTP/1.1 410 Gone\r\n\r\n"));
    online(&folder, &["schema", "update"])
        .exits(2)
        .says("410 Gone");
    online(&folder, &["schema", "update", "--keep-going"])
        .exits(2)
        .omits("dropped");
    assert_clean(&folder);
    folder.check(&[]).exits(0);
}

#[test]
fn a_url_that_a_rule_computes_is_pinned() {
    let (web, folder) = (Web::start(), Folder::repository());
    web.serve(
        "/lists/center.xml",
        "<styles><style>center</style></styles>",
    );
    folder.write(
        "rules.sch",
        RULES.replace(
            "'../styles.xml'",
            &format!("concat('{}', @rend, '.xml')", web.url("/lists/")),
        ),
    );
    folder.write(
        "corpus.toml",
        "[[collection]]\nname = 'all'\nfiles = ['**/*.xml']\nschemas = ['rules.sch']\n",
    );
    folder.write("p.xml", poem("p", &[], "<l rend='center'/>"));
    online(&folder, &["schema", "pin"])
        .exits(0)
        .says("lists/center.xml");
    folder.commit("Pin");
    assert_eq!(
        folder.bare_origin().check(&[]).exits(0).json()["summary"]["files"],
        1
    );
}

#[test]
fn a_stylesheet_is_pinned_with_what_it_imports_and_reads() {
    let (web, folder) = (Web::start(), Folder::repository());
    let prefixes = "xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:f='urn:f'";
    let stylesheet =
        |content| format!("<xsl:stylesheet version='2.0' {prefixes}>{content}</xsl:stylesheet>");
    let function =
        "<xsl:function name='f:keys'><xsl:sequence select='doc(\"keys.xml\")//k'/></xsl:function>";
    web.serve("/all.xsl", &stylesheet("<xsl:import href='lib/keys.xsl'/>"))
        .serve("/lib/keys.xsl", &stylesheet(function))
        .serve("/lib/keys.xml", "<k>a</k>");
    let rules = format!(
        "<schema xmlns='http://purl.oclc.org/dsdl/schematron' {prefixes} queryBinding='xslt2'>\
         <xsl:include href='{}'/><pattern><rule context='@n'><assert test='. = f:keys()'/></rule></pattern></schema>",
        web.url("/all.xsl")
    );
    let model = "<?xml-model href='s.sch' schematypens='http://purl.oclc.org/dsdl/schematron'?>";
    folder
        .write("s.sch", rules)
        .write("p.xml", format!("{model}<p n='a'>\n<p n='b'/></p>"));
    assert_eq!(folder.check(&[]).findings(), ["s.sch:1 schema/unavailable"]);
    online(&folder, &["schema", "pin"]).exits(0);
    folder.commit("Pin");
    let server = folder.bare_origin();
    assert_eq!(server.check(&[]).findings(), ["p.xml:2 schematron/assert"]);
    let expected = [
        "s.sch schema local 1",
        "all.xsl included pinned 1",
        "keys.xsl included pinned 1",
        "keys.xml read-by-rules pinned 1",
    ];
    assert_eq!(list(&server), expected);
}

#[test]
fn pinning_writes_through_no_link() {
    let (_web, folder) = remote_edition();
    let elsewhere = folder.sibling("elsewhere");
    std::os::unix::fs::symlink(&elsewhere.path, folder.path.join("pinned-schemas")).unwrap();
    online(&folder, &["schema", "pin"])
        .exits(2)
        .says("symbolic link");
    assert_eq!(fs::read_dir(&elsewhere.path).unwrap().count(), 0);
    assert!(!folder.path.join("corpus.lock").exists());
}

#[test]
fn local_schemas_need_no_pins() {
    let folder = crate::support::edition::edition();
    folder
        .corpus(&["schema", "pin"])
        .exits(0)
        .says("nothing to pin");
    assert_clean(&folder);
    folder.remove("schema/poem.sch");
    assert_eq!(
        list(&folder),
        ["poem.rnc schema local 3", "poem.sch schema missing 3"]
    );
}
