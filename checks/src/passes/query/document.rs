//! Searches one file, if it is a document.

use std::collections::{BTreeSet, HashSet};

use corpus_finding::Place;
use corpus_xml::{Document, Node, NodeKind, normalize_space};
use corpus_xpath::{MadeTrees, Session};

use super::{Keys, Match, Search, Searched};
use crate::families::file;
use crate::model::{FileEntry, FileKind, SnapshotError};
use crate::passes::document::looks_like_document;
use crate::passes::file_pass::unentered_folder;
use crate::passes::{Checker, Selection};

/// Allowed however low `file-size` is set.
const FEW_BYTES: usize = 16 << 20;

/// The files that are searched.
pub(super) struct Scope<'a> {
    checker: &'a Checker,
    /// Sorted by path.
    pub entries: Vec<FileEntry>,
    /// They are documents, whatever they hold.
    named: HashSet<&'a str>,
}

impl<'a> Scope<'a> {
    pub fn new(checker: &'a Checker, selection: &'a Selection) -> Result<Self, SnapshotError> {
        let (snapshot, is_selected) = (checker.snapshot(), selection.matcher());
        let mut entries = Vec::new();
        if selection.files.is_empty() || !selection.folders.is_empty() {
            entries = snapshot.files()?;
            entries.retain(|entry| is_selected(&entry.path));
        }
        selection.add_named_files(&mut entries, &**snapshot)?;
        Ok(Self {
            checker,
            entries,
            named: selection.files.iter().map(String::as_str).collect(),
        })
    }

    /// `None` for a file that is no document.
    pub fn search(&self, search: &Search, entry: &FileEntry) -> Option<Searched> {
        let (mut searched, included) = self.search_alone(search, entry)?;
        if search.repeats_included {
            return Some(searched);
        }
        // An included file may be a document too. What it gives itself is left to its own turn.
        // Asking it again costs one more parse, but no result has to be remembered.
        let mut given_elsewhere = HashSet::new();
        for path in &included {
            if let Ok(index) = self.entries.binary_search_by(|other| other.path.cmp(path))
                && let Some((part, _)) = self.search_alone(search, &self.entries[index])
            {
                let mut keys = Keys::default();
                let own = part.matches.iter().filter(|it| it.place.path == *path);
                given_elsewhere.extend(own.map(|found| keys.next(found)));
            }
        }
        if !given_elsewhere.is_empty() {
            let mut keys = Keys::default();
            let matches = &mut searched.matches;
            matches.retain(|found| !given_elsewhere.contains(&keys.next(found)));
        }
        Some(searched)
    }

    /// Also gives the included files in which there are matches.
    fn search_alone(
        &self,
        search: &Search,
        entry: &FileEntry,
    ) -> Option<(Searched, BTreeSet<String>)> {
        let (checker, path) = (self.checker, entry.path.as_str());
        let settings = &*checker.rules().settings;
        let failed = |is_document, cause| {
            Some((Searched::failed(path, is_document, &cause), BTreeSet::new()))
        };
        let is_named = self.named.contains(path);
        let may_be_document = is_named || settings.may_be_document(path);
        if let Some(warning) = unentered_folder(checker, entry, may_be_document) {
            return failed(false, warning);
        }
        if entry.kind == FileKind::Submodule || !(is_named || checker.sources.may_be_document(path))
        {
            return None;
        }
        let content = match checker.snapshot().read(path, settings.limits().file_size) {
            Ok(content) => content,
            Err(error) => return failed(true, file::unreadable(entry, &error)),
        };
        let (parsed, _) = checker.parse_file(path, &content.bytes);
        let is_claimed = is_named || !settings.collections.is_empty();
        if !is_claimed && !looks_like_document(&parsed, &content.bytes) {
            return None;
        }
        let document = match parsed {
            Ok(document) => document,
            Err(fault) => return failed(true, settings.locator.with_paths(fault)),
        };
        let mut searched = Searched {
            path: path.to_owned(),
            is_document: true,
            ..Searched::default()
        };
        let mut included = BTreeSet::new();
        match self.matches(search, &document, path, &mut included) {
            Ok(matches) => searched.matches = matches,
            Err(reason) => searched.failure = Some((Place::start_of(path), reason)),
        }
        Some((searched, included))
    }

    fn matches(
        &self,
        search: &Search,
        document: &Document,
        path: &str,
        included: &mut BTreeSet<String>,
    ) -> Result<Vec<Match>, String> {
        let settings = &*self.checker.rules().settings;
        let (limits, pool) = (settings.limits(), &self.checker.schemas.pool);
        let trees = MadeTrees::default();
        let mut session =
            Session::new(&search.program, Some(document), pool, limits).making(&trees);
        let items = session.select_with_origins(&search.query, document.root());
        let items = items.map_err(|error| format!("the XPath failed: {error}"))?;

        let root = document.root_element().unwrap_or(document.root());
        let is_own = |node: &Node<'_>| std::ptr::eq(node.document(), document);
        // What `analyze-string()` makes lies in no file.
        let has_place = |node: &Node<'_>| is_own(node) || node.written().is_some();
        let mut matches = Vec::with_capacity(items.len());
        // Nested elements each repeat the text inside them.
        let mut size = 0;
        for (item, origin) in items {
            let node = item.as_node();
            let shown = node.filter(has_place).or(origin.filter(has_place));
            let shown = shown.filter(|it| *it != document.root()).unwrap_or(root);
            let location = shown.location();
            let place = match settings.locator.included_path(&location, document) {
                None => Place::at(path, location.point()),
                Some(other) => Place::at(&other, location.point()),
            };
            if is_own(&shown) && place.path != path && !included.contains(&place.path) {
                included.insert(place.path.clone());
            }
            let value = item.string_value();
            size += value.len();
            size += node.map_or(0, |it| it.subtree_end().saturating_sub(it.id().index()));
            if size > limits.file_size.max(FEW_BYTES) {
                return Err(format!(
                    "the results are too large (limit `file-size` = {}); select less",
                    limits.file_size
                ));
            }
            let value = match node.map(Node::kind) {
                None | Some(NodeKind::Attribute) => value.into_owned(),
                Some(_) => normalize_space(&value).into_owned(),
            };
            matches.push(Match { place, value });
        }
        Ok(matches)
    }
}
