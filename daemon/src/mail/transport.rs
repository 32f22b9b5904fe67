//! Takes one message to one recipient.

use base64::prelude::{BASE64_STANDARD, Engine};
use corpus_files::Destination;
use corpus_report::text::escape_controls;
use corpus_state::outbox::{Delivery, Letter};
use lettre::message::header::{ContentTransferEncoding, ContentType, HeaderName, HeaderValue};
use lettre::message::{Attachment, Body, MultiPart, SinglePart};
use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Certificate, Tls, TlsParameters};
use lettre::transport::smtp::{self, AsyncSmtpTransport};
use lettre::{AsyncSendmailTransport, AsyncTransport, Message, Tokio1Executor};

use super::settings::{Encryption, MailSettings, Route, Server, mailbox};

const LONGEST_REASON: usize = 400;
/// The replies that ask for a login or for encryption. They say nothing of the message.
const LOGIN_CODES: std::ops::RangeInclusive<u16> = 530..=538;

/// How far a failure reaches.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fault {
    /// This message will never be taken.
    Refused,
    /// This message may be taken later.
    Deferred,
    /// No message can be sent just now.
    Unreachable,
    /// The time ran out, which may be due to the server or to this message.
    Silent,
}

pub(crate) type Failure = (Fault, String);

/// Blocks for at most the settings' timeout.
pub(crate) fn send(
    settings: &MailSettings,
    delivery: &Delivery,
    letter: &Letter,
) -> Result<(), Failure> {
    let message = message(settings, delivery, letter).map_err(|error| {
        (
            Fault::Refused,
            format!("the message cannot be written: {error}"),
        )
    })?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .map_err(unreachable)?;
    let (route, timeout, name) = (
        settings.route.clone(),
        settings.timeout,
        file_name(delivery, letter),
    );
    // lettre's own timeout covers only connecting, and it can panic at a malformed greeting.
    let outcome =
        runtime.block_on(runtime.spawn(async move {
            tokio::time::timeout(timeout, deliver(route, message, name)).await
        }));
    runtime.shutdown_background();
    let outcome = match outcome {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(_)) => Err((
            Fault::Silent,
            format!("no answer within {} s", timeout.as_secs()),
        )),
        Err(_) => Err(unreachable("its reply could not be understood")),
    };
    outcome.map_err(|(fault, reason)| (fault, explain(&settings.route, &reason)))
}

fn unreachable(cause: impl ToString) -> Failure {
    (Fault::Unreachable, cause.to_string())
}

/// The same bytes at each attempt.
fn message(
    settings: &MailSettings,
    delivery: &Delivery,
    letter: &Letter,
) -> anyhow::Result<Message> {
    let to = mailbox(&delivery.to)
        .ok_or_else(|| anyhow::anyhow!("its recipient is not a valid address"))?;
    // The id is a hash of the letter, so the letter cannot contain it.
    let boundary = |name| format!("{name}-{}", delivery.letter);
    let body = MultiPart::alternative()
        .boundary(boundary("body"))
        .singlepart(SinglePart::plain(without_bare_returns(&letter.text)))
        .singlepart(SinglePart::html(without_bare_returns(&letter.html)));
    let findings = Attachment::new("findings.csv".to_owned()).body(
        base64_body(&letter.csv),
        ContentType::parse("text/csv; charset=utf-8")?,
    );
    Ok(Message::builder()
        .from(settings.from.clone())
        .to(to)
        .subject(escape_controls(&letter.subject))
        .date(letter.date.try_into()?)
        .message_id(Some(delivery.message_id.clone()))
        // This keeps out-of-office replies away.
        .raw_header(HeaderValue::new(
            HeaderName::new_from_ascii_str("Auto-Submitted"),
            "auto-generated".to_owned(),
        ))
        .multipart(
            MultiPart::mixed()
                .boundary(boundary("parts"))
                .multipart(body)
                .singlepart(findings),
        )?)
}

