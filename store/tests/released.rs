//! The deprecated items still do what the first release promised.

#![expect(deprecated, reason = "these are the tests of the deprecated items")]

use std::fs;

use corpus_store::{Corpus, Git, Replacement, StoreError, StoredState, durable};

#[test]
fn files_are_replaced_and_a_failure_names_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state/file");
    durable::replace(&path, b"first").unwrap();

    let mut replacement = Replacement::default();
    replacement.add(&path, b"second").unwrap();
    let refused = replacement.add(folder.path(), b"").unwrap_err();
    assert!(matches!(refused, StoreError::Io { path, .. } if path == folder.path()));
    assert_eq!(fs::read(&path).unwrap(), b"first");
    replacement.commit().unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"second");
}

#[test]
fn stored_state_is_imported_and_exported() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("objects")).unwrap();
    fs::create_dir(folder.path().join("refs")).unwrap();
    fs::write(folder.path().join("HEAD"), "ref: refs/heads/main\n").unwrap();
    let corpus = Corpus::on_server(Git::on_server(folder.path(), None).unwrap(), None);

    let export = include_str!("../../tests/released_state/first_release/export.jsonl");
    let state = StoredState::parse("export", export.as_bytes()).unwrap();
    let imported = state.import(&corpus).unwrap();
    assert_eq!(
        (imported.pushes, imported.reports, imported.messages),
        (4, 1, 1)
    );
    let mut again = Vec::new();
    StoredState::of(&corpus)
        .unwrap()
        .export(&mut again)
        .unwrap();
    assert_eq!(String::from_utf8(again).unwrap(), export);
}
