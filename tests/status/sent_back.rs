//! Work that was sent back reaches the editor who had submitted it.

use serde_json::json;

use super::{poems, status};
use crate::support::Folder;
use crate::support::edition::edition;

const PATH: &str = "poems/p1.xml";

fn add(folder: &Folder, step: &str, day: u32, who: &str, text: &str) {
    let entry = format!(
        "<change type='{step}' when='2024-02-{day:02}' who='#{who}'>{text}</change></revisionDesc>"
    );
    folder.edit(PATH, "</revisionDesc>", &entry);
}

#[test]
fn it_shows_for_the_submitter_until_it_moves_on() {
    let folder = edition();
    add(&folder, "readyForQMMeta", 1, "ada", "");
    add(&folder, "readyForPublicationMeta", 2, "rita", "");
    add(&folder, "created", 3, "lead", "The &lt;date&gt; is\n wrong");
    add(&folder, "hasTranscript", 4, "bob", "");
    folder.commit("Long ago");

    let expected = json!({ "meta": {
        "from": "readyForPublicationMeta", "when": "2024-02-03", "by": ["#lead"],
        "editors": ["#ada"], "reason": "The <date> is wrong",
    }});
    assert_eq!(
        status(&folder, &[PATH])["documents"][0]["sent_back"],
        expected
    );
    let reason = "“The <date> is wrong”";
    folder
        .corpus(&["status"])
        .says("Sent back: 1 document")
        .says("for #ada");
    folder.git(&["config", "corpus.who", "#ada"]);
    folder
        .corpus(&["status"])
        .says("Sent back to you")
        .says(reason);
    folder
        .corpus(&["status", "--who", "ada"])
        .says("meta: from readyForPublicationMeta to created, by #lead on 2024-02-03")
        .says(reason);
    assert_eq!(poems(&folder, &["--sent-back"]), "p1");
    assert_eq!(poems(&folder, &["--sent-back", "--who", "rita"]), "");

    let report = |who, format| {
        folder.corpus(&[
            "report", "--since", "HEAD", "--who", who, "--format", format,
        ])
    };
    report("ada", "text").says(reason);
    report("ada", "html").says("“The &lt;date&gt; is wrong”");
    report("ada", "markdown").says("is wrong”").omits("<date>");
    let sent_back = report("ada", "json").json()["attention"]["sent_back"].take();
    assert_eq!(sent_back["entries"][0]["by"], json!(["#lead"]));
    report("lead", "text").omits("Sent back");

    add(&folder, "readyForQMMeta", 5, "ada", "");
    folder.corpus(&["status"]).omits("Sent back");
}

#[test]
fn a_request_for_a_new_review_waits_and_is_not_sent_back() {
    let folder = edition();
    add(&folder, "readyForQMMeta", 1, "ada", "");
    add(&folder, "readyForPublicationMeta", 2, "rita", "");
    let marked = folder.corpus(&["mark", "readyForQMMeta", PATH, "--who", "#editor"]);
    marked.exits(0).omits("reason");
    folder.corpus(&["status"]).omits("Sent back");
    assert!(poems(&folder, &["--waiting", "--track", "meta"]).contains("p1"));
}
