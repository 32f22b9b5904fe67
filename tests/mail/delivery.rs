//! From the outbox to the recipient.

use std::fs;
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;

use serde_json::{Value, json};

use super::server::Smtp;
use super::{LEAD, LOGIN, exported, send, subscribe, wait_until_reported};
use crate::support::daemon::{Daemon, eventually};
use crate::support::edition::{edition, poem};
use crate::support::{BINARY, Run};

const TWO: &str = "'away@example.org', 'lead@example.org'";

fn recipients(messages: &[Value]) -> Vec<Value> {
    messages
        .iter()
        .map(|message| message["recipients"].clone())
        .collect()
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_report_arrives_over_each_kind_of_connection() {
    for encryption in ["plain", "starttls", "implicit"] {
        let server = edition().bare_origin();
        server
            .write("corpus/password", "open sesame\n")
            .sibling("smtp")
            .write("password", "open sesame");
        let smtp = Smtp::start(&server, encryption);
        subscribe(
            &server,
            &format!("{}{LOGIN}", smtp.settings),
            "'Müller, Jo <jo@example.org>', 'lead@example.org'",
            "monday 07:00",
        );
        send(&server).exits(0).says("lead@example.org");

        let messages = smtp.messages();
        assert_eq!(
            recipients(&messages),
            [json!(["jo@example.org"]), json!(["lead@example.org"])]
        );
        let message = &messages[0];
        assert_eq!(
            (&message["encrypted"], &message["authenticated"]),
            (&json!(encryption != "plain"), &json!(true))
        );
        assert_eq!(message["headers"]["To"], "\"Müller, Jo\" <jo@example.org>");
        assert_ne!(
            message["headers"]["Message-ID"],
            messages[1]["headers"]["Message-ID"]
        );
        for (part, words) in [
            ("text/plain", "poems/p2.xml"),
            ("text/html", "p2.xml"),
            ("text/csv", "path"),
        ] {
            assert!(
                message["parts"][part].as_str().unwrap().contains(words),
                "{part}: {message}"
            );
        }
    }
}

#[test]
#[ignore = "needs aiosmtpd"]
fn nothing_is_sent_in_the_clear_or_to_an_unknown_certificate() {
    for (encryption, advice) in [
        ("plain", "tls = \"none\""),
        ("starttls", "ca-file"),
        ("implicit", "ca-file"),
    ] {
        let server = edition().bare_origin();
        let smtp = Smtp::start(&server, encryption);
        subscribe(&server, smtp.settings.lines().next().unwrap(), LEAD, "push");
        send(&server)
            .exits(2)
            .says("stays in the outbox")
            .says(advice);
        assert!(smtp.messages().is_empty());
    }
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_wrong_password_is_never_shown_and_loses_no_report() {
    let clone = edition();
    let server = clone.bare_origin();
    server
        .write("corpus/password", "wrong secret")
        .sibling("smtp")
        .write("password", "right secret");
    let smtp = Smtp::start(&server, "starttls");
    subscribe(&server, &format!("{}{LOGIN}", smtp.settings), LEAD, "push");
    let daemon = Daemon::start_with(&server, &["--verbose"]);
    clone.commit_and_push().exits(0);
    assert!(
        daemon
            .wait_for("will be tried again")
            .contains("(535): 5.7.8 Not [password] ([password])")
    );
    server.corpus(&["status"]).says("535").omits("secret");
    server
        .corpus(&["state", "export"])
        .says("535")
        .omits("secret");

    server.write("corpus/password", "right secret");
    smtp.wait_for(1);
    daemon.stop().omits("secret");
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_450_is_tried_again_and_holds_up_nobody_else() {
    let clone = edition();
    let server = clone.bare_origin();
    let smtp = Smtp::start(&server, "plain");
    smtp.folder.write("reply-away", "450 4.2.0 Greylisted");
    subscribe(&server, &smtp.settings, TWO, "push");
    let _daemon = Daemon::start(&server);
    clone.commit_and_push().exits(0);
    assert_eq!(recipients(&smtp.wait_for(1)), [json!(["lead@example.org"])]);
    server.corpus(&["status"]).says("Greylisted");

    smtp.folder.remove("reply-away");
    wait_until_reported(&server);
    assert_eq!(
        recipients(&smtp.messages())[1..],
        [json!(["away@example.org"])]
    );
    server.corpus(&["status"]).omits("Greylisted");
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_550_is_given_up_and_shown_until_a_later_report_arrives() {
    let clone = edition();
    let server = clone.bare_origin();
    let smtp = Smtp::start(&server, "plain");
    smtp.folder
        .write("reply-away", "550 5.1.1 No such \u{1b}[2Juser");
    subscribe(&server, &smtp.settings, TWO, "push");
    let daemon = Daemon::start(&server);
    clone.commit_and_push().exits(0);
    wait_until_reported(&server);
    assert_eq!(recipients(&smtp.messages()), [json!(["lead@example.org"])]);
    assert_eq!(smtp.folder.read("turned-away"), "away@example.org\n");
    server
        .corpus(&["status"])
        .exits(0)
        .says("away@example.org was permanently refused")
        .says("No such");
    daemon.stop().omits("\u{1b}");
    server
        .corpus(&["status"])
        .exits(0)
        .says("away@example.org was permanently refused");

    smtp.folder.remove("reply-away");
    send(&server).exits(0);
    server.corpus(&["status"]).omits("permanently refused");
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_silent_server_holds_up_neither_status_nor_the_end() {
    let clone = edition();
    let server = clone.bare_origin();
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let route = format!(
        "smtp = 'smtp://{}'\ntls = 'none'\n",
        silent.local_addr().unwrap()
    );
    subscribe(
        &server,
        &format!("{route}timeout-seconds = 1"),
        LEAD,
        "push",
    );
    send(&server).exits(2).says("no answer within 1 s");

    subscribe(
        &server,
        &format!("{route}timeout-seconds = 3600"),
        LEAD,
        "push",
    );
    let daemon = Daemon::start(&server);
    let _connections = [silent.accept().unwrap(), silent.accept().unwrap()];
    assert_eq!(
        server.corpus(&["status", "--format", "json"]).json()["source"],
        "daemon"
    );
    daemon.stop();

    let smtp = Smtp::start(&server, "plain");
    subscribe(&server, &smtp.settings, LEAD, "push");
    let _daemon = Daemon::start(&server);
    wait_until_reported(&server);
    assert_eq!(smtp.messages().len(), 1);
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_report_outlasts_an_outage_a_kill_and_the_loss_of_the_cache() {
    let clone = edition();
    let server = clone.bare_origin();
    server.sibling("smtp").write("down", "");
    let smtp = Smtp::start(&server, "plain");
    subscribe(&server, &smtp.settings, TWO, "push");
    let daemon = Daemon::start(&server);
    clone.commit_and_push().exits(0);
    daemon.wait_for("Connection refused");
    drop(daemon);
    fs::remove_dir_all(server.path.join("corpus/cache")).unwrap();

    // After a long outage the next attempt is far off, and a start must not wait for it.
    let mut ledger: Value = serde_json::from_str(&server.read("corpus/mail.json")).unwrap();
    for delivery in ledger["waiting"].as_array_mut().unwrap() {
        delivery["due"] = json!(jiff::Timestamp::now() + jiff::SignedDuration::from_mins(29));
    }
    server.write("corpus/mail.json", ledger.to_string());
    smtp.folder.remove("down");
    let port = smtp.folder.read("port");
    eventually("the SMTP server", || {
        std::net::TcpStream::connect(format!("127.0.0.1:{port}")).ok()
    });
    let _daemon = Daemon::start(&server);
    wait_until_reported(&server);
    assert_eq!(smtp.messages().len(), 2);
    // The letter is deleted only after the ledger is on disk.
    eventually("the removal of the letter", || {
        let mut letters = fs::read_dir(server.path.join("corpus/outbox")).unwrap();
        letters.next().is_none().then_some(())
    });
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_kill_between_sending_and_recording_repeats_the_very_same_message() {
    let clone = edition();
    let server = clone.bare_origin();
    let smtp = Smtp::start(&server, "plain");
    smtp.folder.write("stall", "");
    subscribe(&server, &smtp.settings, LEAD, "push");
    let daemon = Daemon::start(&server);
    clone.commit_and_push().exits(0);
    smtp.wait_for(1);
    drop(daemon);

    smtp.folder.remove("stall");
    let _daemon = Daemon::start(&server);
    wait_until_reported(&server);
    let messages = smtp.messages();
    assert_eq!(messages.len(), 2);
    assert_eq!(messages[0]["raw"], messages[1]["raw"]);
}

#[test]
#[ignore = "needs aiosmtpd"]
fn text_from_the_corpus_adds_no_header_and_ends_no_message() {
    let clone = edition();
    let hostile = "x&#13;&#10;Bcc: thief@example.org&#13;.&#13;&#10;&#13;&#10;MAIL FROM:&lt;thief@example.org&gt;";
    let document = poem("p4", &["created", "readyForQMMeta"], "<oops/>")
        .replace("Poem p4", hostile)
        .replace("#editor", hostile);
    clone
        .write("poems/a\r\n.\r\nBcc: thief@example.org\r\n.xml", document)
        .commit("Edit\r\n.\r\nBcc: thief@example.org");
    let server = clone.sibling("x\r\nBcc: thief@example.org\r\n.git");
    server.git(&["clone", "-q", "--bare", clone.path.to_str().unwrap(), "."]);
    let smtp = Smtp::start(&server, "plain");
    subscribe(&server, &smtp.settings, LEAD, "push");
    send(&server).exits(0);

    let [message] = &smtp.messages()[..] else {
        panic!("not one message")
    };
    assert_eq!(message["recipients"], json!(["lead@example.org"]));
    let mut headers: Vec<&String> = message["headers"].as_object().unwrap().keys().collect();
    headers.sort();
    assert_eq!(
        headers,
        [
            "Auto-Submitted",
            "Content-Type",
            "Date",
            "From",
            "MIME-Version",
            "Message-ID",
            "Subject",
            "To"
        ]
    );
    assert!(
        !message["headers"]["Subject"]
            .as_str()
            .unwrap()
            .contains(char::is_control)
    );
    assert!(
        !message["raw"]
            .as_str()
            .unwrap()
            .replace("\r\n", "")
            .contains(['\r', '\n'])
    );
    assert!(
        message["parts"]["text/csv"]
            .as_str()
            .unwrap()
            .contains("thief@example.org")
    );
}

#[test]
fn sendmail_gets_the_message_and_its_failure_is_tried_again() {
    let server = edition().bare_origin();
    let programs = server.sibling("bin");
    programs.write("sendmail", "#!/bin/sh\ncd \"${0%/*}\"\ncat > message\necho \"$@\" >> calls\ntest -e works || { echo 'queue is full' >&2; exit 75; }\n");
    fs::set_permissions(
        programs.path.join("sendmail"),
        fs::Permissions::from_mode(0o755),
    )
    .unwrap();
    let path = format!(
        "{}:{}",
        programs.path.display(),
        std::env::var("PATH").unwrap()
    );
    subscribe(&server, "sendmail = true", LEAD, "push");
    Run::of(
        server
            .command(BINARY)
            .env("PATH", &path)
            .args(["report", "--send"]),
    )
    .exits(2)
    .says("sendmail: queue is full");

    programs.write("works", "");
    let _daemon = Daemon::spawn(
        &server,
        server.command(BINARY).env("PATH", &path).arg("daemon"),
    );
    wait_until_reported(&server);
    assert_eq!(
        programs.read("calls"),
        "-i -f qa@example.org -- lead@example.org\n".repeat(2)
    );
    assert!(
        programs
            .read("message")
            .contains("\r\nTo: lead@example.org\r\n")
    );
}

#[test]
fn the_outbox_is_bounded_and_the_next_report_covers_the_gap() {
    let server = edition().bare_origin();
    server.write("blocked", "a file where the folder should be");
    subscribe(&server, "directory = '../blocked/mail'", LEAD, "push");
    send(&server).exits(2);
    let mut ledger: Value = serde_json::from_str(&server.read("corpus/mail.json")).unwrap();
    ledger["waiting"] = json!(vec![ledger["waiting"][0].clone(); 50]);
    server.write("corpus/mail.json", ledger.to_string());
    let point = exported(&server, "report");

    send(&server)
        .exits(2)
        .says("50 earlier reports are still in the outbox");
    assert_eq!(
        (
            exported(&server, "delivery").len(),
            exported(&server, "report")
        ),
        (50, point)
    );

    subscribe(&server, "directory = '../blocked/mail'", TWO, "push");
    send(&server).exits(2).omits("earlier reports");
    let waiting = exported(&server, "delivery");
    assert_eq!(
        (waiting.len(), &waiting[50]["to"]),
        (51, &json!("away@example.org"))
    );
}
