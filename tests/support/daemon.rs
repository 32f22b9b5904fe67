//! A running `corpus daemon`, and waiting for what it does.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use super::{BINARY, Folder, Run};

/// Far more than anything takes, even on a loaded machine.
const PATIENCE: Duration = Duration::from_secs(120);

/// Asks `probe` until it gives something, or gives up.
fn poll<T>(mut probe: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        if let Some(found) = probe() {
            return Some(found);
        }
        std::thread::sleep(
            (start.elapsed() / 10).clamp(Duration::from_millis(5), Duration::from_millis(200)),
        );
    }
    None
}

/// Asks `probe` until it gives something.
#[track_caller]
pub fn eventually<T>(what: &str, probe: impl FnMut() -> Option<T>) -> T {
    poll(probe).unwrap_or_else(|| panic!("waited in vain for {what}"))
}

/// It is killed when this is dropped.
pub struct Daemon {
    process: Child,
    log: PathBuf,
    /// Keeps the scratch world in being.
    folder: Folder,
}

impl Daemon {
    /// Starts a daemon on `folder`, and waits for its first scan.
    #[track_caller]
    pub fn start(folder: &Folder) -> Self {
        Self::start_with(folder, &[])
    }

    /// The same with arguments for `corpus daemon`.
    #[track_caller]
    pub fn start_with(folder: &Folder, arguments: &[&str]) -> Self {
        let daemon = Self::spawn(folder, folder.command(BINARY).arg("daemon").args(arguments));
        daemon.wait_for("watching ");
        daemon
    }

    /// Starts a command that is or becomes a daemon, and does not wait.
    pub fn spawn(folder: &Folder, command: &mut Command) -> Self {
        let (file, log): (File, _) = tempfile::NamedTempFile::new_in(folder.sibling("logs").path)
            .unwrap()
            .keep()
            .unwrap();
        let process = command
            .stdout(file.try_clone().unwrap())
            .stderr(file)
            .spawn()
            .unwrap();
        Self {
            process,
            log,
            folder: folder.clone(),
        }
    }

    pub fn pid(&self) -> u32 {
        self.process.id()
    }

    /// All that it has logged.
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).unwrap()).into_owned()
    }

    /// Waits for a line with `words` in the log, and gives what follows them in the latest one.
    #[track_caller]
    pub fn wait_for(&self, words: &str) -> String {
        let find = || {
            Some(
                self.log()
                    .rsplit_once(words)?
                    .1
                    .split_once('\n')?
                    .0
                    .to_owned(),
            )
        };
        poll(find).unwrap_or_else(|| panic!("no {words:?} in the daemon's log"))
    }

    /// The dashboard's `host:port`.
    #[track_caller]
    pub fn address(&self) -> String {
        self.wait_for("listening on http://")
    }

    /// Sends a signal such as `STOP`.
    pub fn signal(&self, name: &str) {
        Run::of(
            self.folder
                .command("sh")
                .args(["-c", &format!("kill -s {name} {}", self.pid())]),
        )
        .exits(0);
    }

    /// Waits for it to end, and gives its exit code and log.
    #[track_caller]
    pub fn ended(mut self) -> Run {
        let status = eventually("the daemon to end", || self.process.try_wait().unwrap());
        Run {
            code: status.code().unwrap_or(-1),
            stdout: String::new(),
            stderr: self.log(),
        }
    }

    /// Sends SIGTERM, at which it must end cleanly.
    #[track_caller]
    pub fn stop(self) -> Run {
        // Wine turns only SIGINT into an event that a program can catch.
        self.signal(if super::wine::runs_all_tests() {
            "INT"
        } else {
            "TERM"
        });
        self.ended().exits(0).omits("panicked")
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
        if std::thread::panicking() {
            eprintln!("The daemon's log:\n{}", self.log());
        }
    }
}

impl Folder {
    /// Replaces `server.toml` of a repository in one step, so that no daemon sees half of it.
    pub fn configure(&self, text: &str) {
        let is_clone = self.path.join(".git").is_dir();
        let folder = if is_clone { ".git/corpus" } else { "corpus" };
        self.write(&format!("{folder}/.draft"), text);
        let folder = self.path.join(folder);
        fs::rename(folder.join(".draft"), folder.join("server.toml")).unwrap();
    }
}
