//! What the saved files, and those of the last commit, mean for the files that are open.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use corpus_config::ConfigError;

use crate::compare::known::KnownErrors;
use crate::families::schema::problems;
use crate::model::{FileEntry, FileResult, Purpose, Snapshot, SnapshotError, Stock};
use crate::passes::{Checker, Depth, Environment, Prior, Selection, Status, by_path, check_each};

/// How much a [`Scan`] looks at.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScanDepth {
    /// The facts of the files in the root folder, which may be a whole home folder and no corpus.
    RootFolder,
    /// The facts of all files.
    Facts,
    /// All checks of all files.
    Everything,
}

/// The results of a whole corpus.
pub struct Scan {
    pub(super) digest: u64,
    pub(super) saved: Arc<Stock>,
    pub(super) committed: Option<Arc<Stock>>,
    /// For each included file, the first file that includes it.
    pub(super) hosts: HashMap<String, String>,
    /// The documents of the last commit that are gone, perhaps to another path.
    pub(super) departed: Vec<String>,
    pub(super) known: Result<Option<KnownErrors>, ConfigError>,
    pub(super) schema_usage: BTreeMap<String, usize>,
    status: Option<Arc<Status>>,
}

fn is_same(one: &[Arc<FileResult>], other: &[Arc<FileResult>]) -> bool {
    one.len() == other.len()
        && (one.iter().zip(other)).all(|(one, other)| Arc::ptr_eq(one, other) || one == other)
}

/// A stock of `results`. That is one of the `known` ones if it has the same.
fn stock(results: Vec<Arc<FileResult>>, known: &[Option<&Arc<Stock>>]) -> Arc<Stock> {
    let mut known = known.iter().flatten().copied();
    let found = known.find(|stock| is_same(stock.results(), &results));
    found.map_or_else(|| Arc::new(Stock::new(results)), Arc::clone)
}

fn facts(checker: &Checker, entries: &[FileEntry], prior: &Prior) -> Vec<Arc<FileResult>> {
    check_each(checker, entries, &|_| Depth::Facts, prior, &|_, _| ())
}

fn in_root_folder(snapshot: &dyn Snapshot) -> Result<Vec<FileEntry>, SnapshotError> {
    let (mut names, mut entries) = (snapshot.names_in("")?, Vec::new());
    names.sort();
    for path in names {
        entries.extend(snapshot.kind(&path)?.map(|kind| FileEntry { path, kind }));
    }
    Ok(entries)
}

/// The paths of the files that `result` includes.
pub(super) fn parts(checker: &Checker, result: &FileResult) -> Vec<String> {
    let inputs = result.inputs.iter();
    let included = inputs.filter(|input| input.purpose == Purpose::Part);
    let paths = checker.rules().paths_of(included);
    paths.filter(|path| *path != result.path).collect()
}

impl Scan {
    /// Looks at the files of `checker` and of the last `commit`. What still holds of `previous` is used again.
    pub fn new(
        checker: &Checker,
        commit: Option<Arc<dyn Snapshot>>,
        environment: &Environment,
        depth: ScanDepth,
        previous: Option<&Self>,
    ) -> Result<Self, SnapshotError> {
        let digest = checker.rules().digest();
        let previous = previous.filter(|scan| scan.digest == digest);
        let mut prior = by_path(previous.iter().flat_map(|scan| scan.saved.results()));
        let (snapshot, mut status) = (&**checker.snapshot(), None);
        let results = match depth {
            ScanDepth::RootFolder => facts(checker, &in_root_folder(snapshot)?, &prior),
            ScanDepth::Facts => facts(checker, &snapshot.files()?, &prior),
            ScanDepth::Everything => {
                let evaluation = checker.evaluate(&Selection::default(), &prior, &|_, _| ())?;
                let unchanged =
                    previous.filter(|it| is_same(it.saved.results(), evaluation.results()));
                status = unchanged.and_then(|scan| scan.status.clone());
                status.get_or_insert_with(|| Arc::new(evaluation.status()));
                evaluation.results().to_vec()
            }
        };
        let saved = stock(results, &[previous.map(|scan| &scan.saved)]);
        saved.prepare_suggestions();

        let earlier = previous.and_then(|scan| scan.committed.as_ref());
        // A commit that cannot be listed excuses nothing.
        let committed = commit.and_then(|commit| {
            let entries = commit.files().ok()?;
            prior = by_path(saved.results());
            let then = earlier.iter().flat_map(|stock| stock.results());
            prior.extend(by_path(then.filter(|result| {
                let now = saved.result(&result.path);
                now.is_none_or(|now| (now.id, &now.inputs) != (result.id, &result.inputs))
                    && result.id == commit.id(&result.path)
            })));
            let results = facts(&checker.for_older(commit, environment), &entries, &prior);
            Some(stock(results, &[Some(&saved), earlier]))
        });
        committed.iter().for_each(|it| it.prepare_suggestions());

        let mut hosts = HashMap::new();
        let (documents, others): (Vec<_>, Vec<_>) =
            (saved.results().iter()).partition(|result| result.document.is_some());
        let lists = others.into_iter();
        let lists = lists.filter(|result| checker.rules().pointers.has_keys_in(&result.path));
        for result in documents.into_iter().chain(lists) {
            for part in parts(checker, result) {
                hosts.entry(part).or_insert_with(|| result.path.clone());
            }
        }
        let then = committed.iter().flat_map(|stock| stock.results());
        let departed = then.filter(|it| it.document.is_some() && saved.result(&it.path).is_none());
        Ok(Self {
            digest,
            departed: departed.map(|result| result.path.clone()).collect(),
            known: KnownErrors::load(snapshot),
            schema_usage: problems::usage(saved.results().iter().map(|result| &**result)),
            saved,
            committed,
            hosts,
            status,
        })
    }

    /// Where the saved documents stand, after a scan of [`ScanDepth::Everything`].
    pub fn status(&self) -> Option<&Arc<Status>> {
        self.status.as_ref()
    }

    /// The result of each saved file, sorted by path.
    pub fn results(&self) -> &[Arc<FileResult>] {
        self.saved.results()
    }

    /// What is wrong with `corpus.baseline`.
    pub fn baseline_error(&self) -> Option<&ConfigError> {
        self.known.as_ref().err()
    }
}
