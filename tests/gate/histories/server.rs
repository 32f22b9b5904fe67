//! Real git objects and the real gate.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use corpus_hooks::{Decision, Push, ref_update};
use git2::{FileMode, Oid, Repository, RepositoryInitOptions, Signature, Time};
use tempfile::TempDir;

use super::edition::Files;
use super::marks::{APPROVER, MAINTAINER};
use crate::support::{Folder, Run};

/// One ref that a person wants to move.
pub struct Request<'a> {
    pub branch: &'a str,
    pub tip: Oid,
    pub pusher: &'a str,
    pub asks_for_override: bool,
}

const OVERRIDE: &str = "corpus.accept=it cannot wait";

/// A bare repository that holds all commits. Its refs move only when the gate agrees.
pub struct Server {
    repository: Repository,
    _folder: TempDir,
    /// A second server with the installed hook, which gets each push from `git push`.
    hooked: Option<Folder>,
}

fn configure(git_folder: &Path) {
    let settings = format!(
        "[gate]\nmaintainers = [\"{MAINTAINER}\"]\n[gate.approvers]\ndone = [\"{APPROVER}\"]\n"
    );
    fs::create_dir_all(git_folder.join("corpus")).unwrap();
    fs::write(git_folder.join("corpus/server.toml"), settings).unwrap();
}

impl Server {
    pub fn new() -> Self {
        // The gate waits until its journal is on the disk, which takes no time in memory.
        let folder = tempfile::tempdir_in("/dev/shm")
            .or_else(|_| tempfile::tempdir())
            .unwrap();
        let mut options = RepositoryInitOptions::new();
        options
            .bare(true)
            .external_template(false)
            .initial_head("main");
        let repository = Repository::init_opts(folder.path(), &options).unwrap();
        configure(folder.path());
        Self {
            repository,
            _folder: folder,
            hooked: None,
        }
    }

    /// From now on, each push also goes through git and the installed hook.
    pub fn add_hooked_copy(&mut self) {
        let copy = Folder::plain();
        let source = self.repository.path().to_str().unwrap();
        copy.git(&["clone", "-q", "--bare", "--no-local", source, "."]);
        copy.corpus(&["hooks", "install"]).exits(0);
        configure(&copy.path);
        self.hooked = Some(copy);
    }

    pub fn tree(&self, files: &Files) -> Oid {
        let mut root = self.repository.treebuilder(None).unwrap();
        let mut folders = BTreeMap::new();
        for (path, text) in files {
            let blob = self.repository.blob(text.as_bytes()).unwrap();
            let (builder, name) = match path.split_once('/') {
                Some((folder, name)) => {
                    let empty = || self.repository.treebuilder(None).unwrap();
                    (folders.entry(folder).or_insert_with(empty), name)
                }
                None => (&mut root, path.as_str()),
            };
            builder.insert(name, blob, FileMode::Blob.into()).unwrap();
        }
        for (name, folder) in folders {
            let tree = folder.write().unwrap();
            root.insert(name, tree, FileMode::Tree.into()).unwrap();
        }
        root.write().unwrap()
    }

    /// Git's own merge of the trees of three commits, unless it has a conflict.
    pub fn merged_tree(&self, commits: [Oid; 3]) -> Option<Oid> {
        let repository = &self.repository;
        let [base, ours, theirs] =
            commits.map(|commit| repository.find_commit(commit).unwrap().tree().unwrap());
        let mut index = repository.merge_trees(&base, &ours, &theirs, None).unwrap();
        (!index.has_conflicts()).then(|| index.write_tree_to(repository).unwrap())
    }

    pub fn commit(&self, tree: Oid, parents: &[Oid], seconds: i64, message: &str) -> Oid {
        let repository = &self.repository;
        let who = Signature::new("Editor", "editor@example.org", &Time::new(seconds, 0)).unwrap();
        let find = |parent: &Oid| repository.find_commit(*parent).unwrap();
        let parents: Vec<_> = parents.iter().map(find).collect();
        let parents: Vec<_> = parents.iter().collect();
        let tree = repository.find_tree(tree).unwrap();
        repository
            .commit(None, &who, &who, message, &tree, &parents)
            .unwrap()
    }

    pub fn set_branch(&self, branch: &str, tip: Oid) {
        let name = format!("refs/heads/{branch}");
        self.repository.reference(&name, tip, true, "").unwrap();
    }

    pub fn decide(&self, request: &Request<'_>) -> Decision {
        let name = format!("refs/heads/{}", request.branch);
        let old = self.repository.refname_to_id(&name);
        let old = old.map_or("0".to_owned(), |old| old.to_string());
        let variable = |name: &str| match name {
            "USER" => Some(request.pusher.to_owned()),
            "GIT_PUSH_OPTION_COUNT" => Some(u8::from(request.asks_for_override).to_string()),
            "GIT_PUSH_OPTION_0" if request.asks_for_override => Some(OVERRIDE.to_owned()),
            _ => None,
        };
        let push = Push {
            directory: self.repository.path(),
            config: None,
            updates: vec![ref_update(&name, &old, &request.tip.to_string())],
            variable: &variable,
        };
        push.decide()
    }

    /// What `git push` to the server with the hook said, if there is such a server.
    pub fn push_with_git(&self, request: &Request<'_>) -> Option<Run> {
        let server = self.hooked.as_ref()?;
        let mut git = server.command("git");
        git.current_dir(self.repository.path())
            .env("USER", request.pusher)
            .args(["push", "--force"]);
        if request.asks_for_override {
            git.args(["-o", OVERRIDE]);
        }
        let refspec = format!("{}:refs/heads/{}", request.tip, request.branch);
        Some(Run::of(git.arg(&server.path).arg(refspec)))
    }
}
