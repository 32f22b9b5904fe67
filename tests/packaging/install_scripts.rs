//! `install.sh` and `install.ps1`, run as the manual says.

use std::fs;
use std::process::{Command, Stdio};

use super::release::{Files, LINUX, REPOSITORY, WINDOWS, for_windows, name_ending};
use super::server::Server;
use super::{VERSION, on_plain_system, project_file, tool, write_script};
use crate::support::{Folder, Run};

/// Linux has no registry, so these keep the user's PATH in a file.
const REGISTRY: &str = r#"
function Get-Item { [pscustomobject]@{} | Add-Member -PassThru ScriptMethod GetValue { [IO.File]::ReadAllText("$HOME/saved-path") } }
function Set-ItemProperty($LiteralPath, $Name, $Type, $Value) { [IO.File]::WriteAllText("$HOME/saved-path", $Value) }
"#;

#[derive(Clone, Copy, PartialEq)]
enum System {
    Linux,
    GitBash,
    PowerShell,
}

const SYSTEMS: [System; 3] = [System::Linux, System::GitBash, System::PowerShell];

struct User {
    system: System,
    home: Folder,
    files: &'static Files,
    server: Server,
    program: &'static str,
}

impl User {
    fn on(system: System) -> Self {
        let (files, program): (&Files, _) = match system {
            System::Linux => (&LINUX, ".local/bin/corpus"),
            _ => (&WINDOWS, ".local/bin/corpus.exe"),
        };
        let server = Server::with_release(files);
        for name in ["install.sh", "install.ps1"] {
            let script = str::from_utf8(&files[name]).unwrap();
            let repository = format!("{}/team/corpus", server.url);
            server.replace(name, script.replace(REPOSITORY, &repository).as_bytes());
        }
        let home = Folder::plain().sibling("Zoë [Ng]");
        home.write("saved-path", r"%TOOLS%\bin");
        let user = Self {
            system,
            home,
            files,
            server,
            program,
        };
        if system == System::GitBash {
            user.pretend("MINGW64_NT-10.0", "x86_64");
        }
        user
    }

    fn pretend(&self, system: &str, processor: &str) {
        let uname = format!("if [ \"$1\" = -s ]; then echo {system}; else echo {processor}; fi");
        write_script(&self.home.sibling("bin"), "uname", &uname);
    }

    fn command(&self) -> Command {
        let (url, folder) = (self.server.release_url(), self.home.sibling("work"));
        let mut command;
        if self.system == System::PowerShell {
            command = on_plain_system(&folder, &tool("pwsh"));
            let line = format!("{REGISTRY} irm {url}/install.ps1 | iex");
            command
                .env("POWERSHELL_TELEMETRY_OPTOUT", "1")
                .env("POWERSHELL_UPDATECHECK", "Off")
                .env("USERPROFILE", &self.home.path);
            // The plain message, because PowerShell would wrap it.
            let report = "catch { Write-Host $_.Exception.Message; exit 1 }";
            command.args([
                "-NoProfile",
                "-Command",
                &format!("try {{ {line} }} {report}"),
            ]);
        } else {
            command = on_plain_system(&folder, "sh");
            command.args(["-c", &format!("curl -fsSL {url}/install.sh | sh")]);
        }
        command.env("HOME", &self.home.path);
        command
    }

    fn install(&self) -> Run {
        Run::of(&mut self.command())
    }

    fn installed_files(&self) -> usize {
        fs::read_dir(self.home.path.join(".local/bin")).map_or(0, Iterator::count)
    }

    fn installed_program(&self) -> Command {
        let program = self.home.path.join(self.program);
        self.home.command(program.to_str().unwrap())
    }

