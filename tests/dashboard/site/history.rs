//! The timelines of a site, which come from one walk through the history.

use super::{Site, between};
use crate::dashboard::{get, serve};
use crate::support::Folder;
use crate::support::edition::{edition, poem};

fn timeline(page: &str) -> &str {
    between(page, "<h2>Timeline</h2>", "</main>")
}

/// Each event as its subject or heading, and then its steps.
fn events(page: &str) -> Vec<String> {
    let event = |item: &str| {
        let heading = match between(item, "</b>", "<").trim() {
            "" => between(item, "<b>", "</b>"),
            subject => subject,
        };
        let steps = item.split(r#"<span class="badge">"#).skip(1);
        let steps = steps.map(|step| format!(" +{}", step.split('<').next().unwrap()));
        format!("{heading}{}", String::from_iter(steps))
    };
    timeline(page).split("<li>").skip(1).map(event).collect()
}

/// A poem whose lines no other has, so that it is recognized after a rename.
fn long_poem(id: &str) -> String {
    let lines = (0..30).map(|number| format!("<l>{id} {number}</l>\n"));
    poem(id, &["created"], &String::from_iter(lines))
}

fn mark(folder: &Folder, path: &str, step: &str) {
    folder
        .corpus(&["mark", step, path, "--who", "#ada"])
        .exits(0);
}

#[test]
fn one_walk_gives_the_timelines_that_each_document_has_alone() {
    let folder = edition();
    for id in ["a", "b", "c", "d", "e", "f"] {
        folder.write(&format!("poems/old/{id}.xml"), long_poem(id));
    }
    let include = r#"<include xmlns="http://www.w3.org/2001/XInclude" href="../change.ent"/>"#;
    let change = r#"<change xmlns="http://www.tei-c.org/ns/1.0" type="created" when="2024"/>"#;
    let including =
        poem("i", &[], "").replace("</revisionDesc>", &format!("{include}</revisionDesc>"));
    folder.write("change.ent", change).commit("Add");
    folder.write("poems/i.xml", including).commit("Include");

    folder.git(&["switch", "-qc", "side"]);
    mark(&folder, "poems/old/a.xml", "hasTranscript");
    folder
        .edit("poems/old/b.xml", "b 0", "b zero")
        .commit("Side");
    folder.git(&["switch", "-qc", "dropped", "main"]);
    folder
        .edit("poems/old/c.xml", "c 0", "lost")
        .commit("Dropped");
    folder.git(&["switch", "-q", "main"]);
    folder
        .edit("poems/old/b.xml", "b 29", "b last")
        .commit("Main");
    folder.git(&["merge", "-q", "-m", "Merge", "side"]);
    folder.git(&["merge", "-q", "-m", "Ours", "-s", "ours", "dropped"]);

    folder.git(&["mv", "poems/old", "poems/new"]);
    folder.git(&["mv", "poems/new/e.xml", "poems/e2.xml"]);
    folder
        .edit("poems/new/d.xml", "d 3", "d three")
        .edit("poems/e2.xml", r#"id="e""#, r#"id="e2""#)
        .remove("poems/new/f.xml")
        .write("poems/new/g.xml", long_poem("g"))
        .commit("Move");
    folder.git(&["mv", "poems/new/c.xml", "poems/c.xml"]);

    let site = Site::of(&folder, &[]);
    let (_daemon, address) = serve(&folder, "");
    for (path, expected) in [
        ("new/a", "Move, Side +hasTranscript, Add +created"),
        ("new/b", "Move, Merge, Main, Side, Add +created"),
        ("c", "Not committed, Move, Add +created"),
        ("new/d", "Move, Add +created"),
        ("e2", "Move, Add +created"),
        ("new/g", "Move +created"),
        ("i", "Add +created, Include"),
        ("p1", "Begin the edition +created"),
    ] {
        let path = format!("poems/{path}.xml");
        let alone = get(&address, &format!("/document?path={path}")).stdout;
        assert_eq!(timeline(site.page(&path)), timeline(&alone));
        // Commits of the same second have no fixed order.
        let (mut found, mut expected) = (events(&alone), Vec::from_iter(expected.split(", ")));
        found.sort();
        expected.sort_unstable();
        assert_eq!(found, expected, "{path}");
    }
    assert!(
        site.page("poems/e2.xml")
            .contains("Renamed from poems/old/e.xml")
    );
}

#[test]
fn a_clone_that_lacks_history_says_so_and_credits_no_wrong_commit() {
    let source = edition();
    source.git(&["config", "uploadpack.allowFilter", "true"]);
    for id in ["a", "b", "c"] {
        source.write(&format!("poems/{id}.xml"), long_poem(id));
    }
    source.commit("Add");
    source.git(&["mv", "poems/b.xml", "poems/moved.xml"]);
    source
        .edit("poems/moved.xml", "b 0", "b zero")
        .commit("Move");
    mark(&source, "poems/a.xml", "hasTranscript");
    source.commit("Transcribe");

    let unknown = "Commit unknown +created";
    let both_unknown = "Commit unknown +hasTranscript +created";
    let cases = [
        ("--depth=1", "shallow", [both_unknown, unknown, unknown]),
        (
            "--depth=2",
            "shallow",
            [
                "Transcribe +hasTranscript, Commit unknown +created",
                unknown,
                unknown,
            ],
        ),
        (
            "--filter=blob:none",
            "partial",
            [
                "Transcribe, Add, Commit unknown +hasTranscript +created",
                "Move, Commit unknown +created",
                "Add +created",
            ],
        ),
        (
            "--filter=tree:0",
            "partial",
            [both_unknown, unknown, unknown],
        ),
    ];
    for (number, (option, kind, expected)) in cases.into_iter().enumerate() {
        let clone = source.sibling(&format!("clone{number}"));
        let url = format!("file://{}", source.path.display());
        clone.git(&["clone", "-q", option, &url, "."]);
        let (site, cause) = (Site::of(&clone, &[]), format!("read from a {kind} clone"));
        for (name, expected) in ["a", "moved", "c"].into_iter().zip(expected) {
            let page = site.page(&format!("poems/{name}.xml"));
            assert_eq!(events(page).join(", "), expected, "{option} {name}");
            assert_eq!(page.contains(&cause), expected.contains("unknown"));
        }
        assert!(site.files["index.html"].contains(&cause));
        site.run.says(&cause);
        let log = clone.corpus(&["log", "poems/a.xml"]).exits(0);
        log.says(&cause)
            .says("Commit unknown")
            .omits("Not committed");
    }
    Site::of(&source, &[]).run.omits("warning");
}
