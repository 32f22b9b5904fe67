//! Compares the refs with the tips that were last judged, and judges each that differs.
//!
//! It does not matter who fetched, or when. So nothing is lost if the daemon dies after a fetch.

use std::collections::BTreeMap;

use corpus_hooks::{Arrival, Blamed};
use corpus_report::text::{counted, escape_controls};
use corpus_repository::{Accepted, Corpus};
use corpus_snapshot::{CommitId, Git, StoreError};
use corpus_state::mirror::MirrorState;
use corpus_state::{PushRecord, RefRecord};

use super::letters::Letters;

/// The commit of each branch and tag, by the full name.
pub(super) type Tips = BTreeMap<String, String>;

pub(super) fn tips(git: &Git) -> Result<Tips, StoreError> {
    let is_mirrored =
        |name: &str| name.starts_with("refs/heads/") || name.starts_with("refs/tags/");
    let refs = git.refs(&is_mirrored)?.into_iter();
    Ok(refs.map(|(name, tip)| (name, tip.to_string())).collect())
}

/// Brings `state` up to the refs of `corpus`. It gives a sentence for each ref that must be tried again.
pub(super) fn judge(
    name: &str,
    corpus: &Corpus,
    state: &mut MirrorState,
    letters: &mut Letters<'_>,
) -> Result<Vec<String>, StoreError> {
    let git = corpus.require_git()?;
    let now = tips(git)?;
    if state.tips.is_empty() {
        // What comes first is the corpus as it is, and nobody's change.
        state.tips = now;
        return Ok(Vec::new());
    }
    let branches = git.refs(&|name| name.starts_with("refs/heads/"))?;
    let main = git.main_among(&branches, "HEAD", "refs/heads/")?;
    let main = main.map(|(name, _)| name.as_str());
    let is_checked = corpus.server()?.gate.checked_refs();
    let checked =
        (state.tips.iter()).filter(|(name, _)| is_checked(name) || Some(&***name) == main);
    let judged = checked.filter_map(|(name, tip)| Some((name.clone(), existing(git, tip)?)));
    let mut commits = BTreeMap::from_iter(judged);
    let mut failures = Vec::new();
    for update in updates(&state.tips, &now, main) {
        let short = update
            .name
            .strip_prefix("refs/heads/")
            .unwrap_or(&update.name);
        let own = corpus.reopen();
        let tips = commits.iter().filter(|(name, _)| is_checked(name));
        let accepted = Accepted::new(
            own.require_git()?,
            main.and_then(|main| commits.get(main).copied()),
            tips.map(|(_, tip)| *tip).collect(),
        );
        let judged = judge_ref(&own, &update, &accepted, letters.are_wanted())
            .and_then(|(record, blamed)| letters.add(git, short, blamed).map(|()| record));
        match judged {
            Ok(record) => {
                let change = update.new.as_ref().map_or("was deleted".to_owned(), |tip| {
                    format!(
                        "is now at {tip}, with {}",
                        counted(record.errors, "new error")
                    )
                });
                tracing::info!("{name}: {} {change}", escape_controls(short));
                state.records.push(record);
                commits.remove(&update.name);
                if is_checked(&update.name) || Some(&*update.name) == main {
                    let tip = update.new.as_ref().and_then(|tip| existing(git, tip));
                    commits.extend(tip.map(|tip| (update.name.clone(), tip)));
                }
                match update.new {
                    Some(tip) => state.tips.insert(update.name, tip),
                    None => state.tips.remove(&update.name),
                };
            }
            Err(error) => failures.push(format!("{short}: {error}")),
        }
    }
    Ok(failures)
}

/// The main branch comes first, since it may have merged and fixed the others. Deleted refs come last,
/// since their commits may live on in another.
fn updates(before: &Tips, now: &Tips, main: Option<&str>) -> Vec<RefRecord> {
    let deleted = before.keys().filter(|name| !now.contains_key(*name));
    let all = now.keys().chain(deleted).map(|name| RefRecord {
        name: name.clone(),
        old: before.get(name).cloned(),
        new: now.get(name).cloned(),
    });
    let mut changed: Vec<RefRecord> = all.filter(|update| update.old != update.new).collect();
    changed.sort_by_key(|update| Some(update.name.as_str()) != main);
    changed
}

/// Git may have removed a commit that a force push replaced, if someone else has fetched.
fn existing(git: &Git, id: &str) -> Option<CommitId> {
    git.peel(id).ok().flatten()
}

fn judge_ref(
    corpus: &Corpus,
    update: &RefRecord,
    accepted: &Accepted,
    finds_commits: bool,
) -> Result<(PushRecord, Vec<Blamed>), StoreError> {
    let (git, gate) = (corpus.require_git()?, &corpus.server()?.gate);
    let arrival = Arrival {
        corpus,
        gate,
        update: &RefRecord {
            old: update
                .old
                .clone()
                .filter(|old| existing(git, old).is_some()),
            ..update.clone()
        },
        accepted,
    };
    let (mut record, blamed) = arrival.judge(finds_commits)?;
    record.refs = vec![update.clone()];
    Ok((record, blamed))
}
