//! A hermetic world for tests: scratch folders, real git and the real binary.

pub mod certificates;
pub mod daemon;
pub mod edition;
pub mod wine;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_corpus");

/// The folder of shared corpora and suites, for tests that are ignored without it.
pub fn test_data() -> PathBuf {
    std::env::var_os("CORPUS_TEST_DATA")
        .expect("CORPUS_TEST_DATA names the data folder")
        .into()
}

/// What a program said.
#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command
            .output()
            .unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code().unwrap_or(-1),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    /// Both streams.
    pub fn text(&self) -> String {
        format!("{}{}", self.stdout, self.stderr)
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}", self.text());
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(
            self.text().contains(words),
            "no {words:?} in:\n{}",
            self.text()
        );
        self
    }

    #[track_caller]
    pub fn omits(self, words: &str) -> Self {
        assert!(
            !self.text().contains(words),
            "{words:?} in:\n{}",
            self.text()
        );
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error} in:\n{}", self.text()))
    }

    /// The findings of `--format json`, each as `path:line code`.
    #[track_caller]
    pub fn findings(&self) -> Vec<String> {
        let brief = |finding: &Value| {
            format!(
                "{}:{} {}",
                finding["path"].as_str().unwrap(),
                finding["line"],
                finding["code"].as_str().unwrap()
            )
        };
        self.json()["findings"]
            .as_array()
            .unwrap()
            .iter()
            .map(brief)
            .collect()
    }
}

/// A folder in a scratch world that has its own home and no other environment.
#[derive(Clone)]
pub struct Folder {
    pub path: PathBuf,
    world: Arc<TempDir>,
}

impl Folder {
    /// An empty folder in a new world.
    pub fn plain() -> Self {
        let world = Arc::new(
            tempfile::Builder::new()
                .prefix("corpus-")
                .tempdir()
                .unwrap(),
        );
        Self {
            path: PathBuf::new(),
            world,
        }
        .sibling("edition")
    }

    /// An empty repository with working files, in a new world.
    pub fn repository() -> Self {
        let folder = Self::plain();
        folder.git(&["init", "-q", "-b", "main"]);
        folder
    }

    /// Another folder in the same world.
    pub fn sibling(&self, name: &str) -> Self {
        let path = self.world.path().canonicalize().unwrap().join(name);
        fs::create_dir_all(&path).unwrap();
        Self {
            path,
            world: self.world.clone(),
        }
    }

    /// A bare repository without hooks that has this one's commits and is its `origin`.
    pub fn bare_origin(&self) -> Self {
        let server = self.sibling("server.git");
        server.git(&["init", "-q", "--bare", "-b", "main"]);
        self.git(&["remote", "add", "origin", server.path.to_str().unwrap()]);
        if Run::of(
            self.command("git")
                .args(["rev-parse", "-q", "--verify", "HEAD"]),
        )
        .code
            == 0
        {
            self.git(&["push", "-q", "origin", "--all"]);
        }
        server
    }

    /// The same, with the gate installed after those commits.
    pub fn gated_origin(&self) -> Self {
        let server = self.bare_origin();
        server.corpus(&["hooks", "install"]).exits(0);
        server
    }

    /// A clone of this repository.
    pub fn clone_as(&self, name: &str) -> Self {
        let clone = self.sibling(name);
        clone.git(&["clone", "-q", self.path.to_str().unwrap(), "."]);
        clone
    }

    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path.join(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
    }

    /// Replaces the first `old` in a file, which must have one.
    #[track_caller]
    pub fn edit(&self, path: &str, old: &str, new: &str) -> &Self {
        let text = self.read(path);
        assert!(text.contains(old), "no {old:?} in {path}");
        self.write(path, text.replacen(old, new, 1))
    }

    pub fn remove(&self, path: &str) -> &Self {
        fs::remove_file(self.path.join(path)).unwrap();
        self
    }

    /// Removes the loose object that git knows as `name` from a clone.
    pub fn remove_object(&self, name: &str) -> &Self {
        let id = self.git(&["rev-parse", name]);
        self.remove(&format!(".git/objects/{}/{}", &id[..2], &id[2..]))
    }

    /// Copies what is in `source` to `path`, as writable files.
    pub fn copy_in(&self, source: &Path, path: &str) -> &Self {
        for entry in fs::read_dir(source).unwrap().map(Result::unwrap) {
            let target = format!("{path}/{}", entry.file_name().to_str().unwrap());
            if entry.path().is_dir() {
                self.copy_in(&entry.path(), &target)
            } else {
                self.write(&target, fs::read(entry.path()).unwrap())
            };
        }
        self
    }

    /// A program that runs here with nothing of the user's environment but `PATH`.
    pub fn command(&self, program: &str) -> Command {
        if program == BINARY && wine::runs_all_tests() {
            return self.windows_corpus();
        }
        let mut command = Command::new(program);
        command
            .current_dir(&self.path)
            .stdin(Stdio::null())
            .env_clear()
            .env("PATH", std::env::var_os("PATH").unwrap());
        command
            .env("HOME", self.sibling("home").path)
            .env("TMPDIR", self.sibling("tmp").path)
            .env("TZ", "UTC");
        command
            .env("GIT_CONFIG_NOSYSTEM", "1")
            .env("USER", "editor");
        for role in ["AUTHOR", "COMMITTER"] {
            command
                .env(format!("GIT_{role}_NAME"), "Editor")
                .env(format!("GIT_{role}_EMAIL"), "editor@example.org");
        }
        command
    }

    /// Runs git, which must succeed, and gives its trimmed output.
    #[track_caller]
    pub fn git(&self, arguments: &[&str]) -> String {
        Run::of(self.command("git").args(arguments))
            .exits(0)
            .stdout
            .trim()
            .to_owned()
    }

    /// Commits all files and gives the commit's id.
    #[track_caller]
    pub fn commit(&self, message: &str) -> String {
        self.git(&["add", "-A"]);
        self.git(&["commit", "-q", "--allow-empty", "-m", message]);
        self.git(&["rev-parse", "HEAD"])
    }

    /// Runs `git push origin …` as `user`.
    pub fn push_as(&self, user: &str, arguments: &[&str]) -> Run {
        Run::of(
            self.command("git")
                .env("USER", user)
                .args(["push", "origin"])
                .args(arguments),
        )
    }

    /// Commits all files and pushes the current branch.
    #[track_caller]
    pub fn commit_and_push(&self) -> Run {
        self.commit("Edit");
        self.push_as("editor", &["HEAD"])
    }

    /// Runs `corpus --offline …`.
    pub fn corpus(&self, arguments: &[&str]) -> Run {
        Run::of(self.command(BINARY).arg("--offline").args(arguments))
    }

    /// Runs `corpus check --format json …`.
    pub fn check(&self, arguments: &[&str]) -> Run {
        self.corpus(&[&["check", "--format", "json"], arguments].concat())
    }
}
