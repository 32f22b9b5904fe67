//! Files get their permissions from their folder, so no other user is looked at.

use std::io;
use std::path::{Path, PathBuf};

pub enum User {}

impl User {
    pub fn other_owner_of(_folder: &Path) -> Option<Self> {
        None
    }

    pub fn sharing(_folder: &Path) -> Option<Self> {
        None
    }

    pub fn name(&self) -> String {
        match *self {}
    }

    pub fn home(&self) -> Option<PathBuf> {
        match *self {}
    }

    pub fn may_enter(&self, _path: &Path) -> bool {
        match *self {}
    }

    pub fn may_run_script(&self, _path: &Path) -> bool {
        match *self {}
    }

    pub fn may_read(&self, _path: &Path) -> bool {
        match *self {}
    }

    pub fn may_write(&self, _path: &Path) -> bool {
        match *self {}
    }
}

pub fn is_executable(path: &Path) -> bool {
    path.is_file()
}

pub fn can_hold_programs(_folder: &Path) -> io::Result<bool> {
    Ok(true)
}
