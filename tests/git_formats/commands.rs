//! The commands in clones, worktrees and shallow clones.

use corpus_checks::Overlay;
use corpus_store::{Corpus, Revision};

use super::{BOTH, Format, REFTABLE, SHA256, Transcript, broken, same_as_usual};
use crate::support::Folder;

fn ask_everything(folder: &Folder, said: &mut Transcript) {
    for command in [
        "check --format json",
        "check --rev HEAD --format json",
        "check --staged --format json",
        "check --since HEAD --format json",
        "check --since main~1 --format json",
        "status --format json",
        "log poems/p1.xml --format json",
        "report --since HEAD~1 --format json",
    ] {
        said.corpus(folder, command).omits("panicked");
    }
}

fn a_clone_through_its_life(format: Format, said: &mut Transcript) {
    let clone = format.unborn_edition();
    ask_everything(&clone, said);
    clone.write("poems/old.xml", broken("old")).commit("Begin");
    said.corpus(&clone, "mark hasTranscript poems/p1.xml")
        .exits(0);
    clone.commit("Transcribe");
    said.corpus(&clone, "check --since HEAD").exits(0);
    said.corpus(&clone, "schema impact");

    clone.git(&["mv", "poems/old.xml", "poems/older.xml"]);
    clone.edit("poems/p2.xml", "center", "top");
    said.corpus(&clone, "check --since HEAD")
        .exits(1)
        .says("p2.xml");
    said.corpus(&clone, "log poems/older.xml --format json")
        .says("Begin");
    clone.commit("Rename");

    clone.git(&["gc", "-q"]);
    clone.git(&["multi-pack-index", "write"]);
    clone.git(&["checkout", "-q", "--detach", "HEAD~1"]);
    ask_everything(&clone, said);
    said.corpus(&clone, "log poems/p1.xml").says("Transcribe");
    said.corpus(&clone, "init --dry-run --force");

    let shallow = format.clone_of(&clone, "shallow", &["--depth=1", "--branch=main"]);
    ask_everything(&shallow, said);
    said.corpus(&shallow, "check --since HEAD~1")
        .exits(2)
        .says("shallow");
}

fn a_linked_worktree(format: Format, said: &mut Transcript) {
    let clone = format.edition();
    let linked = clone.sibling("linked");
    clone.git(&["worktree", "add", "-q", "-b", "draft", "../linked"]);
    linked.write("poems/p4.xml", broken("p4")).commit("Draft");
    said.corpus(&clone, "check --rev HEAD").exits(0);
    said.corpus(&linked, "check --rev HEAD").exits(1);
    said.corpus(&linked, "check --since main").exits(1);
    ask_everything(&linked, said);
}

#[test]
fn commands_work_with_sha256() {
    same_as_usual(&[SHA256], a_clone_through_its_life);
}

#[test]
#[ignore = "needs git 2.45 or later"]
fn commands_work_with_reftable() {
    same_as_usual(&[REFTABLE, BOTH], a_clone_through_its_life);
}

#[test]
#[ignore = "needs git 2.45 or later"]
fn a_linked_worktree_has_its_own_head() {
    same_as_usual(&[REFTABLE, BOTH], a_linked_worktree);
}

#[test]
fn a_file_has_the_same_sha256_id_wherever_it_is_read() {
    let (clone, path) = (SHA256.edition(), "poems/p1.xml");
    let corpus = Corpus::discover(&clone.path, None).unwrap();
    let snapshot = |revision| corpus.snapshot(revision).unwrap();
    let commit = snapshot(corpus.revision("HEAD").unwrap());
    let (staged, working) = (snapshot(Revision::Staged), snapshot(Revision::Working));
    let unsaved = Overlay::new(working.clone()).with_file(path, clone.read(path));
    let id = commit.id(path).unwrap();
    let digits = String::from_iter(id.0.map(|byte| format!("{byte:02x}")));
    assert!(clone.git(&["hash-object", path]).starts_with(&digits));
    for files in [&*commit, &*staged, &*working, &unsaved] {
        assert_eq!(files.id(path), Some(id));
        assert_eq!(files.read(path, usize::MAX).unwrap().id(), id);
    }
    // Trees are compared by their ids, without a look at each file.
    for (one, other) in [(&commit, &staged), (&staged, &commit)] {
        assert!(one.changed_from(&**other).unwrap().unwrap().is_empty());
    }
}
