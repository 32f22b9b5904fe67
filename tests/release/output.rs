//! The folder and the archive.

use std::fs::{self, File};
use std::io::Read;

use super::{files_in, ready, release};
use crate::support::edition::edition;
use crate::support::{BINARY, Run};

#[test]
fn a_later_release_removes_what_was_withdrawn_and_keeps_other_files() {
    let corpus = edition();
    let path = "poems/alte Stücke/ö.xml";
    corpus.write(path, ready("ö", "")).commit("Add");
    release(&corpus, &[]).exits(0);
    let out = corpus.sibling("release");
    assert!(out.write("README", "Mine").path.join(path).exists());
    corpus.remove(path).commit("Withdraw");
    release(&corpus, &[]).exits(0);
    assert!(!out.path.join("poems/alte Stücke").exists());
    assert_eq!(out.read("README"), "Mine");

    // One file is in the way, so nothing changes.
    let before = files_in(&out.write(path, "Mine").path);
    release(&corpus, &["--rev", "HEAD~"])
        .exits(2)
        .says("corpus did not write it");
    assert_eq!(files_in(&out.path), before);
}

#[test]
fn files_that_are_not_from_a_release_are_never_replaced() {
    let corpus = edition();
    corpus.corpus(&["site", "--out", "../site"]).exits(0);
    corpus.write("mine.zip", "Mine");
    for (out, complaint) in [
        ("poems", "is not empty"),
        ("../site", "another corpus command"),
        ("mine.zip", "not an earlier release"),
    ] {
        corpus
            .corpus(&["release", "--out", out])
            .exits(2)
            .says(complaint);
    }
    release(&corpus, &[]).exits(0);
    corpus
        .corpus(&["site", "--out", "../release"])
        .exits(2)
        .says("another corpus command");
    assert_eq!(corpus.read("mine.zip"), "Mine");
}

#[test]
fn a_release_among_the_working_files_is_no_part_of_the_corpus() {
    let corpus = edition();
    let run = || {
        corpus
            .corpus(&["release", "--out", "poems/out"])
            .exits(0)
            .omits("warning")
    };
    run().says("add it to .gitignore");
    assert_eq!(corpus.check(&[]).exits(0).json()["summary"]["files"], 3);
    corpus.write(".gitignore", "out/\n");
    run().omits(".gitignore");
    assert_eq!(
        corpus.check(&["-C", "poems/out"]).exits(0).json()["summary"]["files"],
        1
    );
}

#[test]
fn an_archive_has_the_files_of_the_folder_and_the_same_bytes_everywhere() {
    let corpus = edition();
    let (server, archive) = (
        corpus.bare_origin(),
        corpus.sibling("out").path.join("new/a.ZIP"),
    );
    let made = [(&corpus, "Asia/Tokyo"), (&server, "America/Lima")].map(|(place, zone)| {
        let mut command = place.command(BINARY);
        Run::of(
            command
                .env("TZ", zone)
                .args(["--offline", "release", "--out"])
                .arg(&archive),
        )
        .exits(0);
        fs::read(&archive).unwrap()
    });
    assert_eq!(made[0], made[1]);

    release(&corpus, &[]).exits(0);
    let mut expected = files_in(&corpus.sibling("release").path);
    expected.remove(".corpus-generated");
    let mut archive = zip::ZipArchive::new(File::open(archive).unwrap()).unwrap();
    assert_eq!(archive.len(), expected.len());
    for (name, bytes) in expected {
        let (mut file, mut content) = (archive.by_name(&name).unwrap(), Vec::new());
        file.read_to_end(&mut content).unwrap();
        assert_eq!(
            (content, file.last_modified().unwrap().year()),
            (bytes, 1980)
        );
    }
}
