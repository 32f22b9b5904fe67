//! What the git host tells a job about the event that started it.

mod actions;
mod gitlab;

use std::path::PathBuf;

use corpus_snapshot::CommitId;

use crate::CiError;

/// Looks up the environment. An empty variable counts as unset.
pub type Variables<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The system that runs the job.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Host {
    GitHub,
    /// Forgejo too.
    Gitea,
    GitLab,
}

#[derive(Debug)]
pub(crate) enum Event {
    Push {
        /// `None` for a new branch or a tag.
        before: Option<CommitId>,
        /// The oldest of the pushed commits, where the host names it.
        first: Option<CommitId>,
    },
    Deletion,
    /// A pull or merge request, or its place in a merge queue.
    Request {
        /// The name of the branch that it is for.
        target: Option<String>,
        /// A commit of that branch.
        base: Option<CommitId>,
        /// Whether `base` is the latest commit of that branch which the request builds on.
        is_base_exact: bool,
        /// The tip of the proposed branch.
        head: Option<CommitId>,
        /// Whether the host gives the job the target branch, unless the job asks for another.
        starts_on_target: bool,
    },
    /// A schedule, or a person's click.
    NoChange,
}

/// A job on a git host.
#[derive(Debug)]
#[non_exhaustive]
pub struct Job {
    pub host: Host,
    /// The file whose Markdown the host shows on the job's page.
    pub summary_file: Option<PathBuf>,
    pub(crate) event: Event,
    /// `None` for a tag.
    pub(crate) branch: Option<String>,
    pub(crate) default_branch: Option<String>,
}

impl Host {
    /// The host whose job this process runs in.
    pub fn detect(variable: Variables<'_>) -> Option<Self> {
        let is_set = |name: &&str| variable(name).is_some_and(|value| value != "false");
        let signs = [
            (Self::GitLab, &["GITLAB_CI", "CI_PIPELINE_SOURCE"]),
            // These set GitHub's variables too.
            (Self::Gitea, &["GITEA_ACTIONS", "FORGEJO_ACTIONS"]),
            (Self::GitHub, &["GITHUB_ACTIONS", "GITHUB_EVENT_NAME"]),
        ];
        let mut found = signs.iter().filter(|(_, names)| names.iter().any(is_set));
        found.next().map(|(host, _)| *host)
    }
}

impl Job {
    /// The job that this process runs in, if any.
    pub fn detect(variable: Variables<'_>) -> Result<Option<Self>, CiError> {
        let job = Host::detect(variable).map(|host| match host {
            Host::GitLab => gitlab::job(variable),
            _ => actions::job(host, variable),
        });
        job.transpose()
    }

    /// Whether the event only deleted a branch or a tag.
    pub fn is_deletion(&self) -> bool {
        matches!(self.event, Event::Deletion)
    }
}

/// In a job, the template for links to a line of a file on the git host.
pub fn link_template(variable: Variables<'_>) -> Option<String> {
    let (project, route) = match Host::detect(variable)? {
        Host::GitLab => (variable("CI_PROJECT_URL")?, "-/blob"),
        Host::Gitea => (actions::project_url(variable)?, "src/commit"),
        Host::GitHub => (actions::project_url(variable)?, "blob"),
    };
    let is_plain = project.starts_with("http") && !project.contains(['{', '}']);
    is_plain.then(|| format!("{project}/{route}/{{commit}}/{{path}}#L{{line}}"))
}

/// The commit that the host gives as `name`. Zeros stand for none.
fn commit(name: &str, value: Option<&str>) -> Result<Option<CommitId>, CiError> {
    let Some(value) = value.filter(|value| value.contains(|digit| digit != '0')) else {
        return Ok(None);
    };
    let id = CommitId::from_hex(value).filter(|_| [40, 64].contains(&value.len()));
    id.map(Some).ok_or_else(|| CiError::NotACommit {
        name: name.to_owned(),
        value: value.to_owned(),
    })
}
