//! The unsaved texts of one corpus, and the results that still hold for them.
//!
//! One checker serves from keystroke to keystroke, so that schemas and the targets of `doc()` stay
//! loaded. It is replaced when one of those changes.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, PoisonError, RwLock};

use super::Scan;
use super::scan::parts;
use crate::compare::known::KnownErrors;
use crate::model::{
    Content, ContentId, FileEntry, FileKind, FileResult, IdFormat, Overlay, ReadError, Snapshot,
    SnapshotError, Stock,
};
use crate::passes::{Checker, Depth, Environment, check_typed};
use crate::rules::Rules;
use corpus_finding::Finding;

/// After so many seconds, results that depend on the date are made again.
const LIFETIME: i64 = 3600;

/// The files as they are now, unsaved texts included.
#[derive(Default)]
struct Desk(RwLock<Overlay>);

impl Desk {
    fn with<T>(&self, work: impl FnOnce(&Overlay) -> T) -> T {
        work(&self.0.read().unwrap_or_else(PoisonError::into_inner))
    }

    fn replace(&self, files: Overlay) {
        *self.0.write().unwrap_or_else(PoisonError::into_inner) = files;
    }
}

impl Snapshot for Desk {
    fn files(&self) -> Result<Vec<FileEntry>, SnapshotError> {
        self.with(Overlay::files)
    }

    fn kind(&self, path: &str) -> Result<Option<FileKind>, SnapshotError> {
        self.with(|files| files.kind(path))
    }

    fn names_in(&self, folder: &str) -> Result<Vec<String>, SnapshotError> {
        self.with(|files| files.names_in(folder))
    }

    fn id(&self, path: &str) -> Option<ContentId> {
        self.with(|files| files.id(path))
    }

    fn read(&self, path: &str, max_size: usize) -> Result<Content, ReadError> {
        self.with(|files| files.read(path, max_size))
    }

    fn id_format(&self) -> IdFormat {
        self.with(Overlay::id_format)
    }
}

/// One file, checked.
pub(super) struct Checked {
    pub result: Arc<FileResult>,
    pub stock: Stock,
    /// The paths that it includes.
    pub parts: Vec<String>,
}

impl Checked {
    pub fn new(checker: &Checker, result: Arc<FileResult>) -> Arc<Self> {
        Arc::new(Self {
            stock: Stock::new(vec![result.clone()]),
            parts: parts(checker, &result),
            result,
        })
    }
}

/// The last commit, under today's rules.
pub(super) struct Committed {
    pub checker: Checker,
    /// `None` for a path that it does not have.
    pub checked: HashMap<String, Option<Arc<Checked>>>,
}

/// What does not change while a document is typed.
pub(super) struct Setting {
    pub name_findings: Vec<Finding>,
    /// The entries of `corpus.baseline` that can be about it, and the files for which they were chosen.
    pub known: Option<(Vec<String>, KnownErrors)>,
}

/// The open files of one corpus.
pub struct Workbench {
    desk: Arc<Desk>,
    saved: Arc<dyn Snapshot>,
    pub(super) environment: Environment,
    pub(super) checker: Checker,
    pub(super) committed: Option<Committed>,
    pub(super) scan: Option<Arc<Scan>>,
    pub(super) open: BTreeSet<String>,
    /// The open files, and those that include them.
    pub(super) checked: HashMap<String, Arc<Checked>>,
    pub(super) settings: HashMap<String, Setting>,
}

impl Workbench {
    /// A workbench with no open file. `commit` is what errors count as old against.
    pub fn new(
        rules: Arc<Rules>,
        saved: Arc<dyn Snapshot>,
        commit: Option<Arc<dyn Snapshot>>,
        environment: Environment,
    ) -> Self {
        let desk = Arc::new(Desk(RwLock::new(Overlay::new(saved.clone()))));
        let mut workbench = Self {
            checker: Checker::new(rules, desk.clone(), &environment),
            desk,
            saved,
            environment,
            committed: None,
            scan: None,
            open: BTreeSet::new(),
            checked: HashMap::new(),
            settings: HashMap::new(),
        };
        workbench.set_commit(commit);
        workbench
    }

    /// Reads and checks the files as they are now. It follows later changes, so keep it on this thread.
    pub fn checker(&self) -> &Checker {
        &self.checker
    }

    /// The files as they are now, which later changes leave alone.
    pub fn files(&self) -> Arc<dyn Snapshot> {
        Arc::new(self.desk.with(Overlay::clone))
    }

    /// The files without the unsaved texts.
    pub fn saved(&self) -> &Arc<dyn Snapshot> {
        &self.saved
    }

    /// What its checks are made with.
    pub fn environment(&self) -> &Environment {
        &self.environment
    }

    /// The latest scan under the rules in force.
    pub fn scan(&self) -> Option<&Arc<Scan>> {
        let digest = self.checker.rules().digest();
        self.scan.as_ref().filter(|scan| scan.digest == digest)
    }

    /// Takes in a new scan.
    pub fn set_scan(&mut self, scan: Arc<Scan>) {
        let is_document = |path: &str| {
            scan.saved
                .result(path)
                .is_some_and(|it| it.document.is_some())
        };
        self.checked
            .retain(|path, checked| match checked.result.document {
                Some(_) => is_document(path) || !scan.hosts.contains_key(path),
                None => !is_document(path),
            });
        self.scan = Some(scan);
        self.settings.values_mut().for_each(|it| it.known = None);
    }

    /// Whether the rules were read from the file at `path`.
    pub fn has_rules_from(&self, path: &str) -> bool {
        let mut files = self.checker.rules().settings.files.iter();
        files.any(|(file, _)| file == path)
    }

