//! What a mirror asks of the `git` program.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::bail;
use corpus_snapshot::{Git, GitProgram, GitProgramError};

use super::MirrorSettings;

/// With only the flag `--no-auto-gc`, old versions of git would still start their maintenance.
const NO_CLEANING: [&str; 4] = ["-c", "gc.auto=0", "-c", "maintenance.auto=false"];

pub(super) struct Remote<'a> {
    pub git: &'a Git,
    pub settings: &'a MirrorSettings,
    pub stop: &'a Arc<AtomicBool>,
}

impl Remote<'_> {
    fn program(&self, arguments: &[&str]) -> GitProgram {
        // Not `--git-dir`, with which git would work as root in another user's repository.
        let arguments = [&["-c", "safe.bareRepository=all"], arguments].concat();
        GitProgram::new(self.git.folder(), arguments).stopping_on(self.stop.clone())
    }

    /// Makes the branches and tags the same as the remote's.
    pub fn fetch(&self) -> anyhow::Result<()> {
        let name = self.settings.remote.as_str();
        let url = match self.program(&["remote", "get-url", name]).line() {
            Err(GitProgramError::Failed { code: Some(2), .. }) => {
                bail!("the repository has no such remote; add it with `git remote add {name} URL`")
            }
            url => url?,
        };
        // `git clone --bare` sets up no refs to fetch, and `--mirror` also takes each pull request.
        let fetch = [
            "fetch",
            "--quiet",
            "--prune",
            "--no-write-fetch-head",
            "--no-recurse-submodules",
            "--no-filter",
            "--refmap=",
            name,
            "+refs/heads/*:refs/heads/*",
            "+refs/tags/*:refs/tags/*",
        ];
        let ask = |arguments: &[&str]| {
            let program = self.program(arguments).hiding_secret_of(&url);
            match program.time_limit(self.settings.timeout).line() {
                Err(error @ GitProgramError::TimedOut(_)) => {
                    bail!("{error} (the limit `timeout-seconds`)")
                }
                answer => Ok(answer?),
            }
        };
        // After a force push, the judgement still needs the old commits.
        ask(&[&NO_CLEANING[..], &fetch].concat())?;
        if self.has_lost_main_branch()? {
            let answer = ask(&["ls-remote", "--symref", name, "HEAD"])?;
            let mut named = answer.lines().filter_map(|line| line.strip_prefix("ref: "));
            if let Some(branch) = named.find_map(|line| line.strip_suffix("\tHEAD"))
                && branch.starts_with("refs/heads/")
            {
                self.program(&["symbolic-ref", "HEAD", branch]).run()?;
            }
        }
        Ok(())
    }

    /// Whether there are branches, but not the one that `HEAD` names.
    fn has_lost_main_branch(&self) -> anyhow::Result<bool> {
        let git = self.git.fresh();
        let (head, branches) = (
            git.head_branch()?,
            git.refs(&|it| it.starts_with("refs/heads/"))?,
        );
        Ok(!branches.is_empty() && !branches.iter().any(|(name, _)| Some(name) == head.as_ref()))
    }

    /// Copies the branches to where no fetch overwrites them.
    pub fn keep_branches(&self) -> Result<(), GitProgramError> {
        let copy = [
            "fetch",
            "--quiet",
            ".",
            "+refs/heads/*:refs/before-mirror/*",
        ];
        self.program(&[&NO_CLEANING[..], &copy].concat())
            .run()
            .map(drop)
    }

    /// Lets git pack its objects, if it finds that necessary.
    pub fn clean_up(&self) -> Result<(), GitProgramError> {
        let arguments = ["-c", "gc.autoDetach=false", "gc", "--auto", "--quiet"];
        self.program(&arguments).run().map(drop)
    }
}
