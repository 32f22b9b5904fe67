//! What one file tells the corpus pass: its identifiers, its targets and its pointers.

use corpus_xml::Node;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::finding::{Place, digest};
use crate::locator::Locator;

/// A set of values in which things are looked up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Space(u64);

/// A value within a space.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Key(u64);

impl Space {
    /// The paths of all files.
    pub(crate) const FILES: Self = Self(1);

    /// The values that identity rules with this `select` find.
    pub(crate) fn identifiers(select: &str) -> Self {
        Self(digest(("identifiers", select.trim())))
    }

    /// The targets of the key space with this number.
    pub(crate) fn keys(index: usize) -> Self {
        Self(digest(("keys", index)))
    }

    /// The `xml:id`s of one file.
    pub(crate) fn anchors(path: &str) -> Self {
        Self(digest(("anchors", path)))
    }

    pub(crate) fn key(self, value: &str) -> Key {
        Key(xxh3_64_with_seed(value.as_bytes(), self.0))
    }

    /// The key that a file defines when it belongs to this space but cannot be parsed.
    pub(crate) fn unreadable(self) -> Key {
        self.key(UNREADABLE)
    }
}

/// No XML value holds this character.
const UNREADABLE: &str = "\0";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Role {
    Identifier { unique: bool, permanent: bool },
    Target,
    Pointer,
}

/// What few facts need, kept apart so that millions of the others stay small.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Detail {
    /// The included file in which the fact stands.
    pub included: Option<String>,
    /// The pointer as it was written, if that is not the value looked up.
    pub written: Option<String>,
    /// The file that a pointer leads into.
    pub file: Option<String>,
    /// The whole attribute value, which may be one key with spaces in it and not a list.
    pub whole: Option<Key>,
}

/// A value that a file defines or points at.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Fact {
    pub(crate) role: Role,
    pub(crate) space: Space,
    pub(crate) value: Box<str>,
    line: u32,
    column: u32,
    detail: Option<Box<Detail>>,
}

impl Fact {
    /// A fact about the file as a whole.
    pub(crate) fn of_file(role: Role, space: Space, value: &str) -> Self {
        Self {
            role,
            space,
            value: value.into(),
            line: 1,
            column: 1,
            detail: None,
        }
    }

    pub(crate) fn unreadable(space: Space) -> Self {
        Self::of_file(Role::Target, space, UNREADABLE)
    }

    pub(crate) fn at(mut self, node: Node<'_>, locator: &Locator) -> Self {
        let location = node.location();
        (self.line, self.column) = (location.line, location.column);
        if *location.uri != *node.document().uri() {
            self.detail_mut().included = Some(locator.place(&location).path);
        }
        self
    }

    pub(crate) fn detail(&self) -> Option<&Detail> {
        self.detail.as_deref()
    }

    pub(crate) fn detail_mut(&mut self) -> &mut Detail {
        self.detail.get_or_insert_default()
    }

    pub(crate) fn key(&self) -> Key {
        self.space.key(&self.value)
    }

    pub(crate) fn is_pointer(&self) -> bool {
        self.role == Role::Pointer
    }

    /// Whether this is a value that can be offered in place of a mistyped one.
    pub(crate) fn is_offerable(&self) -> bool {
        self.role == Role::Target && &*self.value != UNREADABLE
    }

    /// Every key on which a finding about this fact depends.
    pub(crate) fn keys(&self) -> impl Iterator<Item = Key> {
        let detail = self.detail();
        let file = detail
            .and_then(|detail| detail.file.as_deref())
            .map(|file| Space::FILES.key(file));
        let unreadable = self.is_pointer().then(|| self.space.unreadable());
        [
            Some(self.key()),
            detail.and_then(|detail| detail.whole),
            file,
            unreadable,
        ]
        .into_iter()
        .flatten()
    }

    /// Where it stands, given the path of the file whose fact it is.
    pub(crate) fn place(&self, owner: &str) -> Place {
        let included = self.detail().and_then(|detail| detail.included.as_deref());
        Place {
            path: included.unwrap_or(owner).to_owned(),
            line: self.line,
            column: self.column,
        }
    }
}
