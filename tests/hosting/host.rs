//! Plays a git host: it takes pushes, checks a commit out as its runners do, and sets their variables.

use std::cell::Cell;
use std::process::Command;

use serde_json::json;

use crate::support::{BINARY, Folder, Run};

const ZEROS: &str = "0000000000000000000000000000000000000000";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    GitHub,
    Gitea,
    GitLab,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Checkout {
    Full,
    Shallow,
    Blobless,
    /// Shallow and blobless, with only the files of the top folder.
    Sparse,
    Treeless,
}

#[derive(Debug, Clone)]
pub enum Event {
    Push {
        branch: String,
        before: String,
        after: String,
    },
    /// `base` is the old tip of `main` that the event names. `merge` is the host's merge of `head` into today's.
    Request {
        base: String,
        head: String,
        merge: String,
    },
}

pub struct Host {
    pub clone: Folder,
    pub server: Folder,
    jobs: Cell<usize>,
}

impl Host {
    /// An empty repository, as the `origin` of `clone`.
    pub fn new(clone: Folder) -> Self {
        let server = clone.sibling("host.git");
        server.git(&["init", "-q", "--bare", "-b", "main"]);
        server.git(&["config", "uploadpack.allowFilter", "true"]);
        clone.git(&["remote", "add", "origin", server.path.to_str().unwrap()]);
        Self {
            clone,
            server,
            jobs: Cell::new(0),
        }
    }

    /// The same, after the first push.
    pub fn with(clone: Folder) -> Self {
        let host = Self::new(clone);
        host.push();
        host
    }

    /// Commits what has changed, and pushes the current branch by force.
    pub fn push(&self) -> Event {
        if !self.clone.git(&["status", "--porcelain"]).is_empty() {
            self.clone.commit("Edit");
        }
        let branch = self.clone.git(&["branch", "--show-current"]);
        let name = format!("refs/heads/{branch}");
        let before = (self.server).git(&["for-each-ref", "--format=%(objectname)", &name]);
        self.clone.git(&["push", "-q", "--force", "origin", "HEAD"]);
        Event::Push {
            branch,
            before: if before.is_empty() {
                ZEROS.to_owned()
            } else {
                before
            },
            after: self.clone.git(&["rev-parse", "HEAD"]),
        }
    }

    /// Pushes the current branch, and proposes it for `main`.
    pub fn request(&self, base: &str) -> Event {
        self.push();
        let head = self.clone.git(&["rev-parse", "HEAD"]);
        let tree = self
            .server
            .git(&["merge-tree", "--write-tree", "main", &head]);
        let merge = [
            "commit-tree",
            &tree,
            "-p",
            "main",
            "-p",
            &head,
            "-m",
            "Merge",
        ];
        let merge = self.server.git(&merge);
        self.server
            .git(&["update-ref", "refs/pull/1/merge", &merge]);
        Event::Request {
            base: base.to_owned(),
            head,
            merge,
        }
    }

    pub fn check_out(&self, commit: &str, checkout: Checkout) -> Folder {
        self.jobs.set(self.jobs.get() + 1);
        let work = self.clone.sibling(&format!("job{}", self.jobs.get()));
        let url = format!("file://{}", self.server.path.display());
        work.git(&["init", "-q"]);
        work.git(&["remote", "add", "origin", &url]);
        let branches = "+refs/heads/*:refs/remotes/origin/*";
        let options: &[&str] = match checkout {
            Checkout::Full => &["origin", branches],
            Checkout::Shallow => &["--depth=1", "origin"],
            Checkout::Blobless => &["--filter=blob:none", "origin", branches],
            Checkout::Sparse => &["--depth=1", "--filter=blob:none", "origin"],
            Checkout::Treeless => &["--filter=tree:0", "origin"],
        };
        work.git(&[&["fetch", "-q", "--no-tags"], options, &[commit]].concat());
        if checkout == Checkout::Sparse {
            work.git(&["sparse-checkout", "set", "nothing"]);
        }
        let id = self.server.git(&["rev-parse", commit]);
        work.git(&["checkout", "-q", "--detach", &id]);
        work
    }

