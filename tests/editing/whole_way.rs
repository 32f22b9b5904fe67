//! One poem of the example edition, from `corpus new` to a release.

use std::path::Path;

use crate::support::{Folder, Run};

const POEM: &str = "poems/p102.xml";

fn clone_for(server: &Folder, name: &str) -> Folder {
    let clone = server.clone_as(name);
    clone.git(&["config", "corpus.who", &format!("#{name}")]);
    clone.git(&["config", "pull.rebase", "false"]);
    clone.corpus(&["hooks", "install"]).exits(0);
    clone
}

fn mark(clone: &Folder, step: &str, options: &[&str]) -> Run {
    let run = clone.corpus(&[&["mark", step, POEM], options].concat());
    run.exits(0)
}

fn pull(clone: &Folder) {
    clone.git(&["pull", "-q", "--no-edit", "origin", "main"]);
}

#[test]
fn a_poem_goes_from_new_to_a_release() {
    let first = Folder::repository();
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples");
    // The example has a ready poem that points to an unready one.
    first
        .copy_in(&examples, ".")
        .edit("poems/p087.xml", "p070.xml", "p085.xml")
        .commit("Begin");
    let server = first.gated_origin();
    let [editor, reviewer] = ["editor", "reviewer"].map(|name| clone_for(&server, name));

    let created = editor.corpus(&["new", "poems", "--title", "To Calvus"]);
    assert_eq!(created.exits(0).stdout.trim(), POEM);
    let line = r#"<l xml:id="l1" n="1">Ni te plus oculis meis amaram</l>"#;
    editor.edit(POEM, r#"<gap reason="untranscribed"/>"#, line);
    for step in ["hasTranscript", "readyForQMTrans", "readyForQMMeta"] {
        mark(&editor, step, &[]);
    }
    editor.commit_and_push().exits(0);

    // Only the header goes back, while the editor records something else in the same list.
    pull(&reviewer);
    mark(&reviewer, "readyForPublicationTrans", &[]);
    let reason = "The title lacks the number";
    mark(&reviewer, "created", &["--track", "meta", "-m", reason]).omits("transcription");
    reviewer.commit_and_push().exits(0);
    mark(&editor, "hasSimilia", &[]);
    editor.commit("Note the parallels");
    pull(&editor);
    editor
        .corpus(&["status"])
        .says("Sent back to you")
        .says(reason);

    editor.edit(POEM, "To Calvus", "14. To Calvus");
    mark(&editor, "readyForQMMeta", &[]);
    editor.commit_and_push().exits(0);
    editor.corpus(&["status"]).omits(reason);

    pull(&reviewer);
    let changes = reviewer.corpus(&["diff", "--since-review", "--track", "meta", POEM]);
    changes.says("{+14.+}");
    let release = || {
        reviewer
            .corpus(&["release", "--out", "../release"])
            .exits(0)
    };
    release();
    let released = reviewer.sibling("release");
    assert!(!released.path.join(POEM).exists());
    mark(&reviewer, "readyForPublicationMeta", &[]);
    reviewer.commit_and_push().exits(0);
    release();

    let elsewhere = Folder::plain();
    elsewhere.copy_in(&released.path, ".");
    assert_eq!(elsewhere.read(POEM), reviewer.read(POEM));
    assert_eq!(elsewhere.read(POEM).matches("<change ").count(), 9);
    let summary = &elsewhere.check(&[]).exits(0).json()["summary"];
    assert_eq!(summary["unchecked"], 0);
    let ready = elsewhere.corpus(&["status", "--ready", "--format", "paths"]);
    ready.says(POEM);
}
