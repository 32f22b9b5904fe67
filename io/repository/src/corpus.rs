//! Finds a corpus, and sets up checks of it.

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use corpus_checks::{
    Checker, Environment, Outside, RuleOptions, Rules, SchemaCache, Sealed, Snapshot, sha256_hex,
};
use corpus_config::{CORPUS_FILE, ConfigError, SERVER_FILE, ServerConfig};
use corpus_download::{Downloads, user_cache};
use corpus_platform::paths;
use corpus_snapshot::{Checkout, CommitId, FolderSnapshot, Git, GitProgram, KnownIds, StoreError};
use corpus_state::Journal;
use corpus_state::outbox::Outbox;

use crate::build_id::build_id;
use crate::machine::Machine;

/// Which version of the files is meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Revision {
    /// The files in the folder.
    Working,
    /// The index.
    Staged,
    /// A commit.
    Commit(CommitId),
    /// No files: a repository before its first commit.
    Empty,
}

/// How a check differs from the usual.
#[derive(Clone, Default)]
pub struct CheckOptions {
    /// The families to check. Empty means all.
    pub only: Vec<String>,
    /// URIs of schemas that replace the documents' own.
    pub schemas: Vec<String>,
    /// Whether to neither read nor keep results.
    pub no_cache: bool,
    /// How a clone reads URLs. The default uses the user's cache and downloads nothing.
    pub downloads: Downloads,
    /// Whether working files outside the repository may be read as documents.
    pub beyond_repository: bool,
}

/// A corpus in a clone, a bare repository or a plain folder.
#[derive(Clone)]
pub struct Corpus {
    root: PathBuf,
    git: Option<Git>,
    prefix: String,
    state_folder: PathBuf,
    config_file: Option<PathBuf>,
    server: ServerConfig,
    server_error: Option<ConfigError>,
    known_ids: Arc<KnownIds>,
    schemas: Arc<SchemaCache>,
    reads_hidden_files: bool,
}

/// A folder as git names it, however it was written. One outside the repository keeps its `..`.
fn plain_folder(written: &str) -> String {
    let mut names = Vec::new();
    for name in written.split(['/', '\\']) {
        match name {
            "" | "." => {}
            ".." if names.last().is_some_and(|last| *last != "..") => drop(names.pop()),
            _ => names.push(name),
        }
    }
    names.join("/")
}

impl Corpus {
    /// The corpus that `start` lies in. `config_file` is used in place of its `corpus.toml`.
    pub fn discover(start: &Path, config_file: Option<&Path>) -> Result<Self, StoreError> {
        let start = paths::real(start).map_err(StoreError::io(start))?;
        let git = Git::discover(&start)?;
        let Some(top) = git
            .as_ref()
            .map_or(Some(start.as_path()), Git::working_folder)
        else {
            return Ok(Self::assemble(None, git, config_file));
        };
        let root = start
            .ancestors()
            .find(|folder| folder.join(CORPUS_FILE).is_file())
            .unwrap_or(top)
            .to_owned();
        let git = if root.starts_with(top) {
            git
        } else {
            Git::discover(&root)?
        };
        Ok(Self::assemble(Some(root), git, config_file))
    }

    /// The corpus of the repository that a server hook runs in.
    pub fn on_server(git: Git, config_file: Option<&Path>) -> Self {
        Self::assemble(None, Some(git), config_file)
    }

    fn assemble(root: Option<PathBuf>, git: Option<Git>, config_file: Option<&Path>) -> Self {
        let root = root
            .or_else(|| Some(git.as_ref()?.folder().to_owned()))
            .unwrap_or_default();
        let state_folder = match &git {
            Some(git) => git.folder().join("corpus"),
            None => user_cache()
                .join("folders")
                .join(&sha256_hex(root.as_os_str().as_encoded_bytes())[..16]),
        };
        let (server, server_error) = match read_server(&state_folder.join(SERVER_FILE)) {
            Ok(server) => (server, None),
            Err(error) => (ServerConfig::default(), Some(error)),
        };
        let prefix = match git.as_ref().map(Git::working_folder) {
            Some(Some(top)) if root != top && root.starts_with(top) => {
                Checkout::new(top, git.as_ref(), "").git_path(&root)
            }
            Some(None) => plain_folder(server.root.as_deref().unwrap_or_default()),
            _ => String::new(),
        };
        let config_file = config_file.map(Path::to_owned);
        Self {
            root,
            git,
            prefix,
            state_folder,
            config_file,
            server,
            server_error,
            known_ids: Arc::default(),
            schemas: Arc::default(),
            reads_hidden_files: false,
        }
    }

    /// The same corpus with nothing of git's held open. Compiled schemas and the ids of unchanged files are kept.
    pub fn reopen(&self) -> Self {
        Self {
            git: self.git.as_ref().map(Git::fresh),
            ..self.clone()
        }
    }

