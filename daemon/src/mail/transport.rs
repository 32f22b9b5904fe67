//! Takes one message to one recipient.

use std::path::Path;
use std::time::Duration;

use corpus_files::Destination;
use corpus_report::text::{escape_controls, shortened};
use corpus_state::outbox::{Delivery, Letter};
use lettre::{AsyncSendmailTransport, AsyncTransport, Message, Tokio1Executor};
use tokio::time::{Instant, timeout_at};

use super::attachment::Attachment;
use super::failure::{Failure, Fault};
use super::message::message;
use super::settings::{MailSettings, Route, Server, mailbox};
use super::smtp::{Connection, Submission, speaks_of_size};

const LONGEST_COMPLAINT: usize = 400;

/// A message that was delivered.
pub(crate) struct Sent {
    lacks_attachment: bool,
}

impl Sent {
    pub fn sentence(&self, Delivery { to, message_id, .. }: &Delivery) -> String {
        let remark = if self.lacks_attachment {
            ", without its attachment, which was too large or not accepted"
        } else {
            ""
        };
        format!("sent the report to {to} as {message_id}{remark}")
    }
}

/// The time that all forms of one message share.
#[derive(Clone, Copy)]
struct TimeLimit {
    length: Duration,
    end: Instant,
}

impl TimeLimit {
    fn starting_now(length: Duration) -> Self {
        Self {
            length,
            end: Instant::now() + length,
        }
    }

    async fn run<T>(self, work: impl Future<Output = Result<T, Failure>>) -> Result<T, Failure> {
        timeout_at(self.end, work).await.unwrap_or_else(|_| {
            let reason = format!("no answer within {} s", self.length.as_secs());
            Err(Failure::new(Fault::Silent, reason))
        })
    }
}

/// Blocks for about the settings' timeout at most, and as long again for a token.
pub(crate) fn send(
    settings: &MailSettings,
    delivery: &Delivery,
    letter: &Letter,
) -> Result<Sent, Failure> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .map_err(|error| Failure::new(Fault::Unreachable, error))?;
    let outcome = runtime.block_on(send_largest_form(settings, delivery, letter));
    // A look-up of the host's name may still hang.
    runtime.shutdown_background();
    outcome.map_err(|failure| {
        let route = match &settings.route {
            Route::Smtp(server) => format!("{}:{}", server.host, server.port),
            Route::Sendmail => "sendmail".to_owned(),
            Route::Directory(folder) => folder.display().to_string(),
        };
        let reason = format!("{route}: {}", failure.reason);
        Failure::new(failure.fault, escape_controls(&reason))
    })
}

async fn send_largest_form(
    settings: &MailSettings,
    delivery: &Delivery,
    letter: &Letter,
) -> Result<Sent, Failure> {
    let unwritable = |cause: &dyn std::fmt::Display| {
        let reason = format!("the message cannot be written: {cause}");
        Failure::new(Fault::Refused, reason)
    };
    let to =
        mailbox(&delivery.to).ok_or_else(|| unwritable(&"its recipient is not a valid address"))?;
    let mut forms = Attachment::forms(letter).into_iter();
    let credentials = match &settings.route {
        Route::Smtp(Server {
            login: Some(login), ..
        }) => Some(login.credentials(settings.timeout).await?),
        _ => None,
    };
    let limit = TimeLimit::starting_now(settings.timeout);
    loop {
        let attachment = forms.next().unwrap_or(Attachment::None);
        let can_shrink = forms.len() > 0;
        let message = message(&settings.from, &to, delivery, letter, &attachment)
            .map_err(|error| unwritable(&error))?;
        let outcome = match &settings.route {
            Route::Smtp(server) => {
                let submission = Submission {
                    from: &settings.from.email,
                    to: &to.email,
                    content: &message.formatted(),
                    can_shrink,
                };
                let opening = Connection::open(server, credentials.as_ref());
                let mut connection = limit.run(opening).await.map_err(with_advice_on_port)?;
                let outcome = limit.run(connection.submit(&submission)).await;
                connection.quit().await;
                outcome
            }
            Route::Sendmail => limit.run(pass_to_sendmail(message)).await,
            Route::Directory(folder) => write_file(folder, delivery, letter, &message),
        };
        match outcome {
            Err(failure) if failure.blames_attachment && can_shrink => {}
            outcome => {
                let lacks_attachment = attachment == Attachment::LeftOut;
                return outcome.map(|()| Sent { lacks_attachment });
            }
        }
    }
}

/// A server that expects TLS at once never greets.
fn with_advice_on_port(mut failure: Failure) -> Failure {
    if failure.fault == Fault::Silent {
        failure.reason += "; check the port (465 needs `smtps://`), and that no firewall blocks it";
    }
    failure
}

async fn pass_to_sendmail(message: Message) -> Result<(), Failure> {
    let sendmail = AsyncSendmailTransport::<Tokio1Executor>::new();
    sendmail.send(message).await.map_err(|error| {
        let complaint = error.to_string().replace("internal client error: ", "");
        Failure {
            blames_attachment: speaks_of_size(&complaint.to_lowercase()),
            ..Failure::new(
                Fault::Deferred,
                shortened(complaint.trim(), LONGEST_COMPLAINT),
            )
        }
    })
}

/// The name is the same at each attempt, so that a repeated message replaces itself.
fn write_file(
    folder: &Path,
    delivery: &Delivery,
    letter: &Letter,
    message: &Message,
) -> Result<(), Failure> {
    let name = format!(
        "{}-{}.eml",
        letter.date.strftime("%Y%m%dT%H%M%SZ"),
        &corpus_checks::sha256_hex(delivery.message_id.as_bytes())[..12]
    );
    corpus_files::write(Destination::state(folder.join(name)), &message.formatted())
        .map_err(|error| Failure::new(Fault::Unreachable, std::io::Error::from(error)))
}
