//! The list of findings is compressed or left out, and the report arrives.

use serde_json::Value;

use super::scripted::Scripted;
use super::server::Smtp;
use super::{LEAD, exported, send, subscribe};
use crate::support::Folder;
use crate::support::edition::{edition, poem};

/// A server whose list of findings has over 250 kB, and over 30 kB when it is compressed.
fn with_many_findings() -> Folder {
    let clone = edition();
    let mut random = fastrand::Rng::with_seed(1);
    let folder = format!("poems/{0}/{0}", "long".repeat(50));
    for number in 0..10 {
        let mut line = || {
            let key: String = (0..200).map(|_| random.alphabetic()).collect();
            format!("<l><persName key='{key}'/></l>\n")
        };
        let (id, body) = (
            format!("q{number}"),
            String::from_iter((0..40).map(|_| line())),
        );
        clone.write(
            &format!("{folder}/{id}.xml"),
            poem(&id, &["created"], &body),
        );
    }
    clone.commit("Errors");
    clone.bare_origin()
}

#[track_caller]
fn assert_left_out(message: &Value) {
    let parts = message["parts"].as_object().unwrap();
    assert_eq!(parts.len(), 2);
    for body in parts.values().map(|body| body.as_str().unwrap()) {
        assert!(body.contains("is left out") && body.contains("What is wrong?"));
        assert!(!body.contains("in the CSV attachment"), "{body}");
    }
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_large_list_is_zipped_or_else_left_out() {
    let server = with_many_findings();
    let smtp = Smtp::start(&server, "plain");
    subscribe(&server, &smtp.settings, LEAD, "push");
    send(&server).exits(0).omits("without");
    let csv = server.corpus(&["report", "--format", "csv"]).stdout;
    let archive = &smtp.messages()[0]["parts"]["application/zip"];
    assert_eq!(archive["name"], "findings.zip");
    assert_eq!(archive["files"], serde_json::json!({ "findings.csv": csv }));

    let size = smtp.messages()[0]["raw"].as_str().unwrap().len();
    smtp.folder.write("size", (size - 20_000).to_string());
    send(&server).exits(0).says("without its attachment");
    assert_left_out(&smtp.messages()[1]);

    smtp.folder.write("size", "100");
    send(&server).exits(2).says("allow larger messages");
    assert_eq!(exported(&server, "delivery").len(), 1);
}

#[test]
fn a_report_is_sent_again_without_an_attachment_that_was_refused() {
    let (server, smtp) = (edition().bare_origin(), Scripted::start());
    subscribe(&server, &smtp.settings(), LEAD, "push");
    for (command, reply) in [
        ("MAIL", "552 5.3.4 No\r\n"),
        ("RCPT", "552\r\n"),
        (".", "552\r\n"),
        (".", "554 5.7.1 This attachment is blocked\r\n"),
    ] {
        smtp.reply(command, reply);
        send(&server).exits(0).says("without its attachment");
        let last = smtp.take_messages().pop().unwrap();
        assert!(last.contains("The attachment with") && !last.contains("findings.csv"));
    }
}
