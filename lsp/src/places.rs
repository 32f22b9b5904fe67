//! Turns the paths, ranges and edits of the checks into the editor's.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use corpus_checks::Snapshot;
use corpus_checks::editing::Draft;
use corpus_finding::{Edit, TextRange};
use imara_diff::{Algorithm, Diff, InternedInput};
use serde_json::{Map, Value, json};

use crate::client::Client;
use crate::project::OpenFile;
use crate::protocol::{Answer, Failure, Range};
use crate::text::Text;
use crate::uris;

/// A file that changes in more places gets one edit that covers them all.
const MOST_EDITS: usize = 10_000;

/// The files of one corpus at one moment. It can go to another thread.
pub struct Places {
    pub client: Arc<Client>,
    root_uri: String,
    files: Arc<dyn Snapshot>,
    largest: usize,
    open: BTreeMap<String, OpenFile>,
    read: RefCell<HashMap<String, Option<Arc<Text>>>>,
}

/// The edits of one file, and its new path if it moves.
struct FileEdits<'a> {
    path: &'a str,
    edits: Vec<Value>,
    moves_to: Option<&'a str>,
}

impl Places {
    pub fn new(
        client: Arc<Client>,
        root_uri: String,
        (files, largest): (Arc<dyn Snapshot>, usize),
        open: BTreeMap<String, OpenFile>,
    ) -> Self {
        Self {
            client,
            root_uri,
            files,
            largest,
            open,
            read: RefCell::default(),
        }
    }

    /// `path` is one from the corpus root, an absolute one, or a URL.
    pub fn uri(&self, path: &str) -> String {
        match self.open.get(path) {
            Some(file) => file.uri.clone(),
            None if path.contains("://") => path.to_owned(),
            None if path.starts_with('/') => uris::join("file:///", &path[1..]),
            None => uris::join(&self.root_uri, path),
        }
    }

    pub fn text(&self, path: &str) -> Option<Arc<Text>> {
        if let Some(file) = self.open.get(path) {
            return Some(file.text.clone());
        }
        let mut read = self.read.borrow_mut();
        let known = read.entry(path.to_owned()).or_insert_with(|| {
            let bytes = self.files.read(path, self.largest).ok()?.bytes;
            let content = corpus_xml::decode_lossily(&bytes).into_owned();
            Some(Arc::new(Text::new(content, self.client.units)))
        });
        known.clone()
    }

    /// Without reading the file, so a column may be off after a letter outside ASCII.
    pub fn rough_range(range: TextRange) -> Range {
        let position = |point: corpus_finding::Point| crate::protocol::Position {
            line: point.line.saturating_sub(1).into(),
            character: point.column.saturating_sub(1).into(),
        };
        Range {
            start: position(range.start),
            end: position(range.end),
        }
    }

    pub fn range(&self, path: &str, range: TextRange) -> Range {
        let text = self.text(path);
        text.map_or_else(|| Self::rough_range(range), |text| text.range(range))
    }

    pub fn location(&self, path: &str, range: TextRange) -> Value {
        json!({ "uri": self.uri(path), "range": self.range(path, range) })
    }

    /// A `WorkspaceEdit` that makes `edits`.
    pub fn edit(&self, edits: &[Edit]) -> Answer {
        let mut by_file: BTreeMap<&str, Vec<Value>> = BTreeMap::new();
        let mut seen = HashSet::new();
        for edit in edits
            .iter()
            .filter(|it| seen.insert((&it.path, it.range, &it.text)))
        {
            let range = self.range(&edit.path, edit.range);
            let made = json!({ "range": range, "newText": edit.text });
            by_file.entry(&edit.path).or_default().push(made);
        }
        let files = by_file.into_iter().map(|(path, edits)| FileEdits {
            path,
            edits,
            moves_to: None,
        });
        self.workspace_edit(files.collect())
    }

    /// A `WorkspaceEdit` that gives each of `files` its new bytes.
    pub fn replacements(&self, files: &[corpus_checks::editing::FileChange]) -> Answer {
        let each = files
            .iter()
            .map(|it| self.file_edits(&it.old_path, &it.after));
        self.workspace_edit(each.collect::<Result<_, _>>()?)
    }

