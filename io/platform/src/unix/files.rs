//! Calls to the file system.

use std::fs::{self, File, Metadata, Permissions, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown, symlink};
use std::path::Path;

use rustix::fs::{AtFlags, FileType, Mode, OFlags, Stat};
use rustix::io::Errno;

const STICKY: u32 = 0o1000;
/// Does not wait, as opening a named pipe would.
const READING: OFlags = OFlags::RDONLY
    .union(OFlags::CLOEXEC)
    .union(OFlags::NONBLOCK);

/// Changes whenever a file does, even if its time of modification is set back.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stamp {
    inode: u64,
    size: u64,
    second: i64,
    nanosecond: i64,
}

impl Stamp {
    pub fn of(file: &File) -> io::Result<Self> {
        Ok(Self::from_stat(&rustix::fs::fstat(file)?))
    }

    /// The stamp of the ordinary file at `path` in `folder`, if the system tells it without opening the file.
    pub fn within(folder: &File, path: &Path) -> Option<Self> {
        let file = rustix::fs::statat(folder, path, AtFlags::SYMLINK_NOFOLLOW).ok()?;
        FileType::from_raw_mode(file.st_mode)
            .is_file()
            .then(|| Self::from_stat(&file))
    }

    #[allow(clippy::unnecessary_cast, reason = "the types differ between systems")]
    fn from_stat(file: &Stat) -> Self {
        Self {
            inode: file.st_ino as u64,
            size: file.st_size as u64,
            second: file.st_ctime as i64,
            nanosecond: file.st_ctime_nsec as i64,
        }
    }

    /// In bytes.
    pub fn size(self) -> u64 {
        self.size
    }

    /// When the file last changed, in seconds since 1970.
    pub fn changed_at(self) -> i64 {
        self.second
    }
}

/// Opens a file for reading, and does not wait if it is a named pipe.
pub fn open_for_reading(path: &Path) -> io::Result<File> {
    Ok(rustix::fs::open(path, READING, Mode::empty())?.into())
}

/// As [`open_for_reading`], if the system can tell in the same call that `path` in `folder` has no link in it.
#[cfg(target_os = "linux")]
pub fn open_without_links(folder: &File, path: &Path) -> Option<File> {
    use rustix::fs::{ResolveFlags, openat2};
    let opened = openat2(
        folder,
        path,
        READING,
        Mode::empty(),
        ResolveFlags::NO_SYMLINKS,
    );
    opened.ok().map(File::from)
}

/// Only Linux has such a call.
#[cfg(not(target_os = "linux"))]
pub fn open_without_links(_: &File, _: &Path) -> Option<File> {
    None
}

/// Whether `error` says that symbolic links form a loop.
pub fn is_link_loop(error: &io::Error) -> bool {
    Errno::from_io_error(error) == Some(Errno::LOOP)
}

/// Whether `error` says that another program has the file open.
pub(crate) fn is_in_use(_error: &io::Error) -> bool {
    false
}

/// Whether `path` still leads to the open `file`.
pub fn is_same_file(file: &File, path: &Path) -> bool {
    let (Ok(open), Ok(named)) = (file.metadata(), fs::metadata(path)) else {
        return false;
    };
    open.dev() == named.dev() && open.ino() == named.ino()
}

/// Tells a file from all others of this machine.
pub type FileId = (u64, u64);

/// The id of the ordinary file at `path`, if it has more than one name.
pub fn id_if_hard_linked(path: &Path) -> Option<FileId> {
    let file = fs::symlink_metadata(path).ok()?;
    (file.is_file() && file.nlink() > 1).then(|| (file.dev(), file.ino()))
}

/// Whether this process runs as root, and `folder` belongs to another user.
pub fn is_root_in_other_users_folder(folder: &Path) -> bool {
    rustix::process::geteuid().is_root()
        && fs::metadata(folder).is_ok_and(|folder| folder.uid() != 0)
}

/// Whether files may change here without this machine's kernel taking part.
#[cfg(not(target_os = "macos"))]
pub fn is_network_folder(path: &Path) -> bool {
    const NFS: u32 = 0x6969;
    const SMB: [u32; 3] = [0x517b, 0xfe53_4d42, 0xff53_4d42];
    const FUSE: u32 = 0x6573_5546;
    /// WSL's drives, and the shared folders of many virtual machines.
    const PLAN_9: u32 = 0x0102_1997;
    const VIRTUALBOX: u32 = 0x786f_4256;
    const CEPH: u32 = 0x00c3_6400;
    let kind = rustix::fs::statfs(path).map(|system| system.f_type as u32);
    kind.is_ok_and(|kind| {
        SMB.contains(&kind) || [NFS, FUSE, PLAN_9, VIRTUALBOX, CEPH].contains(&kind)
    })
}

/// macOS marks every local file system. Some that FUSE provides claim to be local.
#[cfg(target_os = "macos")]
pub fn is_network_folder(path: &Path) -> bool {
    const MNT_LOCAL: u32 = 0x1000;
    rustix::fs::statfs(path).is_ok_and(|system| {
        let kind = system.f_fstypename.map(|letter| letter as u8);
        system.f_flags & MNT_LOCAL == 0 || kind.windows(4).any(|part| part == b"fuse")
    })
}

/// Takes the lock of `file` until it is closed. The lock stops no reading or writing.
pub fn lock(file: &File) -> io::Result<()> {
    file.lock()
}

