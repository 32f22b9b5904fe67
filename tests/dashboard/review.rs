//! What a reviewer sees of a document that waits for review.

use super::{get, serve};
use crate::support::edition::{PUBLISHED, edition, poem};

#[test]
fn a_waiting_document_shows_what_changed_since_the_last_decision_on_each_track() {
    let folder = edition();
    let mark = |step: &str, path: &str, text: &str| {
        let arguments = ["mark", step, path, "--who", "#ada", "-m", text];
        folder.corpus(&arguments).exits(0);
        folder.commit(text);
    };
    folder.write("poems/p4.xml", poem("p4", &PUBLISHED[..4], "<l>Unread</l>"));
    folder
        .edit("poems/p2.xml", "A line", "One line")
        .commit("Before the review");
    mark("hasTranscript", "poems/p2.xml", "Is it <b>so</b>?");
    folder
        .edit("poems/p2.xml", "middle", "&lt;centre&gt;")
        .edit("poems/p2.xml", "\"center\"", "\"right\"");
    mark("readyForQMTrans", "poems/p2.xml", "Done");
    folder.edit("poems/p3.xml", "Poem p3", "Ode p3");
    mark("readyForQMMeta", "poems/p3.xml", "A new title");

    let (_daemon, address) = serve(&folder, "");
    let page = |name: &str| get(&address, &format!("/document?path=poems/{name}.xml")).exits(200);
    let changed = "One line in the <del>middle</del><ins>&lt;centre&gt;</ins>";
    page("p2")
        .says("was sent back on")
        .says("The reason was: Is it &lt;b&gt;so&lt;/b&gt;?")
        .says(changed)
        .says("changed @rend from &quot;center&quot; to &quot;right&quot;");
    page("p3")
        .says("was approved on 2024-01-05")
        .says("<del>Poem</del><ins>Ode</ins>");
    page("p4").says("It has not been approved or sent back before");
    page("p1").omits("Changes since");

    folder.corpus(&["site", "--out", "../site"]).exits(0);
    let site = folder.sibling("site").path;
    let search = ["-rlF", changed, site.to_str().unwrap()];
    let found = crate::support::Run::of(folder.command("grep").args(search)).exits(0);
    assert!(found.stdout.contains("p2"), "{}", found.stdout);
}
