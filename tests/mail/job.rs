//! `corpus report --send --to`, with its settings from the environment.

use serde_json::json;

use super::scripted::Scripted;
use super::server::Smtp;
use crate::support::edition::edition;
use crate::support::{BINARY, Folder, Run};

/// CI gives an empty variable for each secret that does not exist.
fn job(folder: &Folder, variables: &[(&str, &str)], arguments: &[&str]) -> Run {
    Run::of(
        folder
            .command(BINARY)
            .env("CORPUS_MAIL_FROM", "Edition QA <qa@example.org>")
            .env("CORPUS_SMTP_USER", "")
            .env("CORPUS_SMTP_PASSWORD", "")
            .envs(variables.iter().copied())
            .args(["--offline", "report", "--send"])
            .args(arguments),
    )
}

fn plain(smtp: &Scripted) -> [(&str, &str); 2] {
    [("CORPUS_SMTP", &smtp.url), ("CORPUS_SMTP_TLS", "none")]
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_job_mails_the_report_with_no_settings_file_and_no_state() {
    let clone = edition();
    clone.edit("poems/p2.xml", "#editor", "#ada").commit("Ada");
    clone
        .sibling("smtp")
        .write("password", "sesame")
        .write("the token", "sesame\n");
    let smtp = Smtp::start(&clone, "starttls");
    let url = format!("smtp://127.0.0.1:{}\n", smtp.folder.read("port"));
    let with = |secret, arguments: &[&str]| {
        let ca_file = ("CORPUS_SMTP_CA_FILE", "../smtp/authority.pem");
        job(
            &clone,
            &[
                ("CORPUS_SMTP", &url),
                ca_file,
                ("CORPUS_SMTP_USER", "qa"),
                secret,
            ],
            arguments,
        )
    };
    let arguments = "--since 1w --who ada --collection poems --link https://example.org/{path} --to a@example.org --to";
    let mut arguments = Vec::from_iter(arguments.split(' '));
    arguments.push("Doe, Jo <jo@example.org>, a@example.org,");
    with(("CORPUS_SMTP_PASSWORD", "sesame\n"), &arguments)
        .exits(0)
        .omits("sesame");
    let messages = smtp.messages();
    assert_eq!(
        Vec::from_iter(messages.iter().map(|message| message["recipients"].clone())),
        [json!(["a@example.org"]), json!(["jo@example.org"])]
    );
    assert_eq!(
        messages[0]["headers"]["Subject"],
        "QA report for edition (ada): 0 of 1 ready, 1 waiting for review"
    );
    let text = messages[0]["parts"]["text/plain"].as_str().unwrap();
    assert!(text.contains("https://example.org/poems/p2.xml") && !text.contains("p1.xml"));

    let to = ["--to", "a@example.org"];
    for token in [
        ("CORPUS_SMTP_TOKEN", "sesame"),
        ("CORPUS_SMTP_TOKEN_FILE", "../smtp/the token"),
        ("CORPUS_SMTP_TOKEN_COMMAND", "cat '../smtp/the token'"),
    ] {
        with(token, &to).exits(0);
    }
    with(("CORPUS_SMTP_PASSWORD", "wrong secret"), &to)
        .exits(2)
        .says("check CORPUS_SMTP_USER")
        .omits("secret");
    let messages = smtp.messages();
    assert_eq!(messages.len(), 5);
    assert!(
        !messages[4]["parts"]["text/plain"]
            .to_string()
            .contains("first report")
    );
    assert!(!clone.path.join(".git/corpus/mail.json").exists());
}

#[test]
fn a_bad_recipient_stops_no_other_and_only_passing_faults_are_tried_again() {
    let (clone, smtp) = (edition(), Scripted::start());
    smtp.reply("greeting", "421 busy\r\n");
    smtp.reply("RCPT TO:<gone@", "550 5.1.1 no such user\r\n");
    smtp.reply("RCPT TO:<far@", "550 relaying denied\r\n");
    smtp.reply("RCPT TO:<slow@", "450 greylisted\r\n");
    for _ in 0..2 {
        smtp.reply("RCPT TO:<full@", "452 4.2.2 over quota\r\n");
    }
    let to = "gone@example.org,far@example.org,full@example.org,slow@example.org,nobody,lead@example.org";
    job(&clone, &plain(&smtp), &["--to", to])
        .exits(2)
        .says("`nobody` is not an address")
        .says("gone@example.org was not sent")
        .says("log in with CORPUS_SMTP_USER")
        .says("over quota")
        .says("sent the report to slow@example.org")
        .says("sent the report to lead@example.org");
    assert_eq!(smtp.take_messages().len(), 2);
    let attempts = |name| {
        let command = format!("RCPT TO:<{name}@example.org>");
        smtp.commands().iter().filter(|it| **it == command).count()
    };
    assert_eq!(
        ["gone", "far", "full", "slow", "lead"].map(attempts),
        [1, 1, 2, 2, 1]
    );
}

#[test]
fn wrong_settings_are_named_and_their_values_are_not() {
    let (clone, smtp) = (edition(), Scripted::start());
    let to = ["--to", "lead@example.org"];
    for (name, value, mistake) in [
        ("CORPUS_SMTP", "", "CORPUS_SMTP is not set"),
        (
            "CORPUS_SMTP",
            "smtp://qa:secret@127.0.0.1",
            "not in the URL",
        ),
        ("CORPUS_SMTP", "secret", "CORPUS_SMTP: write `smtp://"),
        ("CORPUS_MAIL_FROM", " ", "CORPUS_MAIL_FROM is not set"),
        ("CORPUS_MAIL_FROM", "secret", "write one address"),
        ("CORPUS_SMTP_USER", "qa", "also set CORPUS_SMTP_PASSWORD"),
        (
            "CORPUS_SMTP_PASSWORD",
            "secret",
            "also set CORPUS_SMTP_USER",
        ),
        (
            "CORPUS_SMTP_TOKEN_COMMAND",
            "echo 'secret",
            "quotation mark",
        ),
        ("CORPUS_SMTP_CA_FILE", "corpus.toml", "no certificate"),
        ("CORPUS_SMTP_TIMEOUT", "0", "at least 1"),
        ("CORPUS_SMTP_TLS", "off", "write `required` or `none`"),
        ("CORPUS_SMTP_TLS", "", "or CORPUS_SMTP_TLS=none"),
    ] {
        let variables = [&plain(&smtp)[..], &[(name, value)]].concat();
        job(&clone, &variables, &to)
            .exits(2)
            .says(mistake)
            .omits("secret");
    }
    job(&clone, &plain(&smtp), &["--to", ""])
        .exits(2)
        .says("--to is empty");
    job(&clone, &plain(&smtp), &["--since", "1w"])
        .exits(2)
        .says("add --to");
    clone
        .corpus(&["report", to[0], to[1]])
        .exits(2)
        .says("--send");
    assert!(smtp.take_messages().is_empty());
}
