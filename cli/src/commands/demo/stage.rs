//! The scratch folder of the demo, and the commands that are run and shown in it.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context as _, ensure};
use corpus_platform::process::shell_word;
use corpus_report::text::{FAINT, STRONG};
use tempfile::TempDir;

use crate::terminal;

/// The folder of the bare repository.
pub const SERVER: &str = "edition.git";
/// The folder of the clone.
pub const CLONE: &str = "edition";

/// The folder is removed when this is dropped.
pub struct Stage {
    folder: TempDir,
    program: PathBuf,
}

/// How a command ended.
pub struct Outcome {
    line: String,
    /// Both streams, in the order in which they were written.
    pub text: String,
    pub is_success: bool,
}

impl Outcome {
    pub fn succeeded(&self) -> anyhow::Result<()> {
        ensure!(
            self.is_success,
            "`{}` failed:\n{}",
            self.line,
            self.text.trim_end()
        );
        Ok(())
    }
}

fn command_line(words: &[&str]) -> String {
    words
        .iter()
        .map(|word| shell_word(word))
        .collect::<Vec<_>>()
        .join(" ")
}

impl Stage {
    pub fn new() -> anyhow::Result<Self> {
        let folder = tempfile::Builder::new()
            .prefix("corpus-demo-")
            .tempdir()
            .context("cannot create a temporary folder")?;
        Ok(Self {
            folder,
            program: std::env::current_exe().context("cannot find the path of this program")?,
        })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn program(&self) -> &Path {
        &self.program
    }

    /// `words` as a command in `folder`, without the user's git settings. `corpus` is this program.
    pub fn command(&self, folder: &str, words: &[&str]) -> Command {
        let mut command = match words {
            ["corpus", ..] => Command::new(&self.program),
            _ => Command::new("git"),
        };
        command
            .args(words.iter().skip(1))
            .current_dir(self.path(folder))
            .stdin(Stdio::null());
        for (name, _) in std::env::vars_os().filter(|(name, _)| {
            name.as_encoded_bytes().starts_with(b"GIT_") && name != "GIT_EXEC_PATH"
        }) {
            command.env_remove(name);
        }
        command
            .env("HOME", self.folder.path())
            .env_remove("XDG_CONFIG_HOME")
            .env("GIT_CONFIG_NOSYSTEM", "1");
        command
    }

    pub fn capture(&self, mut command: Command, words: &[&str]) -> anyhow::Result<Outcome> {
        let (mut reader, writer) = std::io::pipe()?;
        let line = command_line(words);
        let started = command.stdout(writer.try_clone()?).stderr(writer).spawn();
        let mut child =
            started.with_context(|| format!("cannot run `{line}`; the demo needs git"))?;
        // The command holds the pipe's other end, which would keep it open.
        drop(command);
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes)?;
        Ok(Outcome {
            line,
            text: String::from_utf8_lossy(&bytes).into_owned(),
            is_success: child.wait()?.success(),
        })
    }

    /// Runs a command that must succeed, and shows nothing.
    pub fn run(&self, folder: &str, words: &[&str]) -> anyhow::Result<()> {
        self.capture(self.command(folder, words), words)?
            .succeeded()
    }

    /// Runs a command, and shows it with its output.
    pub fn show(&self, folder: &str, words: &[&str]) -> anyhow::Result<Outcome> {
        self.prompt(folder, &command_line(words))?;
        let mut command = self.command(folder, words);
        if anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never {
            command.env("CLICOLOR_FORCE", "1");
        }
        let outcome = self.capture(command, words)?;
        outcome
            .text
            .lines()
            .try_for_each(|line| self.say(line.trim_end()))?;
        Ok(outcome)
    }

    pub fn prompt(&self, folder: &str, line: &str) -> anyhow::Result<()> {
        self.say(&format!("{FAINT}{folder}${FAINT:#} {line}"))
    }

    pub fn heading(&self, text: &str) -> anyhow::Result<()> {
        self.say(&format!("\n{STRONG}== {text} =={STRONG:#}\n"))
    }

    pub fn say(&self, text: &str) -> anyhow::Result<()> {
        let mut out = terminal::output();
        Ok(writeln!(out, "{text}").and_then(|()| out.flush())?)
    }
}
