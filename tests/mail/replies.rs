//! Whatever a server replies, a report is neither lost nor repeated.

use super::scripted::{HANG_UP, Scripted};
use super::{LEAD, LOGIN, exported, send, subscribe};
use crate::support::Folder;
use crate::support::edition::edition;

fn subscribed() -> (Folder, Scripted) {
    let (server, smtp) = (edition().bare_origin(), Scripted::start());
    server.write("corpus/password", "open sesame");
    subscribe(
        &server,
        &format!("{}{LOGIN}", smtp.settings()),
        LEAD,
        "push",
    );
    (server, smtp)
}

/// With `250` for any code.
fn odd_forms(code: &str) -> Vec<Vec<u8>> {
    let texts = [
        "250\r\n".to_owned(),
        "250 \r\n".to_owned(),
        "250ok\n".to_owned(),
        format!("250 {}\r\n", "x".repeat(1100)),
        format!("250-{0}\r\n250 {0}\r\n", "x".repeat(200_000)),
        format!("{}250\r\n", "250-\r\n".repeat(2000)),
        "250-one\r\n\r\n  with no code\r\n250 two\r\n\r\n".to_owned(),
        "250 one\r\n250 and another\r\n".to_owned(),
    ];
    let mut forms = Vec::from(texts.map(|text| text.replace("250", code).into_bytes()));
    forms.push([code.as_bytes(), b" gr\xfc\xdf \0\xff\r\n"].concat());
    forms
}

#[test]
fn replies_of_any_form_are_understood() {
    let (server, smtp) = subscribed();
    for form in 0..odd_forms("250").len() {
        for (command, code) in [
            ("greeting", "220"),
            ("EHLO", "250"),
            ("AUTH", "235"),
            ("MAIL", "250"),
            ("RCPT", "250"),
            ("DATA", "354"),
            (".", "250"),
            ("QUIT", "221"),
        ] {
            smtp.reply(command, &odd_forms(code)[form]);
        }
        send(&server).exits(0);
        assert_eq!(smtp.take_messages().len(), 1, "form {form}");
    }
    assert!(exported(&server, "delivery").is_empty());
}

#[test]
fn nothing_after_a_250_undoes_the_delivery() {
    let (server, smtp) = subscribed();
    for (command, reply) in [
        (".", [b"250", HANG_UP].concat()),
        (".", [b"\r\n250-more to come\r\n", HANG_UP].concat()),
        (".", b"250-never finished".to_vec()),
        ("QUIT", HANG_UP.to_vec()),
        ("QUIT", b"554 what?\r\n".to_vec()),
        ("QUIT", b"\xff\xfe".to_vec()),
    ] {
        smtp.reply(command, reply);
        send(&server).exits(0);
        assert_eq!(smtp.take_messages().len(), 1);
    }
    assert!(exported(&server, "delivery").is_empty());
}

#[test]
fn a_refusal_about_the_settings_keeps_the_report_and_says_what_to_fix() {
    let (server, smtp) = subscribed();
    for (command, reply, advice) in [
        ("greeting", "554 no service", "check `smtp`"),
        ("greeting", "* OK IMAP ready", "not a mail server"),
        ("EHLO", "250 AUTH GSSAPI", "only the login methods GSSAPI"),
        ("AUTH", "535", "check `user`"),
        ("MAIL", "553 5.7.1 sender not allowed", "set `from`"),
        ("MAIL", "550", "set `from`"),
        ("MAIL", "530 5.7.0 Authentication required", "check `user`"),
        ("RCPT", "550 relay not permitted", "log in with `user`"),
        ("RCPT", "554 5.7.1 No", "check `from` and `user`"),
        ("DATA", "554 5.7.1 No", "check `from` and `user`"),
        (".", "554 5.2.0 SendAsDeniedException", "set `from`"),
        (".", "<hang up>", "closed the connection"),
    ] {
        let end = if reply.as_bytes() == HANG_UP {
            ""
        } else {
            "\r\n"
        };
        smtp.reply(command, format!("{reply}{end}"));
        send(&server)
            .exits(2)
            .says("stays in the outbox")
            .says(advice);
        assert_eq!(exported(&server, "delivery").len(), 1, "{reply}");
        server.remove("corpus/mail.json");
    }
}

#[test]
fn a_refusal_about_the_mailbox_drops_the_report() {
    let (server, smtp) = subscribed();
    for (command, reply) in [
        ("RCPT", "550 5.1.1 no such user\r\n"),
        ("RCPT", "550\r\n"),
        (".", "550-5.2.1 This mailbox\r\n550 5.2.1 is disabled\r\n"),
    ] {
        smtp.reply(command, reply);
        send(&server).exits(2).says("permanently refused");
        assert!(exported(&server, "delivery").is_empty(), "{reply}");
    }
}

#[test]
fn an_old_server_is_greeted_and_logged_in_to_in_its_own_way() {
    let (server, smtp) = subscribed();
    smtp.reply("EHLO", "502 unknown\r\n");
    send(&server).exits(0);
    assert!(smtp.commands()[2].starts_with("HELO "));

    smtp.reply("EHLO", "250-test\r\n250-\r\n250 auth=login\r\n");
    smtp.reply("AUTH LOGIN", "334\r\n");
    smtp.reply("cWE=", "334 Password\r\n");
    send(&server).exits(0);
    assert!(smtp.commands().contains(&"b3BlbiBzZXNhbWU=".to_owned()));
    assert_eq!(smtp.take_messages().len(), 2);
}

#[test]
#[ignore = "needs aiosmtpd"]
fn replies_that_were_slipped_in_before_encryption_do_not_count() {
    let server = edition().bare_origin();
    server.sibling("smtp").write("forge-replies", "");
    let smtp = super::server::Smtp::start(&server, "starttls");
    subscribe(&server, &smtp.settings, LEAD, "push");
    send(&server).exits(0);
    assert_eq!(smtp.messages().len(), 1);
}
