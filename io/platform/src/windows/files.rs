//! Calls to the file system. Files get their permissions from their folder, so none are set here.

use std::fs::{self, File, Metadata, TryLockError};
use std::io;
use std::os::windows::fs::{OpenOptionsExt, symlink_file};
use std::path::Path;

use same_file::Handle;
use windows_sys::Win32::Foundation::{
    ERROR_CANT_RESOLVE_FILENAME, ERROR_DELETE_PENDING, ERROR_LOCK_VIOLATION,
    ERROR_SHARING_VIOLATION, ERROR_USER_MAPPED_FILE,
};
use windows_sys::Win32::Storage::FileSystem::{
    DELETE, FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT,
};

use super::{paths, system_calls};

/// Windows counts time in steps of 100 ns from the year 1601.
const STEPS_PER_SECOND: i64 = 10_000_000;
const SECONDS_BEFORE_1970: i64 = 11_644_473_600;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stamp {
    size: u64,
    created: i64,
    written: i64,
    /// Zero on FAT drives.
    changed: i64,
}

impl Stamp {
    pub fn of(file: &File) -> io::Result<Self> {
        let times = system_calls::times(file)?;
        Ok(Self {
            size: file.metadata()?.len(),
            created: times.CreationTime,
            written: times.LastWriteTime,
            changed: times.ChangeTime,
        })
    }

    /// Only an open file tells when it last changed.
    pub fn within(_folder: &File, _path: &Path) -> Option<Self> {
        None
    }

    pub fn size(self) -> u64 {
        self.size
    }

    pub fn changed_at(self) -> i64 {
        self.changed.max(self.written) / STEPS_PER_SECOND - SECONDS_BEFORE_1970
    }
}

pub(super) fn has_code(error: &io::Error, codes: &[u32]) -> bool {
    error
        .raw_os_error()
        .is_some_and(|code| codes.contains(&code.cast_unsigned()))
}

pub fn open_for_reading(path: &Path) -> io::Result<File> {
    // As on Unix, a folder opens too, and the caller sees what it is.
    File::options()
        .read(true)
        .custom_flags(FILE_FLAG_BACKUP_SEMANTICS)
        .open(path)
}

pub fn open_without_links(_folder: &File, _: &Path) -> Option<File> {
    None
}

pub fn is_link_loop(error: &io::Error) -> bool {
    has_code(error, &[ERROR_CANT_RESOLVE_FILENAME])
}

pub(crate) fn is_in_use(error: &io::Error) -> bool {
    let codes = [
        ERROR_SHARING_VIOLATION,
        ERROR_LOCK_VIOLATION,
        ERROR_USER_MAPPED_FILE,
        ERROR_DELETE_PENDING,
    ];
    has_code(error, &codes)
}

pub fn is_same_file(file: &File, path: &Path) -> bool {
    let open = file.try_clone().and_then(Handle::from_file);
    matches!((open, Handle::from_path(path)), (Ok(open), Ok(named)) if open == named)
}

pub type FileId = (u64, u64);

pub fn id_if_hard_linked(path: &Path) -> Option<FileId> {
    if !fs::symlink_metadata(path).ok()?.is_file() {
        return None;
    }
    let file = system_calls::information(&File::open(path).ok()?).ok()?;
    let index = (u64::from(file.nFileIndexHigh) << 32) | u64::from(file.nFileIndexLow);
    (file.nNumberOfLinks > 1).then_some((u64::from(file.dwVolumeSerialNumber), index))
}

pub fn is_root_in_other_users_folder(_folder: &Path) -> bool {
    false
}

/// The real path of a network drive is that of its share.
pub fn is_network_folder(path: &Path) -> bool {
    paths::real(path).is_ok_and(|real| paths::is_on_share(&real))
}

pub fn lock(file: &File) -> io::Result<()> {
    system_calls::lock(file, true)
}

pub fn try_lock(file: &File) -> Result<(), TryLockError> {
    system_calls::lock(file, false).map_err(|error| {
        if has_code(&error, &[ERROR_LOCK_VIOLATION]) {
            return TryLockError::WouldBlock;
        }
        TryLockError::Error(error)
    })
}

pub fn require_replaceable(path: &Path) -> io::Result<()> {
    let opened = File::options()
        .access_mode(DELETE)
        .custom_flags(FILE_FLAG_OPEN_REPARSE_POINT | FILE_FLAG_BACKUP_SEMANTICS)
        .open(path);
    match opened.and_then(|_| fs::symlink_metadata(path)) {
        Ok(file) if file.permissions().readonly() => Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "this file is read-only",
        )),
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => Ok(()),
    }
}

/// A rename only says "access denied". If the file could be removed, it is in use.
pub fn explain_refusal(path: &Path, error: io::Error) -> io::Error {
    if error.kind() != io::ErrorKind::PermissionDenied || !path.exists() {
        return error;
    }
    let in_use = || io::Error::from_raw_os_error(ERROR_SHARING_VIOLATION.cast_signed());
    require_replaceable(path).err().unwrap_or_else(in_use)
}

/// While a program holds a file open, none of its names can be removed, so a copy is safer.
pub fn create_hard_link(_source: &Path, _link: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn create_new(path: &Path, _is_private: bool) -> io::Result<File> {
    File::create_new(path)
}

pub fn create_link(leads_to: &Path, link: &Path) -> io::Result<()> {
    symlink_file(leads_to, link)
}

pub fn copy_access(_file: &File, _old: &Metadata) -> io::Result<()> {
    Ok(())
}

pub fn have_same_owner(_one: &Metadata, _other: &Metadata) -> bool {
    true
}

pub fn open_own_file(path: &Path) -> io::Result<File> {
    File::options().write(true).open(path)
}

pub fn give_to_owner_of(_folder: &Path, _file: &File) {}

pub fn share_contents(_folder: &Path, _depth: usize) {}

/// Git for Windows runs a hook that begins with `#!`.
pub fn make_executable(_file: &File) -> io::Result<()> {
    Ok(())
}

pub fn share_file(_file: &File, _folder: &Path) {}

pub fn share_folder(_path: &Path, _parent: &Path) -> io::Result<()> {
    Ok(())
}

pub fn sync_file(file: &File) -> io::Result<()> {
    file.sync_all()
}

pub fn sync_folder(folder: &Path) -> io::Result<()> {
    let opened = File::options()
        .write(true)
        .custom_flags(FILE_FLAG_BACKUP_SEMANTICS)
        .open(folder);
    // Only some file systems can do this, and each of the others has its own error for it.
    let _ = opened.and_then(|folder| folder.sync_all());
    Ok(())
}