    /// The checkout of a job, and `corpus ci` in it.
    pub fn job(&self, event: &Event, kind: Kind, checkout: Checkout) -> (Folder, Command) {
        let commit = match event {
            Event::Push { after, .. } => after,
            Event::Request { merge, .. } if kind == Kind::GitHub => merge,
            Event::Request { head, .. } => head,
        };
        let work = self.check_out(commit, checkout);
        let mut command = work.command(BINARY);
        command.args(["--offline", "ci"]);
        self.describe(event, kind, &mut command);
        (work, command)
    }

    /// Sets the variables that `kind` gives to a job.
    pub fn describe(&self, event: &Event, kind: Kind, command: &mut Command) {
        if kind == Kind::GitLab {
            command.envs([("GITLAB_CI", "true"), ("CI_DEFAULT_BRANCH", "main")]);
            match event {
                Event::Push { branch, before, .. } => command.envs([
                    ("CI_PIPELINE_SOURCE", "push"),
                    ("CI_COMMIT_BRANCH", branch),
                    ("CI_COMMIT_BEFORE_SHA", before),
                ]),
                Event::Request { head, .. } => command.envs([
                    ("CI_PIPELINE_SOURCE", "merge_request_event"),
                    ("CI_COMMIT_BEFORE_SHA", ZEROS),
                    ("CI_MERGE_REQUEST_TARGET_BRANCH_NAME", "main"),
                    ("CI_MERGE_REQUEST_SOURCE_BRANCH_SHA", ""),
                    (
                        "CI_MERGE_REQUEST_DIFF_BASE_SHA",
                        &self.server.git(&["merge-base", "main", head]),
                    ),
                ]),
            };
            return;
        }
        let (name, reference, mut payload) = match event {
            Event::Push {
                branch,
                before,
                after,
            } => (
                "push",
                format!("refs/heads/{branch}"),
                json!({ "before": before, "after": after }),
            ),
            Event::Request { base, head, .. } => (
                "pull_request",
                "refs/pull/1/merge".to_owned(),
                json!({ "pull_request": { "base": { "ref": "main", "sha": base }, "head": { "sha": head } } }),
            ),
        };
        payload["repository"] = json!({ "default_branch": "main" });
        let runner = self.runner();
        runner
            .write("event.json", payload.to_string())
            .write("summary.md", "");
        command
            .env("GITHUB_ACTIONS", "true")
            .env("GITHUB_EVENT_NAME", name)
            .env("GITHUB_REF", reference)
            .env("GITHUB_SERVER_URL", "https://example.org")
            .env("GITHUB_REPOSITORY", "team/edition")
            .env("GITHUB_EVENT_PATH", runner.path.join("event.json"))
            .env("GITHUB_STEP_SUMMARY", runner.path.join("summary.md"));
        if kind == Kind::Gitea {
            command.env("GITEA_ACTIONS", "true");
        }
    }

    /// The folder of `event.json` and `summary.md`.
    pub fn runner(&self) -> Folder {
        self.clone.sibling("runner")
    }

    /// The usual job on GitHub.
    pub fn run(&self, event: &Event) -> Run {
        Run::of(&mut self.job(event, Kind::GitHub, Checkout::Shallow).1)
    }

    /// Expects that the errors which fail are in the poems `failing`, on every host and in every checkout.
    #[track_caller]
    pub fn expects(&self, event: &Event, failing: &[&str]) {
        for (kind, checkout) in [
            (Kind::GitHub, Checkout::Full),
            (Kind::GitHub, Checkout::Shallow),
            (Kind::GitHub, Checkout::Blobless),
            (Kind::GitHub, Checkout::Sparse),
            (Kind::Gitea, Checkout::Shallow),
            (Kind::GitLab, Checkout::Shallow),
            (Kind::GitLab, Checkout::Treeless),
        ] {
            let run = Run::of(self.job(event, kind, checkout).1.args(["--format", "json"]));
            let context = format!("{kind:?}, {checkout:?}: {}", run.text());
            assert_eq!(run.code, i32::from(!failing.is_empty()), "{context}");
            let report = run.json();
            let fails = |finding: &&serde_json::Value| {
                finding["severity"] == "error"
                    && finding["known"] != true
                    && (finding["new"] != false || finding["unfixed"] == true)
            };
            let findings = report["findings"].as_array().unwrap().iter().filter(fails);
            let paths = Vec::from_iter(findings.map(|finding| finding["path"].as_str().unwrap()));
            let expected = Vec::from_iter(failing.iter().map(|name| format!("poems/{name}.xml")));
            assert_eq!(paths, expected, "{context}");
        }
    }
}
