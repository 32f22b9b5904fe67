//! The push gate: judges each pushed tip against what the server has accepted.

use std::collections::{BTreeSet, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use corpus_checks::change::{Pusher, Verdict};
use corpus_checks::{Finding, Place};
use corpus_config::Block;
use corpus_finding::Code;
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

impl Push<'_> {
    /// Judges the push and records it in the journal. Whatever goes wrong, it is not let through unseen.
    pub fn decide(&self) -> Decision {
        let variable = |name: &str| (self.variable)(name).filter(|value| !value.is_empty());
        let host = Host::running(&variable);
        let mut decision = match self.open(&variable) {
            Ok(corpus) => self.decide_in(&corpus, host, &variable),
            Err(error) => Decision {
                outcome: Outcome::Failed,
                lines: message::failure(&error.to_string()),
            },
        };
        if matches!(decision.outcome, Outcome::Refused | Outcome::Failed) {
            decision
                .lines
                .iter_mut()
                .for_each(|line| line.insert_str(0, host.refusal_prefix()));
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

    fn decide_in(&self, corpus: &Corpus, host: Host, variable: Variables<'_>) -> Decision {
        let gate = corpus.server().map(|server| &server.gate);
        let who = match gate
            .as_ref()
            .ok()
            .and_then(|gate| gate.user_variable.as_deref())
        {
            Some(name) => variable(name),
            None => host.pusher(variable),
        };
        let mut notes = Vec::new();
        let judged = gate.clone().map_err(StoreError::from).and_then(|gate| {
            let pusher = Pusher {
                name: who.as_deref(),
                gate,
            };
            let work = AssertUnwindSafe(|| self.screen_and_judge(corpus, pusher, &mut notes));
            corpus.unless_objects_missing(catch_unwind(work).unwrap_or(Err(StoreError::Panicked)))
        });
        let gate = gate.ok();
        let block = gate.map(|gate| gate.block).unwrap_or_default();
        let tips = judged.as_deref().unwrap_or_default();
        let objections: Vec<&Finding> = tips
            .iter()
            .flat_map(|tip| tip.verdict.objections(block))
            .collect();
        let request = OverrideRequest::read(variable, gate, who.as_deref());
        let outcome = match (&judged, objections.is_empty()) {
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
            lines.extend(request.advice());
            let parts = failure.into_iter().chain(request.denial());
            parts.reduce(|failure, denial| format!("{failure}; {denial}"))
        } else {
            request.granted().map(str::to_owned)
        };
        let changed_rules: BTreeSet<&String> = tips
            .iter()
            .flat_map(|tip| &tip.verdict.changed_rules)
            .collect();
        let record = PushRecord {
            version: PushRecord::VERSION,
            when: jiff::Timestamp::now(),
            who,
            refs: self.updates.clone(),
            verdict: outcome,
            reason,
            errors: objections.len(),
            examples: objections
                .iter()
                .take(EXAMPLES_KEPT)
                .map(|finding| one_line(finding))
                .collect(),
            changed_rules: changed_rules.into_iter().cloned().collect(),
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
        judged.extend(rest.judge_refs(corpus, pusher)?);
        Ok(judged)
    }

    fn judge_refs(&self, corpus: &Corpus, pusher: Pusher<'_>) -> Result<Vec<Judged>, StoreError> {
        let is_checked = pusher.gate.checked_refs();
        let checked = self
            .updates
            .iter()
            .filter(|update| is_checked(&update.name));
        let accepted = Accepted::on_server(corpus, pusher.gate.checked_refs())?;
        judge_updates(corpus, checked, &accepted, Some(pusher))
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
            let place = Place {
                path: error.file,
                line: error.line,
                column: error.column,
            };
            let message = format!("the rules cannot be loaded: {}", error.message);
            Verdict::refusal(Finding::new(Code::RulesInvalid, place, message))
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
