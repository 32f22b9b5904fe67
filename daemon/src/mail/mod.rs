//! Reports by mail. A report is written to the outbox when it is due, and sent from there.

mod attachment;
mod dispatch;
mod failure;
mod job;
mod login;
mod mailer;
mod message;
mod queue;
mod schedule;
mod settings;
mod smtp;
mod transport;
mod variables;

use anyhow::{Context, bail};
use corpus_checks::Evaluation;
use corpus_config::SERVER_FILE;
use corpus_report::qa::Point;
use corpus_report::text::counted;
use corpus_repository::{Corpus, Revision};

pub use self::job::{MailJob, MailOutcome};
pub(crate) use self::mailer::Mailer;
use self::queue::Subject;
pub(crate) use self::queue::message_id;
pub(crate) use self::settings::{MailSettings, mailbox, written};
use crate::settings::Source;

/// Mails each `[[report]]` now, with or without a running daemon, and tells what was done.
///
/// It fails if a message was not delivered. Unless that was permanently refused, it stays in the outbox.
pub fn send_reports_now(
    corpus: &Corpus,
    evaluation: &Evaluation,
    revision: Revision,
) -> anyhow::Result<Vec<String>> {
    let server = corpus.server()?;
    let Some(settings) = MailSettings::of(server, &Source::of(corpus, server))?
        .filter(|settings| !settings.reports.is_empty())
    else {
        bail!(
            "no recipient is set up; add [mail] and [[report]] to {}",
            corpus.state_folder().join(SERVER_FILE).display()
        );
    };
    let outbox = corpus.outbox();
    let mut outbox = outbox.lock()?;
    let mut attempts = Vec::new();
    let subject = Subject {
        corpus,
        evaluation,
        revision,
    };
    for subscription in &settings.reports {
        let queued = subject.queue(subscription, &settings, &mut outbox);
        attempts.extend(
            queued
                .with_context(|| not_made(&subscription.name))
                .err()
                .map(|error| Err(format!("{error:#}"))),
        );
    }
    dispatch::dispatch(&mut outbox, &settings, true, |attempt| {
        attempts.push(attempt);
        true
    })?;
    let has_failed = attempts.iter().any(Result::is_err);
    let lines: Vec<String> = attempts
        .into_iter()
        .map(|(Ok(line) | Err(line))| line)
        .collect();
    match outbox.ledger.waiting.len() {
        _ if !has_failed => Ok(lines),
        0 => bail!("{}", lines.join("\n")),
        count => bail!(
            "{}\n{} will be sent by the daemon or by the next `corpus report --send`",
            lines.join("\n"),
            counted(count, "waiting message")
        ),
    }
}

/// What the latest mailed report covered.
pub fn last_report_point(corpus: &Corpus) -> Option<Point> {
    let ledger = corpus.outbox().ledger().ok()?;
    ledger
        .reports
        .values()
        .filter(|coverage| coverage.issued)
        .max_by_key(|coverage| coverage.when)
        .and_then(queue::point_of)
}

fn not_made(name: &str) -> String {
    format!("the report \"{name}\" could not be created")
}
