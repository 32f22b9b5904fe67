//! Where a pointer leads. This is the one reading that the check, `refs` and `rename` share.

use corpus_xml::{Document, Node, ns, uri};
use percent_encoding::percent_decode_str;

use super::prefixes::BadPrefix;
use super::{PointerRule, PointerRules, Prefixes};
use crate::model::comparable;
use crate::settings::{Settings, Target};

/// What a pointer names. That need not exist.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Reach {
    /// An `xml:id` in a file, or with an empty `id` the file itself.
    File { path: String, id: String },
    /// A part of a file that an XPointer scheme selects.
    Scheme { path: String },
    /// An identifier of the same document, written without `#`.
    Bare(String),
    /// A `#` and nothing else.
    EmptyFragment,
    /// A key of the key space with this number. `file` is the path that the pointer has before it.
    Key {
        space: usize,
        key: String,
        file: Option<String>,
    },
    /// What the pointer rule with this number selects as a target in the same document.
    Own { rule: usize, key: String },
    /// A URL that stands for no file.
    Url(String),
    /// What looks like a key, although no rule says where its target is.
    Name(String),
}

/// Reads the pointers of one document.
pub(crate) struct Reading<'a> {
    pub(super) document: &'a Document,
    pub(super) rules: &'a PointerRules,
    pub(super) settings: &'a Settings,
    pub(super) own_path: String,
    pub(super) prefixes: Prefixes<'a>,
    /// For a reading of the document as it will be: the old and the new path of a file that moves.
    pub(super) moved: Option<(&'a str, &'a str)>,
    /// For such a reading, the identifiers that the document will get.
    pub(super) new_ids: Vec<String>,
    /// The hash of each target that it has looked for in other files, and whether that was there.
    pub lookups: Vec<(u64, bool)>,
}

impl<'a> Reading<'a> {
    /// `document` lies at `path`.
    pub fn new(
        path: &str,
        document: &'a Document,
        rules: &'a PointerRules,
        settings: &'a Settings,
    ) -> Self {
        Self {
            document,
            rules,
            settings,
            own_path: comparable(path),
            prefixes: Prefixes::new(document, settings.limits()),
            moved: None,
            new_ids: Vec::new(),
            lookups: Vec::new(),
        }
    }

    pub(super) fn has_id(&self, id: &str) -> bool {
        self.document.element_by_id(id).is_some() || self.new_ids.iter().any(|new| new == id)
    }

    /// The pointer `value` in `node`, read as a URI.
    pub(super) fn of_uri(&mut self, node: Node<'_>, value: &str) -> Result<Reach, BadPrefix> {
        let expanded = self.prefixes.resolve(value)?;
        let (file, fragment) = expanded.split_once('#').unwrap_or((&expanded, ""));
        // Without its `#`, an id would be taken for the name of a file.
        if !expanded.contains(['#', '.', '/']) && self.has_id(file) {
            return Ok(Reach::Bare(expanded));
        }
        let id = decoded(fragment);
        let mut path = if file.is_empty() && (self.has_id(&id) || !has_base(node)) {
            self.own_path.clone()
        } else {
            match self.local_path(&self.base_of(node), file) {
                Some(path) => path,
                None => return Ok(Reach::Url(expanded)),
            }
        };
        let is_folder = path.is_empty() || path.ends_with('/');
        if file.is_empty() && is_folder && !path.starts_with("../") {
            path.clone_from(&self.own_path);
        }
        Ok(if fragment.contains('(') {
            Reach::Scheme { path }
        } else if file.is_empty() && id.is_empty() && path == self.own_path {
            Reach::EmptyFragment
        } else {
            Reach::File { path, id }
        })
    }

    /// The key that `value` stands for in the key space `space`, if that is not `value` itself, and
    /// the file that a pointer such as `../persons.xml#ada` names.
    pub(super) fn of_key(
        &mut self,
        (rule, space): (&PointerRule, usize),
        node: Node<'_>,
        value: &str,
    ) -> Option<(String, Option<String>)> {
        if let Some(key) = rule.stripped(value) {
            return Some((key.to_owned(), None));
        }
        if !value.contains(['#', ':']) {
            return None;
        }
        let expanded = self.prefixes.resolve(value).ok()?;
        let (file, fragment) = expanded.split_once('#')?;
        if file.is_empty() {
            return Some((decoded(fragment), None));
        }
        let path = self.local_path(&self.base_of(node), file)?;
        let is_key_file = self.rules.key_spaces[space].files.matches(&path);
        is_key_file.then(|| (decoded(fragment), Some(path)))
    }

    pub(super) fn base_of(&self, node: Node<'_>) -> String {
        self.after_move(node.base_uri())
    }

    pub(super) fn local_path(&self, base: &str, reference: &str) -> Option<String> {
        let reference = reference.split('?').next().unwrap_or(reference);
        match self.settings.locator.locate(&uri::resolve(base, reference)) {
            Target::Path(path) | Target::HostPath(path) => Some(comparable(&path)),
            Target::Pinned(pin) => Some(pin.path),
            Target::Remote(_) => None,
        }
    }
}

pub(super) fn has_base(node: Node<'_>) -> bool {
    let mut above = node.ancestors();
    above.any(|element| element.attribute_ns(ns::XML, "base").is_some())
}

pub(super) fn decoded(fragment: &str) -> String {
    comparable(&percent_decode_str(fragment).decode_utf8_lossy())
}