    /// As [`Corpus::reopen`], and `server.toml` is read again.
    pub fn reload(&self) -> Self {
        let read = Self::assemble(
            Some(self.root.clone()),
            self.git.as_ref().map(Git::fresh),
            self.config_file(),
        );
        Self {
            known_ids: self.known_ids.clone(),
            schemas: self.schemas.clone(),
            ..read
        }
    }

    /// The same corpus, whose working files include those that a sparse checkout hides.
    ///
    /// A comparison with a commit needs them, or it would take them for deleted.
    #[must_use]
    pub fn with_hidden_files(self) -> Self {
        Self {
            reads_hidden_files: true,
            ..self
        }
    }

    /// Whether the working files are only a part of the corpus, because of a sparse checkout.
    pub fn lacks_hidden_files(&self) -> bool {
        !self.reads_hidden_files && self.git().is_some_and(|git| git.hides_files(&self.prefix))
    }

    /// The `outcome` of some work, unless the work needed a file or folder that is not in git's objects.
    pub fn unless_objects_missing<T>(
        &self,
        outcome: Result<T, impl Into<StoreError>>,
    ) -> Result<T, StoreError> {
        self.git().map_or(Ok(()), Git::require_objects)?;
        outcome.map_err(Into::into)
    }

    /// The folder that paths are relative to. In a bare repository, the repository.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The corpus root as a path from the top of the repository. It is empty if they are the same.
    pub fn prefix(&self) -> &str {
        &self.prefix
    }

    /// The repository, if there is one.
    pub fn git(&self) -> Option<&Git> {
        self.git.as_ref()
    }

    /// The repository, for a job that needs history.
    pub fn require_git(&self) -> Result<&Git, StoreError> {
        self.git().ok_or_else(|| StoreError::NoRepository {
            root: self.root.clone(),
        })
    }

    /// Whether there are no working files.
    pub fn is_bare(&self) -> bool {
        self.git().is_some_and(|git| git.working_folder().is_none())
    }

    /// The folder of `server.toml` and the stored state. It may not exist yet.
    pub fn state_folder(&self) -> &Path {
        &self.state_folder
    }

    /// The file that was named in place of `corpus.toml`.
    pub fn config_file(&self) -> Option<&Path> {
        self.config_file.as_deref()
    }

    /// `server.toml` as it was when this was opened.
    pub fn server(&self) -> Result<&ServerConfig, ConfigError> {
        self.server_error.clone().map_or(Ok(&self.server), Err)
    }

    /// The ids of the working files that its snapshots have hashed.
    #[doc(hidden)]
    pub fn known_ids(&self) -> &KnownIds {
        &self.known_ids
    }

    /// The record of pushes.
    pub fn journal(&self) -> Journal {
        Journal::new(&self.state_folder)
    }

    /// The mail that waits, and what each report last covered.
    pub fn outbox(&self) -> Outbox {
        Outbox::new(&self.state_folder)
    }

    /// Sentences for the administrator on mail that was refused or is delayed.
    pub fn notices(&self) -> Vec<String> {
        self.outbox()
            .ledger()
            .map_or_else(|error| vec![error.to_string()], |ledger| ledger.notices())
    }

    /// The path from the corpus root to `path`, which is absolute and need not exist.
    pub fn relative_path(&self, path: &Path) -> String {
        let mut plain = PathBuf::new();
        for component in path.components() {
            match component {
                Component::ParentDir => drop(plain.pop()),
                Component::CurDir => {}
                other => plain.push(other),
            }
        }
        // The root has no links in it, so a path that reaches it through one is followed first.
        if !plain.starts_with(&self.root) {
            let real = plain.ancestors().find_map(|folder| {
                let real = paths::real(folder).ok().filter(|real| real.is_dir())?;
                Some(real.join(plain.strip_prefix(folder).ok()?))
            });
            plain = real.unwrap_or(plain);
        }
        paths::allow_share_of(&plain);
        let (names, root) = (paths::names(&plain), paths::names(&self.root));
        let pairs = names.iter().zip(&root);
        let shared = pairs.take_while(|(one, other)| one == other).count();
        let up = root[shared..].iter().map(|_| "..");
        Vec::from_iter(up.chain(names[shared..].iter().map(String::as_str))).join("/")
    }

    /// Whether git would ignore a new file at `path`, which would then be no part of the corpus.
    pub fn ignores(&self, path: &str) -> bool {
        let arguments = ["check-ignore", "-q", "--", &format!("./{path}")];
        self.git.is_some() && GitProgram::new(&self.root, arguments).run().is_ok()
    }

