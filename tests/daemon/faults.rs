//! Whatever fails, the gate gives the right verdict, and the daemon recovers or says what to do.

use std::fs::{self, OpenOptions};
use std::os::unix::fs::FileExt;
use std::process::Command;

use super::{
    daemon_in_mid_scan, failing, gate_is_right, larger_edition, right_status, slow_edition,
};
use crate::mail::{LEAD, TO_FOLDER, exported, letters, subscribe, wait_until_reported};
use crate::support::daemon::{Daemon, eventually};
use crate::support::edition::{edition, poem};
use crate::support::{Folder, Run};

#[test]
fn a_cache_that_is_cut_short_or_has_a_zeroed_block_costs_only_time() {
    let clone = larger_edition(60, "<oops/>");
    let server = clone.gated_origin();
    Daemon::start(&server).stop();
    let path = server.path.join("corpus/cache/db");
    let used = fs::read(&path)
        .unwrap()
        .iter()
        .rposition(|byte| *byte != 0)
        .unwrap() as u64;
    let intact = server.sibling("intact");
    intact.copy_in(&server.path.join("corpus/cache"), ".");
    for (is_cut, offset) in [
        (true, 10),
        (true, used / 2),
        (false, 0),
        (false, used / 3),
        (false, used - 4096),
    ] {
        let damage = || {
            fs::remove_dir_all(server.path.join("corpus/cache")).unwrap();
            server.copy_in(&intact.path, "corpus/cache");
            let file = OpenOptions::new().write(true).open(&path).unwrap();
            if is_cut {
                file.set_len(offset).unwrap()
            } else {
                file.write_all_at(&[0; 4096], offset).unwrap()
            }
        };
        damage();
        gate_is_right(&clone);
        damage();
        let daemon = Daemon::start(&server);
        assert_eq!(failing(&server).len(), 60);
        daemon.stop();
        Daemon::start(&server).stop().says("checked 0 of 63");
    }
}

#[test]
fn a_cache_that_has_grown_far_beyond_its_results_is_rebuilt() {
    let server = edition().bare_origin();
    let folder = server.path.join("corpus/cache");
    let cache = sled::open(&folder).unwrap();
    cache.insert("waste", vec![1; 20 << 20]).unwrap();
    cache.flush().unwrap();
    drop(cache);
    let daemon = Daemon::start(&server);
    eventually("the waste to go", || {
        (fs::read_dir(folder.join("blobs")).ok()?.count() == 0).then_some(())
    });
    daemon.stop();
    Daemon::start(&server).stop().says("checked 0 of 3");
}

#[test]
fn a_cache_or_state_folder_deleted_under_the_daemon_is_made_again() {
    let clone = edition();
    let server = clone.gated_origin();
    let daemon = Daemon::start(&server);
    for (round, folder) in ["corpus", "corpus/cache"].into_iter().enumerate() {
        fs::rename(
            server.path.join(folder),
            server.path.join(format!("../deleted{round}")),
        )
        .unwrap();
        gate_is_right(&clone);
        assert!(failing(&server).is_empty());
    }
    daemon.stop();
    Daemon::start(&server).stop().says("checked 0 of 3");
}

