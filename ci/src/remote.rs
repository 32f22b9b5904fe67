//! Fetches what a job's checkout lacks. No ref and no working file changes.

use std::collections::HashSet;

use corpus_snapshot::{CommitId, Git, GitProgram, Graph, StoreError};

use crate::CiError;

/// The first depth is enough to find the last well-formed version of a repaired document. Git takes the last for "all".
const DEPTHS: [usize; 3] = [100, 1000, i32::MAX as usize];
const FETCH: [&str; 8] = [
    "-c",
    "gc.auto=0",
    "-c",
    "maintenance.auto=false",
    "fetch",
    "--quiet",
    "--no-tags",
    "--no-recurse-submodules",
];

/// The repository from which the job's checkout was cloned.
pub struct Remote<'a> {
    git: Git,
    name: String,
    is_offline: bool,
    pub(crate) warn: &'a dyn Fn(&str),
}

/// Whether `url` names a repository on this machine.
fn is_local(url: &str) -> bool {
    let Some((scheme, rest)) = url.split_once("://") else {
        // `host:path` means ssh, but `C:\path` is a folder.
        let start = url.split(['/', '\\']).next().unwrap_or_default();
        return start.find(':').is_none_or(|colon| colon == 1);
    };
    let address = rest.split('/').next().unwrap_or_default();
    let host = address.rsplit('@').next().unwrap_or_default();
    let host = host.rsplit_once(':').map_or(host, |(host, _)| host);
    scheme == "file" || ["localhost", "127.0.0.1", "[::1]"].contains(&host)
}

impl<'a> Remote<'a> {
    /// `origin`, or else the first remote. With `is_offline`, it is used only if it is on this machine.
    pub fn of(git: &Git, is_offline: bool, warn: &'a dyn Fn(&str)) -> Self {
        let mut remote = Self {
            git: git.clone(),
            name: "origin".to_owned(),
            is_offline,
            warn,
        };
        if remote.url().is_none()
            && let Ok(names) = remote.program(&["remote"]).run()
            && let Some(first) = String::from_utf8_lossy(&names).lines().next()
        {
            remote.name = first.to_owned();
        }
        remote
    }

    /// The repository as it is now, with all that was fetched.
    pub(crate) fn git(&self) -> Git {
        self.git.fresh()
    }

    fn url(&self) -> Option<String> {
        let name = format!("remote.{}.url", self.name);
        self.git.setting(&name).ok().flatten()
    }

    fn program(&self, arguments: &[&str]) -> GitProgram {
        let folder = self.git.working_folder().unwrap_or(self.git.folder());
        GitProgram::new(folder, arguments)
    }

    /// Runs `git ARGUMENTS -- REMOTE REST`, and gives its output or the cause of its failure.
    fn ask(&self, arguments: &[&str], rest: &[&str], input: String) -> Result<String, String> {
        let url = self.url().ok_or("the checkout has no remote")?;
        if self.is_offline && !is_local(&url) {
            return Err("`--offline` forbids downloads".to_owned());
        }
        let program = self.program(&[arguments, &["--", &self.name], rest].concat());
        let output = program.hiding_secret_of(&url).input(input).run();
        let output = output.map_err(|error| error.to_string())?;
        Ok(String::from_utf8_lossy(&output).into_owned())
    }

    fn fetch(&self, options: &[&str], commits: &[CommitId]) -> Result<(), String> {
        let ids: Vec<String> = commits.iter().map(CommitId::to_string).collect();
        let ids: Vec<&str> = ids.iter().map(String::as_str).collect();
        self.ask(&[&FETCH, options].concat(), &ids, String::new())
            .map(drop)
    }

    /// The name of the default branch.
    pub(crate) fn default_branch(&self) -> Result<Option<String>, CiError> {
        let listed = self.ask(&["ls-remote", "--symref"], &["HEAD"], String::new());
        let named = listed.ok().and_then(|listed| {
            let (name, _) = listed.strip_prefix("ref: refs/heads/")?.split_once('\t')?;
            Some(name.to_owned())
        });
        if named.is_some() {
            return Ok(named);
        }
        let folder = format!("refs/remotes/{}/", self.name);
        let refs = self.git.refs(&|name| name.starts_with(&folder))?;
        let main = self
            .git
            .main_among(&refs, &format!("{folder}HEAD"), &folder)?;
        Ok(main.map(|(name, _)| name[folder.len()..].to_owned()))
    }

    /// The tip of a branch, fetched. `None` if the remote has no such branch.
    pub(crate) fn branch(&self, name: &str) -> Result<Option<CommitId>, CiError> {
        let full_name = format!("refs/heads/{name}");
        // A runner may reuse an old clone, so its own refs count only if the remote does not answer.
        let listed = self.ask(&["ls-remote"], &[&full_name], String::new());
        let fetched = listed.and_then(|listed| {
            let lines = listed.lines().filter_map(|line| line.split_once('\t'));
            let mut wanted = lines.filter(|(_, name)| *name == full_name);
            let tip = wanted.find_map(|(id, _)| CommitId::from_hex(id));
            tip.map(|tip| self.obtain(tip).map(|()| tip)).transpose()
        });
        fetched.or_else(|cause| {
            let known = self
                .git
                .resolve(&format!("refs/remotes/{}/{name}", self.name));
            let what = format!("the branch {name}");
            if known.is_ok() {
                (self.warn)(&format!(
                    "cannot fetch {what}, so the checkout's copy is used: {cause}"
                ));
            }
            known.map(Some).map_err(|_| CiError::Fetch { what, cause })
        })
    }