    /// A `WorkspaceEdit` that makes the changes of `draft`.
    pub fn changes(&self, draft: &Draft) -> Answer {
        let mut files = Vec::new();
        for change in draft.changes() {
            let old = &change.old_path;
            let new = change.path.as_deref();
            let new = new.ok_or_else(|| Failure::refused(format!("{old} would be deleted")))?;
            files.push(FileEdits {
                moves_to: (new != old).then_some(new),
                ..self.file_edits(old, &change.after)?
            });
        }
        self.workspace_edit(files)
    }

    fn file_edits<'a>(&self, path: &'a str, bytes: &[u8]) -> Result<FileEdits<'a>, Failure> {
        let old = self.text(path);
        let old = old.ok_or_else(|| Failure::refused(format!("{path} cannot be read")))?;
        Ok(FileEdits {
            path,
            edits: differences(&old, &corpus_xml::decode_lossily(bytes)),
            moves_to: None,
        })
    }

    fn workspace_edit(&self, files: Vec<FileEdits<'_>>) -> Answer {
        let can_move = (self.client).lists("/workspace/workspaceEdit/resourceOperations", "rename");
        let moved = files.iter().find(|file| file.moves_to.is_some());
        if let Some(FileEdits { path, .. }) = moved.filter(|_| !can_move) {
            return Err(Failure::refused(format!(
                "{path} must get a new name, and this editor cannot rename files; use `corpus rename`"
            )));
        }
        if moved.is_none() && !self.client.can("/workspace/workspaceEdit/documentChanges") {
            let each = files
                .into_iter()
                .map(|it| (self.uri(it.path), it.edits.into()));
            return Ok(json!({ "changes": Map::from_iter(each) }));
        }
        let (mut changes, mut moves) = (Vec::new(), Vec::new());
        for file in files {
            let (uri, open) = (self.uri(file.path), self.open.get(file.path));
            if let Some(new) = file.moves_to {
                moves.push(json!({ "kind": "rename", "oldUri": uri, "newUri": self.uri(new) }));
            }
            if !file.edits.is_empty() {
                let document = json!({ "uri": uri, "version": open.map(|it| it.version) });
                changes.push(json!({ "textDocument": document, "edits": file.edits }));
            }
        }
        changes.append(&mut moves);
        Ok(json!({ "documentChanges": changes }))
    }
}

/// The `TextEdit`s that make `new` of `old`, and leave the rest, with its cursors, alone.
fn differences(old: &Text, new: &str) -> Vec<Value> {
    let lines = InternedInput::new(old.as_str(), new);
    let diff = Diff::compute(Algorithm::Myers, &lines);
    let [old_starts, new_starts] = [old.as_str(), new].map(|text| {
        let later = memchr::memchr_iter(b'\n', text.as_bytes()).map(|end| end + 1);
        Vec::from_iter([0].into_iter().chain(later).chain([text.len()]))
    });
    let mut hunks = Vec::from_iter(diff.hunks().map(|hunk| {
        [(&old_starts, hunk.before), (&new_starts, hunk.after)]
            .map(|(starts, lines)| starts[lines.start as usize]..starts[lines.end as usize])
    }));
    if hunks.len() > MOST_EDITS {
        hunks = vec![[0..old.as_str().len(), 0..new.len()]];
    }
    let each = hunks.into_iter().map(|[in_old, in_new]| {
        let (gone, come) = (&old.as_str()[in_old.clone()], &new[in_new]);
        // No position lies between the two characters of a line end.
        let mut start = shared(gone.chars().zip(come.chars()));
        start -= usize::from(gone[..start].ends_with('\r'));
        let mut end = shared(gone[start..].chars().rev().zip(come[start..].chars().rev()));
        end -= usize::from(end > 0 && gone[..gone.len() - end].ends_with('\r'));
        let range = old.range_of_bytes(in_old.start + start..in_old.end - end);
        json!({ "range": range, "newText": come[start..come.len() - end] })
    });
    each.collect()
}

/// The length of the first equal pairs.
fn shared(pairs: impl Iterator<Item = (char, char)>) -> usize {
    let same = pairs.take_while(|(one, other)| one == other);
    same.map(|(character, _)| character.len_utf8()).sum()
}
