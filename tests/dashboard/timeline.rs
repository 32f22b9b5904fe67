//! The timeline on a document's page.

use super::{get, serve};
use crate::support::daemon::eventually;
use crate::support::edition::edition;

#[test]
fn a_page_that_is_opened_again_does_not_read_the_history_again() {
    let folder = edition();
    let paths = ["poems/p1.xml", "poems/p2.xml"];
    for path in paths {
        folder.edit(path, "</title>", ", revised</title>");
    }
    folder.commit("Revise the titles");
    let (_daemon, address) = serve(&folder, "");
    let timeline = |path: &str| {
        let page = get(&address, &format!("/api/document?path={path}"));
        page.exits(200).json()["timeline"].take()
    };
    let first = timeline(paths[0]);
    assert_eq!(first["notices"], serde_json::json!([]));

    for path in paths {
        folder.remove_object(&format!("HEAD~:{path}"));
    }
    assert_eq!(timeline(paths[0]), first);
    assert_ne!(timeline(paths[1])["notices"], first["notices"]);

    folder.edit(paths[0], "revised", "corrected");
    folder.commit("Correct a title");
    eventually("the page shows the new commit", || {
        (timeline(paths[0])["events"][0]["commit"]["subject"] == "Correct a title").then_some(())
    });
}
