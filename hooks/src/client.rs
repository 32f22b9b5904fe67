//! The hooks of a clone, which tell an editor early what the server would say.

use corpus_checks::Severity;
use corpus_config::Block;
use corpus_repository::{Accepted, CheckOptions, Corpus, Revision};
use corpus_snapshot::{CommitId, Git, StoreError};
use corpus_state::Outcome;
use corpus_store::StoredMemory;

use crate::gate::{Decision, judge, judge_updates, ref_update};
use crate::message::{self, Judged};

/// The main branch of a remote and all its branches, as this clone knows them. Without a name, those of every remote.
fn remote_tips(
    git: &Git,
    remote: Option<&str>,
) -> Result<(Option<CommitId>, Vec<CommitId>), StoreError> {
    let folder = |remote: &str| format!("refs/remotes/{remote}/");
    let prefix = remote.map_or("refs/remotes/".to_owned(), folder);
    let refs = git.refs(&|name| name.starts_with(&prefix))?;
    let home = folder(remote.unwrap_or("origin"));
    let main = git.main_among(&refs, &format!("{home}HEAD"), &home)?;
    Ok((
        main.map(|(_, tip)| *tip),
        refs.iter().map(|(_, tip)| *tip).collect(),
    ))
}

fn decide(tips: &[Judged], action: &str) -> Decision {
    let mut lines = message::verdicts(
        tips,
        Block::New,
        &format!("the {action} was stopped because of"),
        message::commands(tips, Block::New, "run this"),
    );
    if tips
        .iter()
        .all(|tip| tip.verdict.objections(Block::New).is_empty())
    {
        return Decision {
            outcome: Outcome::Accepted,
            lines,
        };
    }
    lines.push(message::line(&format!(
        "fix these and {action} again, or skip this check with `git {action} --no-verify`."
    )));
    Decision {
        outcome: Outcome::Refused,
        lines,
    }
}

/// Judges what is staged against the commits that it builds on.
pub fn pre_commit(corpus: &Corpus) -> Result<Decision, StoreError> {
    let (git, options) = (corpus.require_git()?, CheckOptions::default());
    let parents: Vec<CommitId> = git.head()?.into_iter().chain(git.merge_heads()?).collect();
    let (main, pushed) = remote_tips(git, None)?;
    let accepted = Accepted::new(git, main.or(git.head()?), [&parents[..], &pushed].concat());
    let memory = StoredMemory::new(corpus, &options);
    let mut judged = judge(
        corpus,
        &memory,
        "the staged files",
        Revision::Staged,
        &accepted.descent(&parents, None)?,
        None,
    )?;

    if !pushed.is_empty() && !git.baselines(&parents, None, &pushed)?.brought.is_empty() {
        // A commit that was never pushed may still be reworked.
        let premature = judged
            .verdict
            .findings
            .iter_mut()
            .filter(|finding| finding.code().protects_accepted_history());
        premature.for_each(|finding| finding.severity = Severity::Warning);
    }
    Ok(decide(&[judged], "commit"))
}

/// Judges the branches in `input`, which is what git gives `pre-push`, against what `remote` is known to have.
pub fn pre_push(
    corpus: &Corpus,
    remote: Option<&str>,
    input: &str,
) -> Result<Decision, StoreError> {
    let git = corpus.require_git()?;
    let mut updates = Vec::new();
    for line in input.lines() {
        if let [old, name, new, _] = line.rsplitn(4, ' ').collect::<Vec<_>>()[..]
            && name.starts_with("refs/heads/")
        {
            let mut update = ref_update(name, old, new);
            // The server may have moved on to a commit that was never fetched.
            update.old = update.old.filter(|old| git.peel(old).is_ok());
            updates.push(update);
        }
    }
    let (mut main, mut tips) = remote_tips(git, remote)?;
    if tips.is_empty() {
        (main, tips) = remote_tips(git, None)?;
    }
    let accepted = Accepted::new(git, main, tips);
    Ok(decide(
        &judge_updates(corpus, updates.iter(), &accepted, None)?,
        "push",
    ))
}
