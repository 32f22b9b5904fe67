//! When reports are made, and what their settings admit.

use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

use super::{LEAD, TO_FOLDER, letters, subscribe, wait_until_reported};
use crate::support::daemon::Daemon;
use crate::support::edition::{edition, poem};

/// A daily time that is half a day off, so that it does not pass during a test.
fn far_from_now() -> String {
    (Timestamp::now() + SignedDuration::from_hours(12))
        .strftime("day %H:%M")
        .to_string()
}

#[test]
fn each_push_is_reported_once_and_also_one_that_the_daemon_missed() {
    let clone = edition();
    let server = clone.gated_origin();
    subscribe(&server, TO_FOLDER, LEAD, "push");
    let daemon = Daemon::start(&server);
    clone
        .write(
            "poems/p4.xml",
            poem("p4", &["created", "readyForQMMeta"], ""),
        )
        .commit_and_push()
        .exits(0);
    wait_until_reported(&server);
    daemon.stop();
    let [letter] = &letters(&server)[..] else {
        panic!("not one letter")
    };
    assert!(letter.contains("poems/p4.xml"), "{letter}");

    Daemon::start(&server).stop();
    clone.commit_and_push().exits(0);
    let _daemon = Daemon::start(&server);
    wait_until_reported(&server);
    assert_eq!(letters(&server).len(), 2);
}

#[test]
fn three_weeks_of_missed_reports_make_one() {
    let server = edition().bare_origin();
    subscribe(&server, TO_FOLDER, LEAD, &far_from_now());
    Daemon::start(&server).stop();
    assert!(letters(&server).is_empty());

    let mut ledger: Value = serde_json::from_str(&server.read("corpus/mail.json")).unwrap();
    for report in ledger["reports"].as_object_mut().unwrap().values_mut() {
        report["when"] = json!(Timestamp::now() - SignedDuration::from_hours(21 * 24));
    }
    server.write("corpus/mail.json", ledger.to_string());
    for _ in 0..2 {
        let daemon = Daemon::start(&server);
        wait_until_reported(&server);
        daemon.stop();
        assert_eq!(letters(&server).len(), 1);
    }
}

#[test]
#[ignore = "slow"]
fn a_report_is_sent_when_its_local_time_comes() {
    let server = edition().bare_origin();
    let due = (Timestamp::now() + SignedDuration::from_secs(80))
        .in_tz("Asia/Kathmandu")
        .unwrap();
    subscribe(
        &server,
        TO_FOLDER,
        LEAD,
        &format!("{}'\ntimezone = 'Asia/Kathmandu", due.strftime("%A %H:%M")),
    );
    let _daemon = Daemon::start(&server);
    wait_until_reported(&server);
    assert!(Timestamp::now().as_second() / 60 >= due.timestamp().as_second() / 60);
    assert_eq!(letters(&server).len(), 1);
}

#[test]
fn send_works_beside_a_daemon_with_each_report_s_own_link() {
    let clone = edition();
    let commit = clone
        .write("poems/p4.xml", poem("p4", &["created"], "<oops/>"))
        .commit("Break");
    let server = clone.bare_origin();
    subscribe(
        &server,
        TO_FOLDER,
        LEAD,
        &format!(
            "{}'\nlink = 'https://example.org/{{commit}}/{{path}}#L{{line}}",
            far_from_now()
        ),
    );
    let _daemon = Daemon::start(&server);
    server
        .corpus(&["report", "--send"])
        .exits(0)
        .says("sent the report to lead@example.org");
    let [letter] = &letters(&server)[..] else {
        panic!("not one letter")
    };
    assert!(
        letter
            .replace("=\r\n", "")
            .contains(&format!("https://example.org/{commit}/poems/p4.xml#L9")),
        "{letter}"
    );
}

#[test]
fn a_report_that_cannot_be_made_holds_up_no_other_and_keeps_its_point_by_name() {
    let clone = edition();
    let server = clone.bare_origin();
    let configure = |collection: &str| {
        let second = format!(
            "[[report]]\nname = 'verse'\nto = ['poet@example.org']\nevery = 'push'\ncollections = ['{collection}']\n"
        );
        subscribe(&server, &format!("{TO_FOLDER}{second}"), LEAD, "push");
    };
    configure("peoms");
    let daemon = Daemon::start(&server);
    clone.commit_and_push().exits(0);
    assert!(
        daemon
            .wait_for("the report \"verse\" could not be created")
            .contains("peoms")
    );
    daemon.wait_for("sent the report to lead@example.org");
    configure("poems");
    daemon.wait_for("sent the report to poet@example.org");
    assert_eq!(letters(&server).len(), 2);
}

#[test]
fn mistakes_in_the_settings_are_named_with_their_line_and_stop_no_push() {
    let clone = edition();
    let server = clone.gated_origin();
    server
        .corpus(&["report", "--send"])
        .exits(2)
        .says("add [mail] and [[report]]");
    let folder = TO_FOLDER.trim();
    for (route, to, every, expected) in [
        (
            "smtp = 'smtp://qa:secret@127.0.0.1'",
            LEAD,
            "push",
            ":3:8: give the login as `user` and `password-file`",
        ),
        (
            "smtp = '127.0.0.1:25'",
            LEAD,
            "push",
            ":3:8: write `smtp://host:587`",
        ),
        (
            "smtp = 'smtps://127.0.0.1'\ntls = 'none'",
            LEAD,
            "push",
            ":3:8: `smtps://` is encrypted",
        ),
        (
            "smtp = 'smtp://127.0.0.1'\nuser = 'qa'",
            LEAD,
            "push",
            ":4:8: a login needs both",
        ),
        (
            "smtp = 'smtp://127.0.0.1'\nca-file = 'absent'",
            LEAD,
            "push",
            "absent cannot be read",
        ),
        (
            "sendmail = false",
            LEAD,
            "push",
            ":2:8: [mail] needs exactly one of",
        ),
        (folder, "", "push", ":5:6: name at least one recipient"),
        (
            folder,
            "'a@example.org, b@example.org'",
            "push",
            ":5:7: write one address",
        ),
        (
            folder,
            "\"Lead\\r\\nBcc: thief@example.org <lead@example.org>\"",
            "push",
            ":5:7: write one address",
        ),
        (
            folder,
            "'\"a@b\"@example.org'",
            "push",
            ":5:7: write one address",
        ),
        (folder, LEAD, "mondays", ":6:9: write a weekday and a time"),
        (
            folder,
            LEAD,
            "push'\ntimezone = 'Europe/Atlantis",
            ":7:12: unknown time zone",
        ),
        (
            folder,
            LEAD,
            "push'\nlink = 'https://example.org/{file}",
            ":7:8: the link template `https://example.org/{file}` has an unknown field",
        ),
    ] {
        subscribe(&server, route, to, every);
        server
            .corpus(&["daemon"])
            .exits(2)
            .says(expected)
            .omits("secret");
    }
    clone.commit_and_push().exits(0);
}
