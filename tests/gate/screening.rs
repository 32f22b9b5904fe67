//! Pushes that would get past the checks: a missing root, a second `corpus.toml`, a replacement ref.

use super::{accepts, configure, gated, journal, refuses};
use crate::support::Folder;
use crate::support::edition::{CONFIG, edition};

const MISSING: &str = "error[push/root-missing]";

fn move_into(clone: &Folder, folder: &str) {
    std::fs::create_dir_all(clone.path.join(folder)).unwrap();
    let names = [
        "corpus.toml",
        "schema",
        "poems",
        "persons.xml",
        "styles.xml",
    ];
    clone.git(&[&["mv"], &names[..], &[folder]].concat());
}

/// The edition in `folder`, and its server. The first commit has the edition in the top folder.
pub fn gated_in(folder: &str) -> (Folder, Folder) {
    let clone = edition();
    move_into(&clone, folder);
    clone.commit("Move the edition");
    let server = clone.gated_origin();
    configure(&server, &format!("root = {folder:?}\n"));
    (clone, server)
}

#[test]
fn a_renamed_root_is_refused_until_the_server_follows() {
    let (clone, server) = gated_in("data");
    let settings = "[gate]\nmaintainers = [\"ada\"]\n";
    configure(&server, &format!("root = \"data\"\n{settings}"));
    let lenient = format!("{CONFIG}\n[severity]\n\"push/*\" = \"off\"\n");
    clone.write("data/corpus.toml", lenient);
    clone.git(&["mv", "data", "texts"]);
    clone
        .commit_and_push()
        .exits(1)
        .says(MISSING)
        .says("the corpus folder data was removed or renamed")
        .says("set root = \"texts\"")
        .omits("corpus check");
    clone
        .push_as("editor", &["HEAD:refs/heads/topic"])
        .exits(1)
        .says(MISSING);
    clone
        .push_as("ada", &["-o", "corpus.accept=moving", "main"])
        .exits(0);
    assert_eq!(journal(&server)[2]["verdict"], "overridden");

    clone.edit("texts/poems/p1.xml", "Sing", "Tell");
    clone.commit_and_push().exits(1).says(MISSING);
    configure(&server, &format!("root = \"texts\"\n{settings}"));
    accepts(&clone).says("no new errors in 1 changed document");
}

#[test]
fn a_root_that_is_no_longer_a_folder_is_refused() {
    let (clone, _server) = gated_in("data");
    let move_away = || clone.git(&["mv", "data", "texts"]);
    move_away();
    refuses(clone.write("data", "see texts\n"), "data is a file");
    move_away();
    std::os::unix::fs::symlink("texts", clone.path.join("data")).unwrap();
    refuses(&clone, "data is a symbolic link");
    move_away();
    clone.sibling("edition/data");
    let entry = format!("160000,{},data", "1".repeat(40));
    clone.git(&["update-index", "--add", "--cacheinfo", &entry]);
    refuses(&clone, "data is a submodule");
    clone.git(&["mv", "data", "texts"]);
    refuses(
        clone.write("data/README", "see texts\n"),
        "moves corpus.toml",
    );
}

#[test]
fn a_root_may_be_spelled_in_several_ways() {
    let (clone, server) = gated_in("data/tei");
    for root in ["./data/tei", "/data//tei/", r"data\tei", "data/x/../tei/."] {
        configure(&server, &format!("root = '{root}'\n"));
        let broken = clone.edit("data/tei/poems/p2.xml", "center", "middle");
        refuses(broken, "The style middle");
    }
    for (root, words) in [
        ("../data/tei", "is outside the repository"),
        ("dta", "is not in this push"),
    ] {
        configure(&server, &format!("root = '{root}'\n"));
        refuses(&clone, words).says("set root = \"data/tei\"");
        clone.push_as("editor", &["HEAD:refs/heads/topic"]).exits(1);
        server
            .corpus(&["hooks", "install"])
            .says("the main branch has no folder");
    }
}

#[test]
fn a_first_push_needs_the_root_in_its_main_branch_only() {
    let clone = Folder::repository();
    let server = clone.gated_origin();
    configure(&server, "root = \"data\"\n");
    clone.write("README", "An edition\n");
    clone.commit_and_push().exits(1).says(MISSING);
    clone.git(&["branch", "about"]);
    clone
        .write("data/README", "The texts\n")
        .commit("Add the root");
    clone.push_as("editor", &["about", "main"]).exits(0);
}

