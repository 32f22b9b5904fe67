//! One document's entries beside the commits that brought them.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use corpus_checks::workflow::{Entry, change_elements, revision_desc};
use corpus_checks::{Checker, FileKind, Purpose};
use corpus_store::{CheckOptions, CommitId, Corpus, FileCommit, Git, Revision, StoreError};
use corpus_xml::{Document, Node, ParseOptions, normalize_space, ns, uri};
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use crate::text::{FAINT, STRONG, inert, shortened};

const SHORT_ID: usize = 8;
const LONGEST_TEXT: usize = 200;

/// The history of a document, newest first. Its strings come from documents and commits unescaped.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Timeline {
    /// Relative to the corpus root.
    pub path: String,
    /// The step of each track.
    pub tracks: BTreeMap<String, Option<String>>,
    /// What is not committed, if there is any, and then each commit that changed the document.
    pub events: Vec<Event>,
    /// What kept the timeline from being complete.
    pub notices: Vec<String>,
    #[serde(skip)]
    has_repository: bool,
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

impl Timeline {
    /// The timeline of the document at `path` in `revision`.
    pub fn build(corpus: &Corpus, revision: Revision, path: &str) -> Result<Self, StoreError> {
        let checker = corpus.checker(revision, &CheckOptions::default())?;
        let content = checker
            .snapshot()
            .read(path, checker.rules().limits().file_size);
        let content = content
            .map_err(|error| StoreError::Other(format!("{path} cannot be read: {error}")))?;
        let past = Past::new(corpus, &checker, revision)?;
        let own_log = past.log(path)?;

        let mut notices = Vec::new();
        let document = checker.parse(path, &content.bytes).0.or_else(|fault| {
            let fault = format!(
                "{path} is not well-formed (line {}: {})",
                fault.location.line, fault.message
            );
            let readable = own_log
                .commits
                .iter()
                .find_map(|commit| Some((commit.id, past.parse(path, commit)?)));
            let (commit, document) = readable.ok_or_else(|| StoreError::Other(fault.clone()))?;
            notices.push(format!(
                "{fault}; these are its entries as of commit {:.SHORT_ID$}",
                commit.to_string()
            ));
            Ok::<_, StoreError>(document)
        })?;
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
            path: path.to_owned(),
            tracks,
            events,
            notices,
            has_repository: corpus.git().is_some(),
        })
    }

    /// Writes it as one JSON object.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        crate::json::write_versioned(self, out)
    }

    /// Writes it for a terminal, without the notices.
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{STRONG}{}{STRONG:#}", inert(&self.path))?;
        for (track, step) in &self.tracks {
            writeln!(
                out,
                "  {}: {}",
                inert(track),
                inert(step.as_deref().unwrap_or("no step yet"))
            )?;
        }
        if self.events.iter().all(|event| event.entries.is_empty()) {
            writeln!(out, "  It has no <change> entries.")?;
        }
        let rows = || {
            self.events
                .iter()
                .flat_map(|event| &event.entries)
                .map(TimelineEntry::cells)
        };
        let widths: [usize; 4] =
            std::array::from_fn(|column| rows().map(|row| row[column].width()).max().unwrap_or(0));
        for event in &self.events {
            writeln!(out)?;
            match &event.commit {
                Some(Commit {
                    id,
                    date,
                    author,
                    subject,
                    ..
                }) => {
                    let subject = shortened(subject, LONGEST_TEXT);
                    writeln!(
                        out,
                        "{FAINT}{id:.SHORT_ID$}{FAINT:#} {date} {}: {}",
                        inert(author),
                        inert(&subject)
                    )?;
                }
                None if self.has_repository => {
                    writeln!(out, "{STRONG}Not committed yet{STRONG:#}")?
                }
                None => writeln!(out, "Entries (there is no git repository here)")?,
            }
            if let Some(name) = &event.renamed_from {
                writeln!(out, "    renamed from {}", inert(name))?;
            }
            for entry in &event.entries {
                let padded = entry
                    .cells()
                    .into_iter()
                    .zip(widths)
                    .filter(|(_, width)| *width > 0);
                let line: String = padded
                    .map(|(cell, width)| format!("  {cell}{}", " ".repeat(width - cell.width())))
                    .collect();
                writeln!(out, "  {}", line.trim_end())?;
            }
        }
        Ok(())
    }
}

impl TimelineEntry {
    fn cells(&self) -> [String; 4] {
        let who = self.who.join(" ");
        [
            self.when.as_deref().unwrap_or("(no date)"),
            self.step.as_deref().unwrap_or("(note)"),
            &who,
            &self.text,
        ]
        .map(|cell| inert(&shortened(cell, LONGEST_TEXT)).into_owned())
    }
}

fn text_of(element: Node<'_>) -> String {
    normalize_space(&element.string_value()).into_owned()
}

/// The commits of one file.
#[derive(Default)]
struct Log {
    commits: Vec<FileCommit>,
    uncommitted_rename: Option<String>,
}

/// The earlier versions of a corpus's files.
struct Past<'a> {
    corpus: &'a Corpus,
    checker: &'a Checker,
    tip: Option<(&'a Git, CommitId)>,
    is_working: bool,
}

impl<'a> Past<'a> {
    fn new(
        corpus: &'a Corpus,
        checker: &'a Checker,
        revision: Revision,
    ) -> Result<Self, StoreError> {
        let commit = match (revision, corpus.git()) {
            (Revision::Commit(commit), _) => Some(commit),
            (_, Some(git)) => git.head()?,
            (_, None) => None,
        };
        Ok(Self {
            corpus,
            checker,
            tip: corpus.git().zip(commit),
            is_working: revision == Revision::Working,
        })
    }

