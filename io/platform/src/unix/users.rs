//! What other users of this machine may do, and where programs can run.

use std::fs;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use rustix::fs::Access;

use super::files::make_executable;

const READ: u32 = 0o4;
const WRITE: u32 = 0o2;
const EXECUTE: u32 = 0o1;
const SET_GROUP: u32 = 0o2000;

/// A user other than the one who runs this program.
pub struct User {
    /// `None` stands for any member of the group.
    id: Option<u32>,
    groups: Vec<u32>,
    login: Option<String>,
}

fn answer(program: &str, arguments: &[&str]) -> Option<String> {
    let mut command = Command::new(program);
    let output = command.args(arguments).stdin(Stdio::null()).output().ok()?;
    let text = String::from_utf8(output.stdout).ok()?;
    output.status.success().then(|| text.trim().to_owned())
}

impl User {
    /// The owner of `folder`, unless that is who runs this program.
    pub fn other_owner_of(folder: &Path) -> Option<Self> {
        let folder = fs::metadata(folder).ok()?;
        if folder.uid() == rustix::process::geteuid().as_raw() {
            return None;
        }
        // `id` also knows the users of a directory service.
        let id = folder.uid().to_string();
        let groups = answer("id", &["-G", &id]).unwrap_or_default();
        let groups = groups.split(' ').filter_map(|group| group.parse().ok());
        Some(Self {
            id: Some(folder.uid()),
            groups: groups.chain([folder.gid()]).collect(),
            login: answer("id", &["-un", &id]),
        })
    }

    /// Any member of the group of `folder`, if it is set up for that group to write in it.
    pub fn sharing(folder: &Path) -> Option<Self> {
        let folder = fs::metadata(folder).ok()?;
        let signs = SET_GROUP | WRITE << 3;
        (folder.mode() & signs == signs).then(|| Self {
            id: None,
            groups: vec![folder.gid()],
            login: None,
        })
    }

    /// The login name, or else the number. A member of a group has neither.
    pub fn name(&self) -> String {
        let number = || self.id.map(|id| id.to_string());
        self.login.clone().or_else(number).unwrap_or_default()
    }

    /// The home folder, if the system knows one.
    pub fn home(&self) -> Option<PathBuf> {
        let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "._-".contains(letter);
        let login = self.login.as_ref().filter(|it| it.chars().all(is_plain))?;
        let home = PathBuf::from(answer("sh", &["-c", &format!("echo ~{login}")])?);
        home.is_absolute().then_some(home)
    }

    /// Whether the user may enter the folder or start the program at `path`. The way there is not looked at.
    pub fn may_enter(&self, path: &Path) -> bool {
        self.may(path, EXECUTE)
    }

    /// The same for a script, which must be read too.
    pub fn may_run_script(&self, path: &Path) -> bool {
        self.may(path, READ | EXECUTE)
    }

    /// The same for reading.
    pub fn may_read(&self, path: &Path) -> bool {
        self.may(path, READ)
    }

    /// The same for writing.
    pub fn may_write(&self, path: &Path) -> bool {
        self.may(path, WRITE)
    }

    fn may(&self, path: &Path, wanted: u32) -> bool {
        let Ok(file) = fs::metadata(path) else {
            return false;
        };
        let granted = if self.id == Some(0) {
            READ | WRITE | EXECUTE
        } else if self.id == Some(file.uid()) {
            file.mode() >> 6
        } else if self.groups.contains(&file.gid()) {
            file.mode() >> 3
        } else if has_access_list(path) {
            // The bits of the group are then the most that the list gives to anyone.
            file.mode() >> 3 | file.mode()
        } else {
            file.mode()
        };
        granted & wanted == wanted
    }
}

fn has_access_list(path: &Path) -> bool {
    let mut nothing = [0_u8; 0];
    rustix::fs::getxattr(path, "system.posix_acl_access", &mut nothing[..]).is_ok()
}

/// Whether this user may start the file at `path`. Git asks the same before it runs a hook.
pub fn is_executable(path: &Path) -> bool {
    path.is_file() && rustix::fs::access(path, Access::EXEC_OK).is_ok()
}

/// Whether a program in `folder` can be started. A `noexec` mount and some drives do not allow that.
pub fn can_hold_programs(folder: &Path) -> io::Result<bool> {
    let trial = tempfile::Builder::new()
        .prefix(".corpus-")
        .tempfile_in(folder)?;
    Ok(make_executable(trial.as_file()).is_ok() && is_executable(trial.path()))
}
