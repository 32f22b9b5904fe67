//! The daemon, with a named pipe and the file events of Windows.

use super::*;
use crate::support::daemon::{Daemon, eventually};

fn start(clone: &Folder) -> Daemon {
    let daemon = Daemon::spawn(clone, clone.windows_corpus().arg("daemon"));
    daemon.wait_for("watching ");
    daemon
}

fn status(clone: &Folder) -> Value {
    clone
        .on_windows(&["status", "--format", "json"])
        .exits(0)
        .json()
}

#[test]
#[ignore = "needs Wine"]
fn it_sees_an_edit_answers_status_and_stops_at_ctrl_c() {
    let origin = origin();
    let clone = windows_clone(&origin);
    clone.configure("[http]\nlisten = \"127.0.0.1:0\"\n");
    let daemon = start(&clone);
    let agrees_with_linux = || {
        let (windows, linux) = (
            status(&clone),
            origin.corpus(&["status", "--format", "json"]).json(),
        );
        assert_eq!(windows["source"], "daemon");
        assert_eq!(windows["documents"], linux["documents"]);
    };
    agrees_with_linux();
    // No command asks here, so only a file event can make the daemon look.
    for (path, failing) in [("poems/p001.xml", 2), ("poems/p005.xml", 3)] {
        for folder in [&origin, &clone] {
            folder.edit(path, "<l ", "<l wrong='' ");
        }
        daemon.wait_for(&format!("; {failing} failing"));
        agrees_with_linux();
    }
    let url = format!("http://{}", daemon.address());
    let remote = clone.on_windows(&[
        "status",
        "--server",
        &url,
        "--format",
        "paths",
        "--failing",
        r"poems\p00*",
    ]);
    assert_eq!(remote.exits(0).stdout, "poems/p001.xml\npoems/p005.xml\n");

    let holder = "another daemon is already running";
    clone
        .on_windows(&["daemon"])
        .exits(2)
        .says(holder)
        .says("pid ");
    daemon.signal("INT");
    daemon
        .ended()
        .exits(0)
        .says("stopped")
        .omits("polling")
        .omits("WARN");
    assert_eq!(status(&clone)["source"], "direct");
    assert!(!clone.path.join(".git/corpus/daemon.sock").exists());
}

#[test]
#[ignore = "needs Wine"]
fn after_a_crash_commands_work_alone_and_a_new_daemon_starts() {
    let clone = windows_clone(&origin());
    drop(start(&clone));
    assert!(clone.path.join(".git/corpus/daemon.sock").exists());
    eventually("the daemon to be gone", || {
        (status(&clone)["source"] == "direct").then_some(())
    });
    let daemon = start(&clone);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(status(&clone)["source"], "daemon"));
        }
    });
    daemon.signal("STOP");
    assert_eq!(status(&clone)["source"], "direct");
}