/// lettre 0.11.23 does not escape a dot after a bare CR, which some servers take for the end of the message.
fn without_bare_returns(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Keeps each byte, whatever the line ends.
fn base64_body(text: &str) -> Body {
    let encoded =
        Body::new_with_encoding(text.as_bytes().to_vec(), ContentTransferEncoding::Base64);
    encoded.unwrap_or_else(Body::new)
}

/// The same at each attempt, so that a repeated message replaces itself.
fn file_name(delivery: &Delivery, letter: &Letter) -> String {
    format!(
        "{}-{}.eml",
        letter.date.strftime("%Y%m%dT%H%M%SZ"),
        &corpus_checks::sha256_hex(delivery.message_id.as_bytes())[..12]
    )
}

async fn deliver(route: Route, message: Message, file_name: String) -> Result<(), Failure> {
    match route {
        Route::Smtp(server) => submit(&server, message).await,
        Route::Sendmail => {
            let sent = AsyncSendmailTransport::<Tokio1Executor>::new()
                .send(message)
                .await;
            sent.map_err(|error| {
                (
                    Fault::Deferred,
                    error.to_string().replace("internal client error: ", ""),
                )
            })
        }
        Route::Directory(folder) => corpus_files::write(
            Destination::state(folder.join(file_name)),
            &message.formatted(),
        )
        .map_err(|error| unreachable(std::io::Error::from(error))),
    }
}

async fn submit(server: &Server, message: Message) -> Result<(), Failure> {
    let transport = transport(server).map_err(unreachable)?;
    let Err(error) = transport.send(message).await else {
        return Ok(());
    };
    // A refused greeting or login is fixed in the settings, and the message must still be there then.
    let is_about_message = match error.status().map(u16::from) {
        Some(code) => !LOGIN_CODES.contains(&code) && transport.test_connection().await.is_ok(),
        None => false,
    };
    let reason = error.to_string();
    Err(if is_about_message && error.is_permanent() {
        (Fault::Refused, reason)
    } else if is_about_message {
        (Fault::Deferred, reason)
    } else if reason.contains("UnknownIssuer") {
        unreachable(format!(
            "{reason}; for a private certificate authority, set `ca-file`"
        ))
    } else if reason.contains("STARTTLS") {
        unreachable(format!(
            "{reason}; use another port, or `tls = \"none\"` for a local relay"
        ))
    } else if error.is_client() {
        // The server answered, so other messages may succeed.
        (Fault::Deferred, reason)
    } else {
        unreachable(reason)
    })
}

fn transport(server: &Server) -> Result<AsyncSmtpTransport<Tokio1Executor>, smtp::Error> {
    let parameters = || {
        let mut builder = TlsParameters::builder(server.host.clone());
        if let Some(pem) = &server.authorities {
            builder = builder.add_root_certificate(Certificate::from_pem(pem.as_bytes())?);
        }
        builder.build()
    };
    let tls = match server.encryption {
        Encryption::None => Tls::None,
        Encryption::StartTls => Tls::Required(parameters()?),
        Encryption::Implicit => Tls::Wrapper(parameters()?),
    };
    let mut builder = AsyncSmtpTransport::<Tokio1Executor>::builder_dangerous(&server.host)
        .port(server.port)
        .tls(tls);
    if let Some((user, password)) = server.login.clone() {
        builder = builder.credentials(Credentials::new(user, password));
    }
    Ok(builder.build())
}

/// Names the route, and makes what a server said fit for a log. Some repeat the login that they refuse.
fn explain(route: &Route, reason: &str) -> String {
    let mut reason = reason.trim().to_owned();
    if let Route::Smtp(Server {
        login: Some((user, password)),
        ..
    }) = route
    {
        for secret in [
            BASE64_STANDARD.encode(format!("\0{user}\0{password}")),
            BASE64_STANDARD.encode(password),
            password.clone(),
        ] {
            reason = reason.replace(&secret, "[password]");
        }
    }
    let reason: String = escape_controls(&reason)
        .chars()
        .take(LONGEST_REASON)
        .collect();
    match route {
        Route::Smtp(server) => format!("{}:{}: {reason}", server.host, server.port),
        Route::Sendmail => format!("sendmail: {reason}"),
        Route::Directory(folder) => format!("{}: {reason}", folder.display()),
    }
}
