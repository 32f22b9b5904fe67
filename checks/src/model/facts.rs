//! What one file tells the corpus pass: its identifiers, its targets and its pointers.

use std::hash::Hash;

use corpus_finding::{Place, Point, TextRange, digest};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::ranges::ValueSite;

/// A set of values in which things are looked up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Space(u64);

/// A value within a space.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Key(u64);

impl Key {
    /// The key of anything else that an index looks up, such as a path.
    pub(crate) fn of(value: impl Hash) -> Self {
        Self(digest(value))
    }

    /// Which of `count` equal ranges of keys it lies in.
    pub(super) fn bucket(self, count: usize) -> usize {
        ((u128::from(self.0) * count as u128) >> 64) as usize
    }
}

impl Space {
    /// The paths of all files.
    pub(crate) const FILES: Self = Self(1);

    /// The files that a `teiCorpus` includes.
    pub(crate) const PARTS: Self = Self(2);
    /// What the header of a `teiCorpus` declares for those files.
    pub(crate) const HEADERS: Self = Self(3);

    /// A folder that holds files. Its only value is the empty one.
    pub(crate) fn folder(path: &str) -> Self {
        Self(digest(("folder", path.trim_end_matches('/'))))
    }

    /// The identifiers inside the documents that have keys in this space, each as `key#id`.
    pub(crate) fn inside(self) -> Self {
        Self(digest(("inside", self.0)))
    }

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

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Role {
    Identifier { unique: bool, permanent: bool },
    Target,
    Pointer,
}

/// What few facts need, kept apart so that millions of the others stay small.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Detail {
    /// The included file in which the fact stands.
    pub included: Option<Box<str>>,
    /// The pointer as it was written, if that is not the value looked up.
    pub written: Option<Box<str>>,
    /// The file that a pointer leads into.
    pub file: Option<Box<str>>,
    /// The file that `xml:base` names, for a pointer that may be an identifier without its `#`.
    pub base: Option<Box<str>>,
    /// The whole attribute value, which may be one key with spaces in it and not a list.
    pub whole: Option<Key>,
    /// The key of its own file as a part of a `teiCorpus`, for a pointer that may lead into that.
    pub part: Option<Key>,
    /// The number of the collection within which alone an identifier must be unique.
    pub collection: Option<u32>,
}

/// A value that a file defines or points at. [`super::Facts`] stores them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Fact<'a> {
    pub role: Role,
    pub space: Space,
    pub value: &'a str,
    pub(super) point: Point,
    /// Where its value is written, in the file of [`Fact::place`].
    pub site: ValueSite,
    pub detail: Option<&'a Detail>,
}

impl<'a> Fact<'a> {
    /// A fact about the file as a whole.
    pub fn new(role: Role, space: Space, value: &'a str) -> Self {
        Self {
            role,
            space,
            value,
            point: Point::START,
            site: ValueSite::indirect(TextRange::new(Point::START, Point::START)),
            detail: None,
        }
    }

    pub fn target(space: Space, value: &'a str) -> Self {
        Self::new(Role::Target, space, value)
    }

    pub fn unreadable(space: Space) -> Self {
        Self::target(space, UNREADABLE)
    }

    /// Says where it stands.
    pub fn at(self, point: Point, site: ValueSite) -> Self {
        Self {
            point,
            site,
            ..self
        }
    }

    pub fn with(self, detail: &'a Detail) -> Self {
        let detail = (*detail != Detail::default()).then_some(detail);
        Self { detail, ..self }
    }

    /// Whether both are the same entry of one list, and not only equal. Their values must not be empty.
    pub fn is(&self, other: &Fact<'_>) -> bool {
        std::ptr::eq(self.value, other.value)
    }

    /// Whether both are one place in a file that their documents include.
    pub fn is_included_like(&self, other: &Fact<'_>) -> bool {
        self.included().is_some() && self == other
    }

    /// The included file in which it stands.
    pub fn included(&self) -> Option<&'a str> {
        self.detail?.included.as_deref()
    }

    /// A pointer as it was written.
    pub fn written(&self) -> &'a str {
        let written = self.detail.and_then(|detail| detail.written.as_deref());
        written.unwrap_or(self.value)
    }

    /// The file in which a pointer looks for its identifier.
    pub fn file(&self) -> Option<&'a str> {
        self.detail?.file.as_deref()
    }

    pub fn key(&self) -> Key {
        self.space.key(self.value)
    }

    pub fn is_pointer(&self) -> bool {
        self.role == Role::Pointer
    }

    pub fn is_permanent(&self) -> bool {
        matches!(self.role, Role::Identifier { permanent, .. } if permanent)
    }

    /// Whether this is a value that can be offered in place of a mistyped one.
    pub fn is_offerable(&self) -> bool {
        self.role == Role::Target && !matches!(self.value, UNREADABLE | "")
    }

    /// The key of another reading under which a pointer is right too: as a folder, or as `key#id`.
    pub fn other_key(&self) -> Option<Key> {
        if self.space == Space::FILES {
            return Some(Space::folder(self.value).key(""));
        }
        self.value
            .contains('#')
            .then(|| self.space.inside().key(self.value))
    }

    /// The two halves of a pointer of the form `key#id`.
    pub fn key_and_id(&self) -> Option<(&'a str, &'a str)> {
        self.value
            .split_once('#')
            .filter(|_| self.space != Space::FILES)
    }

    /// Every key on which a finding about this fact depends.
    pub fn keys(self) -> impl Iterator<Item = Key> {
        [
            Some(self.key()),
            self.detail.and_then(|detail| detail.whole),
            self.detail.and_then(|detail| detail.part),
            self.other_key().filter(|_| self.is_pointer()),
            self.key_and_id().map(|(key, _)| self.space.key(key)),
            self.file().map(|file| Space::FILES.key(file)),
            self.is_pointer().then(|| self.space.unreadable()),
        ]
        .into_iter()
        .flatten()
    }

    /// Where it stands, given the path of the file whose fact it is.
    pub fn place(&self, owner: &str) -> Place {
        Place::at(self.included().unwrap_or(owner), self.point)
    }
}
