//! What happens to the folder that a site is written to.

use std::fs;
use std::os::unix::fs::symlink;

use super::{Site, files_in};
use crate::support::Folder;
use crate::support::edition::{edition, poem};

#[test]
fn a_second_run_removes_only_its_own_old_pages() {
    let corpus = edition();
    let first = Site::of(&corpus, &[]);
    first
        .folder
        .write("CNAME", "edition.example")
        .write("document/notes.html", "Mine");
    corpus.remove("poems/p2.xml");
    let second = Site::of(&corpus, &[]);
    assert!(first.mentions("Poem p2") && !second.mentions("Poem p2"));
    assert_eq!(second.files.len(), first.files.len() + 2 - 1);
    assert_eq!(second.files["CNAME"], "edition.example");
    assert_eq!(second.files["document/notes.html"], "Mine");
}

#[test]
fn files_of_the_user_are_never_overwritten() {
    let corpus = edition();
    for out in ["poems", "."] {
        let run = corpus.corpus(&["site", "--out", out]);
        run.exits(2).says("is not empty, and corpus did not write");
    }
    let run = corpus.corpus(&["site", "--out", "corpus.toml"]);
    run.exits(2).says("corpus.toml");
    assert_eq!(corpus.git(&["status", "--porcelain", "--ignored"]), "");

    // The page of a new document is in the way, so nothing at all may change.
    let complete = Site::of(&corpus, &[]);
    let mut names = complete.files.keys();
    let page = names.find(|path| path.starts_with("document/p2-")).unwrap();
    let site = Site::of(corpus.remove("poems/p2.xml"), &[]).folder;
    let before = files_in(&site.write(page, "Mine").path);
    corpus.git(&["restore", "."]);
    let run = corpus
        .remove("poems/p1.xml")
        .corpus(&["site", "--out", "../site"]);
    run.exits(2).says(page).says("corpus did not write it");
    assert_eq!(files_in(&site.path), before);
}

#[test]
fn an_edited_list_of_files_reaches_nothing_outside_the_folder() {
    let corpus = edition();
    let site = Site::of(&corpus, &[]).folder;
    let rules = corpus.path.join("corpus.toml");
    let list = site.read(".corpus-generated");
    let outside = format!("{list}../edition/corpus.toml\n{}\n", rules.display());
    site.write(".corpus-generated", outside);
    Site::of(&corpus, &[]);
    assert!(rules.exists());

    symlink(&corpus.path, site.path.join("link")).unwrap();
    site.write(".corpus-generated", format!("{list}link/corpus.toml\n"));
    let run = corpus.corpus(&["site", "--out", "../site"]);
    run.exits(2).says("symbolic link");
    assert!(rules.exists());
}

#[test]
fn a_site_among_the_working_files_is_neither_checked_nor_committed() {
    let rules = "[[collection]]\nname = 'all'\nfiles = ['texts/**']\nschemas = []\n";
    for (corpus, has_git) in [(Folder::repository(), true), (Folder::plain(), false)] {
        corpus
            .write("corpus.toml", rules)
            .write("texts/a.xml", poem("a", &[], ""));
        for _ in 0..2 {
            let run = corpus.corpus(&["site", "--out", "texts/public"]);
            run.exits(0).says("texts/public/index.html");
            assert_eq!(corpus.check(&[]).exits(0).json()["summary"]["files"], 1);
        }
        let pages = fs::read_dir(corpus.path.join("texts/public/document"));
        assert_eq!(pages.unwrap().count(), 1);
        if has_git {
            corpus.commit("Everything");
            assert_eq!(corpus.git(&["ls-files"]), "corpus.toml\ntexts/a.xml");
            // A site elsewhere may be meant for a branch of its own.
            assert!(!Site::of(&corpus, &[]).files.contains_key(".gitignore"));
        }
    }
}
