//! Writes reports into the outbox.

use corpus_checks::{Evaluation, sha256_hex};
use corpus_report::qa::{Point, QaOptions, QaReport};
use corpus_repository::{Corpus, Revision};
use corpus_state::outbox::{Coverage, Delivery, Ledger, Letter, LockedOutbox};
use jiff::Timestamp;
use lettre::message::Mailbox;

use super::schedule::Schedule;
use super::settings::{MailSettings, Subscription, written};

/// A recipient for whom this many messages wait gets no further ones, which bounds the outbox.
const MOST_WAITING: usize = 50;

/// The state of a corpus that reports are made of.
pub(crate) struct Subject<'a> {
    pub corpus: &'a Corpus,
    pub evaluation: &'a Evaluation,
    pub revision: Revision,
}

/// The commit that `revision` is, or that working files are based on.
pub(crate) fn commit_of(corpus: &Corpus, revision: Revision) -> Option<String> {
    match revision {
        Revision::Commit(commit) => Some(commit.to_string()),
        Revision::Empty => None,
        Revision::Working | Revision::Staged => {
            Some(corpus.git()?.fresh().head().ok()??.to_string())
        }
    }
}

pub(crate) fn point_of(coverage: &Coverage) -> Option<Point> {
    serde_json::from_value(coverage.point.clone()?).ok()
}

pub(crate) fn letter_of(report: &QaReport, date: Timestamp) -> Letter {
    Letter {
        date,
        subject: report.subject(),
        text: report.text(),
        html: report.html(),
        csv: report.csv(),
    }
}

/// The `Message-ID` with which one recipient gets the letter with the id `letter`.
pub(crate) fn message_id(from: &Mailbox, to: &str, letter: &str) -> String {
    let domain = Some(from.email.domain()).filter(|domain| domain.is_ascii());
    let hash = sha256_hex(format!("{letter} {to}").as_bytes());
    format!("<{}@{}>", &hash[..32], domain.unwrap_or("corpus.invalid"))
}

/// The message that takes the letter with the id `letter` to one recipient.
pub(crate) fn delivery(
    settings: &MailSettings,
    to: String,
    letter: &str,
    due: Timestamp,
) -> Delivery {
    Delivery {
        message_id: message_id(&settings.from, &to, letter),
        to,
        letter: letter.to_owned(),
        attempts: 0,
        due,
        error: None,
    }
}

/// Who gets the next issue. One dead mailbox must not keep it from the others, but in an outage it is
/// put off for all, so that the next one covers its time too.
fn recipients(subscription: &Subscription, ledger: &Ledger) -> anyhow::Result<Vec<String>> {
    let backlog = |to: &String| {
        ledger
            .waiting
            .iter()
            .filter(|delivery| delivery.to == *to)
            .count()
    };
    let (open, full): (Vec<String>, Vec<String>) = subscription
        .to
        .iter()
        .map(written)
        .partition(|to| backlog(to) < MOST_WAITING);
    anyhow::ensure!(
        full.is_empty() || open.iter().any(|to| backlog(to) == 0),
        "{MOST_WAITING} earlier reports are still in the outbox"
    );
    Ok(open)
}

impl Subject<'_> {
    fn report(
        &self,
        subscription: &Subscription,
        since: Option<Point>,
    ) -> anyhow::Result<(QaReport, Coverage)> {
        let (when, commit) = (Timestamp::now(), commit_of(self.corpus, self.revision));
        let (collections, link) = (subscription.collections.clone(), subscription.link.clone());
        let options = QaOptions {
            since,
            collections,
            link,
            now: when.to_zoned_datetime(subscription.zone.clone()),
        };
        let report = QaReport::build_for(
            &self.corpus.reopen(),
            self.evaluation,
            self.revision,
            &options,
            subscription.who.as_deref(),
        )?;
        let point = Some(serde_json::to_value(report.point())?);
        Ok((
            report,
            Coverage {
                issued: true,
                when,
                commit,
                point,
            },
        ))
    }

    /// Where a report starts that is new in the settings. The first one on a push tells what that push changed.
    pub fn starting_point(&self, subscription: &Subscription) -> Coverage {
        let made = (subscription.schedule == Schedule::Push)
            .then(|| self.report(subscription, None).ok())
            .flatten();
        let point = made.and_then(|(_, coverage)| coverage.point);
        Coverage {
            issued: false,
            when: Timestamp::now(),
            commit: commit_of(self.corpus, self.revision),
            point,
        }
    }

    /// Queues the next issue of a report and moves its point, in one step.
    pub fn queue(
        &self,
        subscription: &Subscription,
        settings: &MailSettings,
        outbox: &mut LockedOutbox<'_>,
    ) -> anyhow::Result<()> {
        let recipients = recipients(subscription, &outbox.ledger)?;

        let since = outbox
            .ledger
            .reports
            .get(&subscription.name)
            .and_then(point_of);
        let (report, coverage) = self.report(subscription, since)?;
        let letter = outbox.keep(&letter_of(&report, coverage.when))?;
        for to in recipients {
            let delivery = delivery(settings, to, &letter, coverage.when);
            outbox.ledger.waiting.push(delivery);
        }
        outbox
            .ledger
            .reports
            .insert(subscription.name.clone(), coverage);
        Ok(outbox.commit()?)
    }
}
