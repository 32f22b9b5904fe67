//! One corpus in which the editor works: its open files, its rules and its scans.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use corpus_checks::editing::Draft;
use corpus_checks::live::{Directory, Page, Review, Scan, ScanDepth, Workbench};
use corpus_checks::{
    Checker, Environment, FileResult, Overlay, Prior, RuleOptions, Rules, Sealed, Selection,
    Snapshot,
};
use corpus_config::{CORPUS_FILE, ConfigError, LOCK_FILE};
use corpus_download::Downloads;
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_snapshot::StoreError;
use serde_json::Value;

use crate::client::{Client, Settings};
use crate::confined::Confined;
use crate::places::Places;
use crate::protocol::Failure;
use crate::server::{Event, in_background};
use crate::text::Text;
use crate::watching::Watch;
use crate::{encoding, uris};

#[derive(Clone)]
pub struct OpenFile {
    pub uri: String,
    pub version: i64,
    pub text: Arc<Text>,
}

pub struct Project {
    id: usize,
    events: Sender<Event>,
    _watch: Watch,
    settings: Settings,
    pub downloads: Downloads,
    pub corpus: Corpus,
    /// The root as the editor spells it, which may be through a link.
    pub root_uri: String,
    pub workbench: Workbench,
    /// By path from the root.
    pub open: BTreeMap<String, OpenFile>,
    /// The version and the diagnostics that were last sent, by path.
    pub published: BTreeMap<String, (i64, Vec<Value>)>,
    reviews: BTreeMap<String, Arc<Review>>,
    /// Why the rules in the files are not those in force.
    pub rules_error: Option<ConfigError>,
    /// Why the latest scan failed.
    pub scan_error: Option<String>,
    depth: ScanDepth,
    is_scanning: bool,
    needs_scan: bool,
    directory: Option<Arc<Directory>>,
    /// The page of each file with unsaved changes, and the result that shows what it was made from.
    pages: BTreeMap<String, (Arc<FileResult>, Option<Arc<Page>>)>,
    is_listing: bool,
    needs_listing: bool,
}

fn environment(corpus: &Corpus, settings: &Settings, downloads: &Downloads) -> Environment {
    let mut options = CheckOptions::default();
    if !settings.offline {
        options.downloads = downloads.clone();
    }
    let mut environment = corpus.environment(&options);
    if settings.untrusted {
        environment.outside = Arc::new(Sealed);
    }
    environment
}

fn saved_files(corpus: &Corpus, settings: &Settings) -> Result<Arc<dyn Snapshot>, StoreError> {
    let files = corpus.snapshot(Revision::Working)?;
    if corpus.git().is_some() || !settings.untrusted {
        return Ok(files);
    }
    let root = corpus.root().to_owned();
    Ok(Arc::new(Confined { root, files }))
}

fn last_commit(corpus: &Corpus) -> Option<Arc<dyn Snapshot>> {
    let head = corpus.git()?.head().ok()??;
    corpus.snapshot(Revision::Commit(head)).ok()
}

impl Project {
    /// With `is_whole_folder`, its subfolders belong to it too.
    pub fn new(
        id: usize,
        corpus: Corpus,
        is_whole_folder: bool,
        settings: Settings,
        events: Sender<Event>,
    ) -> Result<Self, Failure> {
        let corpus = corpus.with_hidden_files();
        let downloads = Downloads::on_first_use(|note| eprintln!("{}", note.escape_debug()));
        let no_rules = Rules::load(&Overlay::default(), RuleOptions::default());
        let workbench = Workbench::new(
            Arc::new(no_rules.map_err(Failure::refused)?),
            saved_files(&corpus, &settings).map_err(Failure::refused)?,
            last_commit(&corpus),
            environment(&corpus, &settings, &downloads),
        );
        let mut project = Self {
            id,
            _watch: Watch::new(corpus.reopen(), is_whole_folder, id, events.clone()),
            events,
            settings,
            downloads,
            root_uri: uris::of_file(corpus.root()),
            corpus,
            workbench,
            open: BTreeMap::new(),
            published: BTreeMap::new(),
            reviews: BTreeMap::new(),
            rules_error: None,
            scan_error: None,
            depth: if is_whole_folder {
                ScanDepth::Facts
            } else {
                ScanDepth::RootFolder
            },
            is_scanning: false,
            needs_scan: true,
            directory: None,
            pages: BTreeMap::new(),
            is_listing: false,
            needs_listing: false,
        };
        project.load_rules();
        Ok(project)
    }

