//! The demo's daemon, which does not outlive it.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context as _, bail};

use super::stage::{SERVER, Stage};

/// Far more than anything takes, even on a loaded machine.
const PATIENCE: Duration = Duration::from_secs(120);
const PATIENCE_AT_END: Duration = Duration::from_secs(10);
const INTERVAL: Duration = Duration::from_millis(20);

pub struct Daemon {
    process: Child,
    log: PathBuf,
}

impl Daemon {
    /// Starts it, and waits for its first scan.
    pub fn start(stage: &Stage) -> anyhow::Result<Self> {
        stage.prompt(SERVER, "corpus daemon &")?;
        let log = stage.path("daemon.log");
        let file = File::create(&log)?;
        let mut command = stage.command(SERVER, &["corpus", "daemon", "--until-input-ends"]);
        command
            .env("NO_COLOR", "1")
            .stdin(Stdio::piped())
            .stdout(file.try_clone()?)
            .stderr(file);
        let mut daemon = Self {
            process: command.spawn().context("cannot start the daemon")?,
            log,
        };
        daemon.wait_for("watching ")?;
        stage.say(daemon.log().trim_end())?;
        Ok(daemon)
    }

    fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap_or_default()
    }

    /// Waits for a line with `words` in the log, and gives the rest of that line.
    pub fn wait_for(&mut self, words: &str) -> anyhow::Result<String> {
        self.wait_until(|log| Some(log.split_once(words)?.1.split_once('\n')?.0.to_owned()))
    }

    /// Gives `probe` the log until it finds something.
    pub fn wait_until<T>(&mut self, probe: impl Fn(&str) -> Option<T>) -> anyhow::Result<T> {
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            if let Some(found) = probe(&self.log()) {
                return Ok(found);
            }
            self.ensure_running()?;
            sleep(INTERVAL);
        }
        bail!(
            "the daemon did not reach the expected state; its log is:\n{}",
            self.log()
        )
    }

    pub fn ensure_running(&mut self) -> anyhow::Result<()> {
        match self.process.try_wait()? {
            Some(status) => bail!(
                "the daemon has stopped ({status}); its log is:\n{}",
                self.log()
            ),
            None => Ok(()),
        }
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        drop(self.process.stdin.take());
        let start = Instant::now();
        while start.elapsed() < PATIENCE_AT_END && self.ensure_running().is_ok() {
            sleep(INTERVAL);
        }
        // These fail only if it has ended already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
