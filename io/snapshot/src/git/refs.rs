//! Reads refs in the format that the repository uses. All use of refs goes through here.

use git2::{ConfigLevel, ErrorCode, Oid, Repository};

use super::error::unknown_revision;
use super::reftable::Reftable;
use super::{CommitId, Git};
use crate::error::{RepositoryFault, StoreError};

pub(super) enum Refs<'a> {
    /// Loose files and `packed-refs`, which libgit2 reads.
    Files(&'a Repository),
    Reftable(Reftable<'a>),
}

fn unless_absent<T>(outcome: Result<T, git2::Error>) -> Result<Option<T>, git2::Error> {
    match outcome {
        Err(error) if matches!(error.code(), ErrorCode::NotFound | ErrorCode::UnbornBranch) => {
            Ok(None)
        }
        other => other.map(Some),
    }
}

fn text(name: &[u8]) -> String {
    String::from_utf8_lossy(name).into_owned()
}

/// The value of `extensions.refStorage`, which only the repository's own settings can give.
fn ref_format(repository: &Repository) -> Result<Option<String>, git2::Error> {
    let local = repository.config()?.open_level(ConfigLevel::Local);
    unless_absent(local.and_then(|local| local.get_string("extensions.refStorage")))
}

impl Git {
    /// The format is looked up each time, because `git refs migrate` can change it while a daemon runs.
    pub(super) fn with_refs<T>(
        &self,
        work: impl FnOnce(&Refs<'_>) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        self.with(|repository| match ref_format(repository)?.as_deref() {
            None | Some("files") => work(&Refs::Files(repository)),
            Some("reftable") => work(&Refs::Reftable(Reftable::new(repository, &self.0.stacks))),
            Some(other) => Err(StoreError::CannotOpen {
                path: self.folder().to_owned(),
                fault: RepositoryFault::UnknownRefFormat(other.to_owned()),
            }),
        })
    }
}

impl Refs<'_> {
    /// The object that `HEAD` leads to, unless its branch has no commits yet.
    pub fn head(&self) -> Result<Option<Oid>, StoreError> {
        match self {
            Self::Files(repository) => {
                Ok(unless_absent(repository.head())?.and_then(|head| head.target()))
            }
            Self::Reftable(refs) => refs.object(b"HEAD"),
        }
    }

    /// The name that `name` points to, if it is a symbolic ref.
    pub fn symbolic_target(&self, name: &str) -> Result<Option<String>, StoreError> {
        Ok(match self {
            Self::Files(repository) => unless_absent(repository.find_reference(name))?
                .and_then(|reference| reference.symbolic_target_bytes().map(text)),
            Self::Reftable(refs) => refs.symbolic_target(name.as_bytes())?.as_deref().map(text),
        })
    }

    /// The wanted refs under `refs/` that lead to commits, in any order.
    pub fn commits(
        &self,
        is_wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<(String, CommitId)>, StoreError> {
        let repository = match self {
            Self::Files(repository) => repository,
            Self::Reftable(refs) => return refs.commits(is_wanted),
        };
        let mut found = Vec::new();
        for reference in repository.references()? {
            let reference = reference?;
            let name = text(reference.name_bytes());
            if is_wanted(&name)
                && let Ok(commit) = reference.peel_to_commit()
            {
                found.push((name, CommitId::new(commit.id())));
            }
        }
        Ok(found)
    }

    /// The commit that a name such as `main~2` stands for.
    pub fn resolve(&self, name: &str) -> Result<CommitId, StoreError> {
        // libgit2 knows `@` for `HEAD` only when nothing follows it.
        let revision = match name.strip_prefix('@') {
            Some(rest) if rest.is_empty() || rest.starts_with(['~', '^', '@']) => {
                format!("HEAD{rest}")
            }
            _ => name.to_owned(),
        };
        let (repository, object) = match self {
            Self::Files(repository) => (*repository, repository.revparse_single(&revision)),
            Self::Reftable(refs) => (refs.repository, refs.find_revision(&revision)?),
        };
        let commit = object.and_then(|object| object.peel_to_commit());
        let commit = commit.map_err(|error| unknown_revision(repository, name, &error))?;
        Ok(CommitId::new(commit.id()))
    }
}