    /// While the rules have a mistake, the last good ones stay in force.
    fn load_rules(&mut self) {
        let files = self.workbench.files();
        self.rules_error = match self.corpus.rules(&*files, &CheckOptions::default()) {
            Ok(rules) => {
                self.workbench.set_rules(Arc::new(rules));
                None
            }
            Err(StoreError::Config(error)) => Some(error),
            Err(other) => Some(ConfigError {
                file: CORPUS_FILE.to_owned(),
                line: 1,
                column: 1,
                message: other.to_string(),
            }),
        };
    }

    pub fn set_text(&mut self, path: &str, file: OpenFile) {
        let largest = self.workbench.checker().rules().limits().file_size;
        let saved = || {
            Some(
                self.workbench
                    .saved()
                    .read(path, largest)
                    .ok()?
                    .bytes
                    .to_vec(),
            )
        };
        let bytes = encoding::as_saved(file.text.as_str(), saved);
        self.workbench.set_text(path, bytes);
        self.open.insert(path.to_owned(), file);
        self.after_change(path);
    }

    pub fn close(&mut self, path: &str) {
        self.open.remove(path);
        self.published.remove(path);
        self.workbench.close(path);
        self.after_change(path);
    }

    fn after_change(&mut self, path: &str) {
        self.reviews.clear();
        let is_at_fault = self.rules_error.as_ref().is_some_and(|it| it.file == path);
        if is_at_fault
            || [CORPUS_FILE, LOCK_FILE].contains(&path)
            || self.workbench.has_rules_from(path)
        {
            let digest = self.workbench.checker().rules().digest();
            self.load_rules();
            if digest != self.workbench.checker().rules().digest() {
                self.scan();
            }
        }
    }

    pub fn configure(&mut self, settings: &Settings) {
        let reads_the_same = (settings.offline, settings.untrusted)
            == (self.settings.offline, self.settings.untrusted);
        self.settings = settings.clone();
        if !reads_the_same {
            (self.workbench).set_environment(environment(&self.corpus, settings, &self.downloads));
            self.look_again();
        }
    }

    /// Takes in whatever has changed on disk.
    pub fn look_again(&mut self) {
        self.corpus = self.corpus.reopen();
        if let Ok(saved) = saved_files(&self.corpus, &self.settings) {
            let now = jiff::Timestamp::now().as_second();
            (self.workbench).set_saved(saved, last_commit(&self.corpus), now);
        }
        self.reviews.clear();
        self.load_rules();
        self.scan();
    }

    /// Starts a scan, or has one follow the one that runs.
    fn scan(&mut self) {
        self.needs_scan = self.is_scanning;
        if std::mem::replace(&mut self.is_scanning, true) {
            return;
        }
        let (id, events, depth) = (self.id, self.events.clone(), self.depth);
        let (corpus, previous) = (self.corpus.reopen(), self.workbench.scan().cloned());
        let (checker, environment) = (self.saved_checker(), self.workbench.environment().clone());
        let scan = move || {
            let commit = last_commit(&corpus);
            Scan::new(&checker, commit, &environment, depth, previous.as_deref())
                .map_err(Failure::refused)
        };
        in_background(scan, move |scan| {
            drop(events.send(Event::Scanned(id, scan.map(Arc::new))))
        });
    }

    /// Takes in the end of a scan. Tells whether the status of the documents has changed.
    pub fn finish_scan(&mut self, scan: Result<Arc<Scan>, Failure>) -> bool {
        let status = |workbench: &Workbench| workbench.scan()?.status().cloned();
        let before = status(&self.workbench);
        self.scan_error = scan.as_ref().err().map(|failure| failure.message.clone());
        if let Ok(scan) = scan {
            self.workbench.set_scan(scan);
        }
        self.reviews.clear();
        self.is_scanning = false;
        if self.needs_scan {
            self.scan();
        }
        self.list_entries();
        before != status(&self.workbench)
    }

    /// Starts to make the directory for the latest scan, or has that follow the one that is being made.
    fn list_entries(&mut self) {
        self.needs_listing = self.is_listing;
        let Some(scan) = self.workbench.scan().filter(|_| !self.is_listing).cloned() else {
            return;
        };
        self.is_listing = true;
        let (id, events, previous) = (self.id, self.events.clone(), self.directory.clone());
        let checker = self.saved_checker();
        let list = move || {
            Ok(Arc::new(Directory::new(
                &checker,
                scan.results(),
                previous.as_deref(),
            )))
        };
        in_background(list, move |it| {
            drop(events.send(Event::Listed(id, it.ok())))
        });
    }

