//! The variables of GitLab CI.

use super::{Event, Host, Job, Variables, commit};
use crate::CiError;

pub(super) fn job(variable: Variables<'_>) -> Result<Job, CiError> {
    let id = |name: &str| commit(name, variable(name).as_deref());
    let source = variable("CI_PIPELINE_SOURCE").unwrap_or_else(|| "push".to_owned());
    let branch = variable("CI_COMMIT_BRANCH").or_else(|| variable("CI_COMMIT_REF_NAME"));
    let branch = branch.filter(|_| variable("CI_COMMIT_TAG").is_none());
    let target = variable("CI_MERGE_REQUEST_TARGET_BRANCH_NAME")
        .or_else(|| variable("CI_EXTERNAL_PULL_REQUEST_TARGET_BRANCH_NAME"));
    let fork = id("CI_MERGE_REQUEST_DIFF_BASE_SHA")?;
    let event = if target.is_some() || fork.is_some() || source == "merge_request_event" {
        // These two are set only if the job runs on the result of the merge.
        let merged_into = id("CI_MERGE_REQUEST_TARGET_BRANCH_SHA")?;
        Event::Request {
            target,
            base: merged_into.or(fork),
            // In a fork, `origin` has its own copy of the target branch, which may be old.
            is_base_exact: true,
            head: id("CI_MERGE_REQUEST_SOURCE_BRANCH_SHA")?,
            starts_on_target: false,
        }
    } else if source == "push" {
        Event::Push {
            before: id("CI_COMMIT_BEFORE_SHA")?.filter(|_| branch.is_some()),
            first: None,
        }
    } else {
        Event::NoChange
    };
    Ok(Job {
        host: Host::GitLab,
        summary_file: None,
        event,
        branch,
        default_branch: variable("CI_DEFAULT_BRANCH"),
    })
}
