//! The daemon's mail loop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use corpus_report::text::escape_controls;
use corpus_snapshot::StoreError;
use corpus_state::outbox::{Ledger, Outbox};
use jiff::Timestamp;
use tokio::sync::Notify;

use super::dispatch::{self, dispatch};
use super::queue::{Subject, commit_of};
use super::settings::{MailSettings, Subscription, written};
use crate::lock;
use crate::scan::Scan;
use crate::scanner::Look;
use crate::site::{Site, Topic};

/// Timers stand still while a machine sleeps, and clocks are set, so the wall clock is read this often.
const LONGEST_SLEEP: Duration = Duration::from_secs(60);

/// Queues and sends the reports of one site.
#[derive(Default)]
pub(crate) struct Mailer {
    /// Signalled after each look.
    pub notifier: Notify,
    /// The settings of the last round. It is held during a round.
    last_settings: Mutex<Option<MailSettings>>,
    is_closing: AtomicBool,
}

impl Mailer {
    pub async fn serve(site: &Arc<Site>) {
        site.mailer.notifier.notified().await;
        loop {
            let wait = site
                .run(Topic::Mail, |site| site.mailer.round(site))
                .await
                .flatten();
            let _ = tokio::time::timeout(
                wait.map_or(LONGEST_SLEEP, |wait| wait.min(LONGEST_SLEEP)),
                site.mailer.notifier.notified(),
            )
            .await;
        }
    }

    /// Waits for the message that is on its way, and lets no other start.
    pub fn close(&self) {
        self.is_closing.store(true, Ordering::SeqCst);
        drop(lock(&self.last_settings));
    }

    /// Notes where the reports start that are new in the settings, and forgets former recipients' refusals.
    pub fn register_reports(site: &Site) -> Result<(), StoreError> {
        let (settings, outbox) = (site.settings(), site.corpus.outbox());
        let reports = settings.mail.as_ref().map_or(&[][..], |mail| &mail.reports);
        let authors = || settings.mirror.iter().flat_map(|mirror| &mirror.authors);
        let is_recipient = |to: &String| {
            let readers = reports.iter().flat_map(|report| &report.to);
            readers
                .chain(authors())
                .any(|recipient| written(recipient) == *to)
        };
        let ledger = outbox.ledger()?;
        if ledger.refused.keys().all(is_recipient)
            && reports
                .iter()
                .all(|report| ledger.reports.contains_key(&report.name))
        {
            return Ok(());
        }
        let Some(scan) = site.scan() else {
            return Ok(());
        };
        let mut outbox = outbox.lock()?;
        outbox.ledger.refused.retain(|to, _| is_recipient(to));
        for report in reports {
            outbox
                .ledger
                .reports
                .entry(report.name.clone())
                .or_insert_with(|| subject(&scan).starting_point(report));
        }
        outbox.commit()
    }

    /// Does what is due, and tells how long it is until the next thing is.
    fn round(&self, site: &Site) -> Option<Duration> {
        let mut last_settings = lock(&self.last_settings);
        if self.is_closing.load(Ordering::SeqCst) {
            return None;
        }
        let (settings, outbox) = (site.settings(), site.corpus.outbox());
        let began = Timestamp::now();
        // At the start, and when a password or server may have been fixed, nothing waits for its turn.
        let at_once = *last_settings != settings.mail;
        last_settings.clone_from(&settings.mail);
        let outcome = Self::register_reports(site).and_then(|()| match &settings.mail {
            Some(mail) => {
                queue_reports(site, mail, &outbox)?;
                self.send(site, mail, &outbox, at_once)?;
                Ok(time_to_next(mail, &outbox.ledger()?, began))
            }
            None => Ok(None),
        });
        site.set_notice(
            Topic::Mail,
            outcome.as_ref().err().map(StoreError::to_string),
        );
        outcome.ok().flatten()
    }

    fn send(
        &self,
        site: &Site,
        mail: &MailSettings,
        outbox: &Outbox,
        at_once: bool,
    ) -> Result<(), StoreError> {
        if !outbox
            .ledger()?
            .waiting
            .iter()
            .any(|delivery| at_once || dispatch::is_due(delivery, Timestamp::now()))
        {
            return Ok(());
        }
        dispatch(&mut outbox.lock()?, mail, at_once, |attempt| {
            match attempt {
                Ok(line) => tracing::info!("{}: {}", site.name, escape_controls(&line)),
                Err(line) => tracing::warn!("{}: {}", site.name, escape_controls(&line)),
            }
            !self.is_closing.load(Ordering::SeqCst)
        })
    }
}

fn subject(scan: &Scan) -> Subject<'_> {
    Subject {
        corpus: &scan.corpus,
        evaluation: &scan.evaluation,
        revision: scan.revision,
    }
}

fn due_reports<'a>(mail: &'a MailSettings, ledger: &Ledger, scan: &Scan) -> Vec<&'a Subscription> {
    let (head, now) = (commit_of(&scan.corpus, scan.revision), Timestamp::now());
    let is_due = |report: &&Subscription| {
        ledger.reports.get(&report.name).is_some_and(|last| {
            report
                .schedule
                .is_due(last, head.as_deref(), now, &report.zone)
        })
    };
    mail.reports.iter().filter(is_due).collect()
}

fn queue_reports(site: &Site, mail: &MailSettings, outbox: &Outbox) -> Result<(), StoreError> {
    let ledger = outbox.ledger()?;
    let mut failures = Vec::new();
    if site
        .scan()
        .is_some_and(|scan| !due_reports(mail, &ledger, &scan).is_empty())
    {
        // `corpus report --send` may have made the report while the lock was awaited.
        let mut outbox = outbox.lock()?;
        // While the corpus cannot be checked there is a notice, and the report stays due.
        let Some(scan) = site.look(Look::Quick) else {
            return Ok(());
        };
        for report in due_reports(mail, &outbox.ledger, &scan) {
            match subject(&scan).queue(report, mail, &mut outbox) {
                Ok(()) => tracing::info!(
                    "{}: queued the report \"{}\"",
                    site.name,
                    escape_controls(&report.name)
                ),
                Err(error) => {
                    failures.push(format!("{}: {error:#}", super::not_made(&report.name)))
                }
            }
        }
    }
    site.set_notice(
        Topic::Reports,
        Some(failures.join("; ")).filter(|text| !text.is_empty()),
    );
    Ok(())
}

fn time_to_next(mail: &MailSettings, ledger: &Ledger, round_began: Timestamp) -> Option<Duration> {
    let now = Timestamp::now();
    let reports = mail.reports.iter().filter_map(|report| {
        report
            .schedule
            .next_after(ledger.reports.get(&report.name)?.when, &report.zone)
    });
    // One that was due in this round could not be made, and trying again at once would only spin.
    let reports = reports.filter(|due| *due > round_began);
    let next = reports
        .chain(ledger.waiting.iter().map(|delivery| delivery.due))
        .min()?;
    Some(
        next.duration_since(now)
            .try_into()
            .unwrap_or(Duration::from_secs(1)),
    )
}
