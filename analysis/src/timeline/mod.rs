//! One document's entries beside the commits that brought them.

mod past;

use std::collections::{BTreeMap, HashMap};

use corpus_checks::workflow::Entry;
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_snapshot::{CommitId, FileCommit, StoreError};
use corpus_xml::{Node, normalize_space, uri};
use serde::Serialize;

use self::past::Past;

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
}

/// A commit, and the entries that it brought.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Event {
    /// `None` for what no commit has yet.
    pub commit: Option<Commit>,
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
    /// `@when` as it is written.
    pub when: Option<String>,
    /// The pointers in `@who`.
    pub who: Vec<String>,
    /// Its text, with white space normalized.
    pub text: String,
}

impl DocumentLog {
    /// The timeline of the document at `path` in `revision`.
    pub fn build(corpus: &Corpus, revision: Revision, path: &str) -> Result<Self, StoreError> {
        let checker = corpus.checker(revision, &CheckOptions::default())?;
        let content = checker
            .snapshot()
            .read(path, checker.rules().limits().file_size);
        let content = content.map_err(|cause| StoreError::Unreadable {
            path: path.to_owned(),
            cause,
        })?;
        let past = Past::new(corpus, &checker, revision)?;
        let own_log = past.log(path)?;

        let mut notices = Vec::new();
        let document = match checker.parse_file(path, &content.bytes).0 {
            Ok(document) => document,
            Err(fault) => {
                let (line, message) = (fault.place.line, fault.full_message().into_owned());
                let mut commits = own_log.commits.iter();
                let readable =
                    commits.find_map(|commit| Some((commit.id, past.parse(path, commit)?)));
                let Some((commit, document)) = readable else {
                    return Err(StoreError::NotWellFormed {
                        path: path.to_owned(),
                        line,
                        message,
                    });
                };
                notices.push(format!(
                    "{path} is not well-formed (line {line}: {message}); \
                     these are its entries as of commit {:.SHORT_ID$}",
                    commit.to_string()
                ));
                document
            }
        };
        let (history, elements) = checker.rules().history_with_elements(path, &document);

        let mut by_file: BTreeMap<String, Vec<(usize, &Entry, Node<'_>)>> = BTreeMap::new();
        for (index, (entry, &element)) in history.entries.iter().zip(&elements).enumerate() {
            let file = uri::to_path(&element.location().uri).unwrap_or_else(|| path.to_owned());
            by_file
                .entry(file)
                .or_default()
                .push((index, entry, element));
        }
        let mut commits = own_log.commits.clone();
        let mut origins = vec![None; elements.len()];
        for (file, entries) in by_file {
            let included_log = (file != path).then(|| past.log(&file)).transpose()?;
            let log = &included_log.as_ref().unwrap_or(&own_log).commits;
            for (index, commit) in past.origins(&file, log, &entries) {
                origins[index] = Some(commit.id);
                if !commits.iter().any(|known| known.id == commit.id) {
                    let position = commits
                        .iter()
                        .position(|known| known.time <= commit.time)
                        .unwrap_or(commits.len());
                    commits.insert(
                        position,
                        FileCommit {
                            renamed_from: None,
                            ..commit.clone()
                        },
                    );
                }
            }
        }

        let mut brought: HashMap<Option<CommitId>, Vec<TimelineEntry>> = HashMap::new();
        for ((entry, element), origin) in history.entries.iter().zip(&elements).zip(origins).rev() {
            let (step, when, who) = (
                entry.step().map(str::to_owned),
                entry.when.clone(),
                entry.who.clone(),
            );
            brought.entry(origin).or_default().push(TimelineEntry {
                step,
                when,
                who,
                text: text_of(*element),
            });
        }
        let renamed_from = own_log
            .uncommitted_rename
            .as_deref()
            .map(|name| past.path_in_corpus(name));
        let uncommitted = Event {
            commit: None,
            renamed_from,
            entries: brought.remove(&None).unwrap_or_default(),
        };
        let uncommitted = Some(uncommitted)
            .filter(|event| !event.entries.is_empty() || event.renamed_from.is_some());
        let committed = commits.into_iter().map(|commit| Event {
            entries: brought.remove(&Some(commit.id)).unwrap_or_default(),
            renamed_from: commit
                .renamed_from
                .as_deref()
                .map(|name| past.path_in_corpus(name)),
            commit: Some(Commit {
                id: commit.id.to_string(),
                date: commit.time.date().to_string(),
                time: commit.time.timestamp(),
                author: commit.author,
                subject: commit.subject,
            }),
        });
        let events = uncommitted.into_iter().chain(committed).collect();
        let tracks = history
            .tracks
            .into_iter()
            .map(|track| (track.name, track.step))
            .collect();
        Ok(Self {
            tracks,
            events,
            notices,
        })
    }
}

fn text_of(element: Node<'_>) -> String {
    normalize_space(&element.string_value()).into_owned()
}