    #[track_caller]
    fn is_refused(&self, reason: &str) {
        self.home.write(self.program, "the old program");
        self.install()
            .exits(1)
            .says("corpus was not installed")
            .says(reason);
        assert_eq!(self.home.read(self.program), "the old program");
        assert_eq!(self.installed_files(), 1);
    }
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn a_new_terminal_finds_the_program() {
    for (shell, startup_file) in [("/bin/zsh", ".zshrc"), ("/bin/bash", ".bashrc")] {
        let user = User::on(System::Linux);
        user.home.write(startup_file, "umask 022");
        for _ in 0..2 {
            Run::of(user.command().env("SHELL", shell))
                .exits(0)
                .says("open a new terminal");
        }
        assert_eq!(user.home.read(startup_file).matches("export").count(), 1);
        let mut terminal = on_plain_system(&user.home, "sh");
        terminal.env("HOME", &user.home.path);
        Run::of(terminal.args(["-c", &format!(". ./{startup_file} && corpus --version")]))
            .exits(0)
            .says(VERSION);
    }
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn powershell_adds_the_folder_to_the_path_once() {
    let user = User::on(System::PowerShell);
    user.install().exits(0).says("Added").says("corpus demo");
    user.install().exits(0).omits("Added");
    assert_eq!(
        user.home.read("saved-path"),
        format!(r"{}/.local/bin;%TOOLS%\bin", user.home.path.display())
    );
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn a_chosen_folder_leaves_the_path_alone() {
    for system in SYSTEMS {
        let user = User::on(system);
        let folder = user.home.sibling("chosen").path;
        Run::of(user.command().env("CORPUS_INSTALL_DIR", &folder))
            .exits(0)
            .says("not on your PATH");
        assert_eq!(fs::read_dir(folder).unwrap().count(), 1);
        assert!(!user.home.path.join(".profile").exists());
        assert_eq!(user.home.read("saved-path"), r"%TOOLS%\bin");
    }
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn a_running_program_is_upgraded() {
    for system in SYSTEMS {
        let user = User::on(system);
        fs::create_dir_all(user.home.path.join(".local/bin")).unwrap();
        // A copy by another process, so that no thread of this one has the file open when it starts.
        Run::of(user.home.command("cp").args(["/bin/cat", user.program])).exits(0);
        let mut old = user
            .installed_program()
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        user.install().exits(0).says("Installed corpus");
        assert!(old.wait().unwrap().success());
        Run::of(user.installed_program().arg("--version")).says("corpus ");
        assert_eq!(user.installed_files(), 1);
    }
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn a_wrong_or_missing_checksum_is_refused() {
    for system in SYSTEMS {
        let user = User::on(system);
        user.server.spoil_checksums(user.files);
        user.is_refused("is wrong");
        user.server.replace("SHA256SUMS", []);
        user.is_refused("has no checksum for this system");
        user.server.refuse("SHA256SUMS", 404);
        user.is_refused("cannot download");
    }
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn a_program_that_does_not_run_replaces_nothing() {
    let broken = for_windows("exit 1");
    for system in [System::GitBash, System::PowerShell] {
        let user = User::on(system);
        for name in ["SHA256SUMS", name_ending(&broken, ".zip")] {
            user.server.replace(name, broken[name].clone());
        }
        user.is_refused("does not run on this system");
    }
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn each_system_asks_for_its_own_archive() {
    let user = User::on(System::Linux);
    let systems = [
        ("Darwin", "arm64", "aarch64-apple-darwin"),
        ("Darwin", "x86_64", "x86_64-apple-darwin"),
        ("Linux", "aarch64", "aarch64-unknown-linux-gnu"),
    ];
    let archive = |target| format!("corpus-1.2.0-{target}.tar.gz");
    let checksums = systems.map(|(.., target)| format!("{:064}  {}\n", 0, archive(target)));
    let checksums = checksums.concat();
    user.server.replace("SHA256SUMS", checksums.as_bytes());
    for (system, processor, target) in systems {
        user.pretend(system, processor);
        user.is_refused(&archive(target));
    }
    user.pretend("FreeBSD", "amd64");
    user.install().exits(3).says("program for FreeBSD");
    user.pretend("Linux", "x86_64");
    write_script(&user.home.sibling("bin"), "getconf", "echo glibc 2.27");
    user.install().exits(3).says("glibc 2.28 or later");
}

#[test]
fn the_script_in_the_source_names_no_server() {
    let script = project_file("packaging/install.sh");
    Run::of(Folder::plain().command("sh").arg(script))
        .exits(1)
        .says("not from a release");
}
