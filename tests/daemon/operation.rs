//! Starting, stopping, several repositories and changed settings.

use std::fs;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use super::{daemon_in_mid_scan, failing, slow_edition, status};
use crate::support::daemon::{Daemon, eventually};
use crate::support::edition::{CONFIG, edition, poem};

/// The status code of a request for the dashboard's first page.
fn http_code(address: &str, token: &str) -> Option<String> {
    let mut stream = TcpStream::connect(address).ok()?;
    write!(stream, "GET / HTTP/1.1\r\nHost: {address}\r\nAuthorization: Bearer {token}\r\nConnection: close\r\n\r\n").ok()?;
    let mut response = String::new();
    stream.read_to_string(&mut response).ok()?;
    response.split(' ').nth(1).map(str::to_owned)
}

#[test]
fn a_second_daemon_says_who_holds_the_repository() {
    let server = edition().bare_origin();
    let first = Daemon::start(&server);
    let host = fs::read_to_string("/proc/sys/kernel/hostname").unwrap();
    server.corpus(&["daemon"]).exits(2).says(&format!(
        "pid {} on {}, since 20",
        first.pid(),
        host.trim()
    ));
    assert!(failing(&server).is_empty());
}

#[test]
fn a_signal_ends_it_cleanly_even_in_a_long_scan() {
    let server = slow_edition().bare_origin();
    for signal in ["TERM", "INT"] {
        let daemon = daemon_in_mid_scan(&server);
        daemon.signal(signal);
        daemon.ended().exits(0).says("stopped").omits("checked");
        assert!(!server.path.join("corpus/daemon.sock").exists());
    }
}

#[test]
fn one_repository_s_failure_leaves_the_others_served() {
    let clone = edition();
    let server = clone.bare_origin();
    let daemon = Daemon::start_with(&clone, &[".", "poems", "../server.git", "../later.git"]);
    daemon.wait_for("later is not served");
    clone.write("poems/p1.xml", poem("p1", &["created"], "<oops/>"));
    assert_eq!((failing(&clone).len(), failing(&server).len()), (1, 0));

    let later = clone.path.with_file_name("later.git");
    fs::rename(&server.path, &later).unwrap();
    daemon.wait_for("server is not served");
    assert_eq!(failing(&clone).len(), 1);
    assert!(failing(&clone.sibling("later.git")).is_empty());
    assert!(!server.path.exists());
    daemon.stop().omits("already running");
    clone
        .corpus(&["daemon", "../absent"])
        .exits(2)
        .says("absent");
}

#[test]
fn broken_rules_leave_the_last_good_ones_in_force() {
    let clone = edition();
    let _daemon = Daemon::start(&clone);
    clone
        .write("corpus.toml", CONFIG.replace("files", "fils"))
        .write("poems/p1.xml", poem("p1", &["created"], "<oops/>"));
    clone
        .corpus(&["status", "--failing"])
        .exits(0)
        .says("poems/p1.xml")
        .says("corpus.toml:5:1")
        .says("last good rules");
    clone.write("corpus.toml", CONFIG.replace("**/*", "p2"));
    assert!(failing(&clone).is_empty());
    clone.corpus(&["status"]).omits("last good");
}

#[test]
fn rules_that_are_broken_from_the_start_are_waited_out() {
    let clone = edition();
    clone.write("corpus.toml", "oops");
    let daemon = Daemon::start(&clone);
    daemon.wait_for("cannot be checked: corpus.toml:1");
    clone.corpus(&["status"]).exits(2).says("corpus.toml:1");
    clone.write("corpus.toml", CONFIG);
    assert!(failing(&clone).is_empty());
}

#[test]
fn changed_limits_are_picked_up_and_broken_ones_are_not() {
    let server = edition().bare_origin();
    let daemon = Daemon::start(&server);
    server.configure("[limits]\nelement-depth = 4\n");
    assert_eq!(failing(&server).len(), 3);
    let strict = status(&server);
    server.configure("[limits]\nelement-dept = 400\n");
    assert!(
        daemon
            .wait_for("server.toml:2:1")
            .contains("last good settings")
    );
    assert_eq!(status(&server)["documents"], strict["documents"]);
    server.configure("");
    assert!(failing(&server).is_empty());
}

#[test]
fn the_dashboard_follows_its_settings() {
    let server = edition().bare_origin();
    let daemon = Daemon::start(&server);
    let occupant = TcpListener::bind("127.0.0.1:0").unwrap();
    server.configure(&format!(
        "[http]\nlisten = '{}'\n",
        occupant.local_addr().unwrap()
    ));
    daemon.wait_for("the dashboard cannot listen");
    server
        .corpus(&["status"])
        .exits(0)
        .says("the dashboard cannot listen");

    server
        .write("corpus/token", "first\n")
        .configure("[http]\nlisten = 'localhost:0'\ntoken-file = 'token'\n");
    let address = daemon.address();
    assert_eq!(
        [http_code(&address, "first"), http_code(&address, "second")].map(Option::unwrap),
        ["200", "401"]
    );
    server.write("corpus/token", "second\n");
    eventually("a second listener", || {
        (daemon.log().matches("listening on").count() == 2).then_some(())
    });
    let address = daemon.address();
    assert_eq!(
        [http_code(&address, "first"), http_code(&address, "second")].map(Option::unwrap),
        ["401", "200"]
    );

    server.configure("[http]\nlisten = '0.0.0.0:0'\n");
    daemon.wait_for("needs a `token-file`");
    assert_eq!(http_code(&address, "second").unwrap(), "200");
}
