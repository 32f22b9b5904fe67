//! Reads refs in git's reftable format, which libgit2 does not know.
//!
//! The folder `reftable` holds a *stack* of *tables*, and `tables.list` names them, oldest first. A table
//! never changes. Git adds one for each update, and sometimes merges several into one. A table has *blocks*
//! of sorted records: first the refs, and later their logs. For each name, the newest record counts.
//! A linked worktree has a second stack for `HEAD` and its other private refs.
//!
//! The format is specified in `Documentation/technical/reftable.adoc` in git's source.

mod block;
mod log;
mod revision;
mod stack;
mod table;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use git2::{ErrorCode, Object, Oid, Repository};

pub(super) use self::stack::KnownStacks;
use self::stack::Stack;
use self::table::Value;
use super::CommitId;
use super::ids::{id_format, oid};
use crate::error::StoreError;

/// Git follows no longer chain of symbolic refs.
const MOST_LINKS: usize = 5;
const PRIVATE_FOLDERS: [&[u8]; 3] = [b"refs/bisect/", b"refs/rewritten/", b"refs/worktree/"];

/// The refs of a repository. Each stack is seen as it was when it was first needed.
pub(super) struct Reftable<'a> {
    pub repository: &'a Repository,
    known: &'a KnownStacks,
    stacks: RefCell<HashMap<PathBuf, Arc<Stack>>>,
}

/// A ref that names an object, and not another ref.
struct DirectRef {
    name: Vec<u8>,
    id: Oid,
    table: Arc<Path>,
}

/// Whether each worktree has its own ref of this name.
fn is_private(name: &[u8]) -> bool {
    !name.starts_with(b"refs/") || PRIVATE_FOLDERS.iter().any(|start| name.starts_with(start))
}

impl<'a> Reftable<'a> {
    pub fn new(repository: &'a Repository, known: &'a KnownStacks) -> Self {
        Self {
            repository,
            known,
            stacks: RefCell::default(),
        }
    }

    /// The git folder whose stack has the ref `name`, and the ref's name there.
    fn home<'n>(&self, name: &'n [u8]) -> (PathBuf, &'n [u8]) {
        let common = self.repository.commondir();
        if let Some(name) = name.strip_prefix(b"main-worktree/") {
            return (common.to_owned(), name);
        }
        if let Some(rest) = str::from_utf8(name)
            .ok()
            .and_then(|name| name.strip_prefix("worktrees/"))
            && let Some((worktree, name)) = rest.split_once('/')
            && stack::is_file_name(worktree)
            && let folder = common.join("worktrees").join(worktree)
            && folder.is_dir()
        {
            return (folder, name.as_bytes());
        }
        if is_private(name) {
            (self.repository.path().to_owned(), name)
        } else {
            (common.to_owned(), name)
        }
    }

    fn stack(&self, git_folder: &Path) -> Result<Arc<Stack>, StoreError> {
        let mut stacks = self.stacks.borrow_mut();
        if let Some(stack) = stacks.get(git_folder) {
            return Ok(stack.clone());
        }
        let stack = self.known.current(git_folder, id_format(self.repository))?;
        stacks.insert(git_folder.to_owned(), stack.clone());
        Ok(stack)
    }

    /// The value of a ref, and the table that has it.
    fn value(&self, name: &[u8]) -> Result<Option<(Value, Arc<Path>)>, StoreError> {
        let (folder, name) = self.home(name);
        Ok(self.stack(&folder)?.get(name))
    }

    pub fn symbolic_target(&self, name: &[u8]) -> Result<Option<Vec<u8>>, StoreError> {
        Ok(match self.value(name)? {
            Some((Value::Symbolic(target), _)) => Some(target),
            _ => None,
        })
    }

    /// The ref at the end of the symbolic refs that start at `name`.
    fn follow(&self, name: &[u8]) -> Result<Option<DirectRef>, StoreError> {
        let mut name = name.to_vec();
        for _ in 0..=MOST_LINKS {
            match self.value(&name)? {
                Some((Value::Symbolic(target), _)) => name = target,
                Some((Value::Object(id), table)) => {
                    let id = oid(id);
                    return Ok(Some(DirectRef { name, id, table }));
                }
                None => break,
            }
        }
        Ok(None)
    }

    /// Refs have no checksum, so a missing object may be the only sign that a table is damaged.
    fn load(&self, direct: &DirectRef) -> Result<Object<'a>, StoreError> {
        match self.repository.find_object(direct.id, None) {
            Err(error) if error.code() == ErrorCode::NotFound => Err(StoreError::UnreadableRefs {
                path: direct.table.to_path_buf(),
                message: format!(
                    "{} points to {}, which is not in the repository",
                    String::from_utf8_lossy(&direct.name),
                    direct.id
                ),
            }),
            found => Ok(found?),
        }
    }

    /// The object that the ref `name` leads to.
    pub fn object(&self, name: &[u8]) -> Result<Option<Oid>, StoreError> {
        let direct = self.follow(name)?;
        direct
            .map(|direct| Ok(self.load(&direct)?.id()))
            .transpose()
    }

    /// The wanted refs under `refs/` that lead to commits.
    pub fn commits(
        &self,
        is_wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<(String, CommitId)>, StoreError> {
        let common = self.stack(self.repository.commondir())?;
        let own = self.stack(self.repository.path())?;
        let shared = common.names().filter(|name| !is_private(name));
        let names: BTreeSet<&[u8]> = shared
            .chain(own.names().filter(|name| is_private(name)))
            .filter(|name| name.starts_with(b"refs/"))
            .collect();
        let mut found = Vec::new();
        for name in names {
            let text = String::from_utf8_lossy(name);
            if is_wanted(&text)
                && let Some(direct) = self.follow(name)?
                && let Ok(commit) = self.load(&direct)?.peel_to_commit()
            {
                found.push((text.into_owned(), CommitId::new(commit.id())));
            }
        }
        Ok(found)
    }
}
