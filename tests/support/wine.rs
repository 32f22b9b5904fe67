//! The Windows program under Wine, as `tests/windows/build` sets it up.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Once;

use super::{Folder, Run};

const PROGRAM: &str = "x86_64-pc-windows-gnu/debug/corpus.exe";

/// Whether every test is to run the Windows program in place of this system's.
pub fn runs_all_tests() -> bool {
    std::env::var_os("CORPUS_TEST_ON_WINDOWS").is_some()
}

/// A file that `tests/windows/build` has made.
pub fn built(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../target/other-systems")
        .join(name);
    path.canonicalize()
        .unwrap_or_else(|_| panic!("{name} is missing; run tests/windows/build"))
}

/// The Windows program.
pub fn program() -> PathBuf {
    built(PROGRAM)
}

/// `path` as Windows programs see it.
pub fn on_drive_z(path: &Path) -> String {
    format!("Z:{}", path.display()).replace('/', "\\")
}

/// Makes a folder a drive such as `d:`, or a share such as `unc/server/share`, until this is dropped.
pub struct Volume(PathBuf);

impl Volume {
    pub fn new(name: &str, folder: &Path) -> Self {
        let link = built("wine/dosdevices").join(name);
        fs::create_dir_all(link.parent().unwrap()).unwrap();
        let _ = fs::remove_file(&link);
        std::os::unix::fs::symlink(folder, &link).unwrap();
        Self(link)
    }
}

impl Drop for Volume {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

impl Folder {
    /// As [`Folder::command`], for a program that starts or is Wine.
    pub fn with_wine(&self, program: &str) -> Command {
        static STARTED: Once = Once::new();
        let command = |program: &str| {
            let mut command = self.command(program);
            command
                .env_remove("TMPDIR")
                .env("WINEPREFIX", built("wine"))
                .env("WINEDEBUG", "-all")
                .env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=")
                .env("LANG", "C.UTF-8");
            command
        };
        // The first program starts Wine's services, which would keep its output open.
        STARTED.call_once(|| {
            for (program, argument) in [("wineserver", "--persistent=120"), ("wineboot", "--init")]
            {
                let mut command = command(program);
                command.arg(argument).current_dir("/");
                let silent = command.stdout(Stdio::null()).stderr(Stdio::null());
                // The server fails if it is running already.
                silent.status().unwrap();
            }
        });
        command(program)
    }

    /// The Windows program, ready for its arguments.
    pub fn windows_corpus(&self) -> Command {
        let mut command = self.with_wine("wine");
        command.arg(program());
        command
    }

    /// Runs `corpus.exe --offline …`.
    pub fn on_windows(&self, arguments: &[&str]) -> Run {
        Run::of(self.windows_corpus().arg("--offline").args(arguments))
    }
}
