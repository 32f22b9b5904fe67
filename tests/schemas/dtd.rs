//! An edition in TEI P4, whose DTD has modules that each document switches on.

use super::web::{Web, online};
use crate::support::Folder;

const DRIVER: &str = r#"<!ENTITY % TEI.verse "IGNORE"> <!ENTITY % x.phrase "">
<![%TEI.verse;[ <!ENTITY % verse SYSTEM "verse.dtd"> %verse; ]]>
<!ELEMENT TEI.2 (revisionDesc?, (p | lg)+)>
<!-- A paragraph. -->
<!ELEMENT p (#PCDATA | %x.phrase; name)*>
<!ATTLIST p id ID #IMPLIED rend (bold | italic) "bold">
<!ELEMENT name (#PCDATA)>"#;
const VERSE: &str = "<!-- A stanza. --><!ELEMENT lg (l+)> <!ELEMENT l (#PCDATA)>";
const WITH_VERSE: &str = "<!ENTITY % TEI.verse 'INCLUDE'>";
const STANZA: &str = "<lg><l>A line</l></lg>";

/// `body` is on line 3.
fn text(dtd: &str, subset: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE TEI.2 PUBLIC '-//Harbour//DTD Main//EN' '{dtd}' [{subset}]>\n<TEI.2>\n{body}\n</TEI.2>\n"
    )
}

fn edition() -> Folder {
    let folder = Folder::repository();
    folder
        .write("dtd/tei2.dtd", DRIVER)
        .write("dtd/verse.dtd", VERSE)
        .write("poem.xml", text("dtd/tei2.dtd", WITH_VERSE, STANZA))
        .write("prose.xml", text("dtd/tei2.dtd", "", "<p>Text</p>"));
    folder
}

#[track_caller]
fn assert_finds(folder: &Folder, arguments: &[&str], expected: &[&str]) {
    let run = folder.check(arguments);
    assert_eq!(run.findings(), expected, "{}", run.text());
}

#[test]
fn each_document_has_the_modules_and_overrides_of_its_own_doctype() {
    let folder = edition();
    let subset = "<!ENTITY % x.phrase 'ship |'><!ELEMENT ship EMPTY>";
    folder.write("ships.xml", text("dtd/tei2.dtd", subset, "<p><ship/></p>"));
    assert_finds(&folder, &[], &[]);
    folder.write(
        "prose.xml",
        text("dtd/tei2.dtd", "", &format!("<p><ship/></p>\n{STANZA}")),
    );
    let refused = [
        "prose.xml:3 dtd/element-not-allowed",
        "prose.xml:4 dtd/element-not-allowed",
    ];
    let found = folder.check(&["--only", "dtd"]).exits(1).findings();
    assert_eq!(found[..2], refused);
    assert_finds(&folder, &["--only", "relaxng"], &[]);
}

#[test]
fn a_change_to_a_module_reaches_every_document_that_shares_it() {
    let folder = edition();
    folder
        .write("second.xml", text("dtd/tei2.dtd", WITH_VERSE, STANZA))
        .commit("Begin");
    assert_finds(&folder, &[], &[]);
    folder.edit("dtd/verse.dtd", "(l+)", "(l, l)");
    assert_finds(
        &folder,
        &[],
        &[
            "poem.xml:3 dtd/missing-element",
            "second.xml:3 dtd/missing-element",
        ],
    );
    folder.remove("dtd/verse.dtd");
    let run = folder
        .check(&[])
        .exits(1)
        .says("schema/unavailable")
        .omits("tei-p4")
        .omits("entity-unavailable")
        .omits("dtd/missing");
    assert_eq!(run.json()["summary"]["unchecked"], 2);
    folder.remove("dtd/tei2.dtd");
    assert_finds(&folder, &["prose.xml"], &["prose.xml:1 schema/unavailable"]);
}

#[test]
fn a_dtd_is_named_like_any_other_schema_and_known_by_its_content() {
    let folder = edition();
    folder.remove("poem.xml").write("dtd/main", DRIVER);
    let body = "<TEI.2><p rend='blod'/></TEI.2>";
    let refused = ["prose.xml:1 dtd/invalid-value"];
    folder.write("prose.xml", body);
    assert_finds(&folder, &["--schema", "dtd/main"], &refused);
    folder.write(
        "prose.xml",
        format!("<?xml-model href='dtd/main' type='application/xml-dtd'?>{body}"),
    );
    assert_finds(&folder, &[], &refused);
    folder.write("prose.xml", body).write(
        "corpus.toml",
        "[[collection]]\nname = 'all'\nfiles = ['*.xml']\nschemas = ['dtd/tei2.dtd']",
    );
    assert_finds(&folder, &[], &refused);
    folder.write("dtd/tei2.dtd", "<!ENTITY sign '§'>");
    folder.check(&[]).exits(1).says("declares no elements");
}

#[test]
fn a_catalog_gives_the_file_for_a_public_identifier_whose_address_fails() {
    let folder = edition();
    let catalog = |entries: &str| {
        format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>")
    };
    let subset = format!(
        "{WITH_VERSE}<!ENTITY % signs PUBLIC '-//Harbour//ENTITIES Signs//EN' 'signs.ent'>%signs;"
    );
    let signs = "<public publicId='-//Harbour//ENTITIES Signs//EN' uri='dtd/signs.ent'/>";
    let url = "https://example.org/p4/tei2.dtd";
    folder
        .write("dtd/signs.ent", "<!ENTITY anchor '⚓'>")
        .write(
            "poem.xml",
            text(url, &subset, &format!("<p>&anchor;</p>{STANZA}")),
        );
    for main in [
        "<public publicId='-//Harbour//DTD Main//EN' uri='dtd/tei2.dtd'/>",
        &format!(
            "<system systemId='{url}' uri='dtd/tei2.dtd'/><public publicId='-//Harbour//DTD Main//EN' uri='gone.dtd'/>"
        ),
    ] {
        folder.write("catalog.xml", catalog(&format!("{signs}{main}")));
        assert_finds(&folder, &[], &[]);
    }
}

#[test]
fn a_remote_dtd_is_pinned_with_the_modules_in_use_and_then_serves_the_gate() {
    let (web, folder) = (Web::start(), Folder::repository());
    web.serve("/tei2.dtd", &format!("{DRIVER}<!ENTITY anchor '⚓'>"))
        .serve("/verse.dtd", VERSE)
        .serve("/page.dtd", "");
    let url = web.url("/tei2.dtd");
    folder
        .write(
            "poem.xml",
            text(&url, WITH_VERSE, &format!("<p>&anchor;</p>{STANZA}")),
        )
        .write(
            "page.xml",
            format!("<!DOCTYPE html SYSTEM '{}'><html/>", web.url("/page.dtd")),
        );
    online(&folder, &["schema", "pin"]).exits(0);
    assert_eq!(web.take_requests().len(), 2);
    folder
        .corpus(&["explain", "poem.xml"])
        .says(&url)
        .says("pinned as");
    folder.corpus(&["schema", "list"]).says("verse.dtd");
    folder.commit("Begin");
    folder.gated_origin();
    folder.edit("poem.xml", "<l>A line</l>", "");
    folder
        .commit_and_push()
        .exits(1)
        .says("dtd/missing-element");
}

#[test]
fn the_files_of_a_dtd_are_rule_files_only_if_it_is_the_grammar() {
    let folder = edition();
    let other = "<?xml-model href='any.rnc'?><!DOCTYPE a SYSTEM 'signs.dtd'><a/>";
    folder
        .write("any.rnc", "start = element a { empty }")
        .write("signs.dtd", "")
        .write("other.xml", other)
        .commit("Begin");
    let origin = folder.gated_origin();
    origin.write(
        "corpus/server.toml",
        "[gate]\nmaintainers = ['ada']\nuser-variable = 'REMOTE_USER'",
    );
    folder.write("signs.dtd", "<!ENTITY sign '§'>");
    folder.commit_and_push().exits(0);
    folder.edit("dtd/verse.dtd", "(l+)", "ANY");
    folder
        .commit_and_push()
        .exits(1)
        .says("push/rules-changed")
        .says("dtd/verse.dtd");
}

#[test]
fn show_leaves_out_the_dtd_of_a_file_with_another_root() {
    let folder = edition();
    let config = "[[collection]]\nname = 'texts'\nfiles = ['*.xml']\nroots = ['TEI.2']";
    let build_file = "<!DOCTYPE project [<!-- A build. --><!ELEMENT project EMPTY>]><project/>";
    folder.write("build.xml", build_file);
    folder
        .corpus(&["schema", "show", "project"])
        .says("A build.");
    folder.write("corpus.toml", config);
    folder.corpus(&["schema", "show", "project"]).exits(2);
    folder.corpus(&["schema", "show", "lg"]).exits(0);
}

#[test]
fn show_and_impact_use_the_switches_of_the_documents() {
    let folder = edition();
    folder
        .corpus(&["schema", "show", "lg"])
        .exits(0)
        .says("A stanza.")
        .says("<l>");
    folder
        .corpus(&["schema", "show", "p"])
        .says("italic")
        .says("The default is \"bold\".");
    folder
        .write(
            "next/tei2.dtd",
            DRIVER.replace("(#PCDATA | %x.phrase; name)*", "EMPTY"),
        )
        .write("next/verse.dtd", VERSE);
    let impact = folder.corpus(&["schema", "impact", "next/tei2.dtd"]);
    impact
        .says("1 document would start failing")
        .says("prose.xml:3")
        .omits("poem.xml");
}

#[test]
fn a_dtd_in_the_document_is_explained_and_is_not_dropped_by_a_rename() {
    let folder = Folder::repository();
    folder
        .write("a.xml", "<!DOCTYPE TEI.2 [<!ELEMENT TEI.2 EMPTY>]><TEI.2/>")
        .commit("Begin");
    folder.corpus(&["explain", "a.xml"]).says("its own DOCTYPE");
    folder.gated_origin();
    folder.git(&["mv", "a.xml", "b.xml"]);
    folder.commit_and_push().exits(0).omits("schema-dropped");
}

#[test]
fn init_leaves_the_schema_to_a_doctype_that_has_a_whole_dtd() {
    let by_public_id = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'><public publicId='-//Harbour//DTD Main//EN' uri='dtd/tei2.dtd'/></catalog>";
    let through_entity = format!("{WITH_VERSE}<!ENTITY % tei SYSTEM 'dtd/tei2.dtd'>%tei;");
    let body = "<lg/>";
    for poem in [
        text("dtd/tei2.dtd", WITH_VERSE, body),
        text("C:/tei/tei2.dtd", WITH_VERSE, body),
        text("https://example.org/p4.dtd", WITH_VERSE, body),
        format!("<!DOCTYPE TEI.2 [{through_entity}]>\n<TEI.2>\n{body}</TEI.2>"),
    ] {
        let folder = edition();
        folder
            .remove("prose.xml")
            .write("catalog.xml", by_public_id)
            .write("poem.xml", poem)
            .commit("Begin");
        folder
            .corpus(&["init"])
            .exits(0)
            .says("own DOCTYPE")
            .omits("schema pin");
        assert_finds(&folder, &[], &["poem.xml:3 dtd/missing-element"]);
    }
}

#[test]
fn init_finds_a_dtd_that_fits_and_takes_no_file_of_entities_for_a_grammar() {
    let folder = edition();
    folder
        .remove("poem.xml")
        .write("signs.dtd", "<!ENTITY sign '§'>")
        .write("prose.xml", text("signs.dtd", "", "<p>&sign;</p>"))
        .commit("Begin");
    folder
        .corpus(&["init"])
        .exits(0)
        .says("dtd/tei2.dtd fits best");
    assert_finds(&folder, &[], &[]);
}

#[test]
fn a_draft_gets_only_warnings() {
    let folder = edition();
    let rules = "[[collection]]\nname = 'all'\nfiles = ['prose.xml']\nworkflow = 'w'\n\
        [workflow.w]\nfrom = '/*/p/@id'\nsteps = ['draft', 'done']\nlenient-until = 'done'";
    folder.write("corpus.toml", rules).remove("poem.xml");
    for (step, status) in [("draft", 0), ("done", 1)] {
        let body = format!("<p id='{step}' rend='red'/>");
        folder.write("prose.xml", text("dtd/tei2.dtd", "", &body));
        folder.check(&[]).exits(status).says("dtd/invalid-value");
    }
}
