//! A record of the push journal, as reports and pages show it.

use corpus_state::{Outcome, PushRecord};
use jiff::tz::TimeZone;
use serde::Serialize;

use crate::age::local_time;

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