/// As [`lock`], but does not wait.
pub fn try_lock(file: &File) -> Result<(), TryLockError> {
    file.try_lock()
}

/// Fails if the file at `path` cannot be replaced or removed now.
pub fn require_replaceable(_path: &Path) -> io::Result<()> {
    Ok(())
}

/// The true cause of the `error` with which replacing the file at `path` failed.
pub fn explain_refusal(_path: &Path, error: io::Error) -> io::Error {
    error
}

/// Gives the file at `source` a second name, by which it can be renamed or removed on its own.
pub fn create_hard_link(source: &Path, link: &Path) -> io::Result<()> {
    fs::hard_link(source, link)
}

/// Creates a file that does not exist yet. Only its owner can open a private one.
pub fn create_new(path: &Path, is_private: bool) -> io::Result<File> {
    let mode = if is_private { 0o600 } else { 0o666 };
    File::options()
        .write(true)
        .create_new(true)
        .mode(mode)
        .open(path)
}

/// Creates a symbolic link.
pub fn create_link(leads_to: &Path, link: &Path) -> io::Result<()> {
    symlink(leads_to, link)
}

/// Gives `file` the mode of `old`, and its owner as far as this user may.
pub fn copy_access(file: &File, old: &Metadata) -> io::Result<()> {
    copy_owner(file, old);
    // Network folders on macOS give all files one mode, and may refuse to set it.
    if file.metadata()?.permissions() == old.permissions() {
        return Ok(());
    }
    file.set_permissions(old.permissions())
}

fn copy_owner(file: &File, model: &Metadata) {
    // Only root may give a file away, but anyone may keep it in a shared group.
    let give = |user| fchown(file, user, Some(model.gid()));
    let _ = give(Some(model.uid())).or_else(|_| give(None));
}

/// Whether two files belong to the same user.
pub fn have_same_owner(one: &Metadata, other: &Metadata) -> bool {
    one.uid() == other.uid()
}

/// Opens a file that this program has made, for writing. A link that was put in its place is refused.
pub fn open_own_file(path: &Path) -> io::Result<File> {
    let flags = OFlags::WRONLY | OFlags::CLOEXEC | OFlags::NOFOLLOW | OFlags::NONBLOCK;
    Ok(rustix::fs::open(path, flags, Mode::empty())?.into())
}

/// Gives a new file the owner of `folder`, as far as this user may.
pub fn give_to_owner_of(folder: &Path, file: &File) {
    if let Some(folder) = model_folder(folder) {
        copy_owner(file, &folder);
    }
}

/// Lets everyone run `file`.
pub fn make_executable(file: &File) -> io::Result<()> {
    file.set_permissions(Permissions::from_mode(0o755))
}

/// Gives a new file the owner and the permissions of `folder`, as far as this user may.
pub fn share_file(file: &File, folder: &Path) {
    share(file, folder, 0o666);
}

/// The same for a new folder in `parent`.
pub fn share_folder(path: &Path, parent: &Path) -> io::Result<()> {
    share(&File::open(path)?, parent, 0o7777);
    Ok(())
}

/// The same for all that a library has put into `folder`, down to `depth` levels. Links are left alone.
pub fn share_contents(folder: &Path, depth: usize) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let opened = rustix::fs::open(entry.path(), READING | OFlags::NOFOLLOW, Mode::empty());
        let Ok(file) = opened.map(File::from) else {
            continue;
        };
        match file.metadata() {
            Ok(found) if found.is_dir() && depth > 1 => {
                share(&file, folder, 0o7777);
                share_contents(&entry.path(), depth - 1);
            }
            Ok(found) if found.is_file() && found.nlink() == 1 => share_file(&file, folder),
            _ => {}
        }
    }
}

/// A folder such as /tmp is open to all, but what is in it is not. So it is no model.
fn model_folder(folder: &Path) -> Option<Metadata> {
    let folder = fs::metadata(folder).ok()?;
    (folder.mode() & STICKY == 0).then_some(folder)
}

fn share(file: &File, folder: &Path, mask: u32) {
    if let Some(folder) = model_folder(folder) {
        // What root leaves behind must not lock the daemon's own user out.
        copy_owner(file, &folder);
        let _ = file.set_permissions(Permissions::from_mode(folder.mode() & mask));
    }
}

/// Returns when the content of `file` is on disk.
pub fn sync_file(file: &File) -> io::Result<()> {
    match file.sync_all() {
        // On macOS that also empties the disk's own cache, which a network folder cannot do.
        Err(error) if is_unsupported(&error) => Ok(rustix::fs::fsync(file)?),
        outcome => outcome,
    }
}

/// Whether `error` says that the file system does not have a feature.
pub(crate) fn is_unsupported(error: &io::Error) -> bool {
    let codes = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY, Errno::NOSYS];
    Errno::from_io_error(error).is_some_and(|code| codes.contains(&code))
}

/// Returns when the names in `folder` are on disk.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    use ErrorKind::{InvalidInput, PermissionDenied};
    match File::open(folder).and_then(|folder| sync_file(&folder)) {
        // Some file systems cannot sync a folder, and a drop folder can be written but not opened.
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied) => Ok(()),
        Err(error) if is_unsupported(&error) => Ok(()),
        outcome => outcome,
    }
}
