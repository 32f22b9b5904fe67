//! Puts hooks in place and takes them away, leaving other hooks as they were.

mod detection;
mod merge_driver;
mod prospects;
mod script;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use corpus_files::{Destination, Transaction, create_shared_folder};
use corpus_repository::Corpus;
use corpus_snapshot::{Git, StoreError};

pub(crate) use self::script::quoted;
use self::script::{Script, WANTED_SETTING, is_ours};
use crate::host::Host;

const PUSH_OPTIONS: &str = "receive.advertisePushOptions";
/// What [`PUSH_OPTIONS`] was before, or `unset`.
const EARLIER_PUSH_OPTIONS: &str = "corpus.earlierPushOptions";
/// In a shared hooks folder: the repositories that have installed the hooks.
const USERS_FILE: &str = "corpus-repositories";

/// The `pre-receive` hook for a host that keeps hooks outside the repository.
pub fn server_script(program: &Path) -> String {
    Script {
        hook: "pre-receive",
        program,
        options: Vec::new(),
        earlier: None,
        is_shared: false,
    }
    .text()
}

/// Installs the hooks of one repository: the gate in a bare one, the client hooks and the merge driver in a clone.
pub struct Installer<'a> {
    corpus: &'a Corpus,
    git: &'a Git,
    host: Host,
    is_host_named: bool,
    /// Where git looks for hooks.
    folder: PathBuf,
    is_shared: bool,
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

