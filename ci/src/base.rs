//! Which commits a job compares with.
//!
//! Nothing guards the branches of a hosted repository, so only two commits count as accepted: the tip
//! of the main branch before the event, and the tip that a push replaced.

use corpus_snapshot::{CommitId, Graph};

use crate::job::Event;
use crate::{CiError, Job, Remote};

/// What the checked-out commit is compared with. The default is nothing: every error counts.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Base {
    /// The tip of the main branch, or of the branch that a request is for.
    pub(crate) main: Option<CommitId>,
    /// The old tip of the pushed branch.
    pub(crate) replaced: Option<CommitId>,
    /// Whether the job is for the main branch itself, which answers for every error in it.
    pub(crate) is_for_main: bool,
    /// Whether it is the first push of the repository.
    pub(crate) is_first: bool,
    /// What people call `main`, if it is another branch than the job's.
    pub(crate) name: Option<String>,
}

pub(crate) fn head(remote: &Remote<'_>) -> Result<CommitId, CiError> {
    remote.git().head()?.ok_or(CiError::NoCheckout)
}

fn parents(remote: &Remote<'_>, commit: CommitId) -> Result<Vec<CommitId>, CiError> {
    let parents = Graph::new(&remote.git()).parents(commit)?;
    Ok(parents.unwrap_or_default().to_vec())
}

impl Base {
    /// The base for the event of `job`. The commits that it names are fetched.
    pub fn of_job(job: &Job, remote: &Remote<'_>) -> Result<Self, CiError> {
        let (before, first) = match &job.event {
            Event::Request { .. } => return Self::of_request(&job.event, remote),
            Event::Push { before, first } => (*before, *first),
            Event::Deletion | Event::NoChange => (None, None),
        };
        let default = match &job.default_branch {
            Some(name) => Some(name.clone()),
            None => remote.default_branch()?,
        };
        let is_push = matches!(job.event, Event::Push { .. });
        let replaced = match before {
            Some(before) if !remote.commit(before)? => stand_in(before, first, remote)?,
            before => before,
        };
        match default.filter(|name| job.branch.as_ref() != Some(name)) {
            Some(name) => {
                let main = remote.branch(&name)?;
                Ok(Self {
                    main,
                    replaced,
                    is_for_main: main.is_none(),
                    is_first: is_push && main.or(before).is_none(),
                    name: Some(name),
                })
            }
            None => Ok(Self {
                main: replaced,
                replaced,
                is_for_main: true,
                is_first: is_push && before.is_none(),
                name: None,
            }),
        }
    }

    fn of_request(request: &Event, remote: &Remote<'_>) -> Result<Self, CiError> {
        let Event::Request {
            target,
            base,
            is_base_exact,
            head: proposed,
            starts_on_target,
        } = request
        else {
            return Err(CiError::NoTarget);
        };
        let checked_out = head(remote)?;
        // The host's own merge has the target branch as its first parent. The event's base may be older.
        let merged_into = match parents(remote, checked_out)?[..] {
            [target, other] if Some(other) == *proposed => Some(target),
            _ => None,
        };
        if *starts_on_target && merged_into.is_none() && Some(checked_out) != *proposed {
            return Err(CiError::TargetCheckedOut);
        }
        let mut main = fetched(merged_into.or(base.filter(|_| *is_base_exact)), remote)?;
        if let (None, Some(target)) = (main, target) {
            main = match remote.branch(target) {
                Err(error) => Some(fetched(*base, remote).ok().flatten().ok_or(error)?),
                Ok(tip) => tip,
            };
        }
        if main.is_none() {
            main = fetched(*base, remote)?;
        }
        Ok(Self {
            main: Some(main.ok_or(CiError::NoTarget)?),
            name: target.clone(),
            ..Self::default()
        })
    }

    /// The base that `--since` names: a commit, or a branch of the remote. With `...`, where the job's branch left it.
    pub fn named(since: &str, remote: &Remote<'_>) -> Result<Self, CiError> {
        let name = since.trim_end_matches("...");
        let commit = match remote.git().resolve(name) {
            Ok(commit) => commit,
            Err(unknown) => {
                let id = CommitId::from_hex(name).filter(|_| name.len() >= 40);
                let found = match id {
                    Some(_) => fetched(id, remote)?,
                    None => remote.branch(name.strip_prefix("origin/").unwrap_or(name))?,
                };
                found.ok_or(unknown)?
            }
        };
        Ok(Self {
            main: Some(commit),
            replaced: (name == since).then_some(commit),
            name: Some(name.to_owned()),
            ..Self::default()
        })
    }
}

fn fetched(commit: Option<CommitId>, remote: &Remote<'_>) -> Result<Option<CommitId>, CiError> {
    match commit {
        Some(commit) => Ok(remote.commit(commit)?.then_some(commit)),
        None => Ok(None),
    }
}

/// After a force push, the host may have deleted the old tip. The commit under the pushed ones is the next best.
fn stand_in(
    before: CommitId,
    first: Option<CommitId>,
    remote: &Remote<'_>,
) -> Result<Option<CommitId>, CiError> {
    let under = match fetched(first, remote)? {
        Some(first) => fetched(parents(remote, first)?.first().copied(), remote)?,
        None => None,
    };
    let instead = match under {
        Some(_) => "the commit under the pushed ones is used instead",
        None => "errors that it had may count as new",
    };
    (remote.warn)(&format!(
        "the host no longer has the commit {before}, which this push replaced, so {instead}"
    ));
    Ok(under)
}
