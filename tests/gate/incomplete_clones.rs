//! Partial clones, shallow clones, sparse checkouts, and objects that were lost.

use super::{accepts, gated, journal};
use crate::support::edition::{GRAMMAR, edition, poem};
use crate::support::{Folder, Run};

const FETCH: &str = "git fetch --refetch --no-filter origin";

fn clone_with(source: &Folder, name: &str, options: &[&str]) -> Folder {
    source.git(&["config", "uploadpack.allowFilter", "true"]);
    let (clone, url) = (
        source.sibling(name),
        format!("file://{}", source.path.display()),
    );
    clone.git(&[&["clone", "-q"], options, &[&url, "."]].concat());
    clone
}

/// Runs the git command that `failure` names.
fn follow_advice(clone: &Folder, failure: &Run) {
    let mut quoted = failure.stderr.split('`');
    let command = quoted.find_map(|text| text.strip_prefix("git ")).unwrap();
    clone.git(&Vec::from_iter(command.split(' ')));
}

#[test]
fn a_partial_clone_names_what_it_lacks_and_how_to_get_it() {
    let included = r#"<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="../line.xml"/>"#;
    let edits = [
        ("poems/p1.xml", "2024-01-01", "2023-01-01"),
        ("line.xml", "Old", "New"),
        ("styles.xml", "right", "left"),
        ("schema/poem.rnc", GRAMMAR, &format!("{GRAMMAR}# The end\n")),
        ("corpus.toml", "version = 1", "version = 1 # the first"),
    ];
    for (path, old, new) in edits {
        let source = edition();
        source
            .write(
                "line.xml",
                r#"<l xmlns="http://www.tei-c.org/ns/1.0">Old</l>"#,
            )
            .write("poems/p4.xml", poem("p4", &["created"], included))
            .commit("Include a line");
        source.edit(path, old, new).commit("Edit");
        let clone = clone_with(&source, "partial", &["--filter=blob:none"]);
        let (earlier, since) = (["--rev", "HEAD~1"], ["--since", "HEAD~1"]);
        let failure = clone
            .check(&earlier)
            .exits(2)
            .says(path)
            .says("partial clone")
            .says(FETCH);
        // An old rule file is not always needed, but the answer must not be wrong.
        let judged = clone.check(&since);
        if path.ends_with(".xml") || judged.code == 2 {
            judged.exits(2).says(path).says(FETCH);
        } else {
            assert_eq!(judged.findings(), source.check(&since).findings());
        }
        follow_advice(&clone, &failure);
        for arguments in [earlier, since] {
            assert_eq!(
                clone.check(&arguments).findings(),
                source.check(&arguments).findings(),
                "{path}"
            );
        }
    }
}

#[test]
fn a_report_does_not_take_a_missing_tree_or_blob_for_empty() {
    let source = edition();
    source.edit("poems/p1.xml", "Sing", "Tell").commit("Edit");
    for (name, filter) in [("a", "--filter=tree:0"), ("b", "--filter=blob:none")] {
        let clone = clone_with(&source, name, &[filter]);
        clone.check(&["--since", "HEAD~1"]).exits(2).says(FETCH);
        let report = || clone.corpus(&["report", "--since", "HEAD~1"]);
        follow_advice(&clone, &report().exits(2).says(FETCH));
        report().exits(0);
    }
}

#[test]
fn a_server_that_has_lost_an_object_fails_the_push() {
    for path in ["poems/p1.xml", "corpus.toml", "poems"] {
        let (clone, server) = gated();
        let id = clone.git(&["rev-parse", &format!("HEAD:{path}")]);
        let old = clone.git(&["rev-parse", "HEAD"]);
        clone.edit("poems/p1.xml", "Sing", "Tell");
        let new = clone.commit("Edit");
        clone
            .push_as("editor", &["HEAD:refs/waiting/edit"])
            .exits(0);
        server.remove(&format!("objects/{}/{}", &id[..2], &id[2..]));
        // A stored result for that version would make the object unnecessary.
        std::fs::remove_dir_all(server.path.join("corpus/cache")).unwrap();
        let hook = || server.corpus(&["hook", "update", "refs/heads/main", &old, &new]);
        hook()
            .exits(2)
            .says(&format!("a version of {path} "))
            .says("git fetch --refetch URL");
        assert_eq!(journal(&server)[1]["verdict"], "failed");
        server.git(&["fetch", "-q", "--refetch", clone.path.to_str().unwrap()]);
        hook().exits(0);
        accepts(&clone);
    }
}

#[test]
fn a_shallow_clone_is_named_as_the_cause_of_an_unknown_commit() {
    let source = edition();
    let first = source.git(&["rev-parse", "HEAD"]);
    source.edit("poems/p1.xml", "Sing", "Tell").commit("Edit");
    let clone = clone_with(&source, "shallow", &["--depth=1"]);
    clone
        .check(&["--since", &first])
        .exits(2)
        .says("shallow clone");
    let failure = clone
        .check(&["--since", "HEAD~1"])
        .exits(2)
        .says("shallow clone");
    follow_advice(&clone, &failure);
    clone.check(&["--since", "HEAD~1"]).exits(0);
}

#[test]
fn files_that_a_sparse_checkout_hides_are_not_taken_for_deleted() {
    let source = edition();
    let clone = clone_with(&source, "sparse", &[]);
    clone.git(&["sparse-checkout", "set", "--no-cone", "/poems/p1.xml"]);
    clone.edit("poems/p1.xml", "Sing", "Tell");
    clone.check(&["--since", "HEAD"]).exits(0).omits("sparse");
    clone.corpus(&["hooks", "install"]).exits(0);
    clone.commit("Edit");
    clone.write("poems/p1.xml", poem("p2", &["created"], "<l/>"));
    clone
        .check(&["--since", "HEAD"])
        .exits(1)
        .says("identity/duplicate");
    clone.check(&[]).says("only a part of the corpus");
    clone.corpus(&["status"]).says("only a part of the corpus");
    clone.check(&["--rev", "HEAD"]).exits(0).omits("sparse");
    clone.git(&["sparse-checkout", "disable"]);
    clone.check(&[]).omits("sparse");
}

#[test]
fn hidden_files_that_cannot_be_read_are_named() {
    let source = edition();
    let clone = clone_with(&source, "partial", &["--filter=blob:none", "--sparse"]);
    clone.git(&["sparse-checkout", "set", "poems"]);
    clone.edit("poems/p1.xml", "Sing", "Tell");
    clone.git(&["add", "-A"]);
    clone
        .check(&["--since", "HEAD"])
        .exits(2)
        .says("schema/poem.")
        .says(FETCH);
    clone.corpus(&["hook", "pre-commit"]).exits(2).says(FETCH);
    clone.git(&["sparse-checkout", "reapply", "--sparse-index"]);
    clone
        .check(&["--since", "HEAD"])
        .exits(2)
        .says("index.sparse");
    clone.check(&[]).says("only a part of the corpus");
}
