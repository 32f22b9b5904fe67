//! The push gate: judges each pushed tip against what the server has accepted.

use std::collections::{BTreeSet, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use corpus_checks::Finding;
use corpus_checks::change::{Pusher, Verdict, invalid_rules};
use corpus_config::Block;
use corpus_report::findings::one_line;
use corpus_repository::{Accepted, CheckOptions, Corpus, Descent, Revision};
use corpus_snapshot::{Git, StoreError};
use corpus_state::{Outcome, PushRecord, RefRecord};
use corpus_store::StoredMemory;

use crate::command::{CheckCommand, Compared};
use crate::host::{Host, Variables};
use crate::message::{self, Judged};
use crate::override_request::OverrideRequest;
use crate::screening::Screening;

const EXAMPLES_KEPT: usize = 5;

/// What a hook has decided, and what it tells the person.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Decision {
    /// What becomes of the push or commit.
    pub outcome: Outcome,
    /// At most a screenful, safe for a terminal.
    pub lines: Vec<String>,
}

/// A ref and its old and new object as git gives them to a hook, where zeros stand for none.
pub fn ref_update(name: &str, old: &str, new: &str) -> RefRecord {
    let object = |id: &str| id.contains(|digit| digit != '0').then(|| id.to_owned());
    RefRecord {
        name: name.to_owned(),
        old: object(old),
        new: object(new),
    }
}

/// Reads the standard input of `pre-receive`.
pub fn parse_updates(input: &str) -> Result<Vec<RefRecord>, StoreError> {
    let lines = input.lines().filter(|line| !line.is_empty());
    let updates = lines.map(|line| match line.splitn(3, ' ').collect::<Vec<_>>()[..] {
        [old, new, name] => Ok(ref_update(name, old, new)),
        _ => Err(StoreError::BadHookInput {
            line: line.to_owned(),
        }),
    });
    updates.collect()
}

/// A push, as a server hook sees it.
pub struct Push<'a> {
    /// The folder in which the hook runs.
    pub directory: &'a Path,
    /// A file to use as `corpus.toml`.
    pub config: Option<&'a Path>,
    /// The refs that it changes.
    pub updates: Vec<RefRecord>,
    /// Looks up the hook's environment.
    pub variable: &'a dyn Fn(&str) -> Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Hook {
    PreReceive,
    Update,
}