    /// Fetches `commit` if the checkout lacks it. Gives `false` if the remote answers but no longer has it.
    pub(crate) fn commit(&self, commit: CommitId) -> Result<bool, CiError> {
        let Err(cause) = self.obtain(commit) else {
            return Ok(true);
        };
        // These are the words of git's own server and client. Any other failure may pass at the next try.
        let refusals = [
            "not our ref",
            "unadvertised object",
            "couldn't find remote ref",
        ];
        if refusals.iter().any(|words| cause.contains(words)) {
            return Ok(false);
        }
        let what = format!("the commit {commit}");
        Err(CiError::Fetch { what, cause })
    }

    fn obtain(&self, commit: CommitId) -> Result<(), String> {
        let parents = Graph::new(&self.git()).parents(commit);
        if parents.map_err(|error| error.to_string())?.is_some() {
            return Ok(());
        }
        let depth = format!("--depth={}", DEPTHS[0]);
        let options = Vec::from_iter(self.is_shallow().then_some(depth.as_str()));
        self.fetch(&options, &[commit])
    }

    fn is_shallow(&self) -> bool {
        let folder = self.git.common_folder();
        folder.is_ok_and(|folder| folder.join("shallow").exists())
    }

    /// Deepens a shallow checkout until it shows where each of `tips` left the history of `main`.
    pub(crate) fn join(&self, main: CommitId, tips: &[CommitId]) -> Result<(), CiError> {
        if !self.is_shallow() {
            return Ok(());
        }
        let all = [tips, &[main]].concat();
        let mut cause = "the remote repository is shallow too".to_owned();
        for depth in DEPTHS {
            let graph = Graph::new(&self.git());
            let own = graph.walk(&[main], |_| Ok(false))?;
            let is_deep = !own.is_cut || own.passed.len() >= DEPTHS[0];
            if (is_deep || depth > DEPTHS[0]) && shows_forks(&graph, main, tips)? {
                return Ok(());
            }
            // A smaller depth than the checkout has would cut its history for the job's later steps.
            let depth = format!("--depth={}", depth.max(graph.history_of_all(&all)?.len()));
            if let Err(failure) = self.fetch(&[&depth], &all) {
                cause = failure;
                // The remote may lack the checked-out commit, if the job made it by a merge.
                let parents = graph.parents(tips[0])?.unwrap_or_default();
                if self
                    .fetch(&[&depth], &[&parents[..], &all[1..]].concat())
                    .is_err()
                {
                    break;
                }
            }
        }
        if shows_forks(&Graph::new(&self.git()), main, tips)? {
            return Ok(());
        }
        let what = "the history of the change".to_owned();
        Err(CiError::Fetch { what, cause })
    }

    /// Fetches the files and folders with these ids into a partial clone.
    pub(crate) fn objects(&self, ids: &[String]) -> Result<(), CiError> {
        let quick = ["-c", "fetch.negotiationAlgorithm=noop"];
        let arguments = [&quick[..], &FETCH, &["--filter=blob:none", "--stdin"]].concat();
        let fetched = self.ask(&arguments, &[], ids.join("\n") + "\n");
        fetched.map(drop).map_err(missing_files)
    }

    /// Fetches all that a partial clone has left out of the history of `commits`.
    pub(crate) fn all_objects(&self, commits: &[CommitId]) -> Result<(), CiError> {
        let fetched = self.fetch(&["--refetch", "--no-filter"], commits);
        fetched.map_err(missing_files)
    }
}

fn missing_files(cause: String) -> CiError {
    let what = "the files that the checkout has left out".to_owned();
    CiError::Fetch { what, cause }
}

/// Whether more history could not change which commits of `tips` are in the history of `main`.
fn shows_forks(graph: &Graph, main: CommitId, tips: &[CommitId]) -> Result<bool, StoreError> {
    let is_cut_outside = |known: &HashSet<CommitId>| {
        let walk = graph.walk(&[main], |commit| Ok(known.contains(&commit)))?;
        Ok::<_, StoreError>(walk.is_cut)
    };
    let history = graph.history(main)?;
    let own = graph.walk(tips, |commit| Ok(history.contains(&commit)))?;
    if own.is_cut {
        return Ok(false);
    }
    // A commit that seems to be their own may lie behind a place where the history of `main` is cut.
    // That cannot be if every such place is older than the commits that it builds on.
    for &commit in &own.passed {
        let is_root = graph.parents(commit)?.is_some_and(|it| it.is_empty());
        if is_root && is_cut_outside(&HashSet::new())? {
            return Ok(false);
        }
    }
    for &fork in own.stops.iter().filter(|_| !own.passed.is_empty()) {
        if is_cut_outside(&*graph.history(fork)?)? {
            return Ok(false);
        }
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_folders_and_loopback_addresses_are_local() {
        for url in [
            "/srv/a:b.git",
            "../r",
            "C:\\r",
            "file:///r",
            "http://u:p@127.0.0.1:80/r",
        ] {
            assert!(is_local(url), "{url}");
        }
        for url in [
            "git@example.org:r",
            "https://example.org/r",
            "http://localhost@example.org/",
        ] {
            assert!(!is_local(url), "{url}");
        }
    }
}