#[test]
fn state_from_a_newer_version_is_left_as_it_is() {
    let clone = edition();
    let server = clone.gated_origin();
    subscribe(&server, TO_FOLDER, LEAD, "push");
    let (ledger, record) = (r#"{"version":2,"queue":[]}"#, "{\"version\":2}\n");
    server
        .write("corpus/mail.json", ledger)
        .write("corpus/journal.jsonl", record);
    let cache = sled::open(server.path.join("corpus/cache")).unwrap();
    cache.insert("format", &2_u32.to_be_bytes()).unwrap();
    cache.flush().unwrap();
    drop(cache);

    gate_is_right(&clone);
    let daemon = Daemon::start(&server);
    gate_is_right(&clone);
    assert!(failing(&server).is_empty());
    daemon.wait_for("has format 2, from a newer corpus; upgrade corpus, or delete that folder");
    server
        .corpus(&["status"])
        .exits(0)
        .says("mail.json has format 2");
    server
        .corpus(&["state", "export"])
        .exits(2)
        .says("upgrade corpus");
    daemon.stop();
    assert_eq!(server.read("corpus/mail.json"), ledger);
    assert!(server.read("corpus/journal.jsonl").starts_with(record));
}

#[test]
fn a_stale_socket_is_passed_over_and_replaced() {
    let clone = edition();
    let server = clone.gated_origin();
    drop(Daemon::start(&server));
    assert!(server.path.join("corpus/daemon.sock").exists());
    gate_is_right(&clone);
    assert_eq!(right_status(&server)["source"], "direct");
    let _daemon = Daemon::start(&server);
    assert!(failing(&server).is_empty());
}

#[test]
fn a_hanging_daemon_is_done_without() {
    let clone = edition();
    let server = clone.gated_origin();
    let daemon = Daemon::start(&server);
    daemon.signal("STOP");
    gate_is_right(&clone);
    assert_eq!(right_status(&server)["source"], "direct");
    server
        .corpus(&["daemon"])
        .exits(2)
        .says(&format!("pid {}", daemon.pid()));
    daemon.signal("CONT");
    assert!(failing(&server).is_empty());
}

#[test]
fn a_force_push_and_gc_during_a_scan_leave_no_false_finding() {
    let clone = slow_edition();
    let server = clone.sibling("server.git");
    // Loose objects vanish at once, whereas an open pack stays readable.
    server.git(&["init", "-q", "--bare", "-b", "main"]);
    server.git(&["config", "fetch.unpackLimit", "100000"]);
    server.corpus(&["hooks", "install"]).exits(0);
    clone.git(&["remote", "add", "origin", server.path.to_str().unwrap()]);
    let fetch = || server.git(&["fetch", "-q", clone.path.to_str().unwrap(), "+main:main"]);
    fetch();
    let daemon = daemon_in_mid_scan(&server);
    daemon.signal("STOP");
    let removed = clone.git(&["rev-parse", "HEAD"]);
    clone.git(&["reset", "-q", "--hard", "HEAD~2"]);
    fetch();
    server.git(&["gc", "-q", "--prune=now"]);
    assert_ne!(
        Run::of(server.command("git").args(["cat-file", "-e", &removed])).code,
        0
    );
    daemon.signal("CONT");

    gate_is_right(&clone);
    assert!(failing(&server).is_empty());
    daemon.stop().omits(&removed);
}

#[test]
fn force_pushes_and_gc_beside_questions_give_right_answers() {
    let clone = larger_edition(30, "");
    let server = clone.gated_origin();
    let _daemon = Daemon::start(&server);
    for round in 0..5 {
        clone.write(
            "poems/p1.xml",
            poem("p1", &["created"], &format!("<l>{round}</l>")),
        );
        clone
            .edit("schema/poem.rnc", "start", "\nstart")
            .git(&["commit", "-qa", "--amend", "-m", "Again"]);
        clone.push_as("editor", &["--force", "HEAD"]).exits(0);
        std::thread::scope(|scope| {
            scope.spawn(|| server.git(&["gc", "-q", "--prune=now"]));
            assert!(failing(&server).is_empty());
        });
    }
}

/// Runs the calling test again where it may mount, whoever the user is. Tells whether this is that run.
pub fn is_in_own_namespace() -> bool {
    const MARK: &str = "CORPUS_TEST_IN_NAMESPACE";
    if std::env::var_os(MARK).is_some() {
        return true;
    }
    let test = std::thread::current().name().unwrap().to_owned();
    let mut command = Command::new("unshare");
    command
        .arg("-rm")
        .arg(std::env::current_exe().unwrap())
        .args(["--ignored", "--exact", &test])
        .env(MARK, "1");
    Run::of(&mut command).exits(0).says("1 passed");
    false
}

/// The state folder on a small file system of its own.
struct SmallDisk<'a>(&'a Folder);

impl<'a> SmallDisk<'a> {
    fn mount(server: &'a Folder) -> Self {
        fs::create_dir_all(server.path.join("corpus")).unwrap();
        Run::of(
            server
                .command("mount")
                .args(["-t", "tmpfs", "-o", "size=4m", "tmpfs", "corpus"]),
        )
        .exits(0);
        Self(server)
    }

    fn fill(&self) {
        let error = fs::write(self.0.path.join("corpus/.ballast"), vec![1; 5 << 20]).unwrap_err();
        assert_eq!(error.kind(), std::io::ErrorKind::StorageFull);
    }

    fn remount(&self, mode: &str) {
        Run::of(
            self.0
                .command("mount")
                .args(["-o", &format!("remount,bind,{mode}"), "corpus"]),
        )
        .exits(0);
    }
}

impl Drop for SmallDisk<'_> {
    fn drop(&mut self) {
        Run::of(self.0.command("umount").args(["-l", "corpus"]));
    }
}

#[test]
#[ignore = "needs user namespaces"]
fn a_full_disk_delays_reports_and_changes_no_verdict() {
    if !is_in_own_namespace() {
        return;
    }
    let clone = edition();
    let server = clone.gated_origin();
    let disk = SmallDisk::mount(&server);
    subscribe(&server, TO_FOLDER, LEAD, "push");
    let daemon = Daemon::start(&server);
    disk.fill();
    gate_is_right(&clone);
    assert!(failing(&server).is_empty());
    daemon.wait_for("could not be created");
    server.corpus(&["status"]).exits(0).says("No space left");
    daemon.stop();

    let _ = fs::remove_dir_all(server.path.join("corpus/cache"));
    disk.fill();
    gate_is_right(&clone);
    let daemon = Daemon::start(&server);
    daemon.wait_for("the results are not affected");
    assert!(failing(&server).is_empty() && letters(&server).is_empty());
    server.remove("corpus/.ballast");
    gate_is_right(&clone);
    wait_until_reported(&server);
    assert!(!letters(&server).is_empty() && exported(&server, "push").len() >= 2);
    eventually("the notices to go", || {
        (!server.corpus(&["status"]).text().contains("No space left")).then_some(())
    });
    daemon.stop();
    Daemon::start(&server).stop().says("checked 0 of 3");
}

#[test]
#[ignore = "needs user namespaces"]
fn a_read_only_state_folder_is_named_and_changes_no_verdict() {
    if !is_in_own_namespace() {
        return;
    }
    let clone = edition();
    let server = clone.gated_origin();
    let disk = SmallDisk::mount(&server);
    Daemon::start(&server).stop();
    disk.remount("ro");
    gate_is_right(&clone);
    clone
        .commit_and_push()
        .exits(0)
        .says("could not be recorded in the journal");
    right_status(&server);
    server
        .corpus(&["daemon"])
        .exits(2)
        .says("corpus cannot be written")
        .says("needs write access");
    disk.remount("rw");
    let _daemon = Daemon::start(&server);
    assert!(failing(&server).is_empty());
}
