//! Finds out, before anything is written, whether a hook would run.
//!
//! Git and the hosts skip a hook that they cannot find or start, and tell nobody. So a fault that is
//! certain is an error here. What cannot be seen from this machine is a doubt, which is reported.

use std::fs;
use std::path::{Path, PathBuf};

use corpus_config::SERVER_FILE;
use corpus_platform::paths;
use corpus_platform::users::{self, User};
use corpus_snapshot::StoreError;

use super::{Installer, detection};
use crate::host::Host;

const TRY_IT: &str = "To test it, push a commit with an error: the push must be refused.";

/// Sentences on why a hook may not run.
pub(super) type Doubts = Vec<String>;

fn obstacle<T>(cause: String, advice: &str) -> Result<T, StoreError> {
    let advice = advice.to_owned();
    Err(StoreError::HookWouldNotRun { cause, advice })
}

fn nearest_existing(path: &Path) -> &Path {
    let mut above = path.ancestors().skip(1);
    above.find(|folder| folder.exists()).unwrap_or(path)
}

impl Installer<'_> {
    /// Fails if a hook at `path` that calls `program` would certainly not work.
    pub(super) fn examine(&self, path: &Path, program: &Path) -> Result<Doubts, StoreError> {
        let mut doubts = Doubts::new();
        let mut dispatcher = None;
        if self.corpus.is_bare() {
            doubts.extend(self.examine_host()?);
            dispatcher = self.dispatcher(path, &mut doubts)?;
        }
        if path.starts_with(&self.folder) && self.is_run_by_plain_git() {
            self.examine_hooks_path()?;
        }
        let folder = nearest_existing(path);
        if !folder.is_dir() {
            return obstacle(
                format!("{} is not a folder", folder.display()),
                "if `core.hooksPath` names it to switch hooks off, remove that setting",
            );
        }
        if !users::can_hold_programs(folder).map_err(StoreError::io(folder))? {
            return obstacle(
                format!(
                    "the file system of {} lets no program run",
                    folder.display()
                ),
                "mount it without `noexec`, or set `core.hooksPath` to a folder on another one",
            );
        }
        let closed_to = |user: &User| {
            let script = dispatcher.as_ref().filter(|it| !user.may_run_script(it));
            // A dispatcher lists the folder of the hook.
            let listed = Some(folder).filter(|it| *it != self.folder && !user.may_read(it));
            (self.closed_part(user, program))
                .or_else(|| self.closed_part(user, folder))
                .or_else(|| script.cloned())
                .or_else(|| listed.map(Path::to_owned))
        };
        if let Some(owner) = User::other_owner_of(self.git.folder())
            && let Some(closed) = closed_to(&owner)
        {
            let advice = if program.starts_with(&closed) {
                "install corpus where every user can run it, such as /usr/local/bin, and run that copy"
            } else {
                "give that user access to it"
            };
            let (owner, closed) = (owner.name(), closed.display());
            let cause = format!("the repository's owner ({owner}) has no access to {closed}");
            return obstacle(cause, advice);
        }
        if let Some(closed) = User::sharing(self.git.folder()).and_then(|it| closed_to(&it)) {
            doubts.push(format!(
                "The repository's group has no access to {}, so the hook may not work for its other members.",
                closed.display()
            ));
        }
        Ok(doubts)
    }

    /// Sentences on stored state that a hook could not use.
    pub(super) fn state_warnings(&self) -> Vec<String> {
        let (repository, state) = (self.git.folder(), self.corpus.state_folder());
        let (journal, settings) = (self.corpus.journal(), state.join(SERVER_FILE));
        let users = [
            ("owner", User::other_owner_of(repository)),
            ("group", User::sharing(repository)),
        ];
        let mut warnings = Vec::new();
        for (who, user) in users {
            let Some(user) = user else { continue };
            if settings.exists() && !(user.may_enter(state) && user.may_read(&settings)) {
                warnings.push(format!(
                    "The repository's {who} cannot read {}, so the gate refuses their pushes. Give them access.",
                    settings.display()
                ));
            }
            let mut written = [state, journal.path()].into_iter();
            if let Some(closed) = written.find(|path| path.exists() && !user.may_write(path)) {
                warnings.push(format!(
                    "The repository's {who} cannot write to {}, so their pushes may not be recorded. Give them access.",
                    closed.display()
                ));
            }
        }
        warnings
    }

    fn is_run_by_plain_git(&self) -> bool {
        !self.corpus.is_bare() || matches!(self.host, Host::Git | Host::Gitolite)
    }

    /// The first part of `path` that `user` cannot pass or start.
    ///
    /// The folders above the repository do not count: its users get there somehow, perhaps in a container.
    fn closed_part(&self, user: &User, path: &Path) -> Option<PathBuf> {
        let real = paths::real(path).ok()?;
        let parts = real.ancestors();
        let below = parts.filter(|part| !self.git.folder().starts_with(part));
        let closed = below.filter(|part| !user.may_enter(part)).last();
        closed.map(Path::to_owned)
    }

    fn examine_host(&self) -> Result<Option<String>, StoreError> {
        let repository = self.git.folder();
        let seen = detection::host_of(repository, &self.folder);
        Ok(match self.host {
            Host::GitHub => {
                return obstacle(
                    "GitHub Enterprise Server runs only registered hooks".to_owned(),
                    "register the output of `corpus hooks script`",
                );
            }
            Host::GitLab if detection::is_replica(repository) => Some(
                "This repository is in a Gitaly Cluster, and the other nodes do not have the hook yet."
                    .to_owned(),
            ),
            Host::GitLab if !detection::is_kept_by_gitaly(repository) => Some(format!(
                "Only GitLab runs this hook, and the repository does not look like one of GitLab's. {TRY_IT}"
            )),
            host if host != seen && matches!(seen, Host::Gitea | Host::GitLab) => Some(
                "The repository seems to belong to Gitea, Forgejo or GitLab, which ignore or replace this hook. If it does, run this command without --host."
                    .to_owned(),
            ),
            Host::Git if !self.is_host_named && self.folder == repository.join("hooks") && !detection::has_others_hooks(&self.folder) => Some(
                "Plain git runs this hook, but Forgejo and GitLab do not. The repository has none of git's sample hooks, so it may be theirs. Run this command again with --host git, --host forgejo or --host gitlab."
                    .to_owned(),
            ),
            _ => None,
        })
    }

    /// The host's script that starts the hook at `path`, if git does not start it itself.
    fn dispatcher(&self, path: &Path, doubts: &mut Doubts) -> Result<Option<PathBuf>, StoreError> {
        let (repository, own) = (self.git.folder(), self.git.folder().join("hooks"));
        let (hooks, advice) = match self.host {
            Host::Gitolite if !path.ends_with("pre-receive") => {
                (self.folder.clone(), "run `gitolite setup`")
            }
            // The repository's own setting comes before the one that the host makes.
            Host::Gitea if self.git.local_setting("core.hooksPath")?.is_some() => (
                self.folder.clone(),
                "remove `core.hooksPath` from the repository's settings",
            ),
            Host::Gitea => match detection::central_hooks(repository, &self.folder) {
                Some(central) => (central, "restart Forgejo, which writes its hooks again"),
                None if detection::has_forge_hook(&own)
                    || detection::has_others_hooks(&own) && own.join("pre-receive").exists() =>
                {
                    (own, "run `gitea admin regenerate hooks`")
                }
                None => {
                    doubts.push(format!(
                        "Forgejo runs this hook from its central hooks, which were not found. {TRY_IT}"
                    ));
                    return Ok(None);
                }
            },
            _ => return Ok(None),
        };
        let script = hooks.join("pre-receive");
        let lists_hooks = || {
            let text = fs::read(&script).unwrap_or_default();
            let text = String::from_utf8_lossy(&text);
            self.host != Host::Gitea || text.contains(".d/") || text.contains(".d\"")
        };
        let fault = if !script.exists() {
            "is missing"
        } else if !users::is_executable(&script) {
            "is not executable"
        } else if !lists_hooks() {
            "is another script"
        } else {
            return Ok(Some(script));
        };
        let script = script.display();
        obstacle(format!("{script}, which must start it, {fault}"), advice)
    }

    /// Git reads the settings of the user who runs it, and that may not be who installs the hook.
    fn examine_hooks_path(&self) -> Result<(), StoreError> {
        let own = self.git.hooks_path(None)?;
        if own.as_ref().is_some_and(|path| path.as_os_str().is_empty()) {
            return obstacle(
                "`core.hooksPath` is empty".to_owned(),
                "remove that setting",
            );
        }
        let Some(owner) = User::other_owner_of(self.git.folder()) else {
            return Ok(());
        };
        // Without a home there are no settings, and the git folder has none of a user's either.
        let home = owner.home().unwrap_or_else(|| self.git.folder().to_owned());
        if self.git.hooks_path(Some(&home))? == own {
            return Ok(());
        }
        obstacle(
            format!(
                "`core.hooksPath` is not the same for you and for the repository's owner ({})",
                owner.name()
            ),
            "run this command as that user, or set `core.hooksPath` in the repository",
        )
    }
}
