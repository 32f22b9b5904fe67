//! What commands keep between runs saves time, and changes no answer.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use crate::support::Folder;
use crate::support::edition::{edition, poem};

fn kept(git_folder: &std::path::Path, ending: &str) -> Vec<PathBuf> {
    let files = fs::read_dir(git_folder.join("corpus/cache/index")).unwrap();
    let files = files.map(|entry| entry.unwrap().path());
    Vec::from_iter(files.filter(|path| path.to_string_lossy().ends_with(ending)))
}

fn add_poems(folder: &Folder, name: &str, count: usize) {
    for id in (0..count).map(|number| format!("{name}{number}")) {
        folder.write(&format!("poems/{id}.xml"), poem(&id, &["created"], "<l/>"));
    }
}

/// Both a check of one poem and of all give what they give without the cache.
#[track_caller]
fn assert_right(folder: &Folder, exit: i32) {
    for paths in [&["poems/p1.xml"][..], &[]] {
        let truth = folder.check(&[paths, &["--no-cache"]].concat()).exits(exit);
        assert_eq!(folder.check(paths).exits(exit).text(), truth.text());
    }
}

#[test]
fn an_edit_is_seen_although_size_and_time_of_modification_stay() {
    let folder = edition();
    // Only the ids of files that have been left alone for two seconds are kept.
    std::thread::sleep(Duration::from_millis(3100));
    assert_right(&folder, 0);
    let ids = fs::read_dir(folder.path.join(".git/corpus/cache/ids"));
    assert_eq!(ids.unwrap().count(), 1);

    let persons = folder.path.join("persons.xml");
    let modified = persons.metadata().unwrap().modified().unwrap();
    fs::write(
        &persons,
        folder.read("persons.xml").replace("homer", "remoh"),
    )
    .unwrap();
    let file = fs::File::options().write(true).open(&persons).unwrap();
    file.set_modified(modified).unwrap();
    assert_right(&folder, 1);

    folder.git(&["checkout", "persons.xml"]);
    folder.write(".gitignore", "persons.xml\n");
    assert_right(&folder, 0);
    folder.git(&["rm", "-q", "--cached", "persons.xml"]);
    assert_right(&folder, 1);
}

#[test]
fn few_changes_are_kept_beside_the_index_and_many_make_a_new_one() {
    let folder = edition();
    let git_folder = folder.path.join(".git");
    assert_right(&folder, 0);
    let index = || fs::read(&kept(&git_folder, "working.index")[0]).unwrap();
    let first = index();
    add_poems(&folder, "few", 3);
    assert_right(&folder, 0);
    assert!(index() == first && kept(&git_folder, ".recent").len() == 1);

    add_poems(&folder, "many", 200);
    folder.edit("poems/many7.xml", "xml:id=\"many7\"", "xml:id=\"p1\"");
    assert_right(&folder, 1);
    assert!(index() != first && kept(&git_folder, ".recent").is_empty());
    folder.remove("poems/many7.xml");
    assert_right(&folder, 0);

    for family in ["xml", "pointer", "identity", "relaxng"] {
        folder.check(&["--only", family]).exits(0);
    }
    assert_eq!(kept(&git_folder, ".index").len(), 3);
}

#[track_caller]
fn gate_is_right(clone: &Folder) {
    let refused = clone
        .edit("persons.xml", "homer", "homerus")
        .commit_and_push();
    refused.exits(1).says("poems/p1.xml");
    clone.git(&["reset", "-q", "--hard", "HEAD~"]);
    let accepted = clone
        .edit("poems/p1.xml", "Sing ", "Sing on ")
        .commit_and_push();
    accepted.exits(0);
}

#[test]
fn the_gate_starts_from_a_stored_index_until_that_is_far_behind_or_damaged() {
    let clone = edition();
    let server = clone.gated_origin();
    gate_is_right(&clone);
    let file = kept(&server.path, "committed.index").remove(0);
    let first = fs::read(&file).unwrap();
    gate_is_right(&clone);
    assert_eq!(fs::read(&file).unwrap(), first);

    add_poems(&clone, "more", 40);
    clone.commit_and_push().exits(0);
    gate_is_right(&clone);
    let second = fs::read(&file).unwrap();
    assert!(second.len() > first.len());
    for place in [
        0,
        second.len() / 2,
        second.len() * 9 / 10,
        second.len() - 20,
    ] {
        let mut damaged = second.clone();
        damaged[place..place + 20].fill(0);
        fs::write(&file, damaged).unwrap();
        gate_is_right(&clone);
    }
}

#[test]
fn the_gate_works_after_git_has_removed_the_tree_of_its_index() {
    let clone = edition();
    let server = clone.gated_origin();
    add_poems(&clone, "gone", 40);
    clone.commit_and_push().exits(0);
    gate_is_right(&clone);

    clone.git(&["reset", "-q", "--hard", "HEAD~2"]);
    let tip = clone.git(&["rev-parse", "HEAD"]);
    server.git(&["update-ref", "HEAD", &tip]);
    server.git(&["gc", "-q", "--prune=now"]);
    gate_is_right(&clone);
}
