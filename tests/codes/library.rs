//! Findings that no file makes the program give, so they are made through the library.

use std::sync::Arc;

use corpus_checks::{
    Checker, Content, ContentId, FileEntry, FileKind, Prior, Purpose, ReadError, Selection,
    Snapshot, SnapshotError,
};
use corpus_finding::Finding;
use corpus_report::findings::{CheckReport, Format};
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_xml::{Catalog, uri};

use crate::support::Folder;

/// What goes wrong, and with which file.
#[derive(Clone)]
pub enum Trouble {
    /// Reading it fails. Permissions cannot do that to root.
    Fails(String),
    /// Reading it panics.
    Panics(String),
    /// It is read as a catalog. The program reports that finding as a mistake in the settings.
    Catalog(String),
}

/// What `corpus check` would print for `folder` with this trouble.
pub fn check(folder: &Folder, trouble: &Trouble, format: &str) -> String {
    let corpus = Corpus::discover(&folder.path, None).unwrap();
    let options = CheckOptions::default();
    let snapshot = Arc::new(BrokenSnapshot {
        files: corpus.snapshot(Revision::Working).unwrap(),
        trouble: trouble.clone(),
    });
    let rules = Arc::new(corpus.rules(&*snapshot, &options).unwrap());
    let checker = Checker::new(rules, snapshot.clone(), &corpus.environment(&options));
    let evaluation = checker.evaluate(&Selection::default(), &Prior::new(), &|_, _| ());
    let evaluation = evaluation.unwrap();
    let mut findings = evaluation.findings();
    if let Trouble::Catalog(path) = trouble {
        findings.extend(catalog_fault(&checker, path));
    }
    let report = CheckReport {
        findings: &findings,
        summary: evaluation.summary(&findings),
        evaluation: &evaluation,
        snapshot: &*snapshot,
        prefix: "",
        since: None,
        made_to_fail: None,
    };
    let mut out = anstream::StripStream::new(Vec::new());
    let format = Format::from_name(format).unwrap();
    report.write(format, &mut out).unwrap();
    String::from_utf8(out.into_inner()).unwrap()
}

fn catalog_fault(checker: &Checker, path: &str) -> Option<Finding> {
    let (catalog, _) = checker.with_resolver(Purpose::Part, |resolver| {
        Catalog::read(&uri::from_path(path), resolver, checker.rules().limits())
    });
    let mut finding = *catalog.err()?;
    finding.rename_files(|file| uri::to_path(file).unwrap());
    Some(finding)
}

struct BrokenSnapshot {
    files: Arc<dyn Snapshot>,
    trouble: Trouble,
}

impl Snapshot for BrokenSnapshot {
    fn files(&self) -> Result<Vec<FileEntry>, SnapshotError> {
        self.files.files()
    }

    fn kind(&self, path: &str) -> Result<Option<FileKind>, SnapshotError> {
        self.files.kind(path)
    }

    fn names_in(&self, folder: &str) -> Result<Vec<String>, SnapshotError> {
        self.files.names_in(folder)
    }

    fn id(&self, path: &str) -> Option<ContentId> {
        self.files.id(path)
    }

    fn read(&self, path: &str, max_size: usize) -> Result<Content, ReadError> {
        match &self.trouble {
            Trouble::Fails(broken) if broken == path => {
                Err(ReadError::Failed("permission denied".to_owned()))
            }
            Trouble::Panics(broken) if broken == path => panic!("the fixture asks for this panic"),
            _ => self.files.read(path, max_size),
        }
    }
}