    /// Puts `rules` in force.
    pub fn set_rules(&mut self, rules: Arc<Rules>) {
        if rules.digest() != self.checker.rules().digest() {
            self.renew(rules);
        }
    }

    /// Forgets every result, as when more or less may be read than before.
    pub fn set_environment(&mut self, environment: Environment) {
        self.environment = environment;
        self.renew(self.checker.rules().clone());
    }

    fn renew(&mut self, rules: Arc<Rules>) {
        self.checker = Checker::new(rules, self.desk.clone(), &self.environment);
        self.checked.clear();
        self.settings.clear();
        let committed = self.committed.take();
        self.set_commit(committed.map(|it| it.checker.snapshot().clone()));
    }

    fn set_commit(&mut self, commit: Option<Arc<dyn Snapshot>>) {
        self.committed = commit.map(|commit| Committed {
            checker: self.checker.for_older(commit, &self.environment),
            checked: HashMap::new(),
        });
    }

    /// Takes in the saved files and the last commit as they are at the Unix time `now`.
    pub fn set_saved(
        &mut self,
        saved: Arc<dyn Snapshot>,
        commit: Option<Arc<dyn Snapshot>>,
        now: i64,
    ) {
        self.saved = saved;
        self.lay_out();
        self.settings.clear();
        let known = self.committed.as_ref();
        if known.map(|it| it.checker.snapshot().tree_id()) != commit.as_ref().map(|it| it.tree_id())
        {
            self.set_commit(commit);
        }
        let rules = self.checker.rules().clone();
        let present = Checker::new(rules.clone(), self.desk.clone(), &self.environment);
        let inputs = self.checker.sources.inputs();
        let is_recent = (0..LIFETIME).contains(&(now - self.environment.now));
        if is_recent && inputs.iter().all(|input| present.is_current(input)) {
            self.checked.retain(|path, _| self.open.contains(path));
        } else {
            self.environment.now = now;
            self.renew(rules);
        }
    }

    /// Puts the open files over the saved ones.
    fn lay_out(&self) {
        let mut files = Overlay::new(self.saved.clone());
        for path in &self.open {
            if let Ok(content) = self.desk.read(path, usize::MAX) {
                files = files.with_file(path, &*content.bytes);
            }
        }
        self.desk.replace(files);
    }

    /// Gives the file at `path` this unsaved content.
    pub fn set_text(&mut self, path: &str, bytes: Vec<u8>) {
        let before = self.desk.id(path);
        let files = self.desk.with(Overlay::clone).with_file(path, bytes);
        self.desk.replace(files);
        self.open.insert(path.to_owned());
        if self.desk.id(path) != before {
            self.forget(path);
        }
    }

    /// Goes back to the saved content of `path`.
    pub fn close(&mut self, path: &str) {
        let before = self.desk.id(path);
        self.open.remove(path);
        self.lay_out();
        if self.desk.id(path) != before {
            self.forget(path);
        }
        let open = &self.open;
        self.checked.retain(|own, checked| {
            open.contains(own) || checked.parts.iter().any(|part| open.contains(part))
        });
        let checked = &self.checked;
        self.settings.retain(|path, _| checked.contains_key(path));
        if let Some(committed) = &mut self.committed {
            committed.checked.retain(|it, _| checked.contains_key(it));
        }
    }

    /// Drops what was made from the file at `path`.
    fn forget(&mut self, path: &str) {
        if self.checker.sources.forget_part(path) {
            (self.checked).retain(|own, it| own != path && !it.parts.iter().any(|it| it == path));
        } else {
            self.renew(self.checker.rules().clone());
        }
    }

    /// The result of the file at `path` on its own.
    pub(super) fn check(&mut self, path: &str) -> Arc<Checked> {
        if let Some(checked) = self.checked.get(path) {
            return checked.clone();
        }
        // A document stays one when it loses what made it look like one.
        let saved = self.scan().and_then(|scan| scan.saved.result(path));
        let is_document =
            saved.is_some_and(|result| result.document.is_some()) || self.is_stray_document(path);
        let depth = if is_document {
            Depth::AsDocument
        } else {
            Depth::Full
        };
        let checked = Checked::new(&self.checker, check_typed(&self.checker, path, depth));
        self.checked.insert(path.to_owned(), checked.clone());
        checked
    }

    /// Whether it is a document that no collection has, and that serves no other file. `check` takes
    /// it when it is named.
    fn is_stray_document(&self, path: &str) -> bool {
        let rules = self.checker.rules();
        !rules.settings.may_be_document(path)
            && !rules.pointers.has_keys_in(path)
            && !self
                .scan()
                .is_some_and(|scan| scan.hosts.contains_key(path))
            && self.checker.looks_like_document(path)
    }

    /// The file through which the one at `path` is checked, unless that is a document itself.
    pub fn host_of(&mut self, path: &str) -> Option<String> {
        if self.check(path).result.document.is_some() {
            return None;
        }
        let scanned = self.scan().and_then(|scan| scan.hosts.get(path)).cloned();
        let mut candidates = self.open.clone().into_iter().chain(scanned);
        candidates.find(|host| {
            let checked = self.check(host);
            let is_used = checked.result.document.is_some()
                || self.checker.rules().pointers.has_keys_in(host);
            // A host whose parse has stopped early may not have come to the part.
            is_used
                && (checked.parts.iter().any(|part| part == path)
                    || (checked.result.is_malformed()
                        && self.scan().and_then(|it| it.hosts.get(path)) == Some(host)))
        })
    }

    /// What the per-file pass says of the file at `path`.
    pub fn result(&mut self, path: &str) -> Arc<FileResult> {
        self.check(path).result.clone()
    }
}
