//! The causes of findings, and how to fix them.

use serde_json::{Value, json};

use super::{get, listed, serve};
use crate::support::Folder;
use crate::support::edition::{CONFIG, edition, poem};

/// `<line>` is an error in `a1` and `a2`, and a warning in `w1`. Each of `s1` to `s4` has an error of its own.
pub fn faulty_edition() -> Folder {
    let folder = edition();
    let lenient = "[[override]]\nfiles = ['poems/w*']\ncode = 'relaxng'\nseverity = 'warning'";
    folder.write("corpus.toml", format!("{CONFIG}{lenient}"));
    for (id, body) in [
        ("a1", "<line/><line/>"),
        ("a2", "<line/>"),
        ("w1", "<line/>"),
        ("s1", "<one/>"),
        ("s2", "<two/>"),
        ("s3", "<three/>"),
        ("s4", "<l><persname>Homer</persname></l>"),
    ] {
        folder.write(&format!("poems/{id}.xml"), poem(id, &["created"], body));
    }
    folder
}

#[test]
fn each_cause_has_its_own_list_which_names_it() {
    let folder = faulty_edition();
    let (_daemon, address) = serve(&folder, "");
    let documents_of = |cause: &Value, words: &str| {
        let target = format!("/documents?cause={}", cause["id"].as_str().unwrap());
        let page = get(&address, &target).says(words).says("How to fix this");
        assert_eq!(cause["documents"], listed(&page).len());
        listed(&page).join(" ")
    };
    let frequent = &get(&address, "/api/overview").json()["causes"]["entries"];
    assert_eq!(
        documents_of(&frequent[0], "different causes"),
        "s1 s2 s3 s4"
    );
    assert_eq!(documents_of(&frequent[1], "&lt;line&gt; is not"), "a1 a2");

    let all = get(&address, "/api/causes").exits(200).json();
    let sizes = all["codes"].as_array().unwrap().iter();
    let sizes = sizes.map(|code| json!([code["severity"], code["findings"], code["documents"]]));
    assert_eq!(
        Value::from_iter(sizes),
        json!([["error", 7, 6], ["warning", 1, 1]])
    );
    assert_eq!(all["paging"]["total"], 6);
    assert_eq!(documents_of(&all["causes"][1], "&lt;one&gt; is not"), "s1");
    let warnings = get(&address, "/api/causes?severity=warning").json();
    assert_eq!(documents_of(&warnings["causes"][0], "&lt;line&gt;"), "w1");

    let code = "code=relaxng/element-not-allowed";
    let page = get(&address, &format!("/documents?{code}&severity=warning"));
    assert_eq!(listed(&page), ["w1"]);
    get(&address, &format!("/causes?{code}&per_page=2&page=2"))
        .says("&lt;two&gt;")
        .omits("&lt;one&gt;");
    get(&address, "/documents?cause=0").says("may have been fixed");
}

#[test]
fn a_finding_says_how_to_fix_it_as_explain_does() {
    let folder = faulty_edition();
    let (_daemon, address) = serve(&folder, "");
    let code = "relaxng/element-not-allowed";
    let content = get(&address, "/api/document?path=poems/s4.xml").json();
    let text = content["explanations"][code].as_str().unwrap();
    let explained = folder.corpus(&["explain", code]).stdout;
    assert_eq!(explained, format!("{code}\n\n{text}\n"));
    get(&address, "/document?path=poems/s4.xml")
        .says("Change to &lt;persName&gt;")
        .says("<code>corpus fix</code> does this")
        .says("<code>corpus schema show NAME</code> lists what");

    let page = get(&address, "/document?path=poems/a1.xml").stdout;
    assert_eq!(page.matches("How to fix this").count(), 2);
    assert_eq!(page.matches("corpus schema show").count(), 1);
}

#[test]
fn a_finding_about_no_document_promises_no_list() {
    let folder = edition();
    // Only git has both names, because some file systems cannot.
    let blob = folder.git(&["rev-parse", "HEAD:corpus.toml"]);
    for name in ["notes.txt", "NOTES.txt"] {
        let entry = format!("100644,{},{name}", blob.trim());
        folder.git(&["update-index", "--add", "--cacheinfo", &entry]);
    }
    folder.git(&["commit", "-qm", "Add notes"]);
    let server = folder.bare_origin();
    let (_daemon, address) = serve(&server, "");
    get(&address, "/causes")
        .says("outside the documents")
        .omits("?cause=");
}
