//! A check of some files gives what a check of all gives for them, whatever index it starts from.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use corpus_checks::{
    Checker, Content, ContentId, Earlier, FileEntry, FileKind, Finding, Index, Prior, Query,
    ReadError, Selection, Snapshot, SnapshotError, StoredIndex, write_index,
};
use fastrand::Rng;

use crate::random::{NAMES, TEI, changed, random_corpus};
use crate::support::{DRAFT, Files, NOW, brief, document, environment};

fn index_bytes(files: &Files) -> Vec<u8> {
    let mut bytes = Vec::new();
    let evaluation = files.evaluate();
    write_index(
        &files.checker_at(NOW),
        evaluation.results(),
        true,
        &mut bytes,
    )
    .unwrap();
    bytes
}

fn opened(checker: &Checker, bytes: Vec<u8>) -> Option<StoredIndex> {
    let size = bytes.len() as u64;
    let read_at = move |offset: u64, buffer: &mut [u8]| {
        std::io::Read::read_exact(&mut &bytes[offset as usize..], buffer)
    };
    StoredIndex::open(checker.rules().digest(), size, Box::new(read_at))
}

fn only(path: &str) -> Selection {
    Selection {
        files: vec![path.to_owned()],
        folders: Vec::new(),
    }
}

fn findings_of_part(
    checker: &Checker,
    selection: &Selection,
    stored: Option<&StoredIndex>,
) -> Result<Vec<Finding>, SnapshotError> {
    let recent = &Prior::new();
    let (part, _) = checker.evaluate_part(selection, Earlier { stored, recent }, &|_, _| ())?;
    Ok(part.findings())
}

#[test]
fn a_part_has_the_findings_of_the_whole_with_no_index_or_an_outdated_one() {
    let (mut rng, mut codes, mut suggestions) = (Rng::with_seed(1), BTreeSet::new(), 0);
    for round in 0..120 {
        let earlier = random_corpus(&mut rng);
        let files = (0..rng.u8(..4)).fold(earlier.clone(), |files, _| changed(&files, &mut rng));
        let checker = files.checker_at(NOW);
        let index = opened(&checker, index_bytes(&earlier)).unwrap();
        let folder = Selection {
            files: Vec::new(),
            folders: vec!["docs".to_owned()],
        };
        let named = NAMES.iter().map(|name| only(&format!("docs/{name}.xml")));
        for selection in named.chain([folder]) {
            let whole = checker.evaluate(&selection, &Prior::new(), &|_, _| ());
            let expected = whole.unwrap().findings();
            for stored in [None, Some(&index)] {
                let found = findings_of_part(&checker, &selection, stored).unwrap();
                assert_eq!(found, expected, "round {round}, {selection:?}");
            }
            codes.extend(expected.iter().map(|it| it.code().to_string()));
            suggestions += expected
                .iter()
                .filter(|it| it.suggestion().is_some())
                .count();
        }
    }
    for code in [
        "identity/duplicate",
        "pointer/dangling",
        "pointer/unreadable-target",
    ] {
        assert!(codes.contains(code), "{code} is not in {codes:?}");
    }
    assert!(suggestions > 50, "{suggestions}");
}

