//! Runs the `git` program, for what libgit2 cannot do here: above all, fetching.
//!
//! Nobody is there to answer, so git never prompts and has a time limit. The user's credential
//! helpers, ssh keys and `http.extraHeader` still work. Errors show no credentials.

use std::ffi::OsStr;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use corpus_platform::children;

const DEFAULT_LIMIT: Duration = Duration::from_secs(600);
const POLL: Duration = Duration::from_millis(10);
/// Once git has closed its output, it is about to end.
const ENDING_POLL: Duration = Duration::from_millis(1);
/// How long git gets to remove its lock files, and its last words get to arrive.
const GRACE: Duration = Duration::from_secs(1);
const MOST_LINES: usize = 12;
const LONGEST_LINE: usize = 300;
const HIDDEN: &str = "***";

const NO_PROMPTS: [(&str, &str); 5] = [
    ("GIT_TERMINAL_PROMPT", "0"),
    // An empty value also switches off `core.askPass` and `SSH_ASKPASS`.
    ("GIT_ASKPASS", ""),
    ("SSH_ASKPASS_REQUIRE", "never"),
    ("GCM_INTERACTIVE", "never"),
    ("LC_ALL", "C"),
];
/// Beginnings of the names of variables that open dialogs, print headers, or name another repository.
const UNWANTED_VARIABLES: [&str; 9] = [
    "DISPLAY",
    "WAYLAND_DISPLAY",
    "SSH_ASKPASS",
    "GIT_TRACE",
    "GIT_CURL_VERBOSE",
    "GIT_DIR",
    "GIT_COMMON_DIR",
    "GIT_WORK_TREE",
    "GIT_INDEX_FILE",
];

/// Why a run of `git` gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GitProgramError {
    /// Usually, git is not installed.
    #[error("cannot run the program `git`: {0}")]
    CannotRun(io::Error),
    /// It ended with an error.
    #[error("{message}")]
    Failed {
        /// Its exit code, unless a signal ended it.
        code: Option<i32>,
        /// What it said, on one line and without credentials.
        message: String,
    },
    /// It was ended at the time limit.
    #[error("git did not finish within {} s", .0.as_secs())]
    TimedOut(Duration),
    /// It was ended by the flag of [`GitProgram::stopping_on`].
    #[error("git was stopped")]
    Stopped,
}

/// One run of `git`.
pub struct GitProgram {
    command: Command,
    input: Vec<u8>,
    limit: Duration,
    stop: Arc<AtomicBool>,
    secrets: Vec<String>,
}

impl GitProgram {
    /// `git` with `arguments`, started in `folder`.
    pub fn new(folder: &Path, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        let mut command = Command::new("git");
        for (name, _) in std::env::vars_os() {
            let text = name.to_string_lossy();
            if UNWANTED_VARIABLES.iter().any(|it| text.starts_with(it)) {
                command.env_remove(&name);
            }
        }
        command
            .current_dir(folder)
            .envs(NO_PROMPTS)
            .args(["-c", "credential.interactive=false"])
            .args(arguments);
        Self {
            command,
            input: Vec::new(),
            limit: DEFAULT_LIMIT,
            stop: Arc::default(),
            secrets: Vec::new(),
        }
    }

    /// Gives it this standard input.
    pub fn input(mut self, input: impl Into<Vec<u8>>) -> Self {
        self.input = input.into();
        self
    }

    /// Ends it after this time, and not after ten minutes.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.limit = limit;
        self
    }

    /// Ends it as soon as `stop` is set.
    pub fn stopping_on(mut self, stop: Arc<AtomicBool>) -> Self {
        self.stop = stop;
        self
    }

    /// Hides the password or token in `url` wherever it appears, since a server may repeat it.
    pub fn hiding_secret_of(mut self, url: &str) -> Self {
        let address = url.split_once("://").map_or("", |(_, rest)| rest);
        if let Some((login, _)) = address.rsplit_once('@') {
            // A token may stand in either place. A short user name is no token.
            let (user, password) = login.split_once(':').unwrap_or((login, ""));
            let secrets = [(password, 4), (user, 16)].into_iter();
            let secrets = secrets.filter(|(secret, shortest)| secret.len() >= *shortest);
            self.secrets
                .extend(secrets.map(|(secret, _)| secret.to_owned()));
        }
        self
    }

    /// Lets it read the settings of the user who has this home folder, and not this user's.
    pub(super) fn with_home(mut self, home: &Path) -> Self {
        self.command.env("HOME", home);
        for name in ["XDG_CONFIG_HOME", "GIT_CONFIG_GLOBAL", "GIT_CONFIG_COUNT"] {
            self.command.env_remove(name);
        }
        self
    }

    /// As [`GitProgram::run`], for an answer of one line.
    pub fn line(self) -> Result<String, GitProgramError> {
        let output = self.run()?;
        let line = output.strip_suffix(b"\n").unwrap_or(&output);
        Ok(String::from_utf8_lossy(line).into_owned())
    }

    /// Waits for it to end, and returns its standard output.
    pub fn run(mut self) -> Result<Vec<u8>, GitProgramError> {
        children::detach(&mut self.command);
        let piped = self.command.stdin(Stdio::piped());
        let piped = piped.stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.spawn().map_err(GitProgramError::CannotRun)?;
        let started = Instant::now();
        let (stdin, input) = (child.stdin.take(), std::mem::take(&mut self.input));
        // If git does not read all of it, its exit code tells why.
        thread::spawn(move || stdin.map(|mut stdin| stdin.write_all(&input)));
        let (stdout, stderr) = (chunks(child.stdout.take()), chunks(child.stderr.take()));

        let finished = self.wait(&mut child, &stdout, started);
        let (status, output) = finished.inspect_err(|_| end(&mut child))?;
        if status.success() {
            return Ok(output);
        }
        // A shared ssh connection may keep this pipe open long after git has ended.
        let last_moment = Instant::now() + GRACE;
        let next = || {
            stderr
                .recv_timeout(last_moment.checked_duration_since(Instant::now())?)
                .ok()
        };
        let said: Vec<u8> = std::iter::from_fn(next).flatten().collect();
        Err(GitProgramError::Failed {
            code: status.code(),
            message: self.message(&String::from_utf8_lossy(&said), status),
        })
    }

    fn wait(
        &self,
        child: &mut Child,
        stdout: &Receiver<Vec<u8>>,
        started: Instant,
    ) -> Result<(ExitStatus, Vec<u8>), GitProgramError> {
        let mut output = Vec::new();
        loop {
            match stdout.recv_timeout(POLL) {
                Ok(chunk) => output.extend(chunk),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    match child.try_wait().map_err(GitProgramError::CannotRun)? {
                        Some(status) => return Ok((status, output)),
                        None => thread::sleep(ENDING_POLL),
                    }
                }
            }
            if self.stop.load(Ordering::Relaxed) {
                return Err(GitProgramError::Stopped);
            }
            if started.elapsed() > self.limit {
                return Err(GitProgramError::TimedOut(self.limit));
            }
        }
    }

    fn message(&self, said: &str, status: ExitStatus) -> String {
        let mut said = hide_credentials(said);
        for secret in &self.secrets {
            said = said.replace(secret, HIDDEN);
        }
        let lines = said.split(['\n', '\r']).map(str::trim);
        let lines: Vec<String> = (lines.filter(|line| !line.is_empty()))
            .map(|line| line.chars().take(LONGEST_LINE).collect())
            .collect();
        if lines.is_empty() {
            return format!("git ended with {status}");
        }
        let last = &lines[lines.len().saturating_sub(MOST_LINES)..];
        last.join(" ").replace(char::is_control, " ")
    }
}

