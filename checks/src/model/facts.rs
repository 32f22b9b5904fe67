//! What one file tells the corpus pass: its identifiers, its targets and its pointers.

use std::hash::Hash;

use corpus_finding::{Place, Point, TextRange, digest};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::ranges::{Spelling, ValueSite};

/// A set of values in which things are looked up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Space(u64);

/// A value within a space.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Key(u64);

impl Key {
    /// The key of anything else that an index looks up, such as a path.
    pub(crate) fn of(value: impl Hash) -> Self {
        Self(digest(value))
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
    /// The range of the value, if it is too far from the fact's place for `Fact::columns`.
    range: Option<TextRange>,
}

/// A value that a file defines or points at.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Fact {
    pub(crate) role: Role,
    pub(crate) space: Space,
    pub(crate) value: Box<str>,
    point: Point,
    /// Where the value begins and ends, counted from `point` on its line.
    columns: (u16, u16),
    spelling: Spelling,
    detail: Option<Box<Detail>>,
}

impl Fact {
    /// A fact about the file as a whole.
    pub(crate) fn of_file(role: Role, space: Space, value: &str) -> Self {
        Self {
            role,
            space,
            value: value.into(),
            point: Point::START,
            columns: (0, 0),
            spelling: Spelling::Indirect,
            detail: None,
        }
    }

    pub(crate) fn unreadable(space: Space) -> Self {
        Self::of_file(Role::Target, space, UNREADABLE)
    }

    /// Says where it stands. `included` is the path of that file, unless it is the document's own.
    pub(crate) fn at(mut self, point: Point, site: ValueSite, included: Option<String>) -> Self {
        (self.point, self.spelling) = (point, site.spelling);
        let columns_to = |other: Point| {
            let columns = other.column.checked_sub(point.column)?;
            u16::try_from(columns)
                .ok()
                .filter(|_| other.line == point.line)
        };
        match columns_to(site.range.start).zip(columns_to(site.range.end)) {
            Some(columns) => self.columns = columns,
            None => self.detail_mut().range = Some(site.range),
        }
        if included.is_some() {
            self.detail_mut().included = included.map(Into::into);
        }
        self
    }

    /// Where its value is written, in the file of [`Fact::place`].
    pub(crate) fn site(&self) -> ValueSite {
        let [start, end] =
            [self.columns.0, self.columns.1].map(|columns| self.point.advanced(columns.into()));
        let far = self.detail().and_then(|detail| detail.range);
        ValueSite {
            range: far.unwrap_or(TextRange::new(start, end)),
            spelling: self.spelling,
        }
    }

    pub(crate) fn detail(&self) -> Option<&Detail> {
        self.detail.as_deref()
    }

    pub(crate) fn detail_mut(&mut self) -> &mut Detail {
        self.detail.get_or_insert_default()
    }

    /// A pointer as it was written.
    pub(crate) fn written(&self) -> &str {
        let written = self.detail().and_then(|detail| detail.written.as_deref());
        written.unwrap_or(&self.value)
    }

    /// The file in which a pointer looks for its identifier.
    pub(crate) fn file(&self) -> Option<&str> {
        self.detail()?.file.as_deref()
    }

    pub(crate) fn key(&self) -> Key {
        self.space.key(&self.value)
    }

    pub(crate) fn is_pointer(&self) -> bool {
        self.role == Role::Pointer
    }

    /// Whether this is a value that can be offered in place of a mistyped one.
    pub(crate) fn is_offerable(&self) -> bool {
        self.role == Role::Target && !matches!(&*self.value, UNREADABLE | "")
    }

    /// The key of another reading under which a pointer is right too: as a folder, or as `key#id`.
    pub(crate) fn other_key(&self) -> Option<Key> {
        if self.space == Space::FILES {
            return Some(Space::folder(&self.value).key(""));
        }
        self.value
            .contains('#')
            .then(|| self.space.inside().key(&self.value))
    }

    /// The two halves of a pointer of the form `key#id`.
    pub(crate) fn key_and_id(&self) -> Option<(&str, &str)> {
        self.value
            .split_once('#')
            .filter(|_| self.space != Space::FILES)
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
            detail.and_then(|detail| detail.part),
            self.other_key().filter(|_| self.is_pointer()),
            self.key_and_id().map(|(key, _)| self.space.key(key)),
            file,
            unreadable,
        ]
        .into_iter()
        .flatten()
    }

    /// Where it stands, given the path of the file whose fact it is.
    pub(crate) fn place(&self, owner: &str) -> Place {
        let included = self.detail().and_then(|detail| detail.included.as_deref());
        Place::at(included.unwrap_or(owner), self.point)
    }
}
