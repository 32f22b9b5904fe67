//! Finds a document's entries in its earlier versions.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use corpus_checks::workflow::{Entry, change_elements, entry_date, entry_tracks, revision_desc};
use corpus_checks::{Checker, ContentId, FileKind, Purpose, ReadError};
use corpus_repository::{Corpus, Revision};
use corpus_snapshot::{CommitId, FileCommit, FileLog, FileLogs, Git, StoreError};
use corpus_xml::{Document, Node, ParseOptions, normalize_space, ns, uri};

use super::markup::{EntryMarkup, header_alone};
use super::text_of;
use crate::paths::path_in_repository;
use crate::trend::tip;

/// The commits of one file.
#[derive(Default)]
pub(super) struct Log {
    pub committed: FileLog,
    pub uncommitted_rename: Option<String>,
}

/// The logs of some files, from one walk through the history.
#[derive(Default)]
pub(super) struct Logs {
    /// For each path from the corpus root, its file's path from the top of the repository.
    files: HashMap<String, Option<String>>,
    /// The committed name of each file that has been renamed since.
    renamed: HashMap<String, String>,
    committed: FileLogs,
}

impl Logs {
    /// The log of `path`, if that was among the paths asked for.
    pub fn of(&self, path: &str) -> Option<Log> {
        let Some(file) = self.files.get(path)? else {
            return Some(Log::default());
        };
        let earlier_name = self.renamed.get(file);
        Some(Log {
            committed: self.committed.of(earlier_name.unwrap_or(file))?,
            uncommitted_rename: earlier_name.cloned(),
        })
    }
}

/// Where a committed entry comes from.
#[derive(Clone, Copy)]
pub(super) enum Origin<'log> {
    Commit(&'log FileCommit),
    /// The clone lacks what would tell.
    Unknown,
}

/// What is known of one version of a file.
pub(super) enum Version {
    Parsed(Box<Document>),
    /// It is not well-formed, or too large.
    Unusable,
    /// The clone does not have it.
    Missing,
}

/// The earlier versions of a corpus's files.
pub(super) struct Past<'a> {
    corpus: &'a Corpus,
    checker: &'a Checker,
    tip: Option<(&'a Git, CommitId)>,
    is_working: bool,
}

impl<'a> Past<'a> {
    pub fn new(
        corpus: &'a Corpus,
        checker: &'a Checker,
        revision: Revision,
    ) -> Result<Self, StoreError> {
        Ok(Self {
            corpus,
            checker,
            tip: corpus.git().zip(tip(corpus, revision)?),
            is_working: revision == Revision::Working,
        })
    }

    pub fn logs(&self, paths: &[&str]) -> Result<Logs, StoreError> {
        let Some((git, tip)) = self.tip else {
            return Ok(Logs::default());
        };
        let mut files = HashMap::new();
        for &path in paths {
            files.insert(path.to_owned(), self.file_in_repository(path)?);
        }
        let mut names = Vec::from_iter(files.values().flatten().map(String::as_str));
        let renamed = if self.is_working {
            git.committed_names(tip, &names)?
        } else {
            HashMap::new()
        };
        for name in &mut names {
            *name = renamed.get(*name).map_or(*name, String::as_str);
        }
        Ok(Logs {
            committed: git.file_logs(tip, &names)?,
            files,
            renamed,
        })
    }

    fn file_in_repository(&self, path: &str) -> Result<Option<String>, StoreError> {
        let is_link =
            self.is_working && self.checker.snapshot().kind(path)? == Some(FileKind::Link);
        let target = is_link.then(|| self.link_target(path)).flatten();
        let path = target.as_deref().unwrap_or(path);
        Ok(path_in_repository(self.corpus.prefix(), path))
    }

    fn link_target(&self, path: &str) -> Option<String> {
        let checkout = self.corpus.checkout();
        let file = checkout.real_file(path)?;
        Some(checkout.respelled(&self.corpus.relative_path(&file)))
    }

    /// Whether `commit` has a file at this path from the top of the repository.
    pub fn has_file(&self, commit: CommitId, path: &str) -> bool {
        let blob = self.tip.map(|(git, _)| git.blob_at(commit, path));
        matches!(blob, Some(Ok(Some(_))))
    }

