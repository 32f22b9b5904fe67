//! Why a job could not be done.
//!
//! Released functions of all the crates above this one return [`StoreError`], so it has their
//! variants too. It is defined here because it converts from the errors of git2.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use corpus_checks::{ReadError, SnapshotError};
use corpus_config::ConfigError;
use corpus_files::WriteError;

/// A failure that is not a finding. It is displayed as its cause and then its [hint](Self::hint).
#[derive(Debug)]
#[non_exhaustive]
pub enum StoreError {
    /// A settings file has a mistake.
    Config(ConfigError),
    /// The files could not be listed.
    Snapshot(SnapshotError),
    /// A file could not be read or written.
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// Anything else, as a sentence that says what to do.
    #[deprecated(note = "corpus no longer returns this; match the variants that have data")]
    Other(String),
    /// Files were not written, for a reason other than [`StoreError::Io`].
    Write(WriteError),
    /// A file of the corpus could not be read.
    Unreadable { path: String, cause: ReadError },
    /// A document that the job needs is not well-formed.
    NotWellFormed {
        path: String,
        line: u32,
        message: String,
    },

    /// The job needs git's history, and the corpus is a plain folder.
    NoRepository { root: PathBuf },
    /// The job needs something that only a clone has, such as "staged files".
    BareRepository { lacks: &'static str },
    /// A repository was found, but cannot be used.
    CannotOpen {
        path: PathBuf,
        fault: RepositoryFault,
    },
    /// A name does not lead to a commit.
    UnknownRevision { name: String, message: String },
    /// A name has a form that is not read in a reftable repository, such as `main@{yesterday}`.
    UnsupportedRevision { name: String },
    /// A name does not lead to a commit, and the clone has only a part of the history.
    NotInShallowClone { name: String },
    /// The history ends before it reaches an accepted commit.
    ShallowHistory,
    /// Git's objects lack the file or folder at `path`, from the top of the repository, and some `others`.
    MissingObject {
        path: String,
        others: usize,
        cause: MissingCause,
    },
    /// A table of a reftable repository, or the list of its tables, is missing or damaged.
    UnreadableRefs { path: PathBuf, message: String },
    /// Git replaced the list of tables at `path` each time that they were read.
    RefsKeepChanging { path: PathBuf },
    /// Git's index cannot be read.
    UnreadableIndex {
        message: String,
        is_sparse_or_split: bool,
    },
    /// The index has an unresolved conflict.
    MergeConflict { path: String },
    /// Any other failure of libgit2.
    Git { message: String },

    /// A later release wrote this file of stored state.
    NewerFormat { path: PathBuf, format: u32 },
    /// A file of the outbox does not parse.
    DamagedOutbox { path: PathBuf, message: String },
    /// Another process has not released a lock in time.
    LockHeld { path: PathBuf },
    /// A file given to `corpus state import` cannot be used.
    BadExport {
        file: String,
        line: Option<usize>,
        fault: ExportFault,
    },

    /// A report is to cover a collection that does not exist. `advice` names some that do.
    UnknownCollection { name: String, advice: String },
    /// A report's link template is not an http or https address.
    LinkNotHttp { template: String },
    /// A report's link template has an unknown field.
    UnknownLinkField { template: String },

    /// A line that a hook was given is not in git's format.
    BadHookInput { line: String },
    /// Another program's hook is in the way, and so is the place where it would be kept.
    HookConflict { hook: PathBuf, kept: PathBuf },
    /// A hook was not installed, because it would have no effect.
    HookWouldNotRun { cause: String, advice: String },
    /// The job panicked.
    Panicked,
}

/// Why a repository cannot be opened.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RepositoryFault {
    /// The program was built without the feature `sha256` of this crate.
    #[error("it uses SHA-256 object ids, which this build of corpus cannot read")]
    Sha256,
    /// The value of `extensions.refStorage`.
    #[error("it keeps its refs in the format `{0}`, which corpus cannot read")]
    UnknownRefFormat(String),
    #[error("it belongs to another user")]
    OtherOwner,
    /// What libgit2 said.
    #[error("{0}")]
    Git(String),
}

/// Why a repository lacks an object that one of its commits names.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MissingCause {
    #[error("this is a partial clone, and git has not downloaded that version")]
    PartialClone { remote: String },
    #[error("that version is missing from git's objects, so the repository may be damaged")]
    Lost,
}

