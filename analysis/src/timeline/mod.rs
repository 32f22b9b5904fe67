//! One document's entries beside the commits that brought them.

mod decisions;
mod markup;
mod memory;
mod past;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use corpus_checks::workflow::Entry;
use corpus_checks::{Checker, Evaluation, Purpose, ReadError};
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_snapshot::{CommitId, FileCommit, HistoryGap, StoreError};
use corpus_xml::{Document, Node, normalize_space, uri};
use serde::Serialize;

pub use self::decisions::{Decision, Latest, Sought};
pub use self::memory::TimelineMemory;
use self::past::{Log, Logs, Origin, Past, Version};

const SHORT_ID: usize = 8;

/// The history of a document. Its strings come from documents and commits, and are not escaped.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct DocumentLog {
    /// The step of each track.
    pub tracks: BTreeMap<String, Option<String>>,
    /// Newest first, beginning with what is not committed.
    pub events: Vec<Event>,
    /// Why the log is not complete.
    pub notices: Vec<String>,
    /// Set if the clone lacks a part of the history. A notice then says so.
    pub gap: Option<HistoryGap>,
}

/// A commit, and the entries that it brought.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Event {
    /// `None` for what no commit has yet, and if the commit is unknown.
    pub commit: Option<Commit>,
    /// Whether the entries are committed, but the clone lacks the history that tells by which commit.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub commit_unknown: bool,
    /// The document's path before, if it was renamed here.
    pub renamed_from: Option<String>,
    /// Newest first. A commit may have brought none.
    pub entries: Vec<TimelineEntry>,
}

/// What is shown of a commit.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Commit {
    /// In hexadecimal.
    pub id: String,
    /// The author's day, as `2024-03-02`.
    pub date: String,
    /// When it was written.
    pub time: jiff::Timestamp,
    /// The author's name.
    pub author: String,
    /// The first line of its message.
    pub subject: String,
}

/// A `change` element as it reads now.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct TimelineEntry {
    /// `None` for a plain note.
    pub step: Option<String>,
    /// Its date: `@when` as it is written, or else the date that it gives in another way.
    pub when: Option<String>,
    /// The tracks for which alone it counts. Empty if it names none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tracks: Vec<String>,
    /// The pointers in `@who`.
    pub who: Vec<String>,
    /// Its text, with white space normalized.
    pub text: String,
}

impl Commit {
    fn of(commit: FileCommit) -> Self {
        Self {
            id: commit.id.to_string(),
            date: commit.time.date().to_string(),
            time: commit.time.timestamp(),
            author: commit.author,
            subject: commit.subject,
        }
    }
}

impl DocumentLog {
    /// The timeline of the document at `path` in `revision`.
    pub fn build(corpus: &Corpus, revision: Revision, path: &str) -> Result<Self, StoreError> {
        let checker = corpus.checker(revision, &CheckOptions::default())?;
        Timelines::new(corpus, &checker, revision, &[])?.of(path)
    }
}

/// What a clone with this gap lacks, and how to get it.
pub fn gap_in_words(gap: HistoryGap) -> &'static str {
    match gap {
        HistoryGap::Shallow => {
            "Older commits are missing, because the history was read from a shallow clone. `git fetch --unshallow` gets them."
        }
        _ => {
            "Older versions of files are missing, because the history was read from a partial clone. A clone without `--filter` has them."
        }
    }
}

/// Makes the timelines of documents.
pub struct Timelines<'a> {
    checker: &'a Checker,
    past: Past<'a>,
    /// Any other file costs a walk through the history of its own.
    prepared: Arc<Logs>,
}

/// What the entries of one event have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Uncommitted,
    Commit(CommitId),
    Unknown,
}

impl<'a> Timelines<'a> {
    /// Reads the history once for all documents of `evaluation`, and for the files that they include.
    pub fn of_all(
        corpus: &'a Corpus,
        checker: &'a Checker,
        revision: Revision,
        evaluation: &Evaluation,
    ) -> Result<Self, StoreError> {
        let mut paths = BTreeSet::new();
        for document in evaluation.documents() {
            paths.insert(document.path.clone());
            let inputs = document.inputs.iter();
            let parts = inputs.filter(|input| input.purpose == Purpose::Part);
            paths.extend(parts.filter_map(|input| uri::to_path(&input.uri)));
        }
        let paths = Vec::from_iter(paths.iter().map(String::as_str));
        Self::new(corpus, checker, revision, &paths)
    }

    /// Reads the history once for the files at `paths`.
    pub fn new(
        corpus: &'a Corpus,
        checker: &'a Checker,
        revision: Revision,
        paths: &[&str],
    ) -> Result<Self, StoreError> {
        let past = Past::new(corpus, checker, revision)?;
        Ok(Self {
            checker,
            prepared: Arc::new(past.logs(paths)?),
            past,
        })
    }

