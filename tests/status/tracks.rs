//! Entries that count for only some tracks, and entries that have no `@when`.

use serde_json::json;

use super::status;
use crate::support::Folder;
use crate::support::edition::edition;

const READY: &str = "poems/p3.xml";

/// Adds an entry to the poem that is ready.
fn add(folder: &Folder, step: &str, day: u32, tracks: &str) {
    let entry = format!(
        "<change type=\"{step}\" when=\"2024-02-{day:02}\" who=\"#ada\"><?corpus track=\"{tracks}\"?></change>\n</revisionDesc>"
    );
    folder.edit(READY, "</revisionDesc>", &entry);
}

fn new_codes(folder: &Folder) -> Vec<String> {
    let report = folder.check(&["--since", "HEAD"]).json();
    let findings = report["findings"].as_array().unwrap().iter();
    Vec::from_iter(findings.map(|finding| finding["code"].as_str().unwrap().to_owned()))
}

#[test]
fn sending_back_one_track_leaves_the_other_approved_and_protected() {
    let folder = edition();
    add(&folder, "created", 1, "meta");
    folder.edit(READY, "Poem p3", "Another title");
    assert_eq!(
        status(&folder, &[READY])["documents"][0]["tracks"],
        json!({ "meta": "created", "transcription": "readyForPublicationTrans" })
    );
    assert!(new_codes(&folder).is_empty());
    folder.corpus(&["log", READY]).says("created (meta only)");

    folder.edit(READY, "A finished line", "Another line");
    assert_eq!(new_codes(&folder), ["workflow/changed-after-approval"]);
    add(&folder, "update", 2, "meta");
    assert_eq!(new_codes(&folder), ["workflow/changed-after-approval"]);
    add(&folder, "update", 3, "meta  transcription");
    assert!(new_codes(&folder).is_empty());

    folder.commit("Send the header back");
    folder.edit(READY, "<?corpus track=\"meta\"?>", "");
    assert!(new_codes(&folder).contains(&"workflow/history-rewritten".to_owned()));
}

#[test]
fn a_wrong_track_is_an_error_that_may_be_fixed_later() {
    let folder = edition();
    add(&folder, "created", 1, "header");
    add(&folder, "hasTranscript", 2, "meta");
    add(&folder, "readyForPublicationMeta", 3, "");
    folder
        .corpus(&["check"])
        .exits(1)
        .says("\"header\" is not a track of this workflow; use one of meta, transcription")
        .says("\"meta\" has no step \"hasTranscript\"; this step belongs to transcription")
        .says("this instruction names no track");
    folder.commit("Mistakes");
    folder.edit(READY, "track=\"header\"", "track=\"transcription\"");
    let since = folder.corpus(&["check", "--since", "HEAD"]);
    since.omits("history-rewritten");
}

#[test]
fn a_date_without_when_starts_the_wait_and_may_not_change() {
    let folder = edition();
    let path = "poems/p2.xml";
    folder.edit(
        "schema/poem.rnc",
        "when | who",
        "when | notAfter | from | to | who",
    );
    folder.commit("Allow other dates");
    folder.edit(path, "when=\"2024-01-03\"", "notAfter=\"2024-01-03\"");
    folder.edit(path, "when=\"2024-01-04\"", "to=\"2024-01-04\"");
    assert!(new_codes(&folder).is_empty());
    let repeated = "<change type=\"readyForQMMeta\" from=\"2024-05\"/></revisionDesc>";
    folder.edit(path, "</revisionDesc>", repeated);
    let document = &status(&folder, &[path])["documents"][0];
    assert_eq!(
        document["since"],
        json!({ "meta": "2024-01-03", "transcription": "2024-01-04" })
    );
    assert_eq!(document["last_change"]["when"], "2024-05");
    folder.commit("Date the entries otherwise");
    folder.edit(path, "from=\"2024-05\"", "from=\"2024-06\"");
    assert!(new_codes(&folder).contains(&"workflow/history-rewritten".to_owned()));
}
