//! What a negative reply means.
//!
//! A message is given up only if the reply is clearly about the mailbox or about this message's
//! content. In any other case someone can fix the cause, and the report must still be there then.
//! Many servers send no enhanced status code (RFC 3463), so their words are read too.

use super::reply::Reply;
use crate::mail::failure::Fault;
use crate::mail::settings::SettingNames;

/// The replies that ask for a login or for encryption.
const LOGIN_CODES: std::ops::RangeInclusive<u16> = 530..=538;

const SENDER_WORDS: &[&str] = &[
    "sender address",
    "sender verif",
    "sender reject",
    "sender domain",
    "sender unknown",
    "unknown sender",
    "invalid sender",
    "from address",
    "sendas",
    "send as",
];
const RELAY_WORDS: &[&str] = &[
    "relay",
    "rcpthosts",
    "auth",
    "login",
    "log in",
    "not a gateway",
    "nonlocal",
    "non-local",
    "not local host",
];
const POLICY_WORDS: &[&str] = &[
    "sender",
    "denied",
    "permitted",
    "not allowed",
    "prohibit",
    "policy",
    "block",
    "blacklist",
    "listed",
    "banned",
    "spam",
    "reputation",
    "spf",
    "dkim",
    "dmarc",
    "helo",
    "ehlo",
    "tls",
    "encrypt",
    "client host",
    "your ip",
    "reverse",
    "rdns",
    "sending",
    "verified",
    "limit",
];
const MAILBOX_WORDS: &[&str] = &[
    "no such user",
    "no such mailbox",
    "no such recipient",
    "user unknown",
    "unknown user",
    "unknown recipient",
    "recipient unknown",
    "user not found",
    "mailbox full",
    "mailbox is full",
    "over quota",
];
const SIZE_WORDS: &[&str] = &["too big", "too large", "size", "attachment"];

/// The part of the conversation that a reply answers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Stage {
    Connection,
    Login,
    Sender,
    Recipient,
    Message,
}

impl Stage {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Connection => "the connection",
            Self::Login => "the login",
            Self::Sender => "the sender",
            Self::Recipient => "the recipient",
            Self::Message => "the message",
        }
    }
}

/// What a refusal is about.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Cause {
    Temporary,
    Connection,
    Login,
    Sender,
    Relaying,
    Size,
    Policy,
    Mailbox,
    Content,
}

impl Cause {
    pub fn of(stage: Stage, reply: &Reply) -> Self {
        let words = words_of(reply);
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| words.contains(phrase));
        let status = enhanced_status(reply);
        match (stage, status) {
            _ if reply.code < 500 => Self::Temporary,
            (Stage::Connection, _) => Self::Connection,
            (Stage::Login, _) => Self::Login,
            _ if LOGIN_CODES.contains(&reply.code) => Self::Login,
            (_, Some((3, 4))) => Self::Size,
            (Stage::Sender, _) if reply.code == 552 && says(SIZE_WORDS) => Self::Size,
            (Stage::Sender, _) | (_, Some((1, 7 | 8))) => Self::Sender,
            _ if says(SENDER_WORDS) => Self::Sender,
            (_, Some((7, _))) if says(RELAY_WORDS) => Self::Relaying,
            (_, Some((7, _))) => Self::Policy,
            (_, Some((1, 1 | 3 | 6 | 10) | (2, 1..=3))) => Self::Mailbox,
            _ if says(MAILBOX_WORDS) => Self::Mailbox,
            _ if says(RELAY_WORDS) => Self::Relaying,
            // This is how Microsoft 365 says that there is no such mailbox.
            (Stage::Recipient, Some((4, 1))) if words.contains("recipient address") => {
                Self::Mailbox
            }
            _ if reply.code == 552 && (stage == Stage::Message || says(SIZE_WORDS)) => Self::Size,
            _ if says(POLICY_WORDS) => Self::Policy,
            (Stage::Message, Some((6, _))) => Self::Content,
            (Stage::Recipient, Some((1 | 2, _))) => Self::Mailbox,
            (Stage::Recipient, _) if matches!(reply.code, 501 | 550..=553 | 556) => Self::Mailbox,
            _ => Self::Policy,
        }
    }

    pub fn fault(self, stage: Stage) -> Fault {
        match (self, stage) {
            (Self::Temporary, Stage::Connection | Stage::Login) => Fault::Unreachable,
            (Self::Temporary, _) => Fault::Deferred,
            (_, Stage::Connection | Stage::Login) => Fault::Misconfigured,
            (Self::Mailbox | Self::Content, _) => Fault::Refused,
            _ => Fault::NotAllowed,
        }
    }

    /// What to fix.
    pub fn advice(self, names: &SettingNames) -> Option<String> {
        let SettingNames {
            smtp,
            from,
            user,
            secrets,
            ..
        } = names;
        Some(match self {
            Self::Temporary | Self::Mailbox | Self::Content => return None,
            Self::Connection => {
                format!("check {smtp}, or ask the server's administrator to allow this machine")
            }
            Self::Login => format!("check {user} and its {secrets}"),
            Self::Sender => {
                format!("set {from} to an address that this login or machine may send from")
            }
            Self::Relaying => format!(
                "log in with {user}, or set {smtp} to a server that sends mail for this machine"
            ),
            Self::Size => "ask the server's administrator to allow larger messages".to_owned(),
            Self::Policy => format!(
                "check {from} and {user}, or ask the server's administrator to allow this mail"
            ),
        })
    }
}