impl Push<'_> {
    /// Judges the push and records it in the journal. Whatever goes wrong, it is not let through unseen.
    pub fn decide(&self) -> Decision {
        self.decide_as(Hook::PreReceive)
    }

    /// The same in the `update` hook. It suggests no override, because git gives it no push options.
    pub fn decide_in_update_hook(&self) -> Decision {
        self.decide_as(Hook::Update)
    }

    fn decide_as(&self, hook: Hook) -> Decision {
        let variable = |name: &str| (self.variable)(name).filter(|value| !value.is_empty());
        let host = Host::running(&variable);
        // The host's copy of a pull request is nobody's push. Its commits are judged when they are merged.
        let mut updates = self.updates.clone();
        updates.retain(|update| !host.owns_ref(&update.name));
        if updates.is_empty() && !self.updates.is_empty() {
            return Decision {
                outcome: Outcome::Accepted,
                lines: Vec::new(),
            };
        }
        let push = Push { updates, ..*self };
        let mut decision = match self.open(&variable) {
            Ok(corpus) if corpus.server().is_ok_and(|server| server.mirror.is_some()) => Decision {
                outcome: Outcome::Refused,
                lines: vec![message::line(
                    "the push was refused, because this repository is a mirror and its next fetch would undo the push. Push to the repository that it copies.",
                )],
            },
            Ok(corpus) => push.decide_in(&corpus, host, hook, &variable),
            Err(error) => Decision {
                outcome: Outcome::Failed,
                lines: message::failure(&error.to_string()),
            },
        };
        if matches!(decision.outcome, Outcome::Refused | Outcome::Failed) {
            for line in &mut decision.lines {
                *line = host.refusal_line(line, &variable);
            }
        }
        decision
    }

    fn open(&self, variable: Variables<'_>) -> Result<Corpus, StoreError> {
        let path = |name: &str| variable(name).map(|path| self.directory.join(path));
        let folder = path("GIT_DIR").unwrap_or_else(|| PathBuf::from(self.directory));
        let quarantine = path("GIT_OBJECT_DIRECTORY").or_else(|| path("GIT_QUARANTINE_PATH"));
        Ok(Corpus::on_server(
            Git::on_server(&folder, quarantine.as_deref())?,
            self.config,
        ))
    }

    fn decide_in(
        &self,
        corpus: &Corpus,
        host: Host,
        hook: Hook,
        variable: Variables<'_>,
    ) -> Decision {
        let gate = corpus.server().map(|server| &server.gate);
        let who = host.pusher(variable, gate.as_ref().ok().copied());
        let mut notes = Vec::new();
        let judged = gate.clone().map_err(StoreError::from).and_then(|gate| {
            let pusher = Pusher {
                name: who.as_deref(),
                gate,
            };
            let work = AssertUnwindSafe(|| self.screen_and_judge(corpus, host, pusher, &mut notes));
            corpus.unless_objects_missing(catch_unwind(work).unwrap_or(Err(StoreError::Panicked)))
        });
        let gate = gate.ok();
        let block = gate.map(|gate| gate.block).unwrap_or_default();
        let tips = judged.as_deref().unwrap_or_default();
        let is_clean = tips
            .iter()
            .all(|tip| tip.verdict.objections(block).is_empty());
        let request = OverrideRequest::read(variable, gate, who.as_deref());
        let outcome = match (&judged, is_clean) {
            (Ok(_), true) => Outcome::Accepted,
            _ if request.granted().is_some() => Outcome::Overridden,
            (Err(_), _) => Outcome::Failed,
            _ if block == Block::None => Outcome::Advised,
            _ => Outcome::Refused,
        };
        let mut lines = match &judged {
            Ok(tips) => message::push(tips, block, outcome, notes),
            Err(error) if outcome == Outcome::Failed => message::failure(&error.to_string()),
            Err(error) => vec![message::line(&format!(
                "the push could not be checked, but was accepted by override: {error}"
            ))],
        };
        let failure = judged.as_ref().err().map(StoreError::to_string);
        let reason = if matches!(outcome, Outcome::Refused | Outcome::Failed) {
            lines.extend(request.advice().filter(|_| hook == Hook::PreReceive));
            let parts = failure.into_iter().chain(request.denial());
            parts.reduce(|failure, denial| format!("{failure}; {denial}"))
        } else {
            request.granted().map(str::to_owned)
        };
        let record = PushRecord {
            who,
            reason,
            ..record(&self.updates, outcome, tips, block)
        };
        match corpus.journal().append(&record) {
            Ok(()) => {}
            Err(error) if outcome == Outcome::Overridden => {
                return Decision {
                    outcome: Outcome::Failed,
                    lines: message::failure(&format!("an override must be recorded, but {error}")),
                };
            }
            Err(error) => lines.push(message::line(&format!(
                "this push could not be recorded in the journal; please tell the administrator: {error}"
            ))),
        }
        Decision { outcome, lines }
    }

    /// The verdict on each ref. `notes` gets the lines that tell what was not checked.
    fn screen_and_judge(
        &self,
        corpus: &Corpus,
        host: Host,
        pusher: Pusher<'_>,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Judged>, StoreError> {
        let screening = Screening::of(corpus, pusher.gate, &self.updates)?;
        *notes = screening.notes(corpus.prefix());
        let rest = Push {
            updates: screening.passed,
            ..*self
        };
        let mut judged = screening.refused;
        judged.extend(rest.judge_refs(corpus, host, pusher)?);
        Ok(judged)
    }

    fn judge_refs(
        &self,
        corpus: &Corpus,
        host: Host,
        pusher: Pusher<'_>,
    ) -> Result<Vec<Judged>, StoreError> {
        let is_checked = pusher.gate.checked_refs();
        let checked = self
            .updates
            .iter()
            .filter(|update| is_checked(&update.name));
        let is_listed = pusher.gate.checked_refs();
        let accepted =
            Accepted::on_server(corpus, move |name| is_listed(name) && !host.owns_ref(name))?;
        judge_updates(corpus, checked, &accepted, Some(pusher))
    }
}

