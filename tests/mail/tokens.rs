//! Logins with XOAUTH2.

use super::scripted::Scripted;
use super::server::Smtp;
use super::{LEAD, exported, send, subscribe, wait_until_reported};
use crate::support::daemon::Daemon;
use crate::support::edition::edition;

#[test]
#[ignore = "needs aiosmtpd"]
fn the_daemon_reads_the_token_anew_and_never_shows_it() {
    // Microsoft's tokens are too long for the line of a command.
    let (expired, fresh) = ("expired-secret".repeat(200), "fresh-secret");
    for source in ["token-file = 'token'", "token-command = ['cat', 'token']"] {
        let clone = edition();
        let server = clone.bare_origin();
        server.write("corpus/token", &expired);
        server.sibling("smtp").write("password", fresh);
        let smtp = Smtp::start(&server, "starttls");
        let route = format!("{}user = 'qa'\n{source}", smtp.settings);
        subscribe(&server, &route, LEAD, "push");
        let daemon = Daemon::start_with(&server, &["--verbose"]);
        clone.commit_and_push().exits(0);
        let line = daemon.wait_for("will be tried again");
        assert!(line.contains("(535): 5.7.8 Not [token]"), "{line}");
        server
            .corpus(&["state", "export"])
            .says("535")
            .omits("secret");

        server.write("corpus/token", format!("\u{feff}{fresh}\r\n"));
        wait_until_reported(&server);
        assert_eq!(smtp.messages()[0]["authenticated"], true);
        daemon.stop().omits("secret");
    }
}

#[test]
fn a_token_that_is_not_available_keeps_the_report() {
    let (server, smtp) = (edition().bare_origin(), Scripted::start());
    for (source, cause) in [
        ("token-file = 'absent'", "absent cannot be read"),
        ("token-command = ['./absent']", "cannot be started"),
        ("token-command = ['true']", "gives no token"),
        (
            "token-command = ['echo', '$(touch ran); secret']",
            "and nothing else",
        ),
        ("token-command = ['cat', '/dev/zero']", "failed"),
        (
            "token-command = ['sh', '-c', 'echo secret; echo secret >&2; exit 3']",
            "exit status: 3",
        ),
        (
            "token-command = ['sleep', '600']\ntimeout-seconds = 1",
            "did not finish within 1 s",
        ),
    ] {
        subscribe(
            &server,
            &format!("{}user = 'qa'\n{source}", smtp.settings()),
            LEAD,
            "push",
        );
        send(&server).exits(2).says(cause).omits("secret");
    }
    assert_eq!(exported(&server, "delivery").len(), 7);
    assert!(smtp.commands().is_empty() && !server.path.join("corpus/ran").exists());
}

#[test]
fn a_login_has_a_user_and_one_secret() {
    let server = edition().bare_origin();
    for (login, mistake) in [
        ("token-file = 'a'", "server.toml:4:14: a login needs"),
        ("user = 'qa'", "server.toml:4:8: a login needs"),
        (
            "user = 'qa'\ntoken-command = []",
            "server.toml:5:17: name a program",
        ),
        (
            "user = 'qa'\ntoken-file = 'a'\npassword-file = 'b'",
            "set only one",
        ),
    ] {
        subscribe(
            &server,
            &format!("smtp = 'smtp://127.0.0.1'\n{login}"),
            LEAD,
            "push",
        );
        send(&server).exits(2).says(mistake);
    }
}