    /// The timeline of the document at `path`.
    pub fn of(&self, path: &str) -> Result<DocumentLog, StoreError> {
        let rules = self.checker.rules();
        let bytes = self.bytes(path)?;
        let own_log = self.log(path)?;
        let (document, notice) = self.latest_readable(path, &bytes, &own_log)?;
        let (history, elements) = rules.history_with_elements(path, &document);

        let mut by_file: BTreeMap<String, Vec<(usize, &Entry, Node<'_>)>> = BTreeMap::new();
        for (index, (entry, &element)) in history.entries.iter().zip(&elements).enumerate() {
            let file = uri::to_path(&element.location().uri).unwrap_or_else(|| path.to_owned());
            by_file
                .entry(file)
                .or_default()
                .push((index, entry, element));
        }
        let changes = own_log.committed.changes.iter();
        let mut commits = Vec::from_iter(changes.map(|change| change.commit.clone()));
        let mut breaks = own_log.committed.breaks.clone();
        let mut sources = vec![Source::Uncommitted; elements.len()];
        for (file, entries) in by_file {
            let included_log = (file != path).then(|| self.log(&file)).transpose()?;
            let log = &included_log.as_ref().unwrap_or(&own_log).committed;
            breaks.extend(&log.breaks);
            for (index, origin) in self.past.origins(&file, log, &entries) {
                sources[index] = match origin {
                    Origin::Unknown => Source::Unknown,
                    Origin::Commit(commit) => {
                        insert_by_time(&mut commits, commit);
                        Source::Commit(commit.id)
                    }
                };
            }
        }
        let lacks_version = sources.contains(&Source::Unknown);
        let gap = breaks.iter().map(|(_, gap)| *gap).min();
        let gap = gap.or(lacks_version.then_some(HistoryGap::Partial));

        let mut brought: HashMap<Source, Vec<TimelineEntry>> = HashMap::new();
        for ((entry, element), source) in history.entries.iter().zip(&elements).zip(sources).rev() {
            brought.entry(source).or_default().push(TimelineEntry {
                step: entry.step().map(str::to_owned),
                when: entry.date().map(str::to_owned),
                tracks: entry.tracks().to_vec(),
                who: entry.who.clone(),
                text: text_of(*element),
            });
        }
        let tracks = history.tracks.into_iter();
        let gap_notice = gap.map(|gap| gap_in_words(gap).to_owned());
        Ok(DocumentLog {
            tracks: tracks.map(|track| (track.name, track.step)).collect(),
            events: self.events(own_log.uncommitted_rename, commits, brought),
            notices: notice.into_iter().chain(gap_notice).collect(),
            gap,
        })
    }

    fn bytes(&self, path: &str) -> Result<Arc<[u8]>, StoreError> {
        let largest = self.checker.rules().limits().file_size;
        let content = self.checker.snapshot().read(path, largest);
        content
            .map(|it| it.bytes)
            .map_err(|cause| StoreError::Unreadable {
                path: path.to_owned(),
                cause,
            })
    }

    fn log(&self, path: &str) -> Result<Log, StoreError> {
        match self.prepared.of(path) {
            Some(log) => Ok(log),
            None => Ok(self.past.logs(&[path])?.of(path).unwrap_or_default()),
        }
    }

    /// The document, or else its latest version that is well-formed and a notice about that.
    fn latest_readable(
        &self,
        path: &str,
        bytes: &[u8],
        log: &Log,
    ) -> Result<(Document, Option<String>), StoreError> {
        let fault = match self.checker.parse_file(path, bytes).0 {
            Ok(document) => return Ok((document, None)),
            Err(fault) => fault,
        };
        let (line, message) = (fault.place.line, fault.full_message().into_owned());
        let included = uri::to_path(&fault.place.path).filter(|file| file != path);
        let file = included.as_deref().unwrap_or(path);
        let is_limit = fault.code().is_limit();
        for commit in log.committed.changes.iter().map(|change| &change.commit) {
            if let Version::Parsed(document) = self.past.version(path, commit.content) {
                let state = if is_limit {
                    "exceeds a limit"
                } else {
                    "is not well-formed"
                };
                let whose = included.as_ref().map_or("its entries".to_owned(), |_| {
                    format!("the entries of {path}")
                });
                let notice = format!(
                    "{file} {state} (line {line}: {message}); \
                     these are {whose} as of commit {:.SHORT_ID$}",
                    commit.id.to_string()
                );
                return Ok((*document, Some(notice)));
            }
        }
        if is_limit {
            return Err(StoreError::Unreadable {
                path: file.to_owned(),
                cause: ReadError::Failed(format!("line {line}: {message}")),
            });
        }
        Err(StoreError::NotWellFormed {
            path: file.to_owned(),
            line,
            message,
        })
    }

    fn events(
        &self,
        uncommitted_rename: Option<String>,
        commits: Vec<FileCommit>,
        mut brought: HashMap<Source, Vec<TimelineEntry>>,
    ) -> Vec<Event> {
        let mut event = |source, renamed_from: Option<String>, commit| Event {
            commit,
            commit_unknown: source == Source::Unknown,
            renamed_from: renamed_from.map(|name| self.past.path_in_corpus(&name)),
            entries: brought.remove(&source).unwrap_or_default(),
        };
        let mut events = vec![event(Source::Uncommitted, uncommitted_rename, None)];
        for commit in commits {
            let (source, renamed_from) = (Source::Commit(commit.id), commit.renamed_from.clone());
            events.push(event(source, renamed_from, Some(Commit::of(commit))));
        }
        events.push(event(Source::Unknown, None, None));
        events.retain(|event| {
            event.commit.is_some() || event.renamed_from.is_some() || !event.entries.is_empty()
        });
        events
    }
}

/// Adds a commit of an included file to those of the document, unless it is among them.
fn insert_by_time(commits: &mut Vec<FileCommit>, commit: &FileCommit) {
    if commits.iter().any(|known| known.id == commit.id) {
        return;
    }
    let position = commits
        .iter()
        .position(|known| known.time <= commit.time)
        .unwrap_or(commits.len());
    let unnamed = FileCommit {
        renamed_from: None,
        ..commit.clone()
    };
    commits.insert(position, unnamed);
}

fn text_of(element: Node<'_>) -> String {
    normalize_space(&element.string_value()).into_owned()
}
