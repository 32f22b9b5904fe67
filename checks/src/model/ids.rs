//! The ids that git gives to files and commits.

use std::io::{self, BufRead, BufReader, Read};

use serde::{Deserialize, Serialize};
use sha1::{Digest, Sha1};
use sha2::Sha256;

/// The id that git gives to a blob. In a SHA-256 repository, it is the first 20 bytes of that id.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ContentId(pub [u8; 20]);

impl ContentId {
    /// The id of `bytes` in a SHA-1 repository.
    pub fn of(bytes: &[u8]) -> Self {
        IdFormat::Sha1.id_of(bytes)
    }

    /// The same for the `size` bytes that `stream` gives, which need not fit in memory.
    pub fn of_stream(size: u64, stream: impl Read) -> io::Result<Self> {
        IdFormat::Sha1.id_of_stream(size, stream)
    }

    /// The first 20 bytes of a whole id.
    pub fn shortened(id: &[u8]) -> Self {
        Self(id.first_chunk().copied().unwrap_or_default())
    }
}

/// The hash function of a repository. Only ids of the same format can be compared.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum IdFormat {
    /// It is also used for files that are in no repository.
    #[default]
    Sha1,
    /// The format of `git init --object-format=sha256`.
    Sha256,
}

impl IdFormat {
    /// The number of bytes in a whole id.
    pub fn id_size(self) -> usize {
        match self {
            Self::Sha1 => 20,
            Self::Sha256 => 32,
        }
    }

    /// The id of a file with these bytes.
    pub fn id_of(self, bytes: &[u8]) -> ContentId {
        match self {
            Self::Sha1 => hash_bytes::<Sha1>(bytes),
            Self::Sha256 => hash_bytes::<Sha256>(bytes),
        }
    }

    /// The same for the `size` bytes that `stream` gives, which need not fit in memory.
    pub fn id_of_stream(self, size: u64, stream: impl Read) -> io::Result<ContentId> {
        match self {
            Self::Sha1 => hash_stream::<Sha1>(size, stream),
            Self::Sha256 => hash_stream::<Sha256>(size, stream),
        }
    }
}

fn start_blob<Hasher: Digest>(size: u64) -> Hasher {
    Hasher::new().chain_update(format!("blob {size}\0"))
}

fn hash_bytes<Hasher: Digest>(bytes: &[u8]) -> ContentId {
    let hasher = start_blob::<Hasher>(bytes.len() as u64);
    ContentId::shortened(&hasher.chain_update(bytes).finalize())
}

fn hash_stream<Hasher: Digest>(size: u64, stream: impl Read) -> io::Result<ContentId> {
    let mut hasher = start_blob::<Hasher>(size);
    let mut stream = BufReader::with_capacity(size.clamp(1, 1 << 16) as usize, stream.take(size));
    loop {
        let chunk = stream.fill_buf()?;
        if chunk.is_empty() {
            return Ok(ContentId::shortened(&hasher.finalize()));
        }
        hasher.update(chunk);
        let length = chunk.len();
        stream.consume(length);
    }
}

/// The whole id of one of git's objects.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "Vec<u8>", try_from = "Vec<u8>")]
#[non_exhaustive]
pub enum ObjectId {
    /// See [`IdFormat::Sha1`].
    Sha1([u8; 20]),
    /// See [`IdFormat::Sha256`].
    Sha256([u8; 32]),
}

impl ObjectId {
    /// The id with these 20 or 32 bytes.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let sha1 = bytes.try_into().map(Self::Sha1);
        sha1.or_else(|_| bytes.try_into().map(Self::Sha256)).ok()
    }

    /// Its 20 or 32 bytes.
    pub fn as_bytes(&self) -> &[u8] {
        match self {
            Self::Sha1(bytes) => bytes,
            Self::Sha256(bytes) => bytes,
        }
    }
}

impl From<ObjectId> for Vec<u8> {
    fn from(id: ObjectId) -> Self {
        id.as_bytes().to_vec()
    }
}

impl TryFrom<Vec<u8>> for ObjectId {
    type Error = &'static str;

    fn try_from(bytes: Vec<u8>) -> Result<Self, Self::Error> {
        Self::from_bytes(&bytes).ok_or("an id has 20 or 32 bytes")
    }
}