impl MissingCause {
    pub(crate) fn remedy(&self) -> String {
        match self {
            Self::PartialClone { remote } => {
                format!("run `git fetch --refetch --no-filter {remote}`")
            }
            Self::Lost => {
                "run `git fetch --refetch URL` with the URL or path of a complete copy".to_owned()
            }
        }
    }
}

/// What is wrong with an export.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportFault {
    #[error("{0}")]
    Unreadable(io::Error),
    #[error("it is empty")]
    Empty,
    #[error(
        "it was cut short, with {found} of the {announced} records that its first line announces"
    )]
    CutShort { found: usize, announced: usize },
    #[error("this is not the first line of `corpus state export`")]
    NoHeader,
    #[error("this is not JSON from column {column} on")]
    NotJson { column: usize },
    /// The line is JSON, but not a record. This is what the parser said.
    #[error("{0}")]
    NotARecord(String),
    #[error("this has format {format}, from a newer corpus")]
    NewerFormat { format: u64 },
    #[error("no earlier line has this delivery's letter")]
    NoLetter,
    #[error("a `message_id` must be ASCII without spaces")]
    BadMessageId,
}

impl StoreError {
    /// For `map_err`: an I/O error about `path`.
    pub fn io(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Io {
            path: path.to_owned(),
            cause,
        }
    }

    /// What the user can do, unless that is unknown or a part of the cause.
    pub fn hint(&self) -> Option<&str> {
        Some(match self {
            Self::Io { cause, .. } => match cause.kind() {
                io::ErrorKind::PermissionDenied => {
                    "check the permissions of the file and its folder"
                }
                io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "free some disk space",
                _ => return None,
            },
            Self::NotWellFormed { .. } => "fix the file; `corpus check` shows the place",
            Self::NoRepository { .. } => {
                "run this in a clone, or create a repository with `git init`"
            }
            Self::BareRepository { .. } => "run this in a clone",
            Self::CannotOpen { fault, .. } => match fault {
                RepositoryFault::Sha256 => {
                    "use a repository made with `git init --object-format=sha1`"
                }
                RepositoryFault::UnknownRefFormat(_) => {
                    "convert it with `git refs migrate --ref-format=files`"
                }
                RepositoryFault::OtherOwner => {
                    "run corpus as that user, or add it to `safe.directory` in your ~/.gitconfig"
                }
                RepositoryFault::Git(_) => return None,
            },
            Self::UnknownRevision { .. } => {
                "check the spelling, or run `git fetch` if the commit is not in this clone"
            }
            Self::UnsupportedRevision { .. } => "use the id that `git rev-parse` prints for it",
            Self::ShallowHistory => "run `git fetch --unshallow` in it",
            Self::NotInShallowClone { .. } => {
                "run `git fetch --unshallow`, or check the spelling. If the clone has only one branch, fetch the other branch too"
            }
            Self::UnreadableIndex {
                is_sparse_or_split: true,
                ..
            } => {
                "corpus (through libgit2) cannot read a sparse or split index: turn off `index.sparse` and `core.splitIndex`"
            }
            Self::UnreadableRefs { .. } => {
                "if `git for-each-ref` fails too, restore the repository from a backup or clone it again"
            }
            Self::RefsKeepChanging { .. } => "try again",
            Self::MergeConflict { .. } => "resolve it and `git add` the file",
            Self::NewerFormat { .. }
            | Self::BadExport {
                fault: ExportFault::NewerFormat { .. },
                ..
            } => "upgrade corpus",
            Self::BadExport {
                fault: ExportFault::Empty | ExportFault::CutShort { .. },
                ..
            } => "run `corpus state export` again",
            Self::DamagedOutbox { .. } => {
                "restore it from a backup, or delete it and lose the mail in it"
            }
            Self::LockHeld { .. } => "if that process hangs, stop it",
            Self::UnknownCollection { advice, .. } => advice,
            Self::LinkNotHttp { .. } => "it must begin with https:// or http://",
            Self::UnknownLinkField { .. } => "use {path}, {line}, {column} and {commit}",
            Self::HookConflict { .. } => "merge them into the first and try again",
            Self::HookWouldNotRun { advice, .. } => advice,
            Self::Panicked => "please report this with the lines above",
            _ => return None,
        })
    }

