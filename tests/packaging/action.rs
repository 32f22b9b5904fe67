//! The commands of action.yml, run in the folders that GitHub's runner makes.

use super::release::LINUX;
use super::server::Server;
use super::{VERSION, install_rust, on_plain_system, project_text, write_small_source};
use crate::support::edition::edition;
use crate::support::{Folder, Run};

const DOWNLOAD: usize = 0;
const BUILD: usize = 1;
const ADD_TO_PATH: usize = 2;
const CHECK: usize = 3;

struct Job {
    edition: Folder,
    action: Folder,
    temporary: Folder,
    server: Server,
}

impl Job {
    fn using(reference: &str) -> Self {
        let edition = edition();
        edition
            .edit("poems/p2.xml", "center", "top")
            .commit("Use an unknown style");
        let action = edition.sibling(&format!("_actions/team/corpus/{reference}"));
        write_small_source(&action);
        Self {
            temporary: edition.sibling("_temp"),
            server: Server::with_release(&LINUX),
            edition,
            action,
        }
    }

    fn using_tag() -> Self {
        Self::using(&format!("v{VERSION}"))
    }

    fn run(&self, step: usize) -> Run {
        let definition = project_text("action.yml");
        let mut commands = definition
            .lines()
            .filter_map(|line| line.trim().strip_prefix("run: "));
        self.temporary.write("output", "");
        let mut bash = on_plain_system(&self.edition, "bash");
        if step == CHECK {
            self.run(ADD_TO_PATH).exits(0);
            let added = self.temporary.read("path");
            bash.env("PATH", format!("{}:/usr/bin:/bin", added.trim_end()));
        }
        bash.env("GITHUB_ACTIONS", "true")
            .env("GITHUB_ACTION_PATH", &self.action.path)
            .env("GITHUB_OUTPUT", self.temporary.path.join("output"))
            .env("GITHUB_PATH", self.temporary.path.join("path"))
            .env("GITHUB_SERVER_URL", &self.server.url)
            .env("RUNNER_TEMP", &self.temporary.path)
            .env("SINCE", "HEAD~");
        Run::of(bash.args(["-eo", "pipefail", "-c", commands.nth(step).unwrap()]))
    }

    fn output(&self) -> String {
        self.temporary.read("output")
    }

    #[track_caller]
    fn decides_to_build(&self, reason: &str) {
        self.run(DOWNLOAD).exits(0).says(reason);
        assert!(self.output().starts_with("source-digest="));
        assert!(!self.temporary.path.join("corpus").exists());
    }

    #[track_caller]
    fn fails(&self, reason: &str) {
        self.run(DOWNLOAD).exits(1).says(reason);
        assert_eq!(self.output(), "");
        assert!(!self.temporary.path.join("corpus").exists());
    }
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn the_tag_or_commit_of_a_release_downloads_it() {
    let commit = str::from_utf8(&LINUX["COMMIT"]).unwrap().trim();
    for job in [Job::using_tag(), Job::using(commit)] {
        job.run(DOWNLOAD).exits(0).says("Installed corpus");
        assert_eq!(job.output(), "");
        job.run(CHECK).exits(1).says("::error file=poems/p2.xml");
    }
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn other_source_with_the_same_version_is_built() {
    Job::using(&"a".repeat(40)).decides_to_build("is not the commit that was released");
    let job = Job::using("fix/poems");
    job.decides_to_build("fix/poems is not the tag of a release");
    let cache_key = job.output();
    job.action.edit("cli/src/main.rs", "7", "8");
    job.decides_to_build("is not the tag");
    assert_ne!(job.output(), cache_key);
    install_rust(&job.edition);
    job.run(BUILD).exits(0);
    job.run(CHECK).exits(8).says("built from source");
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn a_tag_without_a_release_is_built() {
    let job = Job::using_tag();
    job.server.refuse("COMMIT", 404);
    job.decides_to_build("there is no release at");
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn a_bad_download_fails_and_is_not_replaced_by_a_build() {
    let job = Job::using_tag();
    job.server.spoil_checksums(&LINUX);
    job.fails("is wrong");
    job.server.refuse("SHA256SUMS", 404);
    job.fails("cannot download");
    job.server.refuse("COMMIT", 403);
    job.fails("HTTP status: 403");
}
