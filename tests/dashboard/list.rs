//! The list of documents, as the daemon's pages show it.

use super::{get, listed, serve};
use crate::support::edition::{PUBLISHED, edition, poem};

#[test]
fn the_review_queue_shows_the_longest_wait_first() {
    let folder = edition();
    let header = ["created", "readyForQMMeta"];
    let note = r#"<change when="2025-06-01">A later note</change></revisionDesc>"#;
    folder
        .write("poems/p4.xml", poem("p4", &header, ""))
        .edit("poems/p4.xml", "2024-01-01", "2001-01-01")
        .edit("poems/p4.xml", "2024-01-02", "2001-01-02")
        .edit("poems/p4.xml", "</revisionDesc>", note)
        .write("poems/p0.xml", poem("p0", &header, ""))
        .edit("poems/p0.xml", r#"when="2024-01-02""#, "")
        .write(
            "poems/p5.xml",
            poem("p5", &PUBLISHED[..4], "")
                .replace("2024-", "2010-")
                .replace("2010-01-04", "2025-01-04"),
        );
    let (_daemon, address) = serve(&folder, "");
    get(&address, "/").says("documents?show=waiting");
    for (query, expected) in [
        ("show=waiting", "p4 p5 p2 p0"),
        ("show=waiting&track=transcription", "p2 p5"),
        ("sort=waiting", "p4 p5 p2 p0 p1 p3"),
        ("show=waiting&sort=-waiting", "p0 p2 p5 p4"),
    ] {
        let page = get(&address, &format!("/documents?{query}")).exits(200);
        assert_eq!(listed(&page).join(" "), expected, "{query}");
        page.says(">Waiting</a>").says(" years <span");
    }
    get(&address, "/documents?show=ready").omits(">Waiting</a>");
    let list = get(&address, "/api/documents?sort=waiting").json();
    let wait = &list["documents"][0]["waits"][0];
    assert!(wait["track"] == "meta" && wait["days"].as_i64() > Some(8000));
}

#[test]
fn titles_are_found_as_people_type_them_and_sort_by_their_numbers() {
    let folder = edition();
    for (id, title) in [
        ("p9", "Łódź 10: Søren–Cæsar"),
        ("p10", "Łódź 2: The Queen’s Straße"),
    ] {
        let text = poem(id, &["created"], "").replace(&format!("Poem {id}"), title);
        let text = text.replace("#editor", "https://example.org/staff#ada");
        folder.write(&format!("poems/{id}.xml"), text);
    }
    let (_daemon, address) = serve(&folder, "");
    for (query, expected) in [
        ("", "p1 p2 p3 p9 p10"),
        ("search=lodz&sort=title", "p10 p9"),
        ("search=soren-caesar", "p9"),
        ("search=Queen's+strasse", "p10"),
        ("who=ada", "p9 p10"),
    ] {
        let page = get(&address, &format!("/documents?{query}")).exits(200);
        assert_eq!(listed(&page).join(" "), expected, "{query}");
    }
    get(&address, "/documents")
        .says(r#"<option value="ada">ada</option><option value="editor">editor</option>"#);
}

#[test]
fn a_person_gets_a_page_where_a_script_gets_an_error() {
    let (folder, all) = (edition(), "p1 p2 p3");
    let (_daemon, address) = serve(&folder, "");
    for (query, expected, note) in [
        ("utm_source=mail&show=ready", "p3", "1 document<"),
        ("show=failing&show=ready", "p3", "1 document<"),
        ("track=meta&state=hasTranscript", "", "in all tracks"),
        ("collection=poem", "", "did you mean <code>poems</code>?"),
        ("sort=size", all, "ignored: <code>sort=size<"),
        ("page=two&show=all", all, "<code>page=two, show=all<"),
    ] {
        let page = get(&address, &format!("/documents?{query}")).exits(200);
        assert_eq!(listed(&page).join(" "), expected, "{query}");
        page.says(note);
        get(&address, &format!("/api/documents?{query}")).exits(400);
    }
    for page in ["", "pushes", "causes", "document"] {
        let target = format!("/{page}?path=poems/p1.xml&fbclid=1&page=9");
        get(&address, &target).exits(200);
    }
    let page = get(&address, "/documents?per_page=2&page=9").says("This is its last page");
    assert_eq!(listed(&page), ["p3"]);
    get(&address, "/documents?workflow=edition").says(r#"value="edition" selected"#);
    for (target, link) in [
        ("/document?path=gone.xml", "./documents"),
        ("/documents/old", "./../documents"),
    ] {
        let link = format!(r#"<a href="{link}">Documents</a>"#);
        get(&address, target).exits(404).says(&link);
    }
}