    fn cause_in_words(&self) -> String {
        match self {
            Self::Config(error) => error.to_string(),
            Self::Snapshot(error) => error.to_string(),
            Self::Write(error) => error.to_string(),
            Self::Io { path, cause } => format!("{}: {cause}", path.display()),
            #[expect(deprecated, reason = "other programs may still make it")]
            Self::Other(sentence) => sentence.clone(),
            Self::Unreadable { path, cause } => format!("{path} cannot be read: {cause}"),
            Self::NotWellFormed {
                path,
                line,
                message,
            } => format!("{path} is not well-formed (line {line}: {message})"),
            Self::NoRepository { root } => format!("{} is not in a git repository", root.display()),
            Self::BareRepository { lacks } => format!("a bare repository has no {lacks}"),
            Self::CannotOpen { path, fault } => format!(
                "the repository at {} cannot be opened: {fault}",
                path.display()
            ),
            Self::UnknownRevision { name, message } => {
                format!("`{name}` is not a commit: {message}")
            }
            Self::UnsupportedRevision { name } => {
                format!("corpus cannot look up a name like `{name}` in a reftable repository")
            }
            Self::ShallowHistory => "the commit to compare with cannot be found, because this \
                repository is a shallow clone and has only a part of the history"
                .to_owned(),
            Self::NotInShallowClone { name } => {
                format!("`{name}` is not a commit here, probably because this is a shallow clone")
            }
            Self::MissingObject {
                path,
                others,
                cause,
            } => {
                let others = match others {
                    0 => String::new(),
                    _ => format!(" (and {others} more)"),
                };
                format!(
                    "a version of {path}{others} cannot be read: {cause}; {}",
                    cause.remedy()
                )
            }
            Self::UnreadableRefs { path, message } => format!(
                "git's refs cannot be read from {}: {message}",
                path.display()
            ),
            Self::RefsKeepChanging { path } => format!(
                "git's refs cannot be read, because {} keeps changing",
                path.display()
            ),
            Self::UnreadableIndex { message, .. } => {
                format!("git's index cannot be read: {message}")
            }
            Self::MergeConflict { path } => format!("{path} has a merge conflict"),
            Self::Git { message } => format!("git: {message}"),
            Self::NewerFormat { path, format } => format!(
                "{} has format {format}, from a newer corpus",
                path.display()
            ),
            Self::DamagedOutbox { path, message } => {
                format!("{} is damaged ({message})", path.display())
            }
            Self::LockHeld { path } => format!(
                "another process has held {} for a long time",
                path.display()
            ),
            Self::BadExport { file, line, fault } => {
                let line = line.map(|line| format!(":{line}")).unwrap_or_default();
                format!("{file}{line}: {fault}; nothing was imported")
            }
            Self::UnknownCollection { name, .. } => {
                format!("corpus.toml has no collection `{name}`")
            }
            Self::LinkNotHttp { template } => {
                format!("the link template `{template}` is not a web address")
            }
            Self::UnknownLinkField { template } => {
                format!("the link template `{template}` has an unknown field")
            }
            Self::BadHookInput { line } => {
                format!("expected `OLD NEW REF` from git on standard input, not {line:?}")
            }
            Self::HookConflict { hook, kept } => format!(
                "both {} and {} are other hooks",
                hook.display(),
                kept.display()
            ),
            Self::HookWouldNotRun { cause, .. } => {
                format!("no hook was written, because it would not run: {cause}")
            }
            Self::Panicked => "corpus failed".to_owned(),
        }
    }
}

/// The hint is included, so that it also reaches hook output, the journal and the daemon's log.
impl fmt::Display for StoreError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.cause_in_words())?;
        match self.hint() {
            Some(hint) => write!(formatter, "; {hint}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for StoreError {}

impl From<ConfigError> for StoreError {
    fn from(error: ConfigError) -> Self {
        Self::Config(error)
    }
}

impl From<SnapshotError> for StoreError {
    fn from(error: SnapshotError) -> Self {
        Self::Snapshot(error)
    }
}

impl From<WriteError> for StoreError {
    fn from(error: WriteError) -> Self {
        match error {
            WriteError::Io { path, cause } => Self::Io { path, cause },
            other => Self::Write(other),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_text_has_the_cause_and_then_the_hint() {
        let conflict = StoreError::MergeConflict {
            path: "a.xml".to_owned(),
        };
        assert_eq!(conflict.hint(), Some("resolve it and `git add` the file"));
        assert_eq!(
            conflict.to_string(),
            "a.xml has a merge conflict; resolve it and `git add` the file"
        );

        let failure = StoreError::io(Path::new("a.xml"))(io::Error::other("no luck"));
        assert_eq!(
            (failure.hint(), failure.to_string().as_str()),
            (None, "a.xml: no luck")
        );
    }
}
