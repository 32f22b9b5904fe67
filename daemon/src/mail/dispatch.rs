//! Works through the outbox.

use corpus_snapshot::StoreError;
use corpus_state::outbox::{Delivery, Ledger, LockedOutbox, Refusal};
use jiff::{SignedDuration, Timestamp};

use super::failure::{Failure, Fault};
use super::settings::MailSettings;
use super::transport::{self, Sent};

const FIRST_WAIT: SignedDuration = SignedDuration::from_secs(2);
const LONGEST_WAIT: SignedDuration = SignedDuration::from_mins(30);

/// What became of one attempt, as a sentence.
pub(crate) type Attempt = Result<String, String>;

fn wait_after(attempts: u32) -> SignedDuration {
    FIRST_WAIT
        .saturating_mul(2_i32.saturating_pow(attempts.saturating_sub(1)))
        .min(LONGEST_WAIT)
}

/// A time further off than any wait was set under a wrong clock.
pub(crate) fn is_due(delivery: &Delivery, now: Timestamp) -> bool {
    delivery.due <= now || delivery.due.duration_since(now) > LONGEST_WAIT
}

/// Tries once each message that is due, or with `at_once` each that waits. It ends early when `note` says false.
pub(crate) fn dispatch(
    outbox: &mut LockedOutbox<'_>,
    settings: &MailSettings,
    at_once: bool,
    mut note: impl FnMut(Attempt) -> bool,
) -> Result<(), StoreError> {
    let now = Timestamp::now();
    let round: Vec<Delivery> = outbox
        .ledger
        .waiting
        .iter()
        .filter(|delivery| at_once || is_due(delivery, now))
        .cloned()
        .collect();
    for (place, delivery) in round.iter().enumerate() {
        // Nothing is sent while it could not be recorded, or a full disk would repeat it for ever.
        outbox.commit()?;
        let outcome = match outbox.letter(&delivery.letter) {
            Ok(Some(letter)) => transport::send(settings, delivery, &letter),
            Ok(None) => Err(Failure::new(
                Fault::Refused,
                "its text has been deleted from the outbox folder",
            )),
            Err(error) => Err(Failure::new(Fault::Deferred, error)),
        };
        let stops_all = matches!(&outcome, Err(failure) if failure.fault.stops_all());
        let attempt = record(&mut outbox.ledger, delivery, &outcome);
        if let (true, Err(Failure { reason, .. })) = (stops_all, &outcome) {
            round[place + 1..]
                .iter()
                .for_each(|untried| postpone(&mut outbox.ledger, untried, reason));
        }
        outbox.commit()?;
        if !note(attempt) || stops_all {
            break;
        }
    }
    Ok(())
}

fn record(ledger: &mut Ledger, delivery: &Delivery, outcome: &Result<Sent, Failure>) -> Attempt {
    let Delivery { to, message_id, .. } = delivery;
    match outcome {
        Ok(sent) => {
            ledger.settle(message_id);
            ledger.refused.remove(to);
            Ok(sent.sentence(delivery))
        }
        Err(Failure {
            fault: Fault::Refused,
            reason,
            ..
        }) => {
            ledger.settle(message_id);
            ledger.refused.insert(
                to.clone(),
                Refusal {
                    when: Timestamp::now(),
                    reason: reason.clone(),
                },
            );
            Err(format!(
                "the report to {to} was permanently refused: {reason}"
            ))
        }
        Err(Failure { fault, reason, .. }) => {
            postpone(ledger, delivery, reason);
            if *fault == Fault::Silent {
                // To the back, so that one message that stalls the server does not delay all others.
                ledger
                    .waiting
                    .sort_by_key(|waiting| waiting.message_id == *message_id);
            }
            Err(format!(
                "the report to {to} stays in the outbox and will be tried again: {reason}"
            ))
        }
    }
}

fn postpone(ledger: &mut Ledger, delivery: &Delivery, reason: &str) {
    for waiting in ledger
        .waiting
        .iter_mut()
        .filter(|waiting| waiting.message_id == delivery.message_id)
    {
        waiting.attempts = waiting.attempts.saturating_add(1);
        waiting.due = Timestamp::now() + wait_after(waiting.attempts);
        waiting.error = Some(reason.to_owned());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waits_double_up_to_half_an_hour() {
        assert_eq!(
            [1, 2, 3, 10, 11, 40, u32::MAX].map(|attempts| wait_after(attempts).as_secs()),
            [2, 4, 8, 1024, 1800, 1800, 1800]
        );
    }
}