/// What the journal keeps of the verdicts on `tips`. It names no user and no reason.
pub(crate) fn record(
    updates: &[RefRecord],
    outcome: Outcome,
    tips: &[Judged],
    block: Block,
) -> PushRecord {
    let verdicts = || tips.iter().map(|tip| &tip.verdict);
    let objections: Vec<&Finding> = verdicts().flat_map(|it| it.objections(block)).collect();
    let changed_rules: BTreeSet<&String> = verdicts().flat_map(|it| &it.changed_rules).collect();
    let examples = objections.iter().take(EXAMPLES_KEPT);
    PushRecord {
        version: PushRecord::VERSION,
        when: jiff::Timestamp::now(),
        who: None,
        refs: updates.to_vec(),
        verdict: outcome,
        reason: None,
        errors: objections.len(),
        examples: examples.map(|finding| one_line(finding)).collect(),
        changed_rules: changed_rules.into_iter().cloned().collect(),
    }
}

/// Judges each update that leads to a commit, and each distinct change once.
pub(crate) fn judge_updates<'a>(
    corpus: &Corpus,
    updates: impl Iterator<Item = &'a RefRecord>,
    accepted: &Accepted,
    pusher: Option<Pusher<'_>>,
) -> Result<Vec<Judged>, StoreError> {
    let (git, options) = (corpus.require_git()?, CheckOptions::default());
    let memory = StoredMemory::new(corpus, &options);
    let peel = |object: &Option<String>| {
        object
            .as_deref()
            .map_or(Ok(None), |object| git.peel(object))
    };
    let mut seen = HashSet::new();
    let mut judged = Vec::new();
    for update in updates {
        let Some(tip) = peel(&update.new)? else {
            continue;
        };
        let descent = accepted.descent(&[tip], peel(&update.old)?)?;
        if descent.baselines == [tip] || !seen.insert((tip, descent.baselines.clone())) {
            continue;
        }
        let name = update
            .name
            .strip_prefix("refs/heads/")
            .unwrap_or(&update.name);
        judged.push(judge(
            corpus,
            &memory,
            name,
            Revision::Commit(tip),
            &descent,
            pusher,
        )?);
    }
    Ok(judged)
}

pub(crate) fn judge(
    corpus: &Corpus,
    memory: &StoredMemory<'_>,
    name: &str,
    revision: Revision,
    descent: &Descent<'_>,
    pusher: Option<Pusher<'_>>,
) -> Result<Judged, StoreError> {
    let verdict = match corpus.checker(revision, &CheckOptions::default()) {
        Ok(checker) => memory.judge_descent(&checker, descent, pusher)?,
        Err(StoreError::Config(error)) if corpus.config_file().is_none() => {
            Verdict::refusal(invalid_rules(error))
        }
        Err(error) => return Err(error),
    };
    Ok(Judged {
        name: name.to_owned(),
        verdict,
        snapshot: corpus.snapshot(revision)?,
        is_first: descent.baselines.is_empty(),
        command: Some(CheckCommand::new(
            corpus.prefix(),
            revision,
            Compared {
                main: descent.main,
                replaced: descent.replaced,
                baselines: &descent.baselines,
            },
        )),
    })
}
