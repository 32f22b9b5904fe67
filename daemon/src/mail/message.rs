//! Writes a letter as a MIME message.

use corpus_report::text::escape_controls;
use corpus_state::outbox::{Delivery, Letter};
use lettre::Message;
use lettre::message::header::{ContentTransferEncoding, ContentType, HeaderName, HeaderValue};
use lettre::message::{Body, Mailbox, MultiPart, SinglePart};

use super::attachment::{Attachment, CSV_NAME, ZIP_NAME};

/// How a report points to its attachment, and what it says when there is none.
const WITH_ATTACHMENT: &str = "The full list is in the CSV attachment, or run";
const WITHOUT_ATTACHMENT: &str = "For the full list, run";
const LEFT_OUT: &str = "The attachment with the list of all findings is left out, because it is too large \
                        or the mail server did not accept it.";

/// The same bytes at each attempt.
pub(super) fn message(
    from: &Mailbox,
    to: &Mailbox,
    delivery: &Delivery,
    letter: &Letter,
    attachment: &Attachment,
) -> anyhow::Result<Message> {
    let (mut text, mut html) = (
        without_bare_returns(&letter.text),
        without_bare_returns(&letter.html),
    );
    if *attachment == Attachment::LeftOut {
        text = format!("{LEFT_OUT}\n\n{text}").replace(WITH_ATTACHMENT, WITHOUT_ATTACHMENT);
        html = with_notice(&html).replace(WITH_ATTACHMENT, WITHOUT_ATTACHMENT);
    }
    // The id is a hash of the letter, so the letter cannot contain it.
    let boundary = |name| format!("{name}-{}", delivery.letter);
    let mut body = MultiPart::alternative()
        .boundary(boundary("body"))
        .singlepart(SinglePart::plain(text));
    if !letter.html.is_empty() {
        body = body.singlepart(SinglePart::html(html));
    }
    let mut parts = MultiPart::mixed()
        .boundary(boundary("parts"))
        .multipart(body);
    match attachment {
        Attachment::Csv => {
            let csv = letter.csv.as_bytes();
            parts = parts.singlepart(file(CSV_NAME, "text/csv; charset=utf-8", csv)?);
        }
        Attachment::Zip(archive) => {
            parts = parts.singlepart(file(ZIP_NAME, "application/zip", archive)?);
        }
        Attachment::None | Attachment::LeftOut => {}
    }
    Ok(Message::builder()
        .from(from.clone())
        .to(to.clone())
        .subject(escape_controls(&letter.subject))
        .date(letter.date.try_into()?)
        .message_id(Some(delivery.message_id.clone()))
        // This keeps out-of-office replies away.
        .raw_header(HeaderValue::new(
            HeaderName::new_from_ascii_str("Auto-Submitted"),
            "auto-generated".to_owned(),
        ))
        .multipart(parts)?)
}

/// Puts the notice at the top of the page.
fn with_notice(html: &str) -> String {
    let start = html
        .find("<body")
        .and_then(|tag| Some(tag + html[tag..].find('>')? + 1));
    let (head, body) = html.split_at(start.unwrap_or(0));
    let style =
        "margin:0;padding:12px;text-align:center;font-family:Segoe UI,Helvetica,Arial,sans-serif";
    format!("{head}\n<p style=\"{style}\">{LEFT_OUT}</p>{body}")
}

/// Some servers take a bare CR for the end of a line, and a dot after it for the end of the message.
fn without_bare_returns(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Base64 keeps each byte, whatever the line ends.
fn file(name: &str, content_type: &str, bytes: &[u8]) -> anyhow::Result<SinglePart> {
    let encoded = Body::new_with_encoding(bytes.to_vec(), ContentTransferEncoding::Base64);
    Ok(lettre::message::Attachment::new(name.to_owned()).body(
        encoded.unwrap_or_else(Body::new),
        ContentType::parse(content_type)?,
    ))
}
