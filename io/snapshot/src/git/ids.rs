//! Converts between the ids of git2 and ours.
//!
//! Do not use an `Oid` as the key of a hash map. With SHA-256 support, git2 also hashes the 12 unused
//! bytes after a SHA-1 id, and libgit2 does not clear them. Use [`object_id`] for a key.

use corpus_checks::{ContentId, IdFormat, ObjectId};
use git2::{ObjectFormat, Oid, Repository};

use super::Git;
use crate::error::StoreError;
use crate::lock;

pub(super) fn id_format(repository: &Repository) -> IdFormat {
    if repository.object_format() == ObjectFormat::Sha1 {
        IdFormat::Sha1
    } else {
        IdFormat::Sha256
    }
}

pub(super) fn content_id(id: Oid) -> ContentId {
    ContentId::shortened(id.as_bytes())
}

pub(super) fn object_id(id: Oid) -> ObjectId {
    ObjectId::from_bytes(id.as_bytes()).unwrap_or(ObjectId::Sha1([0; 20]))
}

pub(super) fn oid(id: ObjectId) -> Oid {
    Oid::from_bytes(id.as_bytes()).unwrap_or(Oid::ZERO_SHA1)
}

/// The id that 40 or 64 hexadecimal digits spell.
pub(super) fn parse_id(digits: &str) -> Result<Oid, git2::Error> {
    // `Oid::from_str` knows only SHA-1.
    if digits.len() != 64 || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return digits.parse();
    }
    let byte = |index: usize| u8::from_str_radix(&digits[2 * index..][..2], 16).unwrap_or_default();
    Oid::from_bytes(&std::array::from_fn::<_, 32, _>(byte))
}

impl Git {
    /// The whole id of the blob or tree that has the id `id`.
    pub(super) fn whole_id(&self, id: ContentId) -> Result<Oid, StoreError> {
        // The trees that stand for the index have SHA-1 ids in every repository.
        let as_sha1 = ObjectId::Sha1(id.0);
        if self.id_format() == IdFormat::Sha1 || lock(&self.0.trees).contains_key(&as_sha1) {
            return Ok(oid(as_sha1));
        }
        let mut padded = [0; 32];
        padded[..id.0.len()].copy_from_slice(&id.0);
        let (start, digits) = (Oid::from_bytes(&padded)?, 2 * id.0.len());
        self.with(|repository| Ok(repository.odb()?.exists_prefix(start, digits)?))
    }
}
