//! A record of the push journal, as reports and pages show it.

use corpus_state::{Outcome, PushRecord};
use jiff::tz::TimeZone;
use serde::Serialize;

use crate::age::local_time;

/// Where git hosts keep their own refs, such as the copy of each pull request's branch.
const HOSTS_REFS: [&str; 9] = [
    // Gitea, Forgejo and GitHub.
    "refs/pull/",
    "refs/__gh__/",
    // GitLab.
    "refs/merge-requests/",
    "refs/keep-around/",
    "refs/pipelines/",
    "refs/environments/",
    "refs/tmp/",
    // Bitbucket and Gerrit.
    "refs/pull-requests/",
    "refs/changes/",
];

/// One push.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Push {
    pub when: String,
    pub who: Option<String>,
    pub verdict: Outcome,
    pub branches: Vec<Branch>,
    pub reason: Option<String>,
    pub errors: usize,
    pub examples: Vec<String>,
    pub changed_rules: Vec<String>,
}

/// One ref of a push.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Branch {
    name: String,
    /// `None` if the push deletes it.
    commit: Option<String>,
}

impl Push {
    pub fn new(record: &PushRecord, zone: &TimeZone) -> Self {
        let branches = record.refs.iter().map(|pushed| Branch {
            name: pushed
                .name
                .strip_prefix("refs/heads/")
                .unwrap_or(&pushed.name)
                .to_owned(),
            commit: pushed.new.clone(),
        });
        Self {
            when: local_time(record.when, zone),
            who: record.who.clone(),
            verdict: record.verdict,
            branches: branches.collect(),
            reason: record.reason.clone(),
            errors: record.errors,
            examples: record.examples.clone(),
            changed_rules: record.changed_rules.clone(),
        }
    }
}

/// Whether the gate let a push in.
pub fn went_through(record: &PushRecord) -> bool {
    !matches!(record.verdict, Outcome::Refused | Outcome::Failed)
}

/// Whether the git host made this push for its own use. An override always comes from a person.
pub fn is_by_host(record: &PushRecord) -> bool {
    let is_hosts = |name: &str| HOSTS_REFS.iter().any(|folder| name.starts_with(folder));
    record.verdict != Outcome::Overridden
        && !record.refs.is_empty()
        && record.refs.iter().all(|pushed| is_hosts(&pushed.name))
}
