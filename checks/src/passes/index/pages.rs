//! The layout of a stored index.
//!
//! The file is a row of pages, then a [`Directory`] that says where they are, then the length of
//! that directory. Each page ends with a checksum that starts from the digest of the rules. That
//! digest includes the build of the program, so the layout may change freely.

use std::io::{self, Write};

use corpus_finding::Finding;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::model::{ContentId, DocumentResult, Gap, Input, Key, Omitted, SnapshotError};

pub(super) const FILES_IN_GROUP: usize = 32;
pub(super) const FACTS_IN_PAGE: usize = 256;
pub(super) const ENTRIES_IN_PAGE: usize = 512;

/// Fills a buffer with the bytes of a file from an offset on.
pub type ReadAt = Box<dyn Fn(u64, &mut [u8]) -> io::Result<()> + Send + Sync>;

/// Where a page is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Page {
    offset: u64,
    length: usize,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Directory {
    /// The git tree of which it has every result in full, if there is one.
    pub tree: Option<ContentId>,
    /// The Unix times between which all results hold.
    pub period: std::ops::Range<i64>,
    pub overview: Page,
    pub groups: Vec<Group>,
    /// The pages of each table, each with its first key.
    pub tables: Vec<Vec<(Key, Page)>>,
}

/// The results of some files in a row.
#[derive(Serialize, Deserialize)]
pub(super) struct Group {
    /// A [`Row`] for each file.
    pub rows: Page,
    /// A [`Rest`] for each file.
    pub rests: Page,
    /// The facts of all these files, one file after the other. A page is a list of `Facts`.
    pub facts: Vec<Page>,
}

/// What tells whether a result is for today's file.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Row {
    pub path: String,
    pub id: Option<ContentId>,
    pub omitted: Omitted,
    /// How many facts it has.
    pub(super) facts: usize,
}

/// A result without its row and its facts.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Rest<
    Inputs = Vec<Input>,
    Gaps = Vec<Gap>,
    Findings = Vec<Finding>,
    Document = Option<DocumentResult>,
> {
    pub inputs: Inputs,
    pub expires: Option<i64>,
    pub holds_from: Option<i64>,
    pub gaps: Gaps,
    pub findings: Findings,
    pub document: Document,
}

pub(super) fn damaged() -> SnapshotError {
    SnapshotError("the stored index is damaged".to_owned())
}

/// `content` with its checksum.
pub fn seal(digest: u64, content: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut bytes = postcard::to_stdvec(content).map_err(io::Error::other)?;
    bytes.extend(xxh3_64_with_seed(&bytes, digest).to_le_bytes());
    Ok(bytes)
}

/// What [`seal`] was given, unless the bytes are damaged or were sealed with another digest.
pub fn unseal<T: DeserializeOwned>(digest: u64, bytes: &[u8]) -> Option<T> {
    let (content, checksum) = bytes.split_last_chunk()?;
    if xxh3_64_with_seed(content, digest) != u64::from_le_bytes(*checksum) {
        return None;
    }
    postcard::from_bytes(content).ok()
}

pub(super) struct PageWriter<'a> {
    pub out: &'a mut dyn Write,
    pub offset: u64,
}

impl PageWriter<'_> {
    pub fn add(&mut self, sealed: &[u8]) -> io::Result<Page> {
        self.out.write_all(sealed)?;
        let (offset, length) = (self.offset, sealed.len());
        self.offset += length as u64;
        Ok(Page { offset, length })
    }

    pub fn finish(mut self, sealed_directory: &[u8]) -> io::Result<()> {
        let Page { length, .. } = self.add(sealed_directory)?;
        self.out.write_all(&(length as u64).to_le_bytes())
    }
}

pub(super) struct PageReader {
    pub read_at: ReadAt,
    pub digest: u64,
}

impl PageReader {
    pub fn read<T: DeserializeOwned>(&self, page: Page) -> Result<T, SnapshotError> {
        let mut bytes = vec![0; page.length];
        (self.read_at)(page.offset, &mut bytes).map_err(|_| damaged())?;
        unseal(self.digest, &bytes).ok_or_else(damaged)
    }

    /// The directory of a file of `size` bytes.
    pub fn directory(&self, size: u64) -> Option<Directory> {
        let mut length = [0; 8];
        let end = size.checked_sub(length.len() as u64)?;
        (self.read_at)(end, &mut length).ok()?;
        let length = u64::from_le_bytes(length);
        let page = Page {
            offset: end.checked_sub(length)?,
            length: length.try_into().ok()?,
        };
        self.read(page).ok()
    }
}