    pub fn path_in_corpus(&self, from_top: &str) -> String {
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
    pub fn version(&self, path: &str, content: ContentId) -> Version {
        match self.bytes(content) {
            Ok(bytes) => self.parse(path, &bytes),
            Err(unread) => unread,
        }
    }

    fn bytes(&self, content: ContentId) -> Result<Arc<[u8]>, Version> {
        let largest = self.checker.rules().limits().file_size;
        match self.tip.map(|(git, _)| git.content(content, largest)) {
            Some(Ok(content)) => Ok(content.bytes),
            Some(Err(ReadError::TooLarge(_))) => Err(Version::Unusable),
            _ => Err(Version::Missing),
        }
    }

    fn parse(&self, path: &str, bytes: &[u8]) -> Version {
        let limits = self.checker.rules().limits();
        let parse = |resolver: &dyn corpus_xml::Resolver| {
            let options = ParseOptions {
                resolver,
                limits,
                xinclude: false,
            };
            Document::parse(bytes, &uri::from_path(path), &options)
        };
        let parsed = self.checker.with_resolver(Purpose::Part, parse).0;
        parsed
            .map(Box::new)
            .map_or(Version::Unusable, Version::Parsed)
    }

    /// The header of a version, if that is enough for `is_enough`, and else the whole version.
    fn parse_start(
        &self,
        path: &str,
        bytes: &[u8],
        is_enough: impl Fn(&Document) -> bool,
    ) -> Version {
        match header_alone(bytes).map(|header| self.parse(path, &header)) {
            Some(Version::Parsed(header)) if is_enough(&header) => Version::Parsed(header),
            _ => self.parse(path, bytes),
        }
    }

    /// For each of the numbered `entries` of a file that is committed, the first commit that has it.
    pub fn origins<'log>(
        &self,
        path: &str,
        log: &'log FileLog,
        entries: &[(usize, &Entry, Node<'_>)],
    ) -> Vec<(usize, Origin<'log>)> {
        let recognizer = Recognizer::new(entries);
        let mut sought: HashMap<Identity, Vec<usize>> = HashMap::new();
        for (index, _, element) in entries {
            sought
                .entry(recognizer.identity(*element))
                .or_default()
                .push(*index);
        }
        let changes = log.changes.iter();
        let changes = changes.map(|change| (change.commit.content, Some(change)));
        let versions = changes.chain(log.breaks.iter().map(|(content, _)| (*content, None)));

        // An entry that was removed, and has now been written again, is not committed.
        let mut latest = None;
        for (content, _) in versions.clone() {
            match self.version(path, content) {
                Version::Parsed(version) => latest = Some((content, recognizer.count(&version))),
                Version::Unusable => continue,
                Version::Missing => {
                    return Vec::from_iter(entries.iter().map(|entry| (entry.0, Origin::Unknown)));
                }
            }
            break;
        }
        let Some((latest_content, latest_counts)) = latest else {
            return Vec::new();
        };
        sought.iter_mut().for_each(|(identity, indexes)| {
            indexes.truncate(latest_counts.get(identity).copied().unwrap_or(0))
        });

        let total: usize = sought.values().map(Vec::len).sum();
        let indexes_of = |counts: HashMap<Identity, usize>| {
            counts.into_iter().flat_map(|(identity, count)| {
                let indexes = sought.get(&identity).into_iter().flatten();
                indexes.copied().take(count)
            })
        };
        let steps = entries.iter().filter(|(_, it, _)| !it.steps.is_empty());
        let steps: HashSet<usize> = steps.map(|(index, ..)| *index).collect();
        let mut origins = HashMap::new();
        // An entry that first appears after one of these versions may be older than it seems.
        let mut unseen = HashSet::new();
        // The markup of versions in which each `change` was an entry. It cannot bring more entries later.
        let mut exhausted = HashSet::new();
        for (content, change) in versions.rev() {
            if origins.len() == total {
                break;
            }
            let known =
                change.filter(|change| !change.before.iter().any(|old| unseen.contains(old)));
            let origin = known.map_or(Origin::Unknown, |change| Origin::Commit(&change.commit));
            let counts = if content == latest_content {
                latest_counts.clone()
            } else {
                let bytes = self.bytes(content);
                let markup = bytes.as_ref().ok().and_then(|it| EntryMarkup::of(it));
                if known.is_some() && markup.is_some_and(|it| exhausted.contains(&it)) {
                    continue;
                }
                // A step counts from the first version that is well-formed, because a review is compared with that.
                let brings_no_step = |header: &Document| {
                    let mut found = indexes_of(recognizer.count(header));
                    found.all(|index| origins.contains_key(&index) || !steps.contains(&index))
                };
                let parse = |bytes: Arc<[u8]>| self.parse_start(path, &bytes, brings_no_step);
                match bytes.map_or_else(|unread| unread, parse) {
                    Version::Parsed(version) => {
                        let counts = recognizer.count(&version);
                        let found: usize = counts.values().sum();
                        exhausted.extend(markup.filter(|it| it.start_tags == found));
                        counts
                    }
                    Version::Unusable if known.is_some() => continue,
                    Version::Unusable | Version::Missing => {
                        unseen.insert(content);
                        continue;
                    }
                }
            };
            for index in indexes_of(counts) {
                origins.entry(index).or_insert(origin);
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
        let mut attributes: Vec<String> =
            step_attributes.chain(["who"]).map(str::to_owned).collect();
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
            .chain([entry_date(element).unwrap_or_default()])
            .chain(entry_tracks(element))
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
