//! Finds a document's entries in its earlier versions.

use std::collections::HashMap;

use corpus_checks::workflow::{Entry, change_elements, revision_desc};
use corpus_checks::{Checker, FileKind, Purpose};
use corpus_repository::{Corpus, Revision};
use corpus_snapshot::{CommitId, FileCommit, Git, StoreError};
use corpus_xml::{Document, Node, ParseOptions, normalize_space, ns, uri};

use super::text_of;
use crate::paths::path_in_repository;

/// The commits of one file.
#[derive(Default)]
pub(super) struct Log {
    pub commits: Vec<FileCommit>,
    pub uncommitted_rename: Option<String>,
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

    pub fn log(&self, path: &str) -> Result<Log, StoreError> {
        let Some((git, tip)) = self.tip else {
            return Ok(Log::default());
        };
        let is_link =
            self.is_working && self.checker.snapshot().kind(path)? == Some(FileKind::Link);
        let target = is_link.then(|| self.link_target(path)).flatten();
        let path = target.unwrap_or_else(|| path.to_owned());
        let Some(from_top) = path_in_repository(self.corpus.prefix(), &path) else {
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

    fn link_target(&self, path: &str) -> Option<String> {
        let checkout = self.corpus.checkout();
        let file = checkout.real_file(path)?;
        Some(checkout.respelled(&self.corpus.relative_path(&file)))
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
    pub fn parse(&self, path: &str, commit: &FileCommit) -> Option<Document> {
        let limits = self.checker.rules().limits();
        let bytes = self
            .tip?
            .0
            .content(commit.content, limits.file_size)
            .ok()?
            .bytes;
        let parse = |resolver: &dyn corpus_xml::Resolver| {
            Document::parse(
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
    pub fn origins<'log>(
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