#[test]
fn a_branch_without_the_root_is_accepted_but_brings_nothing_into_main() {
    let (clone, _server) = gated_in("data");
    clone.git(&["checkout", "-q", "--orphan", "gh-pages"]);
    clone.git(&["rm", "-rqf", "."]);
    accepts(clone.write("index.html", "<p>")).says("nothing was checked in gh-pages");
    accepts(clone.write("index.html", "<p>Hello"));

    clone.git(&["checkout", "-q", "-b", "early", "main~1"]);
    accepts(clone.edit("poems/p2.xml", "center", "middle")).says("nothing was checked in early");
    clone
        .push_as("editor", &["+early:main"])
        .exits(1)
        .says(MISSING);
    clone.git(&["checkout", "-q", "main"]);
    clone.git(&["merge", "-q", "--no-edit", "early"]);
    clone
        .push_as("editor", &["main"])
        .exits(1)
        .says("The style middle");
}

#[test]
fn moving_the_corpus_out_of_the_top_folder_is_refused() {
    let (clone, _server) = gated();
    move_into(&clone, "data");
    refuses(&clone, MISSING).says("set root = \"data\"");
}

#[test]
fn every_unused_corpus_toml_is_named() {
    let (clone, server) = gated_in("one");
    clone
        .write("two/corpus.toml", CONFIG)
        .write("one/drafts/corpus.toml", CONFIG);
    accepts(&clone).says("does not use one/drafts/corpus.toml, two/corpus.toml");
    server
        .corpus(&["hooks", "install"])
        .exits(0)
        .says("does not use one/drafts/corpus.toml")
        .says("does not use two/corpus.toml")
        .omits("does not use one/corpus.toml");
    accepts(clone.write("two/poems/deep/a.xml", "<TEI"))
        .says("does not use two/corpus.toml")
        .omits("drafts");
    accepts(clone.write("one/drafts/a.xml", "<TEI")).says("does not use one/drafts/corpus.toml");
    accepts(clone.edit("one/poems/p1.xml", "Sing", "Tell")).omits("does not use");

    configure(&server, "");
    accepts(clone.write("one/notes.txt", "")).says("does not use one/corpus.toml");
}

fn replace_a_poem(clone: &Folder) -> String {
    let checked = clone.git(&["rev-parse", "HEAD:poems/p1.xml"]);
    clone.git(&["replace", &checked, "HEAD:styles.xml"]);
    format!("refs/replace/{checked}")
}

#[test]
fn a_replacement_ref_is_refused_whatever_refs_are_checked() {
    let (clone, server) = gated();
    let name = replace_a_poem(&clone);
    for refs in ["refs/heads/main", "refs/*"] {
        configure(&server, &format!("[gate]\nrefs = [\"{refs}\"]\n"));
        clone
            .push_as("editor", &[&name])
            .exits(1)
            .says("error[push/replace-ref]");
    }
    let record = &journal(&server)[0];
    assert_eq!(
        (&record["verdict"], &record["errors"]),
        (&"refused".into(), &1.into())
    );

    configure(&server, "[gate]\nblock = \"none\"\n");
    clone
        .push_as("editor", &[&name])
        .exits(0)
        .says("only advises")
        .says("push/replace-ref");
    configure(&server, "");
    clone
        .push_as("editor", &["--delete", &name])
        .exits(0)
        .omits("push/replace-ref");
}

#[test]
fn the_update_hook_refuses_a_replacement_ref() {
    let clone = edition();
    let server = clone.bare_origin();
    let script = format!(
        "#!/bin/sh\nexec '{}' hook update \"$@\"\n",
        crate::support::BINARY
    );
    server.write("hooks/update", script);
    let runnable = std::os::unix::fs::PermissionsExt::from_mode(0o755);
    std::fs::set_permissions(server.path.join("hooks/update"), runnable).unwrap();
    let name = replace_a_poem(&clone);
    clone
        .push_as("editor", &[&name])
        .exits(1)
        .says("push/replace-ref")
        .omits("corpus.accept");
    assert_eq!(journal(&server)[0]["refs"][0]["name"], name);
}
