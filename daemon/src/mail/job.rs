//! Mails one report with no `server.toml` and no outbox, as a scheduled CI job does.

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use anyhow::bail;
use corpus_report::qa::QaReport;
use corpus_state::outbox::{Delivery, Letter};
use jiff::Timestamp;
use lettre::message::Mailbox;

use super::failure::Failure;
use super::queue::{delivery, letter_of};
use super::settings::{MailSettings, mailbox, written};
use super::transport;
use super::variables::Variables;

/// The pauses before the second and the third attempt.
const PAUSES: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(5)];

/// Recipients, and the mail settings from the environment.
pub struct MailJob {
    settings: MailSettings,
    recipients: Vec<Mailbox>,
    /// What was given as a recipient, but is not an address.
    malformed: Vec<String>,
}

/// What became of the messages of a [`MailJob`]: one sentence for each recipient.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct MailOutcome {
    /// Those that the mail server took.
    pub sent: Vec<String>,
    /// The others, with the cause.
    pub failed: Vec<String>,
}

impl MailJob {
    /// Each of `to` is an address or a list of them. Relative paths in the variables start at `folder`.
    pub fn new(
        to: &[String],
        variable: &dyn Fn(&str) -> Option<OsString>,
        folder: &Path,
    ) -> anyhow::Result<Self> {
        let (mut recipients, mut malformed) = (Vec::<Mailbox>::new(), Vec::new());
        for text in to.iter().flat_map(|list| split_list(list)) {
            match mailbox(&text) {
                Some(new) if recipients.iter().any(|known| known.email == new.email) => {}
                Some(new) => recipients.push(new),
                None => malformed.push(text),
            }
        }
        match (&recipients[..], malformed.first()) {
            ([], None) => bail!("--to is empty; give the address of at least one recipient"),
            ([], Some(text)) => bail!("{}", not_an_address(text)),
            _ => {}
        }
        let variables = Variables {
            look_up: variable,
            folder,
        };
        Ok(Self {
            settings: variables.settings()?,
            recipients,
            malformed,
        })
    }

    /// Sends each recipient a message. What fails for a cause that may pass is tried three times.
    pub fn send(&self, report: &QaReport) -> MailOutcome {
        let letter = letter_of(report, Timestamp::now());
        let id = letter.id();
        let mut waiting: Vec<Delivery> = self
            .recipients
            .iter()
            .map(|to| delivery(&self.settings, written(to), &id, letter.date))
            .collect();
        let mut outcome = MailOutcome::default();
        let malformed = self.malformed.iter().map(|text| not_an_address(text));
        outcome.failed.extend(malformed);
        let mut pauses = PAUSES.iter();
        while !waiting.is_empty() {
            let pause = pauses.next();
            for (delivery, failure) in self.try_each(&mut waiting, &letter, &mut outcome.sent) {
                if pause.is_some() && failure.fault.is_transient() {
                    waiting.push(delivery);
                } else {
                    let (to, reason) = (delivery.to, failure.reason);
                    let sentence = format!("the report to {to} was not sent: {reason}");
                    outcome.failed.push(sentence);
                }
            }
            if let Some(pause) = pause.filter(|_| !waiting.is_empty()) {
                std::thread::sleep(*pause);
            }
        }
        outcome
    }

    /// Empties `waiting`, and gives the failures. Messages that were not tried come first, so that
    /// one that stalls the server does not stop them in the next round too.
    fn try_each(
        &self,
        waiting: &mut Vec<Delivery>,
        letter: &Letter,
        sent: &mut Vec<String>,
    ) -> Vec<(Delivery, Failure)> {
        let mut failures = Vec::new();
        let mut round = waiting.drain(..);
        while let Some(delivery) = round.next() {
            match transport::send(&self.settings, &delivery, letter) {
                Ok(done) => sent.push(done.sentence(&delivery)),
                Err(failure) => {
                    if failure.fault.stops_all() {
                        failures.extend(round.by_ref().map(|untried| (untried, failure.clone())));
                    }
                    failures.push((delivery, failure));
                }
            }
        }
        failures
    }
}

fn not_an_address(text: &str) -> String {
    format!("`{text}` is not an address; write `lead@example.org` or `Name <lead@example.org>`")
}

/// Splits at commas, semicolons and line ends, but not at the comma in `Doe, Jo <jo@example.org>`.
fn split_list(list: &str) -> Vec<String> {
    let mut addresses = Vec::new();
    for line in list.split([';', '\r', '\n']) {
        let mut name = Vec::new();
        for piece in line.split(',') {
            if piece.contains('<') {
                name.push(piece);
                addresses.push(std::mem::take(&mut name).join(","));
            } else if piece.contains('@') {
                addresses.extend(name.drain(..).map(str::to_owned));
                addresses.extend(split_at_spaces(piece));
            } else if !piece.trim().is_empty() {
                name.push(piece);
            }
        }
        addresses.extend(name.into_iter().map(str::to_owned));
    }
    addresses.iter().map(|it| it.trim().to_owned()).collect()
}

/// In `jo doe@example.org` the space is a typo, and no mail may go to the second half.
fn split_at_spaces(piece: &str) -> Vec<String> {
    if piece.split_whitespace().all(|word| word.contains('@')) {
        piece.split_whitespace().map(str::to_owned).collect()
    } else {
        vec![piece.to_owned()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_is_split_as_people_write_it() {
        assert_eq!(
            split_list(" a@x,, Doe, Jo <b@x>;c@x d@x\r\nlead, e f@x,"),
            ["a@x", "Doe, Jo <b@x>", "c@x", "d@x", "lead", "e f@x"]
        );
    }
}