    pub fn finish_listing(&mut self, directory: Option<Arc<Directory>>) {
        (self.directory, self.is_listing) = (directory, false);
        self.pages.clear();
        if self.needs_listing {
            self.list_entries();
        }
    }

    fn current_directory(&self) -> Option<&Arc<Directory>> {
        (self.directory.as_ref()).filter(|it| it.fits(self.workbench.checker()))
    }

    /// Whether the first directory under these rules is still to come.
    pub fn lacks_directory(&self) -> bool {
        self.current_directory().is_none() && (self.is_busy() || self.is_listing)
    }

    pub fn directory(&self) -> Arc<Directory> {
        self.current_directory().cloned().unwrap_or_default()
    }

    /// The pages that the directory has not got right, because open files have changes. That of
    /// the document `typed` is left out, since it would have to be made at each keystroke.
    pub fn unsaved_pages(&mut self, typed: Option<&String>) -> Vec<Arc<Page>> {
        let Some(directory) = self.current_directory().cloned() else {
            return Vec::new();
        };
        let mut known = std::mem::take(&mut self.pages);
        for path in self.open.keys() {
            let hosts = self
                .workbench
                .host_of(path)
                .into_iter()
                .chain([path.clone()]);
            for path in hosts.filter(|path| Some(path) != typed) {
                let (result, checker) = (self.workbench.result(&path), self.workbench.checker());
                let is_same = |(then, _): &(Arc<FileResult>, _)| Arc::ptr_eq(then, &result);
                let page = known.remove(&path).filter(is_same).map(|(_, page)| page);
                self.pages.entry(path.clone()).or_insert_with(|| {
                    let has_changed = || !directory.is_current(checker, &path);
                    let read = || {
                        has_changed()
                            .then(|| Page::read(checker, &path, false))?
                            .map(Arc::new)
                    };
                    (result, page.unwrap_or_else(read))
                });
            }
        }
        self.pages
            .values()
            .filter_map(|(_, page)| page.clone())
            .collect()
    }

    fn saved_checker(&self) -> Checker {
        let (rules, saved) = (self.workbench.checker().rules(), self.workbench.saved());
        Checker::new(rules.clone(), saved.clone(), self.workbench.environment())
    }

    /// From now on, scans run all checks on all documents.
    pub fn scan_everything(&mut self) {
        if self.depth == ScanDepth::Facts {
            self.depth = ScanDepth::Everything;
            self.scan();
        }
    }

    /// Whether a scan is under way or due.
    pub fn is_busy(&self) -> bool {
        self.is_scanning || self.needs_scan
    }

    pub fn review(&mut self, path: &str) -> Arc<Review> {
        let known = self.reviews.entry(path.to_owned());
        (known.or_insert_with(|| Arc::new(self.workbench.review(path)))).clone()
    }

    pub fn places(&self, client: &Arc<Client>) -> Places {
        let largest = self.workbench.checker().rules().limits().file_size;
        let files = (self.workbench.files(), largest);
        Places::new(
            client.clone(),
            self.root_uri.clone(),
            files,
            self.open.clone(),
        )
    }

    /// The editor who is named in new entries.
    pub fn who(&self) -> Option<String> {
        let from_git = || self.corpus.git()?.setting("corpus.who").ok()?;
        let who = self.settings.who.clone().or_else(from_git);
        who.filter(|who| !who.trim().is_empty())
    }

    /// Refuses a job that would go wrong under rules that are not the corpus's own.
    pub fn require_rules(&self) -> Result<(), Failure> {
        (self.rules_error.as_ref()).map_or(Ok(()), |error| Err(Failure::refused(error)))
    }

    /// A checker for the files as they are now, which can go to another thread.
    pub fn frozen_checker(&self) -> Checker {
        let rules = self.workbench.checker().rules().clone();
        Checker::new(rules, self.workbench.files(), self.workbench.environment())
    }

    /// A job that checks `selection`, as the start of a change.
    pub fn drafting(
        &self,
        selection: Selection,
    ) -> impl FnOnce() -> Result<Draft, Failure> + use<> {
        let (checker, scan) = (self.frozen_checker(), self.workbench.scan().cloned());
        let environment = self.workbench.environment().clone();
        move || {
            let results = scan.iter().flat_map(|scan| scan.results());
            let prior = Prior::from_iter(results.map(|it| (it.path.clone(), it.clone())));
            let evaluation = checker.evaluate(&selection, &prior, &|_, _| ());
            let evaluation = evaluation.map_err(Failure::refused)?;
            Ok(Draft::new(checker, evaluation, selection, environment))
        }
    }
}