    fn log(&self, path: &str) -> Result<Log, StoreError> {
        let Some((git, tip)) = self.tip else {
            return Ok(Log::default());
        };
        let is_link =
            self.is_working && self.checker.snapshot().kind(path)? == Some(FileKind::Link);
        let target = is_link
            .then(|| self.corpus.root().join(path).canonicalize().ok())
            .flatten();
        let path = target.map_or_else(
            || path.to_owned(),
            |target| self.corpus.relative_path(&target),
        );
        let from_top = uri::to_path(&uri::resolve(
            "file:///",
            &uri::from_path(&format!("{}/{path}", self.corpus.prefix())),
        ));
        let Some(from_top) = from_top.filter(|path| !path.starts_with("../")) else {
            return Ok(Log::default());
        };
        let uncommitted_rename = if self.is_working {
            git.committed_name(tip, &from_top)?
        } else {
            None
        };
        Ok(Log {
            commits: git.file_log(tip, uncommitted_rename.as_deref().unwrap_or(&from_top))?,
            uncommitted_rename,
        })
    }

    fn path_in_corpus(&self, from_top: &str) -> String {
        let prefix = self.corpus.prefix();
        match from_top
            .strip_prefix(prefix)
            .and_then(|rest| rest.strip_prefix('/'))
        {
            Some(path) => path.to_owned(),
            None => format!(
                "{}{from_top}",
                "../".repeat(prefix.split_terminator('/').count())
            ),
        }
    }

    /// A version of the file that is now at `path`, without what it includes.
    fn parse(&self, path: &str, commit: &FileCommit) -> Option<Document> {
        let limits = self.checker.rules().limits();
        let bytes = self
            .tip?
            .0
            .content(commit.content, limits.file_size)
            .ok()?
            .bytes;
        let parse = |resolver: &dyn corpus_xml::Resolver| {
            corpus_xml::parse(
                &bytes,
                &uri::from_path(path),
                &ParseOptions {
                    resolver,
                    limits,
                    xinclude: false,
                },
            )
            .ok()
        };
        self.checker.with_resolver(Purpose::Part, parse).0
    }

    /// For each of the numbered `entries` of a file that is committed, the first commit that has it.
    fn origins<'log>(
        &self,
        path: &str,
        log: &'log [FileCommit],
        entries: &[(usize, &Entry, Node<'_>)],
    ) -> Vec<(usize, &'log FileCommit)> {
        let recognizer = Recognizer::new(entries);
        let mut sought: HashMap<Identity, Vec<usize>> = HashMap::new();
        for (index, _, element) in entries {
            sought
                .entry(recognizer.identity(*element))
                .or_default()
                .push(*index);
        }
        let count_in = |commit| {
            self.parse(path, commit)
                .map(|version| recognizer.count(&version))
        };
        // An entry that was removed, and has now been written again, is not committed.
        let latest = log.iter().find_map(count_in).unwrap_or_default();
        sought.iter_mut().for_each(|(identity, indexes)| {
            indexes.truncate(latest.get(identity).copied().unwrap_or(0))
        });

        let total: usize = sought.values().map(Vec::len).sum();
        let mut origins = HashMap::new();
        for commit in log.iter().rev() {
            if origins.len() == total {
                break;
            }
            for (identity, count) in count_in(commit).unwrap_or_default() {
                for &index in sought.get(&identity).into_iter().flatten().take(count) {
                    origins.entry(index).or_insert(commit);
                }
            }
        }
        let mut origins: Vec<_> = origins.into_iter().collect();
        origins.sort_by_key(|(index, _)| *index);
        origins
    }
}

/// What stays the same in an entry from version to version.
type Identity = Vec<String>;

/// Finds the entries of today in earlier versions. Text may be reworded, so it only settles ties.
struct Recognizer {
    attributes: Vec<String>,
    /// How many of today's entries have each set of values.
    sharing: HashMap<Identity, usize>,
}

impl Recognizer {
    fn new(entries: &[(usize, &Entry, Node<'_>)]) -> Self {
        let step_attributes = entries
            .iter()
            .flat_map(|(_, entry, _)| &entry.steps)
            .map(|(name, _)| name.as_str());
        let mut attributes: Vec<String> = step_attributes
            .chain(["when", "who"])
            .map(str::to_owned)
            .collect();
        attributes.sort();
        attributes.dedup();
        let mut recognizer = Self {
            attributes,
            sharing: HashMap::new(),
        };
        for (_, _, element) in entries {
            *recognizer
                .sharing
                .entry(recognizer.values(*element))
                .or_default() += 1;
        }
        recognizer
    }

    fn values(&self, element: Node<'_>) -> Identity {
        self.attributes
            .iter()
            .map(|name| normalize_space(element.attribute(name).unwrap_or_default()).into_owned())
            .collect()
    }

    fn identity(&self, element: Node<'_>) -> Identity {
        let mut values = self.values(element);
        if self.sharing.get(&values).is_some_and(|count| *count > 1)
            || values.iter().all(String::is_empty)
        {
            values.push(text_of(element));
        }
        values
    }

    fn count(&self, version: &Document) -> HashMap<Identity, usize> {
        let changes: Vec<Node<'_>> = match revision_desc(version) {
            Some(element) => change_elements(element).collect(),
            // An included part of a header.
            None => version
                .nodes()
                .filter(|node| node.is_element() && node.has_name(ns::TEI, "change"))
                .collect(),
        };
        let mut counts = HashMap::new();
        changes
            .into_iter()
            .for_each(|change| *counts.entry(self.identity(change)).or_default() += 1);
        counts
    }
}
