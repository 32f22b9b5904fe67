//! The variables and the event file of GitHub Actions, which Gitea and Forgejo imitate.

use serde_json::Value;

use super::{Event, Host, Job, Variables, commit};
use crate::CiError;

const BRANCHES: &str = "refs/heads/";

fn lookup(variable: Variables<'_>, name: &str) -> Option<String> {
    let mut hosts = ["GITHUB", "GITEA", "FORGEJO"].iter();
    hosts.find_map(|host| variable(&format!("{host}_{name}")))
}

pub(super) fn project_url(variable: Variables<'_>) -> Option<String> {
    let server = lookup(variable, "SERVER_URL")?;
    let repository = lookup(variable, "REPOSITORY")?;
    Some(format!("{}/{repository}", server.trim_end_matches('/')))
}

fn read_event(path: String) -> Result<Value, CiError> {
    let bytes = std::fs::read(&path).map_err(|error| error.to_string());
    let parsed = bytes.and_then(|it| serde_json::from_slice(&it).map_err(|it| it.to_string()));
    parsed.map_err(|cause| CiError::Event { path, cause })
}

pub(super) fn job(host: Host, variable: Variables<'_>) -> Result<Job, CiError> {
    let name = lookup(variable, "EVENT_NAME").unwrap_or_default();
    let payload = lookup(variable, "EVENT_PATH").map(read_event).transpose()?;
    let payload = payload.unwrap_or_default();
    let text = |key: &str| payload.pointer(key)?.as_str().map(str::to_owned);
    let id = |key: &str| commit(&format!("{key} in the event"), text(key).as_deref());

    let reference = lookup(variable, "REF").or_else(|| text("/ref"));
    let branch = match &reference {
        Some(reference) => reference.strip_prefix(BRANCHES).map(str::to_owned),
        None => lookup(variable, "REF_NAME"),
    };
    let is_request = name.starts_with("pull_request") || payload["pull_request"].is_object();
    let event = match name.as_str() {
        "push" if payload["deleted"] == true => Event::Deletion,
        "push" => Event::Push {
            before: id("/before")?.filter(|_| branch.is_some()),
            // Gitea lists only the latest few commits, and the newest first.
            first: id("/commits/0/id")?.filter(|_| host == Host::GitHub),
        },
        "merge_group" => Event::Request {
            target: text("/merge_group/base_ref").map(|name| name.replacen(BRANCHES, "", 1)),
            base: id("/merge_group/base_sha")?,
            is_base_exact: true,
            head: None,
            starts_on_target: false,
        },
        _ if is_request => Event::Request {
            target: text("/pull_request/base/ref").or_else(|| lookup(variable, "BASE_REF")),
            base: id("/pull_request/base/sha")?,
            is_base_exact: false,
            head: id("/pull_request/head/sha")?,
            starts_on_target: name == "pull_request_target",
        },
        _ => Event::NoChange,
    };
    // A schedule always runs on the default branch, and its event may not name that.
    let scheduled = branch.clone().filter(|_| name == "schedule");
    Ok(Job {
        host,
        summary_file: lookup(variable, "STEP_SUMMARY").map(Into::into),
        event,
        branch,
        default_branch: text("/repository/default_branch").or(scheduled),
    })
}
