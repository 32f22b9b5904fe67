//! Turns the errors of git2 into ours.

use std::path::Path;

use git2::{ErrorCode, Repository};

use crate::error::{RepositoryFault, StoreError};

impl From<git2::Error> for StoreError {
    fn from(error: git2::Error) -> Self {
        Self::Git {
            message: error.message().to_owned(),
        }
    }
}

pub(super) fn cannot_open(path: &Path, error: &git2::Error) -> StoreError {
    // libgit2 has no codes for the formats that it does not support.
    let message = error.message();
    let fault = if message.contains("object format 'sha256'") {
        RepositoryFault::Sha256
    } else if error.code() == ErrorCode::Owner {
        RepositoryFault::OtherOwner
    } else {
        RepositoryFault::Git(message.to_owned())
    };
    StoreError::CannotOpen {
        path: path.to_owned(),
        fault,
    }
}

pub(super) fn unknown_revision(
    repository: &Repository,
    name: &str,
    error: &git2::Error,
) -> StoreError {
    let name = name.to_owned();
    if repository.is_shallow() && error.code() == ErrorCode::NotFound {
        return StoreError::NotInShallowClone { name };
    }
    StoreError::UnknownRevision {
        name,
        message: error.message().to_owned(),
    }
}

pub(super) fn unreadable_index(error: git2::Error) -> StoreError {
    StoreError::UnreadableIndex {
        message: error.message().to_owned(),
        is_sparse_or_split: error.message().contains("mandatory extension"),
    }
}