#[test]
fn a_stored_index_answers_as_one_in_memory() {
    // Enough files and facts to fill several pages of each kind.
    let items: String = (0..1500)
        .map(|it| format!("<item xml:id='k{it}'/>"))
        .collect();
    let files = random_corpus(&mut Rng::with_seed(2));
    let files = files.with("lists/0.xml", &format!("<list {TEI}>{items}</list>"));
    let files = (0..700).fold(files, |files, number| {
        let text = document("same", DRAFT, &format!("<p key='k{number}'/>"));
        files.with(&format!("docs/{number}.xml"), &text)
    });
    let (checker, evaluation) = (files.checker_at(NOW), files.evaluate());
    let stored = opened(&checker, index_bytes(&files)).unwrap();
    assert_eq!(stored.results().unwrap(), evaluation.results());

    let inputs = evaluation.result("docs/1.xml").unwrap().inputs.clone();
    let paths = ["lists/0.xml", "docs/699.xml", "missing.xml"].map(str::to_owned);
    for readers_of in [Vec::new(), inputs] {
        let query = Query::Results {
            paths: paths.to_vec(),
            readers_of,
        };
        let answers = [
            stored.answer(&query).unwrap(),
            Index::new(&evaluation).answer(&query),
        ];
        let [stored, held] = answers.map(|answer| format!("{answer:?}"));
        assert!(stored == held && stored.contains("k1499"));
    }
    let found = findings_of_part(&checker, &only("docs/699.xml"), Some(&stored)).unwrap();
    assert_eq!(brief(&found), "docs/699.xml:1 identity/duplicate");
}

#[test]
fn damage_to_an_index_is_an_error_and_never_an_answer() {
    let files = Files::new()
        .draft("a", "<p target='b.xml#x'/>")
        .draft("b", "<p xml:id='x'/>");
    let (checker, bytes) = (files.checker_at(NOW), index_bytes(&files));
    let mut errors = 0;
    for place in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[place] ^= 1;
        assert!(opened(&checker, bytes[..place].to_vec()).is_none());
        let index = opened(&checker, flipped);
        match index.map(|it| findings_of_part(&checker, &only("docs/a.xml"), Some(&it))) {
            Some(Ok(found)) => assert_eq!(brief(&found), ""),
            _ => errors += 1,
        }
    }
    assert!(errors > bytes.len() / 2);
    let other_rules = files.severity("pointer = 'warning'").checker_at(NOW);
    assert!(opened(&other_rules, bytes).is_none());
}

/// Notes which files are read.
struct Watched(Arc<dyn Snapshot>, Mutex<BTreeSet<String>>);

impl Snapshot for Watched {
    fn files(&self) -> Result<Vec<FileEntry>, SnapshotError> {
        self.0.files()
    }

    fn kind(&self, path: &str) -> Result<Option<FileKind>, SnapshotError> {
        self.0.kind(path)
    }

    fn names_in(&self, folder: &str) -> Result<Vec<String>, SnapshotError> {
        self.0.names_in(folder)
    }

    fn id(&self, path: &str) -> Option<ContentId> {
        self.0.id(path)
    }

    fn read(&self, path: &str, max_size: usize) -> Result<Content, ReadError> {
        self.1.lock().unwrap().insert(path.to_owned());
        self.0.read(path, max_size)
    }
}

fn read_for_a(files: &Files, stored: Option<&Files>) -> String {
    let plain = files.checker_at(NOW);
    let watched = Arc::new(Watched(plain.snapshot().clone(), Mutex::default()));
    let checker = Checker::new(plain.rules().clone(), watched.clone(), &environment(NOW));
    let index = stored.map(|files| opened(&checker, index_bytes(files)).unwrap());
    findings_of_part(&checker, &only("docs/a.xml"), index.as_ref()).unwrap();
    let read = watched.1.lock().unwrap();
    Vec::from_iter(read.iter().filter_map(|path| path.strip_prefix("docs/"))).join(" ")
}

#[test]
fn only_the_files_that_can_matter_are_read() {
    let files = Files::new().draft("a", "<p target='b.xml#x c.xml'/>");
    let files = files
        .draft("b", "<p xml:id='x'/>")
        .draft("c", "")
        .draft("d", "");
    assert_eq!(read_for_a(&files, None), "a.xml b.xml c.xml d.xml");
    assert_eq!(read_for_a(&files, Some(&files)), "");
    assert_eq!(read_for_a(&files.draft("d", "<p/>"), Some(&files)), "d.xml");

    let not_unique = files.edit("corpus.toml", "unique = true", "");
    assert_eq!(read_for_a(&not_unique, None), "a.xml b.xml");
}