/// Whether a smaller attachment, or none, is worth a try.
pub(super) fn blames_attachment(stage: Stage, reply: &Reply) -> bool {
    let names_size =
        matches!(enhanced_status(reply), Some((3, 4) | (2, 3))) || speaks_of_size(&words_of(reply));
    match stage {
        _ if reply.code < 500 => false,
        Stage::Connection | Stage::Login => false,
        Stage::Recipient if enhanced_status(reply) == Some((2, 2)) => false,
        _ => names_size || reply.code == 552,
    }
}

pub(crate) fn speaks_of_size(text: &str) -> bool {
    SIZE_WORDS.iter().any(|phrase| text.contains(phrase))
}

/// The text in small letters, without the addresses, which may contain any word.
fn words_of(reply: &Reply) -> String {
    let text = reply.text().to_lowercase();
    let words = text.split_whitespace().filter(|word| !word.contains('@'));
    Vec::from_iter(words).join(" ")
}

/// The subject and the detail of a code such as `5.7.1`. Some servers put it last, as `(#5.7.1)`.
fn enhanced_status(reply: &Reply) -> Option<(u16, u16)> {
    let text = reply.text();
    let mut numbers = text.split(|character: char| !character.is_ascii_digit() && character != '.');
    numbers.find_map(|number| {
        let (subject, detail) = number.strip_prefix("5.")?.split_once('.')?;
        let detail = detail.trim_end_matches('.');
        Some((subject.parse().ok()?, detail.parse().ok()?))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_causes(stage: Stage, cause: Cause, replies: &[&str]) {
        for text in replies {
            let reply = Reply {
                code: text[..3].parse().unwrap(),
                lines: vec![text[3..].to_owned()],
            };
            assert_eq!(Cause::of(stage, &reply), cause, "{text}");
        }
    }

    #[test]
    fn refusals_of_a_recipient_are_told_apart() {
        let at_recipient =
            |cause, replies: &[&str]| assert_causes(Stage::Recipient, cause, replies);
        at_recipient(
            Cause::Mailbox,
            &[
                "550",
                "550 <author@relay.example.org> is not known here",
                "550 Requested action not taken: mailbox unavailable",
                "550 5.1.1 <a@example.org>: Recipient address rejected: User unknown in relay recipient table",
                "550 5.1.10 RESOLVER.ADR.RecipientNotFound",
                "550 5.4.1 Recipient address rejected: Access denied",
                "550 No such user at 5.7.1.20",
                "552 5.2.2 Storage limit reached",
                "553 5.1.2 We were not able to find the domain",
            ],
        );
        at_recipient(
            Cause::Relaying,
            &[
                "550 relay not permitted",
                "550 5.1.2 Relaying denied",
                "550 5.4.1 Relay Access Denied",
                "550 SMTP AUTH is required for message submission on port 587",
                "551 we do not relay",
                "553 sorry, that domain isn't in my list of allowed rcpthosts (#5.7.1)",
                "554 5.7.1 <a@example.org>: Relay access denied",
            ],
        );
        at_recipient(
            Cause::Sender,
            &[
                "550 Sender verify failed",
                "550 5.1.0 <qa@example.org>: Sender address rejected: User unknown",
                "553 5.1.8 Domain does not exist",
            ],
        );
        at_recipient(
            Cause::Policy,
            &[
                "550 5.7.1",
                "550 Administrative prohibition",
                "554",
                "503 Bad sequence",
            ],
        );
        at_recipient(Cause::Login, &["530", "535 5.7.8 No"]);
        at_recipient(
            Cause::Temporary,
            &["450 4.7.1 Greylisted", "452 4.2.2 Mailbox full"],
        );
    }

    #[test]
    fn refusals_of_a_message_are_told_apart() {
        for (cause, reply) in [
            (Cause::Sender, "554 5.2.252 SendAsDenied"),
            (
                Cause::Policy,
                "554 Message rejected: Email address is not verified",
            ),
            (Cause::Policy, "550 5.7.26 This mail is not accepted"),
            (Cause::Size, "552"),
            (Cause::Mailbox, "552 5.2.2 Full"),
            (Cause::Mailbox, "550 No such user"),
            (Cause::Content, "554 5.6.0 Malformed"),
        ] {
            assert_causes(Stage::Message, cause, &[reply]);
        }
        assert_causes(
            Stage::Sender,
            Cause::Sender,
            &["550", "550 5.1.1 No such user"],
        );
    }
}
