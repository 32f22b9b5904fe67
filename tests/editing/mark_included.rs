//! Entries that are not in the document's own file.

use crate::support::Folder;

const CONFIG: &str = "[[collection]]\nname = 'all'\nfiles = ['*.xml']\nschemas = []\nworkflow = 'w'\n[[collection.pointer]]\nselect = '//tei:ref/@target'\n[workflow.w]\nsteps = ['a', 'b']\namend = 'update'\n";
const NAMESPACES: &str =
    "xmlns='http://www.tei-c.org/ns/1.0' xmlns:xi='http://www.w3.org/2001/XInclude'";
const HISTORY: &str = "<change status='a' when='2020'/>";

fn tei(content: &str) -> String {
    format!("<TEI {NAMESPACES}>{content}</TEI>")
}

fn with_included_header() -> Folder {
    let folder = Folder::repository();
    let header =
        format!("<teiHeader {NAMESPACES}><revisionDesc>{HISTORY}</revisionDesc></teiHeader>");
    let text = "<text><p xml:id='here'><ref target='#here'/></p></text>";
    folder
        .write("corpus.toml", CONFIG)
        .write("parts/header.xml", header)
        .write(
            "x.xml",
            tei(&format!("<xi:include href='parts/header.xml'/>{text}")),
        );
    folder
}

#[test]
fn steps_and_amendments_go_into_an_included_header() {
    let folder = with_included_header();
    let all = format!("<teiCorpus {NAMESPACES}><teiHeader/><xi:include href='x.xml'/></teiCorpus>");
    folder.write("all.xml", all).commit("Begin");
    folder
        .corpus(&["mark", "b", "x.xml"])
        .exits(0)
        .says("included file parts/header.xml");
    assert_eq!(folder.git(&["diff", "--name-only"]), "parts/header.xml");
    folder.remove("all.xml").commit("Approve");
    folder
        .corpus(&["rename", "x.xml#here", "there"])
        .exits(0)
        .says("got an entry");
    assert!(folder.read("parts/header.xml").contains("status='update'"));
    folder.check(&["--since", "HEAD"]).exits(0);
}

#[test]
fn a_header_that_two_documents_share_is_refused() {
    let folder = with_included_header();
    folder.write("y.xml", folder.read("x.xml")).commit("Begin");
    folder
        .corpus(&["mark", "b", "x.xml"])
        .exits(2)
        .says("parts/header.xml, which is also a part of y.xml");
    assert_eq!(folder.git(&["status", "--porcelain"]), "");
}

#[test]
fn documents_may_have_their_own_histories_in_one_file() {
    let folder = Folder::plain();
    let histories = ["x", "y"].map(|name| {
        let include = format!("<xi:include href='parts/all.xml' xpointer='{name}'/>");
        folder.write(
            &format!("{name}.xml"),
            tei(&format!("<teiHeader>{include}</teiHeader>")),
        );
        format!("<revisionDesc xml:id='{name}'>{HISTORY}</revisionDesc>")
    });
    let all = format!("<div {NAMESPACES}>{}</div>", histories.concat());
    folder
        .write("corpus.toml", CONFIG)
        .write("parts/all.xml", all);
    folder.corpus(&["mark", "b", "."]).exits(0);
    assert_eq!(
        folder.read("parts/all.xml").matches("status='b'").count(),
        2
    );
}

#[test]
fn an_entity_is_edited_only_if_it_is_a_file() {
    let folder = Folder::plain();
    let history = format!("<revisionDesc>{HISTORY}</revisionDesc>");
    let document = |entity: &str| {
        format!(
            "<!DOCTYPE TEI [<!ENTITY history {entity}>]>{}",
            tei("<teiHeader>&history;</teiHeader>")
        )
    };
    folder
        .write("corpus.toml", CONFIG)
        .write("history.ent", &history)
        .write("x.xml", document("SYSTEM 'history.ent'"))
        .write("y.xml", document(&format!("\"{history}\"")));
    folder.corpus(&["mark", "b", "x.xml"]).exits(0);
    assert!(folder.read("history.ent").contains("status='b'"));
    folder
        .corpus(&["mark", "b", "y.xml"])
        .exits(2)
        .says("comes from an entity");
}