fn is_there(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Creates the missing folders above `path`. Whatever the umask is, the repository's users can enter them.
fn create_folders_for(path: &Path) -> Result<(), StoreError> {
    let above = path.ancestors().skip(1);
    let missing: Vec<&Path> = above.take_while(|folder| !folder.exists()).collect();
    let create = |folder: &Path| create_shared_folder(folder).map_err(StoreError::io(folder));
    missing.into_iter().rev().try_for_each(create)
}

impl<'a> Installer<'a> {
    /// Without `host`, it is told from the repository's files.
    pub fn new(corpus: &'a Corpus, host: Option<Host>) -> Result<Self, StoreError> {
        let git = corpus.require_git()?;
        let (common, base) = (
            git.common_folder()?,
            git.working_folder().unwrap_or(git.folder()),
        );
        let folder = git
            .hooks_path(None)?
            .map_or_else(|| common.join("hooks"), |path| base.join(path));
        let is_shared = !folder.starts_with(base) && !folder.starts_with(&common)
            || folder.iter().any(|part| part == "..");
        Ok(Self {
            corpus,
            git,
            host: host.unwrap_or_else(|| detection::host_of(git.folder(), &folder)),
            is_host_named: host.is_some(),
            folder,
            is_shared,
        })
    }

    /// Each hook with its file.
    fn places(&self) -> Vec<(&'static str, PathBuf)> {
        if !self.corpus.is_bare() {
            return ["pre-commit", "pre-push"]
                .map(|hook| (hook, self.folder.join(hook)))
                .to_vec();
        }
        vec![("pre-receive", self.gate_place(self.host))]
    }

    fn gate_place(&self, host: Host) -> PathBuf {
        let usual = self.folder.join("pre-receive");
        let has_gitolite_driver =
            fs::read_link(&usual).is_ok_and(|target| target.ends_with("multi-hook-driver"));
        match host {
            Host::Gitea => self.git.folder().join("hooks/pre-receive.d/corpus"),
            Host::GitLab => self.git.folder().join("custom_hooks/pre-receive.d/corpus"),
            Host::Gitolite if has_gitolite_driver => self.folder.join("pre-receive.h99-corpus"),
            _ => usual,
        }
    }

    /// The files that are our hooks, for whichever host they were installed.
    fn installed(&self) -> BTreeSet<PathBuf> {
        let mut paths: BTreeSet<PathBuf> =
            self.places().into_iter().map(|(_, path)| path).collect();
        if self.corpus.is_bare() {
            let hosts = [Host::Git, Host::Gitolite, Host::Gitea, Host::GitLab];
            paths.extend(hosts.map(|host| self.gate_place(host)));
        }
        paths.retain(|path| is_ours(path));
        paths
    }

    /// Installs hooks that call `program`, and says what it did. It can be repeated.
    ///
    /// It fails if the hooks would not run, and says so if it cannot tell.
    pub fn install(&self, program: &Path) -> Result<Vec<String>, StoreError> {
        let places = self.places();
        // The hooks of a clone are in one folder, so the first stands for both.
        let (_, first) = &places[0];
        let doubts = self.examine(first, program)?;
        let verb = if doubts.is_empty() {
            "Installed"
        } else {
            "Wrote"
        };
        let uses_shared_folder = self.is_shared && first.starts_with(&self.folder);
        create_folders_for(first)?;
        let mut done = Vec::new();
        let mut transaction = Transaction::default();
        for (hook, path) in places {
            let earlier = with_suffix(&path, ".before-corpus");
            let displaces = is_there(&path) && !is_ours(&path);
            if displaces && is_there(&earlier) {
                return Err(StoreError::HookConflict {
                    hook: path,
                    kept: earlier,
                });
            }
            let kept = if displaces { &path } else { &earlier };
            let kept_text = fs::read_to_string(kept).ok().filter(|_| !kept.is_symlink());
            let script = Script {
                hook,
                program,
                options: self.options(uses_shared_folder),
                earlier: kept_text,
                is_shared: uses_shared_folder,
            };

            if displaces {
                transaction.rename(&path, &earlier)?;
                done.push(format!(
                    "Kept the earlier hook as {}; it runs first.",
                    earlier.display()
                ));
            }
            transaction.write(Destination::script(&path), script.text().as_bytes())?;
            done.push(format!("{verb} {}.", path.display()));
        }
        done.extend(doubts);
        if uses_shared_folder {
            self.register(true, &mut transaction)?;
            done.push("That folder is shared through core.hooksPath; corpus runs only in the repositories where you installed it.".to_owned());
        }
        transaction.commit()?;
        if self.corpus.is_bare() {
            // The hook is in place now, and works without this.
            if let Err(error) = self.allow_push_options() {
                done.push(format!(
                    "Overrides do not work yet, because {PUSH_OPTIONS} could not be set: {error}."
                ));
            }
            done.extend(self.host_advice().map(str::to_owned));
            done.extend(self.state_warnings());
        } else {
            done.extend(merge_driver::register(self.corpus, self.git, program)?);
        }
        Ok(done)
    }

    fn allow_push_options(&self) -> Result<(), StoreError> {
        if self.git.local_setting(EARLIER_PUSH_OPTIONS)?.is_none() {
            let earlier = self.git.local_setting(PUSH_OPTIONS)?;
            let earlier = earlier.as_deref().unwrap_or("unset");
            self.git
                .set_local_setting(EARLIER_PUSH_OPTIONS, Some(earlier))?;
        }
        self.git.set_local_setting(PUSH_OPTIONS, Some("true"))
    }

    /// Restores what was there before, and says what it did.
    pub fn uninstall(&self) -> Result<Vec<String>, StoreError> {
        let mut done = Vec::new();
        let mut transaction = Transaction::default();
        let others = if self.is_shared && self.folder.is_dir() {
            self.register(false, &mut transaction)?
        } else {
            0
        };
        for path in self.installed() {
            let earlier = with_suffix(&path, ".before-corpus");
            if others > 0 && path.starts_with(&self.folder) {
                done.push(format!(
                    "Turned off {} for this repository; other repositories still use it.",
                    path.display()
                ));
            } else if is_there(&earlier) {
                transaction.rename(&earlier, &path)?;
                done.push(format!("Restored the earlier {}.", path.display()));
            } else {
                transaction.remove(&path);
                done.push(format!("Removed {}.", path.display()));
            }
        }
        transaction.commit()?;
        if !self.corpus.is_bare() {
            done.extend(merge_driver::unregister(self.git)?);
        }
        if let Some(earlier) = self.git.local_setting(EARLIER_PUSH_OPTIONS)? {
            self.git.set_local_setting(
                PUSH_OPTIONS,
                Some(earlier.as_str()).filter(|earlier| *earlier != "unset"),
            )?;
            self.git.set_local_setting(EARLIER_PUSH_OPTIONS, None)?;
        }
        Ok(if done.is_empty() {
            vec!["No corpus hooks were installed here.".to_owned()]
        } else {
            done
        })
    }

    /// Git starts a clone's hooks at its top, which need not be the corpus root.
    fn options(&self, is_shared: bool) -> Vec<String> {
        let mut options = Vec::new();
        if !is_shared && !self.corpus.is_bare() && !self.corpus.prefix().is_empty() {
            options.extend(["-C".to_owned(), format!("./{}", self.corpus.prefix())]);
        }
        if let Some(config) = self.corpus.config_file().filter(|_| !is_shared) {
            options.extend([
                "--config".to_owned(),
                corpus_platform::paths::slashed(config),
            ]);
        }
        options
    }

    /// Notes whether this repository uses the shared folder's hooks, and gives how many do.
    fn register(&self, is_user: bool, transaction: &mut Transaction) -> Result<usize, StoreError> {
        self.git
            .set_local_setting(WANTED_SETTING, is_user.then_some("true"))?;
        let path = self.folder.join(USERS_FILE);
        let own = self.git.common_folder()?.to_string_lossy().into_owned();
        let listed = fs::read_to_string(&path).unwrap_or_default();
        let users: BTreeSet<&str> = listed
            .lines()
            .filter(|user| *user != own)
            .chain(is_user.then_some(own.as_str()))
            .collect();
        let text: String = users.iter().map(|user| format!("{user}\n")).collect();
        if users.is_empty() {
            transaction.remove(&path);
        } else {
            transaction.write(Destination::state(path), text.as_bytes())?;
        }
        Ok(users.len())
    }

    fn host_advice(&self) -> Option<&'static str> {
        match self.host {
            Host::GitLab => Some(
                "GitLab runs hooks on every Gitaly node. On each node, pipe a tar archive of custom_hooks/ to `gitaly hooks set`.",
            ),
            Host::Gitolite => Some(
                "If gitolite manages this repository's pre-receive hooks, save the output of `corpus hooks script` as LOCAL_CODE/hooks/repo-specific/corpus and name it in `option hook.pre-receive`.",
            ),
            Host::Git | Host::Gitea | Host::GitHub => None,
        }
    }
}
