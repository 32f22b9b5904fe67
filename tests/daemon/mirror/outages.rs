//! A mirror whose remote is dead, hangs or asks for a password.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;

use super::{FOLLOWING, Mirrored, one_error};
use crate::gate::installing::write_program;
use crate::support::daemon::{Daemon, eventually};
use crate::support::{BINARY, Run};

const TOKEN: &str = "t0ps3cret";

impl Mirrored {
    fn fetch_from(&self, url: &str) {
        self.mirror.git(&["remote", "set-url", "origin", url]);
    }

    #[track_caller]
    fn wait_for_notice(&self, words: &str) -> Run {
        let status = || Some(self.mirror.corpus(&["status"]).exits(0));
        eventually(words, || status().filter(|run| run.text().contains(words)))
    }
}

fn listen() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    (listener, address)
}

/// The address of a web server that gives this answer to each request.
fn answering(status: &'static str, body: String) -> String {
    let (listener, address) = listen();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let head = BufReader::new(&stream).lines().map_while(Result::ok);
            head.take_while(|line| !line.is_empty()).for_each(drop);
            let _ = write!(
                stream,
                "HTTP/1.1 {status}\r\nWWW-Authenticate: Basic realm=\"git\"\r\nContent-Type: text/plain\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
                body.len()
            );
        }
    });
    address
}

#[test]
fn a_dead_remote_is_shown_without_its_password_and_the_mirror_recovers() {
    let world = Mirrored::new();
    let talkative = answering("403 Forbidden", format!("The token {TOKEN} has expired"));
    world.fetch_from(&format!("http://ada:{TOKEN}@{talkative}/edition.git"));
    let daemon = Daemon::start(&world.mirror);
    world
        .wait_for_notice("The token *** has expired")
        .says("cannot fetch from origin since")
        .omits(TOKEN);
    world.fetch_from(&format!("http://{talkative}/edition.git?token=another"));
    world.wait_for_notice("edition.git?***").omits("another");
    world.mirror.git(&["remote", "remove", "origin"]);
    world.wait_for_notice("git remote add origin URL");

    let commit = world.write_as("ada", "a", "<oops/>");
    world
        .mirror
        .git(&["remote", "add", "origin", world.host.path.to_str().unwrap()]);
    world.push();
    assert_eq!(world.mails(), [one_error("ada", &commit)]);
    world.mirror.corpus(&["status"]).omits("cannot fetch");
    daemon
        .stop()
        .says("can fetch from origin again")
        .omits("another");
}

#[test]
fn a_remote_that_hangs_is_left_at_the_time_limit_and_at_sigterm() {
    let world = Mirrored::new();
    let (listener, address) = listen();
    world.fetch_from(&format!("http://{address}/edition.git"));
    // Reading ends only when git and its helper have ended.
    let wait_for_end = |mut stream: std::net::TcpStream| stream.read_to_end(&mut Vec::new());

    world
        .mirror
        .configure(&format!("{FOLLOWING}timeout-seconds = 3600"));
    let daemon = Daemon::start(&world.mirror);
    let (stream, _) = listener.accept().unwrap();
    assert!(crate::daemon::failing(&world.mirror).is_empty());
    daemon.stop().omits("WARN");
    wait_for_end(stream).unwrap();

    world
        .mirror
        .configure(&format!("{FOLLOWING}timeout-seconds = 1"));
    let _daemon = Daemon::start(&world.mirror);
    wait_for_end(listener.accept().unwrap().0).unwrap();
    world.wait_for_notice("did not finish within 1 s");
}

#[test]
fn nothing_prompts_but_a_credential_helper_is_asked() {
    let world = Mirrored::new();
    let mirror = &world.mirror;
    let programs = mirror.sibling("programs");
    let path = |name: &str| programs.path.join(name).to_str().unwrap().to_owned();
    for (name, text) in [
        ("askpass", format!("touch {}", path("prompted"))),
        (
            "helper",
            format!("echo \"$GCM_INTERACTIVE\" > {}", path("helped")),
        ),
        // As ssh does, it asks on the terminal if there is one.
        (
            "ssh",
            format!(
                "(: > /dev/tty) && touch {}; echo No way in >&2; exit 1",
                path("prompted")
            ),
        ),
    ] {
        write_program(&programs, name, &format!("#!/bin/sh\n{text}\n"));
    }
    mirror.git(&["config", "core.askPass", &path("askpass")]);
    mirror.git(&["config", "credential.helper", &path("helper")]);
    mirror.git(&["config", "core.sshCommand", &path("ssh")]);
    world.fetch_from(&format!(
        "http://{}/edition.git",
        answering("401 Unauthorized", String::new())
    ));

    let mut in_terminal = mirror.command("script");
    in_terminal.args(["-qc", &format!("exec '{BINARY}' daemon"), "/dev/null"]);
    in_terminal.envs(["GIT_ASKPASS", "SSH_ASKPASS"].map(|name| (name, path("askpass"))));
    let _daemon = Daemon::spawn(mirror, in_terminal.stdin(std::process::Stdio::piped()));
    world.wait_for_notice("cannot fetch from origin");
    assert_eq!(programs.read("helped"), "never\n");
    world.fetch_from("ssh://127.0.0.1/edition.git");
    world.wait_for_notice("No way in");
    assert!(!programs.path.join("prompted").exists());
}