fn chunks(pipe: Option<impl Read + Send + 'static>) -> Receiver<Vec<u8>> {
    let (sender, receiver) = mpsc::channel();
    if let Some(mut pipe) = pipe {
        thread::spawn(move || {
            let mut buffer = [0; 8192];
            loop {
                match pipe.read(&mut buffer) {
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Ok(length @ 1..) if sender.send(buffer[..length].to_vec()).is_ok() => {}
                    _ => return,
                }
            }
        });
    }
    receiver
}

fn end(child: &mut Child) {
    children::ask_to_end(child);
    let asked = Instant::now();
    while asked.elapsed() < GRACE && matches!(child.try_wait(), Ok(None)) {
        thread::sleep(POLL);
    }
    children::end(child);
    let _ = child.wait();
}

/// `text` without the login and the query of any address in it.
pub fn hide_credentials(text: &str) -> String {
    let words = text.split_inclusive('\n').flat_map(|line| {
        let line = hide_login(line);
        let words = line.split_inclusive(|it: char| it.is_whitespace() || it == '\'');
        words.map(hide_in_word).collect::<Vec<_>>()
    });
    words.collect()
}

/// A password may hold any character, so all is hidden up to the last `@` of the line.
fn hide_login(line: &str) -> String {
    let parts = line.split_once("://");
    match parts.and_then(|(start, rest)| Some((start, rest.rsplit_once('@')?.1))) {
        Some((start, host)) => format!("{start}://{HIDDEN}@{host}"),
        None => line.to_owned(),
    }
}

fn hide_in_word(word: &str) -> String {
    let text = word.trim_end_matches(|it: char| it.is_whitespace() || it == '\'');
    let ending = &word[text.len()..];
    if text.contains("://") {
        return match text.split_once('?') {
            Some((address, _)) => format!("{address}?{HIDDEN}{ending}"),
            None => word.to_owned(),
        };
    }
    // Git takes the rest of a password with an `@` in it for a part of the host's name.
    match text.rsplit_once('@') {
        Some((login, host)) if !["", "git"].contains(&login) => format!("{HIDDEN}@{host}{ending}"),
        _ => word.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logins_and_queries_are_hidden() {
        for (said, shown) in [
            (
                "'https://a:secret@host/r': 403",
                "'https://***@host/r': 403",
            ),
            ("for 'https://token@host': no", "for 'https://***@host': no"),
            ("'http://a:s/e c'@t@host/r'", "'http://***@host/r'"),
            ("'http://host/r?token=t/': 404", "'http://host/r?***': 404"),
            ("resolve host: cret@host\nx", "resolve host: ***@host\nx"),
            ("git@host: denied", "git@host: denied"),
            ("'https://host/r' not found", "'https://host/r' not found"),
        ] {
            assert_eq!(hide_credentials(said), shown);
        }
    }

    #[test]
    fn input_goes_in_and_output_or_the_complaint_comes_out() {
        let git = |arguments: &[&str]| GitProgram::new(Path::new("."), arguments);
        let output = git(&["stripspace"]).input("a  \n\n\n").run();
        assert_eq!(output.unwrap(), b"a\n");
        let failed = git(&["no-such-hunter2"]).hiding_secret_of("https://a:hunter2@host/r");
        let message = failed.run().unwrap_err().to_string();
        assert!(message.contains("'no-such-***' is not a git"), "{message}");
    }
}