    /// Translates between the paths of the checks and the working files as they are now.
    #[doc(hidden)]
    pub fn checkout(&self) -> Checkout {
        Checkout::new(&self.root, self.git(), &self.prefix)
    }

    /// The working files, or in a bare repository `HEAD`.
    pub fn default_revision(&self) -> Result<Revision, StoreError> {
        if !self.is_bare() {
            return Ok(Revision::Working);
        }
        Ok(self
            .require_git()?
            .head()?
            .map_or(Revision::Empty, Revision::Commit))
    }

    /// The commit that a name such as `main~2` stands for.
    pub fn revision(&self, name: &str) -> Result<Revision, StoreError> {
        Ok(Revision::Commit(self.require_git()?.resolve(name)?))
    }

    /// The files of `revision`.
    pub fn snapshot(&self, revision: Revision) -> Result<Arc<dyn Snapshot>, StoreError> {
        self.snapshot_with(revision, &CheckOptions::default())
    }

    /// The files of each commit that the working files build on. `None` without git.
    #[doc(hidden)]
    pub fn committed_snapshots(&self) -> Result<Option<Vec<Arc<dyn Snapshot>>>, StoreError> {
        let Some(git) = self.git() else {
            return Ok(None);
        };
        let commits = git.head()?.into_iter().chain(git.merge_heads()?);
        let each = commits.map(|commit| self.snapshot(Revision::Commit(commit)));
        each.collect::<Result<_, _>>().map(Some)
    }

    fn snapshot_with(
        &self,
        revision: Revision,
        options: &CheckOptions,
    ) -> Result<Arc<dyn Snapshot>, StoreError> {
        Ok(match revision {
            Revision::Working => {
                let visible = Arc::new(FolderSnapshot::new(
                    &self.root,
                    self.git.clone(),
                    &self.prefix,
                    self.known_ids.clone(),
                    options.beyond_repository,
                ));
                match self.git() {
                    Some(git) if self.reads_hidden_files => {
                        git.with_hidden_files(visible, &self.prefix)?
                    }
                    _ => visible,
                }
            }
            Revision::Staged if self.is_bare() => {
                return Err(StoreError::BareRepository {
                    lacks: "staged files",
                });
            }
            Revision::Staged => self.require_git()?.staged_snapshot(&self.prefix)?,
            Revision::Commit(commit) => self
                .require_git()?
                .commit_snapshot(Some(commit), &self.prefix)?,
            Revision::Empty => self.require_git()?.commit_snapshot(None, &self.prefix)?,
        })
    }

    /// The rules that `snapshot` holds.
    pub fn rules(
        &self,
        snapshot: &dyn Snapshot,
        options: &CheckOptions,
    ) -> Result<Rules, StoreError> {
        let read = |path: &PathBuf| {
            Ok::<_, StoreError>((
                paths::slashed(path),
                fs::read(path).map_err(StoreError::io(path))?.into(),
            ))
        };
        let rule_options = RuleOptions {
            config: self.config_file.as_ref().map(read).transpose()?,
            only: options.only.clone(),
            schemas: options.schemas.clone(),
            limits: self.server.limits.resolve(),
            build: format!("{} {}", build_id(), self.prefix),
        };
        Rules::load(snapshot, rule_options).or_else(|error| self.unless_objects_missing(Err(error)))
    }

    /// What checks may use beside the files. A bare repository gets nothing from outside.
    pub fn environment(&self, options: &CheckOptions) -> Environment {
        let outside: Arc<dyn Outside> = if self.is_bare() {
            Arc::new(Sealed)
        } else {
            Arc::new(Machine {
                root: self.root.clone(),
                downloads: options.downloads.clone(),
            })
        };
        Environment {
            outside,
            schemas: self.schemas.clone(),
            now: jiff::Timestamp::now().as_second(),
            reusable: !options.no_cache,
        }
    }

    /// A checker for `revision` under its own rules.
    pub fn checker(
        &self,
        revision: Revision,
        options: &CheckOptions,
    ) -> Result<Checker, StoreError> {
        let snapshot = self.snapshot_with(revision, options)?;
        let rules = self.rules(&*snapshot, options)?;
        Ok(Checker::new(
            Arc::new(rules),
            snapshot,
            &self.environment(options),
        ))
    }
}

fn read_server(path: &Path) -> Result<ServerConfig, ConfigError> {
    use std::io::ErrorKind::{NotADirectory, NotFound};
    let file = path.display().to_string();
    match fs::read(path) {
        Ok(bytes) => ServerConfig::parse(&file, &bytes),
        Err(error) if matches!(error.kind(), NotFound | NotADirectory) => {
            Ok(ServerConfig::default())
        }
        Err(error) => Err(ConfigError {
            file,
            line: 1,
            column: 1,
            message: format!("cannot be read: {error}"),
        }),
    }
}
